//! Reads YAML, JSON and front matter as [`Node`]s, and writes YAML.
//!
//! `events` builds the nodes from a full parser. Two fast paths come before it, and give the same
//! nodes or give up: `parts` for a long list, and `plain` for one-line values.

mod build;
mod events;
mod front_matter;
mod json;
mod parts;
mod plain;
mod syntax_error;
#[cfg(test)]
mod tests;
mod write;

use super::node::{Entry, Node, Shape};
use crate::diagnostic::Result;
use crate::location::SourceFile;
use crate::paths;
use events::{Leniency, parse};
pub use write::to_text;

/// Reads the documents of a YAML or JSON file, without the empty ones.
pub fn read_documents(file: &SourceFile) -> Result<Vec<Node>> {
    let text = read_as_yaml(file)?;
    match parts::parse(file, &text) {
        Some(list) => Ok(vec![list]),
        None => parse(file, &text),
    }
}

/// Reads the one document of a YAML or JSON file. It is null when the file is empty.
pub fn read(file: &SourceFile) -> Result<Node> {
    only_document(file, read_documents(file)?)
}

/// Like [`read`], but `*Name` is text unless the file has an anchor `&Name`.
pub fn read_with_stars(file: &SourceFile) -> Result<Node> {
    only_document(file, parse_with_stars(file, read_as_yaml(file)?)?)
}

/// Parses the documents in a file's text, in which `*Name` is text unless there is an anchor
/// `&Name`.
pub fn parse_with_stars(file: &SourceFile, text: String) -> Result<Vec<Node>> {
    events::parse_leniently(file, text, Leniency::Stars)
}

/// Parses the CMS's own configuration. Unlike in [`parse_with_stars`], an anchor that no alias uses
/// is no error, since there it is always meant as one.
pub fn parse_configuration(file: &SourceFile, text: String) -> Result<Vec<Node>> {
    events::parse_leniently(file, text, Leniency::StarsAndUnusedAnchors)
}

/// Reads a Markdown file as a map: its front matter, with the body under `markdown`.
pub fn read_markdown(file: &SourceFile) -> Result<Node> {
    let text = file.text()?;
    let (front_matter, body) = front_matter::split(file, &text)?;
    let mut node = only_document(file, parse(file, front_matter)?)?;
    if body.trim().is_empty() {
        return Ok(node);
    }

    // The body can be added only to a map, or to nothing.
    node.entries()?;

    let body_line = text[..text.len() - body.len()].lines().count() + 1;
    let span = file.span(body_line, 1, 1);
    let shape = Shape::Scalar { text: body.into(), quoted: true };
    let entry = Entry::new("markdown", span.clone(), Node { shape, span });

    if let Shape::Map(entries) = &mut node.shape {
        entries.reserve_exact(1);
        entries.push(entry);
    } else {
        node.shape = Shape::Map(vec![entry]);
    }
    Ok(node)
}

fn read_as_yaml(file: &SourceFile) -> Result<String> {
    let text = file.text()?;
    let (_, extension) = paths::split_extension(file.name());
    Ok(if extension == "json" { json::to_yaml(&text) } else { text })
}

fn only_document(file: &SourceFile, documents: Vec<Node>) -> Result<Node> {
    if let Some(second) = documents.get(1) {
        let error = second.error("a second YAML document starts here");
        return Err(error.hint("remove the `---` line above it"));
    }

    let first = documents.into_iter().next();
    Ok(first.unwrap_or_else(|| Node { shape: Shape::Null, span: file.span(1, 1, 1) }))
}
