//! Builds [`Node`]s from the parser's events, within limits on nesting and aliases.

use std::collections::{BTreeMap, HashMap};

use saphyr_parser::{Event, Parser, ScalarStyle, Span as EventRange, StrInput};

use super::build::{plain_scalar, quoted_scalar, reject_duplicates, shrink};
use super::{plain, syntax_error};
use crate::diagnostic::{Diagnostic, Result};
use crate::location::{SourceFile, Span};
use crate::source::node::{Entry, Node, Shape};

/// Keeps the recursive readers far from the end of the stack.
const MAX_NESTING: usize = 200;
/// How many bytes of values the aliases of one file may stand for.
const MAX_ALIASED_BYTES: usize = 256 << 20;

/// Stands in for a `*` that the parser would take for an alias. Columns stay as they are.
const STAR_PLACEHOLDER: char = 'x';
/// The key whose value gives the maps that are merged into the one that has it.
const MERGE_KEY: &str = "<<";

/// The number that the parser gives to an anchor.
type AnchorId = usize;
const NO_ANCHOR: AnchorId = 0;

/// What is accepted beyond strict YAML.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Leniency {
    /// `*Name` is text where no anchor has that name, as in a list of classes.
    Stars,
    /// That, and an anchor that no alias uses is not an error.
    StarsAndUnusedAnchors,
}

/// A position as the parser counts it: lines from 1, and columns from 0.
#[derive(Clone, Copy, PartialEq)]
struct Position {
    line: usize,
    column: usize,
}

/// Parses the documents of `text`, without the empty ones.
pub(super) fn parse(file: &SourceFile, text: &str) -> Result<Vec<Node>> {
    parse_part(file, text, 0)
}

/// Like [`parse`], for text that follows `earlier_lines` lines of its file. The lines of its errors
/// are right only for the whole of a file.
pub(super) fn parse_part(file: &SourceFile, text: &str, earlier_lines: usize) -> Result<Vec<Node>> {
    match plain::parse(file, text, earlier_lines) {
        Some(node) => Ok(vec![node]),
        None => parse_events(file, text, earlier_lines),
    }
}

/// Like [`parse_part`], but without trying the fast path.
pub(super) fn parse_events(
    file: &SourceFile,
    text: &str,
    earlier_lines: usize,
) -> Result<Vec<Node>> {
    let mut builder = NodeBuilder::new(file, text, earlier_lines, &[]);
    let documents = builder.documents()?;
    builder.check_anchors()?;
    Ok(documents)
}

/// Parses the documents of `text`, and again for each `*Name` that the parser finds to be an unknown
/// alias, with that as text.
pub(super) fn parse_leniently(
    file: &SourceFile,
    mut text: String,
    leniency: Leniency,
) -> Result<Vec<Node>> {
    let mut stars = Vec::new();
    loop {
        let mut builder = NodeBuilder::new(file, &text, 0, &stars);
        let diagnostic = match builder.documents() {
            Ok(documents) => {
                if leniency != Leniency::StarsAndUnusedAnchors {
                    builder.check_anchors()?;
                }
                return Ok(documents);
            }
            Err(diagnostic) => diagnostic,
        };

        let Some(position) = builder.unknown_alias else { return Err(diagnostic) };
        let Some(offset) = offset_of_starred_name(&text, position) else { return Err(diagnostic) };
        text.replace_range(offset..=offset, &STAR_PLACEHOLDER.to_string());
        stars.push(position);
    }
}

/// The byte offset of the `*` at this position, if a name with a capital letter follows it.
fn offset_of_starred_name(text: &str, Position { line, column }: Position) -> Option<usize> {
    let line_start: usize = text.split_inclusive('\n').take(line - 1).map(str::len).sum();
    let (offset_in_line, _) = text[line_start..].char_indices().nth(column)?;
    let offset = line_start + offset_in_line;

    let after_star = text[offset..].strip_prefix('*')?;
    let name =
        after_star.split(|c: char| !c.is_alphanumeric() && !matches!(c, '_' | '\\')).next()?;
    if name.contains(char::is_uppercase) { Some(offset) } else { None }
}

