//! Ordinary input reaches the page as it was written, or is refused.

use crate::support::{Site, assert_contains};

#[test]
fn a_tag_in_extra_meta_replaces_only_the_tag_of_the_same_meaning() {
    let site = Site::new();
    site.config("base_url: https://example.com/")
        .template("Page.html", "<title>T</title>{{ meta_tags() }}{{ page.extra_meta }}<body>")
        .page(
            "home.yml",
            "title: H\nmeta_description: Ours\nextra_meta: \
             <link rel=CANONICAL href='https://b.example/'><meta name=Description content=Theirs>",
        )
        .page(
            "label.yml",
            "title: L\nmeta_description: Ours\nextra_meta: <meta name=label content=description>",
        )
        .build();

    let descriptions = |path| site.select(path, "meta[name=description i]", "content");
    assert_eq!([descriptions("/"), descriptions("/label/")], [["Theirs"], ["Ours"]]);
    assert_eq!(site.select("/", "link[rel=canonical i]", "href"), ["https://b.example/"]);
}

#[test]
fn footnotes_of_one_name_in_two_blocks_stay_apart() {
    let site = Site::new();
    site.template("Blocks/Block.html", "{{ block.content }}")
        .page(
            "home.yml",
            "title: H\nblocks:\n- markdown: \"One[^1]\\n\\n[^1]: Ebb\"\n\
             - markdown: \"Two[^1]\\n\\n[^1]: Flood\"",
        )
        .build();

    let links = site.select("/", "sup.footnote-reference a", "href");
    let notes = site.select("/", ".footnote-definition", "id");
    assert_ne!(notes[0], notes[1]);
    assert_eq!(links, notes.iter().map(|id| format!("#{id}")).collect::<Vec<_>>());
}

#[test]
fn ignore_links_takes_the_patterns_of_other_settings() {
    let site = Site::new();
    site.config("ignore_links: [\"/shop/*.php\"]")
        .home("<a href='/shop/cart.php'></a><a href='/shop/gone.html'></a>");

    let run = site.run(&["build"]).succeeds().says(&["/shop/gone.html"]);
    assert!(!run.stderr.contains("cart.php`"), "{}", run.stderr);
    site.home("<a href='/shop/cart.php'></a>").build();
}

#[test]
fn the_escapes_of_a_po_file_are_decoded() {
    let site = Site::new();
    site.config("locale: fr")
        .home("")
        .layout("{{ t(key='octal') }} {{ t(key='hex') }}")
        .file(
            "lang/fr.po",
            "msgid \"octal\"\nmsgstr \"caf\\303\"\n\"\\251\"\n\nmsgid \"hex\"\nmsgstr \"th\\xc3\\xa9\"\n",
        );
    assert_eq!(site.build().body("/"), "café thé");
}

#[test]
fn a_record_may_have_fields_that_are_one_key_on_a_page() {
    let site = Site::new();
    site.types("records: {Course: {fields: {sections: Int, blocks: Int}}}")
        .file("content/records/Course.yml", "knots: {sections: 3, blocks: 7}")
        .home("")
        .layout(
            "{% for it in records(type='Course') %}{{ it.sections }} {{ it.blocks }}{% endfor %}",
        );
    assert_eq!(site.build().body("/"), "3 7");

    site.config("locales: [en, de]")
        .page("home.json", r#"{"title": "H", "translations": {"de": true}}"#)
        .file(
            "content/records/Course.yml",
            "knots: {sections: 3, blocks: 7, translations: {de: {sections: 4}}}",
        );
    assert_eq!(site.build().body("/de/"), "4 7");
}

#[test]
fn a_star_in_the_text_of_a_type_stays_a_star() {
    let site = Site::new();
    site.types(
        "pages:\n  Page:\n    allowed_children: [*Page]\n    fields:\n      \
         a: {type: Text, default: \"Note: *Required\"}\n      b:\n        type: Text\n        \
         default: |\n          - *Tax",
    )
    .home("")
    .layout("{{ page.a }} {{ page.b }}");
    assert_eq!(site.build().body("/").trim(), "Note: *Required - *Tax");
}

#[test]
fn a_value_that_starts_with_an_ampersand_is_refused_unless_it_is_an_anchor_in_use() {
    let site = Site::new();
    site.page("home.yml", "title: H\ncontent: &copy; 2026 Fen");
    site.fails_with(&["home.yml:2:10", "`&copy;`", "quotes"]);
    site.page("home.yml", "{title: Ü, content: &more}");
    site.fails_with(&["home.yml:1:21", "`&more`"]);

    site.page("home.yml", "title: &name Fen\ncontent: *name");
    assert_eq!(site.build().body("/"), "Fen");
}

#[test]
fn truncated_content_leaves_the_rest_of_the_page_whole() {
    let site = Site::new();
    let pages: String = (1..40)
        .map(|step| {
            format!("- {{title: C{step}, cut: {}, markdown: \"```js\\nlet a\\n```\"}}\n", step * 5)
        })
        .collect();
    site.types("pages: {Page: {fields: {cut: Int}}}")
        .page("all.yml", &pages)
        .layout("{{ page.content | truncate(length=page.cut) | safe }}<footer id=end></footer>")
        .build();

    for step in 1..40 {
        let path = format!("/c{step}/");
        assert_eq!(site.select(&path, "footer", "id"), ["end"], "{}", site.html(&path));
        assert!(!site.html(&path).contains("<!--"));
    }
}

#[test]
fn a_template_that_no_page_uses_changes_no_page() {
    let site = Site::new();
    site.picture("a.png", 40, 40)
        .home("<img src='a.png' alt=''>")
        .page("b.yml", "{title: B, content: Berths}")
        .layout("{{ page.content }}{% for item in menu() %}{{ item }}{% endfor %}");
    let before = site.build().files("public");
    assert_contains(&site.html("/"), &[" width="]);

    for (name, source) in [("Unused.ss", "$Content"), ("Includes/Unused.html", "{{ a.content }}")] {
        assert!(site.template(name, source).build().files("public") == before, "{name}");
    }
}

#[test]
fn only_a_file_that_the_build_named_after_its_content_is_immutable() {
    let site = Site::new();
    site.home("")
        .file("themes/test/assets/site.css", "p { color: teal }")
        .file("themes/test/static/media/prices.202612241200.txt", "Five")
        .layout("<link rel=stylesheet href=\"{{ asset(path='site.css') }}\">")
        .build();

    let manifest: serde_json::Value =
        serde_json::from_str(&site.read(".silverleaf/manifest.json")).unwrap();
    let is_immutable = |ending: &str| {
        let mut files = manifest["files"].as_object().unwrap().iter();
        let (_, file) = files.find(|(path, _)| path.ends_with(ending)).unwrap();
        file["headers"]["Cache-Control"].as_str().unwrap().contains("immutable")
    };
    assert_eq!([".css", "200.txt"].map(is_immutable), [true, false]);
}

#[test]
fn a_template_that_prints_without_end_is_named_once() {
    let site = Site::new();
    let pages: String = (0..50).map(|number| format!("- title: P{number}\n")).collect();
    let layout = format!("{{% for a in range(end=9999) %}}{}{{% endfor %}}", "x".repeat(100_000));
    site.page("all.yml", &pages).layout(&layout);

    let run = site.run(&["build", "-j", "1"]).fails().says(&["Layout/Page.html", "256 MB"]);
    assert_eq!(run.stderr.matches("256 MB").count(), 1, "{}", run.stderr);
}
