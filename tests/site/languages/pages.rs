//! Which pages each locale has, and how they link to each other.

use super::trilingual;
use crate::support::{Site, assert_contains};

#[test]
fn a_page_exists_only_where_its_locale_or_a_fallback_has_it() {
    let site = trilingual("");
    site.page("local.yml", "{title: Local, children: [{title: Kid}]}")
        .page("impressum.yml", "{title: Impressum, locale: de, translations: {de_AT: false}}")
        .page("walk.md", "---\ntitle: Walk\ntranslations: {de_AT: {url_segment: jaenner}}\n---\n");
    let expected = "/ /about/ /at/ /at/jaenner/ /at/ueber-uns/ /de/ /de/impressum/ /de/ueber-uns/ \
                    /local/ /local/kid/ /walk/";
    assert_eq!(site.build().urls().join(" "), expected);
    assert_eq!([site.body("/about/"), site.body("/at/ueber-uns/")], ["Hello", "Hallo"]);
}

#[test]
fn what_is_not_translated_is_shared() {
    let site = trilingual("");
    site.types("pages: {Page: {fields: {places: Int, guide: Guide}}}\nrecords: {Guide: {fields: {title: Text}}}")
        .file("content/records/Guide.yml", "owl: {title: Owl, translations: {de: {title: Eule}}}")
        .template("Blocks/Block.html", "[{{ block.title }}]")
        .layout("{{ site.title }} {{ page.places }} {{ page.guide?.title or '' }} {{ area() }}")
        .page(
            "tour.yml",
            "title: Tour\nplaces: 8\nguide: owl\n\
             blocks: [{title: A, translations: {de: {title: Ä}}}, {title: B}, {title: C, locale: en}]\n\
             translations: {de: {}, de_AT: {places: 4, blocks: [{title: Own}]}}",
        )
        .build();
    assert_eq!(
        ["/tour/", "/de/tour/", "/at/tour/"].map(|page| site.body(page)),
        ["Test 8 Owl [A][B][C]", "Probe 8 Eule [Ä][B]", "Probe 4 Eule [Own]"]
    );
}

#[test]
fn a_record_keeps_a_field_named_aliases() {
    let site = trilingual("");
    site.types("records: {Bird: {fields: {aliases: Text}}}")
        .file(
            "content/records/Bird.yml",
            "a: {aliases: Ruru}\nb: {aliases: Kea, translations: {de: {}}}\n\
             c: {aliases: Owl, translations: {de: {aliases: Eule}}}",
        )
        .layout("{% for it in records(type='Bird') %}[{{ it.aliases }}]{% endfor %}")
        .build();
    assert_eq!(site.body("/at/"), "[Ruru][Kea][Eule]");
}

#[test]
fn a_translation_that_is_not_published_leaves_no_trace() {
    let site = trilingual("search: true\nbase_url: https://example.com/");
    site.file("site.yml", site.read("site.yml").replace("[test]", "[default]"))
        .page("about.de-AT.yml", "{title: Canary, url_segment: canary, status: draft}")
        .page("a.yml", "{title: A, translations: {de: {title: Canary, publish_at: 2999-01-01}}}")
        .page("b.yml", "{title: Canary, status: private, translations: {de: {status: published}}}")
        .build()
        .never_mentions("public", "canary");
    assert_contains(&site.html("/at/ueber-uns/"), &["Hallo"]);
    site.run(&["build", "--drafts"]).succeeds();
    assert_contains(&site.urls().join(" "), &["/at/canary/", "/de/a/"]);
    assert!(!site.urls().join(" ").contains("/b/"));
}

#[test]
fn menus_links_and_shortcodes_stay_in_the_locale() {
    let site = trilingual("base_url: /sub/");
    let links = "<a href='/about/#x' id=x></a><a href='[sitetree_link,id=about]'></a>\
                 <a href='/only/'></a><a href='/about/' hreflang=en></a>";
    site.layout("{% for p in menu() %}<link href='{{ p.link }}'>{% endfor %}{{ page.content }}")
        .page("only.yml", "title: Only")
        .page("z.yml", &format!("{{title: Z, content: \"{links}\", translations: {{de: true}}}}"))
        .run(&["build"])
        .succeeds();
    assert_eq!(
        site.select("/at/z/", "a", "href"),
        ["/sub/at/ueber-uns/#x", "/sub/at/ueber-uns/", "/sub/only/", "/sub/about/"]
    );
    assert_eq!(
        site.select("/de/z/", "link", "href"),
        ["/sub/de/ueber-uns/", "/sub/de/", "/sub/de/z/"]
    );
}

