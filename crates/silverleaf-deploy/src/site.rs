//! An output folder that has been checked against its manifest.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::PathBuf;

use jiff::Timestamp;
use rayon::prelude::*;
use silverleaf_content::config::Config;
use silverleaf_content::config::targets::Target;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result, counted};
use silverleaf_core::source::walk::{self, Dotfiles};
use silverleaf_core::transaction::{self, Ledger};
use silverleaf_core::url::BaseUrl;
use silverleaf_site::build::{Options, UNFINISHED};
use silverleaf_site::output::{LEDGER, Manifest, hosts};
use walkdir::WalkDir;

pub(super) struct Built {
    folder: PathBuf,
    pub manifest: Manifest,
    pub base: BaseUrl,
}

impl Built {
    pub(super) fn open(
        options: &Options,
        config: &Config,
        diagnostics: &Diagnostics,
    ) -> Result<Self> {
        let (folder, manifests) = options.folders(config);
        let manifest = Manifest::read(&manifests)?;
        let base = BaseUrl::parse(&manifest.base_url).map_err(Diagnostic::error)?;
        let built = Self { folder, manifest, base };
        built.verify()?;
        if built.manifest.partial {
            return Err(Diagnostic::error(
                "this build was made with --only, and lacks the other pages",
            )
            .hint("build the whole site"));
        }
        let asked = options
            .base_url
            .as_ref()
            .filter(|_| config.own().base_url.is_none())
            .map(|base| base.url("/"));
        if asked.is_some_and(|asked| asked != built.manifest.base_url) {
            return Err(Diagnostic::error(format!(
                "this build is for {}",
                built.manifest.base_url
            ))
            .hint("give --base-url to `build`"));
        }
        diagnostics.extend(options.cache_dir.join(UNFINISHED).exists().then(|| {
            Diagnostic::warning("the last build failed, so this is the one before it")
                .hint("mend the site, and build it again")
        }));
        diagnostics.extend(built.is_stale().then(|| {
            Diagnostic::warning("a schedule has published or withdrawn something since this build")
                .hint("build the site again")
        }));
        diagnostics.extend(built.strays());
        Ok(built)
    }

    fn is_stale(&self) -> bool {
        self.manifest.preview.next_change.is_some_and(|time| time <= Timestamp::now().as_second())
    }

    fn mismatch(&self, path: &str, fault: &str) -> Diagnostic {
        let file = self.folder.join(path);
        Diagnostic::error(format!(
            "the output does not match its manifest: {} {fault}",
            file.display()
        ))
        .hint("build the site again, and deploy with the same --out and --cache-dir")
    }

    pub(super) fn check(&self, path: &str) -> Result<()> {
        match transaction::digest_of(&self.folder.join(path)) {
            Ok(digest) if digest.hash.to_hex().as_str() == self.manifest.files[path].hash => Ok(()),
            Ok(_) => Err(self.mismatch(path, "has changed")),
            Err(error) => Err(self.mismatch(path, &format!("cannot be read ({error})"))),
        }
    }

    fn verify(&self) -> Result<()> {
        let files = &self.manifest.files;
        let fault = files.par_iter().find_map_first(|(path, _)| self.check(path).err());
        let ledger = Ledger::read(&self.folder.join(LEDGER))?;
        let unlisted = ledger.paths().find(|path| !files.contains_key(*path));
        fault
            .or(unlisted.map(|path| self.mismatch(path, "is from another build")))
            .map_or(Ok(()), Err)
    }

    fn strays(&self) -> Option<Diagnostic> {
        let is_ignored_file = |entry: &walkdir::DirEntry| {
            entry.depth() > 0
                && walk::is_ignored_file(&entry.file_name().to_string_lossy(), Dotfiles::Skip)
        };
        let entries = WalkDir::new(&self.folder).sort_by_file_name().into_iter();
        let strays: Vec<String> = entries
            .filter_entry(|entry| !is_ignored_file(entry))
            .flatten()
            .filter(|entry| entry.depth() > 0 && !entry.file_type().is_dir())
            .filter_map(|entry| Some(walk::slashed(entry.path().strip_prefix(&self.folder).ok()?)))
            .filter(|path| !self.manifest.files.contains_key(path))
            .collect();
        let message = format!(
            "the output has {} that no build wrote, and that will not be deployed: {}{}",
            counted(strays.len(), "file"),
            strays.first()?,
            if strays.len() > 1 { " and others" } else { "" },
        );
        Some(Diagnostic::warning(message).hint("to publish a file, put it in a theme's static/"))
    }

    pub(super) fn refuse_preview(&self, target: &Target) -> Result<()> {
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
    pub(super) fn served(&self) -> impl Iterator<Item = &str> {
        let (files, hosts) = (&self.manifest.files, &self.manifest.hosts);
        files.keys().map(String::as_str).filter(move |file| {
            !hosts::FILE_NAMES.contains(file)
                && !hosts::precompress::is_copy(file, hosts, |other| files.contains_key(other))
        })
    }

    pub(super) fn read(&self, path: &str) -> Result<Vec<u8>> {
        let entry = &self.manifest.files[path];
        let bytes = self.read_part(path, 0..entry.size)?;
        let is_same = blake3::hash(&bytes).to_hex().as_str() == entry.hash;
        if is_same { Ok(bytes) } else { Err(self.mismatch(path, "has changed")) }
    }

    pub(super) fn read_part(&self, path: &str, part: Range<u64>) -> Result<Vec<u8>> {
        let (path, mut bytes) = (self.folder.join(path), vec![0; (part.end - part.start) as usize]);
        File::open(&path)
            .and_then(|mut file| {
                file.seek(SeekFrom::Start(part.start)).and(file.read_exact(&mut bytes))
            })
            .map_err(|error| Diagnostic::io("read", &path, &error))?;
        Ok(bytes)
    }
}
