//! A fast path for YAML that is only one-line values under keys and dashes, as most front matter is.
//! It gives up at anything else, right or wrong, and the full parser then has the say.

use std::iter::Zip;
use std::ops::RangeFrom;
use std::str::Split;

use super::build::{plain_scalar, quoted_scalar, reject_duplicates, shrink};
use crate::location::{SourceFile, Span};
use crate::source::node::{Entry, Node, Shape};

/// Bounds the recursion.
const MAX_INDENT: usize = 64;
const MAX_KEY_BYTES: usize = 128;
/// The number of keys that most maps stay within.
const USUAL_KEY_COUNT: usize = 8;

/// Parses `text`, which follows `earlier_lines` lines of its file, as one list or map. `None` if it
/// needs the full parser.
pub(super) fn parse(file: &SourceFile, text: &str, earlier_lines: usize) -> Option<Node> {
    let lines = text.split('\n').zip(earlier_lines + 1..);
    let mut parser = PlainParser { file, lines, next: None };
    parser.advance();
    if parser.next.is_some_and(|line| line.indent == 0 && line.text == "---") {
        parser.advance();
    }

    let node = parser.collection(parser.next?)?;
    let is_at_end = parser.next.is_none();
    if is_at_end { Some(node) } else { None }
}

/// A line or a part of one, without the spaces around it.
#[derive(Clone, Copy)]
struct Line<'a> {
    number: usize,
    /// How many characters of the line come before `text`.
    indent: usize,
    text: &'a str,
}

impl<'a> Line<'a> {
    /// `text`, which starts after `indent` characters of its line, without the spaces around it.
    fn trimmed(number: usize, indent: usize, text: &'a str) -> Self {
        Self { number, indent, text: text.trim_end_matches(' ') }.after(0)
    }

    /// What follows the first `length` bytes, which must be ASCII, and any spaces after them.
    fn after(self, length: usize) -> Self {
        let text = self.text[length..].trim_start_matches(' ');
        Self { indent: self.indent + self.text.len() - text.len(), text, ..self }
    }

    /// Whether any byte matches. It has no early exit, so it is vectorised.
    fn has(self, matches: impl Fn(u8) -> bool) -> bool {
        self.text.bytes().fold(false, |has_match, byte| has_match | matches(byte))
    }

    /// Splits `[a, b]` or `{a: 1, b: 2}` at its commas, if nothing in it is nested or quoted.
    fn split_flow(self) -> Option<impl Iterator<Item = Self>> {
        let inside = Self { text: &self.text[1..self.text.len() - 1], ..self };
        if inside.has(|byte| matches!(byte, b'[' | b']' | b'{' | b'}' | b'"' | b'\'')) {
            return None;
        }

        let mut indent = self.indent + 1;
        Some(inside.text.split(',').map(move |text| {
            let piece = Self::trimmed(self.number, indent, text);
            indent += text.chars().count() + 1;
            piece
        }))
    }

    fn is_item(self) -> bool {
        self.text.starts_with("- ")
    }

    /// The key that the text starts with, if it is a simple word before a colon.
    fn key(self) -> Option<&'a str> {
        let bytes = self.text.as_bytes();
        let length =
            bytes.iter().position(|&byte| !byte.is_ascii_alphanumeric() && byte != b'_')?;
        let has_colon = matches!(bytes[length..], [b':'] | [b':', b' ', ..]);
        if !has_colon || !(1..MAX_KEY_BYTES).contains(&length) {
            return None;
        }
        Some(&self.text[..length])
    }

    /// What follows `key` and its colon.
    fn after_key(self, key: &str) -> Self {
        self.after(key.len() + ":".len())
    }
}

/// A recursive-descent parser over lines. Each method gives `None` to give up.
struct PlainParser<'a> {
    file: &'a SourceFile,
    /// The lines after `next`, with their numbers.
    lines: Zip<Split<'a, char>, RangeFrom<usize>>,
    /// The line, or the rest of one, that is to be parsed next.
    next: Option<Line<'a>>,
}

