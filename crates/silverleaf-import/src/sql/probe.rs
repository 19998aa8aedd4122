//! What must hold for any input at all. The property tests and the fuzz target both ask this.

use std::io::{self, Read};

use super::{Cell, Result, RowVisitor, Table};

/// Each table's name, number of columns and rows.
pub(crate) type Contents = Vec<(String, usize, Vec<Vec<Cell>>)>;

/// A reader that gives at most `piece_length` bytes at a time.
struct Pieces<'a> {
    unread: &'a [u8],
    piece_length: usize,
}

impl Read for Pieces<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(self.piece_length);
        self.unread.read(&mut buffer[..length])
    }
}

struct Collector {
    /// One bit for each of eight columns, and again for the next eight.
    columns: u8,
    rows: Vec<(usize, Vec<Cell>)>,
}

fn is_selected(columns: u8, position: usize) -> bool {
    columns >> (position % 8) & 1 == 1
}

impl RowVisitor for Collector {
    fn select(&mut self, _: usize, table: &Table) -> Vec<usize> {
        (0..table.columns.len()).filter(|&position| is_selected(self.columns, position)).collect()
    }

    fn row(&mut self, table: usize, cells: &[Cell], _: usize) {
        self.rows.push((table, cells.to_vec()));
    }
}

/// Reads `dump` in pieces of this length, with the columns whose bits are set in `columns`.
pub(crate) fn read(dump: &[u8], piece_length: usize, columns: u8) -> Result<Contents> {
    let mut tables = Vec::new();
    let mut collector = Collector { columns, rows: Vec::new() };
    super::read(&mut Pieces { unread: dump, piece_length }, &mut tables, &mut collector)?;

    let mut contents: Contents =
        tables.into_iter().map(|table| (table.name, table.columns.len(), Vec::new())).collect();
    for (table, cells) in collector.rows {
        let (.., rows) = &mut contents[table];
        rows.push(cells);
    }
    Ok(contents)
}

/// Panics if the outcome depends on how the bytes arrive, or if passing over some columns changes
/// the others.
pub(crate) fn check(dump: &[u8], piece_length: usize, columns: u8) {
    let whole = read(dump, usize::MAX, u8::MAX);
    assert_eq!(whole, read(dump, piece_length, u8::MAX));

    let partial = read(dump, usize::MAX, columns);
    let Ok(mut expected) = whole else { return };
    for (.., rows) in &mut expected {
        for cells in rows.iter_mut() {
            let mut selected = (0..).map(|position| is_selected(columns, position));
            cells.retain(|_| selected.next() == Some(true));
        }
        rows.retain(|cells| !cells.is_empty());
    }
    assert_eq!(partial, Ok(expected));
}
