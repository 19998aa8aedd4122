//! The words of some markup.

use super::element::{is_block, is_void};
use super::scan::{Scanner, Tag, Token};

/// Scripts without spaces have no words to count, so a summary is cut by length as well.
const MAX_BYTES_PER_WORD: usize = 16;

/// Without what is hidden, and with one space wherever the markup shows a gap.
pub fn plain_text(html: &str) -> String {
    text_without(html, is_hidden)
}

fn is_hidden(tag: &Tag) -> bool {
    tag.name == "template" || tag.get("hidden").is_some()
}

/// The same without menus, controls, and whatever says `data-search="ignore"`.
pub fn searchable_text(html: &str) -> String {
    text_without(html, |tag| {
        matches!(&*tag.name, "nav" | "label" | "button" | "select" | "noscript" | "svg")
            || is_hidden(tag)
            || tag.get("data-search").is_some_and(|wish| wish == "ignore")
    })
}

fn text_without(html: &str, is_left_out: impl Fn(&Tag) -> bool) -> String {
    let (mut text, mut scanner) = (String::with_capacity(html.len()), Scanner::new(html));
    while let Some(token) = scanner.next() {
        match token {
            Token::Text(raw) => text.push_str(&html_escape::decode_html_entities(raw)),
            Token::Start(tag) if !is_void(&tag.name) && !tag.self_closing && is_left_out(&tag) => {
                skip_element(&mut scanner, &tag.name);
                text.push(' ');
            }
            Token::Start(Tag { name, .. }) | Token::End { name, .. }
                if is_block(&name) || name == "br" =>
            {
                text.push(' ')
            }
            _ => {}
        }
    }
    let mut words = String::with_capacity(text.len());
    for word in text.split_whitespace() {
        words.extend([if words.is_empty() { "" } else { " " }, word]);
    }
    words
}

/// Calls `visit` with each run of text that is not hidden, after its offset. It is as written.
pub fn for_each_shown_text(html: &str, mut visit: impl FnMut(usize, &str)) {
    let mut scanner = Scanner::new(html);
    while let Some(token) = scanner.next() {
        match token {
            Token::Text(text) => visit(html.len() - scanner.remaining() - text.len(), text),
            Token::Start(tag) if !is_void(&tag.name) && !tag.self_closing && is_hidden(&tag) => {
                skip_element(&mut scanner, &tag.name);
            }
            _ => {}
        }
    }
}

fn skip_element(scanner: &mut Scanner, element: &str) {
    let mut depth = 1;
    scanner.find(|token| {
        match token {
            Token::Start(tag) if tag.name == element => depth += 1,
            Token::End { name, .. } if name == element => depth -= 1,
            _ => {}
        }
        depth == 0
    });
}

/// The first words of a text, with `…` if there are more.
pub fn start_of(text: &str, limit: usize) -> String {
    let mut words = text.split_whitespace();
    let start = words.by_ref().take(limit).collect::<Vec<_>>().join(" ");
    let kept = &start[..start.floor_char_boundary(limit.max(4).saturating_mul(MAX_BYTES_PER_WORD))];
    let is_whole = kept.len() == start.len() && words.next().is_none();
    if is_whole {
        start
    } else {
        format!("{}…", kept.trim_end_matches([' ', ',', ';', ':', '.']))
    }
}
