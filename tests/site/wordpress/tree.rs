//! Where posts go, which old URLs keep working, and what stays out.

use super::*;
use crate::support::assert_contains;

#[test]
fn pages_keep_their_hierarchy_and_posts_form_a_blog() {
    let site = built(with_export(&[
        page(1, "/"),
        page(2, "/about/"),
        page(3, "/about/team/").with("wp:post_parent", "2"),
        post(4, "frost")
            .term("category", "weather")
            .term("post_tag", "ice")
            .meta("_wp_old_slug", "rime"),
        post(5, "thaw").with("excerpt:encoded", "It drips."),
        item(6, "walk", "/walks/loop/").term("terrain", "flat"),
    ]));
    for url in ["/", "/about/team/", "/blog/frost/", "/blog/tag/ice/", "/walks/", "/walks/loop/"] {
        assert!(site.urls().contains(&url.to_owned()), "{url}");
    }
    assert_contains(&site.html("/blog/"), &["Title 4", "It drips.", "The editors"]);
    assert_contains(&site.read("site/content/pages/walks/loop.yml"), &["type: Walk", "FLAT"]);
    for (from, to) in [
        ("/2024/03/frost/", "/blog/frost/"),
        ("/2024/03/rime/", "/blog/frost/"),
        ("/category/weather/", "/blog/category/weather/"),
        ("/2024/03/", "/blog/archive/2024/03/"),
    ] {
        assert_eq!(redirect(&site, from), to);
    }
}

#[test]
fn posts_in_one_folder_keep_their_permalinks() {
    let site = built(with_export(&[
        page(1, "/news/").content("All the news"),
        item(2, "post", "/news/frost/"),
    ]));
    assert_contains(&site.html("/news/"), &["All the news", "Title 2"]);
    assert_contains(&site.html("/news/frost/"), &["Title 2"]);
}

#[test]
fn plain_permalinks_become_redirects_by_query() {
    let site = built(with_export(&[
        item(7, "post", "/?p=7").with("wp:post_name", "frost"),
        item(8, "page", "/?page_id=8").with("wp:post_name", "about"),
    ]));
    assert_contains(
        &site.read("public/_redirects"),
        &["p=7", "/blog/frost/", "page_id=8", "/about/"],
    );
}

#[test]
fn what_a_visitor_cannot_see_stays_out() {
    let hidden =
        |post: Post| post.with("title", "Canary").content("Canary").term("post_tag", "canary");
    let comment = "<wp:comment><wp:comment_author_email>reader@fen.example</wp:comment_author_email>\
                   <wp:comment_author_IP>192.0.2.7</wp:comment_author_IP><wp:comment_content>Canary\
                   </wp:comment_content></wp:comment>";
    let site = with_export(&[
        post(1, "open").raw(comment).meta("api_key", "Canary").content(&format!(
            "<a href=\"{ADDRESS}/?p=2\">soon</a> [members_only]Canary[/members_only] \
             [contact-form to='editor@fen.example'][/contact-form] [gallery id=\"3\"]"
        )),
        post(12, "more").content("Open [restrict]Canary<!--more-->[restrict]a[/restrict]Canary[/restrict]"),
        post(15, "key").content("<pre>[members]Canary[/members]</pre>"),
        post(16, "twice").with("wp:status", "future").content("Canary"),
        post(16, "twice").with("wp:status", "private").content("Canary"),
        post(13, "form").content("[contact-form to=\"editor@fen.example\" subject=\"[Fen] Hello\"]"),
        post(14, "blocks").content(
            "<!-- wp:group {\"metadata\":{\"blockVisibility\":false}} --><!-- wp:group -->a<!-- /wp:group -->\
             Canary<!-- /wp:group --><!-- wp:pmpro/membership -->Canary<!-- /wp:pmpro/membership -->\
             <p>Free</p><!-- wp:jetpack/paywall /-->Canary",
        ),
        hidden(post(2, "canary-draft").with("wp:status", "draft")),
        hidden(post(3, "canary-private").with("wp:status", "private")),
        hidden(post(4, "canary-locked").with("wp:post_password", "canary")),
        hidden(post(5, "canary-bin").with("wp:status", "trash")),
        hidden(item(6, "shop_order", "/shop_order/canary/")),
        hidden(item(7, "notes", "/?post_type=notes&p=7")),
        attachment(8, 3, "canary.png"),
        hidden(page(9, "/board/").with("wp:status", "private")),
        page(10, "/board/join/").with("wp:post_parent", "9"),
        hidden(item(11, "nav_menu_item", "/11/"))
            .term("nav_menu", "main")
            .meta("_menu_item_type", "post_type")
            .meta("_menu_item_object_id", "9"),
    ]);
    let run = import(site.picture("canary.png", 8, 8), &["--assets", "content/assets"]).succeeds();
    build(&site);
    for word in ["canary", "@fen.example", "192.0.2.7", "login7"] {
        assert!(!format!("{}{}", run.stdout, run.stderr).to_lowercase().contains(word));
        site.never_mentions("site", word);
        site.never_mentions("public", word);
    }
    assert_contains(&site.html("/board/join/"), &["Title 10"]);
    assert_contains(&site.html("/blog/blocks/"), &["<p>Free"]);
    assert!(!site.path("public/board/index.html").exists());
}

