//! YAML, JSON and front matter to [`Node`]s.

use std::borrow::Cow;
use std::collections::HashMap;

use saphyr_parser::{Event, Parser, ScalarStyle, ScanError, Span, StrInput};

use super::{Entry, Node, Place, Shape, SourceFile, walk};
use crate::diagnostic::{Diagnostic, Result};

/// Keeps the recursive readers far from the end of the stack.
const MAX_NESTING: usize = 200;
/// How many bytes of values the aliases of one file may stand for.
const MAX_ALIASED_BYTES: usize = 256 << 20;

/// The documents of a YAML or JSON file, without the empty ones.
pub(crate) fn read_documents(file: &SourceFile) -> Result<Vec<Node>> {
    parse(file, &as_yaml(file)?)
}

/// The one document of a file; null when the file is empty.
pub(crate) fn read(file: &SourceFile) -> Result<Node> {
    only_document(file, read_documents(file)?)
}

/// Stands for a `*` that starts a plain value, which YAML would take for an alias.
pub(crate) const STAR: char = '＊';

/// Like [`read`], but `*Name` is text, spelt with [`STAR`], unless the file has an anchor `&Name`.
pub(crate) fn read_with_stars(file: &SourceFile) -> Result<Node> {
    let mut text = as_yaml(file)?;
    let stars: Vec<usize> = text.rmatch_indices('*').map(|(at, _)| at).collect();
    for at in stars {
        let name = text[at + 1..]
            .split(|c: char| !c.is_alphanumeric() && !matches!(c, '_' | '\\'))
            .next()
            .unwrap_or_default();
        let starts_value = text[..at].trim_end_matches(' ').ends_with([':', '-', '[', ',', '\n']);
        if starts_value && name.contains(char::is_uppercase) && !text.contains(&format!("&{name}"))
        {
            text.replace_range(at..=at, &STAR.to_string());
        }
    }
    only_document(file, parse(file, &text)?)
}

fn as_yaml(file: &SourceFile) -> Result<String> {
    let text = file.text()?;
    Ok(if walk::split_extension(file.name()).1 == "json" { json_as_yaml(&text) } else { text })
}

/// A Markdown file as a map: its front matter, with the body under `markdown`.
pub(crate) fn read_markdown(file: &SourceFile) -> Result<Node> {
    let text = file.text()?;
    let (front, body) = split_front_matter(file, &text)?;
    let mut node = only_document(file, parse(file, front)?)?;
    if body.trim().is_empty() {
        return Ok(node);
    }
    node.entries()?;
    let body_line = text[..text.len() - body.len()].lines().count() + 1;
    let place = file.place(body_line, 1, 1);
    let value =
        Node { shape: Shape::Scalar { text: body.to_owned(), quoted: true }, place: place.clone() };
    let entry = Entry::new("markdown".to_owned(), place, value);
    match &mut node.shape {
        Shape::Map(entries) => entries.push(entry),
        shape => *shape = Shape::Map(vec![entry]),
    }
    Ok(node)
}

fn only_document(file: &SourceFile, documents: Vec<Node>) -> Result<Node> {
    let mut documents = documents.into_iter();
    let first = documents.next().unwrap_or(Node { shape: Shape::Null, place: file.place(1, 1, 1) });
    match documents.next() {
        Some(second) => Err(second
            .error("a second YAML document starts here")
            .hint("remove the `---` line above it")),
        None => Ok(first),
    }
}

