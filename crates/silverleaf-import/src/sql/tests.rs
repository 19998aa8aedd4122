//! Seeded properties: random tables, written in each dialect, read back the same.

use fastrand::Rng;

use super::Cell;
use super::probe::{self, Contents};

const SEEDS: u64 = 300;
const PIECES: [&str; 24] = [
    "a",
    "Zz",
    " ",
    "'",
    "''",
    "\"",
    "\\",
    "\\n",
    "\\N",
    "\\.",
    "\n",
    "\t",
    "\0",
    ";",
    "),(",
    "`",
    "-- ",
    "/*",
    "*/",
    "$$",
    "%_",
    "é€",
    "NULL",
    "\nINSERT INTO t0 VALUES (1);\n",
];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Style {
    Mysqldump,
    PhpMyAdmin,
    Sqlyog,
    Hex,
    Latin1,
    PostgresCopy,
    PostgresInserts,
}
use Style::{Hex, Latin1, Mysqldump, PhpMyAdmin, PostgresCopy, PostgresInserts, Sqlyog};
const STYLES: [Style; 7] =
    [Mysqldump, PhpMyAdmin, Sqlyog, Hex, Latin1, PostgresCopy, PostgresInserts];

fn random_tables(random: &mut Rng) -> Contents {
    let cell = |random: &mut Rng| match random.u8(..6) {
        0 => None,
        1 => Some(random.i32(..).to_string()),
        _ => Some((0..random.usize(..6)).map(|_| PIECES[random.usize(..PIECES.len())]).collect()),
    };
    let table = |number| {
        let width = random.usize(1..6);
        let rows =
            (0..random.usize(..5)).map(|_| (0..width).map(|_| cell(random)).collect()).collect();
        (format!("t{number}"), width, rows)
    };
    (0..3).map(table).collect()
}

fn literal(cell: &Cell, style: Style) -> String {
    let Some(text) = cell else { return if style == PostgresCopy { "\\N" } else { "NULL" }.into() };
    let escaped = || text.replace('\\', "\\\\").replace('\n', "\\n");
    match style {
        _ if text.parse::<i32>().is_ok() => text.clone(),
        PostgresCopy => escaped().replace('\t', "\\t").replace('\0', "\\000"),
        PostgresInserts if text.len() % 2 == 0 => format!("'{}'::text", text.replace('\'', "''")),
        PostgresInserts => format!("E'{}'", escaped().replace('\'', "\\'")),
        Hex if text.len() % 2 == 0 => format!("X'{}'", hex(text)),
        Hex => format!("_binary 0x{}", hex(text)),
        PhpMyAdmin => format!("'{}'", text.replace('\\', "\\\\").replace('\'', "''")),
        _ => format!(
            "'{}'",
            escaped().replace('\'', "\\'").replace('"', "\\\"").replace('\0', "\\0")
        ),
    }
}

fn hex(text: &str) -> String {
    text.bytes().map(|byte| format!("{byte:02X}")).collect()
}

fn write(tables: &Contents, style: Style, random: &mut Rng) -> Vec<u8> {
    let is_postgres = matches!(style, PostgresCopy | PostgresInserts);
    let quote = if is_postgres { '"' } else { '`' };
    let (mut dump, footer) = match style {
        _ if is_postgres => (
            "-- PostgreSQL database dump\nSET standard_conforming_strings = on;\n\
             CREATE FUNCTION f() AS $_$ INSERT INTO t0 VALUES ($1); ' $_$;\n"
                .to_owned(),
            "-- PostgreSQL database dump complete",
        ),
        _ => (
            format!(
                "/*!40101 SET @OLD_A=@@A */;\n# it's a comment\n/*!40101 SET NAMES {} */;\n\
                 DELIMITER ;;\nCREATE TRIGGER g BEGIN INSERT INTO t0 VALUES (1); END;;\nDELIMITER ;\n",
                if style == Latin1 { "latin1" } else { "utf8mb4" }
            ),
            "/*!40101 SET A=@OLD_A */",
        ),
    };
    for (name, width, rows) in tables {
        let columns: Vec<String> =
            (0..*width).map(|number| format!("{quote}c{number}{quote}")).collect();
        let list = columns.join(", ");
        let definitions = columns.join(" enum('a,b',')') DEFAULT 'x',\n");
        dump += &format!(
            "CREATE TABLE {quote}{name}{quote} (\n{definitions} text, PRIMARY KEY (c0));\n"
        );
        let join = |row: &Vec<Cell>, between| {
            row.iter().map(|cell| literal(cell, style)).collect::<Vec<_>>().join(between)
        };
        for batch in rows.chunks(random.usize(1..4)) {
            let tuples = |between| {
                batch.iter().map(|row| format!("({})", join(row, between))).collect::<Vec<_>>()
            };
            dump += &match style {
                PostgresCopy => {
                    let lines: String = batch.iter().map(|row| join(row, "\t") + "\n").collect();
                    format!("COPY public.{name} ({list}) FROM stdin;\n{lines}\\.\n")
                }
                PhpMyAdmin => {
                    format!("INSERT INTO `{name}` ({list}) VALUES\n{};\n", tuples(", ").join(",\n"))
                }
                Sqlyog => {
                    format!("insert  into `{name}`({list}) values {};\n", tuples(",").join(","))
                }
                _ => format!("INSERT INTO {name} VALUES {};\n", tuples(",").join(",")),
            };
        }
    }
    dump += footer;
    if random.bool() {
        dump = dump.replace('\n', "\r\n");
    }
    match style {
        Latin1 => encoding_rs::WINDOWS_1252.encode(&dump).0.into_owned(),
        _ => dump.into_bytes(),
    }
}

fn for_each_dump(seeds: u64, check: impl Fn(&Contents, &[u8], &mut Rng, &str)) {
    for seed in 0..seeds {
        let mut random = Rng::with_seed(seed);
        let tables = random_tables(&mut random);
        for style in STYLES {
            let dump = write(&tables, style, &mut random);
            let label = format!("seed {seed}, {style:?}:\n{}", String::from_utf8_lossy(&dump));
            check(&tables, &dump, &mut random, &label);
        }
    }
}

#[test]
fn every_dialect_reads_back_what_was_written_in_any_pieces_and_for_any_columns() {
    for_each_dump(SEEDS, |tables, dump, random, label| {
        assert_eq!(&probe::read(dump, usize::MAX, u8::MAX).expect(label), tables, "{label}");
        probe::check(dump, random.usize(1..9), random.u8(..));
    });
}

#[test]
fn a_dump_that_is_cut_anywhere_after_its_header_is_refused_at_its_last_line() {
    for_each_dump(SEEDS / 30, |_, dump, _, label| {
        for end in 30..dump.len() - 10 {
            let error = probe::read(&dump[..end], usize::MAX, u8::MAX)
                .expect_err(&format!("{end} of {label}"));
            assert!(error.message.contains("cut off"), "{error:?} at {end} of {label}");
            assert_eq!(
                error.line,
                dump[..end].split(|&byte| byte == b'\n').count(),
                "{end} of {label}"
            );
        }
    });
}

#[test]
fn a_damaged_dump_reads_the_same_in_any_pieces() {
    for_each_dump(SEEDS, |_, dump, random, _| {
        let mut damaged = dump.to_vec();
        for _ in 0..random.usize(1..5) {
            let at = random.usize(..damaged.len());
            damaged
                .splice(at..at + random.usize(..2), PIECES[random.usize(..PIECES.len())].bytes());
        }
        probe::check(&damaged, random.usize(1..9), random.u8(..));
    });
}
