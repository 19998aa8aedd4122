//! Text as XML.

use std::fmt::{Display, Formatter, Result, Write};

pub(super) const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

/// Escaped for an element or an attribute. What XML 1.0 cannot hold at all becomes a space if it
/// stood for a break, and is otherwise left out.
pub(super) struct Text<'a>(pub &'a str);

impl Display for Text<'_> {
    fn fmt(&self, formatter: &mut Formatter) -> Result {
        let is_plain =
            |byte| matches!(byte, b' '..=b'~') & !matches!(byte, b'&' | b'<' | b'>' | b'"');
        if self.0.bytes().fold(true, |all, byte| all & is_plain(byte)) {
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

/// Nothing for empty text.
pub(super) fn element(name: &str, text: &str) -> String {
    let closing = name.split(' ').next().unwrap_or(name);
    if text.is_empty() { String::new() } else { format!("<{name}>{}</{closing}>", Text(text)) }
}
