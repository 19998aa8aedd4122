//! Marks that travel inside markup while a page is put together, and are gone from the result.
//!
//! A mark is written in Unicode's noncharacters, which no filter changes and no HTML parser reads.
//! It is `OPENING`, then two characters for each byte of its payload, then `CLOSING`.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::LazyLock;

use memchr::memmem::Finder;
use silverleaf_content::{Areas, MAIN_AREA};

/// Two characters, in an order that even a table of all of Unicode does not have.
const OPENING: &str = "\u{fdef}\u{fde0}";
const CLOSING: char = '\u{fde1}';
/// The character for the half-byte 0. Those for 1 to 15 follow it.
const FIRST_DIGIT: u32 = 0xfdd0;
/// What stands around a mark that has to pass for a comment: as written, and after being escaped.
const COMMENT_BRACKETS: [[&str; 2]; 2] = [["<!", ">"], ["&lt;!", "&gt;"]];

static OPENINGS: LazyLock<Finder> = LazyLock::new(|| Finder::new(OPENING));

/// What a mark says.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Mark {
    /// A part of the page with this number starts here.
    Start(PagePart, usize),
    /// The part that started last ends here.
    End,
    /// The page needs this `<link>` or `<script>`.
    Requires(String),
}

/// A part of a page that the search and the feeds may have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PagePart {
    Content,
    /// A block of the main area.
    MainBlock,
    OtherBlock,
}

impl PagePart {
    /// The part that a block belongs to, given the position of its area.
    pub(crate) fn of_area(areas: &Areas, position: usize) -> Self {
        if areas.position(MAIN_AREA) == Some(position) { Self::MainBlock } else { Self::OtherBlock }
    }
}

impl Mark {
    /// Writes the mark as text that can stand in markup.
    pub(crate) fn encode(&self) -> String {
        let payload = match self {
            Self::Start(PagePart::Content, page) => format!("c{page}"),
            Self::Start(PagePart::MainBlock, page) => format!("m{page}"),
            Self::Start(PagePart::OtherBlock, page) => format!("o{page}"),
            Self::End => "e".to_owned(),
            Self::Requires(tag) => format!("r{tag}"),
        };

        let half_bytes = payload.bytes().flat_map(|byte| [byte >> 4, byte & 0xf]);
        let digits = half_bytes.filter_map(|half| char::from_u32(FIRST_DIGIT + u32::from(half)));
        let mark: String = OPENING.chars().chain(digits).chain([CLOSING]).collect();

        // A request may be in a field, whose text is taken in many ways. All of them drop comments.
        match self {
            Self::Requires(_) => format!("<!{mark}>"),
            _ => mark,
        }
    }

    fn decode(digits: &str) -> Option<Self> {
        let halves: Vec<u8> = digits.chars().filter_map(digit_value).collect();
        let bytes = halves.chunks_exact(2).map(|pair| pair[0] << 4 | pair[1]).collect();
        let payload = String::from_utf8(bytes).ok()?;

        let (kind, rest) = payload.split_at_checked(1)?;
        match kind {
            "c" => Some(Self::Start(PagePart::Content, rest.parse().ok()?)),
            "m" => Some(Self::Start(PagePart::MainBlock, rest.parse().ok()?)),
            "o" => Some(Self::Start(PagePart::OtherBlock, rest.parse().ok()?)),
            "e" => Some(Self::End),
            "r" => Some(Self::Requires(rest.to_owned())),
            _ => None,
        }
    }
}

fn digit_value(character: char) -> Option<u8> {
    let value = u32::from(character).checked_sub(FIRST_DIGIT)?;
    u8::try_from(value).ok().filter(|value| *value < 16)
}

/// Puts a part of a page between marks, unless it is blank.
pub(crate) fn wrap(part: PagePart, page: usize, markup: &str, output: &mut String) {
    if markup.trim().is_empty() {
        output.push_str(markup);
        return;
    }
    output.extend([&Mark::Start(part, page).encode(), markup, &Mark::End.encode()]);
}

/// Each mark in the text, with the bytes that it takes up. One that was cut short is `None`.
pub(crate) fn find_all(text: &str) -> impl Iterator<Item = (Range<usize>, Option<Mark>)> {
    OPENINGS.find_iter(text.as_bytes()).map(|start| {
        let after_opening = &text[start + OPENING.len()..];
        let rest = after_opening.trim_start_matches(|character| digit_value(character).is_some());
        let digits = &after_opening[..after_opening.len() - rest.len()];

        let after_closing = rest.strip_prefix(CLOSING);
        let mark = after_closing.and_then(|_| Mark::decode(digits));
        let mut range = start..text.len() - after_closing.unwrap_or(rest).len();

        if matches!(mark, None | Some(Mark::Requires(_))) {
            for [before, after] in COMMENT_BRACKETS {
                if text[..start].ends_with(before) {
                    range.start -= before.len();
                    if text[range.end..].starts_with(after) {
                        range.end += after.len();
                    }
                }
            }
        }
        (range, mark)
    })
}

/// The text without its marks. Each whole one goes to `on_mark`, in order.
pub(crate) fn take_all(text: &str, mut on_mark: impl FnMut(Mark)) -> Cow<'_, str> {
    let mut plain = String::new();
    let mut copied = 0;
    for (range, mark) in find_all(text) {
        if copied == 0 {
            plain.reserve(text.len());
        }
        plain.push_str(&text[copied..range.start]);
        copied = range.end;

        if let Some(mark) = mark {
            on_mark(mark);
        }
    }

    if copied == 0 {
        return Cow::Borrowed(text);
    }
    Cow::Owned(plain + &text[copied..])
}

/// The text without its marks.
pub(crate) fn remove_all(text: &str) -> Cow<'_, str> {
    take_all(text, drop)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_mark_is_read_back_and_leaves_nothing() {
        let marks = [
            Mark::Start(PagePart::Content, 0),
            Mark::Requires("<link href=\"/é.css\">".to_owned()),
            Mark::End,
            Mark::Start(PagePart::OtherBlock, 99_999),
        ];
        let text: String = marks.iter().map(|mark| mark.encode() + "a").collect();

        let mut read_back = Vec::new();
        assert_eq!(take_all(&text, |mark| read_back.push(mark)), "aaaa");
        assert_eq!(read_back, marks);
        assert_eq!(remove_all(&silverleaf_core::html::escape(&text)), "aaaa");
    }

    #[test]
    fn a_request_that_is_cut_takes_nothing_with_it() {
        let request = Mark::Requires("<link>".to_owned()).encode();
        for (end, _) in request.char_indices().skip(4) {
            assert_eq!(remove_all(&format!("a{}<p>b</p>", &request[..end])), "a<p>b</p>");
        }
    }

    #[test]
    fn other_noncharacters_stay() {
        let text: String = ('\u{fdd0}'..='\u{fdef}').collect();
        assert_eq!(remove_all(&text), text);
    }
}
