//! Encodes the variants that the cache lacks.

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
use crate::source::{Decoded, conversion_error};
use crate::{CodecError, Format, ImageCache, ImageLibrary, Variant, codec, queue};

/// One of several builds that split the encoding between them.
#[derive(Clone, Copy)]
pub struct Shard {
    /// Which build this is, counting from 1.
    pub number: usize,
    /// How many builds there are.
    pub count: usize,
}

/// What `encode` did, and where the files are.
#[derive(Default)]
pub struct EncodeSummary {
    /// How many variants had to be encoded.
    pub encoded: usize,
    /// How many variants needed no encoding of their own.
    pub reused: usize,
    /// The path in the cache, by the variant's key.
    paths: HashMap<String, PathBuf>,
}

impl EncodeSummary {
    /// The file in the cache that holds `variant`, unless encoding it failed.
    pub fn file(&self, variant: &Variant) -> Option<SourceFile> {
        let path = self.paths.get(&variant.key)?;
        Some(SourceFile::at(path.clone()))
    }
}

/// The variants of one source, which is decoded once for all of them.
type Job<'a> = Vec<&'a Variant>;

/// The pixels of the frames of one source, by the frame's fingerprint.
type RenderedFrames = HashMap<String, Arc<Pixels>>;

/// A variant whose pixels are ready for the encoder.
struct Task<'a> {
    variant: &'a Variant,
    pixels: Arc<Pixels>,
    /// The source's own file, if it can stand for this variant.
    original: Option<Vec<u8>>,
}

fn variant_cost(variant: &Variant) -> u64 {
    variant.frame.size.pixels() * variant.encoding.cost()
}

fn job_cost(job: &Job) -> u64 {
    job.iter().copied().map(variant_cost).sum()
}

/// Groups variants by source. The longest job comes first, and the order is the same on every
/// machine.
fn into_jobs<'a>(variants: impl Iterator<Item = &'a Variant>) -> Vec<Job<'a>> {
    let mut by_source: BTreeMap<[u8; 32], BTreeMap<&str, &Variant>> = BTreeMap::new();
    for variant in variants {
        let by_key = by_source.entry(*variant.source.hash.as_bytes()).or_default();
        by_key.entry(&variant.key).or_insert(variant);
    }

    let mut jobs: Vec<Job> =
        by_source.into_values().map(|by_key| by_key.into_values().collect()).collect();
    jobs.sort_by_cached_key(|job| Reverse(job_cost(job)));
    jobs
}

/// The variants that `shard` is to encode. The split ignores what is cached, since each build may
/// have another cache.
pub fn variants_for_shard(variants: &[Variant], shard: Shard) -> Vec<Variant> {
    let jobs = into_jobs(variants.iter());
    let mut loads = vec![0; shard.count.min(jobs.len())];

    let mut assigned = Vec::new();
    for job in jobs {
        let lightest = (0..loads.len()).min_by_key(|&index| loads[index]).unwrap_or(0);
        loads[lightest] += job_cost(&job);
        if lightest + 1 == shard.number {
            assigned.extend(job.into_iter().cloned());
        }
    }
    assigned
}

/// Encodes, in parallel, each of `variants` that `cache` lacks, and stores it there.
pub fn encode(
    variants: &[Variant],
    cache: &ImageCache,
    progress: &dyn Progress,
    diagnostics: &Diagnostics,
) -> EncodeSummary {
    let paths: HashMap<String, PathBuf> = variants
        .par_iter()
        .filter_map(|variant| Some((variant.key.clone(), cache.get(&variant.key)?.path)))
        .collect();
    let jobs = into_jobs(variants.iter().filter(|variant| !paths.contains_key(&variant.key)));
    let encoded = jobs.iter().map(Vec::len).sum();

    if jobs.iter().flatten().any(|variant| variant.encoding.format == Format::Avif) {
        diagnostics.extend(codec::slow_encoder_note());
    }
    if encoded > 0 {
        progress.begin("Encoding images", encoded);
    }

    let paths = Mutex::new(paths);
    queue::run(
        jobs,
        |job| diagnostics.keep(into_tasks(&job)).unwrap_or_default(),
        |task| {
            let variant = task.variant;
            let stored = task.encode().and_then(|bytes| store(cache, variant, &bytes));
            if let Some(path) = diagnostics.keep(stored) {
                lock(&paths).insert(variant.key.clone(), path);
            }
            progress.step();
        },
    );

    let paths = std::mem::take(&mut *lock(&paths));
    EncodeSummary { encoded, reused: variants.len() - encoded, paths }
}

