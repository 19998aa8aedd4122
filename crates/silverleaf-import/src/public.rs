//! Selects what an anonymous visitor could see. Only this reaches the site folder, which gets
//! committed.

use std::collections::{BTreeMap, HashSet};

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::source::{fold, keys};

use crate::markup;
use crate::model::{
    Access, Destination, Export, Interest, Item, ItemId, LeftOut, Purpose, Role, Value,
};

pub(super) const RESTRICTED: &str = "an anonymous visitor cannot view it";
pub(super) const DRAFT: &str = "it is not published";
const ORPHAN: &str = "its parent is not published, or not in the export";
const ABSENT: &str = "the source has no page at this path, only pages below it";
const NO_TARGET: &str = "what it leads to or copies is missing or not public";
const SPARE_ERROR_PAGE: &str = "its error code is taken, or is no error";
const UNUSED: &str = "no public page uses it";
pub(super) const UNUSED_RECORD: &str = "no public page uses it (see --record-type)";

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
        let unused = |id: ItemId| match export.unused_record_reason {
            Some(reason) if is_record(export, id) => reason,
            _ => UNUSED,
        };
        let unselected = export
            .ids()
            .filter(|&id| !self.keeps(id))
            .map(|id| (&export[id].class, 1, self.refusals[id.0].unwrap_or_else(|| unused(id))));
        let skipped = export.skipped.iter().map(|group| (&group.class, group.count, group.reason));
        let mut counts = BTreeMap::new();
        for (class, count, reason) in unselected.chain(skipped) {
            *counts.entry((reason, keys::short_name(class))).or_default() += count;
        }
        counts
            .into_iter()
            .map(|((reason, class), count)| LeftOut { class: class.to_owned(), count, reason })
            .collect()
    }

    pub(super) fn pages_behind_login(&self, export: &Export) -> usize {
        export.pages().filter(|(id, _)| self.refusals[id.0] == Some(RESTRICTED)).count()
    }

    /// An error if access rules leave no page to show, since an empty site would pass for a success.
    pub(super) fn check_has_pages(&self, export: &Export) -> Result<()> {
        let has_content = export
            .pages()
            .any(|(id, position)| self.keeps(id) && matches!(position.purpose, Purpose::Content));
        if has_content || self.pages_behind_login(export) == 0 {
            return Ok(());
        }
        Err(Diagnostic::error("no page is certain to be public, so nothing is imported")
            .hint("see the messages above, and the access settings in the CMS"))
    }

    /// Keeps these items, and whatever they use that may be shown. A category lists the records
    /// of hidden pages too, so a record's list is followed only where `may_be_listed` says so.
    fn keep(
        &mut self,
        export: &Export,
        mut waiting: Vec<ItemId>,
        may_be_listed: &dyn Fn(ItemId) -> bool,
    ) {
        let mut visited = HashSet::new();
        while let Some(id) = waiting.pop() {
            if self.refusals[id.0].is_some() || !visited.insert(id) {
                continue;
            }
            self.kept[id.0] = true;
            let is_chosen = |used: ItemId| {
                export[id]
                    .fields
                    .values()
                    .any(|value| matches!(value, Value::One(one) if *one == used))
            };
            waiting.extend(uses(export, id).into_iter().filter(|&used| {
                !(is_record(export, id) && is_record(export, used))
                    || (!self.has_hidden_owner(export, &export[used])
                        && (is_chosen(used) || may_be_listed(used)))
            }));
        }
    }

    /// The records that only hidden pages and blocks lead to, so far.
    fn records_of_hidden(&self, export: &Export) -> HashSet<ItemId> {
        let is_hidden = |id: &ItemId| {
            matches!(export[*id].role, Role::Page(_) | Role::Block) && !self.keeps(*id)
        };
        let mut waiting: Vec<ItemId> =
            export.ids().filter(is_hidden).flat_map(|id| uses(export, id)).collect();
        waiting.extend(&export.of_absent_owners);
        waiting.extend(export.ids().filter(|&id| {
            self.refusals[id.0].is_some() || self.has_hidden_owner(export, &export[id])
        }));
        let mut found = HashSet::new();
        while let Some(id) = waiting.pop() {
            if is_record(export, id) && !self.keeps(id) && found.insert(id) {
                // What it merely refers to, such as its category, is not its own.
                let lists =
                    export[id].fields.values().filter(|value| matches!(value, Value::Many(_)));
                waiting.extend(lists.flat_map(Value::links));
            }
        }
        found
    }

    fn has_hidden_owner(&self, export: &Export, record: &Item) -> bool {
        let is_hidden = |owner: ItemId| match export[owner].role {
            Role::Page(_) => self.refusals[owner.0].is_some(),
            Role::Block => !self.keeps(owner),
            _ => false,
        };
        record.fields.values().any(|value| matches!(value, Value::One(owner) if is_hidden(*owner)))
    }

    /// Whether a record is part of a public page or block, and of nothing hidden.
    fn belongs_to_public(&self, export: &Export, record: &Item) -> bool {
        let is_public_owner = |id: &ItemId| {
            matches!(export[*id].role, Role::Page(_) | Role::Block) && self.keeps(*id)
        };
        !self.has_hidden_owner(export, record)
            && record.fields.values().flat_map(Value::links).any(is_public_owner)
    }
}

