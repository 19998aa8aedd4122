//! What is known of each source, whichever pages use it. It outlives an edit in a preview.

use std::sync::Arc;

use silverleaf_core::asset::Asset;
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::memo::Memo;

use crate::source::{Picture, Source, unconvertible};
use crate::survey::Survey;
use crate::{Cache, REVISION, cache};

pub struct Library {
    pub cache: Cache,
    pictures: Memo<Arc<str>, Result<Picture>>,
    damage: Memo<Arc<str>, Diagnostic>,
    surveys: Memo<[u8; 32], Result<Arc<Survey>>>,
}

impl Library {
    pub fn new(cache: Cache) -> Self {
        Self { cache, pictures: Memo::default(), damage: Memo::default(), surveys: Memo::default() }
    }

    /// What only decoding shows is from then on reported as a fault in the header would be.
    pub(super) fn note_damage(&self, asset: &Asset, diagnostic: &Diagnostic) {
        self.damage.get_or(asset.name.clone(), || diagnostic.clone());
    }

    pub(super) fn inspect(&self, asset: &Asset) -> Result<Picture> {
        self.damage.get(&asset.name).map_or(Ok(()), Err)?;
        self.pictures.get_or(asset.name.clone(), || Picture::read(asset))
    }

    /// It takes a decode, so it is cached, and asked for only where the header leaves doubt.
    pub(super) fn survey(&self, source: &Source) -> Result<Arc<Survey>> {
        let key = cache::digest(format!("{REVISION} {} survey", source.hash).as_bytes());
        let make = || {
            if let Some(known) =
                self.cache.get(&key).and_then(|(_, bytes)| Survey::from_bytes(&bytes))
            {
                return Ok(Arc::new(known));
            }
            let survey = Survey::new(&source.decode()?, source)
                .map_err(|failure| unconvertible(&source.asset, &failure))?;
            self.cache.put(&key, "survey", &survey.to_bytes())?;
            Ok(Arc::new(survey))
        };
        self.surveys.get_or(*source.hash.as_bytes(), make)
    }
}
