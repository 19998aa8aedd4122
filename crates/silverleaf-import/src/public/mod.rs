//! Selects what an anonymous visitor could see. Only this reaches the site folder, which gets
//! committed.

mod refusals;
mod schedule;

use std::collections::{BTreeMap, HashSet};

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::source::{SourceFile, Span, keys};

use crate::markup;
use crate::model::{
    Export, Item, ItemId, KeepPolicy, LeftOut, PageKind, RedirectTarget, Role, StoredFile, Value,
};
pub(super) use refusals::{DRAFT, RESTRICTED, is_viewable};
use refusals::{
    NO_TARGET, ORPHAN, Refusals, SPARE_ERROR_PAGE, refusal, refuse_dead_ends,
    refuse_spare_error_pages,
};

const UNUSED: &str = "no public page uses it";
/// The reason to leave out an unused record, where a flag would bring it in.
pub(super) const UNUSED_RECORD: &str = "no public page uses it (see --record-type)";

/// How messages speak of an item that is in the site folder, but outside its schedule.
pub(super) const NOT_PUBLIC_NOW: &str = "not public now";

/// Which items of an export reach the site folder, and why the others do not.
pub(super) struct Selection {
    /// By item: why it may not be shown, if it may not.
    refusals: Refusals,
    /// By item: whether it is in the site folder.
    kept: Vec<bool>,
    /// By item: whether a schedule hides it at the time of the import, or hides all that uses it.
    off_schedule: Vec<bool>,
}

impl Selection {
    /// Keeps the pages that are not refused, and what they use.
    fn new(export: &Export, mut refusals: Refusals) -> Self {
        refuse_dead_ends(export, &mut refusals);
        refuse_spare_error_pages(export, &mut refusals);
        let count = export.items.len();
        let mut selection =
            Self { refusals, kept: vec![false; count], off_schedule: vec![false; count] };

        let mut roots: Vec<ItemId> = export.pages().map(|(id, _)| id).collect();
        for redirect in &export.redirects {
            if let RedirectTarget::Item(id) = redirect.to {
                roots.push(id);
            }
        }
        roots.extend(&export.theme_uploads);
        selection.keep(export, roots, &|_| false);

        let records = export.ids().filter(|&id| selection.keeps_unused(export, id)).collect();
        selection.keep(export, records, &|_| false);

        // Only now is it known which of the records in a record's lists belong to hidden pages.
        let of_hidden = selection.records_of_hidden(export);
        let records = selection.kept().filter(|&id| is_record(export, id)).collect();
        selection.keep(export, records, &|record| !of_hidden.contains(&record));
        selection
    }

    /// Whether an item is a record that is worth keeping even if no page refers to it.
    fn keeps_unused(&self, export: &Export, id: ItemId) -> bool {
        match export[id].role {
            Role::Record { keep: KeepPolicy::Always } => true,
            Role::Record { keep: KeepPolicy::IfLinked } => {
                self.belongs_to_public(export, &export[id])
            }
            _ => false,
        }
    }

    /// Whether an item is in the site folder.
    pub(super) fn keeps(&self, id: ItemId) -> bool {
        self.kept[id.0]
    }

    /// The items that are in the site folder, in the export's order.
    pub(super) fn kept(&self) -> impl Iterator<Item = ItemId> {
        (0..self.kept.len()).map(ItemId).filter(|&id| self.keeps(id))
    }

    /// Whether messages and the report may name an item. What is written must not depend on this,
    /// since it changes with the time.
    pub(super) fn may_name(&self, id: ItemId) -> bool {
        !self.off_schedule[id.0]
    }

    /// An item as the subject of a message: a page by its path, if it may be named.
    pub(super) fn describe(&self, export: &Export, id: ItemId) -> String {
        let item = &export[id];
        if !self.may_name(id) {
            let noun = item.kind().map_or("file", |kind| kind.noun());
            return format!("a {noun} that is {NOT_PUBLIC_NOW}");
        }
        match item.role {
            Role::Page(_) => format!("the page {}", export.path(id)),
            _ => item.label(),
        }
    }

    /// A span within an item, for a message. Its line is not quoted if the item may not be named.
    pub(super) fn printable_span(&self, id: ItemId, span: &Span) -> Span {
        let mut span = span.clone();
        if !self.may_name(id) {
            span.file = SourceFile::confidential(span.file.name());
        }
        span
    }

