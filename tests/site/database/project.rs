//! What `--project` adds to a dump.

use serde_json::json;

use super::Dump;
use crate::support::{Site, assert_contains};

const CLASSES: &str = r#"<?php
namespace App\Pages;

use App\Model\{Speaker as Person, Slot};
use SilverStripe\Assets\Image;

trait Teased { private static $db = array('Teaser' => 'HTMLText'); }

abstract class Listed extends \Page {
    private static bool $can_be_root = false;
}

final class Event extends Listed {
    use Teased;
    const PREFIX = 'Whats';
    private static $table_name = self::PREFIX . "On";
    // private static $db = ['Old' => 'Text'];
    private static $has_one = ['Face' => Image::class];
    private static $has_many = ['Programme' => Slot::class . '.During'];
    private static $many_many = [
        'People' => ['through' => 'App\\Model\\Billing', 'from' => 'Event', 'to' => 'Who'],
    ];
    private static $default_sort = '"WhatsOn"."Day" DESC, "Created"';
    public function title() { return "private static \$db = ['Old' => 'Text'];"; }
}

class Calendar extends \Page {
    private static $allowed_children = ['*' . Event::class];
    private static $default_child = Event::class;
}

class CalendarController extends \PageController {
    private static $allowed_actions = ['BookingForm'];
}
"#;
const RECORDS: &str = r#"<?php
namespace App\Model {
    use SilverStripe\ORM\DataObject;
    class Speaker extends DataObject { private static $db = ['Name' => 'Varchar']; }
    class Billing extends DataObject {
        private static $has_one = ['Event' => \App\Pages\Event::class, 'Who' => Speaker::class];
    }
    class Slot extends DataObject {
        private static $db = ['Title' => 'Varchar(50)'];
        private static $has_one = ['During' => 'App\Pages\Event'];
        private static $default_sort = ['Title' => 'ASC'];
    }
}
"#;
const CONFIG: &str = r"---
Name: app
---
App\Pages\Event:
  extensions: [Acme\Dated]
SilverStripe\Control\Director: {alternate_base_url: 'https://example.com/'}
---
Only: {environment: dev}
---
SilverStripe\Control\Director: {alternate_base_url: 'http://localhost/'}
";

fn with_project(more_pages: &str) -> Site {
    let site = Dump::with_pages(&format!(
        r"1|App\Pages\Calendar|0|home|Home
          2|App\Pages\Event|1|fair|Fair
          3|App\Pages\Event|1|quiz|Quiz
          {more_pages}"
    ))
    .table("WhatsOn_Live", "ID|Teaser:text|Day:date|Old|FaceID\n2|Plain &amp; short|2026-01-01|canary|1\n3||2026-02-01")
    .table("File_Live", "ID|ClassName|FileFilename\n1|Image|a.png")
    .table("App_Model_Slot", "ID|ClassName|Title|DuringID\n1|App\\Model\\Slot|Tea|2\n2|App\\Model\\Slot|Games|2")
    .table("App_Model_Speaker", "ID|ClassName|Name\n1|App\\Model\\Speaker|Mayor\n2|App\\Model\\Speaker|Vicar")
    .table("App_Model_Billing", "ID|ClassName|EventID|WhoID|Sort:int\n1|App\\Model\\Billing|2|1|2\n2|App\\Model\\Billing|2|2|1")
    .in_site();
    site.file("cms/app/src/Pages.php", CLASSES)
        .file("cms/app/src/Records.php", RECORDS)
        .file("cms/app/_config/app.yml", CONFIG)
        .file(
            "cms/app/_config.php",
            "<?php date_default_timezone_set('Pacific/Auckland'); i18n::set_locale('en_NZ');",
        )
        .file("cms/vendor/acme/dates/_config.php", "<?php")
        .file(
            "cms/vendor/acme/dates/src/Dated.php",
            "<?php namespace Acme; class Dated { private static $db = ['Day' => 'Date']; }",
        )
        .file(
            "cms/public/assets/a.png",
            std::fs::read(site.picture("a.png", 8, 8).path("content/assets/a.png")).unwrap(),
        );
    site
}

