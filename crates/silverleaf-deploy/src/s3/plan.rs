//! What differs between the site and the bucket.

use std::collections::BTreeMap;

use jiff::Timestamp;
use rayon::prelude::*;
use silverleaf_core::diagnostic::Result;
use silverleaf_core::static_paths::folder_of_index;
use silverleaf_core::url::BaseUrl;
use silverleaf_site::output::headers::is_fingerprinted;

use super::bucket::Listing;
use super::objects::{Object, Objects, Role};
use super::record::{Keeper, Stored};
use crate::purge::Purges;

pub(super) struct Upload<'a> {
    pub key: &'a str,
    pub object: &'a Object<'a>,
    is_new: bool,
}

impl Upload<'_> {
    /// A stage starts when the one before is done, so that nothing links to what is not yet there.
    pub(super) fn stage(&self) -> u8 {
        match self.object.role {
            Role::Asset => 0,
            Role::Page if self.is_new => 1,
            _ => 2,
        }
    }
}

pub(super) struct Plan<'a> {
    /// The objects in the bucket that a deploy put there.
    pub ours: BTreeMap<String, Stored>,
    /// By stage.
    pub uploads: Vec<Upload<'a>>,
    pub deletions: Vec<String>,
    /// Fingerprinted files that pages in someone's cache may still ask for.
    pub kept: Vec<String>,
    is_first: bool,
}

impl<'a> Plan<'a> {
    pub(super) fn new(
        wanted: &'a Objects,
        listing: &Listing,
        recorded: &BTreeMap<String, Stored>,
        keeper: &Keeper,
        grace_seconds: u32,
    ) -> Result<Self> {
        let confirm = |(key, etag): (&String, &String)| {
            // A store without ETags cannot show that what is about to be deleted is still ours.
            let is_proof = !etag.is_empty() || wanted.contains_key(key);
            let stored = match recorded.get(key) {
                Some(stored) if stored.digest.is_some() && stored.etag == *etag && is_proof => {
                    stored.clone()
                }
                None if !wanted.contains_key(key) => return Ok(None),
                // Only the object itself can tell what an interrupted deploy, or anyone else, did.
                stored => Stored {
                    digest: keeper.marked_digest(key)?,
                    etag: etag.clone(),
                    ..stored.cloned().unwrap_or_default()
                },
            };
            let stored = match wanted.get(key) {
                Some(object) => Stored { retired: None, is_file: object.is_file, ..stored },
                None => stored,
            };
            Ok(stored.digest.is_some().then(|| (key.clone(), stored)))
        };
        let ours: BTreeMap<String, Stored> = listing
            .par_iter()
            .filter_map(|entry| confirm(entry).transpose())
            .collect::<Result<_>>()?;

        let differs = |(key, object): &(&String, &Object)| {
            ours.get(*key).is_none_or(|stored| stored.digest != Some(object.digest()))
        };
        let upload = |(key, object): (&'a String, _)| Upload {
            key,
            object,
            is_new: !listing.contains_key(key),
        };
        let mut uploads: Vec<_> = wanted.iter().filter(differs).map(upload).collect();
        uploads.sort_by_key(Upload::stage);

        let now = Timestamp::now().as_second();
        let is_in_grace = |key: &String| {
            is_fingerprinted(key) && now - ours[key].retired.unwrap_or(now) < grace_seconds.into()
        };
        let gone = ours.keys().filter(|key| !wanted.contains_key(*key)).cloned();
        let (kept, deletions) = gone.partition(is_in_grace);
        Ok(Self { ours, uploads, deletions, kept, is_first: listing.is_empty() })
    }

    /// How many files would go, of how many. Fingerprinted ones come and go with any change.
    pub(super) fn deleted_share(&self) -> (usize, usize) {
        let counts = |key: &&String| self.ours[*key].is_file && !is_fingerprinted(key);
        (self.deletions.iter().filter(counts).count(), self.ours.keys().filter(counts).count())
    }

    /// A new page is among them, since a CDN may remember that it was missing.
    pub(super) fn purges(&self, base: &BaseUrl) -> Purges {
        let changed = self
            .uploads
            .iter()
            .filter(|upload| !(self.is_first || upload.is_new && is_fingerprinted(upload.key)));
        // A redirect may stand where a page has been withdrawn.
        let changed = changed.map(|it| (it.key, !it.is_new && it.object.role == Role::Redirect));
        let mut purges = Purges::new();
        for (key, is_hard) in changed.chain(self.deletions.iter().map(|key| (key.as_str(), true))) {
            for path in [key].into_iter().chain(folder_of_index(key)) {
                *purges.entry(base.link(&format!("/{path}"))).or_default() |= is_hard;
            }
        }
        purges
    }
}
