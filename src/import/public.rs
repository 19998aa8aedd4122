//! Selects what an anonymous visitor could see. Only this reaches the site folder, which gets committed.

use std::collections::{BTreeMap, HashSet};

use super::model::{Access, Export, Interest, Item, ItemId, Parent, Purpose, Role, Value};
use super::{LeftOut, markup};
use crate::diagnostic::{Diagnostic, Problems};
use crate::source::keys;

const RESTRICTED: &str = "an anonymous visitor cannot view it";
const ORPHAN: &str = "its parent is not in the export";
const NO_TARGET: &str = "what it leads to or copies is missing or not public";
const UNUSED: &str = "no public page uses it";
const UNUSED_RECORD: &str = "no public page uses it (see --record-type and --page-type)";

pub(super) struct Selection {
    /// By item: why it may not be shown, if it may not.
    refusals: Vec<Option<&'static str>>,
    kept: Vec<bool>,
}

impl Selection {
    pub(super) fn keeps(&self, id: ItemId) -> bool {
        self.kept[id.0]
    }

    pub(super) fn kept(&self) -> impl Iterator<Item = ItemId> {
        (0..self.kept.len()).map(ItemId).filter(|&id| self.keeps(id))
    }

    pub(super) fn left_out(&self, export: &Export) -> Vec<LeftOut> {
        let unused = |id: ItemId| {
            if matches!(export[id].role, Role::Record { .. }) { UNUSED_RECORD } else { UNUSED }
        };
        let unselected = export
            .ids()
            .filter(|&id| !self.keeps(id))
            .map(|id| (&export[id].class, self.refusals[id.0].unwrap_or_else(|| unused(id))));
        let mut counts = BTreeMap::new();
        for (class, reason) in
            unselected.chain(export.skipped.iter().map(|(class, reason)| (class, *reason)))
        {
            *counts.entry((reason, keys::short_name(class))).or_default() += 1;
        }
        counts
            .into_iter()
            .map(|((reason, class), count)| LeftOut { class: class.to_owned(), count, reason })
            .collect()
    }

    /// Keeps these items, and whatever they use that may be shown.
    fn keep(&mut self, export: &Export, mut waiting: Vec<ItemId>) {
        while let Some(id) = waiting.pop() {
            if self.refusals[id.0].is_none() && !std::mem::replace(&mut self.kept[id.0], true) {
                waiting.extend(uses(export, id));
            }
        }
    }

    /// Whether a record is part of a public page or block, and of nothing hidden.
    fn belongs_to_public(&self, export: &Export, record: &Item) -> bool {
        let is_owner = |id: &ItemId| matches!(export[*id].role, Role::Page(_) | Role::Block);
        let has_hidden_owner = record.fields.values().any(
            |value| matches!(value, Value::One(owner) if is_owner(owner) && !self.keeps(*owner)),
        );
        !has_hidden_owner
            && record
                .fields
                .values()
                .flat_map(Value::links)
                .any(|id| is_owner(id) && self.keeps(*id))
    }
}

pub(super) fn select(export: &Export, problems: &Problems) -> Selection {
    let mut refusals: Vec<_> = export.ids().map(|id| refusal(export, id)).collect();
    let pointless: Vec<ItemId> = export
        .pages()
        .map(|(id, _)| id)
        .filter(|&id| refusals[id.0].is_none() && !reaches_content(export, id, &refusals))
        .collect();
    for id in pointless {
        refusals[id.0] = Some(NO_TARGET);
    }
    for id in export.ids() {
        if let Some(reason @ (NO_TARGET | ORPHAN)) = refusals[id.0] {
            problems.push(
                Diagnostic::warning(format!("this page is left out: {reason}"))
                    .at(&export[id].place)
                    .hint("the CMS would not show it either; mend it there, or in the export"),
            );
        }
    }
    let mut selection = Selection { refusals, kept: vec![false; export.items.len()] };
    let site_files = export
        .site_fields
        .values()
        .flat_map(Value::links)
        .copied()
        .filter(|&id| export[id].file().is_some());
    selection.keep(export, export.pages().map(|(id, _)| id).chain(site_files).collect());
    let is_wanted = |&id: &ItemId| match export[id].role {
        Role::Record { interest: Interest::Always } => true,
        Role::Record { interest: Interest::IfLinked } => {
            selection.belongs_to_public(export, &export[id])
        }
        _ => false,
    };
    let records = export.ids().filter(is_wanted).collect();
    selection.keep(export, records);
    selection
}

/// What showing an item involves. A block is shown only through an area, never through a field.
pub(super) fn uses(export: &Export, id: ItemId) -> Vec<ItemId> {
    let item = &export[id];
    match item.position().map(|position| &position.purpose) {
        Some(Purpose::Copy(target) | Purpose::Redirect(target)) => return vec![*target],
        Some(Purpose::RedirectTo(_) | Purpose::Nothing) => return Vec::new(),
        Some(Purpose::Content) | None => {}
    }
    let in_field = |value: &Value| match value {
        Value::Html(html) => markup::targets(html, export),
        other => other
            .links()
            .iter()
            .copied()
            .filter(|&target| !matches!(export[target].role, Role::Block))
            .collect(),
    };
    item.fields.values().flat_map(in_field).chain(item.blocks()).collect()
}

fn refusal(export: &Export, id: ItemId) -> Option<&'static str> {
    let item = &export[id];
    let chain: Vec<Access> = match &item.role {
        Role::Page(_) => {
            export.lineage(id).map(|page| export[page].access).chain([export.site_access]).collect()
        }
        Role::File(file) => {
            let folders = file
                .path
                .rmatch_indices('/')
                .filter_map(|(end, _)| export.folder_access.get(&file.path[..end]));
            [&item.access].into_iter().chain(folders).copied().collect()
        }
        Role::Block | Role::Record { .. } => vec![item.access],
    };
    if chain.contains(&Access::Unpublished)
        || chain.iter().find(|access| **access != Access::Inherit) == Some(&Access::Restricted)
    {
        return Some(RESTRICTED);
    }
    export
        .lineage(id)
        .any(|page| {
            export[page].position().is_some_and(|position| position.parent == Parent::Missing)
        })
        .then_some(ORPHAN)
}

/// Whether following a page's redirects and copies ends at something public.
fn reaches_content(export: &Export, page: ItemId, refusals: &[Option<&str>]) -> bool {
    let mut visited = HashSet::new();
    let mut current = page;
    while refusals[current.0].is_none() && visited.insert(current) {
        match export[current].position().map(|position| &position.purpose) {
            Some(Purpose::Copy(target) | Purpose::Redirect(target)) => current = *target,
            Some(Purpose::Nothing) => return false,
            _ => return true,
        }
    }
    false
}
