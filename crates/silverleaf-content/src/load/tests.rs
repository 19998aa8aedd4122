//! Table tests of publication and translation, on small sites that are only in memory.

use std::sync::Arc;

use silverleaf_core::diagnostic::Diagnostics;
use silverleaf_core::source::walk::ListedFile;

use super::files::data_files::{self, DataFiles};
use super::files::{nesting, page_files};
use super::tree::{LoadContext, Tree};
use crate::config::Config;
use crate::model::{Assets, Site};
use crate::status::PublishOptions;
use crate::testing::{file, messages, node};
use crate::types::Types;

const NOW: &str = "2030-06-01T00:00:00Z";
const LOCALES: &str =
    "title: T\nlocales: {en: {}, de: {}, de_CH: {fallback: de}, fr: {fallback: en}}";

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Build,
    Preview,
}

/// Loads a site whose one file has the list of `pages`. Gives it with the messages.
fn load(settings: &str, locale: &str, pages: &str, mode: Mode) -> (Arc<Site>, Vec<String>) {
    let diagnostics = &Diagnostics::default();
    let config = Config::read(&node(settings), diagnostics);
    let locale = config.locales.find(locale).unwrap();

    let listed = ListedFile {
        relative: "pages.yml".to_owned(),
        file: file("pages.yml", &format!("[{pages}]")),
    };
    let parsed = page_files::parse(&listed, diagnostics);
    let roots = nesting::nest([(&listed, &parsed)].into_iter(), &config.locales, diagnostics);

    let context = LoadContext {
        config: config.into(),
        types: Types::built_in(diagnostics).into(),
        assets: Assets(Default::default()).into(),
        publish_options: PublishOptions { drafts: mode == Mode::Preview, at: NOW.parse().unwrap() },
    };
    let no_files = DataFiles::new("none", data_files::parse);
    let tree = Tree::new(context.in_locale(locale), &roots, &no_files, &no_files);
    diagnostics.extend(tree.diagnostics().cloned());
    (tree.site, messages(diagnostics))
}

fn load_plain(pages: &str, mode: Mode) -> (Arc<Site>, Vec<String>) {
    load("title: T", "en", pages, mode)
}

/// The titles of the built pages, joined.
fn titles(pages: &str, mode: Mode) -> String {
    load_plain(pages, mode).0.pages.iter().map(|page| page.title()).collect()
}

#[test]
fn status_and_schedule_decide_what_is_built() {
    // The keys, and whether a build and a preview have the item.
    let cases = [
        ("sort: 1", true, true),
        ("status: published", true, true),
        ("status: draft", false, true),
        ("status: pending", false, true),
        ("status: rejected", false, true),
        ("status: private", false, false),
        ("publish_at: 2030-05-31", true, true),
        ("publish_at: 2030-06-01", true, true),
        ("publish_at: 2030-06-02", false, true),
        ("expire_at: 2030-06-01", false, true),
        ("expire_at: 2030-06-02", true, true),
        ("status: published, publish_at: 2030-06-02", false, true),
        ("status: private, publish_at: 2030-05-31", false, false),
        ("draft: false", true, true),
    ];
    for (keys, in_build, in_preview) in cases {
        for (mode, expected) in [(Mode::Build, in_build), (Mode::Preview, in_preview)] {
            let page = format!("{{title: A, {keys}}}");
            assert_eq!(titles(&page, mode) == "A", expected, "a page with {keys}");

            let (site, _) = load_plain(&format!("{{title: A, blocks: [{page}]}}"), mode);
            assert_eq!(site.pages[0].areas.at(0).len() == 1, expected, "a block with {keys}");
        }
    }
}

#[test]
fn a_mistake_in_hiding_a_page_is_reported_and_hides_it_even_in_a_preview() {
    let cases = [
        "status: hidden",
        "staus: draft",
        "publish_at: soon",
        "expire_at: 2030-13-01",
        "draft: true",
        "published: false",
        "private: true",
        "visibility: Private",
        "CanViewType: LoggedInUsers",
    ];
    for keys in cases {
        let (site, messages) = load_plain(&format!("{{title: A, {keys}}}"), Mode::Preview);
        assert!(site.pages.is_empty(), "{keys}");
        assert_eq!(messages.len(), 1, "{keys}: {messages:?}");
    }
}

#[test]
fn descendants_inherit_what_hides_a_page() {
    // The keys of A and of its child B, and which of A, B and B's child C are built.
    let cases = [
        ("sort: 1", "sort: 1", "ABC"),
        ("sort: 1", "status: draft", "A"),
        ("status: draft", "status: published", ""),
        ("status: private", "sort: 1", ""),
        ("status: private", "status: published", "BC"),
        ("publish_at: 2031-01-01", "status: published", ""),
        ("status: private, expire_at: 2030-01-01", "status: published", ""),
    ];
    for (parent, child, expected) in cases {
        let pages = format!(
            "{{title: A, {parent}, children: [{{title: B, {child}, children: [{{title: C}}]}}]}}"
        );
        assert_eq!(titles(&pages, Mode::Build), expected, "{pages}");
    }
}

