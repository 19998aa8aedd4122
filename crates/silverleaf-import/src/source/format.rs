//! Tells what kind of export a file is from its first bytes.

use std::io::Read;
use std::ops::Range;

use ::url::Url;

use super::archive::ArchiveKind;
use super::compression::{Compression, decompressed};
use super::encoding::as_utf8;

/// The hint for a source that cannot be imported.
pub(crate) const FORMATS_HINT: &str = "import reads a Silverstripe .sspak, SQL dump, SQLite \
    database, GraphQL reply or YAML fixtures, a WordPress export, and a site by its URL or its \
    saved pages";

const HEAD_BYTES: u64 = 64 * 1024;
/// How much of a compressed file is read. bzip2 gives nothing until it has read a whole block, of
/// up to 900 kB.
const PACKED_HEAD_BYTES: u64 = 1 << 20;
/// Where a tar says `ustar`.
const TAR_MAGIC: Range<usize> = 257..262;
/// How the first line of a dump may start, in lower case.
const SQL_STARTS: [&str; 22] = [
    "delimiter ",
    "mysqldump: ",
    "mariadb-dump: ",
    "pg_dump: ",
    "/*",
    "-- ",
    "--\n",
    "--\r",
    "\\connect ",
    "\\restrict ",
    "create ",
    "drop ",
    "insert ",
    "replace ",
    "set ",
    "use ",
    "lock ",
    "start transaction",
    "begin;",
    "begin transaction;",
    "pragma ",
    "copy ",
];

/// What a source is.
#[derive(Clone, PartialEq)]
pub(crate) enum Format {
    Address(Url),
    Folder,
    GraphQl,
    WordPress,
    Fixture,
    Sql,
    Sqlite,
    Archive(ArchiveKind),
}

impl Format {
    /// Its name in a message. Sources with the same name can be imported together.
    pub(crate) fn noun(&self) -> &'static str {
        match self {
            Self::Address(_) => "a URL",
            Self::Folder => "a folder",
            Self::GraphQl => "a GraphQL reply",
            Self::WordPress => "a WordPress export",
            Self::Fixture => "a fixture",
            Self::Sql | Self::Sqlite => "a database",
            Self::Archive(_) => "an archive",
        }
    }
}

/// A kind of file that is known, and cannot be imported.
pub(super) struct Unsupported {
    pub what: &'static str,
    pub hint: &'static str,
}

/// The start of a file, decompressed and decoded as far as that works.
pub(super) struct Head {
    is_compressed: bool,
    bytes: Vec<u8>,
    /// The bytes as text, in lower case.
    text: String,
}

impl Head {
    /// Reads the start of a file. What cannot be read is missing from it.
    pub(super) fn read(reader: impl Read) -> Self {
        let mut reader = reader.take(PACKED_HEAD_BYTES);
        let start = first_bytes(&mut reader);
        let is_compressed = Compression::detect(&start).is_some();

        let bytes = decompressed(start.chain(reader)).map(first_bytes).unwrap_or_default();
        let text = as_utf8(&bytes[..]).map(first_bytes).unwrap_or_default();
        Self { is_compressed, bytes, text: String::from_utf8_lossy(&text).to_lowercase() }
    }

    /// The format that these first bytes show.
    pub(super) fn format(&self) -> Result<Format, Unsupported> {
        let text = &self.text;
        let is_markup = text.trim_start().starts_with('<');

        match &self.bytes[..] {
            bytes if bytes.get(TAR_MAGIC) == Some(b"ustar") => {
                Ok(Format::Archive(ArchiveKind::Tar))
            }
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] if !self.is_compressed => {
                Ok(Format::Archive(ArchiveKind::Zip))
            }
            [0x28, 0xb5, 0x2f, 0xfd, ..] => {
                refuse("compressed with zstd", "unpack it, or use gzip, bzip2 or xz")
            }
            [b'7', b'z', 0xbc, 0xaf, ..] | [b'R', b'a', b'r', b'!', 0x1a, ..] => {
                refuse("a 7z or RAR archive", "unpack it, or use zip or tar")
            }
            bytes if bytes.starts_with(b"PGDMP") => refuse(
                "a dump in pg_dump's custom format",
                "turn it into SQL with `pg_restore --file=database.sql FILE`",
            ),
            bytes if bytes.starts_with(b"SQLite format 3\0") => Ok(Format::Sqlite),
            _ if is_wordpress(text) => Ok(Format::WordPress),
            _ if is_graphql(text) => Ok(Format::GraphQl),
            _ if is_markup && text.contains("<rss") => {
                refuse("a feed", "in WordPress, the export is under Tools and Export")
            }
            _ if is_markup => refuse("XML or HTML", FORMATS_HINT),
            [] if !self.is_compressed => {
                refuse("an empty file", "the export may have failed; make it again")
            }
            _ if text.starts_with("version https://git-lfs") => {
                refuse("a Git LFS pointer", "fetch the file itself with `git lfs pull`")
            }
            _ if is_sql(text) => Ok(Format::Sql),
            // The compressed data is damaged, and the reader says how.
            [] => Ok(Format::Sql),
            _ if self.is_compressed => refuse("compressed, but not an export", FORMATS_HINT),
            _ if text.contains('\0') => refuse("a binary file", FORMATS_HINT),
            _ => Ok(Format::Fixture),
        }
    }

    /// Whether a line of it defines or fills a table, as no stylesheet's or script's does.
    pub(super) fn has_sql_statement(&self) -> bool {
        has_statement(&self.text)
    }
}

fn refuse(what: &'static str, hint: &'static str) -> Result<Format, Unsupported> {
    Err(Unsupported { what, hint })
}

/// As much of the start as can be read.
fn first_bytes(reader: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    _ = reader.take(HEAD_BYTES).read_to_end(&mut bytes);
    bytes
}

/// Whether the text is WordPress's export format. PHP's warnings may come before it.
fn is_wordpress(text: &str) -> bool {
    text.split_once("<rss")
        .is_some_and(|(before, rest)| rest.contains("wordpress.org/export/") && !is_sql(before))
}

/// Whether the text is a GraphQL reply. Fixtures may be JSON too, but their keys are classes.
fn is_graphql(text: &str) -> bool {
    let start = text.trim_start_matches(['\u{feff}', '[', ' ', '\t', '\r', '\n']);
    let first_key = start.strip_prefix('{').and_then(|rest| rest.trim_start().strip_prefix('"'));
    first_key.is_some_and(|key| {
        ["data\"", "errors\"", "extensions\"", "readpages\"", "readsitetrees\""]
            .iter()
            .any(|known| key.starts_with(known))
    })
}

/// Whether the text is SQL, by the first line that is not a `#` comment, since YAML has those too.
/// A statement further down counts as well, so that a dump with a damaged start is not quoted as if
/// it were a fixture.
fn is_sql(text: &str) -> bool {
    let mut lines =
        text.trim_start_matches('\u{feff}').split_inclusive(['\n', '\r']).map(str::trim_start);
    let first = lines.find(|line| !line.is_empty() && !line.starts_with('#')).unwrap_or_default();
    SQL_STARTS.iter().any(|start| first.starts_with(start)) || has_statement(text)
}

fn has_statement(text: &str) -> bool {
    text.lines().any(|line| line.starts_with("create table ") || line.starts_with("insert into "))
}
