//! Reading the bytes and the text of a [`SourceFile`].

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::encoding::{decode_text, foreign_code_page};
use crate::diagnostic::{Diagnostic, Result};
use crate::location::{Origin, SourceFile};

/// The size of the largest file that is held in memory at once.
const MAX_BYTES: u64 = 1_000_000_000;

impl SourceFile {
    /// A copy that later writes to the file do not reach. One that cannot be read stays as it is.
    pub fn snapshot(&self) -> Self {
        let Some(path) = self.path() else { return self.clone() };
        let Ok(bytes) = self.bytes() else { return self.clone() };
        Self::new(self.name().to_owned(), Origin::Snapshot(path.to_owned(), bytes))
    }

    /// The file's size in bytes, or 0 if it is not on disk.
    pub fn size(&self) -> u64 {
        let Some(path) = self.path() else { return 0 };
        path.metadata().map_or(0, |metadata| metadata.len())
    }

    /// Reads the whole file.
    pub fn bytes(&self) -> Result<Vec<u8>> {
        match self.origin() {
            Origin::BuiltIn(bytes) => Ok(bytes.to_vec()),
            Origin::Snapshot(_, bytes) => Ok(bytes.clone()),
            Origin::Confidential => Ok(Vec::new()),
            Origin::Disk(path) => read_whole(path).map_err(|error| {
                Diagnostic::io("read", Path::new(self.name()), &error).at(&self.whole())
            }),
        }
    }

    /// Reads the whole file, and decodes it with [`Self::decode`].
    pub fn text(&self) -> Result<String> {
        self.decode(self.bytes()?)
    }

    /// Decodes bytes of this file with [`decode_text`], but refuses text that would be garbled.
    pub fn decode(&self, bytes: Vec<u8>) -> Result<String> {
        let Some(offset) = foreign_code_page(&bytes) else { return Ok(decode_text(bytes)) };

        let line = bytes[..offset].iter().filter(|&&byte| byte == b'\n').count() + 1;
        let message =
            "this text is not UTF-8, UTF-16 or Windows-1252, and its encoding cannot be guessed";
        Err(Diagnostic::error(message)
            .at(&self.span(line, 1, usize::MAX))
            .hint("save the file as UTF-8"))
    }

    /// Reads the text without failing, for excerpts and searches, where garbled or missing text
    /// does no harm.
    pub fn lossy_text(&self) -> String {
        self.bytes().map(decode_text).unwrap_or_default()
    }
}

fn read_whole(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    read_within_limit(file, size)
}

/// Reads all of `input` into memory. It is an error if that is, or is expected to be, over 1 GB.
pub fn read_within_limit(input: impl Read, expected_size: u64) -> io::Result<Vec<u8>> {
    if expected_size > MAX_BYTES {
        return Err(too_large());
    }

    // With a spare byte, finding the end does not make the buffer grow.
    let mut bytes = Vec::with_capacity(expected_size as usize + 1);
    input.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(too_large());
    }
    Ok(bytes)
}

fn too_large() -> io::Error {
    io::Error::new(io::ErrorKind::FileTooLarge, "it is larger than 1 GB")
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