impl PlainParser<'_> {
    /// Moves on to the next line that is not blank.
    fn advance(&mut self) {
        let mut lines = self.lines.by_ref().map(|(text, number)| Line::trimmed(number, 0, text));
        self.next = lines.find(|line| !line.text.is_empty());
    }

    fn span(&self, line: Line, width: usize) -> Span {
        self.file.span(line.number, line.indent + 1, width)
    }

    /// Parses the list or the map that starts at `first`, the next line.
    fn collection(&mut self, first: Line) -> Option<Node> {
        if first.indent > MAX_INDENT {
            return None;
        }

        let shape = if first.is_item() {
            Shape::List(self.items(first.indent)?.into())
        } else {
            Shape::Map(self.entries(first.indent)?)
        };
        Some(Node { shape, span: self.span(first, usize::MAX) })
    }

    fn items(&mut self, indent: usize) -> Option<Vec<Node>> {
        let mut items = Vec::new();
        while let Some(line) = self.next
            && line.indent == indent
            && line.is_item()
        {
            let item = line.after("-".len());
            self.next = Some(item);
            let is_map = item.key().is_some();
            items.push(if is_map { self.collection(item)? } else { self.inline_value(item)? });
        }
        Some(shrink(items))
    }

    fn entries(&mut self, indent: usize) -> Option<Vec<Entry>> {
        let mut entries = Vec::with_capacity(USUAL_KEY_COUNT);
        while let Some(line) = self.next
            && line.indent == indent
        {
            let key = line.key()?;
            let rest = line.after_key(key);
            let value =
                if rest.text.is_empty() { self.value_below(line) } else { self.inline_value(rest) };
            entries.push(self.entry(line, key, value?));
        }
        finish_map(entries)
    }

    /// Parses the value of a key that has nothing after it on its line.
    fn value_below(&mut self, key_line: Line) -> Option<Node> {
        self.advance();
        match self.next {
            Some(below) if below.indent > key_line.indent => self.collection(below),
            Some(below) if below.indent == key_line.indent && below.is_item() => {
                // For the full parser, a list that is not indented starts after its first dash.
                let span = self.span(below.after("-".len()), usize::MAX);
                Some(Node { span, ..self.collection(below)? })
            }
            _ => Some(Node { shape: Shape::Null, span: self.span(key_line, 0) }),
        }
    }

    /// Parses a value that is the rest of its line.
    fn inline_value(&mut self, line: Line) -> Option<Node> {
        // In UTF-8, 0xc2 and 0xef start the other controls and the byte-order mark.
        if line.has(|byte| (byte < b' ') | matches!(byte, b'#' | b'\\' | 0x7f | 0xc2 | 0xef)) {
            return None;
        }
        self.advance();

        let shape = match line.text.as_bytes() {
            [b'[', .., b']'] => {
                let items = line.split_flow()?.map(|item| self.scalar(item));
                Shape::List(items.collect::<Option<Vec<_>>>()?.into())
            }
            [b'{', .., b'}'] => {
                let entries = line.split_flow()?.map(|piece| self.flow_entry(piece));
                Shape::Map(finish_map(entries.collect::<Option<_>>()?)?)
            }
            _ => return self.scalar(line),
        };
        Some(Node { shape, span: self.span(line, usize::MAX) })
    }

    /// Parses one `key: value` from between braces.
    fn flow_entry(&self, piece: Line) -> Option<Entry> {
        let key = piece.key()?;
        let value = self.scalar(piece.after_key(key))?;
        Some(self.entry(piece, key, value))
    }

    fn scalar(&self, line: Line) -> Option<Node> {
        let text = line.text;
        let shape = match text.as_bytes() {
            [quote @ (b'"' | b'\''), inside @ .., last] if quote == last => {
                if inside.contains(quote) {
                    return None;
                }
                quoted_scalar(&text[1..text.len() - 1])
            }
            [.., b':'] => return None,
            _ if line.has(|byte| byte == b':') && text.contains(": ") => return None,
            _ if text.starts_with(|c: char| c.is_alphanumeric() || c == '/') => plain_scalar(text),
            _ => return None,
        };
        Some(Node { shape, span: self.span(line, text.chars().count()) })
    }

    fn entry(&self, line: Line, key: &str, mut value: Node) -> Entry {
        let span = self.span(line, key.len());
        if value.is_null() {
            value.span = span.clone();
        }
        Entry::new(key, span, value)
    }
}

/// The entries of a map, unless a key is given twice, which the full parser reports.
fn finish_map(entries: Vec<Entry>) -> Option<Vec<Entry>> {
    reject_duplicates(&entries).ok()?;
    Some(shrink(entries))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::yaml::events::parse_events;

    const KEYS: [&str; 9] = ["a", "b_c", "Title", "7", "d", "e", "f", "g", "null"];
    const VALUES: [&str; 18] = [
        "[é, b c , null]",
        "{a: é, b: null}",
        "{ a: 1,b: x y }",
        "[a:b,/c]",
        "",
        "",
        "",
        "x",
        "two words",
        "é ü",
        "'a: b'",
        "\"q\"",
        "''",
        "null",
        "/a/",
        "1.5",
        "a:b",
        "a, [b] {c} 'd' - e ? *f",
    ];
    const ODDITIES: [&str; 30] = [
        ",", "]", "}", " -", " ", "\n", "\t", ":", ": ", "- ", "-", "#", " #", "'", "\"", "\\",
        "|", "&a", "*a", "[", "~", "---", "\n---\n", "\n...\n", "\u{feff}", "\u{85}", "\u{a0}",
        "\u{2028}", "%", "? ",
    ];

    fn random_text(random: &mut fastrand::Rng) -> String {
        let mut text = ["", "---\n", "\n"][random.usize(..3)].to_owned();
        let mut indent = 0_usize;
        for _ in 0..random.usize(1..7) {
            let dash = ["", "", "", "- ", "-   "][random.usize(..5)];
            let key = random.choice(KEYS).unwrap();
            let has_key = dash.is_empty() || random.bool();
            let key = if has_key { format!("{key}: ") } else { String::new() };
            let value = random.choice(VALUES).unwrap();
            text += &format!("{}{dash}{key}{value}\n", " ".repeat(indent));
            indent = match random.u8(..4) {
                0 => indent.saturating_sub(2),
                1 => indent,
                _ => indent + dash.len() + if value.is_empty() { 2 } else { 0 },
            };
        }

        if random.bool() {
            let offset = text.floor_char_boundary(random.usize(..text.len()));
            text.insert_str(offset, random.choice(ODDITIES).unwrap());
        }
        text
    }

    #[test]
    fn what_it_reads_is_what_the_parser_reads() {
        let file = SourceFile::built_in("a", &[]);
        let mut random = fastrand::Rng::with_seed(1);
        let after_quote = regex::Regex::new("(['\"]) +(\n|$)").unwrap();

        let mut read = 0;
        for _ in 0..100_000 {
            let text = random_text(&mut random);
            let Some(node) = parse(&file, &text, 3) else { continue };
            // The parser counts the spaces after a closing quote into the value's span.
            let text = after_quote.replace_all(&text, "$1$2");
            let expected = parse_events(&file, &text, 3).map_err(|error| error.message.clone());
            assert_eq!(format!("{:?}", Ok::<_, ()>([node])), format!("{expected:?}"), "{text:?}");
            read += 1;
        }
        assert!(read > 10_000, "{read}");
    }
}
