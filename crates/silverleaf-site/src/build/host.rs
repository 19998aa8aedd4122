//! The part of a build that goes to one host: the sites that share a base URL.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use silverleaf_content::config::Config;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::progress::Progress;
use silverleaf_core::source::{SourceFile, walk};
use silverleaf_core::transaction::{Body, Ledger, Transaction, replace_file};

use super::Options;
use crate::output::{Claim, LEDGER, Manifest, Output, Sink};

const MANIFESTS: &str = "hosts";
/// In the output. It tells our hosts' folders from other sites that were built below it.
const HOST_LIST: &str = ".silverleaf-hosts";

impl Options {
    /// Where the files of this locale's host go, and where its manifest.
    pub fn folders(&self, config: &Config) -> (PathBuf, PathBuf) {
        self.folders_of(config.host_folder().as_deref())
    }

    fn folders_of(&self, host: Option<&str>) -> (PathBuf, PathBuf) {
        match host {
            Some(name) => (self.out.join(name), self.cache_dir.join(MANIFESTS).join(name)),
            None => (self.out.clone(), self.cache_dir.clone()),
        }
    }

    fn noted_hosts(&self) -> BTreeSet<String> {
        let text = fs::read_to_string(self.out.join(HOST_LIST)).unwrap_or_default();
        text.lines().filter(|name| walk::is_contained(name)).map(str::to_owned).collect()
    }

    fn write_host_list(&self, names: &BTreeSet<String>) -> Result<()> {
        let path = self.out.join(HOST_LIST);
        let text: String = names.iter().flat_map(|name| [name, "\n"]).collect();
        let written = match names.is_empty() {
            _ if *names == self.noted_hosts() => Ok(()),
            true => fs::remove_file(&path),
            false => replace_file(&path, text.as_bytes()),
        };
        written.map_err(|error| Diagnostic::io("write", &path, &error))
    }

    /// Before their folders are written, so that a killed build strands none.
    pub(super) fn note_hosts(&self, present: &BTreeSet<String>) -> Result<()> {
        self.write_host_list(&(present | &self.noted_hosts()))
    }

    /// Empties the folders that earlier builds had for other hosts. Gives the number of files.
    pub(super) fn clear_former_hosts(&self, present: &BTreeSet<String>) -> Result<usize> {
        let names = &self.noted_hosts() - present;
        let hosts = names.iter().map(|name| self.folders_of(Some(name)));
        let former = hosts.chain((!present.is_empty()).then(|| self.folders_of(None)));
        let removed = former
            .filter(|(folder, _)| !folder.is_symlink())
            .map(|(folder, manifests)| clear(&folder, &manifests))
            .sum::<Result<_>>()?;
        self.write_host_list(present).map(|()| removed)
    }
}

fn clear(folder: &Path, manifests: &Path) -> Result<usize> {
    Manifest::remove(manifests);
    let removed = Transaction::begin(folder, LEDGER)?.commit(&Ledger::default(), true)?;
    _ = fs::remove_file(folder.join(LEDGER)).and_then(|()| fs::remove_dir(folder));
    Ok(removed)
}

pub(super) struct Writer<'a> {
    pub output: &'a Output<'a>,
    pub pages: &'a AtomicUsize,
    pub progress: &'a dyn Progress,
    pub diagnostics: &'a Arc<Diagnostics>,
}

impl Sink for Writer<'_> {
    fn add_bytes(&self, path: &str, bytes: &[u8], claim: Claim) {
        self.output.add(path, &Body::Bytes(bytes), claim);
    }

    fn add_file(&self, path: &str, file: &SourceFile) {
        self.diagnostics.extend(silverleaf_image::metadata_warning(file));
        let Some(cleaned) = self.diagnostics.keep(silverleaf_image::without_metadata(file)) else {
            return;
        };
        let body = cleaned.as_deref().map_or(Body::Copy(file), Body::Bytes);
        self.output.add(path, &body, Claim::of_file(file));
    }

    fn expect_pages(&self, count: usize) {
        self.pages.fetch_add(count, Ordering::Relaxed);
        self.progress.begin("Rendering pages", count);
    }

    fn page_is_done(&self) {
        self.progress.step();
    }
}
