//! The built site: collects its files from any thread, then writes those that changed.

pub mod clashes;
pub mod guard;
pub mod headers;
pub mod hosts;
mod inventory;
mod link_check;
mod manifest;
pub mod redirects;
mod rules;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, OnceLock};

use rayon::prelude::*;
use silverleaf_content::config::Host;
use silverleaf_content::{Assets, Site};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::memo::lock;
use silverleaf_core::source::SourceFile;
use silverleaf_core::static_paths::file_for;
use silverleaf_core::transaction::{Body, Digest, Existing, Transaction};

use crate::theme::{self, Themes};
pub use clashes::Claim;
use hosts::precompress;
pub use inventory::{Inventory, Sink};
pub use manifest::{FileEntry, Manifest, Preview};
pub use rules::{Match, Rules};

/// Kept in the output rather than the cache, so that deleting the cache cannot strand a withdrawn
/// page.
pub const LEDGER: &str = ".silverleaf-files";

const SHARED_FOLDERS: [&str; 3] = [Assets::PATH, silverleaf_image::PATH, theme::assets::PATH];

struct File {
    path: String,
    digest: Digest,
    is_changed: bool,
    claim: Claim,
}

#[derive(Clone, Copy, Default)]
pub struct WriteSummary {
    pub written: usize,
    pub unchanged: usize,
    pub removed: usize,
    /// Of the whole site, changed or not.
    pub bytes: u64,
}

impl std::ops::AddAssign for WriteSummary {
    fn add_assign(&mut self, other: Self) {
        self.written += other.written;
        self.unchanged += other.unchanged;
        self.removed += other.removed;
        self.bytes += other.bytes;
    }
}

pub struct Output<'a> {
    update: Transaction,
    site: &'a Site,
    themes: &'a Themes,
    /// False for a run that only checks.
    writes: bool,
    files: Mutex<Vec<File>>,
    /// Held back, since a clash of paths shows up first as a failure to write.
    write_failure: OnceLock<Diagnostic>,
    diagnostics: &'a Diagnostics,
}

impl<'a> Output<'a> {
    pub fn begin(
        folder: &Path,
        site: &'a Site,
        themes: &'a Themes,
        writes: bool,
        diagnostics: &'a Diagnostics,
    ) -> Result<Self> {
        Ok(Self {
            update: if writes {
                Transaction::begin(folder, LEDGER)?
            } else {
                Transaction::dry_run(folder, LEDGER)?
            },
            site,
            themes,
            writes,
            files: Mutex::default(),
            write_failure: OnceLock::new(),
            diagnostics,
        })
    }

    /// Adds the file that serves `path`, unless a `deny` rule keeps it out.
    pub fn add(&self, path: &str, body: &Body, claim: Claim) {
        let (file, hosting) = (file_for(path), &self.site.config.hosting);
        let digest = (!hosting.denies(path)).then(|| self.diagnostics.keep(body.digest()));
        let Some(digest) = digest.flatten() else { return };
        if self.writes && hosting.has(Host::Nginx) && precompress::is_worthwhile(&file, digest.size)
        {
            self.diagnostics.keep(self.add_compressed(&file, body, digest, &claim));
        }
        self.add_file(file, body, digest, claim);
    }

    fn add_compressed(&self, file: &str, body: &Body, digest: Digest, claim: &Claim) -> Result<()> {
        let is_same = self.update.previous().hash(file) == Some(digest.hash);
        for (suffix, compress) in precompress::COPIES {
            let path = [file, suffix].concat();
            if self.themes.static_files.contains_key(&path) {
                continue;
            }
            let claim = Claim {
                what: format!("a compressed copy of {}", claim.what),
                span: claim.span.clone(),
            };
            if is_same
                && let Existing::Ours { digest, is_edited: false } = self.update.existing(&path)?
            {
                lock(&self.files).push(File { path, digest, is_changed: false, claim });
                continue;
            }
            let compressed = match body {
                Body::Bytes(bytes) => compress(bytes),
                Body::Copy(source) => compress(&source.bytes()?),
            };
            let compressed =
                compressed.map_err(|error| Diagnostic::io("compress", Path::new(file), &error))?;
            let body = Body::Bytes(&compressed);
            self.add_file(path, &body, body.digest()?, claim);
        }
        Ok(())
    }