/// The bytes of one variant, from the cache or else encoded on this thread. A cache that cannot be
/// written is reported, and the bytes are still returned.
pub fn encode_one(
    variant: &Variant,
    library: &ImageLibrary,
    diagnostics: &Diagnostics,
) -> Result<Vec<u8>> {
    if let Some(entry) = library.cache.get(&variant.key) {
        return Ok(entry.bytes);
    }
    if variant.encoding.format == Format::Avif {
        diagnostics.extend(codec::slow_encoder_note());
    }

    let decoded = decode(variant)
        .inspect_err(|diagnostic| library.record_decode_error(variant.asset(), diagnostic))?;
    let bytes = Task::new(variant, &decoded, &mut RenderedFrames::new())?.encode()?;
    diagnostics.keep(store(&library.cache, variant, &bytes));
    Ok(bytes)
}

fn store(cache: &ImageCache, variant: &Variant, bytes: &[u8]) -> Result<PathBuf> {
    cache.put(&variant.key, variant.encoding.format.extension(), bytes)
}

fn decode(variant: &Variant) -> Result<Decoded> {
    variant.source.decode().map_err(|diagnostic| diagnostic.on_page(&variant.used_on))
}

/// Decodes a job's source and renders each of its frames once. Each task comes with its cost.
fn into_tasks<'a>(job: &Job<'a>) -> Result<Vec<(u64, Task<'a>)>> {
    let Some(first) = job.first() else { return Ok(Vec::new()) };
    let decoded = decode(first)?;

    let mut frames = RenderedFrames::new();
    let mut tasks = Vec::new();
    for &variant in job {
        tasks.push((variant_cost(variant), Task::new(variant, &decoded, &mut frames)?));
    }
    Ok(tasks)
}

impl<'a> Task<'a> {
    fn new(variant: &'a Variant, decoded: &Decoded, frames: &mut RenderedFrames) -> Result<Self> {
        let Variant { frame, source, encoding, .. } = variant;
        let pixels = match frames.entry(frame.fingerprint()) {
            Entry::Occupied(entry) => Arc::clone(entry.get()),
            Entry::Vacant(entry) => {
                let pixels =
                    decoded.render(frame).map_err(|error| variant_error(variant, &error))?;
                Arc::clone(entry.insert(Arc::new(pixels)))
            }
        };

        let is_like_source = frame.is_all_of(source.size) && source.format == Some(encoding.format);
        let original = if is_like_source { decoded.plain_file.clone() } else { None };
        Ok(Self { variant, pixels, original })
    }

    fn encode(self) -> Result<Vec<u8>> {
        let variant = self.variant;
        self.smallest_file().map_err(|error| variant_error(variant, &error))
    }

    /// Encodes the variant, and tries to keep it from being a larger file than its source.
    fn smallest_file(self) -> std::result::Result<Vec<u8>, CodecError> {
        let Variant { source, encoding, .. } = self.variant;
        let bytes = codec::encode(&self.pixels, *encoding)?;
        if let Some(original) = self.original
            && original.len() < bytes.len()
        {
            return Ok(original);
        }

        let pixel_count = self.pixels.size.pixels();
        let is_enlarged = pixel_count > source.size.pixels();
        // At full size, a graphic stays exact.
        let must_be_exact = encoding.is_lossless() && pixel_count == source.size.pixels();
        if bytes.len() <= source.file_size || is_enlarged || must_be_exact {
            return Ok(bytes);
        }

        Ok(codec::encode_within(&self.pixels, *encoding, source.file_size)?.unwrap_or(bytes))
    }
}

fn variant_error(variant: &Variant, error: &CodecError) -> Diagnostic {
    conversion_error(variant.asset(), error).on_page(&variant.used_on)
}
