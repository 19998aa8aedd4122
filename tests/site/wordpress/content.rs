//! A post's text, links and media.

use super::*;
use crate::stub::{Stub, reply};
use crate::support::assert_contains;

fn imported_text(site: &Site, stored: &str, others: &[Post]) -> String {
    site.file("export.xml", export(&[&[page(1, "/a/").content(stored)], others].concat()));
    import(site.file("content/assets/.keep", ""), &["--assets", "content/assets"]).succeeds();
    let page: serde_json::Value =
        serde_yaml::from_str(&site.read("site/content/pages/a.yml")).unwrap();
    page["content"].as_str().unwrap().replace(">\n", ">")
}

#[test]
fn stored_text_becomes_what_wordpress_showed() {
    for (stored, shown) in [
        ("One\ntwo\n\nThree", "<p>One<br>two</p><p>Three</p>"),
        ("One\r\n\r\n<h2>Two</h2>\r\nThree", "<p>One</p><h2>Two</h2><p>Three</p>"),
        ("<pre>a\n\nb</pre>", "<pre>a\n\nb</pre>"),
        ("<ul>\n<li>a</li>\n</ul>", "<ul><li>a</li></ul>"),
        ("<blockquote>a\n\nb</blockquote>", "<blockquote><p>a</p><p>b</p></blockquote>"),
        ("<!-- wp:paragraph {\"a\":1} -->\n<p>a\n\nb</p>\n<!-- /wp:paragraph -->", "<p>a\n\nb</p>"),
        ("a<!--more-->b", "<p>ab</p>"),
        (
            "row[first_name] [mean age=34] [platform]a[/platform]",
            "<p>row[first_name] [mean age=34] a</p>",
        ),
        ("[row size=2]a[/row] [sic] [[gallery]]", "<p>a [sic] &#91;gallery]</p>"),
        ("[code]<b>[/code]", "<pre><code>&lt;b&gt;</code></pre>"),
        ("[image id=1]x[sitetree_link,id=1]", "<p>&#91;image id=1]x&#91;sitetree_link,id=1]</p>"),
    ] {
        assert_eq!(imported_text(&Site::empty(), stored, &[]), shown);
    }
}

#[test]
fn a_reusable_block_is_put_in_its_place_even_if_it_holds_itself() {
    let used = "<!-- wp:block {\"ref\":2} /-->";
    let block = item(2, "wp_block", "/b/").content(&format!("<p>Shared</p>{used}"));
    assert!(imported_text(&Site::empty(), used, &[block]).starts_with("<p>Shared</p>"));
}

#[test]
fn captions_galleries_embeds_and_links_render() {
    let text = format!(
        "[caption align=\"alignleft\" width=\"30\"]<img src=\"{}\" alt=\"Reeds\"> At dawn[/caption]\n\n\
         [gallery ids=\"4,3\" columns=\"2\"]\n\nhttps://www.youtube.com/watch?v=abcdefghijk\n\n\
         <a class=\"own\" href=\"http://www.fen.example/2024/03/frost#ice\">a</a>\
         <a class=\"own\" href=\"/?p=2\">b</a><a class=\"own\" href=\"{}\">c</a>",
        upload("2024/a-30x20.png"),
        upload("guide.pdf"),
    );
    let site = with_export(&[
        page(1, "/a/").content(&text),
        post(2, "frost").meta("_thumbnail_id", "4").content("<p id=\"ice\">Ice</p>"),
        attachment(3, 0, "2024/a.png"),
        attachment(4, 0, "2024/b.png").with("excerpt:encoded", "Second"),
    ]);
    site.picture("2024/a.png", 60, 40)
        .picture("2024/b.png", 60, 40)
        .file("content/assets/guide.pdf", "%PDF");
    let site = built(site);
    assert_eq!(site.select("/a/", "figure.alignleft picture img", "width"), ["30"]);
    assert_eq!(
        site.select("/a/", ".gallery a", "href"),
        ["/assets/2024/b.png", "/assets/2024/a.png"]
    );
    assert_contains(&site.select("/a/", "iframe", "src")[0], &["abcdefghijk"]);
    assert_contains(&site.html("/a/"), &["<figcaption>At dawn", "<figcaption>Second"]);
    assert_eq!(
        site.select("/a/", ".own", "href"),
        ["/blog/frost/#ice", "/blog/frost/", "/assets/guide.pdf"]
    );
    assert_contains(
        &site.read("site/content/pages/blog/frost.yml"),
        &["featured_image: 2024/b.png"],
    );
    assert_eq!(redirect(&site, "/wp-content/uploads/*"), "/assets/:splat");
}

#[test]
fn only_the_originals_in_use_are_downloaded_and_only_when_asked() {
    let site = Site::empty();
    let picture = site.picture("a.png", 60, 40).files("content/assets")["a.png"].clone();
    let server = Stub::start(move |asked| match &*asked.target {
        "/wp-content/uploads/a.png" => {
            reply(200, "").map(|it| crate::client::Reply { body: picture.clone(), ..it })
        }
        _ => reply(404, ""),
    });
    let posts = [
        page(1, "/a/").content(&format!("<img src=\"{}\">", upload("a-30x20.png?w=30"))),
        attachment(2, 0, "a.png"),
        attachment(3, 0, "unused.png"),
    ];
    site.file("export.xml", export(&posts).replace(ADDRESS, &server.address));
    import(&site, &[]).succeeds().says(&["--download"]);
    assert!(server.take_log().is_empty());
    import(&site, &["--download", "--strict"]).succeeds();
    let asked: Vec<String> = server.take_log().into_iter().map(|(asked, _)| asked.target).collect();
    assert_eq!(asked, ["/wp-content/uploads/a.png"]);
    assert_eq!(site.files("site/content/assets"), site.files("content/assets"));

    let edited = site.picture("b.png", 9, 9).files("content/assets")["b.png"].clone();
    import(site.file("site/content/assets/a.png", edited), &["--download"]).succeeds();
    site.file("export.xml", export(&[page(1, "/a/")]));
    import(&site, &["--download"]).fails().says(&["a.png", "was edited since the last import"]);

    server.answer(|_| reply(503, ""));
    site.remove("site").file("export.xml", export(&posts).replace(ADDRESS, &server.address));
    import(&site, &["--download"]).fails().says(&["the server is busy"]);
}
