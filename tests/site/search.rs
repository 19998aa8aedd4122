//! The search index, and a search typed into Chromium.

use serde_json::json;

use crate::chromium::Tab;
use crate::serve::Preview;
use crate::support::Site;

fn site() -> Site {
    let site = Site::empty();
    let others: String = (0..30)
        .map(|number| {
            format!("- {{title: Filler {number}, content: common {}}}\n", "w".repeat(number + 1))
        })
        .collect();
    site.file("site.yml", "title: T\nbase_url: https://example.com/sub/")
        .types("pages: {Walk: {searchable_fields: [region], fields: {region: Text, email: Text}}}")
        .home("<p>Welcome. Straße, ΟΔΟΣ, Kōtuku and 湿地へようこそ. Three ferries.</p><p hidden>canary</p>")
        .page("a.yml", "{title: <b>Alpha</b>, type: Walk, region: Fiordland, email: canary, blocks: [{title: canary, show_title: no, blocks: [{content: A common quokka}]}, {content: canary, status: draft}]}")
        .page("common.yml", "title: Common ground")
        .page("hidden.yml", "{title: Hidden, show_in_search: no, content: canary quokka}")
        .page("secret.yml", "{title: canary, status: private, content: quokka}")
        .page("more.yml", &others);
    site
}

#[test]
fn the_index_has_only_what_pages_show_and_only_if_it_is_used() {
    let site = site();
    site.build().never_mentions("public/search-index", "canary");
    assert!(site.read("public/search-index/words-0.json").contains("\"quokka\""));
    site.file("themes/own/templates/Page.html", "{{ page.title }}");
    assert!(
        !site
            .file("site.yml", "title: T\nthemes: [own]")
            .build()
            .path("public/search-index")
            .exists()
    );
    site.file("site.yml", "title: T\nthemes: [own]\nsearch: true")
        .build()
        .never_mentions("public/search-index", "welcome");
    assert!(!site.file("site.yml", "title: T\nsearch: false").build().html("/").contains("search"));
}

#[test]
fn unprinted_content_is_not_indexed_for_a_part_that_the_page_also_has() {
    let site = Site::new();
    site.config("search: true").layout("<p>&nbsp;</p>{{ page.title }}<p>The opening sentence</p>");
    for content in [
        "<p><br></p>".repeat(30) + "<p>canary</p>",
        "<p>canary</p><p>&nbsp;&nbsp;&nbsp;</p><p>&nbsp;</p>".to_owned(),
        "<h2>Annual general meeting</h2><p>canary</p>".to_owned(),
        "<p>The opening sentence</p><p>A canary follows</p>".to_owned(),
    ] {
        site.page("a.yml", &format!("title: Annual general meeting\ncontent: {content}")).build();
        site.never_mentions("public/search-index", "canary");
    }
}

#[test]
#[ignore = "needs Chromium"]
fn a_typed_search_finds_a_word_in_a_block_and_no_hidden_page() {
    let site = site();
    let preview = Preview::of(&site, &[]);
    let mut tab = Tab::open(&format!("http://127.0.0.1:{}/sub/", preview.port));
    tab.call("Emulation.setFocusEmulationEnabled", json!({ "enabled": true }));
    tab.waits_for("document.readyState + document.title", "completeHome · T");
    assert_eq!(
        tab.evaluate("performance.getEntries().some(entry => entry.name.includes('search-index'))"),
        false
    );
    let links = "[...document.querySelectorAll('.search-results a')].map(link => link.pathname).slice(0, 2)";
    for (query, status, expected) in [
        ("quokka", "1 result", &["/sub/a/"][..]),
        ("canary", "No results", &[]),
        ("KOTUKU strasse οδος", "1 result", &["/sub/"]),
        ("hidden", "No results", &[]),
        ("ようこそ", "1 result", &["/sub/"]),
        ("fiord", "1 result", &["/sub/a/"]),
        ("ferry", "1 result", &["/sub/"]),
        ("quokka welcome", "No results", &[]),
        ("common", "32 results", &["/sub/common/", "/sub/filler-0/"]),
        ("alpha", "1 result", &["/sub/a/"]),
    ] {
        tab.evaluate("{ const input = document.querySelector('[type=search]'); input.focus(); input.select() }");
        tab.call("Input.insertText", json!({ "text": query }));
        tab.waits_for(
            &format!("[document.querySelector('[role=status]').textContent, {links}]"),
            json!([status, expected]),
        );
    }
    tab.press("ArrowDown", 40);
    tab.waits_for("document.activeElement.querySelector('strong').textContent", "<b>Alpha</b>");
}
