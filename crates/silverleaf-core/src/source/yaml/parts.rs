//! A fast path for a file that is one long list: it is cut into parts, which are parsed on all cores.

use memchr::{memchr_iter, memmem};
use rayon::prelude::*;

use super::events;
use crate::location::SourceFile;
use crate::source::node::{Node, Shape};

/// The least length of each part but the last.
const PART_BYTES: usize = 256 << 10;

/// Some whole items of the list.
struct Part<'a> {
    text: &'a str,
    earlier_lines: usize,
}

/// Parses `text` as a long list. `None` unless each part is a sound list by itself, as it is not
/// with an alias into another.
pub(super) fn parse(file: &SourceFile, text: &str) -> Option<Node> {
    let parts = split_into_parts(text)?;

    // With anchors, each part could use up the whole limit on aliases.
    if has_anchor(text) {
        return None;
    }
    let has_later_document = text.get(1..)?.contains("\n---");
    if has_later_document {
        return None;
    }

    let lists: Option<Vec<Node>> = parts.par_iter().map(|part| parse_list(file, part)).collect();
    let lists = lists?;
    let span = lists[0].span.clone();
    let items: Vec<Node> = lists.into_iter().flat_map(Node::into_items).collect();
    Some(Node { shape: Shape::List(items.into()), span })
}

/// Cuts the text between items. `None` if it would be only one part.
fn split_into_parts(text: &str) -> Option<Vec<Part<'_>>> {
    let mut parts = Vec::new();
    let mut rest = text;
    let mut earlier_lines = 0;
    while let Some(length) = first_part_length(rest) {
        let (text, after) = rest.split_at(length);
        parts.push(Part { text, earlier_lines });
        earlier_lines += memchr_iter(b'\n', text.as_bytes()).count();
        rest = after;
    }

    if parts.is_empty() {
        return None;
    }
    parts.push(Part { text: rest, earlier_lines });
    Some(parts)
}

fn first_part_length(text: &str) -> Option<usize> {
    // Whatever is inside an item is indented, so a dash at the start of a line begins the next.
    let line_break = memmem::find(text.as_bytes().get(PART_BYTES..)?, b"\n- ")?;
    Some(PART_BYTES + line_break + 1)
}

/// Parses a part, if it is one list that is not indented.
fn parse_list(file: &SourceFile, part: &Part) -> Option<Node> {
    let documents = events::parse_part(file, part.text, part.earlier_lines).ok()?;
    let [document] = <[Node; 1]>::try_from(documents).ok()?;

    let is_list = matches!(document.shape, Shape::List(_)) && document.span.column == 1;
    if is_list { Some(document) } else { None }
}

/// Whether the text has an `&` where a value starts.
fn has_anchor(text: &str) -> bool {
    text.match_indices('&').any(|(offset, _)| {
        let before = text[..offset].trim_end_matches(' ');
        before.ends_with([':', '-', '[', ',', '{', '\n']) && !text[offset + 1..].starts_with(' ')
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_parts_give_what_the_whole_does() {
        let file = SourceFile::built_in("a.yml", &[]);
        let items = "- title: Room #4\n  content: |+\n    - a &amp; b\n\n  tags:\n  - x\n# note\n"
            .repeat(9000);

        let in_parts = parse(&file, &items).unwrap();
        let whole = events::parse(&file, &items).unwrap();
        assert!(format!("{:?}", [in_parts]) == format!("{whole:?}"));

        for other in
            [format!("pages:\n{items}"), format!("- &a b\n{items}- *a"), format!("{items}---\n- a")]
        {
            assert!(parse(&file, &other).is_none());
        }
    }
}
