//! The headings of a page's content: their ids, links to themselves, and the table of contents.

use std::ops::Range;

use rustc_hash::FxHashSet;
use silverleaf_content::Areas;
use silverleaf_core::html::{Scanner, Tag, Token, escape, plain_text};
use silverleaf_core::{segment, url};

const LINK_START: &str = "<a class=\"anchor\" href=\"#";

pub(in crate::render) struct Heading {
    pub level: u8,
    pub title: String,
    pub anchor: String,
}

struct Found<'a> {
    level: u8,
    tag: Tag<'a>,
    inside: Range<usize>,
}

fn level_of(name: &str) -> Option<u8> {
    if let [b'h', digit @ b'2'..=b'6'] = name.as_bytes() { Some(digit - b'0') } else { None }
}

/// The headings below the first level, and every id.
fn find(html: &str) -> (Vec<Found<'_>>, FxHashSet<String>) {
    let (mut scanner, mut found, mut ids, mut open) =
        (Scanner::new(html), Vec::new(), FxHashSet::default(), None);
    loop {
        scanner.skip_bare(|name| level_of(name).is_some());
        let before = html.len() - scanner.remaining();
        match scanner.next() {
            None => return (found, ids),
            Some(Token::Start(tag)) => {
                ids.extend(tag.get("id").map(String::from));
                if let Some(level) = level_of(&tag.name) {
                    open = Some((level, tag, html.len() - scanner.remaining()));
                }
            }
            Some(Token::End { name, .. }) if level_of(&name).is_some() => {
                found.extend(open.take().map(|(level, tag, start)| Found {
                    level,
                    tag,
                    inside: start..before,
                }));
            }
            Some(_) => {}
        }
    }
}

fn slug(inside: &str) -> String {
    let is_plain = inside.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b' ');
    match is_plain {
        true if !inside.contains("  ") => inside.trim().replace(' ', "-").to_ascii_lowercase(),
        _ => segment::from_title(&plain_text(inside)),
    }
}

/// Gives each heading an id that no other element and no block has. `None` if there is no need.
pub(in crate::render) fn with_ids(html: &str, blocks: &Areas) -> Option<String> {
    let is_heading =
        |at: usize| matches!(html.as_bytes()[at + 1..], [b'h' | b'H', b'2'..=b'6', ..]);
    memchr::memchr_iter(b'<', html.as_bytes()).find(|&at| is_heading(at))?;
    let (found, mut taken) = find(html);
    blocks.for_each(&mut |block| _ = taken.insert(block.fields.text("anchor").to_owned()));
    let (mut with_ids, mut copied) = (String::with_capacity(html.len() + found.len() * 40), 0);
    for Found { inside, .. } in found.iter().filter(|heading| heading.tag.get("id").is_none()) {
        let wanted = Some(slug(&html[inside.clone()]))
            .filter(|slug| !slug.is_empty())
            .unwrap_or_else(|| "section".to_owned());
        let id = segment::alternatives(&wanted, &wanted).find(|id| !taken.contains(id))?;
        with_ids.extend([&html[copied..inside.start - 1], " id=\"", &id, "\""]);
        copied = inside.start - 1;
        taken.insert(id);
    }
    Some(with_ids + &html[copied..])
}

/// Ends each heading that has an id with an empty link to it, for a stylesheet to show.
pub(in crate::render) fn with_links(html: &str, label: &str) -> String {
    let (mut with_links, mut copied) = (String::with_capacity(html.len()), 0);
    for Found { tag, inside, .. } in find(html).0 {
        let Some(id) = tag.get("id").filter(|_| !plain_text(&html[inside.clone()]).is_empty())
        else {
            continue;
        };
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

/// The markup without the links that [`with_links`] adds, which are of use only with its stylesheet.
pub(in crate::render) fn without_links(html: &str) -> String {
    let mut without_links = String::with_capacity(html.len());
    let mut copied = 0;
    for Found { inside, .. } in find(html).0 {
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

pub(in crate::render) fn list(html: &str) -> Vec<Heading> {
    let heading = |found: Found| {
        let title = Some(plain_text(&html[found.inside])).filter(|title| !title.is_empty())?;
        Some(Heading { level: found.level, title, anchor: found.tag.get("id")?.into_owned() })
    };
    find(html).0.into_iter().filter_map(heading).collect()
}
