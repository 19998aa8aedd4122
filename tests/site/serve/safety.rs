//! Nothing but the site's output leaves the preview.

use super::Preview;
use crate::support::Site;

#[test]
fn only_its_own_host_names_are_answered() {
    let site = Site::new();
    let preview = Preview::of(site.home("canary"), &["--allow-host", "Laptop.test"]);
    let status =
        |host: &str, path: &str| preview.send("GET", path, &[&format!("Host: {host}")]).status;
    for host in [
        "localhost",
        "LOCALHOST:81",
        "127.0.0.1:1",
        "[::1]:80",
        "site.localhost",
        "laptop.test:8000",
    ] {
        assert_eq!(status(host, "/"), 200, "{host}");
    }
    for host in [
        "other.example",
        "localhost.other.example",
        "127.0.0.1.other.example",
        "192.0.2.1",
        "a\"b.localhost",
        "localhost:x",
        "localhost@other.example",
        "",
    ] {
        for path in ["/", "/__silverleaf/", "/__silverleaf/news"] {
            assert_eq!(status(host, path), 403, "{host}");
        }
    }
    assert_eq!(status("localhost", "http://other.example/"), 403);
    assert_eq!(
        preview.send("GET", "/__silverleaf/news", &["Origin: http://other.example"]).status,
        403
    );
}

#[test]
fn sources_and_what_no_page_uses_are_not_served() {
    let site = Site::new();
    site.config("fields: {a: canary}\nredirects: [{from: /go/*, to: /*}]")
        .home("<a href='/assets/used.txt'></a>")
        .page(
            "secret.yml",
            "{title: canary, status: private, content: <a href='/assets/canary.txt'></a>}",
        )
        .file(
            "themes/test/static/_redirects",
            "/leak /../site.yml 200\n/also /content/pages/secret.yml 200 # canary",
        )
        .file("content/assets/used.txt", "used");
    for name in [
        "content/assets/canary.txt",
        "themes/test/assets/a.css",
        "themes/test/static/.env",
        "public/stale.txt",
    ] {
        site.file(name, "canary");
    }
    let preview = Preview::of(&site, &["--drafts"]);
    let climbs = ["..", "%2e%2e", ".%2E", "%252e%252e", "%c0%ae%c0%ae", "..;", "....", "．．"];
    let joints = ["/", "%2f", "%5c", "\\", "//", "%00/"];
    let climbing = climbs
        .iter()
        .flat_map(|up| joints.map(|joint| format!("/assets/{up}{joint}{up}{joint}site.yml")));
    let plain = "/site.yml /content/pages/secret.yml /secret/ /assets/canary.txt /assets/ /theme/a.css /.env /stale.txt /public/stale.txt /_redirects /leak /also /go//other.example /__silverleaf/../site.yml /assets%2fused.txt";
    for path in climbing.chain(plain.split(' ').map(str::to_owned)) {
        let reply = preview.get(&path);
        assert!(
            [400, 404].contains(&reply.status) && !reply.text().contains("canary"),
            "{path}: {reply:?}"
        );
    }
    preview.shows("/assets/used.txt", 200, "used");
    site.home("");
    preview.shows("/assets/used.txt", 404, "");
}

#[cfg(unix)]
#[test]
fn a_link_out_of_the_site_is_not_followed() {
    let (site, outside) = (Site::new(), Site::empty());
    outside.file("a.txt", "canary");
    site.home("<a href='/assets/a.txt'></a>")
        .file("content/assets/a.txt", "own")
        .file("themes/test/static/b.txt", "own");
    let preview = Preview::of(&site, &[]);
    for (name, path) in
        [("content/assets/a.txt", "/assets/a.txt"), ("themes/test/static/b.txt", "/b.txt")]
    {
        preview.shows(path, 200, "own");
        std::os::unix::fs::symlink(outside.path("a.txt"), site.remove(name).path(name)).unwrap();
        assert!(!preview.get(path).text().contains("canary"));
        preview.shows(path, 404, "outside the site");
    }
}

#[test]
fn those_elsewhere_see_neither_withheld_pages_nor_lines_of_content() {
    let site = Site::new();
    site.home("")
        .page("canary.yml", "{title: S, status: private}")
        .page("templates.yml", "title: T")
        .page("templates/b.yml", "title: canary\nsort: x");
    let preview = Preview::of(&site, &[]);
    for path in ["/__silverleaf/", "/"] {
        assert!(preview.get(path).text().contains("canary"));
    }
    let from_elsewhere =
        |path: &str| preview.send("GET", path, &["X-Forwarded-For: 192.0.2.1"]).text();
    assert!(!from_elsewhere("/__silverleaf/").contains("canary.yml"));
    assert!(!from_elsewhere("/").contains("canary") && from_elsewhere("/").contains("b.yml:2"));
}

#[test]
fn a_page_that_was_meant_to_be_private_takes_its_children_with_it() {
    let site = Site::new();
    site.page("a.yml", "title: A\nprivate: true").page("a/b.yml", "title: B\ncontent: canary");
    let preview = Preview::of(&site, &["--drafts"]);
    assert_eq!([preview.get("/a/").status, preview.get("/a/b/").status], [500, 404]);
}

#[test]
fn a_schedule_that_cannot_be_read_publishes_nothing() {
    let site = Site::new();
    site.page("a.yml", "title: A\npublish_at: 03/04/2097").page("a/b.yml", "title: B");
    assert_eq!(Preview::of(&site, &[]).get("/a/b/").status, 404);
}

#[test]
fn what_has_a_misspelt_status_is_shown_by_no_route() {
    let site = Site::new();
    site.types("pages: {Page: {outputs: [html, json]}}")
        .page("a.yml", "title: A\nstaus: draft")
        .page("a/b.yml", "title: B")
        .page("c.yml", "title: C\nsort: x")
        .page("news.yml", "{title: News, type: Blog}")
        .page("news/p.yml", "title: canary\npublsh_at: 2999-01-01")
        .page("news/q.yml", "{title: Q, blocks: [{content: canary, staus: draft}]}");
    let preview = Preview::of(&site, &[]);
    let statuses = ["/a/", "/a/b/", "/c/index.json"].map(|path| preview.get(path).status);
    assert_eq!(statuses, [500, 404, 500]);
    let feed = preview.shows("/news/rss.xml", 200, "<title>Q").text();
    assert!(!feed.contains("canary"), "{feed}");
}
