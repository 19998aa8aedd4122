//! Where a URL in a finished page was written.

use silverleaf_content::{Areas, Fields, PageId, Value};
use silverleaf_core::source::Span;
use silverleaf_core::url;

use crate::render::Renderer;

impl Renderer {
    /// In the page's fields, in its blocks, in a template, in site.yml or a record; or else the page.
    pub fn locate(&self, page: PageId, written: &str) -> Span {
        let (site, page) = (&self.site, &self.site[page]);
        let decoded = url::decode(written);
        let spellings = [
            written,
            &decoded,
            &written.replace('&', "&amp;"),
            site.config.base_url.strip_prefix(written).unwrap_or(written),
            // What follows a shortcode.
            url::split_suffix(written).1,
        ];
        let find = |needle: &str| {
            let in_templates = || {
                let quoted = ["\"", "'"].map(|quote| [quote, needle, quote].concat());
                self.themes.all_templates.iter().find_map(|template| {
                    quoted.iter().find_map(|quoted| template.file.whole().find(quoted))
                })
            };
            in_markup(&page.fields, needle)
                .or_else(|| in_blocks(&page.areas, needle))
                .or_else(|| {
                    has_text(&page.fields, needle)
                        .then(|| {
                            page.span.find(needle).or_else(|| page.span.file.whole().find(needle))
                        })
                        .flatten()
                })
                .or_else(in_templates)
                .or_else(|| in_markup(&site.fields, needle))
                .or_else(|| {
                    site.records.iter().find_map(|record| in_markup(&record.fields, needle))
                })
        };
        spellings
            .into_iter()
            .filter(|needle| !needle.is_empty())
            .find_map(find)
            .unwrap_or_else(|| page.span.clone())
    }
}

/// The URL as a whole, so that `/a` is not found in `/about`: its offset, and it with what ends it.
fn as_written(text: &str, needle: &str) -> Option<(usize, String)> {
    let is_edge = |c: &char| c.is_whitespace() || "\"'()<>=],".contains(*c);
    memchr::memmem::find_iter(text.as_bytes(), needle).find_map(|at| {
        let (before, after) =
            (text[..at].chars().next_back(), text[at + needle.len()..].chars().next());
        let is_whole = [before, after].iter().flatten().all(is_edge);
        let end = after.filter(|after| !after.is_whitespace());
        is_whole.then(|| (at, needle.chars().chain(end).collect()))
    })
}

fn in_markup(fields: &Fields, needle: &str) -> Option<Span> {
    fields.0.iter().flat_map(|(_, value)| value.items()).find_map(|value| {
        let (Value::Html(text, span) | Value::Markdown(text, span)) = value else { return None };
        let (at, with_end) = as_written(text, needle)?;
        let found = span.within_body(&text[..at]).or_else(|| span.find(&with_end));
        let found = found.unwrap_or_else(|| span.narrowed_to(needle));
        Some(Span { width: found.width.min(needle.chars().count() as u32), ..found })
    })
}

fn has_text(fields: &Fields, needle: &str) -> bool {
    fields
        .0
        .iter()
        .flat_map(|(_, value)| value.items())
        .any(|value| matches!(value, Value::Text(text) if **text == *needle))
}

fn in_blocks(areas: &Areas, needle: &str) -> Option<Span> {
    areas.iter().flat_map(|(_, blocks)| blocks).find_map(|block| {
        in_markup(&block.fields, needle)
            .or_else(|| has_text(&block.fields, needle).then(|| block.span.narrowed_to(needle)))
            .or_else(|| in_blocks(&block.areas, needle))
    })
}