    /// The selected files whose bytes were not found, or are damaged.
    pub(super) fn missing_files<'a>(
        &self,
        export: &'a Export,
    ) -> impl Iterator<Item = (ItemId, &'a StoredFile)> {
        let files = self.kept().filter_map(|id| Some((id, export[id].file()?)));
        files.filter(|(_, file)| file.source.is_none())
    }

    /// The paths of the missing files that may be named, in order.
    pub(super) fn public_missing_paths(&self, export: &Export) -> Vec<String> {
        let public = self.missing_files(export).filter(|(id, _)| self.may_name(*id));
        let mut paths: Vec<String> = public.map(|(_, file)| file.path.clone()).collect();
        paths.sort();
        paths
    }

    /// Counts what stays out, by reason and class, with what the reader skipped.
    pub(super) fn left_out(&self, export: &Export) -> Vec<LeftOut> {
        let mut counts = BTreeMap::new();
        for id in export.ids().filter(|&id| !self.keeps(id)) {
            let reason = match (self.refusals[id.0], export.unused_record_reason) {
                (Some(refusal), _) => refusal,
                (None, Some(reason)) if is_record(export, id) => reason,
                (None, _) => UNUSED,
            };
            *counts.entry((reason, keys::short_name(&export[id].class))).or_default() += 1;
        }
        for group in &export.skipped {
            *counts.entry((group.reason, keys::short_name(&group.class))).or_default() +=
                group.count;
        }

        counts
            .into_iter()
            .map(|((reason, class), count)| LeftOut { class: class.to_owned(), count, reason })
            .collect()
    }

    /// The number of pages that stay out because they are restricted.
    pub(super) fn pages_behind_login(&self, export: &Export) -> usize {
        export.pages().filter(|(id, _)| self.refusals[id.0] == Some(RESTRICTED)).count()
    }

    /// Fails if access rules leave no page to show, since an empty site would pass for a success.
    pub(super) fn check_has_pages(&self, export: &Export) -> Result<()> {
        let has_content = export
            .pages()
            .any(|(id, position)| self.keeps(id) && matches!(position.kind, PageKind::Content));
        if has_content || self.pages_behind_login(export) == 0 {
            return Ok(());
        }
        Err(Diagnostic::error("no page is certain to be public, so nothing is imported")
            .hint("see the messages above, and the access settings in the CMS"))
    }

    /// Keeps these items, and whatever they use that may be shown. A category lists the records of
    /// hidden pages too, so a record's list is followed only where `may_be_listed` says so.
    fn keep(
        &mut self,
        export: &Export,
        mut pending: Vec<ItemId>,
        may_be_listed: &dyn Fn(ItemId) -> bool,
    ) {
        let mut visited = HashSet::new();
        while let Some(id) = pending.pop() {
            if self.refusals[id.0].is_some() || !visited.insert(id) {
                continue;
            }
            self.kept[id.0] = true;

            for used in uses(export, id) {
                let is_between_records = is_record(export, id) && is_record(export, used);
                if !is_between_records
                    || (!self.has_hidden_owner(export, &export[used])
                        && (single_references(&export[id]).any(|one| one == used)
                            || may_be_listed(used)))
                {
                    pending.push(used);
                }
            }
        }
    }

    /// The records that only hidden pages and blocks lead to, so far.
    fn records_of_hidden(&self, export: &Export) -> HashSet<ItemId> {
        let mut pending = export.records_of_absent_owners.clone();
        for id in export.ids() {
            if is_page_or_block(export, id) && !self.keeps(id) {
                pending.extend(uses(export, id));
            }
            if self.refusals[id.0].is_some() || self.has_hidden_owner(export, &export[id]) {
                pending.push(id);
            }
        }

        let mut records = HashSet::new();
        while let Some(id) = pending.pop() {
            if !is_record(export, id) || self.keeps(id) || !records.insert(id) {
                continue;
            }
            // What it merely refers to, such as its category, is not its own.
            for value in export[id].fields.values() {
                if let Value::Many(listed) = value {
                    pending.extend(listed);
                }
            }
        }
        records
    }

    /// Whether a record refers to a page or block that is hidden, and so may be part of it.
    fn has_hidden_owner(&self, export: &Export, record: &Item) -> bool {
        single_references(record).any(|owner| match export[owner].role {
            Role::Page(_) => self.refusals[owner.0].is_some(),
            Role::Block => !self.keeps(owner),
            _ => false,
        })
    }

    /// Whether a record is part of a public page or block, and of nothing hidden.
    fn belongs_to_public(&self, export: &Export, record: &Item) -> bool {
        let mut linked = record.fields.values().flat_map(Value::links);
        !self.has_hidden_owner(export, record)
            && linked.any(|&id| is_page_or_block(export, id) && self.keeps(id))
    }
}