#[test]
fn a_future_post_waits_for_its_time() {
    let future = post(2, "embargo")
        .with("wp:status", "future")
        .with("wp:post_date", "2099-01-01 13:00:00")
        .with("wp:post_date_gmt", "2099-01-01 00:00:00")
        .term("category", "embargo");
    let entry = item(3, "nav_menu_item", "/x/")
        .with("title", "")
        .term("nav_menu", "main")
        .meta("_menu_item_type", "post_type")
        .meta("_menu_item_object_id", "2");
    let site = built(with_export(&[post(1, "now"), future, entry]));
    assert_contains(&site.read("site/content/records/MenuItem.yml"), &["publish_at: 2099"]);
    site.never_mentions("public", "embargo");
    site.run(&["build", "--root", "site", "--out", "public", "--at", "2099-01-01T00:00:01Z"])
        .succeeds();
    assert_contains(&site.html("/blog/embargo/"), &["Title 2"]);
}

#[test]
fn the_main_menu_becomes_the_site_s() {
    let entry = |id: u32, title: &str, kind: &str| {
        let entry = item(id, "nav_menu_item", "/x/").with("title", title).term("nav_menu", "main");
        entry.with("wp:menu_order", &id.to_string()).meta("_menu_item_type", kind)
    };
    let site = built(with_export(&[
        page(1, "/"),
        page(2, "/about/"),
        page(3, "/visit/"),
        entry(4, "Come", "post_type").meta("_menu_item_object_id", "3"),
        entry(5, "Shop", "custom").meta("_menu_item_url", "https://shop.example/"),
        entry(6, "", "post_type").meta("_menu_item_object_id", "1"),
    ]));
    assert_eq!(site.select("/", "header nav a", "href"), ["/visit/", "https://shop.example/", "/"]);
    assert_contains(&site.read("site/content/records/MenuItem.yml"), &["Come", "Shop", "Title 1"]);
}

#[test]
fn importing_again_is_repeatable_and_keeps_edits() {
    let site = built(with_export(&[post(1, "frost").term("post_tag", "ice"), page(2, "/about/")]));
    site.file("site/content/pages/about.yml", "title: Mine");
    let before = site.files("site");
    import(&site, &[]).succeeds();
    assert_eq!(site.files("site"), before);
    site.file("export.xml", export(&[page(2, "/about/").content("New")]));
    import(&site, &[]).fails().says(&["about.yml"]);
    assert_eq!(site.files("site"), before);
}
