//! Gives each page the URL segment that the CMS would, in the order the pages were written.

use std::collections::HashSet;

use super::model::{Export, ItemId, Parent, Position, Purpose, Role};
use crate::content::segment;
use crate::folder::fold;

/// The CMS's own URLs, which a root page cannot take.
const RESERVED_AT_ROOT: [&str; 5] = ["admin", "dev", "security", "cmssecurity", "assets"];

/// Private pages take part too: the numbers that they use up are part of their siblings' URLs.
pub(super) fn assign(export: &mut Export) {
    let mut taken: HashSet<(Option<ItemId>, String)> =
        RESERVED_AT_ROOT.map(|name| (None, name.to_owned())).into();
    for id in export.ids() {
        let Some(position) =
            export[id].position().filter(|position| position.parent != Parent::Missing)
        else {
            continue;
        };
        let wanted = wanted_segment(export, id);
        let stem = wanted
            .rsplit_once('-')
            .filter(|(_, number)| number.bytes().all(|byte| byte.is_ascii_digit()))
            .map_or(&wanted[..], |(stem, _)| stem);
        let mut candidates = segment::alternatives(&wanted, stem);
        let free =
            candidates.find(|candidate| taken.insert((position.parent.page(), fold(candidate))));
        if let (Role::Page(position), Some(free)) = (&mut export.items[id.0].role, free) {
            position.segment = free;
        }
    }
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
