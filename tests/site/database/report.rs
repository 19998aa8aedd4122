//! What the report and the messages of an import may name.

use super::Dump;
use crate::support::Run;

const COLUMNS: &str =
    "ID|ClassName|ParentID|URLSegment|Title|Embargo:datetime|Expiry:datetime|Content:text";

/// Content with a missing file, two broken links and a form.
fn faulty(name: &str) -> String {
    format!(
        "<a href=\"assets/{name}.pdf\">a</a> <a href=\"/{name}-gone/\">b</a> \
         <a href=\"[sitetree_link,id=99]\">c</a> <form></form>"
    )
}

#[track_caller]
fn assert_names_no_canary(import: &Run) {
    let printed = [&import.stdout[..], &import.stderr].concat();
    assert!(!printed.contains("canary"), "{printed}");
}

#[test]
fn what_is_outside_its_schedule_is_counted_but_not_named() {
    let rows = [
        COLUMNS.to_owned(),
        "1|Page|0|home|Home|||<p>Hello</p>".to_owned(),
        format!("2|Page|0|season|Season|2020-01-01|2099-01-01|{}", faulty("season")),
        format!("3|Page|0|canary-soon|A|2099-01-01||{}{}", faulty("canary-a"), faulty("season")),
        format!("4|Page|0|canary-over|B||2020-01-01|{}", faulty("canary-b")),
        format!("5|Page|3|canary-below|C|||CafÃ© {}", faulty("canary-c")),
        "6|Page|3|canary-below|Café|||<p>Its URL is taken</p>".to_owned(),
    ];
    let site = Dump::with_pages("").table("SiteTree_Live", &rows.join("\n")).in_site();

    let import = site.import(&[]).succeeds();
    assert_names_no_canary(&import);
    let import = import.says(&[
        "4 files in use were not found",
        "`season.pdf`",
        "a page that is not public now",
    ]);
    for line in ["the page /season/", "3 files (not public now)", "what is not public now: 7 links"]
    {
        assert!(import.stdout.contains(line), "{line} is not in {}", import.stdout);
    }
    assert_eq!(site.yaml("pages/canary-soon")["title"], "A");

    site.file("assets/other.txt", "").remove("site/content/pages/canary-over.yml");
    let import = site.import(&["--assets", "assets"]).succeeds();
    assert_names_no_canary(&import);
    import.says(&["a file that is not public now is used", "is written again"]);
}

#[test]
fn a_post_with_a_date_to_come_is_not_named() {
    let pages = format!(
        "1|SilverStripe\\Blog\\Model\\Blog|0|news|News|Inherit|
         2|SilverStripe\\Blog\\Model\\BlogPost|1|canary|Soon|Inherit|{}
         3|SilverStripe\\Blog\\Model\\BlogPost|1|opening|Opening|Inherit|{}",
        faulty("canary"),
        faulty("opening")
    );
    let posts = "ID|PublishDate:datetime\n2|2099-01-01 09:00:00\n3|2020-01-01 09:00:00";
    let site = Dump::with_pages(&pages).table("BlogPost_Live", posts).in_site();

    let import = site.import(&[]).succeeds();
    assert_names_no_canary(&import);
    import.says(&["the page /news/opening/", "`opening.pdf`"]);
}
