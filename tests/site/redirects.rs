//! Redirector pages, aliases and the rules of `site.yml`.

use crate::support::{Site, assert_contains};

#[test]
fn redirects_are_forced_rules_with_a_refresh_page() {
    let site = Site::new();
    site.config("redirects:\n  - {from: /blog/*, to: /news/*}\n  - {from: /old.php, to: 'https://x.example/?a&b', status: 302}")
        .file("themes/test/static/_redirects", "/own /news/ 301\n")
        .page("news.yml", "title: News\naliases: [/café news/, old.html]")
        .build();
    assert_eq!(
        site.read("public/_redirects"),
        "\
/caf%C3%A9%20news/ /news/ 301!
/old.html /news/ 301!
/old.php https://x.example/?a&b 302!
/blog/* /news/:splat 301
/own /news/ 301
"
    );
    assert_eq!(
        site.select("/old.php/", "meta[http-equiv]", "content"),
        ["0; url=https://x.example/?a&b"]
    );
    assert_contains(&site.read("public/old.html"), &["url=/news/"]);
    assert_contains(&site.html("/café news/"), &["url=/news/"]);
}

#[test]
fn menus_point_straight_at_a_redirectors_target() {
    let site = Site::new();
    site.layout("{% for p in menu() %}{{ p.link }} {% endfor %}")
        .file("content/assets/f.pdf", "pdf")
        .page(
            "all.yml",
            "\
- {title: A, id: a}
- {title: B, type: RedirectorPage, link_to: a}
- {title: C, type: RedirectorPage, external_url: example.org}
- {title: D, type: RedirectorPage, link_to_file: f.pdf}",
        );
    assert_eq!(site.build().body("/a/"), "/a/ /a/ http://example.org /assets/f.pdf ");
    assert_eq!(site.read("public/assets/f.pdf"), "pdf");
}

#[test]
fn a_redirector_neither_copies_nor_reveals_its_target() {
    let site = Site::new();
    site.page("target.yml", "title: Target\ncontent: Canary")
        .page("go.yml", "title: Go\ntype: RedirectorPage\nlink_to: target")
        .home("")
        .build();
    assert!(!site.html("/go/").contains("Canary"));
    site.page("target.yml", "title: Target\nstatus: draft").warns_with(&["/go/ is left out"]);
    assert_eq!(site.urls(), ["/"]);
    site.never_mentions("public", "target");
}

#[test]
fn the_redirection_type_beats_a_leftover_page() {
    let site = Site::new();
    site.home("Real home").page("out.yml", "{Title: Out, ClassName: RedirectorPage, RedirectionType: External, LinkToID: /, ExternalURL: 'https://example.org/'}").build();
    assert_eq!(site.body("/"), "Real home");
    assert_contains(&site.html("/out/"), &["url=https://example.org/"]);
}

#[test]
fn text_cannot_add_a_rule_or_leave_the_output() {
    let site = Site::new();
    site.page(
        "a.yml",
        "{title: A, type: RedirectorPage, \
             external_url: \"https://x.example/\\n/* /evil 200\\\"><script>\"}",
    )
    .build();
    assert_eq!(site.read("public/_redirects").lines().count(), 1);
    assert!(!site.html("/a/").contains("<script>"));
    for alias in ["/../../outside/", "/%2e%2e/outside/", "\"/a\\nb/\"", "/a?b=1"] {
        site.page("a.yml", &format!("title: A\naliases:\n  - {alias}"))
            .fails_with(&["cannot be redirected", "a.yml:3"]);
    }
    site.page("a.yml", "{title: A, type: RedirectorPage, external_url: 'javascript:alert(1)'}")
        .fails_with(&["cannot redirect to"]);
}

#[test]
fn circles_missing_targets_and_shadowed_pages_are_errors() {
    let site = Site::new();
    site.page("a.yml", "{title: A, type: RedirectorPage, link_to: b}")
        .page("b.yml", "{title: B, type: RedirectorPage, link_to: a}")
        .fails_with(&["circle: /a/ → /b/ → /a/"]);
    site.page("b.yml", "{title: B, type: RedirectorPage}")
        .fails_with(&["has no target", "b.yml:1"]);
    site.page("b.yml", "title: B")
        .page("c.yml", "title: C\naliases: /b")
        .fails_with(&["the page `B` and the redirect to /c/ are both at /b/"]);
}
