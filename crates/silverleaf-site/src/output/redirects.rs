//! Redirects as a host reads them: a `_redirects` file, and refresh pages for hosts that ignore it.

use std::cmp::Reverse;
use std::fmt::Write;

use html_escape::encode_double_quoted_attribute;
use silverleaf_content::{Redirect, Site};
use silverleaf_core::diagnostic::Diagnostics;
use silverleaf_core::source::walk;
use silverleaf_core::url::BaseUrl;

use crate::theme::Themes;

/// The name of the file of redirect rules that Netlify and Cloudflare Pages read.
pub const FILE_NAME: &str = "_redirects";

/// The text of `_redirects`: the site's rules, and then those of a theme's `static/_redirects`.
pub fn file(site: &Site, themes: &Themes, diagnostics: &Diagnostics) -> String {
    let mut text = String::new();
    for redirect in in_order(&site.redirects) {
        let Endpoints { from, to } = Endpoints::of(redirect, &site.config.base_url);
        // Without the `!`, Netlify would serve our own page at that path instead of redirecting.
        let force = if redirect.has_page || !redirect.query.is_empty() { "!" } else { "" };
        let query: String = redirect.query.iter().flat_map(|pair| [" ", pair]).collect();
        _ = writeln!(text, "{from}{query} {to} {}{force}", redirect.status);
    }

    if let Some(file) = themes.static_files.get(FILE_NAME) {
        text += &diagnostics.keep(file.text()).unwrap_or_default();
    }
    text
}

/// Sorts redirects from the most specific to the least, since the first rule that matches wins.
pub(super) fn in_order(redirects: &[Redirect]) -> Vec<&Redirect> {
    let mut ordered: Vec<&Redirect> = redirects.iter().collect();
    ordered.sort_by_key(|redirect| {
        // Exact paths have `None`, and so come before every wildcard.
        let wildcard_prefix = redirect.from.strip_suffix('*').map(|prefix| Reverse(prefix.len()));
        (wildcard_prefix, Reverse(redirect.query.len()), !redirect.has_page)
    });
    ordered
}

/// The two ends of a rule in `_redirects`.
pub(super) struct Endpoints {
    /// May end in `*`.
    pub from: String,
    /// May end in `:splat`.
    pub to: String,
}

impl Endpoints {
    /// Spells the ends of `redirect` for a site at `base`.
    pub(super) fn of(redirect: &Redirect, base: &BaseUrl) -> Self {
        let Some(from_prefix) = redirect.from.strip_suffix('*') else {
            return Self { from: base.link(&redirect.from), to: redirect.to.clone() };
        };

        let to = match redirect.to.strip_suffix('*') {
            Some(to_prefix) => format!("{to_prefix}:splat"),
            None => redirect.to.clone(),
        };
        Self { from: base.link(from_prefix) + "*", to }
    }
}

/// The path of the refresh page for a redirect from `from`.
///
/// Only an `.html` file would be served as HTML, so `/old.php` becomes a folder.
pub fn page_path(from: &str) -> String {
    let is_html_file = matches!(walk::split_extension(from).1.as_str(), "html" | "htm");
    if is_html_file || from.ends_with('/') { from.to_owned() } else { format!("{from}/") }
}

/// The HTML of a page that sends its visitor on to `to`.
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