/// Whether the text has a `#` between a space and a word, as in `Room #4`.
fn has_word_after_hash(text: &str) -> bool {
    memchr::memchr_iter(b'#', text.as_bytes()).any(|hash| {
        text[..hash].ends_with(' ') && text[hash + 1..].starts_with(char::is_alphanumeric)
    })
}

/// The characters of each line that has a word after a `#`, by the line's number.
fn find_lines_with_hash(text: &str, earlier_lines: usize) -> HashMap<usize, Vec<char>> {
    if !has_word_after_hash(text) {
        return HashMap::new();
    }
    (earlier_lines + 1..)
        .zip(text.lines())
        .filter(|(_, line)| has_word_after_hash(line))
        .map(|(number, line)| (number, line.chars().collect()))
        .collect()
}

struct NodeBuilder<'a> {
    /// How many lines of the file come before `text`.
    earlier_lines: usize,
    file: &'a SourceFile,
    text: &'a str,
    parser: Parser<'a, StrInput<'a>>,
    anchors: HashMap<AnchorId, Node>,
    aliased_bytes: usize,
    /// By line number, and indexable by column, since one line of JSON can hold a whole site.
    lines_with_hash: HashMap<usize, Vec<char>>,
    /// Where a placeholder stands for a `*`.
    stars: &'a [Position],
    /// Where the parser has stopped at an alias without an anchor.
    unknown_alias: Option<Position>,
    /// The anchors on one-line values that no alias has used so far.
    unused_anchors: BTreeMap<AnchorId, (EventRange, ScalarStyle)>,
}

impl<'a> NodeBuilder<'a> {
    fn new(
        file: &'a SourceFile,
        text: &'a str,
        earlier_lines: usize,
        stars: &'a [Position],
    ) -> Self {
        Self {
            earlier_lines,
            file,
            text,
            parser: Parser::new_from_str(text),
            anchors: HashMap::new(),
            aliased_bytes: 0,
            lines_with_hash: find_lines_with_hash(text, earlier_lines),
            stars,
            unknown_alias: None,
            unused_anchors: BTreeMap::new(),
        }
    }

    /// Builds the documents that are not empty.
    fn documents(&mut self) -> Result<Vec<Node>> {
        // The parser takes a NUL for the end of the file, which would drop the rest in silence.
        if let Some(offset) = self.text.find('\0') {
            let line = self.text[..offset].matches('\n').count() + 1;
            return Err(Diagnostic::error("this file holds a NUL byte, so it is not text")
                .at(&self.file.span(line, 1, 1))
                .hint("save it as UTF-8"));
        }

        let mut documents = Vec::new();
        loop {
            match self.next_event()? {
                (Event::StreamEnd, _) => return Ok(documents),
                (Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd, _) => {}
                (event, range) => {
                    let document = self.node(event, range, 0)?;
                    if !document.is_null() {
                        documents.push(document);
                    }
                }
            }
        }
    }

    /// Fails if an anchor that nothing uses seems to be the first word of a text, as in
    /// `&copy; 2026`. Before a quoted text, only one that ends like an entity does.
    fn check_anchors(&self) -> Result<()> {
        for (range, style) in self.unused_anchors.values() {
            let anchor = self.anchor_name(*range);
            if *style != ScalarStyle::Plain && !anchor.ends_with(';') {
                continue;
            }

            let message = format!("YAML takes `&{anchor}` for an anchor, and would drop it");
            let hint =
                "text that starts with `&` needs quotes; if it is an anchor, no alias uses it";
            let span = self.span_from(*range, "&".len() + anchor.chars().count());
            return Err(Diagnostic::error(message).at(&span).hint(hint));
        }
        Ok(())
    }

    /// The name of a value's anchor. The value's span starts with it, or with a tag before it.
    fn anchor_name(&self, range: EventRange) -> &str {
        let line = self.text.lines().nth(range.start.line() - 1).unwrap_or_default();
        let start = line.char_indices().nth(range.start.col()).map_or(0, |(offset, _)| offset);

        let (_, after) = line[start..].split_once('&').unwrap_or_default();
        after.split([' ', '\t', ',', ']', '}']).next().unwrap_or_default()
    }

