//! Finds where a URL in a finished page was written, for diagnostics.

use silverleaf_content::{Areas, Fields, Page, PageId, Site, Value};
use silverleaf_core::source::Span;
use silverleaf_core::url;

use crate::theme::Themes;

/// Finds a URL in the page's fields, in its blocks, in a template, in site.yml or in a record.
/// Failing that, returns the span of the page.
pub(crate) fn url_source(site: &Site, themes: &Themes, page: PageId, written: &str) -> Span {
    let page = &site[page];
    let decoded = url::decode(written);
    let spellings = [
        written,
        &decoded,
        &written.replace('&', "&amp;"),
        site.config.base_url.strip_prefix(written).unwrap_or(written),
        // What follows a shortcode.
        url::split_suffix(written).1,
    ];

    for needle in spellings {
        if needle.is_empty() {
            continue;
        }
        let span = in_page(page, needle)
            .or_else(|| in_templates(themes, needle))
            .or_else(|| in_markup(&site.fields, needle))
            .or_else(|| site.records.iter().find_map(|record| in_markup(&record.fields, needle)));
        if let Some(span) = span {
            return span;
        }
    }
    page.span.clone()
}

fn in_page(page: &Page, needle: &str) -> Option<Span> {
    if let Some(span) = in_markup(&page.fields, needle).or_else(|| in_blocks(&page.areas, needle)) {
        return Some(span);
    }
    if !has_text(&page.fields, needle) {
        return None;
    }
    page.span.find(needle).or_else(|| page.span.file.whole().find(needle))
}

fn in_blocks(areas: &Areas, needle: &str) -> Option<Span> {
    for block in areas.iter().flat_map(|(_, blocks)| blocks) {
        if let Some(span) = in_markup(&block.fields, needle) {
            return Some(span);
        }
        if has_text(&block.fields, needle) {
            return Some(block.span.narrowed_to(needle));
        }
        if let Some(span) = in_blocks(&block.areas, needle) {
            return Some(span);
        }
    }
    None
}

fn in_templates(themes: &Themes, needle: &str) -> Option<Span> {
    let quoted = ["\"", "'"].map(|quote| [quote, needle, quote].concat());
    themes
        .all_templates
        .iter()
        .find_map(|template| quoted.iter().find_map(|quoted| template.file.whole().find(quoted)))
}

/// Searches the HTML and Markdown fields.
fn in_markup(fields: &Fields, needle: &str) -> Option<Span> {
    for value in fields.0.iter().flat_map(|(_, value)| value.items()) {
        let (Value::Html(text, field_span) | Value::Markdown(text, field_span)) = value else {
            continue;
        };
        let Some((offset, with_end)) = find_whole(text, needle) else { continue };

        let span = field_span
            .within_body(&text[..offset])
            .or_else(|| field_span.find(&with_end))
            .unwrap_or_else(|| field_span.narrowed_to(needle));
        return Some(Span { width: span.width.min(needle.chars().count() as u32), ..span });
    }
    None
}

/// Finds a URL as a whole, so that `/a` is not found in `/about`. Returns its offset, and the URL
/// with the character that ends it.
fn find_whole(text: &str, needle: &str) -> Option<(usize, String)> {
    for offset in memchr::memmem::find_iter(text.as_bytes(), needle) {
        let before = text[..offset].chars().next_back();
        let after = text[offset + needle.len()..].chars().next();
        if before.is_none_or(is_delimiter) && after.is_none_or(is_delimiter) {
            let end = after.filter(|after| !after.is_whitespace());
            return Some((offset, needle.chars().chain(end).collect()));
        }
    }
    None
}

fn is_delimiter(character: char) -> bool {
    character.is_whitespace() || "\"'()<>=],".contains(character)
}

/// Whether a text field is exactly `needle`.
fn has_text(fields: &Fields, needle: &str) -> bool {
    let mut values = fields.0.iter().flat_map(|(_, value)| value.items());
    values.any(|value| matches!(value, Value::Text(text) if **text == *needle))
}
