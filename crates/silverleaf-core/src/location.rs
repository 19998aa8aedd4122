//! What a diagnostic points at: a source file, and a span in it.
//!
//! Reading a file can fail with a diagnostic, so the methods that read are in `source`.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A handle to a file that the user wrote, which is cheap to clone.
///
/// It does not hold the text: an excerpt is read again only when there is a diagnostic to show.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SourceFile(Arc<(String, Origin)>);

/// Where the bytes of a [`SourceFile`] come from.
#[derive(Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Origin {
    Disk(PathBuf),
    /// A file as it was at one moment.
    Snapshot(PathBuf, Vec<u8>),
    BuiltIn(&'static [u8]),
    Confidential,
}

impl SourceFile {
    /// A file that messages call `name`.
    pub(crate) fn new(name: String, origin: Origin) -> Self {
        Self(Arc::new((name, origin)))
    }

    /// The file at `path`, which messages call `name`.
    pub fn on_disk(name: impl Into<String>, path: PathBuf) -> Self {
        Self::new(name.into(), Origin::Disk(path))
    }

    /// A file outside the site, which messages name by its path.
    pub fn at(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        Self::on_disk(path.display().to_string(), path)
    }

    /// A file that is embedded in the program.
    pub fn built_in(name: impl Into<String>, bytes: &'static [u8]) -> Self {
        Self::new(name.into(), Origin::BuiltIn(bytes))
    }

    /// A file whose lines a message must not show, such as a database dump. It reads as empty.
    pub fn confidential(name: impl Into<String>) -> Self {
        Self::new(name.into(), Origin::Confidential)
    }

    /// The file's name in messages: relative to the site's root, with forward slashes.
    pub fn name(&self) -> &str {
        let (name, _) = &*self.0;
        name
    }

    /// Where the file's bytes come from.
    pub(crate) fn origin(&self) -> &Origin {
        let (_, origin) = &*self.0;
        origin
    }

    /// The file's path on disk. A built-in or confidential file has none.
    pub fn path(&self) -> Option<&Path> {
        match self.origin() {
            Origin::Disk(path) | Origin::Snapshot(path, _) => Some(path),
            Origin::BuiltIn(_) | Origin::Confidential => None,
        }
    }

    /// The span of the whole file, for a diagnostic that has no line.
    pub fn whole(&self) -> Span {
        self.span(0, 0, 0)
    }

    /// A span in this file. A `width` of `usize::MAX` marks the rest of the line.
    pub fn span(&self, line: usize, column: usize, width: usize) -> Span {
        Span {
            file: self.clone(),
            line: saturate(line),
            column: saturate(column),
            width: saturate(width),
        }
    }
}

fn saturate(number: usize) -> u32 {
    u32::try_from(number).unwrap_or(u32::MAX)
}

/// A run of characters on one line of a source file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    /// The file that the span is in.
    pub file: SourceFile,
    /// The line, counted from 1. Line 0 stands for the whole file.
    pub line: u32,
    /// The first character, counted from 1.
    pub column: u32,
    /// The number of characters. It may reach past the end of the line.
    pub width: u32,
}

impl Span {
    /// The range of bytes that the span marks in `line`, which is the text of its line.
    pub fn byte_range_in(&self, line: &str) -> Range<usize> {
        let start = self.column.saturating_sub(1);
        let end = start.saturating_add(self.width);
        byte_offset(line, start)..byte_offset(line, end)
    }
}

/// The offset in `line` after so many characters, or its length if it has fewer.
fn byte_offset(line: &str, characters: u32) -> usize {
    line.char_indices().nth(characters as usize).map_or(line.len(), |(offset, _)| offset)
}

impl fmt::Display for Span {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self.line {
            0 => write!(formatter, "{}", self.file.name()),
            line => write!(formatter, "{}:{line}", self.file.name()),
        }
    }
}
