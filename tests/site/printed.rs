//! The search and the feeds have no more of a page than its templates print.

use crate::support::{Site, assert_contains};

/// A blog with one post, whose layout is the template with this name.
fn site(layout_name: &str, layout: &str) -> Site {
    let site = Site::empty();
    site.config("base_url: https://example.com/\nsearch: true")
        .types("pages: {BlogPost: {fields: {is_free: Boolean}}}")
        .template("Page.html", "<!DOCTYPE html><title>T</title><body>{{ layout }}</body>")
        .layout("{{ page.title }}")
        .template(&format!("Layout/{layout_name}"), layout)
        .template("Blocks/Block.html", "{{ block.content }}")
        .home("")
        .page("news.yml", "{title: News, type: Blog}")
        .page(
            "news/meet.yml",
            "title: Spring meet\npublish_date: 2024-03-01\n\
             content: <p>Otters swim.</p><p>Herons wade.</p><p>Ask at the desk.</p>\n\
             blocks: [{content: Stoats hide.}]",
        );
    site
}

/// Which of the post's words the search has, and which the feed has.
#[track_caller]
fn found_words(site: &Site) -> [Vec<&'static str>; 2] {
    let index: Vec<u8> =
        site.build().files("public/search-index").into_values().flatten().collect();
    let feed = site.read("public/news/rss.xml");
    assert_contains(&feed, &["Spring meet"]);

    [String::from_utf8(index).unwrap(), feed].map(|text| {
        let text = text.to_lowercase();
        ["otter", "heron", "stoat"].into_iter().filter(|word| text.contains(word)).collect()
    })
}

#[test]
fn what_no_template_prints_is_in_neither() {
    for (name, layout) in [
        ("BlogPost.html", "{% if page.is_free %}{{ page.content }}{{ area() }}{% endif %}"),
        ("BlogPost.html", "{% if page.content %}<p>Ask at the desk.</p>{% endif %}"),
        ("BlogPost.html", "{% set unused = page.content %}{% set blocks = area() %}"),
        ("BlogPost.html", "{{ page.content | length }}"),
        ("BlogPost.html", "<template>{{ page.content }}</template><div hidden>{{ area() }}</div>"),
        ("BlogPost.ss", "<% if $IsFree %>$Content $ElementalArea<% end_if %>"),
        ("BlogPost.ss", "<% if $Content && $ElementalArea %><p>Ask at the desk.</p><% end_if %>"),
        ("BlogPost.ss", "<%-- $Content --%><!-- $Content -->"),
    ] {
        let [search, feed] = found_words(&site(name, layout));
        assert!(search.is_empty() && feed.is_empty(), "{layout}: {search:?} {feed:?}");
    }
}

#[test]
fn what_a_template_prints_is_in_both() {
    for (name, layout) in [
        ("BlogPost.html", "{{ page.content }}"),
        ("BlogPost.html", "{% set text = page.content %}<main>{{ text }}</main>"),
        ("BlogPost.html", "{{ page.content | replace(from='desk', to='door') | safe }}"),
        ("BlogPost.ss", "$Content"),
        ("BlogPost.ss", "<% with $Me %>$Content.RAW<% end_with %>"),
    ] {
        let expected = ["otter", "heron"];
        assert_eq!(found_words(&site(name, layout)), [expected, expected], "{layout}");
    }

    for (name, layout) in [("BlogPost.html", "{{ area() }}"), ("BlogPost.ss", "$ElementalArea")] {
        assert_eq!(found_words(&site(name, layout)), [["stoat"], ["stoat"]], "{layout}");
    }
}

#[test]
fn a_teaser_does_not_bring_in_the_rest() {
    for (name, layout) in [
        ("BlogPost.html", "{{ page.content | truncate(length=18) | safe }}"),
        ("BlogPost.ss", "$Content.FirstSentence"),
    ] {
        for words in found_words(&site(name, layout)) {
            assert!(!words.contains(&"heron"), "{layout}");
        }
    }
}

#[test]
fn only_a_robots_tag_keeps_a_page_from_the_sitemap_and_the_search() {
    for (extra_meta, is_listed) in [
        ("<META NAME=ROBOTS CONTENT=\"NOINDEX,FOLLOW\">", false),
        ("<meta content='none' name='googlebot'>", false),
        ("<meta name=\"keywords\" content=\"noindex\">", true),
        ("<meta name=\"robots\" content=\"max-image-preview: none\">", true),
        ("<!-- <meta name=\"robots\" content=\"noindex\"> -->", true),
    ] {
        let site = Site::new();
        let page = serde_json::json!({"title": "A", "content": "Otters", "extra_meta": extra_meta});
        site.config("base_url: https://example.com/\nsearch: true")
            .home("Home")
            .page("a.json", &page.to_string())
            .build();

        assert_eq!(site.read("public/sitemap.xml").contains("/a/"), is_listed, "{extra_meta}");
        let words = site.read("public/search-index/words-0.json");
        assert_eq!(words.contains("otter"), is_listed, "{extra_meta}");
    }
}
