//! The little that is kept of the version history, which is most of a dump.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use super::dump::TableId;
use crate::sql::Cell;

/// The columns of the pages' history that [`History::add_page_version`] takes, in its order.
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
/// The columns of a subclass's history that [`History::add_subclass_version`] takes, in its order.
pub(super) const SUBCLASS_COLUMNS: [&str; 2] = ["RecordID", "Version"];

/// Where pages were published, and until when each record had a class.
#[derive(Default)]
pub(super) struct History {
    /// The last publication at each address, by segment and then by the parent's id.
    publications: HashMap<String, BTreeMap<i64, Publication>>,
    /// The last version at which a record had a class, by that subclass's table and the record's id.
    last_versions: HashMap<(TableId, i64), i64>,
}

/// A published version of a page. The later of two is the greater.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Publication {
    edited: String,
    version: i64,
    page: i64,
}

/// An address at which a page was once published, by the CMS's ids.
pub(super) struct PastAddress<'a> {
    pub page: i64,
    /// It is 0 at the root.
    pub parent: i64,
    pub segment: &'a str,
}

/// The integer in a cell. Anything else counts as 0.
pub(super) fn number(cell: Option<&str>) -> i64 {
    cell.and_then(|text| text.trim().parse().ok()).unwrap_or(0)
}

impl History {
    /// Takes in a row of the pages' history, with the cells of [`PAGE_COLUMNS`].
    pub(super) fn add_page_version(&mut self, cells: &[Cell]) {
        let [page, published, deleted, viewers, parent, Some(segment), edited, version] = cells
        else {
            return;
        };

        // An address that only members knew is not ours to list.
        let was_public = matches!(viewers.as_deref(), None | Some("" | "Anyone" | "Inherit"));
        if number(published.as_deref()) != 1 || number(deleted.as_deref()) != 0 || !was_public {
            return;
        }

        // Most rows repeat an address, so text is copied only when it is new.
        if !self.publications.contains_key(segment) {
            self.publications.insert(segment.clone(), BTreeMap::new());
        }
        let Some(by_parent) = self.publications.get_mut(segment) else { return };
        let latest = by_parent.entry(number(parent.as_deref())).or_default();

        let edited = edited.as_deref().unwrap_or_default();
        let version = number(version.as_deref());
        let page = number(page.as_deref());
        if (edited, version, page) > (&latest.edited, latest.version, latest.page) {
            *latest = Publication { edited: edited.to_owned(), version, page };
        }
    }

    /// Takes in a row of a subclass's history, with the cells of [`SUBCLASS_COLUMNS`].
    pub(super) fn add_subclass_version(&mut self, table: TableId, cells: &[Cell]) {
        if let [record, version] = cells {
            let last = self.last_versions.entry((table, number(record.as_deref()))).or_default();
            *last = number(version.as_deref()).max(*last);
        }
    }

    /// Each address with the page that last had it, the most recent first.
    pub(super) fn addresses(&self) -> Vec<PastAddress<'_>> {
        let mut addresses = Vec::new();
        for (segment, by_parent) in &self.publications {
            for (&parent, latest) in by_parent {
                addresses.push((Reverse(latest), parent, segment.as_str()));
            }
        }
        addresses.sort();

        addresses
            .into_iter()
            .map(|(Reverse(latest), parent, segment)| PastAddress {
                page: latest.page,
                parent,
                segment,
            })
            .collect()
    }

    /// The last version of a record that has a row in this history table of a subclass.
    pub(super) fn last_version(&self, table: TableId, record: i64) -> Option<i64> {
        self.last_versions.get(&(table, record)).copied()
    }
}