/// Selects the items that reach the site folder, and warns of the doubtful cases.
pub(super) fn select(export: &Export, diagnostics: &Diagnostics) -> Selection {
    let refusals: Vec<_> = export.ids().map(|id| refusal(export, id)).collect();
    let mut selection = Selection::new(export, refusals.clone());
    selection.off_schedule = off_schedule(export, &selection, refusals);

    warn_of_skipped_pages(export, &selection, diagnostics);
    warn_of_personal_records(export, &selection, diagnostics);
    selection
}

/// Which items a schedule hides now. Selecting again without those also shows which files, blocks
/// and records only they use.
fn off_schedule(export: &Export, selection: &Selection, mut refusals: Refusals) -> Vec<bool> {
    let mut hidden = schedule::hidden_at(export, jiff::Timestamp::now());
    if !hidden.contains(&true) {
        return hidden;
    }

    for id in export.ids().filter(|id| hidden[id.0]) {
        refusals[id.0] = Some(DRAFT);
    }
    let public_now = Selection::new(export, refusals);
    for id in selection.kept() {
        hidden[id.0] = !public_now.keeps(id);
    }
    hidden
}

/// Warns of the pages that stay out for a reason other than their access settings.
fn warn_of_skipped_pages(export: &Export, selection: &Selection, diagnostics: &Diagnostics) {
    for (id, _) in export.pages() {
        let Some(reason @ (NO_TARGET | ORPHAN | SPARE_ERROR_PAGE)) = selection.refusals[id.0]
        else {
            continue;
        };
        let subject = if selection.may_name(id) {
            export[id].label()
        } else {
            selection.describe(export, id)
        };
        diagnostics.push(
            Diagnostic::warning(format!("this page is left out: {reason}"))
                .at(&selection.printable_span(id, &export[id].span))
                .about(subject)
                .hint("if it should be in the site, mend it in the export"),
        );
    }
}

/// Warns once of each class of kept records that may hold personal data.
fn warn_of_personal_records(export: &Export, selection: &Selection, diagnostics: &Diagnostics) {
    let mut warned = HashSet::new();
    for id in selection.kept() {
        let record = &export[id];
        let is_personal = matches!(record.role, Role::Record { keep: KeepPolicy::Personal });
        if !is_personal || !warned.insert(&record.class) {
            continue;
        }

        let message = format!(
            "a public page uses this `{}`, which may hold personal data",
            keys::short_name(&record.class)
        );
        diagnostics.push(
            Diagnostic::warning(message)
                .at(&selection.printable_span(id, &record.span))
                .hint("check that it is meant to be public; --record-type says that it is"),
        );
    }
}

/// Whether an item is a record other than the site's settings. Those vouch for what they list, as
/// a page does.
fn is_record(export: &Export, id: ItemId) -> bool {
    matches!(export[id].role, Role::Record { .. }) && Some(id) != export.site
}

fn is_page_or_block(export: &Export, id: ItemId) -> bool {
    matches!(export[id].role, Role::Page(_) | Role::Block)
}

/// What an item refers to in fields that are not lists.
fn single_references(item: &Item) -> impl Iterator<Item = ItemId> {
    item.fields.values().filter_map(|value| match value {
        Value::One(id) => Some(*id),
        _ => None,
    })
}

/// The items that showing this one involves. A block is shown only through an area, never through
/// a field.
pub(super) fn uses(export: &Export, id: ItemId) -> Vec<ItemId> {
    let item = &export[id];
    if let Some(position) = item.position()
        && !position.kind.has_own_content()
    {
        return position.kind.target().into_iter().collect();
    }

    let mut used: Vec<ItemId> = Vec::new();
    for version in item.versions() {
        let in_fields = version.fields.values().flat_map(|value| used_by_value(value, export));
        let in_areas = version.areas.values().flatten().copied();

        // A block that each translation has is still used only once.
        let earlier: HashSet<ItemId> = used.iter().copied().collect();
        used.extend(in_fields.chain(in_areas).filter(|id| !earlier.contains(id)));
    }
    used
}

fn used_by_value(value: &Value, export: &Export) -> Vec<ItemId> {
    if let Value::Html(html) = value {
        return markup::targets(html, export);
    }
    let linked = value.links().iter().copied();
    linked.filter(|&id| !matches!(export[id].role, Role::Block)).collect()
}
