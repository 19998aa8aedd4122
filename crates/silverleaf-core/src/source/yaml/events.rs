//! The parser's events to [`Node`]s, within limits on nesting and aliases.

use std::collections::{BTreeMap, HashMap};

use saphyr_parser::{Event, Parser, ScalarStyle, ScanError, Span as EventRange, StrInput};

use crate::diagnostic::{Diagnostic, Result};
use crate::source::{Entry, Node, Shape, SourceFile, Span};

/// Keeps the recursive readers far from the end of the stack.
const MAX_NESTING: usize = 200;
/// How many bytes of values the aliases of one file may stand for.
const MAX_ALIASED_BYTES: usize = 256 << 20;

/// Holds the place of a `*` that the parser would take for an alias. Columns stay as they are.
const STAR_PLACEHOLDER: char = 'x';

/// What is accepted beyond strict YAML.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Leniency {
    /// `*Name` is text where no anchor has that name, as in a list of classes.
    Stars,
    StarsAndUnusedAnchors,
}

/// A line and a column, as the parser counts them.
type Position = (usize, usize);

/// The documents of `text`, without the empty ones.
pub(super) fn parse(file: &SourceFile, text: &str) -> Result<Vec<Node>> {
    parse_part(file, text, 0)
}

/// Its errors are right only for the whole of a file.
pub(super) fn parse_part(file: &SourceFile, text: &str, earlier_lines: usize) -> Result<Vec<Node>> {
    let plain = super::plain::parse(file, text, earlier_lines);
    plain.map_or_else(|| parse_events(file, text, earlier_lines), |node| Ok(vec![node]))
}

pub(super) fn parse_events(
    file: &SourceFile,
    text: &str,
    earlier_lines: usize,
) -> Result<Vec<Node>> {
    let mut reader = Reader::new(file, text, earlier_lines, &[]);
    let documents = reader.documents()?;
    reader.check_anchors()?;
    Ok(documents)
}

/// Parses again for each `*Name` that the parser finds to be an unknown alias, with it as text.
pub(super) fn parse_leniently(
    file: &SourceFile,
    mut text: String,
    leniency: Leniency,
) -> Result<Vec<Node>> {
    let mut stars = Vec::new();
    loop {
        let mut reader = Reader::new(file, &text, 0, &stars);
        let diagnostic = match reader.documents() {
            Ok(documents) if leniency == Leniency::StarsAndUnusedAnchors => return Ok(documents),
            Ok(documents) => return reader.check_anchors().map(|()| documents),
            Err(diagnostic) => diagnostic,
        };

        let Some(position) = reader.unknown_alias else { return Err(diagnostic) };
        let Some(offset) = offset_of_starred_name(&text, position) else { return Err(diagnostic) };
        text.replace_range(offset..=offset, &STAR_PLACEHOLDER.to_string());
        stars.push(position);
    }
}

/// The byte offset of the `*` at this position, if a name with a capital letter follows it.
fn offset_of_starred_name(text: &str, (line, column): Position) -> Option<usize> {
    let line_start: usize = text.split_inclusive('\n').take(line - 1).map(str::len).sum();
    let offset = line_start + text[line_start..].char_indices().nth(column)?.0;

    let after_star = text[offset..].strip_prefix('*')?;
    let name =
        after_star.split(|c: char| !c.is_alphanumeric() && !matches!(c, '_' | '\\')).next()?;
    name.contains(char::is_uppercase).then_some(offset)
}

fn has_word_after_hash(text: &str) -> bool {
    let is_start =
        |at: usize| text[..at].ends_with(' ') && text[at + 1..].starts_with(char::is_alphanumeric);
    memchr::memchr_iter(b'#', text.as_bytes()).any(is_start)
}

struct Reader<'a> {
    /// Those of the file before `text`.
    earlier_lines: usize,
    file: &'a SourceFile,
    text: &'a str,
    parser: Parser<'a, StrInput<'a>>,
    anchors: HashMap<usize, Node>,
    aliased_bytes: usize,
    /// By line number, and indexable by column, since one line of JSON can hold a whole site.
    lines_with_hash: HashMap<usize, Vec<char>>,
    /// Where a placeholder stands for a `*`.
    stars: &'a [Position],
    /// Where the parser has stopped at an alias without an anchor.
    unknown_alias: Option<Position>,
    /// The anchors on one-line values that no alias has used so far.
    unused_anchors: BTreeMap<usize, (EventRange, ScalarStyle)>,
}

impl<'a> Reader<'a> {
    fn new(
        file: &'a SourceFile,
        text: &'a str,
        earlier_lines: usize,
        stars: &'a [Position],
    ) -> Self {
        let has_hash = has_word_after_hash(text);
        let lines_with_hash = (earlier_lines + 1..)
            .zip(text.lines())
            .take_while(|_| has_hash)
            .filter(|(_, line)| has_word_after_hash(line))
            .map(|(number, line)| (number, line.chars().collect()));

        Self {
            earlier_lines,
            file,
            text,
            parser: Parser::new_from_str(text),
            anchors: HashMap::new(),
            aliased_bytes: 0,
            lines_with_hash: lines_with_hash.collect(),
            stars,
            unknown_alias: None,
            unused_anchors: BTreeMap::new(),
        }
    }

