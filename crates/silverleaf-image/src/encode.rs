//! Makes the variants that the cache lacks.

use std::cmp::Reverse;
use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use rayon::prelude::*;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::memo::lock;
use silverleaf_core::progress::Progress;
use silverleaf_core::source::SourceFile;

use crate::pixels::Pixels;
use crate::source::Decoded;
use crate::{Cache, Failure, Format, Library, Variant, codec, queue};

/// One of several builds that split the encoding between them. It counts from 1.
#[derive(Clone, Copy)]
pub struct Shard {
    pub number: usize,
    pub of: usize,
}

#[derive(Default)]
pub struct EncodeSummary {
    pub encoded: usize,
    pub reused: usize,
    /// The cache's entry for each key.
    entries: HashMap<String, PathBuf>,
}

impl EncodeSummary {
    pub fn file(&self, variant: &Variant) -> Option<SourceFile> {
        let path = self.entries.get(&variant.key)?;
        Some(SourceFile::at(path.clone()))
    }
}

/// The variants of one source, which is decoded once for all of them.
type Job<'a> = Vec<&'a Variant>;

struct Task<'a> {
    variant: &'a Variant,
    pixels: Arc<Pixels>,
    /// The source itself, if it can stand for this variant.
    ready_made: Option<Vec<u8>>,
}

fn cost(variant: &Variant) -> u64 {
    variant.frame.size.pixels() * variant.encoding.cost()
}

/// The longest first, and otherwise in an order that is the same on every machine.
fn into_jobs<'a>(variants: impl Iterator<Item = &'a Variant>) -> Vec<Job<'a>> {
    let mut by_source: BTreeMap<[u8; 32], BTreeMap<&str, &Variant>> = BTreeMap::new();
    for variant in variants {
        by_source
            .entry(*variant.source.hash.as_bytes())
            .or_default()
            .entry(&variant.key)
            .or_insert(variant);
    }
    let mut jobs: Vec<Job> =
        by_source.into_values().map(|job| job.into_values().collect()).collect();
    jobs.sort_by_cached_key(|job| Reverse(job.iter().copied().map(cost).sum::<u64>()));
    jobs
}

/// It does not depend on what a cache has, since each build may have another.
pub fn share(variants: &[Variant], shard: Shard) -> Vec<Variant> {
    let jobs = into_jobs(variants.iter());
    let mut loads = vec![0; shard.of.min(jobs.len())];
    let mut own = Vec::new();
    for job in jobs {
        let lightest = (0..loads.len()).min_by_key(|&number| loads[number]).unwrap_or(0);
        loads[lightest] += job.iter().copied().map(cost).sum::<u64>();
        own.extend(job.into_iter().filter(|_| lightest + 1 == shard.number).cloned());
    }
    own
}

pub fn encode(
    variants: &[Variant],
    cache: &Cache,
    progress: &dyn Progress,
    diagnostics: &Diagnostics,
) -> EncodeSummary {
    let cached = variants
        .par_iter()
        .filter_map(|variant| Some((variant.key.clone(), cache.get(&variant.key)?.0)));
    let entries: HashMap<String, PathBuf> = cached.collect();
    let jobs = into_jobs(variants.iter().filter(|variant| !entries.contains_key(&variant.key)));
    let encoded = jobs.iter().map(Vec::len).sum();
    if jobs.iter().flatten().any(|variant| variant.encoding.format == Format::Avif) {
        diagnostics.extend(codec::slow_encoder_note());
    }
    if encoded > 0 {
        progress.begin("Encoding images", encoded);
    }
    let entries = Mutex::new(entries);
    let finish = |task: Task| {
        let variant = task.variant;
        let path = task
            .encode()
            .and_then(|bytes| cache.put(&variant.key, variant.encoding.format.extension(), &bytes));
        lock(&entries).extend(diagnostics.keep(path).map(|path| (variant.key.clone(), path)));
        progress.step();
    };
    queue::run(jobs, |job| diagnostics.keep(into_tasks(&job)).unwrap_or_default(), finish);
    EncodeSummary {
        encoded,
        reused: variants.len() - encoded,
        entries: std::mem::take(&mut lock(&entries)),
    }
}

/// On this thread alone. A cache that cannot be written is reported, and the bytes still given.
pub fn encode_one(
    variant: &Variant,
    library: &Library,
    diagnostics: &Diagnostics,
) -> Result<Vec<u8>> {
    let cache = &library.cache;
    if let Some((_, bytes)) = cache.get(&variant.key) {
        return Ok(bytes);
    }
    diagnostics
        .extend(codec::slow_encoder_note().filter(|_| variant.encoding.format == Format::Avif));
    let decoded = decode(variant)
        .inspect_err(|diagnostic| library.note_damage(variant.asset(), diagnostic))?;
    let bytes = Task::new(variant, &decoded, &mut HashMap::new())?.encode()?;
    diagnostics.keep(cache.put(&variant.key, variant.encoding.format.extension(), &bytes));
    Ok(bytes)
}

fn decode(variant: &Variant) -> Result<Decoded> {
    variant.source.decode().map_err(|diagnostic| diagnostic.on_page(&variant.used_on))
}

/// Decodes the source, and makes each of its frames once.
fn into_tasks<'a>(job: &Job<'a>) -> Result<Vec<(u64, Task<'a>)>> {
    let Some(first) = job.first() else { return Ok(Vec::new()) };
    let (decoded, mut frames) = (decode(first)?, HashMap::new());
    let task = |&variant| Ok((cost(variant), Task::new(variant, &decoded, &mut frames)?));
    job.iter().map(task).collect()
}

impl<'a> Task<'a> {
    fn new(
        variant: &'a Variant,
        decoded: &Decoded,
        frames: &mut HashMap<String, Arc<Pixels>>,
    ) -> Result<Self> {
        let pixels: &Arc<Pixels> = match frames.entry(variant.frame.recipe()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(Arc::new(
                decoded.render(&variant.frame).map_err(|failure| failed(variant, &failure))?,
            )),
        };
        let source = &variant.source;
        let is_source =
            variant.frame.is_all_of(source.size) && source.format == Some(variant.encoding.format);
        let ready_made = decoded.plain_file.as_ref().filter(|_| is_source).cloned();
        Ok(Self { variant, pixels: pixels.clone(), ready_made })
    }

    fn encode(self) -> Result<Vec<u8>> {
        let variant = self.variant;
        self.smallest().map_err(|failure| failed(variant, &failure))
    }

    fn smallest(self) -> std::result::Result<Vec<u8>, Failure> {
        let (source, encoding) = (&self.variant.source, self.variant.encoding);
        let bytes = codec::encode(&self.pixels, encoding)?;
        Ok(match self.ready_made {
            Some(ready_made) if ready_made.len() < bytes.len() => ready_made,
            _ if bytes.len() > source.bytes
                && self.pixels.size.pixels() <= source.size.pixels() =>
            {
                let is_full_size = self.pixels.size.pixels() == source.size.pixels();
                codec::encode_within(&self.pixels, encoding, source.bytes, is_full_size)?
                    .unwrap_or(bytes)
            }
            _ => bytes,
        })
    }
}

fn failed(variant: &Variant, failure: &Failure) -> Diagnostic {
    crate::source::unconvertible(variant.asset(), failure).on_page(&variant.used_on)
}
