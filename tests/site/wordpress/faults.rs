//! Exports that are damaged, odd, or saved another way.

use std::io::Write;

use super::*;
use crate::stub::{Stub, reply};
use crate::support::assert_contains;

#[test]
fn a_control_character_is_dropped_with_its_line() {
    let site = with_export(&[post(1, "a").content("One\nTw\u{1}o"), post(2, "b")]);
    import(&site, &[]).succeeds().says(&["control character", "export.xml:5"]);
    build(&site);
    assert_contains(&site.html("/blog/a/"), &["Two"]);
    assert_contains(&site.html("/blog/b/"), &["Title 2"]);
}

#[test]
fn feeds_stay_well_formed() {
    let site =
        with_export(&[post(1, "a").with("title", "Ta\u{b}b").content("a\u{b}b &#11; &#x1;")]);
    import(&site, &[]).succeeds();
    build(&site);
    for file in ["blog/rss.xml", "blog/atom.xml", "sitemap.xml"] {
        roxmltree::Document::parse(&site.read(&format!("public/{file}"))).unwrap();
    }
}

#[test]
fn a_slug_that_is_cut_in_a_character_is_repaired() {
    let site = with_export(&[post(1, "%e6%b9%bf%e5%9c"), page(2, "/ab%e/"), page(3, "/%ff/")]);
    import(&site, &[]).succeeds().says(&["slug", "Title 1", "Title 2", "Title 3"]);
    build(&site);
    for (url, title) in [("/blog/湿/", "Title 1"), ("/ab/", "Title 2"), ("/title-3/", "Title 3")] {
        assert_contains(&site.html(url), &[title]);
    }
}

#[test]
fn a_query_is_no_part_of_a_file_s_name() {
    let images = ["image-1.png?w=1024", "image-1-30x20.png?w=30&amp;h=20"]
        .map(|name| format!("<img alt=\"\" src=\"{}\">", upload(name)));
    let site = with_export(&[page(1, "/a/").content(&images.concat())]);
    site.picture("image-1.png", 60, 40);
    let site = built(site);
    assert_eq!(site.files("site/content/assets").into_keys().collect::<Vec<_>>(), ["image-1.png"]);
    assert_eq!(site.select("/a/", "picture img", "src").len(), 2);
}

#[test]
fn an_empty_page_is_built() {
    let site =
        built(with_export(&[page(1, "/a/").content(""), page(2, "/b/").raw("<content:encoded/>")]));
    assert_contains(&(site.html("/a/") + &site.html("/b/")), &["Title 1", "Title 2"]);
}

#[test]
fn a_broken_section_is_a_warning_and_never_swallows_the_next_post() {
    for broken in ["<![CDATA[One ]]> two]]>", "<![CDATA[One two"] {
        let site = with_export(&[
            page(1, "/a/").raw(&format!("<content:encoded>{broken}</content:encoded>")),
            page(2, "/b/").with("wp:status", "private").content("Canary"),
            page(3, "/c/"),
        ]);
        import(&site, &[]).succeeds().says(&["CDATA", "export.xml:4"]);
        build(&site);
        assert_contains(&(site.html("/a/") + &site.html("/c/")), &["One", "two", "Title 3"]);
        site.never_mentions("site", "canary");
    }
}

#[test]
fn an_export_that_is_cut_off_anywhere_leaves_the_folder_as_it_was() {
    let site = built(with_export(&[page(1, "/a/")]));
    let (before, whole) =
        (site.files("site"), export(&[page(2, "/b/").content("Text"), page(3, "/c/")]));
    let ends = (100..whole.find("</channel>").unwrap()).step_by(61);
    for end in ends.chain(whole.find("</channel>")) {
        import(site.file("export.xml", &whole[..end]), &[])
            .fails()
            .says(&["cut off", "export.xml:"]);
        assert_eq!(site.files("site"), before);
    }
    import(site.file("export.xml", "<rss><channel></channel></rss>"), &[])
        .fails()
        .says(&["a feed"]);
}

#[test]
fn entities_are_neither_fetched_nor_expanded() {
    let (site, server) = (Site::empty(), Stub::start(|_| reply(200, "Canary")));
    let doctype = format!(
        "<!DOCTYPE rss SYSTEM \"{0}/a\" [<!ENTITY web SYSTEM \"{0}/b\"><!ENTITY file SYSTEM \"file://{1}\">]><rss ",
        server.address,
        site.file("secret", "Canary").path("secret").display(),
    );
    let posts = [page(1, "/a/").raw("<content:encoded>&web; &file;</content:encoded>")];
    import(site.file("export.xml", export(&posts).replace("<rss ", &doctype)), &[]).succeeds();
    site.never_mentions("site", "canary");
    assert!(server.take_log().is_empty());
}

#[test]
fn any_way_of_saving_gives_the_same_site() {
    let text = export(&[page(1, "/cafe/").with("title", "Café").content("“Crème”\n\nbrûlée")]);
    let legacy = |text: &str| encoding_rs::WINDOWS_1252.encode(text).0.into_owned();
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(text.as_bytes()).unwrap();
    let imported = |bytes: &[u8]| {
        let site = Site::empty();
        import(site.file("export.xml", bytes), &["--strict"]).succeeds();
        site.files("site")
    };
    for bytes in [
        format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        format!("<br /><b>Warning</b>: out of date\n{text}").into_bytes(),
        legacy(&text),
        legacy(&text.replace("UTF-8", "ISO-8859-1")),
        gzip.finish().unwrap(),
    ] {
        assert_eq!(imported(&bytes), imported(text.as_bytes()));
    }
}

#[test]
fn parts_of_two_sites_are_not_mixed() {
    let site = with_export(&[post(1, "a")]);
    site.file("other.xml", export(&[post(1, "b")]).replace(ADDRESS, "https://other.example"));
    import(&site, &["other.xml"]).fails().says(&["other.xml:3", "another site"]);
}

#[test]
fn a_type_named_like_a_built_in_one_is_an_ordinary_page() {
    let site = built(with_export(&[
        item(1, "error_page", "/slips/a/"),
        item(2, "redirector_page", "/ways/b/"),
    ]));
    assert_contains(&(site.html("/slips/a/") + &site.html("/ways/b/")), &["Title 1", "Title 2"]);
}
