//! Markdown to HTML, leaving shortcodes intact outside code and inert inside it.

use std::ops::Range;

use memchr::memchr;
use pulldown_cmark::{Event, Options, Parser, Tag};
use silverleaf_core::shortcode;

use super::authored::AuthoredLinks;
use crate::render::postprocess::footnotes;

const OPTIONS: Options = Options::ENABLE_TABLES
    .union(Options::ENABLE_FOOTNOTES)
    .union(Options::ENABLE_STRIKETHROUGH)
    .union(Options::ENABLE_TASKLISTS)
    .union(Options::ENABLE_HEADING_ATTRIBUTES);

/// Converts Markdown that an author wrote, in which HTML is allowed.
pub(super) fn to_html(
    markdown: &str,
    is_shortcode: &dyn Fn(&str) -> bool,
    links: Option<AuthoredLinks>,
) -> String {
    let tags = shortcode::tag_ranges(markdown, is_shortcode);
    let html = if tags.is_empty() {
        render(markdown, Parser::new_ext(markdown, OPTIONS))
    } else {
        around_shortcodes(markdown, &tags)
    };

    let Some(links) = links else { return html };
    let is_all_generated = tags.is_empty() && memchr(b'<', markdown.as_bytes()).is_none();
    let resolved =
        if is_all_generated { links.resolve_generated(&html) } else { links.resolve(&html) };
    resolved.unwrap_or(html)
}

/// Converts Markdown that is trusted to hold HTML, without regard to shortcodes or links.
pub(crate) fn trusted_to_html(markdown: &str) -> String {
    to_html(markdown, &|_| false, None)
}

/// Converts Markdown, and leaves the shortcode tags at the byte ranges `tags` as they are written.
fn around_shortcodes(markdown: &str, tags: &[Range<usize>]) -> String {
    // Each tag hides behind a word that Markdown leaves alone, even as a link's destination.
    let marker = format!("shortcode{}x", &blake3::hash(markdown.as_bytes()).to_hex()[..12]);
    let code = code_ranges(markdown);
    let mut masked = String::with_capacity(markdown.len());
    let mut copied = 0;
    for (number, tag) in tags.iter().enumerate() {
        masked += &format!("{}{marker}{number}x", &markdown[copied..tag.start]);
        copied = tag.end;
    }
    masked += &markdown[copied..];

    let html = render(&masked, Parser::new_ext(&masked, OPTIONS));
    let mut pieces = html.split(&marker);
    let mut restored = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let Some((number, rest)) = piece.split_once('x') else { continue };
        let Some(tag) = number.parse().ok().and_then(|number: usize| tags.get(number)) else {
            continue;
        };

        let written = &markdown[tag.clone()];
        let is_code = code.iter().any(|range| range.contains(&tag.start));
        let is_escaped =
            !is_code && markdown[..tag.start].ends_with('\\') && restored.pop().is_some();
        if is_code || is_escaped {
            restored += &html_escape::encode_text(written).replace('[', "&#91;");
        } else {
            restored += written;
        }
        restored += rest;
    }
    restored
}

/// Converts Markdown in a text field: any HTML in it stays text, and a link cannot run a script.
pub(crate) fn text_to_html(markdown: &str) -> String {
    let parser = Parser::new_ext(markdown, OPTIONS.difference(Options::ENABLE_HEADING_ATTRIBUTES));
    let events = parser.map(|event| match event {
        Event::Html(html) | Event::InlineHtml(html) => Event::Text(html),
        Event::Start(Tag::Link { link_type, dest_url, title, id }) if !is_harmless(&dest_url) => {
            Event::Start(Tag::Link { link_type, dest_url: "".into(), title, id })
        }
        other => other,
    });
    render(markdown, events)
}

/// Whether following a link cannot run a script.
fn is_harmless(link: &str) -> bool {
    let link = link.replace(|character: char| character <= ' ', "");
    let Some(scheme) = silverleaf_core::url::scheme(&link) else { return true };
    !["javascript", "vbscript", "data"].contains(&scheme.to_ascii_lowercase().as_str())
}

fn render<'a>(markdown: &str, events: impl Iterator<Item = Event<'a>>) -> String {
    let mut html = String::with_capacity(markdown.len() * 3 / 2);
    pulldown_cmark::html::push_html(&mut html, events);
    footnotes::label(&html, markdown).unwrap_or(html)
}

/// The bytes of each code span and code block.
fn code_ranges(markdown: &str) -> Vec<Range<usize>> {
    let events = Parser::new_ext(markdown, OPTIONS).into_offset_iter();
    events
        .filter(|(event, _)| matches!(event, Event::Code(_) | Event::Start(Tag::CodeBlock(_))))
        .map(|(_, range)| range)
        .collect()
}
