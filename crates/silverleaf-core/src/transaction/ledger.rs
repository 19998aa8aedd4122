//! The list of the files that we wrote into a folder: a BLAKE3 hash and a path on each line.
//!
//! While a transaction moves its files into place, a path that changes is listed with each hash that
//! its file may have. The last is the one from before the transaction.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::path::Path;
use std::sync::OnceLock;

use blake3::Hash;
use rayon::prelude::*;

use crate::diagnostic::{Diagnostic, Result};
use crate::location::SourceFile;
use crate::paths;
use crate::unicode::fold;

const HEADER: &str =
    "# silverleaf ledger 1: the files that silverleaf wrote here, and may replace or remove";

/// The paths of the files that we wrote into a folder, each with the hash of its contents.
#[derive(Default)]
pub struct Ledger {
    hashes: BTreeMap<String, Hash>,
    /// What else a file may be, if a transaction was stopped before its end.
    pending: BTreeMap<String, Vec<Hash>>,
    /// Each path by its folded form. It is built when it is first needed.
    by_folded_path: OnceLock<HashMap<String, String>>,
}

impl Ledger {
    /// Reads the ledger at `path`. Where there is no such file, it is empty.
    pub fn read(path: &Path) -> Result<Self> {
        if !path.is_file() {
            return Ok(Self::default());
        }

        let file = SourceFile::at(path);
        let text = file.text()?;
        let lines: Vec<(&str, usize)> =
            text.lines().zip(1..).filter(|(line, _)| !line.is_empty() && *line != HEADER).collect();

        // The results are gathered in order first, so that the error is that of the first bad line.
        let entries: Vec<Result<_>> = lines
            .into_par_iter()
            .map(|(line, number)| parse_line(line).ok_or_else(|| damaged(&file, number)))
            .collect();
        entries.into_iter().collect()
    }

    /// The hash of what we wrote at `path`.
    pub fn hash(&self, path: &str) -> Option<Hash> {
        self.hashes.get(path).copied()
    }

    /// The listed paths, sorted.
    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.hashes.keys().map(String::as_str)
    }

    /// Whether a transaction that did not end was about to put these contents at this path.
    pub(super) fn is_pending(&self, path: &str, hash: Hash) -> bool {
        self.pending.get(path).is_some_and(|hashes| hashes.contains(&hash))
    }

    /// A listed path that differs from `path` only in letter case.
    pub(super) fn other_spelling(&self, path: &str) -> Option<&str> {
        let by_folded_path = self
            .by_folded_path
            .get_or_init(|| self.paths().map(|path| (fold(path), path.to_owned())).collect());
        by_folded_path.get(&fold(path)).map(String::as_str)
    }

    /// The ledger for the time in which this one is being replaced by `next`.
    pub(super) fn transition_to(&self, next: &Self) -> Self {
        next.entries().chain(self.entries()).map(|(path, hash)| (path.to_owned(), hash)).collect()
    }

    /// Each path with each of its hashes, in the order in which they are written.
    fn entries(&self) -> impl Iterator<Item = (&str, Hash)> {
        self.hashes.iter().flat_map(|(path, hash)| {
            let pending = self.pending.get(path).into_iter().flatten();
            pending.chain([hash]).map(|hash| (path.as_str(), *hash))
        })
    }

    /// Lists a file. Any other hash that its path had becomes a pending one.
    fn insert(&mut self, path: String, hash: Hash) {
        match self.hashes.entry(path) {
            Entry::Vacant(entry) => _ = entry.insert(hash),
            Entry::Occupied(entry) if *entry.get() == hash => {}
            Entry::Occupied(mut entry) => {
                let replaced = entry.insert(hash);
                self.pending.entry(entry.key().clone()).or_default().push(replaced);
            }
        }
    }
}

fn parse_line(line: &str) -> Option<(String, Hash)> {
    let (hash, path) = line.split_once("  ")?;
    if !paths::is_contained(path) {
        return None;
    }
    Some((path.to_owned(), Hash::from_hex(hash).ok()?))
}

fn damaged(file: &SourceFile, line: usize) -> Diagnostic {
    Diagnostic::error("this list of written files is damaged, or from a newer silverleaf")
        .at(&file.span(line, 1, usize::MAX))
        .hint("restore it, or start again with an empty folder")
}

impl PartialEq for Ledger {
    fn eq(&self, other: &Self) -> bool {
        self.hashes == other.hashes && self.pending == other.pending
    }
}

impl FromIterator<(String, Hash)> for Ledger {
    fn from_iter<I: IntoIterator<Item = (String, Hash)>>(entries: I) -> Self {
        let mut ledger = Self::default();
        for (path, hash) in entries {
            ledger.insert(path, hash);
        }
        ledger
    }
}

impl fmt::Display for Ledger {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        writeln!(formatter, "{HEADER}")?;
        for (path, hash) in self.entries() {
            writeln!(formatter, "{}  {path}", hash.to_hex())?;
        }
        Ok(())
    }
}
