//! Streams the tables and rows out of a MySQL, MariaDB, PostgreSQL or SQLite dump. Nothing is
//! executed.
//!
//! `statements` tells the statements apart, with tokens from `lexer` and bytes from `input`. It
//! leaves the columns to `definitions`, and the rows to `values` and `copy`.
//!
//! This module uses nothing else in the crate, so that `fuzz/` can compile it alone. Its messages
//! never quote the dump, which holds private data.

mod copy;
mod definitions;
mod dialect;
mod error;
mod escapes;
mod input;
mod lexer;
mod statements;
mod table;
mod values;

#[cfg(any(test, fuzzing))]
pub(crate) mod probe;
#[cfg(test)]
mod tests;

use std::io::Read;

use error::Result;
pub(crate) use error::{CUT_OFF_HINT, Error};
pub(crate) use table::{Cell, Column, RowVisitor, Table};

/// Reads a dump, and gives its rows to `visitor`. This adds to `tables`, so that the definitions
/// and the rows may come from separate files.
pub(crate) fn read(
    dump: &mut dyn Read,
    tables: &mut Vec<Table>,
    visitor: &mut dyn RowVisitor,
) -> Result<()> {
    statements::Parser::new(lexer::Lexer::new(dump), tables, visitor).run()
}
