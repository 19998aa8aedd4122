//! Streams the tables and rows out of an SQLite database file, as `sql` does out of a dump.

use std::fs::File;
use std::io;
use std::path::Path;

use rusqlite::config::DbConfig;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags};
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::decode_text;
use tempfile::TempDir;

use crate::source::Source;
use crate::sql::{CUT_OFF_HINT, Cell, Column, RowVisitor, Table};

/// The name of the private copy in its temporary folder.
const COPY_NAME: &str = "database";
/// The endings of a database's own file and of its journals, which may hold its latest changes.
const FILE_SUFFIXES: [&str; 3] = ["", "-wal", "-journal"];
/// Lists the real tables. Views and virtual tables have no root page.
/// Reading them would run what the file says.
const TABLES_QUERY: &str = "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0 \
                            AND name NOT LIKE 'sqlite!_%' ESCAPE '!' ORDER BY name";

/// Adds the database's tables to `tables`, and gives the visitor the rows that it selects.
pub(super) fn read(
    source: &Source,
    tables: &mut Vec<Table>,
    visitor: &mut dyn RowVisitor,
) -> Result<()> {
    let folder = private_copy(source)?;

    read_tables(&folder.path().join(COPY_NAME), tables, visitor).map_err(|error| {
        // SQLite's own message may quote the schema, so only its kind is given.
        let cause = error.sqlite_error().map(|cause| format!(" ({cause})")).unwrap_or_default();
        Diagnostic::error(format!("this SQLite database is damaged or cut off{cause}"))
            .at(&source.file().whole())
            .hint(CUT_OFF_HINT)
    })
}

/// Copies the database with its journals, since SQLite writes to them even when it only reads.
fn private_copy(source: &Source) -> Result<TempDir> {
    let folder = tempfile::tempdir()
        .map_err(|error| Diagnostic::io("make a folder in", &std::env::temp_dir(), &error))?;

    for suffix in FILE_SUFFIXES {
        let copy = folder.path().join(format!("{COPY_NAME}{suffix}"));
        source
            .read_beside(suffix, |bytes| io::copy(bytes, &mut File::create(copy)?))?
            .transpose()
            .map_err(|error| Diagnostic::io("copy", Path::new(&source.name), &error))?;
    }
    Ok(folder)
}

fn read_tables(
    path: &Path,
    tables: &mut Vec<Table>,
    visitor: &mut dyn RowVisitor,
) -> rusqlite::Result<()> {
    let connection = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_DEFENSIVE, true)?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;

    let mut listing = connection.prepare(TABLES_QUERY)?;
    for name in listing.query_map([], |row| row.get::<_, String>(0))? {
        let name = name?;
        let columns = read_columns(&connection, &name)?;
        let mut table = Table {
            database: String::new(),
            name,
            columns,
            line: 0,
            row_count: 0,
            changed_at: None,
        };

        table.row_count = visit_rows(&connection, tables.len(), &table, visitor)?;
        tables.push(table);
    }
    Ok(())
}

fn read_columns(connection: &Connection, table: &str) -> rusqlite::Result<Vec<Column>> {
    let mut query = connection.prepare("SELECT name, type FROM pragma_table_info(?1)")?;
    let columns = query.query_map([table], |row| {
        let declared: String = row.get(1)?;
        let first_word = declared.split([' ', '(']).next().unwrap_or_default();
        Ok(Column::new(row.get(0)?, first_word.to_lowercase()))
    })?;
    columns.collect()
}

/// Gives the visitor the columns that it selects of each row, and returns the number of rows.
fn visit_rows(
    connection: &Connection,
    table_number: usize,
    table: &Table,
    visitor: &mut dyn RowVisitor,
) -> rusqlite::Result<usize> {
    let selected = visitor.select(table_number, table);
    let mut expressions: Vec<String> = selected
        .iter()
        .map(|&position| {
            table.columns.get(position).map_or("NULL".to_owned(), |column| quoted(&column.name))
        })
        .collect();
    if expressions.is_empty() {
        expressions.push("NULL".to_owned());
    }

    let query = format!("SELECT {} FROM {}", expressions.join(", "), quoted(&table.name));
    let mut statement = connection.prepare(&query)?;
    let mut rows = statement.query([])?;
    let mut count = 0;
    while let Some(row) = rows.next()? {
        count += 1;
        if selected.is_empty() {
            continue;
        }
        let cells = (0..selected.len()).map(|position| row.get_ref(position).map(to_cell));
        visitor.row(table_number, &cells.collect::<rusqlite::Result<Vec<Cell>>>()?, 0);
    }
    Ok(count)
}

/// A name as an SQL identifier.
fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

fn to_cell(value: ValueRef) -> Cell {
    match value {
        ValueRef::Null => None,
        ValueRef::Integer(number) => Some(number.to_string()),
        ValueRef::Real(number) => Some(number.to_string()),
        ValueRef::Text(bytes) | ValueRef::Blob(bytes) => Some(decode_text(bytes.to_vec())),
    }
}
