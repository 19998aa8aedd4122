//! The contents of a file that is to be written, and their digest.

use std::fs::File;
use std::io;
use std::path::Path;

use blake3::Hash;

use crate::diagnostic::{Diagnostic, Result};
use crate::location::SourceFile;

/// The contents to write to a file.
pub enum Body<'a> {
    /// These bytes.
    Bytes(&'a [u8]),
    /// The bytes of another file, which is streamed if it is on disk.
    Copy(&'a SourceFile),
}

/// What identifies the contents of a file.
#[derive(Clone, Copy, PartialEq)]
pub struct Digest {
    /// The BLAKE3 hash of the contents.
    pub hash: Hash,
    /// Their length in bytes.
    pub size: u64,
}

impl Body<'_> {
    /// Hashes the contents.
    pub fn digest(&self) -> Result<Digest> {
        match self {
            Self::Bytes(bytes) => Ok(digest_of_bytes(bytes)),
            Self::Copy(file) => match file.path() {
                Some(path) => digest_of(path).map_err(|error| Diagnostic::io("read", path, &error)),
                None => Ok(digest_of_bytes(&file.bytes()?)),
            },
        }
    }
}

fn digest_of_bytes(bytes: &[u8]) -> Digest {
    Digest { hash: blake3::hash(bytes), size: bytes.len() as u64 }
}

/// Hashes the file at `path`, without holding it in memory.
pub fn digest_of(path: &Path) -> io::Result<Digest> {
    let mut hasher = blake3::Hasher::new();
    hasher.update_reader(File::open(path)?)?;
    Ok(Digest { hash: hasher.finalize(), size: hasher.count() })
}
