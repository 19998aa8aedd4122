//! One update of a host's output folder.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use rayon::prelude::*;
use silverleaf_content::config::Host;
use silverleaf_content::{Assets, Site};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::memo::lock;
use silverleaf_core::source::SourceFile;
use silverleaf_core::static_paths::file_for;
use silverleaf_core::transaction::{Body, Digest, Existing, Transaction, Trust};

use super::LEDGER;
use super::clashes::{self, Claim};
use super::hosts::{self, precompress};
use super::manifest::{Manifest, PreviewSettings};
use crate::theme::{self, Themes};

/// The section that holds every file.
pub(crate) const WHOLE_SITE: &str = "/";

/// The folders whose files belong to all pages.
const SHARED_FOLDERS: [&str; 3] = [Assets::PATH, silverleaf_image::MEDIA_PATH, theme::assets::PATH];

/// Whether an [`Output`] touches the disk.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum WriteMode {
    Write,
    /// Only finds what would go wrong.
    DryRun,
}

/// What a build changed in the output folder.
#[derive(Clone, Copy, Default)]
pub struct WriteSummary {
    /// The number of new and changed files.
    pub written: usize,
    /// The number of files that were left as they were.
    pub unchanged: usize,
    /// The number of files that the site no longer has.
    pub removed: usize,
    /// The size of the whole site, changed or not.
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

struct OutputFile {
    /// Relative to the output folder.
    path: String,
    digest: Digest,
    is_changed: bool,
    claim: Claim,
}

/// The files of one host. Changed ones are staged as they are added, and moved into place by
/// [`commit`](Self::commit).
pub(crate) struct Output<'a> {
    transaction: Transaction,
    /// The host's leading locale.
    site: Arc<Site>,
    themes: &'a Themes,
    mode: WriteMode,
    files: Mutex<Vec<OutputFile>>,
    /// Held back until the commit, since a clash of paths shows up first as a failure to write.
    write_failure: OnceLock<Diagnostic>,
    diagnostics: &'a Diagnostics,
}

impl<'a> Output<'a> {
    /// Starts an update of `folder`, with no files yet.
    pub(crate) fn begin(
        folder: &Path,
        site: Arc<Site>,
        themes: &'a Themes,
        mode: WriteMode,
        diagnostics: &'a Diagnostics,
    ) -> Result<Self> {
        let transaction = match mode {
            WriteMode::Write => Transaction::begin(folder, LEDGER)?,
            WriteMode::DryRun => Transaction::dry_run(folder, LEDGER)?,
        };
        Ok(Self {
            transaction,
            site,
            themes,
            mode,
            files: Mutex::default(),
            write_failure: OnceLock::new(),
            diagnostics,
        })
    }

    /// Adds the file that serves `path`, unless a `deny` rule keeps it out.
    pub(crate) fn add(&self, path: &str, body: &Body, claim: Claim) {
        let hosting = &self.site.config.hosting;
        if hosting.denies(path) {
            return;
        }
        let Some(digest) = self.diagnostics.keep(body.digest()) else { return };

        let file = file_for(path);
        if self.mode == WriteMode::Write
            && hosting.has(Host::Nginx)
            && precompress::is_worthwhile(&file, digest.size)
        {
            self.diagnostics.keep(self.add_compressed(&file, body, digest, &claim));
        }
        self.add_file(file, body, digest, claim);
    }

