//! The little that is kept of the version history, which is most of a dump.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use super::dump::TableId;
use crate::sql::Cell;

pub(super) const PAGE_COLUMNS: [&str; 8] = [
    "RecordID",
    "WasPublished",
    "WasDeleted",
    "CanViewType",
    "ParentID",
    "URLSegment",
    "LastEdited",
    "Version",
];
pub(super) const SUBCLASS_COLUMNS: [&str; 2] = ["RecordID", "Version"];

#[derive(Default)]
pub(super) struct History {
    /// By segment and parent: the last time and version at which a page was published there, and
    /// that page.
    places: HashMap<String, BTreeMap<i64, (String, i64, i64)>>,
    /// By a subclass's table and a record: the last version at which the record had that class.
    last_versions: HashMap<(TableId, i64), i64>,
}

pub(super) fn number(cell: Option<&str>) -> i64 {
    cell.and_then(|text| text.trim().parse().ok()).unwrap_or(0)
}

impl History {
    pub(super) fn note_page(&mut self, cells: &[Cell]) {
        let [page, published, deleted, viewers, parent, Some(segment), edited, version] = cells
        else {
            return;
        };
        let number = |cell: &Cell| number(cell.as_deref());
        // An address that only members knew is not ours to list.
        let was_public = matches!(viewers.as_deref(), None | Some("" | "Anyone" | "Inherit"));
        if number(published) != 1 || number(deleted) != 0 || !was_public {
            return;
        }
        if !self.places.contains_key(segment) {
            self.places.insert(segment.clone(), BTreeMap::new());
        }
        let Some(latest) =
            self.places.get_mut(segment).map(|parents| parents.entry(number(parent)).or_default())
        else {
            return;
        };
        let this = (edited.as_deref().unwrap_or_default(), number(version), number(page));
        if this > (&latest.0, latest.1, latest.2) {
            *latest = (this.0.to_owned(), this.1, this.2);
        }
    }

    pub(super) fn note_subclass(&mut self, table: TableId, cells: &[Cell]) {
        if let [record, version] = cells {
            let last = self.last_versions.entry((table, number(record.as_deref()))).or_default();
            *last = number(version.as_deref()).max(*last);
        }
    }

    /// Each page, parent and segment, the most recent first.
    pub(super) fn places(&self) -> Vec<(i64, i64, &str)> {
        let all = self.places.iter().flat_map(|(segment, parents)| {
            parents.iter().map(move |(parent, latest)| (Reverse(latest), *parent, &segment[..]))
        });
        let mut places: Vec<_> = all.collect();
        places.sort();
        places
            .into_iter()
            .map(|(Reverse((.., page)), parent, segment)| (*page, parent, segment))
            .collect()
    }

    pub(super) fn last_version(&self, table: TableId, record: i64) -> Option<i64> {
        self.last_versions.get(&(table, record)).copied()
    }
}