/// The front matter keeps its opening `---`, so that its line numbers are the file's.
fn split_front_matter<'a>(file: &SourceFile, text: &'a str) -> Result<(&'a str, &'a str)> {
    let mut offset = 0;
    let mut is_open = false;
    for line in text.split_inclusive('\n') {
        match line.trim_end() {
            "---" | "..." if is_open => return Ok((&text[..offset], &text[offset + line.len()..])),
            _ if is_open => {}
            "" => {}
            "---" => is_open = true,
            // Taking these for text would publish a page whose front matter says it is a draft.
            other if matches!(other.trim_start(), "+++" | "---") => {
                return Err(Diagnostic::error("this front matter cannot be read")
                    .at(&file.place(1, 1, 3))
                    .hint("write it as YAML, between two `---` lines that are not indented"));
            }
            _ => break,
        }
        offset += line.len();
    }
    if is_open {
        return Err(Diagnostic::error("the front matter is never closed")
            .at(&file.place(1, 1, 3))
            .hint("end it with a line that holds only `---`"));
    }
    Ok(("", text))
}

/// JSON is YAML, except for tabs as white space and for `\ud83e\udd86` pairs.
fn json_as_yaml(text: &str) -> String {
    let mut yaml = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(at) = rest.find('\\') {
        yaml.push_str(&rest[..at]);
        rest = &rest[at..];
        let unit = |from: usize| {
            rest.get(from..from + 6)?
                .strip_prefix("\\u")
                .and_then(|hex| u16::from_str_radix(hex, 16).ok())
        };
        let pair = unit(0)
            .zip(unit(6))
            .and_then(|(high, low)| char::decode_utf16([high, low]).next()?.ok())
            .filter(|c| c.len_utf16() == 2);
        let length =
            if pair.is_some() { 12 } else { rest.chars().take(2).map(char::len_utf8).sum() };
        match pair {
            Some(character) => yaml.push(character),
            None => yaml.push_str(&rest[..length]),
        }
        rest = &rest[length..];
    }
    yaml.push_str(rest);
    yaml.replace('\t', " ")
}

fn parse(file: &SourceFile, text: &str) -> Result<Vec<Node>> {
    // The parser takes a NUL for the end of the file, which would drop the rest in silence.
    if let Some(at) = text.find('\0') {
        let line = text[..at].matches('\n').count() + 1;
        return Err(Diagnostic::error("this file holds a NUL byte, so it is not text")
            .at(&file.place(line, 1, 1))
            .hint("save it as UTF-8"));
    }
    let mut reader = Reader {
        file,
        text,
        parser: Parser::new_from_str(text),
        anchors: HashMap::new(),
        aliased_bytes: 0,
    };
    let mut documents = Vec::new();
    loop {
        match reader.next()? {
            (Event::StreamEnd, _) => return Ok(documents),
            (Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd, _) => {}
            (event, span) => {
                documents.extend(Some(reader.node(event, span, 0)?).filter(|node| !node.is_null()))
            }
        }
    }
}

struct Reader<'a> {
    file: &'a SourceFile,
    text: &'a str,
    parser: Parser<'a, StrInput<'a>>,
    anchors: HashMap<usize, Node>,
    aliased_bytes: usize,
}

impl<'a> Reader<'a> {
    fn next(&mut self) -> Result<(Event<'a>, Span)> {
        match self.parser.next_event() {
            Some(Ok(event)) => Ok(event),
            Some(Err(error)) => Err(self.syntax_error(&error)),
            None => Err(Diagnostic::error("the file ends in the middle of a value")
                .at(&self.file.whole())
                .hint("check that it was saved in full")),
        }
    }

    fn syntax_error(&self, error: &ScanError) -> Diagnostic {
        let line_number = error.marker().line().clamp(1, self.text.lines().count().max(1));
        let line = self.text.lines().nth(line_number - 1).unwrap_or_default();
        // The parser may blame the value before the tab.
        let lines = self.text.lines().zip(1..).skip(line_number - 1);
        let mut tabbed = lines
            .take(if error.info().contains("tab") { usize::MAX } else { 1 })
            .filter(|(line, _)| line.trim_start_matches(' ').starts_with('\t'));
        if let Some((_, number)) = tabbed.next() {
            return Diagnostic::error("invalid YAML: this line is indented with a tab")
                .at(&self.file.place(number, 1, usize::MAX))
                .hint("indent with spaces");
        }
        let hint = if error.info().contains("anchor") {
            "text that starts with `*` or `&` needs quotes"
        } else if line.matches(": ").count() > 1 {
            "text that holds `: ` needs quotes"
        } else {
            "check the indentation, and that every quote and bracket is closed"
        };
        Diagnostic::error(format!("invalid YAML: {}", error.info()))
            .at(&self.file.place(line_number, error.marker().col() + 1, 1))
            .hint(hint)
    }