    /// Adds the compressed copies of `file`. Those of an unchanged file are not made again.
    fn add_compressed(&self, file: &str, body: &Body, digest: Digest, claim: &Claim) -> Result<()> {
        let is_unchanged = self.transaction.previous().hash(file) == Some(digest.hash);
        for (suffix, compress) in precompress::ENCODINGS {
            let path = [file, suffix].concat();
            if self.themes.static_files.contains_key(&path) {
                continue;
            }

            let description = format!("a compressed copy of {}", claim.description);
            let claim = Claim { description, span: claim.span.clone() };
            if is_unchanged
                && let Existing::Ours { digest, is_edited: false } =
                    self.transaction.existing(&path)?
            {
                lock(&self.files).push(OutputFile { path, digest, is_changed: false, claim });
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

    /// Adds the hosts' configuration files, which describe the files so far and the images that are
    /// still to come.
    pub(crate) fn add_host_files<'p>(&self, image_paths: impl Iterator<Item = &'p str>) {
        let hosting = &self.site.config.hosting;
        let images: Vec<String> =
            image_paths.filter(|path| !hosting.denies(path)).map(file_for).collect();

        let host_files = {
            let files = self.sorted_files();
            let mut paths: Vec<&str> =
                files.iter().map(|file| &file.path).chain(&images).map(String::as_str).collect();
            paths.sort();
            hosts::generate(&paths, &self.site, self.themes, self.diagnostics)
        };

        for (name, text) in host_files {
            let body = Body::Bytes(text.as_bytes());
            let Some(digest) = self.diagnostics.keep(body.digest()) else { continue };
            let description = format!("the host's `{name}`");
            let span = SourceFile::built_in("site.yml", &[]).whole();
            self.add_file(name.to_owned(), &body, digest, Claim { description, span });
        }
    }

    /// Locks the files and sorts them by path, which is quick if they were sorted before. Call it
    /// only while nothing is being added.
    fn sorted_files(&self) -> MutexGuard<'_, Vec<OutputFile>> {
        let mut files = lock(&self.files);
        files.par_sort_by(|a, b| a.path.cmp(&b.path));
        files
    }

    fn add_file(&self, path: String, body: &Body, digest: Digest, claim: Claim) {
        let is_changed = self.is_changed(&path, digest).unwrap_or_else(|diagnostic| {
            self.diagnostics.push(diagnostic.at(&claim.span));
            false
        });
        if is_changed
            && self.mode == WriteMode::Write
            && let Err(failure) = self.transaction.stage(&path, body)
        {
            self.write_failure.get_or_init(|| failure);
        }
        lock(&self.files).push(OutputFile { path, digest, is_changed, claim });
    }

    /// Whether the file at `path` has to be written. Fails if it is someone else's.
    fn is_changed(&self, path: &str, new: Digest) -> Result<bool> {
        if self.transaction.is_settled(path, new) {
            return Ok(false);
        }

        match self.transaction.existing(path)? {
            Existing::Nothing => Ok(true),
            Existing::Ours { digest, .. } => {
                Ok(digest != new || self.transaction.previous().hash(path).is_none())
            }
            Existing::Foreign(digest) if digest == new => Ok(false),
            Existing::Foreign(_) => {
                let message = format!(
                    "this would overwrite {}, which silverleaf did not write",
                    self.transaction.full_path(path).display()
                );
                Err(Diagnostic::error(message)
                    .hint("move that file away, or choose another folder with --out"))
            }
        }
    }

    /// Reports the files so far that want the same path.
    pub(crate) fn report_clashes(&self) {
        let files = lock(&self.files);
        let claims = files.iter().map(|file| (file.path.as_str(), &file.claim));
        clashes::report(claims, self.diagnostics);
    }

    /// Moves the staged files into place, and writes the manifest.
    ///
    /// Of the last build's files, only those below `section` are removed.
    pub(crate) fn commit(
        self,
        section: &str,
        preview: PreviewSettings,
        manifest_folder: &Path,
    ) -> Result<WriteSummary> {
        if let Some(failure) = self.write_failure.get() {
            return Err(failure.clone());
        }

        // A map is built much faster from what is in order.
        let files = std::mem::take(&mut *self.sorted_files());
        let added = files.iter().map(|file| (file.path.clone(), file.digest));
        let digests: BTreeMap<String, Digest> =
            self.files_outside(section).into_iter().chain(added).collect();

        let is_whole_site = section == WHOLE_SITE;
        let has_rest_of_site = !is_whole_site && self.is_last_build_intact();
        let (removed, manifest) = rayon::join(
            || {
                let hashes = digests.iter().map(|(path, digest)| (path.clone(), digest.hash));
                let trust = if is_whole_site { Trust::Verified } else { Trust::Unverified };
                self.transaction.commit(&hashes.collect(), trust)
            },
            || {
                let mut manifest = Manifest::new(&digests, &self.site, self.themes, preview);
                if has_rest_of_site && let Ok(earlier) = Manifest::read(manifest_folder) {
                    manifest.keep_rest_of(earlier);
                } else {
                    manifest.partial = !is_whole_site;
                }
                manifest.to_json()
            },
        );
        let removed = removed?;
        Manifest::write(&manifest, manifest_folder)?;

        let written = files.iter().filter(|file| file.is_changed).count();
        let bytes = digests.values().map(|digest| digest.size).sum();
        Ok(WriteSummary { written, unchanged: files.len() - written, removed, bytes })
    }

    /// The last build's files that a build of `section` leaves in place.
    fn files_outside(&self, section: &str) -> Vec<(String, Digest)> {
        let previous = self.transaction.previous();
        // Without final slashes, the section's own page has a copy beside its folder.
        let page_copy =
            self.site.config.bare_path(section).map(|bare| format!("{}.html", &bare[1..]));
        // A site may have a page at /theme/, but the files there belong to all pages.
        let is_shared_folder = SHARED_FOLDERS.contains(&section);

        let mut kept = Vec::new();
        for path in previous.paths() {
            let is_shared = is_shared_folder && !path.ends_with("/index.html");
            let is_inside = path.starts_with(&section[1..]) && !is_shared;
            if is_inside || Some(path) == page_copy.as_deref() {
                continue;
            }
            if let Ok(metadata) = self.transaction.full_path(path).metadata()
                && let Some(hash) = previous.hash(path)
            {
                kept.push((path.to_owned(), Digest { hash, size: metadata.len() }));
            }
        }
        kept
    }

    /// Whether there was a build before, and all its files are still there.
    fn is_last_build_intact(&self) -> bool {
        let previous = self.transaction.previous();
        previous.paths().next().is_some()
            && previous.paths().all(|path| self.transaction.full_path(path).exists())
    }
}
