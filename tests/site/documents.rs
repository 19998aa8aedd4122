//! Sitemaps, feeds, tags for the head, and JSON pages.

use serde_json::{Value, json};

use crate::lists::blog;
use crate::support::{Site, assert_contains};

fn texts(site: &Site, file: &str, element: &str) -> Vec<String> {
    let xml = site.read(&format!("public/{file}"));
    let document = roxmltree::Document::parse(&xml).unwrap();
    document
        .descendants()
        .filter(|node| node.has_tag_name(element))
        .map(|node| node.text().unwrap().to_owned())
        .collect()
}

#[test]
fn the_sitemap_has_what_can_be_found() {
    let site =
        blog(&["publish_date: 2024-03-01\ntags: [é]", "show_in_search: no", "status: draft", ""]);
    site.page("all.yml", "[{title: E, type: ErrorPage}, {title: V, type: VirtualPage, copy_content_from: /news/}, {title: R, type: RedirectorPage, link_to: /}]");
    assert!(
        !site.build().path("public/sitemap.xml").exists()
            && !site.read("public/robots.txt").contains("Sitemap")
    );
    site.config("base_url: https://example.com/a&b/").build();
    let paths =
        texts(&site, "sitemap.xml", "loc").join(" ").replace("https://example.com/a%26b", "");
    assert_eq!(
        paths,
        "/ /news/ /news/tag/e/ /news/archive/2024/ /news/archive/2024/03/ /news/p1/ /news/p4/"
    );
    assert_eq!(texts(&site, "sitemap.xml", "lastmod"), ["2024-03-01"]);
    assert_contains(
        &site.read("public/robots.txt"),
        &["Sitemap: https://example.com/a%26b/sitemap.xml"],
    );
    assert_eq!(
        site.file("themes/test/static/robots.txt", "Own").build().read("public/robots.txt"),
        "Own"
    );
}

#[test]
#[ignore = "builds 50,001 pages"]
fn a_long_sitemap_is_split() {
    let site = Site::new();
    let pages: String = (0..50_001).map(|number| format!("- title: p{number}\n")).collect();
    site.config("base_url: https://example.com/")
        .template("Page.html", "")
        .page("all.yml", &pages)
        .build();
    assert_eq!(
        texts(&site, "sitemap.xml", "loc"),
        ["https://example.com/sitemap-1.xml", "https://example.com/sitemap-2.xml"]
    );
    assert_eq!(
        [1, 2].map(|number| texts(&site, &format!("sitemap-{number}.xml"), "loc").len()),
        [50_000, 1]
    );
}

#[test]
fn a_feed_parser_reads_both_feeds_whatever_the_text() {
    let site = blog(&[
        "publish_date: 2024-03-01 09:30\ntags: [\"a\\\"<\\x01\"]\nauthor_names: A & B\nsummary: <p>Short ]]></p>\ncontent: \"a\\vb\\x00\\uFFFE <a href='../p2/'></a><a href='/secret/'></a><img src='a.jpg' alt>\"",
        "content: Undated",
    ]);
    site.config("base_url: https://example.com/s/\ntimezone: Pacific/Auckland")
        .template("Layout/BlogPost.html", "{{ page.content }}")
        .picture("a.jpg", 8, 8)
        .page("secret.yml", "{title: S, status: private}")
        .page("news/p3.yml", "title: \"<b> & \\b\"\npublish_date: 2025-01-01")
        .warns_with(&["/secret/"])
        .never_mentions("public", "secret");
    for name in ["rss", "atom"] {
        let xml = site.read(&format!("public/news/{name}.xml"));
        roxmltree::Document::parse(&xml).unwrap();
        let feed = feed_rs::parser::parse(xml.as_bytes()).unwrap();
        let titles: Vec<_> =
            feed.entries.iter().map(|entry| entry.title.as_ref().unwrap().content.trim()).collect();
        assert_eq!(titles, ["<b> &", "P1", "P2"]);
        let entry = &feed.entries[1];
        assert_eq!(entry.published.unwrap().to_rfc3339(), "2024-02-29T20:30:00+00:00");
        assert_eq!(
            (&*entry.links[0].href, &*entry.categories[0].term),
            ("https://example.com/s/news/p1/", "a\"<")
        );
        let html = entry.content.as_ref().unwrap().body.as_ref().unwrap();
        assert_contains(html, &["a b", "href=\"https://example.com/s/news/p2/\""]);
        let image =
            html.split("src=\"https://example.com/s/").nth(1).unwrap().split('"').next().unwrap();
        assert!(site.path("public").join(image).is_file(), "{image}");
    }
}

