//! Text as XML.

use std::fmt::{Display, Formatter, Result, Write};

/// The first line of an XML document.
pub(super) const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

/// Displays text escaped for an element or an attribute.
///
/// Characters that XML 1.0 forbids are left out, except that a vertical tab or a form feed becomes
/// a space.
pub(super) struct Escaped<'a>(pub &'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, formatter: &mut Formatter) -> Result {
        // `fold` and `&` do not short-circuit as `all` and `&&` do, so the loop can be vectorised.
        if self.0.bytes().fold(true, |is_all_plain, byte| is_all_plain & is_plain(byte)) {
            return formatter.write_str(self.0);
        }

        self.0.chars().try_for_each(|character| match character {
            '&' => formatter.write_str("&amp;"),
            '<' => formatter.write_str("&lt;"),
            '>' => formatter.write_str("&gt;"),
            '"' => formatter.write_str("&quot;"),
            '\u{b}' | '\u{c}' => formatter.write_char(' '),
            '\0'..='\u{8}' | '\u{e}'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => Ok(()),
            _ => formatter.write_char(character),
        })
    }
}

fn is_plain(byte: u8) -> bool {
    matches!(byte, b' '..=b'~') & !matches!(byte, b'&' | b'<' | b'>' | b'"')
}

/// An element around `text`, or nothing if that is empty. `tag` may have attributes after its name.
pub(super) fn element(tag: &str, text: &str) -> String {
    if text.is_empty() {
        return String::new();
    }
    let name = tag.split(' ').next().unwrap_or(tag);
    format!("<{tag}>{}</{name}>", Escaped(text))
}
