//! The rows that were loaded, joined into records.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use silverleaf_core::diagnostic::Result;
use silverleaf_core::source::Span;

use super::catalogue::{Catalogue, ClassId};
use super::dump::{Request, Stages, TableId};
use super::fluent;
use super::history::{self, History, number};
use super::relations::Needed;
use super::sorts::Sort;
use crate::sql::Cell;

pub(super) const POST_AUTHORS: &str = "BlogPost_Authors";
/// All that is ever read of a member, and only for a blog's bylines.
const AUTHOR_COLUMNS: [&str; 3] = ["ID", "FirstName", "Surname"];
/// The column that says when a published record is withdrawn, even if only its draft has it.
pub(super) const DRAFT_EXPIRY: &str = "UnPublishOnDate";
/// Enough to count the drafts, and to know a file that is one when a URL names it.
const DRAFT_COLUMNS: [&str; 8] = [
    "ID",
    "ClassName",
    "ParentID",
    "Name",
    "FileFilename",
    "FileHash",
    "CanViewType",
    DRAFT_EXPIRY,
];

#[derive(Default)]
pub(super) struct Rows {
    pub columns: Vec<String>,
    /// By id, or in a table without ids by position.
    pub by_id: BTreeMap<i64, StoredRow>,
}

pub(super) struct StoredRow {
    pub cells: Vec<Cell>,
    line: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub id: i64,
    columns: &'a [String],
    stored: &'a StoredRow,
}

impl Rows {
    pub(super) fn iter(&self) -> impl Iterator<Item = Row<'_>> {
        self.by_id.iter().map(|(&id, stored)| Row { id, columns: &self.columns, stored })
    }

    pub(super) fn get(&self, id: i64) -> Option<Row<'_>> {
        Some(Row { id, columns: &self.columns, stored: self.by_id.get(&id)? })
    }
}

