//! Where each locale is: under a prefix or on a host of its own, built and previewed.

use super::trilingual;
use crate::serve::Preview;
use crate::support::{Site, assert_contains};

fn on_two_hosts() -> Site {
    let site = trilingual("");
    site.config(
        "base_url: https://example.com/\nlocales: {en: {}, de: {base_url: 'https://example.de/'}}",
    )
    .layout("{% for it in locales() %}<a href='{{ it.link }}'></a>{% endfor %}{{ page.content }}");
    site
}

#[test]
fn a_locale_with_its_own_base_url_gets_a_folder_of_its_own() {
    let site = on_two_hosts();
    assert_eq!(
        site.build().urls(),
        ["/example.com/", "/example.com/about/", "/example.de/", "/example.de/ueber-uns/"]
    );
    assert_eq!(
        site.select("/example.de/ueber-uns/", "a", "href"),
        ["https://example.com/about/", "/ueber-uns/"]
    );
    assert!(!site.read("public/example.de/sitemap.xml").contains("<loc>https://example.com"));

    site.config("locales: [en, de]");
    assert_eq!(site.build().urls(), ["/", "/about/", "/de/", "/de/ueber-uns/"]);
    assert!(!site.path("public/example.de").exists());
}

#[test]
fn the_root_leads_to_a_default_locale_that_has_a_prefix() {
    let site = trilingual("");
    site.config("locales: {en: {prefix: en}, de: {}}")
        .page("lost.yml", "{title: Lost, type: ErrorPage}")
        .build();
    assert_contains(&site.read("public/_redirects"), &["/ /en/ 302"]);
    assert_eq!(site.read("public/404.html"), site.read("public/en/404.html"));
}

#[test]
fn the_preview_has_every_locale_and_follows_edits_to_translations() {
    let site = on_two_hosts();
    site.page("lost.yml", "{title: Lost, type: ErrorPage, translations: {de: {title: Weg}}}");
    let preview = Preview::of(&site, &[]);
    preview.shows("/de/ueber-uns/", 200, "Hallo");
    preview.shows("/de/about/", 404, "Weg");
    preview.shows("/ueber-uns/", 404, "Lost");
    site.page("about.de.yml", "{title: Wir, url_segment: wir, content: Servus}");
    preview.shows("/de/wir/", 200, "Servus");
    preview.shows("/about/", 200, "/de/wir/");
    site.layout("{{ t(key='a', default='One') }}").file("lang/de.yml", "a: Eins");
    preview.shows("/de/", 200, "Eins");
    site.file("lang/de.yml", "a: Zwei");
    preview.shows("/de/", 200, "Zwei");
}

#[test]
fn only_its_own_former_hosts_are_cleared_even_without_the_cache() {
    let site = on_two_hosts();
    site.config("base_url: http://intranet/\nlocales: {en: {}, de: {base_url: 'http://de.test/'}}");
    site.build().remove(".silverleaf").config("locales: [en, de]");
    site.run(&["build", "--out", "public/v1.2", "--cache-dir", "other"]).succeeds();
    let folders: Vec<_> =
        site.build().urls().into_iter().filter(|it| it.ends_with("/about/")).collect();
    assert_eq!(folders, ["/about/", "/v1.2/about/"]);
    assert!(!site.path("public/.silverleaf-hosts").exists());
}
