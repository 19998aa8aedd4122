//! Gives each page the URL segment that it has, or would get, in the CMS.

use std::collections::HashSet;

use silverleaf_core::segment;
use silverleaf_core::source::fold;

use crate::model::{Export, ItemId, PageKind, PagePosition, Parent, Role};

/// The first segments of what a build writes beside the pages.
const OUTPUT_SEGMENTS: [&str; 2] = ["assets", "_redirects"];
/// The first segments of Silverstripe's own URLs.
const CMS_SEGMENTS: [&str; 4] = ["admin", "dev", "security", "cmssecurity"];
/// The room that a long segment leaves for the number that a clash adds.
const SUFFIX_BYTES: usize = 8;

/// Whether a root page cannot have this segment, because the build or the CMS uses it.
pub(super) fn is_reserved_at_root(segment: &str, export: &Export) -> bool {
    let is_error_page =
        segment.strip_suffix(".html").is_some_and(|code| matches!(code.parse(), Ok(400..600_u16)));
    is_error_page
        || OUTPUT_SEGMENTS.contains(&segment)
        || (!export.is_foreign && CMS_SEGMENTS.contains(&segment))
}

/// Makes each page's segment valid, and unique among its siblings. Returns the pages that cannot
/// stay where they were served.
///
/// Private pages take part too: the numbers that they use up are part of their siblings' URLs.
pub(super) fn assign(export: &mut Export) -> Vec<ItemId> {
    let mut pages: Vec<(ItemId, &PagePosition)> =
        export.pages().filter(|(_, position)| position.parent != Parent::Missing).collect();
    let mut taken = TakenSegments { export, by_parent: HashSet::new() };
    let mut assigned = Vec::new();
    let mut moved = Vec::new();

    if export.has_served_segments {
        // Of two pages with one segment, the CMS serves the first.
        pages.sort_by_key(|(_, position)| position.sort);
        for (id, position) in std::mem::take(&mut pages) {
            match segment::exact(&position.segment) {
                Some(served) if taken.claim(position.parent, &served) => {
                    assigned.push((id, served))
                }
                _ => {
                    pages.push((id, position));
                    moved.push(id);
                }
            }
        }
    }

    for (id, position) in pages {
        let preferred = preferred_segment(export, id, position);
        let mut candidates = segment::alternatives(&preferred, without_number(&preferred));
        if let Some(free) = candidates.find(|candidate| taken.claim(position.parent, candidate)) {
            assigned.push((id, free));
        }
    }

    for (id, segment) in assigned {
        if let Role::Page(position) = &mut export.items[id.0].role {
            position.segment = segment;
        }
    }
    moved
}

/// The segments that pages have got so far.
struct TakenSegments<'a> {
    export: &'a Export,
    /// Each parent, with a folded segment below it.
    by_parent: HashSet<(Option<ItemId>, String)>,
}

impl TakenSegments<'_> {
    /// Takes a segment below `parent`, and returns whether it was free.
    fn claim(&mut self, parent: Parent, segment: &str) -> bool {
        let folded = fold(segment);
        if parent.page().is_none() && is_reserved_at_root(&folded, self.export) {
            return false;
        }
        self.by_parent.insert((parent.page(), folded))
    }
}

/// `news` for `news-2`.
fn without_number(segment: &str) -> &str {
    match segment.rsplit_once('-') {
        Some((stem, number)) if number.bytes().all(|byte| byte.is_ascii_digit()) => stem,
        _ => segment,
    }
}

/// The segment that the CMS would give a page if nothing clashed with it.
fn preferred_segment(export: &Export, id: ItemId, position: &PagePosition) -> String {
    let original = match position.kind {
        PageKind::Virtual(original) => original,
        _ => id,
    };
    let title = export[id].text("title").or(export[original].text("title")).unwrap_or("New page");

    let preferred = [segment::from_given(&position.segment), segment::from_title(title)]
        .into_iter()
        .find(|candidate| !candidate.is_empty())
        .unwrap_or_else(|| segment::slug(title, "page"));
    let end = preferred.floor_char_boundary(segment::MAX_BYTES - SUFFIX_BYTES);
    preferred[..end].trim_end_matches('-').to_owned()
}