#[test]
fn links_in_markdown_stay_in_the_locale_whatever_else_it_holds() {
    let text = "[a](/about/?q=é&r#x) [b][r] [c](../about) [d](/only/) [e](https://example.org/about/) \
                [f](#x) `[g](/about/)` ![](https://example.org/a.png)\n\n[r]: /ABOUT/ 'It'\n\n# X {#x}\n";
    let site = trilingual("");
    site.page("only.yml", "title: Only");
    let links = ["", "<b></b>", "[sitetree_link,id=about]"].map(|more| {
        site.page(
            "z.md",
            &format!("---\ntitle: Z\ntranslations: {{de: true}}\n---\n{text}\n{more}"),
        );
        site.run(&["build"]).succeeds();
        site.select("/de/z/", "a", "href").join(" ")
    });
    let expected = "/de/ueber-uns/?q=%C3%A9&r#x /de/ueber-uns/ /de/ueber-uns/ /only/ \
                    https://example.org/about/ #x";
    assert_eq!(links, [expected; 3]);
}

#[test]
fn the_built_in_theme_has_languages_a_switcher_feeds_and_search() {
    let site = Site::empty();
    site.file("site.yml", "title: T\nbase_url: https://example.com/\nlocales: [en, ar]")
        .page("home.yml", "{title: Home, translations: {ar: {title: بيت}}}")
        .page("news.yml", "{title: News, type: Blog, translations: {ar: {url_segment: akhbar}}}")
        .page(
            "news/a.yml",
            "{title: Heron, publish_date: 2020-01-02, translations: {ar: {title: Balashun}}}",
        )
        .page("news/b.yml", "{title: Bittern, publish_date: 2020-01-03}")
        .page("lost.yml", "{title: Lost, type: ErrorPage, translations: {ar: {title: Mafqud}}}")
        .build();
    let page = "/ar/akhbar/a/";
    assert_eq!(["lang", "dir"].map(|it| site.select(page, "html", it).concat()), ["ar", "rtl"]);
    assert_eq!(site.select(page, "link[hreflang]", "hreflang"), ["en", "ar", "x-default"]);
    assert_eq!(site.select(page, ".languages a", "href"), ["/news/a/", page]);
    assert_eq!(site.select("/news/b/", ".languages a", "href"), ["/news/b/", "/ar/"]);
    assert!(site.select("/news/b/", "link[hreflang]", "href").is_empty());
    assert_contains(&site.html(page), &["يناير"]);
    assert!(!site.html(page).contains("Skip to content"));
    assert_contains(
        &site.read("public/sitemap.xml"),
        &["hreflang=\"ar\" href=\"https://example.com/ar/akhbar/a/\""],
    );
    assert_contains(&site.read("public/ar/akhbar/rss.xml"), &["Balashun"]);
    assert_contains(&site.read("public/ar/404.html"), &["Mafqud"]);
    assert_contains(&site.read("public/_redirects"), &["/ar/* /ar/404.html 404"]);
    site.never_mentions("public/ar", "bittern");
    site.never_mentions("public/ar/search-index", "heron");
    site.never_mentions("public/search-index", "balashun");
}

#[test]
fn an_image_is_encoded_once_for_all_locales() {
    let encoded = |site: &Site| {
        site.picture("a.png", 40, 30).layout("{{ picture(image='a.png', alt='') }}");
        site.report()["images"]["encoded"].as_u64().unwrap()
    };
    let alone = Site::new();
    alone.home("");
    let once = encoded(&alone);
    assert!(once > 0);
    assert_eq!(encoded(&trilingual("")), once);
}

#[test]
fn no_is_norwegian() {
    let site = Site::new();
    site.config("locales: [en, no]")
        .file("lang/no.yml", "no:\n  hello: Hei")
        .layout("{{ site.lang }} {{ t(key='hello', default='Hello') }}")
        .page("home.yml", "title: Home\ntranslations:\n  no: {title: Hjem}");
    assert_eq!(site.build().body("/no/"), "no Hei");
}

#[test]
fn mistakes_have_their_line() {
    for (locales, expected) in [
        ("{en: {}, de: {fallback: fr}, fr: {fallback: de}}", "circle: de → fr → de"),
        ("[de-AT, de_at]", "`de_AT` is listed twice"),
        ("[en, 'not one']", "is not a locale"),
        ("{en: {}, de_DE: {}, fr: {fallback: de}}", "did you mean `de_DE`?"),
        ("{en: {}, de: {prefix: ''}}", "both at /"),
        ("{en: {}, de: {prefx: d}}", "did you mean `prefix`?"),
        ("{en: {}, de: {base_url: /de/}}", "base URL with a host"),
    ] {
        Site::new().config(&format!("locales: {locales}")).fails_with(&[expected, "site.yml:3"]);
    }
    let site = trilingual("");
    site.page("a.yml", "title: A\ntranslations:\n  de: {sort: 2}")
        .fails_with(&["`sort` is the same in every locale", "a.yml:3"]);
    site.page("a.yml", "title: A\ntranslations:\n  de: {title: B}")
        .page("a.de.yml", "title: C")
        .fails_with(&["a second translation into de", "a.de.yml", "a.yml:3"]);
    site.page("a.yml", "title: A\ntranslations:\n  fr: {title: B}")
        .warns_with(&["`fr` is not one of the site's locales", "a.yml:3"]);
}