    fn place(&self, span: Span) -> Place {
        let width = if span.start.line() == span.end.line() {
            span.end.col().saturating_sub(span.start.col())
        } else {
            usize::MAX
        };
        self.file.place(span.start.line(), span.start.col() + 1, width)
    }

    fn node(&mut self, event: Event<'a>, span: Span, depth: usize) -> Result<Node> {
        let mut place = self.place(span);
        if depth > MAX_NESTING {
            return Err(too_deep(&place));
        }
        let (shape, anchor) = match event {
            Event::Alias(anchor) => return self.alias(anchor, place, depth),
            Event::Scalar(text, style, anchor, _) => (scalar(text, style), anchor),
            Event::SequenceStart(anchor, _) => (Shape::List(self.items(depth)?), anchor),
            Event::MappingStart(anchor, _) => (Shape::Map(self.entries(depth)?), anchor),
            _ => (Shape::Null, 0),
        };
        if matches!(shape, Shape::List(_) | Shape::Map(_)) {
            place.width = u32::MAX;
        }
        let node = Node { shape, place };
        if anchor != 0 {
            self.anchors.insert(anchor, node.clone());
        }
        Ok(node)
    }

    fn alias(&mut self, anchor: usize, place: Place, depth: usize) -> Result<Node> {
        let Some(node) = self.anchors.get(&anchor) else {
            return Err(Diagnostic::error("this alias refers to the value that holds it")
                .at(&place)
                .hint("a value cannot contain itself"));
        };
        let (bytes, height) = measure(node);
        self.aliased_bytes += bytes;
        if self.aliased_bytes > MAX_ALIASED_BYTES {
            return Err(Diagnostic::error(format!(
                "the aliases in this file expand to over {} MB",
                MAX_ALIASED_BYTES >> 20
            ))
            .at(&place)
            .hint("share repeated content as a block or a record instead"));
        }
        if depth + height > MAX_NESTING {
            return Err(too_deep(&place));
        }
        Ok(node.clone())
    }

    fn items(&mut self, depth: usize) -> Result<Vec<Node>> {
        let mut items = Vec::new();
        loop {
            match self.next()? {
                (Event::SequenceEnd, _) => return Ok(items),
                (event, span) => items.push(self.node(event, span, depth + 1)?),
            }
        }
    }

    fn entries(&mut self, depth: usize) -> Result<Vec<Entry>> {
        let (mut entries, mut merged) = (Vec::new(), Vec::new());
        loop {
            let (name, place) = match self.next()? {
                (Event::MappingEnd, _) => break,
                (Event::Scalar(text, ..), span) => (text.into_owned(), self.place(span)),
                (_, span) => {
                    return Err(Diagnostic::error("a key must be plain text")
                        .at(&self.place(span))
                        .hint("text that starts with `{` or `[` needs quotes"));
                }
            };
            let (event, span) = self.next()?;
            let mut value = self.node(event, span, depth + 1)?;
            if value.is_null() {
                value.place = place.clone();
            }
            if name == "<<" {
                for map in value.items() {
                    merged.extend_from_slice(map.entries()?);
                }
            } else {
                entries.push(Entry::new(name, place, value));
            }
        }
        reject_duplicates(&entries)?;
        for entry in merged {
            if entries.iter().all(|own| own.key != entry.key) {
                entries.push(entry);
            }
        }
        Ok(entries)
    }
}