    /// The parser's next event, with each `*` put back.
    fn next_event(&mut self) -> Result<(Event<'a>, EventRange)> {
        match self.parser.next_event() {
            Some(Ok((mut event, range))) => {
                self.track_anchors(&event, range);
                self.restore_star(&mut event, range);
                Ok((event, range))
            }
            Some(Err(error)) => {
                if error.info().contains("unknown anchor") {
                    let marker = error.marker();
                    self.unknown_alias =
                        Some(Position { line: marker.line(), column: marker.col() });
                }
                Err(syntax_error::explain(&error, self.file, self.text))
            }
            None => Err(Diagnostic::error("the file ends in the middle of a value")
                .at(&self.file.whole())
                .hint("check that it was saved in full")),
        }
    }

    fn track_anchors(&mut self, event: &Event, range: EventRange) {
        match event {
            Event::Alias(anchor) => _ = self.unused_anchors.remove(anchor),
            Event::Scalar(_, ScalarStyle::Literal | ScalarStyle::Folded, ..) => {}
            Event::Scalar(_, style, anchor, _) if *anchor != NO_ANCHOR => {
                self.unused_anchors.insert(*anchor, (range, *style));
            }
            _ => {}
        }
    }

    fn restore_star(&self, event: &mut Event, range: EventRange) {
        let start = Position { line: range.start.line(), column: range.start.col() };
        if let Event::Scalar(text, ..) = event
            && self.stars.contains(&start)
        {
            *text = text.replacen(STAR_PLACEHOLDER, "*", 1).into();
        }
    }

    /// The span of an event, as far as it is on its first line.
    fn span(&self, range: EventRange) -> Span {
        let width = if range.start.line() == range.end.line() {
            range.end.col().saturating_sub(range.start.col())
        } else {
            usize::MAX
        };
        self.span_from(range, width)
    }

    fn span_from(&self, range: EventRange, width: usize) -> Span {
        self.file.span(self.earlier_lines + range.start.line(), range.start.col() + 1, width)
    }

    /// Builds the value that starts with `event`.
    fn node(&mut self, event: Event<'a>, range: EventRange, depth: usize) -> Result<Node> {
        let mut span = self.span(range);
        if depth > MAX_NESTING {
            return Err(too_deep(&span));
        }

        let (shape, anchor) = match event {
            Event::Alias(anchor) => return self.expand_alias(anchor, &span, depth),
            Event::Scalar(.., Some(tag)) if !tag.is_yaml_core_schema() => {
                let message = format!("YAML takes `!{}` for a tag, and would drop it", tag.suffix);
                let hint = "text that starts with `!` needs quotes";
                return Err(Diagnostic::error(message).at(&span).hint(hint));
            }
            Event::Scalar(text, ScalarStyle::Plain, anchor, _) => (plain_scalar(&text), anchor),
            Event::Scalar(text, _, anchor, _) => (quoted_scalar(&text), anchor),
            Event::SequenceStart(anchor, _) => (Shape::List(self.items(depth)?.into()), anchor),
            Event::MappingStart(anchor, _) => (Shape::Map(self.entries(depth)?), anchor),
            _ => (Shape::Null, NO_ANCHOR),
        };
        if matches!(shape, Shape::List(_) | Shape::Map(_)) {
            span.width = u32::MAX;
        }

        let node = Node { shape, span };
        if anchor != NO_ANCHOR {
            self.anchors.insert(anchor, node.clone());
        }
        Ok(node)
    }

