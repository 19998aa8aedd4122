//! Stylesheets: minifying, and rewriting the URLs in them.

use std::borrow::Cow;
use std::ops::Range;

use lightningcss::printer::PrinterOptions;
use lightningcss::stylesheet::{ParserOptions, StyleSheet};
use lightningcss::targets::{Features, Targets};

/// Parsers of CSS and of scripts recurse without a limit. Brackets in strings count too, so it is
/// far above what real files reach.
pub fn is_nested_too_deeply(source: &str) -> bool {
    const MAX_DEPTH: usize = 1000;
    let mut depth = 0_usize;
    source.bytes().any(|byte| {
        match byte {
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth > MAX_DEPTH
    })
}

/// Rules are respelt but never merged, since that drops prefixed and fallback declarations. CSS that
/// cannot be parsed comes back as it was.
pub fn minify(css: &str) -> String {
    // The output is UTF-8, and the parser keeps only licence comments that come first.
    let body = css.strip_prefix("@charset \"UTF-8\";").unwrap_or(css);
    let parsed = (!is_nested_too_deeply(body))
        .then(|| StyleSheet::parse(body, ParserOptions::default()).ok());
    let minified = parsed.flatten().and_then(|sheet| {
        // Left to itself, it would write `min-width` in a way that older browsers do not know.
        let include = Features::MediaRangeSyntax | Features::MediaIntervalSyntax;
        let targets = Targets { include, ..Targets::default() };
        let options = PrinterOptions { minify: true, targets, ..PrinterOptions::default() };
        sheet.to_css(options).ok().map(|printed| printed.code)
    });
    // Minifying undoes escapes, and `\3c/style>` in a string must not end a `<style>`.
    minified.filter(|css| !css.to_ascii_lowercase().contains("</style")).unwrap_or(css.to_owned())
}

/// Where each address is: in `url(…)`, after `@import`, and in `image-set(…)`.
pub fn urls(css: &str) -> impl Iterator<Item = Range<usize>> {
    let (bytes, mut at, mut in_set) = (css.as_bytes(), 0, false);
    let follows = move |end: usize, word: &str| {
        end.checked_sub(word.len())
            .is_some_and(|start| bytes[start..end].eq_ignore_ascii_case(word.as_bytes()))
    };
    std::iter::from_fn(move || {
        loop {
            at += bytes.get(at..)?.iter().position(|byte| b"/(;}\"'".contains(byte))?;
            let (start, rest) = (at, &css[at + 1..]);
            at += 1;
            match bytes[start] {
                b'/' if rest.starts_with('*') => at += rest[1..].find("*/")? + 3,
                b'(' if follows(start, "url") && !rest.trim_start().starts_with(['"', '\'']) => {
                    let inside = &rest[..rest.find(')')?];
                    at += inside.len();
                    let first = at - inside.trim_start().len();
                    return Some(first..first + inside.trim().len());
                }
                b'(' => in_set |= follows(start, "image-set"),
                b';' | b'}' => in_set = false,
                quote @ (b'"' | b'\'') => {
                    at += string_length(rest, quote)? + 1;
                    let before = css[..start].trim_end().len();
                    if follows(before, "url(")
                        || follows(before, "@import")
                        || (in_set && !follows(before, "type("))
                    {
                        return Some(start + 1..at - 1);
                    }
                }
                _ => {}
            }
        }
    })
}

fn string_length(rest: &str, quote: u8) -> Option<usize> {
    let mut is_escaped = false;
    rest.bytes().position(|byte| {
        let is_end = !is_escaped && (byte == quote || byte == b'\n');
        is_escaped = !is_escaped && byte == b'\\';
        is_end
    })
}

/// Replaces each address for which `rewrite` has another.
pub fn rewrite_urls(css: &str, rewrite: impl Fn(&str) -> Option<String>) -> Cow<'_, str> {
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
