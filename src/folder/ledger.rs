//! The list of the files that we wrote into a folder: a BLAKE3 hash and a path on each line.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::path::Path;
use std::sync::OnceLock;

use blake3::Hash;
use rayon::prelude::*;

use crate::diagnostic::{Diagnostic, Result};
use crate::source::{SourceFile, fold, walk};

const HEADER: &str =
    "# silverleaf ledger 1: the files that silverleaf wrote here, and may replace or remove";

#[derive(Default)]
pub(crate) struct Ledger {
    hashes: BTreeMap<String, Hash>,
    by_folded_path: OnceLock<HashMap<String, String>>,
}

impl Ledger {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        if !path.is_file() {
            return Ok(Self::default());
        }
        let file = SourceFile::at(path);
        let text = file.text()?;
        let lines =
            text.lines().enumerate().filter(|(_, line)| !line.is_empty() && *line != HEADER);
        let entry = |(index, line): (usize, &str)| {
            let parsed = line
                .split_once("  ")
                .and_then(|(hash, path)| Some((path.to_owned(), Hash::from_hex(hash).ok()?)));
            parsed.filter(|(path, _)| walk::is_contained(path)).ok_or_else(|| {
                Diagnostic::error(
                    "this list of written files is damaged, or from a newer silverleaf",
                )
                .at(&file.place(index + 1, 1, usize::MAX))
                .hint("restore it, or start again with an empty folder")
            })
        };
        let entries: Vec<_> = lines.collect::<Vec<_>>().into_par_iter().map(entry).collect();
        entries.into_iter().collect()
    }

    pub(crate) fn hash(&self, path: &str) -> Option<Hash> {
        self.hashes.get(path).copied()
    }

    pub(crate) fn paths(&self) -> impl Iterator<Item = &str> {
        self.hashes.keys().map(String::as_str)
    }

    /// A listed path that differs from `path` only in letter case.
    pub(super) fn other_spelling(&self, path: &str) -> Option<&str> {
        self.by_folded_path
            .get_or_init(|| self.paths().map(|path| (fold(path), path.to_owned())).collect())
            .get(&fold(path))
            .map(String::as_str)
    }

    /// Both lists; where they share a path, `other` has the say.
    pub(super) fn with(&self, other: &Self) -> Self {
        self.hashes.clone().into_iter().chain(other.hashes.clone()).collect()
    }
}

impl PartialEq for Ledger {
    fn eq(&self, other: &Self) -> bool {
        self.hashes == other.hashes
    }
}

impl FromIterator<(String, Hash)> for Ledger {
    fn from_iter<I: IntoIterator<Item = (String, Hash)>>(entries: I) -> Self {
        Self { hashes: entries.into_iter().collect(), by_folded_path: OnceLock::new() }
    }
}

impl fmt::Display for Ledger {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        writeln!(formatter, "{HEADER}")?;
        self.hashes
            .iter()
            .try_for_each(|(path, hash)| writeln!(formatter, "{}  {path}", hash.to_hex()))
    }
}
