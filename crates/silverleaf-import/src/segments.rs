//! Gives each page the URL segment that it has, or would get, in the CMS.

use std::collections::HashSet;

use silverleaf_core::segment;
use silverleaf_core::source::fold;

use crate::model::{Export, ItemId, Parent, Position, Purpose, Role};

/// The CMS's own URLs, and our own files, which a root page cannot take.
pub(super) fn is_reserved_at_root(segment: &str, is_foreign: bool) -> bool {
    let is_error_page =
        segment.strip_suffix(".html").is_some_and(|code| matches!(code.parse(), Ok(400..600_u16)));
    is_error_page
        || ["assets", "_redirects"].contains(&segment)
        || (!is_foreign && ["admin", "dev", "security", "cmssecurity"].contains(&segment))
}

/// Returns the pages that cannot stay where they were served. Private pages take part too: the
/// numbers that they use up are part of their siblings' URLs.
pub(super) fn assign(export: &mut Export) -> Vec<ItemId> {
    let (mut taken, is_foreign) = (HashSet::new(), export.is_foreign);
    let mut claim = |parent: Option<ItemId>, segment: &str| {
        (parent.is_some() || !is_reserved_at_root(&fold(segment), is_foreign))
            && taken.insert((parent, fold(segment)))
    };
    let reachable = export.pages().filter(|(_, position)| position.parent != Parent::Missing);
    let mut pages: Vec<_> =
        reachable.map(|(id, position)| (id, position.parent.page(), position.sort)).collect();
    let mut segments = Vec::new();
    if export.has_served_segments {
        // Of two pages with one segment, the CMS serves the first.
        pages.sort_by_key(|(_, _, sort)| *sort);
        pages.retain(|&(id, parent, _)| {
            let served =
                export[id].position().and_then(|position| segment::exact(&position.segment));
            let free = served.filter(|served| claim(parent, served));
            free.map(|free| segments.push((id, free))).is_none()
        });
    }
    for &(id, parent, _) in &pages {
        let wanted = wanted_segment(export, id);
        let stem = wanted
            .rsplit_once('-')
            .filter(|(_, number)| number.bytes().all(|byte| byte.is_ascii_digit()))
            .map_or(&wanted[..], |(stem, _)| stem);
        let mut candidates = segment::alternatives(&wanted, stem);
        let free = candidates.find(|candidate| claim(parent, candidate));
        segments.extend(free.map(|free| (id, free)));
    }
    for (id, segment) in segments {
        if let Role::Page(position) = &mut export.items[id.0].role {
            position.segment = segment;
        }
    }
    pages.into_iter().map(|(id, ..)| id).filter(|_| export.has_served_segments).collect()
}

fn wanted_segment(export: &Export, id: ItemId) -> String {
    let page = &export[id];
    let (stored, original) = match page.position() {
        Some(position @ Position { purpose: Purpose::Copy(original), .. }) => {
            (&position.segment[..], *original)
        }
        position => (position.map_or("", |position| &position.segment), id),
    };
    let title = page.text("title").or(export[original].text("title")).unwrap_or("New page");
    let candidates = [segment::from_given(stored), segment::from_title(title)];
    let wanted = candidates
        .into_iter()
        .find(|candidate| !candidate.is_empty())
        .unwrap_or_else(|| segment::slug(title, "page"));
    // Leaves room for the number that a clash adds.
    wanted[..wanted.floor_char_boundary(segment::MAX_BYTES - 8)].trim_end_matches('-').to_owned()
}
