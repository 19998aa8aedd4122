//! A long list at the top of a file, parsed on all cores.

use memchr::memmem;
use rayon::prelude::*;

use super::events;
use crate::source::{Node, Shape, SourceFile};

const PART_BYTES: usize = 256 << 10;

/// `None` unless each part is a sound list by itself, as it is not with an alias into another.
pub(super) fn parse(file: &SourceFile, text: &str) -> Option<Node> {
    // Whatever is inside an item is indented, so a dash at the start of a line begins the next.
    let end_of = |rest: &str| {
        Some(PART_BYTES + 1 + memmem::find(rest.as_bytes().get(PART_BYTES..)?, b"\n- ")?)
    };
    let (mut parts, mut rest, mut lines) = (Vec::new(), text, 0);
    while let Some(end) = end_of(rest) {
        parts.push((&rest[..end], lines));
        lines += memchr::memchr_iter(b'\n', &rest.as_bytes()[..end]).count();
        rest = &rest[end..];
    }
    // With anchors, each part could use up the whole limit on aliases.
    let is_plain = || {
        !text.match_indices('&').any(|(at, _)| is_anchor(text, at)) && !text[1..].contains("\n---")
    };
    (!parts.is_empty() && text.is_char_boundary(1) && is_plain()).then_some(())?;
    parts.push((rest, lines));
    let list = |&(part, lines): &(&str, usize)| {
        let [only] = <[Node; 1]>::try_from(events::parse_part(file, part, lines).ok()?).ok()?;
        (matches!(only.shape, Shape::List(_)) && only.span.column == 1).then_some(only)
    };
    let lists: Vec<Node> = parts.par_iter().map(list).collect::<Option<_>>()?;
    let span = lists[0].span.clone();
    let items: Vec<_> = lists.into_iter().flat_map(Node::into_items).collect();
    Some(Node { shape: Shape::List(items.into()), span })
}

fn is_anchor(text: &str, at: usize) -> bool {
    let before = text[..at].trim_end_matches(' ');
    before.ends_with([':', '-', '[', ',', '{', '\n']) && !text[at + 1..].starts_with(' ')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_parts_give_what_the_whole_does() {
        let file = SourceFile::built_in("a.yml", &[]);
        let items = "- title: Room #4\n  content: |+\n    - a &amp; b\n\n  tags:\n  - x\n# note\n"
            .repeat(9000);
        let (in_parts, whole) =
            (parse(&file, &items).unwrap(), events::parse(&file, &items).unwrap());
        assert!(format!("{:?}", [in_parts]) == format!("{whole:?}"));
        for other in
            [format!("pages:\n{items}"), format!("- &a b\n{items}- *a"), format!("{items}---\n- a")]
        {
            assert!(parse(&file, &other).is_none());
        }
    }
}
