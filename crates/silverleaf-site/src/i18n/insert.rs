//! Adds a key to a YAML catalogue's text, so that its comments and its order stay.

use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::locale::code;
use silverleaf_core::source::{Entry, Node, Shape, SourceFile, yaml};

const INDENT: usize = 2;

/// A message to add to a catalogue.
pub(super) struct NewMessage<'a> {
    pub key: &'a str,
    pub text: &'a str,
    /// A note for translators.
    pub comment: Option<&'a str>,
}

/// `text` as a YAML scalar on one line. It is plain where YAML would read that as the same text.
fn scalar(text: &str) -> String {
    let written = yaml::to_text(&text.into()).unwrap_or_default();
    let is_one_line = !written.trim_end().contains('\n');
    if is_one_line { written.trim_end().to_owned() } else { serde_json::json!(text).to_string() }
}

/// Whether `node` has a dotted key, at any depth.
fn has_key(node: &Node, key: &str) -> bool {
    node.entries().unwrap_or_default().iter().any(|entry| {
        let below = key.strip_prefix(entry.name).and_then(|rest| rest.strip_prefix('.'));
        entry.name == key || below.is_some_and(|rest| has_key(&entry.value, rest))
    })
}

/// Whether new keys can go on lines of their own below an entry.
fn is_open(entry: &Entry, lines: &[&str]) -> bool {
    let line = lines[entry.span.line as usize - 1];
    let is_message = ["other", "default"].iter().any(|key| entry.value.get(key).is_some());
    matches!(entry.value.shape, Shape::Map(_) | Shape::Null)
        && !is_message
        && line.split(" #").next().unwrap_or(line).trim_end().ends_with(':')
}

fn parse(text: &str, file: &SourceFile) -> Result<Node> {
    let empty = Node { shape: Shape::Null, span: file.whole() };
    Ok(yaml::parse_with_stars(file, text.to_owned())?.pop().unwrap_or(empty))
}

/// The text of a catalogue with `message` added. `None` if it has the key already, even without a
/// text.
pub(super) fn insert(
    text: &str,
    file: &SourceFile,
    locale: &str,
    message: &NewMessage,
) -> Result<Option<String>> {
    let key = message.key;
    let document = parse(text, file)?;
    let wrapper = document.entries()?.iter().find(|entry| {
        code::parse(entry.name).is_some_and(|code| code::is_same_language(&code, locale))
    });
    let whole_key = match wrapper {
        Some(wrapper) => format!("{}.{key}", wrapper.name),
        None => key.to_owned(),
    };
    if has_key(&document, &whole_key) {
        return Ok(None);
    }

    let mut lines: Vec<&str> = text.lines().collect();
    let point = InsertionPoint::find(&document, &lines, &whole_key, key)?;
    let new_lines = point.lines_for(message);
    lines.splice(point.line..point.line, new_lines.iter().map(String::as_str));
    let longer: String = lines.into_iter().flat_map(|line| [line, "\n"]).collect();

    if parse(&longer, file).is_ok_and(|document| has_key(&document, &whole_key)) {
        return Ok(Some(longer));
    }
    Err(Diagnostic::error(format!("`{key}` cannot be added to this file as it is laid out"))
        .at(&file.whole())
        .hint("write it with a key on each line, and without braces"))
}

/// Where in a catalogue a new key goes.
struct InsertionPoint<'a> {
    /// The number of lines before it.
    line: usize,
    indent: usize,
    /// The parts of the key that have to be written, each nested in the one before.
    names: Vec<&'a str>,
}

impl<'a> InsertionPoint<'a> {
    /// Finds the end of the deepest map that `whole_key` leads through. That is `key`, after the
    /// locale if the file starts with it.
    fn find(document: &Node, lines: &[&str], whole_key: &'a str, key: &str) -> Result<Self> {
        let mut parent = None;
        let mut siblings = document.entries()?;
        let mut rest = whole_key;
        while let Some((name, below)) = split_key(rest, key)
            && let Some(entry) = siblings.iter().find(|entry| entry.name == name)
            && is_open(entry, lines)
        {
            parent = Some(entry);
            siblings = entry.value.entries()?;
            rest = below;
        }

        let indent = match (siblings.first(), parent) {
            (Some(sibling), _) => indent_of(lines[sibling.span.line as usize - 1]),
            (None, Some(parent)) => indent_of(lines[parent.span.line as usize - 1]) + INDENT,
            (None, None) => 0,
        };
        let start = parent.map_or(0, |parent| parent.span.line as usize);
        let line = start + block_length(&lines[start..], indent);

        // If a sibling has the first part's name but cannot take keys, the rest stays one dotted key.
        let is_nested = split_key(rest, key)
            .is_some_and(|(name, _)| siblings.iter().all(|sibling| sibling.name != name));
        let names = if is_nested { rest.split('.').collect() } else { vec![rest] };
        Ok(Self { line, indent, names })
    }

    fn lines_for(&self, message: &NewMessage) -> Vec<String> {
        let mut lines = Vec::new();
        for (depth, name) in self.names.iter().enumerate() {
            let padding = " ".repeat(self.indent + depth * INDENT);
            if depth + 1 < self.names.len() {
                lines.push(format!("{padding}{}:", scalar(name)));
                continue;
            }

            for line in message.comment.unwrap_or_default().lines() {
                lines.push(format!("{padding}# {}", line.trim()));
            }
            lines.push(format!("{padding}{}: {}", scalar(name), scalar(message.text)));
        }
        lines
    }
}

/// Splits the first part off `rest`, which is what remains of `key` with its locale in front.
fn split_key<'a>(rest: &'a str, key: &str) -> Option<(&'a str, &'a str)> {
    // A sentence is a key as it is, and its full stops divide nothing.
    let is_sentence = key.contains(char::is_whitespace) || key.split('.').any(str::is_empty);
    if is_sentence && rest.len() <= key.len() {
        return None;
    }
    rest.split_once('.')
}

fn indent_of(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

/// The number of lines up to the last one of the block that `lines` start with.
fn block_length(lines: &[&str], indent: usize) -> usize {
    let mut length = 0;
    for (position, line) in lines.iter().enumerate() {
        if line.trim().is_empty() {
            continue;
        }
        if indent_of(line) >= indent {
            length = position + 1;
        } else if !line.trim().starts_with('#') {
            break;
        }
    }
    length
}
