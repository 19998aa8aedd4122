//! A file that the user wrote, its text, and places in it.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{decode_text, foreign_code_page};
use crate::diagnostic::{Diagnostic, Result};

const MAX_BYTES: u64 = 1_000_000_000;

/// A handle, without the text: an excerpt is read again only when there is a problem to show.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SourceFile(Arc<(String, Origin)>);

#[derive(Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Origin {
    Disk(PathBuf),
    /// A file as it was at one moment.
    Held(PathBuf, Vec<u8>),
    BuiltIn(&'static [u8]),
    Confidential,
}

impl SourceFile {
    pub fn on_disk(name: impl Into<String>, path: PathBuf) -> Self {
        Self(Arc::new((name.into(), Origin::Disk(path))))
    }

    /// One outside the site, which messages name by its path.
    pub fn at(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        Self::on_disk(path.display().to_string(), path)
    }

    pub fn built_in(name: impl Into<String>, bytes: &'static [u8]) -> Self {
        Self(Arc::new((name.into(), Origin::BuiltIn(bytes))))
    }

    /// A file whose lines a message must not show, such as a database dump. It reads as empty.
    pub fn confidential(name: impl Into<String>) -> Self {
        Self(Arc::new((name.into(), Origin::Confidential)))
    }

    /// A copy that later writes to the file do not reach. One that cannot be read stays as it is.
    pub fn held(&self) -> Self {
        let Some((path, bytes)) = self.path().zip(self.bytes().ok()) else { return self.clone() };
        Self(Arc::new((self.name().to_owned(), Origin::Held(path.to_owned(), bytes))))
    }

    /// The name in messages: relative to the site's root, with forward slashes.
    pub fn name(&self) -> &str {
        &self.0.0
    }

    pub fn path(&self) -> Option<&Path> {
        match &self.0.1 {
            Origin::Disk(path) | Origin::Held(path, _) => Some(path),
            Origin::BuiltIn(_) | Origin::Confidential => None,
        }
    }

    /// In bytes, or 0 if it is not on disk.
    pub fn size(&self) -> u64 {
        self.path().and_then(|path| path.metadata().ok()).map_or(0, |file| file.len())
    }

    pub fn bytes(&self) -> Result<Vec<u8>> {
        match &self.0.1 {
            Origin::BuiltIn(bytes) => Ok(bytes.to_vec()),
            Origin::Held(_, bytes) => Ok(bytes.clone()),
            Origin::Confidential => Ok(Vec::new()),
            Origin::Disk(path) => read_whole(path).map_err(|error| {
                Diagnostic::io("read", Path::new(self.name()), &error).at(&self.whole())
            }),
        }
    }

    pub fn text(&self) -> Result<String> {
        self.decode(self.bytes()?)
    }

    /// These bytes of it as text.
    pub fn decode(&self, bytes: Vec<u8>) -> Result<String> {
        if let Some(at) = foreign_code_page(&bytes) {
            let line = bytes[..at].iter().filter(|&&byte| byte == b'\n').count() + 1;
            return Err(Diagnostic::error(
                "this text is not UTF-8, UTF-16 or Windows-1252, and its encoding cannot be \
                 guessed",
            )
            .at(&self.span(line, 1, usize::MAX))
            .hint("save the file as UTF-8"));
        }
        Ok(decode_text(bytes))
    }

    /// For excerpts and searches, where garbled or missing text does no harm.
    pub fn lossy_text(&self) -> String {
        self.bytes().map(decode_text).unwrap_or_default()
    }

    /// The file as a place, for a problem that has no line.
    pub fn whole(&self) -> Span {
        self.span(0, 0, 0)
    }

    pub fn span(&self, line: usize, column: usize, width: usize) -> Span {
        let narrow = |number: usize| u32::try_from(number).unwrap_or(u32::MAX);
        Span {
            file: self.clone(),
            line: narrow(line),
            column: narrow(column),
            width: narrow(width),
        }
    }
}

/// Lines and columns count from 1, in characters. Line 0 is the whole file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub file: SourceFile,
    pub line: u32,
    pub column: u32,
    pub width: u32,
}

impl fmt::Display for Span {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self.line {
            0 => write!(formatter, "{}", self.file.name()),
            line => write!(formatter, "{}:{line}", self.file.name()),
        }
    }
}

impl Span {
    /// The bytes of its line that it marks.
    pub fn span_in(&self, line: &str) -> Range<usize> {
        let offset = |characters: u32| {
            line.char_indices().nth(characters as usize).map_or(line.len(), |(offset, _)| offset)
        };
        let column = self.column.saturating_sub(1);
        offset(column)..offset(column.saturating_add(self.width))
    }
}

fn read_whole(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    read_within_limit(file, size)
}

/// For what is held in memory at once.
pub fn read_within_limit(input: impl Read, expected_size: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if expected_size <= MAX_BYTES {
        bytes.reserve_exact(expected_size as usize + 1);
        input.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    }
    match expected_size.max(bytes.len() as u64) > MAX_BYTES {
        true => Err(io::Error::new(io::ErrorKind::FileTooLarge, "it is larger than 1 GB")),
        false => Ok(bytes),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_code_page_is_refused_rather_than_garbled() {
        assert!(SourceFile::built_in("a", b"Gr\xf6\xdfe \x93\xe9\x94").text().is_ok());
        let diagnostic =
            SourceFile::built_in("a", b"a: b\nc: \xcf\xf0\xe8\xe2\xe5\xf2").text().unwrap_err();
        assert_eq!(diagnostic.span.as_ref().unwrap().line, 2);
        assert!(SourceFile::built_in("a", b"\xa35, 2 m\xb3 of mud").text().is_ok());
        assert!(SourceFile::built_in("a", b"Wroc\xb3aw").text().is_err());
    }
}
