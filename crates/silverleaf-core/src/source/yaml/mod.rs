//! YAML, JSON and front matter to [`Node`]s.

mod events;
mod parts;
mod plain;
mod write;

use super::{Entry, Node, Shape, SourceFile, walk};
use crate::diagnostic::{Diagnostic, Result};
use events::{Leniency, parse};
pub use write::to_text;

/// The documents of a YAML or JSON file, without the empty ones.
pub fn read_documents(file: &SourceFile) -> Result<Vec<Node>> {
    let text = as_yaml(file)?;
    parts::parse(file, &text).map_or_else(|| parse(file, &text), |list| Ok(vec![list]))
}

/// The one document of a file; null when the file is empty.
pub fn read(file: &SourceFile) -> Result<Node> {
    only_document(file, read_documents(file)?)
}

/// Like [`read`], but `*Name` is text unless the file has an anchor `&Name`.
pub fn read_with_stars(file: &SourceFile) -> Result<Node> {
    only_document(file, parse_with_stars(file, as_yaml(file)?)?)
}

/// The same for the file's text, which may have several documents.
pub fn parse_with_stars(file: &SourceFile, text: String) -> Result<Vec<Node>> {
    events::parse_leniently(file, text, Leniency::Stars)
}

/// The same for the CMS's own configuration, in which an anchor is always meant as one.
pub fn parse_configuration(file: &SourceFile, text: String) -> Result<Vec<Node>> {
    events::parse_leniently(file, text, Leniency::StarsAndUnusedAnchors)
}

fn as_yaml(file: &SourceFile) -> Result<String> {
    let text = file.text()?;
    Ok(if walk::split_extension(file.name()).1 == "json" { json_as_yaml(&text) } else { text })
}

/// A Markdown file as a map: its front matter, with the body under `markdown`.
pub fn read_markdown(file: &SourceFile) -> Result<Node> {
    let text = file.text()?;
    let (front, body) = split_front_matter(file, &text)?;
    let mut node = only_document(file, parse(file, front)?)?;
    if body.trim().is_empty() {
        return Ok(node);
    }
    node.entries()?;
    let body_line = text[..text.len() - body.len()].lines().count() + 1;
    let span = file.span(body_line, 1, 1);
    let value =
        Node { shape: Shape::Scalar { text: body.into(), quoted: true }, span: span.clone() };
    let entry = Entry::new("markdown", span, value);
    match &mut node.shape {
        Shape::Map(entries) => {
            entries.reserve_exact(1);
            entries.push(entry);
        }
        shape => *shape = Shape::Map(vec![entry]),
    }
    Ok(node)
}

fn only_document(file: &SourceFile, documents: Vec<Node>) -> Result<Node> {
    let mut documents = documents.into_iter();
    let first = documents.next().unwrap_or(Node { shape: Shape::Null, span: file.span(1, 1, 1) });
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
            _ => break,
        }
        offset += line.len();
    }
    if is_open {
        return Err(Diagnostic::error("the front matter is never closed")
            .at(&file.span(1, 1, 3))
            .hint("end it with a line that holds only `---`"));
    }
    match stray_setting(text) {
        Some(number) => Err(Diagnostic::error("this front matter cannot be read")
            .at(&file.span(number, 1, usize::MAX))
            .hint("write it as YAML between two `---` lines, at the very top of the file")),
        None => Ok(("", text)),
    }
}

/// The line near the top that looks like front matter in another form. Taking it for text would
/// publish a page that says it is a draft.
fn stray_setting(text: &str) -> Option<usize> {
    let is_setting = |line: &str| {
        let key =
            line.split([':', '=']).next().unwrap_or_default().trim_matches([' ', '\t', '{', '"']);
        line.contains([':', '='])
            && ["title", "status", "draft"].iter().any(|known| key.eq_ignore_ascii_case(known))
    };
    let (first, number) = text.lines().zip(1..).find(|(line, _)| !line.trim().is_empty())?;
    if matches!(first.trim(), "+++" | "---") {
        return Some(number);
    }
    // After comments or a heading, only a fence makes the lines below it look like settings.
    let is_remark = |line: &&str| line.starts_with('#') || line.trim().is_empty();
    let remarks = text.lines().take_while(is_remark).count();
    let start = if text.lines().nth(remarks).is_some_and(|line| line.trim() == "---") {
        remarks
    } else {
        0
    };
    let lines = text.lines().skip(start).take(30);
    lines
        .take_while(|line| !line.starts_with(['#', '`', '~']))
        .position(is_setting)
        .map(|index| start + index + 1)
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
        assert_eq!(node.get("title").unwrap().span.line, 3);
        let body = node.get("markdown").unwrap();
        assert_eq!((body.as_text(), body.span.line), (Some("Body\n\n---\nMore"), 5));
    }
}
