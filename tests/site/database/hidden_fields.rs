//! What a database import does not show without evidence that the site did.

use serde_json::json;

use super::Dump;
use crate::support::{Site, assert_contains};

fn staff() -> Dump {
    Dump::with_pages(
        "1|Page|0|home|Home\n2|StaffPage|1|sailmaker|Sailmaker|Inherit|<p>Cuts our sails</p>",
    )
    .table(
        "StaffPage_Live",
        "ID|Teaser|JobTitle|Salary|Notes:text\n2|Since 1990|Head of sails|canary|<p>canary</p>",
    )
    .table("Volunteer", "ID|ClassName|Name|StaffPageID\n1|Volunteer|canary|2")
}

fn build(site: &Site) -> String {
    site.run(&["build", "--strict", "--root", "site", "--out", "public"]).succeeds();
    site.html("/home/sailmaker/")
}

#[test]
fn custom_fields_and_records_are_listed_and_not_shown() {
    let site = staff().in_site();
    let report = site.import(&["--strict"]).succeeds().stdout;
    assert_contains(
        &report,
        &["Hidden fields:", "--show-field", "StaffPage: job_title, salary, notes, volunteers"],
    );
    assert_eq!(
        site.yaml("types")["pages"]["StaffPage"]["fields"]["salary"],
        json!({"type": "Text", "hidden": true})
    );

    let rules = "  StaffPage:\n    outputs: [html, json]\n    searchable_fields: [salary]\n";
    site.file(
        "site/content/types.yml",
        site.read("site/content/types.yml").replace("  StaffPage:\n", rules),
    );
    assert_contains(&build(&site), &["Since 1990", "Cuts our sails"]);
    assert_contains(&site.read("public/home/sailmaker/index.json"), &["Since 1990"]);
    site.never_mentions("public", "canary");
    site.never_mentions("public", "Head of sails");

    let json = site.import(&["--message-format", "json"]).succeeds().json();
    assert_contains(&json.to_string(), &["\"hidden_fields\":[\"StaffPage.job_title\","]);
}

#[test]
fn one_flag_shows_a_field_a_list_of_records_or_everything() {
    let site = staff().in_site();
    site.import(&["--show-field", "StaffPage.JobTitle"]).succeeds();
    assert_contains(&build(&site), &["Head of sails"]);
    site.never_mentions("public", "canary");

    site.import(&["--record-type", "Volunteer"]).succeeds();
    assert_eq!(build(&site).matches("canary").count(), 1);
    site.import(&["--show-all-fields"]).succeeds();
    assert_eq!(build(&site).matches("canary").count(), 3);
    site.import(&["--show-field", "JobTitel"]).fails().says(&["did you mean `job_title`"]);
}

#[test]
fn one_edit_shows_a_field_and_outlasts_the_next_import() {
    let site = staff().in_site();
    site.import(&[]).succeeds();
    site.file(
        "site/content/types.yml",
        site.read("site/content/types.yml").replacen("hidden: true", "hidden: false", 1),
    );

    let newer = staff().table("Page_Live", "ID|Code\n2|canary");
    site.file("dump.sql", newer.sql()).import(&["--strict"]).succeeds();
    assert_contains(&build(&site), &["Head of sails"]);
    site.never_mentions("public", "canary");
}

#[test]
fn a_template_that_names_a_hidden_field_prints_it_and_a_useless_mark_is_a_warning() {
    let site = Site::new();
    site.types("pages: {Page: {fields: {code: {type: Text, hidden: true}, size: Text}}}")
        .page("home.yml", "{title: Home, code: A1, size: Large}")
        .layout("{{ page.code }} {% for field in page_fields() %}{{ field.name }}{% endfor %}");
    assert_eq!(site.build().body("/"), "A1 size");

    site.types(
        "pages: {Page: {fields: {code: Text, size: Text, teaser: {type: Text, hidden: true}}}}",
    )
    .warns_with(&["`hidden` would not keep `teaser` off the pages", "types.yml:1"]);
}

#[test]
fn with_the_theme_nothing_is_marked_and_without_a_shell_the_id_is_not_shown() {
    let site = staff().in_site().with_project();
    site.import(&["--project", "project"]).succeeds();
    assert!(!site.read("site/content/types.yml").contains("hidden"));

    site.file("dump.sql", Dump::with_pages("48151|Page|0|home|Home").sql())
        .remove("project/themes/one/templates/Page.ss")
        .file("project/themes/one/templates/Layout/Page.ss", "<div id=\"p$ID\">$Content</div>");
    site.import_and_build(&["--project", "project", "--show-all-fields"]);
    site.never_mentions("public", "48151");
}

