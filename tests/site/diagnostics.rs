//! The whole text of the messages that users meet most, against the files in `tests/snapshots/`.
//!
//! After a change of wording, run the tests with `SILVERLEAF_UPDATE_SNAPSHOTS=1` and read the diff.

use crate::support::{Site, repository};

#[track_caller]
fn assert_snapshot(name: &str, site: &Site, arguments: &[&str]) {
    let printed = site.run(&[&["--quiet"], arguments].concat()).stderr;
    assert!(printed.contains("hint:"), "{printed}");

    let path = repository().join(format!("tests/snapshots/{name}.txt"));
    if std::env::var_os("SILVERLEAF_UPDATE_SNAPSHOTS").is_some() {
        std::fs::write(&path, &printed).unwrap();
    }
    assert_eq!(printed, std::fs::read_to_string(path).unwrap());
}

#[test]
fn faulty_settings() {
    let site = Site::new();
    site.home("").config("base_ur: https://example.com/\ntimezone: Europe/Londn");
    assert_snapshot("settings", &site, &["check"]);
}

#[test]
fn faulty_pages() {
    let site = Site::new();
    site.home("")
        .types("pages: {Walk: {fields: {date: Date, photo: Image}}}")
        .page("a.yml", "title: A\ntype: Wlak\n")
        .page("b.yml", "title: B\ntype: Walk\ndate: 03/04/2026\nphoto: heron.jpg\n")
        .page("c.yml", "title: C\ndraft: true\n")
        .page("d.yml", "title: Tides: a guide\n");
    assert_snapshot("pages", &site, &["check"]);
}

#[test]
fn a_tree_that_breaks_its_rules() {
    let site = Site::new();
    site.home("")
        .types("pages: {Holder: {allowed_children: none}}")
        .page("a.yml", "title: A\ntype: Holder\n")
        .page("a/b.yml", "title: B\n")
        .page("c.yml", "title: C\nurl_segment: a\n");
    assert_snapshot("tree", &site, &["check"]);
}

#[test]
fn faulty_templates() {
    for (name, file, source) in [
        ("tera-syntax", "Layout/Page.html", "<h1>{{ page.title }</h1>"),
        ("tera-name", "Layout/Page.html", "<h1>{{ page.titel }}</h1>"),
        ("tera-function", "Layout/Page.html", "{{ menue(level=1) }}"),
        ("ss-syntax", "Layout/HomePage.ss", "<% if $Title %>\n<h1>$Title</h1>\n<% end_loop %>"),
    ] {
        let site = Site::new();
        site.types("pages: {HomePage: {}}").page("home.yml", "{title: Home, type: HomePage}");
        assert_snapshot(name, site.template(file, source), &["check"]);
    }
}

#[test]
fn broken_links() {
    let site = Site::new();
    site.page("home.md", "---\ntitle: Home\n---\n[a](/abuot/) [b](/about/#crew) [c](/plans/)\n")
        .page("about.yml", "title: About")
        .page("plans.yml", "{title: Plans, status: draft}");
    assert_snapshot("links", &site, &["check"]);
}

#[test]
fn a_dump_that_is_cut_off() {
    let site = Site::empty();
    site.file(
        "dump.sql",
        "CREATE TABLE `SiteTree_Live` (`ID` int);\nINSERT INTO `SiteTree_Live` VALUES (1),(",
    );
    assert_snapshot("dump", &site, &["import", "dump.sql", "--into", "site"]);
}
