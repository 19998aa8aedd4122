//! An output folder that has been checked against its manifest.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};

use jiff::Timestamp;
use rayon::prelude::*;
use silverleaf_content::config::Config;
use silverleaf_content::config::targets::DeployTarget;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result, counted};
use silverleaf_core::source::walk::{self, Dotfiles};
use silverleaf_core::transaction::{self, Ledger};
use silverleaf_core::url::BaseUrl;
use silverleaf_site::build::{BuildOptions, HostFolders, UNFINISHED};
use silverleaf_site::output::{LEDGER, Manifest, hosts};
use walkdir::{DirEntry, WalkDir};

/// The output of the last build, whose files all match the manifest.
pub(super) struct BuiltSite {
    folder: PathBuf,
    pub manifest: Manifest,
    /// The base URL that the site was built for.
    pub base: BaseUrl,
}

impl BuiltSite {
    /// Opens and verifies the last build. It is an error if that is partial or for another base
    /// URL, and a warning if it is out of date.
    pub(super) fn open(
        options: &BuildOptions,
        config: &Config,
        diagnostics: &Diagnostics,
    ) -> Result<Self> {
        let HostFolders { output: folder, manifest: manifests } = options.folders(config);
        let manifest = Manifest::read(&manifests)?;
        let base = BaseUrl::parse(&manifest.base_url).map_err(Diagnostic::error)?;
        let site = Self { folder, manifest, base };

        site.verify()?;
        if site.manifest.partial {
            let message = "this build was made with --only, and lacks the other pages";
            return Err(Diagnostic::error(message).hint("build the whole site"));
        }
        if let Some(requested) = &options.base_url
            && config.current_locale().base_url.is_none()
            && requested.url("/") != site.manifest.base_url
        {
            let message = format!("this build is for {}", site.manifest.base_url);
            return Err(Diagnostic::error(message).hint("give --base-url to `build`"));
        }

        if options.cache_dir.join(UNFINISHED).exists() {
            let message = "the last build failed, so this is the one before it";
            diagnostics
                .push(Diagnostic::warning(message).hint("mend the site, and build it again"));
        }
        if site.is_stale() {
            let message = "a schedule has published or withdrawn something since this build";
            diagnostics.push(Diagnostic::warning(message).hint("build the site again"));
        }
        diagnostics.extend(site.stray_files_warning());
        Ok(site)
    }

    /// Whether a scheduled change has come due since the build.
    fn is_stale(&self) -> bool {
        self.manifest.preview.next_change.is_some_and(|time| time <= Timestamp::now().as_second())
    }

    fn mismatch_error(&self, path: &str, reason: &str) -> Diagnostic {
        let file = self.folder.join(path);
        let message =
            format!("the output does not match its manifest: {} {reason}", file.display());
        Diagnostic::error(message)
            .hint("build the site again, and deploy with the same --out and --cache-dir")
    }

    /// Checks that the file at `path` still has the hash that the manifest gives.
    pub(super) fn verify_file(&self, path: &str) -> Result<()> {
        match transaction::digest_of(&self.folder.join(path)) {
            Ok(digest) if digest.hash.to_hex().as_str() == self.manifest.files[path].hash => Ok(()),
            Ok(_) => Err(self.mismatch_error(path, "has changed")),
            Err(error) => Err(self.mismatch_error(path, &format!("cannot be read ({error})"))),
        }
    }

    /// Checks each file of the manifest, and that no other build has written to the folder.
    fn verify(&self) -> Result<()> {
        let ledger = Ledger::read(&self.folder.join(LEDGER))?;
        let files = &self.manifest.files;

        if let Some(error) =
            files.par_iter().find_map_first(|(path, _)| self.verify_file(path).err())
        {
            return Err(error);
        }
        if let Some(path) = ledger.paths().find(|path| !files.contains_key(*path)) {
            return Err(self.mismatch_error(path, "is from another build"));
        }
        Ok(())
    }

    /// A warning if the folder has files that the manifest does not list.
    fn stray_files_warning(&self) -> Option<Diagnostic> {
        let strays: Vec<String> = WalkDir::new(&self.folder)
            .sort_by_file_name()
            .into_iter()
            .filter_entry(|entry| !is_ignored(entry))
            .flatten()
            .filter(|entry| entry.depth() > 0 && !entry.file_type().is_dir())
            .filter_map(|entry| Some(walk::slashed(entry.path().strip_prefix(&self.folder).ok()?)))
            .filter(|path| !self.manifest.files.contains_key(path))
            .collect();
        let first = strays.first()?;

        let message = format!(
            "the output has {} that no build wrote, and that will not be deployed: {first}{}",
            counted(strays.len(), "file"),
            if strays.len() > 1 { " and others" } else { "" },
        );
        Some(Diagnostic::warning(message).hint("to publish a file, put it in a theme's static/"))
    }

    /// Returns an error if the build may show something that is not public now. `target` is a live
    /// one.
    pub(super) fn refuse_preview(&self, target: &DeployTarget) -> Result<()> {
        let preview = self.manifest.preview;
        let reason = match preview.at {
            _ if preview.drafts => "--drafts",
            Some(at) if at > Timestamp::now().as_second() => "an --at that is still to come",
            Some(_) if self.is_stale() => "an --at before a scheduled change",
            _ => return Ok(()),
        };

        let message = format!("this build was made with {reason}, and `{}` is live", target.name);
        Err(Diagnostic::error(message).at(&target.span).hint(
            "build the whole site again without it; or, if the public does not see this target, \
             give it `preview: true`",
        ))
    }

    /// The files that visitors get from a host that is not nginx.
    pub(super) fn served_files(&self) -> impl Iterator<Item = &str> {
        let Manifest { files, hosts, .. } = &self.manifest;
        files.keys().map(String::as_str).filter(move |file| {
            !hosts::FILE_NAMES.contains(file)
                && !hosts::precompress::is_copy(file, hosts, |other| files.contains_key(other))
        })
    }

    /// Reads a file, and checks that it still has the hash that the manifest gives.
    pub(super) fn read(&self, path: &str) -> Result<Vec<u8>> {
        let entry = &self.manifest.files[path];
        let bytes = self.read_part(path, 0..entry.size)?;
        if blake3::hash(&bytes).to_hex().as_str() != entry.hash {
            return Err(self.mismatch_error(path, "has changed"));
        }
        Ok(bytes)
    }

    /// Reads a range of a file's bytes, without checking its hash.
    pub(super) fn read_part(&self, path: &str, range: Range<u64>) -> Result<Vec<u8>> {
        let path = self.folder.join(path);
        read_range(&path, range).map_err(|error| Diagnostic::io("read", &path, &error))
    }
}

fn is_ignored(entry: &DirEntry) -> bool {
    entry.depth() > 0 && walk::is_ignored_file(&entry.file_name().to_string_lossy(), Dotfiles::Skip)
}

fn read_range(path: &Path, range: Range<u64>) -> std::io::Result<Vec<u8>> {
    let mut file = File::open(path)?;
    file.seek(SeekFrom::Start(range.start))?;

    let mut bytes = vec![0; (range.end - range.start) as usize];
    file.read_exact(&mut bytes)?;
    Ok(bytes)
}
