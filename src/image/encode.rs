//! Makes the variants that the cache lacks. An entry is named after all of its inputs, so it never
//! changes.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use rayon::prelude::*;

use super::pixels::Pixels;
use super::{Size, Variant, codec};
use crate::diagnostic::{Diagnostic, Problems, Result};
use crate::memo::lock;
use crate::progress::Progress;
use crate::source::SourceFile;

#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    pub encoded: usize,
    pub reused: usize,
}

pub(crate) struct Cache {
    folder: PathBuf,
}

/// What is missing of one source, widest first, so that it is decoded once and each size made once.
type Job<'a> = BTreeMap<Reverse<Size>, Vec<&'a Variant>>;

impl Cache {
    pub(crate) fn new(cache_dir: &Path) -> Self {
        Self { folder: cache_dir.join("images") }
    }

    fn path(&self, variant: &Variant) -> PathBuf {
        self.folder.join(format!("{}.{}", variant.key, variant.format.extension()))
    }

    pub(crate) fn file(&self, variant: &Variant) -> SourceFile {
        let path = self.path(variant);
        SourceFile::on_disk(path.display().to_string(), path)
    }

    pub(crate) fn fill(
        &self,
        variants: &[Variant],
        progress: &dyn Progress,
        problems: &Problems,
    ) -> Tally {
        let is_missing =
            |variant: &&Variant| !self.path(variant).metadata().is_ok_and(|entry| entry.len() > 0);
        let missing: BTreeMap<&str, &Variant> = variants
            .iter()
            .filter(is_missing)
            .map(|variant| (variant.key.as_str(), variant))
            .collect();
        let tally = Tally { encoded: missing.len(), reused: variants.len() - missing.len() };
        if missing.is_empty() {
            return tally;
        }
        let mut jobs: BTreeMap<[u8; 32], Job> = BTreeMap::new();
        for variant in missing.into_values() {
            jobs.entry(*variant.source.hash.as_bytes())
                .or_default()
                .entry(Reverse(variant.size))
                .or_default()
                .push(variant);
        }
        let mut queue: Vec<Job> = jobs.into_values().collect();
        queue.sort_by_key(|job| job.keys().map(|size| size.0.pixels()).sum::<u64>());
        progress.begin("Encoding images", tally.encoded);
        self.drain(queue, progress, problems);
        tally
    }

    /// Each worker takes the longest job left, so only one source per worker is in memory.
    /// A worker that finds the queue empty helps the others with their sizes and formats.
    fn drain(&self, queue: Vec<Job>, progress: &dyn Progress, problems: &Problems) {
        let queue = Mutex::new(queue);
        let next = || lock(&queue).pop();
        rayon::scope(|scope| {
            for _ in 0..rayon::current_num_threads() {
                scope.spawn(|_| {
                    while let Some(job) = next() {
                        problems.keep(self.run(&job, progress));
                    }
                });
            }
        });
    }

    fn run(&self, job: &Job, progress: &dyn Progress) -> Result<()> {
        let Some(first) = job.values().flatten().next() else { return Ok(()) };
        let failed = |reason: String| {
            let asset = first.asset();
            Diagnostic::error(format!("could not convert `{}`: {reason}", asset.name))
                .at(&asset.file.whole())
                .hint("export it again as a JPEG or PNG")
                .on_page(&first.used_on)
        };
        let original =
            Pixels::new(first.source.decode().map_err(|problem| problem.on_page(&first.used_on))?);
        job.par_iter().try_for_each(|(size, variants)| {
            let pixels = original.fill(size.0).map_err(failed)?;
            variants.par_iter().try_for_each(|variant| {
                self.store(variant, &codec::encode(&pixels, variant.format).map_err(failed)?)?;
                progress.step();
                Ok(())
            })
        })
    }

    fn store(&self, variant: &Variant, bytes: &[u8]) -> Result<()> {
        let path = self.path(variant);
        let write = || -> std::io::Result<()> {
            std::fs::create_dir_all(&self.folder)?;
            let mut file = tempfile::NamedTempFile::new_in(&self.folder)?;
            file.write_all(bytes)?;
            file.persist(&path)?;
            Ok(())
        };
        write().map_err(|error| Diagnostic::io("write", &path, &error))
    }
}
