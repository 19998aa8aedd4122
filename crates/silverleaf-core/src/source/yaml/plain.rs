//! A short cut for YAML that is only one-line values under keys and dashes, as most front matter is.
//! It gives up at anything else, right or wrong, and the parser then has the say.

use std::iter::Zip;
use std::ops::RangeFrom;
use std::str::Split;

use super::events::{fitted, reject_duplicates, scalar};
use crate::source::{Entry, Node, Shape, SourceFile, Span};

const MAX_INDENT: usize = 64;
const MAX_KEY_BYTES: usize = 128;

#[derive(Clone, Copy)]
struct Line<'a> {
    number: usize,
    indent: usize,
    text: &'a str,
}

impl<'a> Line<'a> {
    /// What follows its first bytes, which must be ASCII.
    fn after(self, length: usize) -> Self {
        let text = self.text[length..].trim_start_matches(' ');
        Self { indent: self.indent + self.text.len() - text.len(), text, ..self }
    }

    /// It has no early exit, so it is vectorised.
    fn has(self, is_wanted: impl Fn(u8) -> bool) -> bool {
        self.text.bytes().fold(false, |found, byte| found | is_wanted(byte))
    }

    /// What is between its brackets and commas, if nothing there is nested or quoted.
    fn pieces(self) -> Option<impl Iterator<Item = Self>> {
        let inside = Self { text: &self.text[1..self.text.len() - 1], ..self };
        let mut indent = self.indent + 1;
        let piece = move |text: &'a str| {
            let piece = Self { indent, text: text.trim_end_matches(' '), ..self };
            indent += text.chars().count() + 1;
            piece.after(0)
        };
        let is_flat = !inside.has(|byte| matches!(byte, b'[' | b']' | b'{' | b'}' | b'"' | b'\''));
        is_flat.then(|| inside.text.split(',').map(piece))
    }

    fn is_item(self) -> bool {
        self.text.starts_with("- ")
    }

    fn key(self) -> Option<&'a str> {
        let is_in_key = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
        let length = self.text.bytes().position(|byte| !is_in_key(byte))?;
        let is_key = matches!(self.text.as_bytes()[length..], [b':'] | [b':', b' ', ..]);
        (is_key && (1..MAX_KEY_BYTES).contains(&length)).then(|| &self.text[..length])
    }
}

struct Reader<'a> {
    file: &'a SourceFile,
    lines: Zip<Split<'a, char>, RangeFrom<usize>>,
    next: Option<Line<'a>>,
}

pub(super) fn parse(file: &SourceFile, text: &str, earlier_lines: usize) -> Option<Node> {
    let mut reader = Reader { file, lines: text.split('\n').zip(earlier_lines + 1..), next: None };
    reader.advance();
    if reader.next.is_some_and(|line| line.indent == 0 && line.text == "---") {
        reader.advance();
    }
    reader.collection(reader.next?).filter(|_| reader.next.is_none())
}

impl<'a> Reader<'a> {
    fn advance(&mut self) {
        let line = |(text, number): (&'a str, usize)| {
            Line { number, indent: 0, text: text.trim_end_matches(' ') }.after(0)
        };
        self.next = self.lines.by_ref().map(line).find(|line| !line.text.is_empty());
    }

    fn span(&self, line: Line, width: usize) -> Span {
        self.file.span(line.number, line.indent + 1, width)
    }

    fn collection(&mut self, first: Line) -> Option<Node> {
        let shape = match first.is_item() {
            _ if first.indent > MAX_INDENT => return None,
            true => Shape::List(self.items(first.indent)?.into()),
            false => Shape::Map(self.entries(first.indent)?),
        };
        Some(Node { shape, span: self.span(first, usize::MAX) })
    }

    fn items(&mut self, indent: usize) -> Option<Vec<Node>> {
        let mut items = Vec::new();
        while let Some(line) = self.next.filter(|line| line.indent == indent && line.is_item()) {
            let item = line.after(1);
            self.next = Some(item);
            items.push(match item.key() {
                Some(_) => self.collection(item)?,
                None => self.value(item)?,
            });
        }
        Some(fitted(items))
    }