#[test]
fn the_head_describes_each_address() {
    let site = blog(&[
        "publish_date: 2024-03-01\nfeatured_image: a.jpg\ncontent: <p>\"Long\" <b>text</b></p>",
        "extra_meta: <meta name=\"description\" content=Own>\ncontent: Not this",
        "",
    ]);
    site.config("base_url: https://example.com/\nfields: {tagline: Tag}")
        .picture("a.jpg", 120, 120)
        .template("Page.html", "<head>{{ meta_tags() }}{{ page.extra_meta }}</head>")
        .page("copy.yml", "{type: VirtualPage, copy_content_from: /news/}")
        .build();
    let content = |path: &str, name: &str| {
        site.select(path, &format!("[name='{name}'], [property='{name}']"), "content").join("|")
    };
    assert_eq!(
        ["/", "/news/p1/", "/news/p2/"].map(|path| content(path, "description")),
        ["Tag", "\"Long\" text", "Own"]
    );
    assert_eq!(
        ["og:type", "og:title", "og:image:height"].map(|name| content("/news/p1/", name)),
        ["article", "P1", "63"]
    );
    assert!(
        site.path(&content("/news/p1/", "og:image").replace("https://example.com", "public"))
            .is_file()
    );
    let canonical = ["/copy/", "/news/page/2/"]
        .map(|path| site.select(path, "[rel=canonical]", "href").concat());
    assert_eq!(canonical, ["https://example.com/news/", "https://example.com/news/page/2/"]);
    for path in ["/", "/news/p2/"] {
        assert_eq!(
            site.select(path, "[rel=alternate]", "href"),
            ["/news/rss.xml", "/news/atom.xml"]
        );
    }
}

#[test]
fn a_type_can_be_written_as_json() {
    let site = Site::new();
    site.config("base_url: https://example.com/")
        .types("pages:\n  Both: {outputs: [html, json], fields: {see: [Page], file: File, kind: Kind, size: Int}}\n  Data: {outputs: json}\nrecords: {Kind: {fields: {title: Text, like: Kind}}}")
        .template("Blocks/Block.html", "")
        .file("content/assets/a.pdf", "")
        .file("content/records/Kind.yml", "k: {title: K, like: k}")
        .page("secret.yml", "{title: canary, status: private}")
        .page("a.yml", "type: Both\ntitle: A\nsize: 3\nkind: k\nfile: a.pdf\nsee: [/secret/, /a/b/]\nmarkdown: '[x](/a/) [y](/secret/)'\n\
            blocks: [{title: canary, show_title: no, content: B}, {content: canary, status: draft}]\nchildren: [{title: B, type: Data}]")
        .warns_with(&["is not published"])
        .never_mentions("public", "canary");
    let page: Value = serde_json::from_str(&site.read("public/a/index.json")).unwrap();
    assert_eq!(page["content"], "<p><a href=\"https://example.com/a/\">x</a> <a>y</a></p>");
    let picked = [
        "/size",
        "/kind/like/title",
        "/file/url",
        "/see/0/link",
        "/children/0/json",
        "/blocks/0/content",
    ]
    .map(|path| page.pointer(path));
    assert_eq!(
        json!(picked),
        json!([
            3,
            "K",
            "https://example.com/assets/a.pdf",
            "/a/b/index.json",
            "https://example.com/a/b/index.json",
            "B"
        ])
    );
    assert!(
        site.path("public/assets/a.pdf").exists()
            && site.path("public/a/b/index.json").exists()
            && site.urls() == ["/a/"]
    );
}

#[test]
fn what_is_hidden_is_neither_described_nor_mapped() {
    let site = crate::lists::blog(&[]);
    site.config("base_url: https://example.com/")
        .layout("{{ meta_tags() }}")
        .home("<p hidden>canary</p>Shown")
        .page("news/a.yml", "{title: A, tags: [unlisted], show_in_search: no}")
        .page("unlisted.yml", "{title: B, extra_meta: '<meta name=robots content=noindex>'}")
        .build();
    assert_eq!(site.select("/", "[name=description]", "content"), ["Shown"]);
    assert!(!site.read("public/sitemap.xml").contains("unlisted"));
}
