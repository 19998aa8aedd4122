//! The list of the files that we wrote into a folder: a BLAKE3 hash and a path on each line.
//!
//! While an update moves its files into place, a path that changes is listed with each hash that its
//! file may have. The last is the one from before the update.

use std::collections::btree_map::Entry;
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
pub struct Ledger {
    hashes: BTreeMap<String, Hash>,
    /// What else a file may be, if an update was stopped before its end.
    pending: BTreeMap<String, Vec<Hash>>,
    by_folded_path: OnceLock<HashMap<String, String>>,
}

impl Ledger {
    pub fn read(path: &Path) -> Result<Self> {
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
                .at(&file.span(index + 1, 1, usize::MAX))
                .hint("restore it, or start again with an empty folder")
            })
        };
        let entries: Vec<_> = lines.collect::<Vec<_>>().into_par_iter().map(entry).collect();
        entries.into_iter().collect()
    }

    pub fn hash(&self, path: &str) -> Option<Hash> {
        self.hashes.get(path).copied()
    }

    /// Whether an update that did not end was about to put these contents at this path.
    pub(crate) fn is_pending(&self, path: &str, hash: Hash) -> bool {
        self.pending.get(path).is_some_and(|hashes| hashes.contains(&hash))
    }

    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.hashes.keys().map(String::as_str)
    }

    /// A listed path that differs from `path` only in letter case.
    pub(super) fn other_spelling(&self, path: &str) -> Option<&str> {
        self.by_folded_path
            .get_or_init(|| self.paths().map(|path| (fold(path), path.to_owned())).collect())
            .get(&fold(path))
            .map(String::as_str)
    }

    /// The ledger for the time in which this one is being replaced by `next`.
    pub(super) fn on_the_way_to(&self, next: &Self) -> Self {
        next.entries().chain(self.entries()).map(|(path, hash)| (path.to_owned(), hash)).collect()
    }

    /// In the order in which they are written.
    fn entries(&self) -> impl Iterator<Item = (&str, Hash)> {
        self.hashes.iter().flat_map(|(path, hash)| {
            let pending = self.pending.get(path).into_iter().flatten();
            pending.chain([hash]).map(|hash| (path.as_str(), *hash))
        })
    }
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
            match ledger.hashes.entry(path) {
                Entry::Vacant(entry) => _ = entry.insert(hash),
                Entry::Occupied(entry) if *entry.get() == hash => {}
                Entry::Occupied(mut entry) => {
                    let replaced = entry.insert(hash);
                    ledger.pending.entry(entry.key().clone()).or_default().push(replaced);
                }
            }
        }
        ledger
    }
}

impl fmt::Display for Ledger {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        writeln!(formatter, "{HEADER}")?;
        self.entries().try_for_each(|(path, hash)| writeln!(formatter, "{}  {path}", hash.to_hex()))
    }
}
