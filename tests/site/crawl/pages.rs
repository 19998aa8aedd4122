//! What becomes of pages, their URLs and their files.

use super::*;
use crate::support::assert_contains;

#[test]
fn the_tree_comes_from_clean_urls_and_the_old_ones_redirect() {
    let old = [
        "/about/index.php",
        "/about/team.html",
        "/news/Pages/default.aspx",
        "/news/Pages/frost.aspx",
        "/index.php/visit",
        "/index.php?id=7",
    ];
    let mut replies = old.map(|url| (url, html("Eels", &format!("<p>At {url}</p>")))).to_vec();
    replies.push(("/", html("Home", &links(&[&old[..], &["/team?utm_source=x#top"]].concat()))));
    replies.push(("/team", moved("/about/team.html")));
    let site = Site::empty();
    import(&site, &serve(&replies).address, &["--strict"]).succeeds();
    build(&site);
    let new = ["/about/", "/about/team/", "/news/", "/news/frost/", "/visit/", "/eels/"];
    assert_eq!(site.select("/", ".own", "href"), [&new[..], &["/about/team/#top"]].concat());
    let rules = site.read("public/_redirects");
    for (old, new) in old.iter().zip(new) {
        assert_contains(&site.html(new), &[&format!("At {old}")]);
        assert!(
            rules
                .lines()
                .any(|rule| rule.starts_with(&old.replace('?', " ")) && rule.contains(new)),
            "{old} {rules}"
        );
    }
    site.never_mentions("site", "Around");
    assert_contains(&site.read("site/site.yml"), &["title: Fen"]);
}

#[test]
fn files_are_brought_in_and_dead_links_reported() {
    let site = Site::empty();
    let picture = site.picture("a.png", 60, 40).files("content/assets")["a.png"].clone();
    let main = links(&["docs/guide.pdf", "get.php?file=2", "/gone", "https://other.example/"])
        + "<img alt=\"\" src=\"/blank.gif\" data-src=\"/img/a.png?v=2\" onload=\"track()\"><script>track()</script>";
    let server = serve(&[
        ("/", html("Home", &main)),
        ("/img/a.png?v=2", typed("image/png", picture)),
        ("/docs/guide.pdf", typed("application/pdf", "%PDF 1")),
        (
            "/get.php?file=2",
            with_header(
                typed("application/pdf", "%PDF 2"),
                "content-disposition",
                "attachment; filename=\"map.pdf\"",
            ),
        ),
    ]);
    let report = import(&site, &server.address, &["--message-format", "json"]).succeeds().json();
    assert_eq!(report["broken_links"].as_array().unwrap().len(), 1);
    assert_contains(&report["broken_links"].to_string(), &["/gone"]);
    build(&site);
    assert_eq!(
        site.select("/", ".own", "href"),
        ["/assets/docs/guide.pdf", "/assets/map.pdf", "/gone", "https://other.example/"]
    );
    assert_eq!(site.select("/", "main picture img", "width"), ["60"]);
    site.never_mentions("site", "track()");
}

#[test]
fn legacy_encodings_come_out_right() {
    let russian = "Здесь гнездятся цапли, а весной прилетают утки и гуси.";
    for (text, encoding, header, meta) in [
        ("“Crème” brûlée", "windows-1252", "; charset=iso-8859-1", ""),
        ("湿地へようこそ", "shift_jis", "", "<meta charset=Shift_JIS>"),
        (
            "Łódź",
            "iso-8859-2",
            "; charset=utf-8",
            "<meta http-equiv=Content-Type content='text/html; charset=iso-8859-2'>",
        ),
        (russian, "windows-1251", "", ""),
        (russian, "windows-1251", "; charset=iso-8859-1", ""),
        ("Ngā kaitiaki", "utf-8", "; charset=iso-8859-1", ""),
    ] {
        let page = format!("{meta}{}", document("Home", text));
        let bytes = encoding_rs::Encoding::for_label(encoding.as_bytes()).unwrap().encode(&page).0;
        let site = Site::empty();
        import(&site, &serve(&[("/", typed(&format!("text/html{header}"), bytes))]).address, &[])
            .succeeds();
        assert_contains(&site.read("site/content/pages/home.yml"), &[text]);
    }
}

