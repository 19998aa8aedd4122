//! What is known of each source, whichever pages use it.

use std::sync::Arc;

use silverleaf_core::asset::Asset;
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::memo::Memo;

use crate::analysis::ImageAnalysis;
use crate::source::{Picture, Source, conversion_error};
use crate::{ImageCache, REVISION, cache};

/// Remembers the header and the analysis of each source. It outlives an edit in a preview.
pub struct ImageLibrary {
    /// The encoded variants and analyses on disk.
    pub cache: ImageCache,
    /// By the asset's name.
    headers: Memo<Arc<str>, Result<Picture>>,
    /// By the asset's name.
    decode_errors: Memo<Arc<str>, Diagnostic>,
    /// By the hash of the source.
    analyses: Memo<[u8; 32], Result<Arc<ImageAnalysis>>>,
}

impl ImageLibrary {
    /// A library that has read no source yet.
    pub fn new(cache: ImageCache) -> Self {
        Self {
            cache,
            headers: Memo::default(),
            decode_errors: Memo::default(),
            analyses: Memo::default(),
        }
    }

    /// Records damage that only decoding has shown, so that `inspect` reports it from now on.
    pub(super) fn record_decode_error(&self, asset: &Asset, diagnostic: &Diagnostic) {
        self.decode_errors.get_or_init(asset.name.clone(), || diagnostic.clone());
    }

    /// What kind of image an asset is, according to its header.
    pub(super) fn inspect(&self, asset: &Asset) -> Result<Picture> {
        if let Some(error) = self.decode_errors.get(&asset.name) {
            return Err(error);
        }
        self.headers.get_or_init(asset.name.clone(), || Picture::read(asset))
    }

    /// The analysis of a source's pixels. It takes a decode, so it is cached, and asked for only
    /// where the header leaves doubt.
    pub(super) fn analysis(&self, source: &Source) -> Result<Arc<ImageAnalysis>> {
        self.analyses
            .get_or_init(*source.hash.as_bytes(), || self.load_or_analyze(source).map(Arc::new))
    }

    fn load_or_analyze(&self, source: &Source) -> Result<ImageAnalysis> {
        // Existing caches call an analysis a survey.
        let key = cache::digest(format!("{REVISION} {} survey", source.hash).as_bytes());
        if let Some(entry) = self.cache.get(&key)
            && let Some(analysis) = ImageAnalysis::from_bytes(&entry.bytes)
        {
            return Ok(analysis);
        }

        let analysis = ImageAnalysis::new(&source.decode()?, source)
            .map_err(|error| conversion_error(&source.asset, &error))?;
        self.cache.put(&key, "survey", &analysis.to_bytes())?;
        Ok(analysis)
    }
}
