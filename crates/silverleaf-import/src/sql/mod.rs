//! Streams the tables and rows out of a MySQL, MariaDB, PostgreSQL or SQLite dump. Nothing is
//! executed.
//!
//! This module uses nothing else in the crate, so that `fuzz/` can compile it alone. Its messages
//! never quote the dump, which holds private data.

mod copy;
mod definitions;
mod dialect;
mod input;
mod lexer;
mod statements;
mod values;

#[cfg(any(test, fuzzing))]
pub(crate) mod probe;
#[cfg(test)]
mod tests;

use std::io::{self, Read};

pub(crate) struct Table {
    /// Empty unless the dump names one.
    pub database: String,
    pub name: String,
    pub columns: Vec<Column>,
    pub line: usize,
    pub rows: usize,
    /// The line of a statement that changes rows after they were inserted.
    pub changed_at: Option<usize>,
}

#[derive(Clone, Default)]
pub(crate) struct Column {
    pub name: String,
    /// The first word of the type in lower case, or empty if the dump does not define the table.
    pub sql_type: String,
    /// The values that an `enum` permits.
    pub choices: Vec<String>,
    default: Option<String>,
}

impl Column {
    pub(crate) fn new(name: String, sql_type: String) -> Self {
        Self { name, sql_type, ..Self::default() }
    }

    pub(crate) fn may_be_integer(&self) -> bool {
        self.sql_type.is_empty() || self.sql_type.contains("int")
    }
}

impl Table {
    pub(crate) fn position(&self, column: &str) -> Option<usize> {
        self.columns.iter().position(|other| other.name.eq_ignore_ascii_case(column))
    }

    pub(crate) fn has(&self, column: &str) -> bool {
        self.position(column).is_some()
    }
}

/// `None` is SQL's `NULL`.
pub(crate) type Cell = Option<String>;

/// A table is known by its position in the list that [`read`] fills.
pub(crate) trait Visitor {
    /// The positions of the columns to decode. With none, the rows are only counted.
    fn select(&mut self, number: usize, table: &Table) -> Vec<usize>;
    /// The selected cells, in the order of the selection.
    fn row(&mut self, number: usize, cells: &[Cell], line: usize);
}

#[derive(Debug, PartialEq)]
pub(crate) struct Error {
    pub line: usize,
    pub message: String,
    pub hint: &'static str,
}

type Result<T> = std::result::Result<T, Error>;

pub(crate) const CUT_OFF_HINT: &str =
    "export or copy it again, and check that the disk has room and the transfer finishes";
const SYNTAX_HINT: &str = "export the database again with mysqldump, or with pg_dump in its plain \
                           format, and do not edit the result";

impl Error {
    fn cut_off(line: usize, how: &str) -> Self {
        Self { line, message: format!("the dump is cut off: {how}"), hint: CUT_OFF_HINT }
    }

    pub(crate) fn unreadable(line: usize, error: &io::Error) -> Self {
        if error.kind() == io::ErrorKind::UnexpectedEof {
            return Self::cut_off(line, "its compressed data ends early");
        }
        Self {
            line,
            message: format!("the dump is damaged or unreadable: {error}"),
            hint: CUT_OFF_HINT,
        }
    }

    fn syntax(line: usize, message: impl Into<String>) -> Self {
        Self { line, message: message.into(), hint: SYNTAX_HINT }
    }
}

/// Adds to `tables`, so that the definitions and the rows may come from separate files.
pub(crate) fn read(
    dump: &mut dyn Read,
    tables: &mut Vec<Table>,
    visitor: &mut dyn Visitor,
) -> Result<()> {
    statements::Parser::new(lexer::Lexer::new(dump), tables, visitor).run()
}
