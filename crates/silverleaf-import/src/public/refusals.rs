//! The reasons for which an item may not be shown, whatever uses it.

use std::collections::HashSet;

use silverleaf_core::source::fold;

use crate::model::{Access, Export, ItemId, PageKind, Role};

/// The reason to leave out what is behind a login, or an access rule.
pub(crate) const RESTRICTED: &str = "an anonymous visitor cannot view it";
/// The reason to leave out a draft.
pub(crate) const DRAFT: &str = "it is not published";
/// The reason to leave out a page that cannot be reached.
pub(super) const ORPHAN: &str = "its parent is not published, or not in the export";
const ABSENT: &str = "the source has no page at this path, only pages below it";
/// The reason to leave out a redirector or a virtual page.
pub(super) const NO_TARGET: &str = "what it leads to or copies is missing or not public";
/// The reason to leave out an error page.
pub(super) const SPARE_ERROR_PAGE: &str = "its error code is taken, or is no error";

/// By item: why it may not be shown, if it may not.
pub(super) type Refusals = Vec<Option<&'static str>>;

/// Whether an item's own access, and that which it inherits, let a visitor view it.
pub(crate) fn is_viewable(export: &Export, id: ItemId) -> bool {
    refusal(export, id).is_none()
}

/// Why an item's access settings, or those that it inherits, hide it, if they do.
pub(super) fn refusal(export: &Export, id: ItemId) -> Option<&'static str> {
    let item = &export[id];
    let chain: Vec<Access> = match &item.role {
        Role::Page(_) => {
            export.lineage(id).map(|page| export[page].access).chain([export.site_access]).collect()
        }
        Role::File(file) => {
            let folders = file
                .path
                .rmatch_indices('/')
                .filter_map(|(end, _)| export.folder_access.get(&fold(&file.path[..end])));
            [&item.access].into_iter().chain(folders).copied().collect()
        }
        Role::Block | Role::Record { .. } => vec![item.access],
    };

    if chain.contains(&Access::Unpublished) {
        return Some(DRAFT);
    }
    match chain.iter().find(|access| **access != Access::Inherit) {
        Some(Access::Restricted) => Some(RESTRICTED),
        Some(Access::Absent) => Some(ABSENT),
        _ if export.is_orphan(id) => Some(ORPHAN),
        _ => None,
    }
}

/// Refuses the redirectors and virtual pages that lead to nothing public.
pub(super) fn refuse_dead_ends(export: &Export, refusals: &mut Refusals) {
    let dead_ends: Vec<ItemId> = export
        .pages()
        .map(|(id, _)| id)
        .filter(|&id| refusals[id.0].is_none() && !reaches_content(export, id, refusals))
        .collect();
    for id in dead_ends {
        refusals[id.0] = Some(NO_TARGET);
    }
}

/// Refuses each error page whose status is no error, or is taken by an earlier page.
pub(super) fn refuse_spare_error_pages(export: &Export, refusals: &mut Refusals) {
    let mut taken = HashSet::new();
    for (id, position) in export.pages() {
        if let PageKind::Error(status) = position.kind
            && refusals[id.0].is_none()
            && !((400..600).contains(&status) && taken.insert(status))
        {
            refusals[id.0] = Some(SPARE_ERROR_PAGE);
        }
    }
}

/// Whether following a page's redirects and copies ends at something public.
fn reaches_content(export: &Export, page: ItemId, refusals: &[Option<&str>]) -> bool {
    let mut visited = HashSet::new();
    let mut current = page;
    while refusals[current.0].is_none() && visited.insert(current) {
        let Some(position) = export[current].position() else { return true };
        if matches!(position.kind, PageKind::NoTarget) {
            return false;
        }
        let Some(target) = position.kind.target() else { return true };
        current = target;
    }
    false
}