#[test]
fn a_saved_folder_gives_all_its_pages_and_nothing_from_outside() {
    let site = Site::empty();
    site.file(
        "saved/index.html",
        document(
            "Home",
            &links(&[
                "a/b.html",
                "../secret.txt",
                "%2e%2e/secret.txt",
                ".env",
                "config.php",
                "late.php",
                "a.php.bak",
                "a.cgi",
                "a.aspx.cs",
            ]),
        ),
    )
    .file("saved/a/b.html", document("B", &links(&["../index.html", "guide.pdf"])))
    .file("saved/a/guide.pdf", "%PDF")
    .file("saved/unlinked/index.htm", document("Unlinked", "Text"))
    .file("saved/config.php", "<?php $key = 'Canary'; ?><html>")
    .file("saved/late.php", format!("<html>{}<?= $a->canary ?>", " ".repeat(5000)))
    .file("saved/a.php.bak", "<?php $key = 'Canary';")
    .file("saved/a.cgi", "#!/usr/bin/perl\n$key = 'Canary';")
    .file("saved/a.aspx.cs", "var key = \"Canary\";")
    .file("saved/e.php.html", document("E", "Text<script type=text/template><%= name %></script>"))
    .file("saved/.env", "Canary")
    .file("secret.txt", "Canary");
    import(&site, "saved", &[]).succeeds();
    build(&site);
    assert_eq!(page_files(&site), ["a.yml", "a/b.yml", "e.yml", "home.yml", "unlinked.yml"]);
    assert_eq!(site.select("/a/b/", ".own", "href"), ["/", "/assets/a/guide.pdf"]);
    site.never_mentions("site", "canary");
}

#[test]
fn no_page_s_own_text_is_lost() {
    let pages = [
        ("/a", "<form><input name=__VIEWSTATE><p>Own text</p></form>"),
        ("/b", "<main><div class=has-breadcrumbs><h1>B</h1>Own text</div></main>"),
        ("/c", "<p>Own text, at length</p><article>Teaser</article>"),
        ("/d", "<main><ul><li>Own text</ul><h1>D</h1></main>"),
        ("/home/", "<h1>Houses</h1>Own text"),
        ("/news.php?news_id=1", "<h1>Frost</h1>Own text"),
        ("/product?id=2", "<h1>Boots</h1>Own text"),
    ];
    let mut replies = pages.map(|(url, body)| (url, typed("text/html", body))).to_vec();
    replies.push(("/", html("Home", &links(&pages.map(|(url, _)| url)))));
    let site = Site::empty();
    import(&site, &serve(&replies).address, &[]).succeeds();
    build(&site);
    let new = site.select("/", ".own", "href");
    assert_eq!(new.len(), pages.len());
    new.iter().for_each(|link| assert_contains(&site.html(link), &["Own text"]));
}

#[test]
fn queries_in_the_names_of_saved_files_are_queries() {
    let site = Site::empty();
    site.file(
        "saved/index.html",
        document("Home", &links(&["index.php%3Fid=7.html", "a.php.html", "g.pdf%3Fv=2"])),
    )
    .file("saved/index.php?id=7.html", document("Eels", "Text"))
    .file("saved/a.php.html", document("A", "Text"))
    .file("saved/g.pdf?v=2", "%PDF");
    import(&site, "saved", &[]).succeeds();
    build(&site);
    assert_eq!(site.select("/", ".own", "href"), ["/eels/", "/a/", "/assets/g.pdf"]);
    assert_eq!(page_files(&site).len(), 3);
}
