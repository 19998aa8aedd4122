//! The words of some markup, as a visitor sees them.

use super::element::is_block;
use super::scan::{Scanner, Tag, Token};

/// Scripts without spaces have no words to count, so a summary is cut by length as well.
const MAX_BYTES_PER_WORD: usize = 16;
/// However few words are asked for, there is room for this many.
const MIN_WORDS_OF_ROOM: usize = 4;

/// The text of the markup without what is hidden, with one space wherever the markup shows a gap.
pub fn plain_text(html: &str) -> String {
    text_without(html, is_hidden)
}

/// Like [`plain_text`], but without menus, controls, and whatever says `data-search="ignore"`.
pub fn searchable_text(html: &str) -> String {
    text_without(html, is_unsearchable)
}

fn is_hidden(tag: &Tag) -> bool {
    tag.name == "template" || tag.get("hidden").is_some()
}

fn is_unsearchable(tag: &Tag) -> bool {
    matches!(&*tag.name, "nav" | "label" | "button" | "select" | "noscript" | "svg")
        || is_hidden(tag)
        || tag.get("data-search").is_some_and(|value| value == "ignore")
}

fn text_without(html: &str, is_left_out: impl Fn(&Tag) -> bool) -> String {
    let mut text = String::with_capacity(html.len());
    let mut scanner = Scanner::new(html);

    while let Some(token) = scanner.next() {
        match token {
            Token::Text(raw) => text.push_str(&html_escape::decode_html_entities(raw)),
            Token::Start(tag) if tag.opens_element() && is_left_out(&tag) => {
                skip_element(&mut scanner, &tag.name);
                text.push(' ');
            }
            Token::Start(Tag { name, .. }) | Token::End { name, .. } if shows_gap(&name) => {
                text.push(' ');
            }
            _ => {}
        }
    }
    collapse_white_space(&text)
}

fn shows_gap(element: &str) -> bool {
    is_block(element) || element == "br"
}

fn collapse_white_space(text: &str) -> String {
    let mut collapsed = String::with_capacity(text.len());
    for word in text.split_whitespace() {
        if !collapsed.is_empty() {
            collapsed.push(' ');
        }
        collapsed.push_str(word);
    }
    collapsed
}

/// Calls `visit` with the offset of each run of text that is not hidden, and the text as written.
pub fn for_each_shown_text(html: &str, mut visit: impl FnMut(usize, &str)) {
    let mut scanner = Scanner::new(html);
    while let Some(token) = scanner.next() {
        match token {
            Token::Text(text) => visit(html.len() - scanner.remaining() - text.len(), text),
            Token::Start(tag) if tag.opens_element() && is_hidden(&tag) => {
                skip_element(&mut scanner, &tag.name);
            }
            _ => {}
        }
    }
}

/// Moves the scanner past the end tag of the element that it has just opened.
fn skip_element(scanner: &mut Scanner, element: &str) {
    let mut depth = 1;
    for token in scanner {
        match token {
            Token::Start(tag) if tag.name == element => depth += 1,
            Token::End { name, .. } if name == element => depth -= 1,
            _ => {}
        }
        if depth == 0 {
            return;
        }
    }
}

/// Whether the markup starts with an element that cannot stand inside a paragraph.
pub fn starts_with_block(html: &str) -> bool {
    let first = Scanner::new(html.trim_start()).next();
    matches!(first, Some(Token::Start(tag)) if is_block(&tag.name))
}

/// The first `limit` words of a plain text, with `…` if there are more.
pub fn first_words(text: &str, limit: usize) -> String {
    let mut words = text.split_whitespace();
    let start = words.by_ref().take(limit).collect::<Vec<_>>().join(" ");

    let max_bytes = limit.max(MIN_WORDS_OF_ROOM).saturating_mul(MAX_BYTES_PER_WORD);
    if start.len() <= max_bytes && words.next().is_none() {
        return start;
    }

    let kept = &start[..start.floor_char_boundary(max_bytes)];
    format!("{}…", kept.trim_end_matches([' ', ',', ';', ':', '.']))
}