pub(super) fn select(export: &Export, diagnostics: &Diagnostics) -> Selection {
    let mut refusals: Vec<_> = export.ids().map(|id| refusal(export, id)).collect();
    let pointless: Vec<ItemId> = export
        .pages()
        .map(|(id, _)| id)
        .filter(|&id| refusals[id.0].is_none() && !reaches_content(export, id, &refusals))
        .collect();
    for id in pointless {
        refusals[id.0] = Some(NO_TARGET);
    }
    let mut error_codes = HashSet::new();
    for (id, position) in export.pages() {
        if let (Purpose::Error(code), None) = (&position.purpose, refusals[id.0])
            && !((400..600).contains(code) && error_codes.insert(code))
        {
            refusals[id.0] = Some(SPARE_ERROR_PAGE);
        }
        if let Some(reason @ (NO_TARGET | ORPHAN | SPARE_ERROR_PAGE)) = refusals[id.0] {
            diagnostics.push(
                Diagnostic::warning(format!("this page is left out: {reason}"))
                    .at(&export[id].span)
                    .about(export[id].label())
                    .hint("if it should be in the site, mend it in the export"),
            );
        }
    }
    let mut selection = Selection { refusals, kept: vec![false; export.items.len()] };
    let redirected_to = export.redirects.iter().filter_map(|redirect| match redirect.to {
        Destination::Item(id) => Some(id),
        Destination::Link(_) | Destination::Nothing => None,
    });
    selection.keep(
        export,
        export
            .pages()
            .map(|(id, _)| id)
            .chain(redirected_to)
            .chain(export.theme_uploads.clone())
            .collect(),
        &|_| false,
    );
    let is_wanted = |&id: &ItemId| match export[id].role {
        Role::Record { interest: Interest::Always } => true,
        Role::Record { interest: Interest::IfLinked } => {
            selection.belongs_to_public(export, &export[id])
        }
        _ => false,
    };
    let records = export.ids().filter(is_wanted).collect();
    selection.keep(export, records, &|_| false);
    let of_hidden = selection.records_of_hidden(export);
    let records = selection.kept().filter(|&id| is_record(export, id)).collect();
    selection.keep(export, records, &|record| !of_hidden.contains(&record));
    let mut warned = HashSet::new();
    for record in selection
        .kept()
        .map(|id| &export[id])
        .filter(|item| matches!(item.role, Role::Record { interest: Interest::Personal }))
        .filter(|record| warned.insert(&record.class))
    {
        let message = format!(
            "a public page uses this `{}`, which may hold personal data",
            keys::short_name(&record.class)
        );
        diagnostics.push(
            Diagnostic::warning(message)
                .at(&record.span)
                .hint("check that it is meant to be public; --record-type says that it is"),
        );
    }
    selection
}

/// The site's settings vouch for what they list, as a page does.
fn is_record(export: &Export, id: ItemId) -> bool {
    matches!(export[id].role, Role::Record { .. }) && Some(id) != export.site
}

/// What showing an item involves. A block is shown only through an area, never through a field.
pub(super) fn uses(export: &Export, id: ItemId) -> Vec<ItemId> {
    let item = &export[id];
    if let Some(position) = item.position().filter(|position| !position.purpose.has_own_content()) {
        return position.purpose.target().into_iter().collect();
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
    let mut used: Vec<ItemId> = Vec::new();
    for version in item.versions() {
        let own = version
            .fields
            .values()
            .flat_map(in_field)
            .chain(version.areas.values().flatten().copied());
        // A block that each translation has is still used only once.
        let earlier: HashSet<ItemId> = used.iter().copied().collect();
        used.extend(own.filter(|id| !earlier.contains(id)));
    }
    used
}

/// Whether an item's own access, and that which it inherits, let a visitor view it.
pub(super) fn is_viewable(export: &Export, id: ItemId) -> bool {
    refusal(export, id).is_none()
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
        _ => export.is_orphan(id).then_some(ORPHAN),
    }
}

/// Whether following a page's redirects and copies ends at something public.
fn reaches_content(export: &Export, page: ItemId, refusals: &[Option<&str>]) -> bool {
    let mut visited = HashSet::new();
    let mut current = page;
    while refusals[current.0].is_none() && visited.insert(current) {
        match export[current].position().map(|position| &position.purpose) {
            Some(Purpose::Nothing) => return false,
            purpose => match purpose.and_then(Purpose::target) {
                Some(target) => current = target,
                None => return true,
            },
        }
    }
    false
}
