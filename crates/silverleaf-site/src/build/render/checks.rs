//! Notes and warnings about a rendered site as a whole.

use silverleaf_content::{Lookup, Site};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, counted};
use silverleaf_core::locale::code;
use silverleaf_image::Planner;

use crate::theme::Themes;

/// Notes a locale that has nothing at its root. `leader` is the site with the host's redirects.
pub(super) fn note_missing_home_page(site: &Site, leader: &Site, diagnostics: &Diagnostics) {
    let config = &site.config;
    let root = &config.current_locale().root;
    let has_home = site.pages.iter().any(|page| page.path == *root)
        || leader.redirects.iter().any(|redirect| redirect.from == *root);
    if has_home || diagnostics.has_errors() {
        return;
    }
    if config.locales.len() <= 1 && site.index.at_path(root) != Lookup::Unknown {
        return;
    }

    let suffix = if config.current == config.locales.default {
        String::new()
    } else {
        format!(".{}", config.locale)
    };
    let hint = format!(
        "the root page with the segment `home` is the home page: add content/pages/home{suffix}.yml"
    );
    diagnostics.push(Diagnostic::note(format!("the site has no page at {root}")).hint(hint));
}

/// Notes how many of a locale's pages fall back to another language.
pub(super) fn note_untranslated_pages(site: &Site, diagnostics: &Diagnostics) {
    let config = &site.config;
    let mut untranslated = site.pages.iter().filter(|page| {
        !code::is_same_language(&config.locales[page.text_locale].code, &config.locale)
    });
    let Some(first) = untranslated.next() else { return };

    let count = counted(untranslated.count() + 1, "page");
    diagnostics.push(Diagnostic::note(format!(
        "{} shows another language's text on {count}, such as {}",
        config.locale, first.path
    )));
}

/// Warns of each image that a `deny` rule keeps out while its converted copies are published.
pub(super) fn warn_of_denied_images(site: &Site, planner: &Planner, diagnostics: &Diagnostics) {
    let hosting = &site.config.hosting;
    if hosting.deny.is_empty() {
        return;
    }

    for variant in planner.planned() {
        let path = variant.asset().path();
        let Some(rule) = hosting.denial(&path) else { continue };
        diagnostics.push(
            Diagnostic::warning(format!("this keeps {path} out, but not its converted copies"))
                .at(&rule.span)
                .hint("take the picture off the pages that show it"),
        );
    }
}

/// Reports each `deny` rule that matches no file, published or not.
pub(super) fn report_unused_denials(site: &Site, themes: &Themes, diagnostics: &Diagnostics) {
    for rule in &site.config.hosting.deny {
        // A rule remembers whether it has ever matched. It has not yet seen the unused files.
        let assets = site.assets.files().map(|file| file.name().trim_start_matches("content/"));
        for file in assets.chain(themes.static_files.keys().map(String::as_str)) {
            _ = rule.covers(file);
        }
        diagnostics.extend(rule.unused_diagnostic());
    }
}
