//! Feeds the SQL reader any bytes. The first two choose how they arrive and which columns are read.

#![no_main]

#[expect(dead_code, reason = "only the importer reads some fields")]
#[path = "../crates/silverleaf-import/src/sql/mod.rs"]
mod sql;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let [piece, columns, dump @ ..] = bytes {
        sql::probe::check(dump, usize::from(piece % 8) + 1, *columns);
    }
});