    /// Those that are not empty.
    fn documents(&mut self) -> Result<Vec<Node>> {
        // The parser takes a NUL for the end of the file, which would drop the rest in silence.
        if let Some(at) = self.text.find('\0') {
            let line = self.text[..at].matches('\n').count() + 1;
            return Err(Diagnostic::error("this file holds a NUL byte, so it is not text")
                .at(&self.file.span(line, 1, 1))
                .hint("save it as UTF-8"));
        }

        let mut documents = Vec::new();
        loop {
            match self.next()? {
                (Event::StreamEnd, _) => return Ok(documents),
                (Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd, _) => {}
                (event, range) => documents
                    .extend(Some(self.node(event, range, 0)?).filter(|node| !node.is_null())),
            }
        }
    }

    /// An error if an anchor that nothing uses seems to be the first word of a text, as in
    /// `&copy; 2026`. Before a quoted text, only one that ends like an entity does.
    fn check_anchors(&self) -> Result<()> {
        for (range, style) in self.unused_anchors.values() {
            let anchor = self.anchor_name(*range);
            if *style != ScalarStyle::Plain && !anchor.ends_with(';') {
                continue;
            }

            let span = self.file.span(
                self.earlier_lines + range.start.line(),
                range.start.col() + 1,
                anchor.chars().count() + 1,
            );
            return Err(Diagnostic::error(format!(
                "YAML takes `&{anchor}` for an anchor, and would drop it"
            ))
            .at(&span)
            .hint("text that starts with `&` needs quotes; if it is an anchor, no alias uses it"));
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

    /// The parser's next event, with each `*` back in its place.
    fn next(&mut self) -> Result<(Event<'a>, EventRange)> {
        match self.parser.next_event() {
            Some(Ok((mut event, range))) => {
                self.inspect(&mut event, range);
                Ok((event, range))
            }
            Some(Err(error)) => {
                if error.info().contains("unknown anchor") {
                    self.unknown_alias = Some((error.marker().line(), error.marker().col()));
                }
                Err(self.syntax_error(&error))
            }
            None => Err(Diagnostic::error("the file ends in the middle of a value")
                .at(&self.file.whole())
                .hint("check that it was saved in full")),
        }
    }

    fn inspect(&mut self, event: &mut Event, range: EventRange) {
        match event {
            Event::Alias(anchor) => _ = self.unused_anchors.remove(anchor),
            Event::Scalar(text, style, anchor, _) => {
                if *anchor != 0 && !matches!(style, ScalarStyle::Literal | ScalarStyle::Folded) {
                    self.unused_anchors.insert(*anchor, (range, *style));
                }
                if self.stars.contains(&(range.start.line(), range.start.col())) {
                    *text = text.replacen(STAR_PLACEHOLDER, "*", 1).into();
                }
            }
            _ => {}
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
                .at(&self.file.span(number, 1, usize::MAX))
                .hint("indent with spaces");
        }
        let mut nearby = self.text.lines().skip(line_number.saturating_sub(2)).take(2);
        let hint = if nearby.any(|line| {
            line.contains(":\u{a0}") || line.trim_start_matches(' ').starts_with('\u{a0}')
        }) {
            "there is a no-break space here or on the line above; type an ordinary space instead"
        } else if self.text.trim_start().starts_with("```") {
            "remove the ``` lines around the file"
        } else if error.info().contains("anchor") {
            "text that starts with `*` or `&` needs quotes"
        } else if line.matches(": ").count() > 1 {
            "text that holds `: ` needs quotes"
        } else {
            "check the indentation, and that every quote and bracket is closed"
        };
        Diagnostic::error(format!("invalid YAML: {}", error.info()))
            .at(&self.file.span(line_number, error.marker().col() + 1, 1))
            .hint(hint)
    }

    fn span(&self, range: EventRange) -> Span {
        let width = if range.start.line() == range.end.line() {
            range.end.col().saturating_sub(range.start.col())
        } else {
            usize::MAX
        };
        self.file.span(self.earlier_lines + range.start.line(), range.start.col() + 1, width)
    }

    fn node(&mut self, event: Event<'a>, range: EventRange, depth: usize) -> Result<Node> {
        let mut span = self.span(range);
        if depth > MAX_NESTING {
            return Err(too_deep(&span));
        }
        let (shape, anchor) = match event {
            Event::Alias(anchor) => return self.alias(anchor, span, depth),
            Event::Scalar(.., Some(tag)) if !tag.is_yaml_core_schema() => {
                return Err(Diagnostic::error(format!(
                    "YAML takes `!{}` for a tag, and would drop it",
                    tag.suffix
                ))
                .at(&span)
                .hint("text that starts with `!` needs quotes"));
            }
            Event::Scalar(text, style, anchor, _) => {
                (scalar(&text, style != ScalarStyle::Plain), anchor)
            }
            Event::SequenceStart(anchor, _) => (Shape::List(self.items(depth)?.into()), anchor),
            Event::MappingStart(anchor, _) => (Shape::Map(self.entries(depth)?), anchor),
            _ => (Shape::Null, 0),
        };
        if matches!(shape, Shape::List(_) | Shape::Map(_)) {
            span.width = u32::MAX;
        }
        let node = Node { shape, span };
        if anchor != 0 {
            self.anchors.insert(anchor, node.clone());
        }
        Ok(node)
    }

    fn alias(&mut self, anchor: usize, span: Span, depth: usize) -> Result<Node> {
        let Some(node) = self.anchors.get(&anchor) else {
            return Err(Diagnostic::error("this alias refers to the value that holds it")
                .at(&span)
                .hint("a value cannot contain itself"));
        };
        let (bytes, height) = measure(node);
        self.aliased_bytes += bytes;
        if self.aliased_bytes > MAX_ALIASED_BYTES {
            return Err(Diagnostic::error(format!(
                "the aliases in this file expand to over {} MB",
                MAX_ALIASED_BYTES >> 20
            ))
            .at(&span)
            .hint("share repeated content as a block or a record instead"));
        }
        if depth + height > MAX_NESTING {
            return Err(too_deep(&span));
        }
        Ok(node.clone())
    }

    /// Whether a ` #` that was meant as text, as in `Room #4` or `color: #fff`, ended the value.
    fn is_cut(&self, value: &Node) -> bool {
        let Span { line, column, width, .. } = value.span;
        let is_plain = matches!(value.shape, Shape::Null | Shape::Scalar { quoted: false, .. });
        let Some(line) = self.lines_with_hash.get(&(line as usize)).filter(|_| is_plain) else {
            return false;
        };
        let end = column.saturating_add(width).saturating_sub(1) as usize;
        let mut rest = line.iter().skip(end).skip_while(|c| matches!(c, ':' | ' '));
        rest.next() == Some(&'#') && rest.next().is_some_and(|c| c.is_alphanumeric())
    }

    fn items(&mut self, depth: usize) -> Result<Vec<Node>> {
        let mut items = Vec::new();
        loop {
            match self.next()? {
                (Event::SequenceEnd, _) => return Ok(fitted(items)),
                (event, range) => items.push(self.node(event, range, depth + 1)?),
            }
        }
    }

    fn entries(&mut self, depth: usize) -> Result<Vec<Entry>> {
        let (mut entries, mut merged) = (Vec::new(), Vec::new());
        loop {
            let (name, span) = match self.next()? {
                (Event::MappingEnd, _) => break,
                (Event::Scalar(text, ..), range) => (text, self.span(range)),
                (_, range) => {
                    return Err(Diagnostic::error("a key must be plain text")
                        .at(&self.span(range))
                        .hint("text that starts with `{` or `[` needs quotes"));
                }
            };
            let (event, range) = self.next()?;
            let mut value = self.node(event, range, depth + 1)?;
            if value.is_null() {
                value.span = span.clone();
            }
            if name == "<<" {
                for map in value.items() {
                    merged.extend_from_slice(map.entries()?);
                }
            } else {
                entries
                    .push(Entry { is_cut: self.is_cut(&value), ..Entry::new(&name, span, value) });
            }
        }
        reject_duplicates(&entries)?;
        for entry in merged {
            if entries.iter().all(|own| own.key != entry.key) {
                entries.push(entry);
            }
        }
        Ok(fitted(entries))
    }
}

/// `shrink_to_fit` leaves a block where it is if it is half full, and a large site has millions.
pub(super) fn fitted<T>(mut items: Vec<T>) -> Vec<T> {
    let mut fitted = Vec::with_capacity(items.len());
    fitted.append(&mut items);
    fitted
}

pub(super) fn scalar(text: &str, quoted: bool) -> Shape {
    if !quoted && matches!(text, "" | "~" | "null" | "NULL") {
        Shape::Null
    } else {
        Shape::Scalar { text: text.into(), quoted }
    }
}

fn too_deep(span: &Span) -> Diagnostic {
    Diagnostic::error(format!("values are nested more than {MAX_NESTING} deep"))
        .at(span)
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

pub(super) fn reject_duplicates(entries: &[Entry]) -> Result<()> {
    let mut by_name: Vec<&Entry> = entries.iter().collect();
    by_name.sort_by_key(|entry| &entry.name);
    match by_name.windows(2).find(|pair| pair[0].name == pair[1].name) {
        Some([first, second]) => Err(Diagnostic::error(format!("duplicate key `{}`", second.name))
            .at(&second.span)
            .related("first given here", &first.span)
            .hint("keep one of them; if a new list item starts here, it needs a `-`")),
        _ => Ok(()),
    }
}
