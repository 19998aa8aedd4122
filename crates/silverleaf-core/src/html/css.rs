//! Stylesheets: minifying, and rewriting the URLs in them.

use std::borrow::Cow;
use std::ops::Range;

use lightningcss::printer::PrinterOptions;
use lightningcss::stylesheet::{ParserOptions, StyleSheet};
use lightningcss::targets::{Features, Targets};

/// Brackets in strings count too, so this is far above what real files reach.
const MAX_BRACKET_DEPTH: usize = 1000;

/// Whether a stylesheet or a script has too many open brackets to be parsed safely. The parsers of
/// both recurse without a limit.
pub fn is_nested_too_deeply(source: &str) -> bool {
    let mut depth = 0_usize;
    for byte in source.bytes() {
        match byte {
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > MAX_BRACKET_DEPTH {
            return true;
        }
    }
    false
}

/// Minifies a stylesheet. CSS that cannot be parsed comes back as it was.
///
/// Rules are respelt but never merged, since that drops prefixed and fallback declarations.
pub fn minify(css: &str) -> String {
    try_minify(css).unwrap_or_else(|| css.to_owned())
}

fn try_minify(css: &str) -> Option<String> {
    // The output is UTF-8, and the parser keeps only licence comments that come first.
    let body = css.strip_prefix("@charset \"UTF-8\";").unwrap_or(css);
    if is_nested_too_deeply(body) {
        return None;
    }
    let sheet = StyleSheet::parse(body, ParserOptions::default()).ok()?;

    // Left to itself, the printer would write `min-width` in a way that older browsers do not know.
    let include = Features::MediaRangeSyntax | Features::MediaIntervalSyntax;
    let targets = Targets { include, ..Targets::default() };
    let options = PrinterOptions { minify: true, targets, ..PrinterOptions::default() };
    let minified = sheet.to_css(options).ok()?.code;

    // Minifying undoes escapes, and `\3c/style>` in a string must not end a `<style>`.
    if minified.to_ascii_lowercase().contains("</style") {
        return None;
    }
    Some(minified)
}

/// The byte range of each URL: in `url(…)`, after `@import`, and in `image-set(…)`.
pub fn urls(css: &str) -> impl Iterator<Item = Range<usize>> {
    UrlScanner { css, offset: 0, in_image_set: false }
}

struct UrlScanner<'a> {
    css: &'a str,
    offset: usize,
    /// Whether the current declaration has had an `image-set(`, in which any string is a URL.
    in_image_set: bool,
}

impl Iterator for UrlScanner<'_> {
    type Item = Range<usize>;

    fn next(&mut self) -> Option<Range<usize>> {
        let bytes = self.css.as_bytes();
        loop {
            let unread = bytes.get(self.offset..)?;
            let start = self.offset + unread.iter().position(|byte| b"/(;}\"'".contains(byte))?;
            let before = &self.css[..start];
            let after = &self.css[start + 1..];
            self.offset = start + 1;

            match bytes[start] {
                b'/' if after.starts_with('*') => {
                    self.offset += "*".len() + after[1..].find("*/")? + "*/".len();
                }
                b'(' if ends_with_word(before, "url") && !starts_with_string(after) => {
                    let inside = &after[..after.find(')')?];
                    self.offset += inside.len();
                    let url_start = self.offset - inside.trim_start().len();
                    return Some(url_start..url_start + inside.trim().len());
                }
                b'(' => self.in_image_set |= ends_with_word(before, "image-set"),
                b';' | b'}' => self.in_image_set = false,
                quote @ (b'"' | b'\'') => {
                    let end = self.offset + string_length(after, quote)?;
                    self.offset = end + 1;
                    if self.expects_url(before.trim_end()) {
                        return Some(start + 1..end);
                    }
                }
                _ => {}
            }
        }
    }
}

impl UrlScanner<'_> {
    /// Whether a string that follows `before` is a URL.
    fn expects_url(&self, before: &str) -> bool {
        ends_with_word(before, "url(")
            || ends_with_word(before, "@import")
            || (self.in_image_set && !ends_with_word(before, "type("))
    }
}

/// Whether `css` ends with `word`, in any letter case.
fn ends_with_word(css: &str, word: &str) -> bool {
    let Some(start) = css.len().checked_sub(word.len()) else { return false };
    css.as_bytes()[start..].eq_ignore_ascii_case(word.as_bytes())
}

fn starts_with_string(css: &str) -> bool {
    css.trim_start().starts_with(['"', '\''])
}

/// The length of a string's contents, which end at its quote or at the end of the line.
fn string_length(after_quote: &str, quote: u8) -> Option<usize> {
    let mut is_escaped = false;
    for (offset, byte) in after_quote.bytes().enumerate() {
        if !is_escaped && (byte == quote || byte == b'\n') {
            return Some(offset);
        }
        is_escaped = !is_escaped && byte == b'\\';
    }
    None
}

/// Replaces each URL of a stylesheet for which `rewrite` has another.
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
