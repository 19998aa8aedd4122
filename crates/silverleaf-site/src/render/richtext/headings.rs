//! The headings of a page's content: their ids, links to themselves, and the table of contents.

use std::ops::Range;

use rustc_hash::FxHashSet;
use silverleaf_content::Areas;
use silverleaf_core::html::{Scanner, Tag, Token, escape, plain_text};
use silverleaf_core::{segment, url};

/// How the link from a heading to itself starts.
const LINK_START: &str = "<a class=\"anchor\" href=\"#";

/// About how many bytes an `id` attribute adds to a heading.
const ID_BYTES: usize = 40;

/// An entry of a table of contents.
pub(crate) struct Heading {
    pub level: u8,
    pub title: String,
    pub anchor: String,
}

/// A heading element in some markup.
struct HeadingTag<'a> {
    level: u8,
    tag: Tag<'a>,
    /// The bytes between its start tag and its end tag.
    inside: Range<usize>,
}

fn level_of(name: &str) -> Option<u8> {
    if let [b'h', digit @ b'2'..=b'6'] = name.as_bytes() { Some(digit - b'0') } else { None }
}

/// The headings below the first level in some markup, and the ids of all its elements.
#[derive(Default)]
struct Scan<'a> {
    headings: Vec<HeadingTag<'a>>,
    ids: FxHashSet<String>,
}

fn scan(html: &str) -> Scan<'_> {
    let mut scanner = Scanner::new(html);
    let mut scan = Scan::default();
    let mut open = None;

    loop {
        scanner.skip_bare(|name| level_of(name).is_some());
        let token_start = html.len() - scanner.remaining();
        match scanner.next() {
            None => return scan,
            Some(Token::Start(tag)) => {
                if let Some(id) = tag.get("id") {
                    scan.ids.insert(id.into_owned());
                }
                if let Some(level) = level_of(&tag.name) {
                    open = Some((level, tag, html.len() - scanner.remaining()));
                }
            }
            Some(Token::End { name, .. }) if level_of(&name).is_some() => {
                if let Some((level, tag, start)) = open.take() {
                    scan.headings.push(HeadingTag { level, tag, inside: start..token_start });
                }
            }
            Some(_) => {}
        }
    }
}

/// A quick test that spares most markup without headings the scan.
fn may_have_headings(html: &str) -> bool {
    let bytes = html.as_bytes();
    memchr::memchr_iter(b'<', bytes)
        .any(|offset| matches!(bytes[offset + 1..], [b'h' | b'H', b'2'..=b'6', ..]))
}

fn slug(inside: &str) -> String {
    let is_plain = inside.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b' ');
    if is_plain && !inside.contains("  ") {
        return inside.trim().replace(' ', "-").to_ascii_lowercase();
    }
    segment::from_title(&plain_text(inside))
}

/// Gives each heading an id that no other element and no block has. `None` if there is no need.
pub(crate) fn with_ids(html: &str, blocks: &Areas) -> Option<String> {
    if !may_have_headings(html) {
        return None;
    }

    let Scan { headings, ids: mut taken } = scan(html);
    blocks.for_each(&mut |block| {
        taken.insert(block.fields.text("anchor").to_owned());
    });

    let mut with_ids = String::with_capacity(html.len() + headings.len() * ID_BYTES);
    let mut copied = 0;
    for HeadingTag { tag, inside, .. } in &headings {
        if tag.get("id").is_some() {
            continue;
        }

        let slug = slug(&html[inside.clone()]);
        let slug = if slug.is_empty() { "section" } else { &slug };
        let id = segment::alternatives(slug, slug).find(|id| !taken.contains(id))?;
        with_ids.extend([&html[copied..inside.start - 1], " id=\"", &id, "\""]);
        copied = inside.start - 1;
        taken.insert(id);
    }
    Some(with_ids + &html[copied..])
}

/// Ends each heading that has an id with an empty link to it, for a stylesheet to show.
pub(crate) fn with_links(html: &str, label: &str) -> String {
    let mut with_links = String::with_capacity(html.len());
    let mut copied = 0;

    for HeadingTag { tag, inside, .. } in scan(html).headings {
        let Some(id) = tag.get("id") else { continue };
        if plain_text(&html[inside.clone()]).is_empty() {
            continue;
        }

        with_links += &format!(
            "{}{LINK_START}{}\" aria-label=\"{}\"></a>",
            &html[copied..inside.end],
            url::encode_path(&id),
            escape(label)
        );
        copied = inside.end;
    }
    with_links + &html[copied..]
}

/// The markup without the links that [`with_links`] adds, which are of use only with its
/// stylesheet.
pub(crate) fn without_links(html: &str) -> String {
    let mut without_links = String::with_capacity(html.len());
    let mut copied = 0;
    for HeadingTag { inside, .. } in scan(html).headings {
        let heading = &html[inside.clone()];
        if let Some(start) = heading.rfind(LINK_START)
            && heading.ends_with("\"></a>")
        {
            without_links += &html[copied..inside.start + start];
            copied = inside.end;
        }
    }
    without_links + &html[copied..]
}

/// The headings that have both a text and an id, in order.
pub(crate) fn list(html: &str) -> Vec<Heading> {
    let mut headings = Vec::new();
    for HeadingTag { level, tag, inside } in scan(html).headings {
        let title = plain_text(&html[inside]);
        if !title.is_empty()
            && let Some(id) = tag.get("id")
        {
            headings.push(Heading { level, title, anchor: id.into_owned() });
        }
    }
    headings
}
