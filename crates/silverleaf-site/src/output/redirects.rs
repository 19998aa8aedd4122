//! Redirects as a host reads them: a `_redirects` file, and refresh pages for hosts that ignore it.

use std::fmt::Write;

use html_escape::encode_double_quoted_attribute;
use silverleaf_content::{Redirect, Site};
use silverleaf_core::diagnostic::Diagnostics;
use silverleaf_core::source::walk;
use silverleaf_core::url::BaseUrl;

use crate::theme::Themes;

pub const FILE_NAME: &str = "_redirects";

/// Our rules, and then those of a theme's own `static/_redirects`.
pub fn file(site: &Site, themes: &Themes, diagnostics: &Diagnostics) -> String {
    let own = themes.static_files.get(FILE_NAME).and_then(|file| diagnostics.keep(file.text()));
    rules(&site.redirects, &site.config.base_url) + &own.unwrap_or_default()
}

/// The first rule that matches wins, so the more a rule asks for, the earlier it comes.
pub(super) fn in_order(redirects: &[Redirect]) -> Vec<&Redirect> {
    let mut ordered: Vec<&Redirect> = redirects.iter().collect();
    ordered.sort_by_key(|redirect| {
        (
            redirect.from.ends_with('*').then_some(std::cmp::Reverse(redirect.from.len())),
            std::cmp::Reverse(redirect.query.len()),
            !redirect.has_page,
        )
    });
    ordered
}

/// Where a rule starts and where it leads, with `*` and `:splat`.
pub(super) fn ends(redirect: &Redirect, base: &BaseUrl) -> (String, String) {
    let Some(start) = redirect.from.strip_suffix('*') else {
        return (base.link(&redirect.from), redirect.to.clone());
    };
    let to = redirect.to.strip_suffix('*').map(|start| format!("{start}:splat"));
    (base.link(start) + "*", to.unwrap_or_else(|| redirect.to.clone()))
}

fn rules(redirects: &[Redirect], base: &BaseUrl) -> String {
    let mut rules = String::new();
    for redirect in in_order(redirects) {
        let (from, to) = ends(redirect, base);
        // Without the `!`, Netlify would serve our own page at that path instead of redirecting.
        let force = if redirect.has_page || !redirect.query.is_empty() { "!" } else { "" };
        let query: String = redirect.query.iter().flat_map(|pair| [" ", pair]).collect();
        _ = writeln!(rules, "{from}{query} {to} {}{force}", redirect.status);
    }
    rules
}

/// Where the refresh page goes. Only an `.html` file would be served as HTML, so `/old.php` is a
/// folder.
pub fn page_path(from: &str) -> String {
    let is_html_file = matches!(walk::split_extension(from).1.as_str(), "html" | "htm");
    if is_html_file || from.ends_with('/') { from.to_owned() } else { format!("{from}/") }
}

pub fn page(to: &str, base: &BaseUrl) -> String {
    let to = encode_double_quoted_attribute(to);
    let canonical = base.absolute(&to);
    format!(
        "<!DOCTYPE html><html lang=\"en\"><head><meta \
         charset=\"utf-8\"><title>Redirecting</title><meta name=\"robots\" \
         content=\"noindex\"><link rel=\"canonical\" href=\"{canonical}\"><meta \
         http-equiv=\"refresh\" content=\"0; url={to}\"></head><body><p>This page has moved to <a \
         href=\"{to}\">{to}</a>.</p></body></html>"
    )
}