    fn entries(&mut self, indent: usize) -> Option<Vec<Entry>> {
        let mut entries = Vec::with_capacity(8);
        while let Some(line) = self.next.filter(|line| line.indent == indent) {
            let key = line.key()?;
            let rest = line.after(key.len() + 1);
            let value = if rest.text.is_empty() {
                self.advance();
                match self.next {
                    Some(below) if below.indent > indent => self.collection(below)?,
                    Some(below) if below.indent == indent && below.is_item() => {
                        let span = self.span(below.after(1), usize::MAX);
                        Node { span, ..self.collection(below)? }
                    }
                    _ => Node { shape: Shape::Null, span: self.span(line, 0) },
                }
            } else {
                self.value(rest)?
            };
            entries.push(self.entry(line, key, value));
        }
        unique(entries)
    }

    /// One that is the rest of its line.
    fn value(&mut self, line: Line) -> Option<Node> {
        // In UTF-8, 0xc2 and 0xef start the other controls and the byte-order mark.
        if line.has(|byte| (byte < b' ') | matches!(byte, b'#' | b'\\' | 0x7f | 0xc2 | 0xef)) {
            return None;
        }
        self.advance();
        let shape = match line.text.as_bytes() {
            [b'[', .., b']'] => {
                let items: Option<Vec<_>> = line.pieces()?.map(|item| self.text(item)).collect();
                Shape::List(items?.into())
            }
            [b'{', .., b'}'] => {
                let entry = |piece: Line| {
                    let key = piece.key()?;
                    Some(self.entry(piece, key, self.text(piece.after(key.len() + 1))?))
                };
                Shape::Map(unique(line.pieces()?.map(entry).collect::<Option<_>>()?)?)
            }
            _ => return self.text(line),
        };
        Some(Node { shape, span: self.span(line, usize::MAX) })
    }

    fn text(&self, line: Line) -> Option<Node> {
        let text = line.text;
        let shape = match text.as_bytes() {
            [quote @ (b'"' | b'\''), inside @ .., last] if quote == last => {
                (!inside.contains(quote)).then(|| scalar(&text[1..text.len() - 1], true))?
            }
            [.., b':'] => return None,
            _ if line.has(|byte| byte == b':') && text.contains(": ") => return None,
            _ if text.starts_with(|c: char| c.is_alphanumeric() || c == '/') => scalar(text, false),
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

fn unique(entries: Vec<Entry>) -> Option<Vec<Entry>> {
    reject_duplicates(&entries).ok().map(|()| fitted(entries))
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
        let (mut text, mut indent) = (["", "---\n", "\n"][random.usize(..3)].to_owned(), 0usize);
        for _ in 0..random.usize(1..7) {
            let dash = ["", "", "", "- ", "-   "][random.usize(..5)];
            let key = random.choice(KEYS).filter(|_| dash.is_empty() || random.bool());
            let key = key.map(|key| format!("{key}: ")).unwrap_or_default();
            let value = random.choice(VALUES).unwrap();
            text += &format!("{}{dash}{key}{value}\n", " ".repeat(indent));
            indent = match random.u8(..4) {
                0 => indent.saturating_sub(2),
                1 => indent,
                _ => indent + dash.len() + if value.is_empty() { 2 } else { 0 },
            };
        }
        if random.bool() {
            let at = text.floor_char_boundary(random.usize(..text.len()));
            text.insert_str(at, random.choice(ODDITIES).unwrap());
        }
        text
    }

    #[test]
    fn what_it_reads_is_what_the_parser_reads() {
        let (file, mut random) = (SourceFile::built_in("a", &[]), fastrand::Rng::with_seed(1));
        let (after_quote, mut read) = (regex::Regex::new("(['\"]) +(\n|$)").unwrap(), 0);
        for _ in 0..100_000 {
            let text = random_text(&mut random);
            let Some(node) = parse(&file, &text, 3) else { continue };
            // The parser counts the spaces after a closing quote into the value's place.
            let text = after_quote.replace_all(&text, "$1$2");
            let expected = parse_events(&file, &text, 3).map_err(|it| it.message.clone());
            assert_eq!(format!("{:?}", Ok::<_, ()>([node])), format!("{expected:?}"), "{text:?}");
            read += 1;
        }
        assert!(read > 10_000, "{read}");
    }
}
