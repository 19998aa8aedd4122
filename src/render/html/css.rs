//! Stylesheets: minifying, and rewriting the URLs in them.

use std::borrow::Cow;
use std::ops::Range;

/// CSS that minify-html cannot parse comes back as it was.
pub(crate) fn minify(css: &str) -> String {
    let settings = minify_html::Cfg { minify_css: true, ..minify_html::Cfg::new() };
    let ends_element = |css: &str| css.to_ascii_lowercase().contains("</style");
    let minified = String::from_utf8(minify_html::minify(
        format!("<style>{css}</style>").as_bytes(),
        &settings,
    ))
    .unwrap_or_default();
    let inner = minified.strip_prefix("<style>").and_then(|rest| rest.strip_suffix("</style>"));
    // Minifying undoes escapes, and `\3c/style>` in a string must not become the end of the
    // element.
    inner.filter(|inner| !ends_element(css) && !ends_element(inner)).unwrap_or(css).to_owned()
}

/// Where the address inside each `url(…)` is.
pub(crate) fn urls(css: &str) -> impl Iterator<Item = Range<usize>> {
    let mut searched = 0;
    std::iter::from_fn(move || {
        let inside = css[searched..].split_once("url(")?.1.trim_start();
        let (inside, closing) = match inside.chars().next() {
            Some(quote @ ('"' | '\'')) => (&inside[1..], quote),
            _ => (inside, ')'),
        };
        let start = css.len() - inside.len();
        searched = start + inside.split_once(closing)?.0.trim_end().len();
        Some(start..searched)
    })
}

/// Replaces each address for which `rewrite` has another.
pub(crate) fn rewrite_urls(css: &str, rewrite: impl Fn(&str) -> Option<String>) -> Cow<'_, str> {
    let mut rewritten = String::new();
    let mut copied = 0;
    for range in urls(css) {
        if let Some(replacement) = rewrite(&css[range.clone()]) {
            rewritten.extend([&css[copied..range.start], &replacement]);
            copied = range.end;
        }
    }
    if copied == 0 { Cow::Borrowed(css) } else { Cow::Owned(rewritten + &css[copied..]) }
}