#[test]
fn records_that_are_switched_off_stay_out_of_the_folder() {
    let tips = "ID|ClassName|Title|ShowOnWebsite:tinyint|IsDeleted:tinyint|StaffPageID\n1|Tip|Off|0|0|2\n2|Tip|Gone|1|1|2\n3|Tip|On|1|0|2";
    let site = staff().table("Tip", tips).in_site();
    site.import(&[]).succeeds();
    assert_eq!(site.yaml("records/Tip").as_object().unwrap().len(), 1);

    site.import(&["--keep-field", "Tip.IsDeleted"]).succeeds();
    assert_eq!(site.yaml("records/Tip").as_object().unwrap().len(), 2);
}

#[test]
fn a_forms_recipients_stay_out_of_the_folder() {
    let columns = "ID|Mailto|SendTo|Inbox|BCC|EnquiryAddress|ShopEmail|To";
    let row = "1|canary@a.example|canary@a.example, b@a.example|Desk <canary@a.example>|canary@a.example|canary@a.example|shop@a.example|Friday";
    let site = Dump::with_pages("1|AskPage|0|home|Home")
        .table("AskPage_Live", &format!("{columns}\n{row}"))
        .in_site();
    let import = site.import_and_build(&[]);
    site.keeps_secret(&import, "canary");
    assert_contains(&site.read("site/content/pages/home.yml"), &["shop@a.example", "Friday"]);

    let site = site.with_project();
    site.file(
        "project/themes/one/templates/Page.ss",
        "<% if $A %>a<% else_if $ShopEmail %>b<% end_if %>$Inbox",
    );
    site.import(&["--project", "project"]).succeeds();
    assert_eq!(site.read("site/content/pages/home.yml").matches('@').count(), 1);
    assert_eq!(site.yaml("pages/home")["inbox"], "Desk <canary@a.example>");

    site.import(&["--project", "project", "--keep-field", "ShopEmail"]).succeeds();
    assert_eq!(site.yaml("pages/home")["shop_email"], "shop@a.example");
}

#[test]
fn the_old_content_of_a_page_with_elements_stays_out_unless_it_is_asked_for() {
    let site = Dump::with_pages("1|Page|0|home|Home|Inherit|<p>Welcome</p>\n2|BlockPage|0|repairs|Repairs|Inherit|<p>canary</p>")
        .table("BlockPage_Live", "ID|ElementalAreaID\n2|1")
        .table("ElementalArea_Live", "ID|ClassName\n1|DNADesign\\Elemental\\Models\\ElementalArea")
        .table("Element_Live", "ID|ClassName|ParentID\n1|DNADesign\\Elemental\\Models\\ElementContent|1")
        .table("ElementContent_Live", "ID|HTML:text\n1|<p>We mend kites</p>")
        .in_site();
    let import = site.import_and_build(&[]);
    site.keeps_secret(&import, "canary");
    import.says(&["`/repairs/`", "--keep-field Content"]);
    assert_contains(&site.html("/repairs/"), &["We mend kites"]);
    assert_contains(&site.html("/"), &["Welcome"]);

    site.import_and_build(&["--keep-field", "Content"]);
    assert_contains(&site.html("/repairs/"), &["canary"]);
}

#[test]
fn credentials_on_a_page_stay_out_of_the_site_folder() {
    let secret = "SMTPPass|MailchimpKey|SlackWebhook|WebhookURL|StripeSK|StripeKeyLive|SentryDSN";
    let ordinary = "SeasonPass|AnswerKey|KeyFacts|TitleSK";
    let table = format!("ID|{secret}|{ordinary}\n1|{}a|b|c|d", "canary|".repeat(7));
    let site = Dump::with_pages("1|Page|0|home|Home").table("Page_Live", &table).in_site();

    let import = site.import_and_build(&[]);
    site.keeps_secret(&import, "canary");
    assert_contains(&import.stdout, &["SMTPPass", "may hold a credential"]);
    for field in ["season_pass", "answer_key", "key_facts", "title_sk"] {
        assert!(site.yaml("pages/home")[field].is_string(), "{field}");
    }

    site.import_and_build(&["--keep-field", "Page.MailchimpKey"]);
    assert_eq!(site.yaml("pages/home")["mailchimp_key"], "canary");
}
