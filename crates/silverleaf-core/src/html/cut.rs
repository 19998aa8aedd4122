//! Cuts markup short without breaking it.

use super::scan::{Scanner, Token};

/// The longest that a character reference can be.
const MAX_REFERENCE_BYTES: usize = 33;

/// The markup up to a byte offset or a little before, and the end tags of what is open there.
///
/// The cut is never inside a tag, a comment, a character reference, a script or a stylesheet.
pub fn cut_at(html: &str, offset: usize) -> (&str, String) {
    let mut scanner = Scanner::new(html);
    let mut open_elements = Vec::new();
    let mut kept = 0;

    while let Some(token) = scanner.next() {
        let end = html.len() - scanner.remaining();
        if end > offset {
            if matches!(token, Token::Text(_)) {
                kept += length_before_reference(&html[kept..end], offset - kept);
            }
            break;
        }
        kept = end;

        match token {
            Token::Start(tag) if tag.opens_element() => open_elements.push(tag.name),
            Token::End { name, .. } => {
                if let Some(position) = open_elements.iter().rposition(|open| *open == name) {
                    open_elements.truncate(position);
                }
            }
            _ => {}
        }
    }

    let end_tags = open_elements.iter().rev().map(|name| format!("</{name}>")).collect();
    (&html[..kept], end_tags)
}

/// `length`, or less if that would end the text in the middle of something like `&amp;`.
fn length_before_reference(text: &str, length: usize) -> usize {
    let Some(start) = text[..length].rfind('&') else { return length };

    let name = &text[start + 1..];
    let name_length =
        name.find(|c: char| !c.is_ascii_alphanumeric() && c != '#').unwrap_or(name.len());
    let is_reference = name[name_length..].starts_with(';') && name_length < MAX_REFERENCE_BYTES;
    if is_reference && start + 1 + name_length >= length { start } else { length }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_is_left_half_written_or_open() {
        for (html, expected) in [
            ("<p>On|e</p>", "<p>On</p>"),
            ("<p>One <a hr|ef=\"/\">two</a></p>", "<p>One </p>"),
            ("<p>A &am|p; B</p>", "<p>A </p>"),
            ("<p>A &amp;| B</p>", "<p>A &amp;</p>"),
            ("<ul><li><b>A</b><br>|</ul>", "<ul><li><b>A</b><br></li></ul>"),
            ("A<!-- no|te -->", "A"),
            ("<script>let |a</script>", "<script></script>"),
        ] {
            let whole = html.replace('|', "");
            let (kept, end_tags) = cut_at(&whole, html.find('|').unwrap());
            assert_eq!(kept.to_owned() + &end_tags, expected);
        }
    }
}