#[test]
fn classes_and_configuration_become_types() {
    let site = with_project("");
    let import = site.import_and_build(&["--project", "cms", "--strict", "--show-all-fields"]);
    site.keeps_secret(&import, "canary");
    assert!(!import.stdout.contains("Guessed"), "{}", import.stdout);
    assert_contains(
        &import.stdout,
        &["Event.Old: the project no longer has", "actions: `BookingForm`"],
    );
    assert_eq!(
        site.yaml("types")["pages"],
        json!({
            r"App\Pages\Calendar": {"allowed_children": ["*Event"], "default_child": "Event"},
            r"App\Pages\Listed": {"can_be_root": false},
            r"App\Pages\Event": {
                "extends": "Listed",
                "default_sort": "day desc",
                "fields": {"teaser": "HTMLText", "day": "Date", "face": "Image", "programme": ["Slot"], "people": ["Speaker"]},
            },
        })
    );
    let fair = site.yaml("pages/home/fair");
    assert_eq!(
        (&fair["programme"], &fair["people"]),
        (&json!(["games", "tea"]), &json!(["vicar", "mayor"]))
    );
    assert_eq!(fair["face"], "a.png");
    assert_contains(
        &site.read("site/site.yml"),
        &["base_url: https://example.com/", "locale: en_NZ", "timezone: Pacific/Auckland"],
    );

    site.file(
        "site/themes/default/templates/Page.html",
        "<body>{% for p in pages(type='Event') %}{{ p.title }} {% endfor %}</body>",
    );
    site.import_and_build(&["--project", "cms"]);
    assert_eq!(site.body("/"), "Quiz Fair ");
}

#[test]
fn a_stored_page_that_breaks_a_rule_is_a_warning_and_builds() {
    let site = with_project(
        "4|Page|1|rules|Rules\n5|App\\Pages\\Event|0|loose|Loose\n6|Page|1|staff|Staff|LoggedInUsers\n7|Page|6|join|Join|Anyone",
    );
    site.import_and_build(&["--project", "cms"]).says(&[
        "breaks `allowed_children` of `Calendar`",
        "the page /home/rules/",
        "breaks `can_be_root` of `Listed`",
    ]);
    assert_eq!(
        site.urls(),
        ["/", "/home/fair/", "/home/quiz/", "/home/rules/", "/home/staff/join/", "/loose/"]
    );
    assert_eq!(site.yaml("pages/home/rules")["type"], "Page");
}

#[test]
fn a_file_that_cannot_be_parsed_is_a_warning_and_costs_no_field() {
    for (file, contents) in [
        ("src/Odd.php", "<?php\nclass Odd {\n  private static $db = ['a' => ;\n}"),
        ("_config/odd.yml", "a:\n  b: 1\n c: 2"),
    ] {
        let site = with_project("");
        site.file(&format!("cms/app/{file}"), contents)
            .import_and_build(&["--project", "cms"])
            .says(&["warning", &format!("{file}:3")]);
        assert_eq!(site.yaml("pages/home/fair")["old"], "canary");
    }
}

#[test]
fn the_ways_of_older_projects_are_read() {
    let site = Dump::with_pages("1|Shop|0|home|Home")
        .table("Shop_Live", "ID|Hours:text|Town|Old\n1|9 to 5|Marrow|canary")
        .in_site();
    site.file("cms/mysite/code/Shop.php", "<? class Shop extends Page { static $can_be_root = false; }
            class Hours extends DataExtension { function extraStatics() { return array('db' => array('Hours' => 'HTMLText')); } }
            class Town extends DataExtension { static $db = array('Town' => 'Varchar'); }")
        .file("cms/mysite/_config.php", "<?php if (class_exists('Hours')) { Object::add_extension('Shop', 'Hours'); }
            Config::inst()->update('Shop', 'extensions', array('Town'));")
        .file("cms/mysite/_config/a.yml", "---\nName: late\nAfter: 'framework/*','#early'\n---\nShop:\n  can_be_root: true\n  helper: %$Helper")
        .file("cms/mysite/_config/b.yml", "---\nName: early\n---\nShop: {can_be_root: false}");
    site.keeps_secret(
        &site.import_and_build(&["--project", "cms", "--strict", "--show-all-fields"]),
        "canary",
    );
    assert_eq!(
        site.yaml("types")["pages"]["Shop"],
        json!({"can_be_root": true, "fields": {"hours": "HTMLText", "town": "Text"}})
    );
}