fn scalar(text: Cow<'_, str>, style: ScalarStyle) -> Shape {
    let quoted = style != ScalarStyle::Plain;
    if !quoted && matches!(&*text, "" | "~" | "null" | "NULL") {
        Shape::Null
    } else {
        Shape::Scalar { text: text.into_owned(), quoted }
    }
}

fn too_deep(place: &Place) -> Diagnostic {
    Diagnostic::error(format!("values are nested more than {MAX_NESTING} deep"))
        .at(place)
        .hint("move some of the children into a folder")
}

/// The memory that a copy of `node` takes, and how deeply it nests.
fn measure(node: &Node) -> (usize, usize) {
    let add = |(bytes, height): (usize, usize), (more, below): (usize, usize)| {
        (bytes + more, height.max(below + 1))
    };
    let own = (size_of::<Entry>(), 0);
    match &node.shape {
        Shape::Null => own,
        Shape::Scalar { text, .. } => (own.0 + text.len(), 0),
        Shape::List(items) => items.iter().map(measure).fold(own, add),
        Shape::Map(entries) => {
            let key_bytes: usize =
                entries.iter().map(|entry| entry.name.len() + entry.key.len()).sum();
            entries.iter().map(|entry| measure(&entry.value)).fold((own.0 + key_bytes, 0), add)
        }
    }
}

fn reject_duplicates(entries: &[Entry]) -> Result<()> {
    let mut by_name: Vec<&Entry> = entries.iter().collect();
    by_name.sort_by_key(|entry| &entry.name);
    match by_name.windows(2).find(|pair| pair[0].name == pair[1].name) {
        Some([first, second]) => Err(Diagnostic::error(format!("duplicate key `{}`", second.name))
            .at(&second.place)
            .related("first given here", &first.place)
            .hint("keep one of them; if a new list item starts here, it needs a `-`")),
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn file(name: &str, text: &str) -> SourceFile {
        SourceFile::built_in(name, text.to_owned().leak().as_bytes())
    }

    #[test]
    fn own_keys_win_over_merged_ones() {
        let node = read(&file("a.yml", "base: &b {x: 1, y: 2}\nown: {<<: *b, Y: 3}")).unwrap();
        let own = node.get("own").unwrap();
        assert_eq!(
            (own.get("x").unwrap().as_text(), own.get("y").unwrap().as_text()),
            (Some("1"), Some("3"))
        );
    }

    #[test]
    fn json_may_use_tabs_and_surrogate_pairs() {
        let node =
            read(&file("a.JSON", "{\n\t\"a\":\t\"\\ud83e\\udd86 \\u00e9\\u00e9 \\\\ud83e\\/\"\n}"))
                .unwrap();
        assert_eq!(node.get("a").unwrap().as_text(), Some("🦆 éé \\ud83e/"));
    }

    #[test]
    fn runaway_aliases_and_nesting_are_refused() {
        let mut bomb = String::from("a0: &a0 [x, x, x, x, x, x, x, x, x]\n");
        for level in 1..12 {
            bomb += &format!(
                "a{level}: &a{level} [{}]\n",
                vec![format!("*a{}", level - 1); 9].join(", ")
            );
        }
        assert!(read(&file("a.yml", &bomb)).unwrap_err().message.contains("aliases"));
        assert!(read(&file("a.yml", &"- ".repeat(5000))).unwrap_err().message.contains("nested"));
    }

    #[test]
    fn a_markdown_body_knows_its_line() {
        let node =
            read_markdown(&file("a.md", "\n---  \ntitle: A\n---\nBody\n\n---\nMore")).unwrap();
        assert_eq!(node.get("title").unwrap().place.line, 3);
        let body = node.get("markdown").unwrap();
        assert_eq!((body.as_text(), body.place.line), (Some("Body\n\n---\nMore"), 5));
    }
}
