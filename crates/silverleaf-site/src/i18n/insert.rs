//! Adds a key to a YAML catalogue's text, so that its comments and its order stay.

use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::locale::code;
use silverleaf_core::source::{Entry, Node, Shape, SourceFile, yaml};

const INDENT: usize = 2;

/// Plain where YAML would read that as the same text.
fn scalar(text: &str) -> String {
    let written = yaml::to_text(&text.into()).unwrap_or_default();
    let is_one_line = !written.trim_end().contains('\n');
    if is_one_line { written.trim_end().to_owned() } else { serde_json::json!(text).to_string() }
}

fn has_key(node: &Node, key: &str) -> bool {
    node.entries().unwrap_or_default().iter().any(|entry| {
        let below = key.strip_prefix(entry.name).and_then(|rest| rest.strip_prefix('.'));
        entry.name == key || below.is_some_and(|rest| has_key(&entry.value, rest))
    })
}

/// Whether keys can go on lines of their own below it.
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

/// `None` if the file has the key already, even without a text.
pub(super) fn insert(
    text: &str,
    file: &SourceFile,
    locale: &str,
    (key, value, comment): (&str, &str, Option<&str>),
) -> Result<Option<String>> {
    let (document, lines) = (parse(text, file)?, text.lines().collect::<Vec<_>>());
    let is_wrapper = |entry: &&Entry| {
        code::parse(entry.name).is_some_and(|it| code::is_same_language(&it, locale))
    };
    let wrapper =
        document.entries()?.iter().find(is_wrapper).map(|entry| format!("{}.", entry.name));
    let whole_key = wrapper.unwrap_or_default() + key;
    if has_key(&document, &whole_key) {
        return Ok(None);
    }
    let (mut entries, mut owner, mut rest) = (document.entries()?, None, &*whole_key);
    // A sentence is a key as it is, and its full stops divide nothing.
    let is_sentence = key.contains(char::is_whitespace) || key.split('.').any(str::is_empty);
    let divide = |rest: &'_ str| rest.find('.').filter(|_| !is_sentence || rest.len() > key.len());
    let first_of = |entries: &[Entry], name: &str| entries.iter().position(|it| it.name == name);
    while let Some(dot) = divide(rest)
        && let Some(entry) = first_of(entries, &rest[..dot]).map(|at| &entries[at])
        && is_open(entry, &lines)
    {
        (entries, owner, rest) = (entry.value.entries()?, Some(entry), &rest[dot + 1..]);
    }
    let indent_of = |line: &str| line.len() - line.trim_start().len();
    let indent_at = |entry: &Entry| indent_of(lines[entry.span.line as usize - 1]);
    let indent = entries.first().map(indent_at).or(owner.map(|it| indent_at(it) + INDENT));
    let (indent, start) = (indent.unwrap_or(0), owner.map_or(0, |it| it.span.line as usize));
    let is_filled = |line: &&str| !line.trim().is_empty();
    let is_outside =
        |line: &&str| is_filled(line) && indent_of(line) < indent && !line.trim().starts_with('#');
    let inside: Vec<&str> =
        lines[start..].iter().copied().take_while(|line| !is_outside(line)).collect();
    let end = start
        + inside
            .iter()
            .rposition(|it| is_filled(it) && indent_of(it) >= indent)
            .map_or(0, |at| at + 1);

    let is_nested = divide(rest).is_some_and(|dot| first_of(entries, &rest[..dot]).is_none());
    let mut names: Vec<&str> = if is_nested { rest.split('.').collect() } else { vec![rest] };
    let (last, pad) = (names.pop().unwrap_or(rest), |depth| " ".repeat(indent + depth * INDENT));
    let mut added: Vec<String> = names
        .iter()
        .enumerate()
        .map(|(depth, name)| format!("{}{}:", pad(depth), scalar(name)))
        .collect();
    let notes = comment.iter().flat_map(|comment| comment.lines());
    added.extend(notes.map(|line| format!("{}# {}", pad(names.len()), line.trim())));
    added.push(format!("{}{}: {}", pad(names.len()), scalar(last), scalar(value)));
    let all = lines[..end]
        .iter()
        .copied()
        .chain(added.iter().map(String::as_str))
        .chain(lines[end..].iter().copied());
    let longer: String = all.flat_map(|line| [line, "\n"]).collect();
    if parse(&longer, file).is_ok_and(|document| has_key(&document, &whole_key)) {
        return Ok(Some(longer));
    }
    Err(Diagnostic::error(format!("`{key}` cannot be added to this file as it is laid out"))
        .at(&file.whole())
        .hint("write it with a key on each line, and without braces"))
}
