//! The rows that were loaded, joined into records.

use std::collections::{BTreeMap, HashMap};

use silverleaf_core::source::Span;

use super::catalogue::{Catalogue, ClassId};
use super::class_kind::ClassKind;
use super::dump::TableId;
use super::history::{History, number};
use crate::sql::Cell;

/// The loaded columns of one table, and its rows.
#[derive(Default)]
pub(super) struct Rows {
    pub columns: Vec<String>,
    /// The rows by id, or in a table without ids by position.
    pub by_id: BTreeMap<i64, StoredRow>,
}

/// The cells of one row, in the order of [`Rows::columns`].
pub(super) struct StoredRow {
    pub cells: Vec<Cell>,
    /// The line of the dump that has it.
    line: usize,
}

/// A view of one row that finds its cells by the names of their columns.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub id: i64,
    columns: &'a [String],
    stored: &'a StoredRow,
}

impl Rows {
    /// Adds a row under its `ID`, or else under its position.
    pub(super) fn insert(&mut self, cells: &[Cell], line: usize) {
        let stored = StoredRow { cells: cells.to_vec(), line };
        let row = Row { id: 0, columns: &self.columns, stored: &stored };
        let id = row.text("ID").and_then(|id| id.parse().ok());
        self.by_id.insert(id.unwrap_or(self.by_id.len() as i64 + 1), stored);
    }

    /// The rows in the order of their ids.
    pub(super) fn iter(&self) -> impl Iterator<Item = Row<'_>> {
        self.by_id.iter().map(|(&id, stored)| Row { id, columns: &self.columns, stored })
    }

    /// The row with this id.
    pub(super) fn get(&self, id: i64) -> Option<Row<'_>> {
        Some(Row { id, columns: &self.columns, stored: self.by_id.get(&id)? })
    }
}

impl<'a> Row<'a> {
    /// The value in a column, unless it is `NULL` or blank.
    pub(super) fn text(self, column: &str) -> Option<&'a str> {
        let position = self.columns.iter().position(|name| name.eq_ignore_ascii_case(column))?;
        self.stored.cells.get(position)?.as_deref().filter(|text| !text.trim().is_empty())
    }

    /// Each column that is not `NULL`, with its value.
    pub(super) fn cells(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let cells = self.columns.iter().zip(&self.stored.cells);
        cells.filter_map(|(column, cell)| Some((column.as_str(), cell.as_deref()?)))
    }

    /// The integer in a column, or else 0.
    pub(super) fn number(self, column: &str) -> i64 {
        number(self.text(column))
    }

    /// The class of the record that has this row in the table of `base`.
    ///
    /// As in the CMS, a record whose class is gone is of the plainest one.
    pub(super) fn class(self, base: ClassId, catalogue: &Catalogue) -> ClassId {
        if let Some(class) = self.text("ClassName").and_then(|name| catalogue.find(name))
            && catalogue[class].base == base
        {
            return class;
        }

        match catalogue[base].kind {
            ClassKind::Page => catalogue.find("Page").unwrap_or(base),
            _ => base,
        }
    }
}

/// One object of the CMS, which has a row in the table of each class in its ancestry.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Record {
    pub class: ClassId,
    pub id: i64,
}

/// All that was loaded from the dump.
#[derive(Default)]
pub(super) struct Records {
    pub tables: HashMap<TableId, Rows>,
    /// The class of each record, by its base class and its id.
    pub families: BTreeMap<ClassId, BTreeMap<i64, ClassId>>,
    pub history: History,
    /// Stands in for a table that is missing or has no rows.
    empty: Rows,
}

impl Records {
    /// Every value that was loaded.
    pub(super) fn texts_mut(&mut self) -> Vec<&mut String> {
        let rows = self.tables.values_mut().flat_map(|table| table.by_id.values_mut());
        rows.flat_map(|row| row.cells.iter_mut().flatten()).collect()
    }

    /// The rows of a table. There are none if it is missing or was not loaded.
    pub(super) fn rows(&self, table: Option<TableId>) -> &Rows {
        table.and_then(|id| self.tables.get(&id)).unwrap_or(&self.empty)
    }

    /// The records of a family, in the order of their ids.
    pub(super) fn of_family(&self, base: ClassId) -> impl Iterator<Item = Record> {
        self.families.get(&base).into_iter().flatten().map(|(&id, &class)| Record { class, id })
    }
}

/// Reads a record across the tables of its class and of those that it extends.
#[derive(Clone, Copy)]
pub(super) struct Database<'a> {
    pub catalogue: &'a Catalogue<'a>,
    pub records: &'a Records,
}

impl<'a> Database<'a> {
    /// Whether the family of this class was loaded.
    pub(super) fn is_loaded(self, class: ClassId) -> bool {
        self.records.families.contains_key(&self.catalogue[class].base)
    }

    /// The record of that id, if it is of that class or a subclass.
    pub(super) fn find(self, class: ClassId, id: i64) -> Option<Record> {
        let actual = *self.records.families.get(&self.catalogue[class].base)?.get(&id)?;
        if self.catalogue.is_a(actual, class) { Some(Record { class: actual, id }) } else { None }
    }

    /// The records of a class and its subclasses, in the order of their ids.
    pub(super) fn records_of(self, class: ClassId) -> impl Iterator<Item = Record> {
        let family = self.records.of_family(self.catalogue[class].base);
        family.filter(move |record| self.catalogue.is_a(record.class, class))
    }

    /// The rows of the table of this name, which has no stages.
    pub(super) fn rows_named(self, table: &str) -> &'a Rows {
        self.records.rows(self.catalogue.dump.named(table).draft)
    }

    /// A record's row in the table of one class.
    pub(super) fn row(self, class: ClassId, id: i64) -> Option<Row<'a>> {
        self.records.rows(self.catalogue.table(class)).get(id)
    }

    /// A record's value in a column, unless it is `NULL` or blank.
    ///
    /// It is from the table nearest to the base that has one, so that no leftover can shadow it.
    pub(super) fn text(self, record: Record, column: &str) -> Option<&'a str> {
        self.catalogue
            .ancestry(record.class)
            .filter_map(|class| self.row(class, record.id)?.text(column))
            .last()
    }

    /// A record's integer in a column, or else 0.
    pub(super) fn number(self, record: Record, column: &str) -> i64 {
        number(self.text(record, column))
    }

    /// Each column of a record that is not `NULL`, with its value.
    pub(super) fn cells(self, record: Record) -> impl Iterator<Item = (&'a str, &'a str)> {
        let ancestry = self.catalogue.ancestry(record.class);
        ancestry.filter_map(move |class| self.row(class, record.id)).flat_map(Row::cells)
    }

    /// The span of a record's row in the table of its base class.
    pub(super) fn span(self, record: Record) -> Span {
        let base = self.catalogue[record.class].base;
        let line = self.row(base, record.id).map_or(0, |row| row.stored.line);
        self.catalogue.dump.span(self.catalogue.table(base).unwrap_or_default(), line)
    }
}