    fn expand_alias(&mut self, anchor: AnchorId, span: &Span, depth: usize) -> Result<Node> {
        // The parser knows the anchor, so its value can only be one that has not ended yet.
        let Some(node) = self.anchors.get(&anchor) else {
            return Err(Diagnostic::error("this alias refers to the value that holds it")
                .at(span)
                .hint("a value cannot contain itself"));
        };

        let size = NodeSize::of(node);
        self.aliased_bytes += size.bytes;
        if self.aliased_bytes > MAX_ALIASED_BYTES {
            let megabytes = MAX_ALIASED_BYTES >> 20;
            let message = format!("the aliases in this file expand to over {megabytes} MB");
            let hint = "share repeated content as a block or a record instead";
            return Err(Diagnostic::error(message).at(span).hint(hint));
        }
        if depth + size.height > MAX_NESTING {
            return Err(too_deep(span));
        }
        Ok(node.clone())
    }

    /// Whether a ` #` that was meant as text, as in `Room #4` or `color: #fff`, ended the value.
    fn is_cut(&self, value: &Node) -> bool {
        let Span { line, column, width, .. } = value.span;
        let Some(line) = self.lines_with_hash.get(&(line as usize)) else { return false };
        if !matches!(value.shape, Shape::Null | Shape::Scalar { quoted: false, .. }) {
            return false;
        }

        let end = column.saturating_add(width).saturating_sub(1) as usize;
        let mut rest = line.iter().skip(end).skip_while(|c| matches!(c, ':' | ' '));
        rest.next() == Some(&'#') && rest.next().is_some_and(|c| c.is_alphanumeric())
    }

    /// Builds the items of the list that has just started.
    fn items(&mut self, depth: usize) -> Result<Vec<Node>> {
        let mut items = Vec::new();
        loop {
            match self.next_event()? {
                (Event::SequenceEnd, _) => return Ok(shrink(items)),
                (event, range) => items.push(self.node(event, range, depth + 1)?),
            }
        }
    }

    /// Builds the entries of the map that has just started.
    fn entries(&mut self, depth: usize) -> Result<Vec<Entry>> {
        let mut entries = Vec::new();
        let mut merged = Vec::new();
        loop {
            let (name, span) = match self.next_event()? {
                (Event::MappingEnd, _) => break,
                (Event::Scalar(text, ..), range) => (text, self.span(range)),
                (_, range) => {
                    return Err(Diagnostic::error("a key must be plain text")
                        .at(&self.span(range))
                        .hint("text that starts with `{` or `[` needs quotes"));
                }
            };

            let (event, range) = self.next_event()?;
            let mut value = self.node(event, range, depth + 1)?;
            if value.is_null() {
                value.span = span.clone();
            }

            if name == MERGE_KEY {
                for map in value.items() {
                    merged.extend_from_slice(map.entries()?);
                }
            } else {
                let is_cut = self.is_cut(&value);
                entries.push(Entry { is_cut, ..Entry::new(&name, span, value) });
            }
        }

        reject_duplicates(&entries)?;
        add_missing(&mut entries, merged);
        Ok(shrink(entries))
    }
}

/// Adds each of the `merged` entries whose key is not there yet, in any spelling.
fn add_missing(entries: &mut Vec<Entry>, merged: Vec<Entry>) {
    for entry in merged {
        if entries.iter().all(|present| present.key != entry.key) {
            entries.push(entry);
        }
    }
}

fn too_deep(span: &Span) -> Diagnostic {
    Diagnostic::error(format!("values are nested more than {MAX_NESTING} deep"))
        .at(span)
        .hint("move some of the children into a folder")
}

/// What a copy of a node costs.
struct NodeSize {
    /// The memory that it takes.
    bytes: usize,
    /// How many levels of values are below it.
    height: usize,
}

impl NodeSize {
    fn of(node: &Node) -> Self {
        let mut size = Self { bytes: size_of::<Entry>(), height: 0 };
        match &node.shape {
            Shape::Null => {}
            Shape::Scalar { text, .. } => size.bytes += text.len(),
            Shape::List(items) => {
                for item in items.iter() {
                    size.add_child(item);
                }
            }
            Shape::Map(entries) => {
                for entry in entries {
                    size.bytes += entry.name.len() + entry.key.len();
                    size.add_child(&entry.value);
                }
            }
        }
        size
    }

    fn add_child(&mut self, child: &Node) {
        let child = Self::of(child);
        self.bytes += child.bytes;
        self.height = self.height.max(child.height + 1);
    }
}