#[test]
fn what_would_reveal_a_hidden_page_is_left_out() {
    let cases = [
        ("{title: B, type: VirtualPage, copy_content_from: /a/}", ""),
        ("{title: B, type: RedirectorPage, link_to: /a/, children: [{title: C}]}", "C"),
        ("{title: B, type: RedirectorPage, external_url: /a/}", ""),
        (
            "{title: B, type: RedirectorPage, link_to: /c/}, {title: C, type: RedirectorPage, link_to: /a/}",
            "",
        ),
        ("{title: B, type: Blog, children: [{title: C, publish_date: 2031-01-01}]}", "B"),
    ];
    for (others, expected) in cases {
        let pages = format!("{{title: A, status: draft}}, {others}");
        assert_eq!(titles(&pages, Mode::Build), expected, "{others}");
    }
}

#[test]
fn the_next_change_is_the_first_that_visitors_would_see() {
    let cases = [
        ("publish_at: 2029-01-01", None),
        ("publish_at: 2031-01-01, expire_at: 2032-01-01", Some(2031)),
        ("publish_at: 2029-01-01, expire_at: 2032-01-01", Some(2032)),
        ("publish_at: 2032-01-01, expire_at: 2031-01-01", None),
        ("status: draft, publish_at: 2031-01-01", None),
        ("status: private, publish_at: 2031-01-01", None),
        ("status: draft, children: [{title: B, publish_at: 2031-01-01}]", None),
        (
            "status: private, publish_at: 2031-01-01, children: [{title: B, status: published}]",
            Some(2031),
        ),
        ("blocks: [{title: B, expire_at: 2031-01-01}]", Some(2031)),
    ];
    for (keys, year) in cases {
        let (site, _) = load_plain(&format!("{{title: A, {keys}}}"), Mode::Build);
        let expected = year.map(|year| format!("{year}-01-01T00:00:00Z"));
        assert_eq!(site.next_change.map(|time| time.to_string()), expected, "{keys}");
    }
}

#[test]
fn translations_are_laid_over_the_page_along_the_fallbacks() {
    // The translations, the locale, and the page there as `path title menu_title content`.
    let cases = [
        ("de: {title: D}", "en", "/a/ A M text"),
        ("de: {title: D}", "de", "/de/a/ D D text"),
        ("de: {content: Text}", "de", "/de/a/ A M Text"),
        ("de: {url_segment: d}", "de", "/de/d/ A M text"),
        ("de: true", "de", "/de/a/ A M text"),
        ("de: {title: D}", "de_CH", "/de-ch/a/ D D text"),
        ("de: {title: D, content: Text}, de_CH: {title: S}", "de_CH", "/de-ch/a/ S S Text"),
        ("de: {title: D}, de_CH: {title: S, status: draft}", "de_CH", "/de-ch/a/ D D text"),
        ("de: {title: D}, de_CH: false", "de_CH", ""),
        ("de: {title: D, publish_at: 2031-01-01}", "de", ""),
        ("fr: {title: F}", "de", ""),
        ("de: {title: D}", "fr", "/fr/a/ A M text"),
    ];
    for (translations, locale, expected) in cases {
        let page =
            format!("{{title: A, menu_title: M, content: text, translations: {{{translations}}}}}");
        let (site, messages) = load(LOCALES, locale, &page, Mode::Build);

        let summary = site.pages.first().map(|page| {
            let fields = ["title", "menu_title", "content"].map(|name| page.fields.text(name));
            format!("{} {}", page.path, fields.join(" "))
        });
        assert_eq!(summary.unwrap_or_default(), expected, "{translations} in {locale}");
        assert!(messages.is_empty(), "{translations}: {messages:?}");
    }
}

#[test]
fn a_translation_cannot_publish_or_change_what_is_shared() {
    let cases = [
        ("status: draft, translations: {de: {status: published}}", 0, None),
        ("type: Blog, translations: {de: {type: Blog}}", 1, None),
        ("translations: {de: {type: Blog}}", 1, Some("`type` is the same in every locale")),
        ("sort: 1, translations: {de: {sort: 2}}", 1, Some("`sort` is the same in every locale")),
        ("translations: {it: {title: I}}", 0, Some("`it` is not one of the site's locales")),
    ];
    for (keys, page_count, message) in cases {
        let (site, messages) = load(LOCALES, "de", &format!("{{title: A, {keys}}}"), Mode::Build);
        assert_eq!(site.pages.len(), page_count, "{keys}");
        assert_eq!(messages, message.as_slice(), "{keys}");
    }
}

#[test]
fn an_alias_redirects_only_in_the_locale_that_names_it() {
    let page = "{title: A, aliases: /old/, translations: {de: {aliases: /alt/}}}";
    for (locale, expected) in [("en", "/old/"), ("de", "/alt/"), ("de_CH", ""), ("fr", "")] {
        let (site, _) = load(LOCALES, locale, page, Mode::Build);
        let sources: String = site.redirects.iter().map(|redirect| &*redirect.from).collect();
        assert_eq!(sources, expected, "{locale}");
    }
}