impl<'a> Row<'a> {
    /// `None` also for a blank.
    pub(super) fn text(self, column: &str) -> Option<&'a str> {
        let position = self.columns.iter().position(|name| name.eq_ignore_ascii_case(column))?;
        self.stored.cells.get(position)?.as_deref().filter(|text| !text.trim().is_empty())
    }

    /// Each column that is not `NULL`, with its value.
    pub(super) fn cells(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let cells = self.columns.iter().zip(&self.stored.cells);
        cells.filter_map(|(column, cell)| Some((column.as_str(), cell.as_deref()?)))
    }

    pub(super) fn number(self, column: &str) -> i64 {
        number(self.text(column))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Record {
    pub class: ClassId,
    pub id: i64,
}

#[derive(Default)]
pub(super) struct Records {
    pub tables: HashMap<TableId, Rows>,
    /// The class of each record, by its base class and its id.
    pub families: BTreeMap<ClassId, BTreeMap<i64, ClassId>>,
    pub history: History,
    nothing: Rows,
}

impl Records {
    pub(super) fn load(catalogue: &Catalogue, needed: &Needed) -> Result<Self> {
        let dump = catalogue.dump;
        let (mut whole, mut request) = (needed.joins.clone(), Request::new());
        let mut ask = |table: Option<TableId>, columns: &[&str]| {
            request.extend(
                table.map(|id| (id, columns.iter().map(|name| (*name).to_owned()).collect())),
            )
        };
        let mut subclass_histories = BTreeSet::new();
        let classes =
            || catalogue.ids().filter(|&class| needed.families.contains(&catalogue[class].base));
        let has_guesses =
            |base: ClassId| catalogue.family(base).any(|class| !catalogue[class].is_parent_known);
        for class in classes() {
            let Stages { draft, live, history } = catalogue[class].tables;
            whole.extend(catalogue.table(class));
            if catalogue[class].base == class {
                // The stage that is imported is asked for whole, further down.
                ask(draft, &DRAFT_COLUMNS);
                ask(live, &DRAFT_COLUMNS);
            } else if has_guesses(catalogue[class].base) {
                subclass_histories.extend(history);
                ask(history, &history::SUBCLASS_COLUMNS);
            }
        }
        let unplaced =
            catalogue.unplaced_tables().into_iter().filter(|tables| tables.live.is_some());
        whole.extend(unplaced.filter_map(|tables| catalogue.at_stage(tables, true)));
        whole.extend(fluent::tables(catalogue, classes()));
        let page_history = catalogue[catalogue.pages].tables.history;
        ask(page_history, &history::PAGE_COLUMNS);
        if let Some(authors) = dump.named(POST_AUTHORS).draft.filter(|&id| dump.tables[id].rows > 0)
        {
            whole.insert(authors);
            ask(dump.named("Member").draft, &AUTHOR_COLUMNS);
        }
        ask(dump.named("Subsite").draft, &["ID"]);
        for id in whole {
            ask(
                Some(id),
                &dump.tables[id].columns.iter().map(|column| &column.name[..]).collect::<Vec<_>>(),
            );
        }

        let mut records = Self::default();
        dump.read(&request, &mut |table, cells, line| {
            if Some(table) == page_history {
                return records.history.note_page(cells);
            } else if subclass_histories.contains(&table) {
                return records.history.note_subclass(table, cells);
            }
            let rows = records
                .tables
                .entry(table)
                .or_insert_with(|| Rows { columns: request[&table].clone(), ..Rows::default() });
            let stored = StoredRow { cells: cells.to_vec(), line };
            let id = Row { id: 0, columns: &rows.columns, stored: &stored }
                .text("ID")
                .and_then(|id| id.parse().ok());
            rows.by_id.insert(id.unwrap_or(rows.by_id.len() as i64 + 1), stored);
        })?;
        for &base in &needed.families {
            let members = records
                .rows(catalogue.table(base))
                .iter()
                .map(|row| (row.id, class_of(row, base, catalogue)));
            records.families.insert(base, members.collect());
        }
        Ok(records)
    }

    /// Every value that was loaded.
    pub(super) fn texts_mut(&mut self) -> Vec<&mut String> {
        let rows = self.tables.values_mut().flat_map(|table| table.by_id.values_mut());
        rows.flat_map(|row| row.cells.iter_mut().flatten()).collect()
    }

    pub(super) fn rows(&self, table: Option<TableId>) -> &Rows {
        table.and_then(|id| self.tables.get(&id)).unwrap_or(&self.nothing)
    }

    /// In the order of their ids.
    pub(super) fn of_family(&self, base: ClassId) -> impl Iterator<Item = Record> {
        self.families.get(&base).into_iter().flatten().map(|(&id, &class)| Record { class, id })
    }
}

/// As in the CMS, a record whose class is gone is of the plainest one.
pub(super) fn class_of(row: Row, base: ClassId, catalogue: &Catalogue) -> ClassId {
    let stored = row.text("ClassName").and_then(|name| catalogue.find(name));
    let plainest = || catalogue.find("Page").filter(|_| catalogue[base].sort == Sort::Page);
    stored.filter(|&class| catalogue[class].base == base).or_else(plainest).unwrap_or(base)
}

/// Reads a record across the tables of its class and of those that it extends.
#[derive(Clone, Copy)]
pub(super) struct Joined<'a> {
    pub catalogue: &'a Catalogue<'a>,
    pub records: &'a Records,
}

impl<'a> Joined<'a> {
    /// The record of that id, if it is of that class or a subclass.
    pub(super) fn find(self, class: ClassId, id: i64) -> Option<Record> {
        let found = *self.records.families.get(&self.catalogue[class].base)?.get(&id)?;
        self.catalogue.is_a(found, class).then_some(Record { class: found, id })
    }

    pub(super) fn all(self, class: ClassId) -> impl Iterator<Item = Record> {
        let family = self.records.of_family(self.catalogue[class].base);
        family.filter(move |record| self.catalogue.is_a(record.class, class))
    }

    /// The record's row in the table of one class.
    pub(super) fn row(self, class: ClassId, id: i64) -> Option<Row<'a>> {
        self.records.rows(self.catalogue.table(class)).get(id)
    }

    /// From the table nearest to the base that has a value, so that no leftover can shadow one.
    pub(super) fn text(self, record: Record, column: &str) -> Option<&'a str> {
        self.catalogue
            .ancestry(record.class)
            .filter_map(|class| self.row(class, record.id)?.text(column))
            .last()
    }

    pub(super) fn number(self, record: Record, column: &str) -> i64 {
        number(self.text(record, column))
    }

    pub(super) fn span(self, record: Record) -> Span {
        let base = self.catalogue[record.class].base;
        let line = self.row(base, record.id).map_or(0, |row| row.stored.line);
        self.catalogue.dump.span(self.catalogue.table(base).unwrap_or_default(), line)
    }
}