    /// For the files so far, and the images that are still to come.
    pub(crate) fn add_host_files(&self, images: impl Iterator<Item = String>) {
        let images = images.filter(|path| !self.site.config.hosting.denies(path));
        let images: Vec<String> = images.map(|path| file_for(&path)).collect();
        let written = {
            let files = self.sorted_files();
            let mut paths: Vec<&str> =
                files.iter().map(|file| &file.path).chain(&images).map(String::as_str).collect();
            paths.sort();
            hosts::write(&paths, self.site, self.themes, self.diagnostics)
        };
        for (name, text) in written {
            let span = SourceFile::built_in("site.yml", &[]).whole();
            let (body, what) = (Body::Bytes(text.as_bytes()), format!("the host's `{name}`"));
            if let Some(digest) = self.diagnostics.keep(body.digest()) {
                self.add_file(name.to_owned(), &body, digest, Claim { what, span });
            }
        }
    }

    /// Only while nothing is being added. The sort is quick for what has been sorted before.
    fn sorted_files(&self) -> MutexGuard<'_, Vec<File>> {
        let mut files = lock(&self.files);
        files.par_sort_by(|a, b| a.path.cmp(&b.path));
        files
    }

    fn add_file(&self, path: String, body: &Body, digest: Digest, claim: Claim) {
        let is_changed = self
            .diagnostics
            .keep(self.is_changed(&path, digest).map_err(|diagnostic| diagnostic.at(&claim.span)))
            == Some(true);
        if is_changed
            && self.writes
            && let Err(failure) = self.update.stage(&path, body)
        {
            self.write_failure.get_or_init(|| failure);
        }
        lock(&self.files).push(File { path, digest, is_changed, claim });
    }

    fn is_changed(&self, path: &str, wanted: Digest) -> Result<bool> {
        if self.update.is_settled(path, wanted) {
            return Ok(false);
        }
        match self.update.existing(path)? {
            Existing::Nothing => Ok(true),
            Existing::Ours { digest, .. } => {
                Ok(digest != wanted || self.update.previous().hash(path).is_none())
            }
            Existing::Foreign(digest) if digest == wanted => Ok(false),
            Existing::Foreign(_) => {
                let message = format!(
                    "this would overwrite {}, which silverleaf did not write",
                    self.update.full_path(path).display()
                );
                Err(Diagnostic::error(message)
                    .hint("move that file away, or choose another folder with --out"))
            }
        }
    }

    pub(crate) fn report_clashes(&self) {
        let files = lock(&self.files);
        clashes::report(
            files.iter().map(|file| (file.path.as_str(), &file.claim)),
            self.diagnostics,
        );
    }

    /// Of the last build's files, only those below `section` are removed.
    pub fn commit(self, section: &str, preview: Preview, cache_dir: &Path) -> Result<WriteSummary> {
        if let Some(failure) = self.write_failure.get() {
            return Err(failure.clone());
        }
        // A map is built much faster from what is in order.
        let files = std::mem::take(&mut *self.sorted_files());
        let previous = self.update.previous();
        // A site may have a page at /theme/, but the files there belong to all pages.
        let is_shared = |path: &str| {
            section != "/" && SHARED_FOLDERS.contains(&section) && !path.ends_with("/index.html")
        };
        let twin = self.site.config.bare_path(section).map(|bare| format!("{}.html", &bare[1..]));
        let kept = previous
            .paths()
            .filter(|path| !path.starts_with(&section[1..]) || is_shared(path))
            .filter(|path| Some(*path) != twin.as_deref())
            .filter_map(|path| {
                let size = self.update.full_path(path).metadata().ok()?.len();
                Some((path.to_owned(), Digest { hash: previous.hash(path)?, size }))
            });
        let is_there = |path: &str| self.update.full_path(path).exists();
        let has_rest =
            section != "/" && previous.paths().next().is_some() && previous.paths().all(is_there);
        let all: BTreeMap<String, Digest> =
            kept.chain(files.iter().map(|file| (file.path.clone(), file.digest))).collect();
        let bytes = all.values().map(|digest| digest.size).sum();
        let ledger = || all.iter().map(|(path, digest)| (path.clone(), digest.hash)).collect();
        let manifest = || {
            let mut manifest = Manifest::new(&all, self.site, self.themes, preview);
            if section != "/" {
                manifest.keep_rest_of(Manifest::read(cache_dir).ok().filter(|_| has_rest));
            }
            manifest.to_json()
        };
        let (removed, manifest) =
            rayon::join(|| self.update.commit(&ledger(), section == "/"), manifest);
        let removed = removed?;
        Manifest::write(&manifest, cache_dir)?;
        let written = files.iter().filter(|file| file.is_changed).count();
        Ok(WriteSummary { written, unchanged: files.len() - written, removed, bytes })
    }
}
