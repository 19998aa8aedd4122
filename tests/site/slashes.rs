//! `trailing_slash: false`.

use crate::serve::Preview;
use crate::support::{Site, assert_contains};

pub(crate) fn site(more: &str) -> Site {
    let site = Site::new();
    site.config(&format!("trailing_slash: false\nheaders: {{/a/*: {{X-A: a}}}}\n{more}"))
        .layout("{{ page.content }}{% for it in children() %}<a href='{{ it.link }}'></a>{% endfor %}")
        .home("")
        .page("a.yml", "{title: A, paginate: 1, aliases: [/old/, /a.html], content: \"<a href='b/'></a><a href='/a/page/2/?x'></a><a href='/docs/'></a>\"}")
        .page("a/b.yml", "title: B")
        .page("a/c.yml", "{title: C, url_segment: index}")
        .file("themes/test/static/docs/index.html", "Docs");
    site
}

#[test]
fn links_to_pages_lose_their_slash_and_hosts_get_a_file_for_each() {
    let site = site("base_url: https://example.com/sub/");
    assert_eq!(
        site.build().select("/a/", "a", "href"),
        ["/sub/a/b", "/sub/a/page/2?x", "/sub/docs/", "/sub/a/b", "/sub/a/index/"]
    );
    assert_eq!(site.read("public/a/b.html"), site.html("/a/b/"));
    assert_eq!(site.read("public/a.html"), site.html("/a/"));
    assert_contains(&site.read("public/sitemap.xml"), &["/sub/</loc>", "/sub/a/b</loc>"]);
    assert_contains(&site.read("public/_redirects"), &["/sub/old/ /sub/a 301"]);
    assert_contains(&site.read("public/_headers"), &["/sub/a\n  X-A: a"]);
    site.page("a/b.yml", "{title: B, status: draft}").run(&["build", "--only", "/a/b"]).succeeds();
    assert!(!site.path("public/a/b.html").exists());
}

#[test]
fn the_preview_serves_the_short_address_and_redirects_the_long_one() {
    let site = site("");
    let preview = Preview::of(&site, &[]);
    for (path, status, location) in [
        ("/", 200, ""),
        ("/a/b", 200, ""),
        ("/a/page/2", 200, ""),
        ("/a/b/?x=1", 301, "/a/b?x=1"),
        ("/old", 301, "/a"),
        ("/docs", 301, "/docs/"),
        ("/a/index/", 200, ""),
    ] {
        let reply = preview.get(path);
        assert_eq!((reply.status, reply.header("location")), (status, location), "{path}");
    }
}

#[test]
fn a_feed_names_its_own_file() {
    let site = site("base_url: https://example.com/");
    site.page("news.yml", "{title: News, type: Blog}").build();
    for name in ["news/rss.xml", "news/atom.xml"] {
        let link = format!("href=\"https://example.com/{name}\"");
        assert_contains(&site.read(&format!("public/{name}")), &[&link]);
    }
}
