//! What differs between the site and the bucket.

use std::collections::BTreeMap;

use jiff::Timestamp;
use rayon::prelude::*;
use silverleaf_core::diagnostic::Result;
use silverleaf_core::static_paths::folder_of_index;
use silverleaf_core::url::BaseUrl;
use silverleaf_site::output::headers::is_fingerprinted;

use super::bucket::Listing;
use super::objects::{Role, SiteObject, SiteObjects};
use super::record::{ObjectState, StateStore};
use crate::purge::Purges;

/// An object that the bucket lacks, or has in another version.
pub(super) struct Upload<'a> {
    pub key: &'a str,
    pub object: &'a SiteObject<'a>,
    /// Whether the bucket has nothing under this key.
    is_new: bool,
}

/// The order of uploads. A stage starts when the one before is done, so that nothing links to what
/// is not yet there.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    Assets,
    NewPages,
    /// Changed pages, indexes and redirects.
    Rest,
}

impl Upload<'_> {
    /// The stage in which it is uploaded.
    pub(super) fn stage(&self) -> Stage {
        match self.object.role {
            Role::Asset => Stage::Assets,
            Role::Page if self.is_new => Stage::NewPages,
            _ => Stage::Rest,
        }
    }
}

/// The changes that bring a bucket up to date with the site.
pub(super) struct Plan<'a> {
    /// The objects in the bucket that a deploy of this site put there. No others are deleted.
    pub owned: BTreeMap<String, ObjectState>,
    /// In the order of their stages.
    pub uploads: Vec<Upload<'a>>,
    pub deletions: Vec<String>,
    /// Fingerprinted files that pages in someone's cache may still ask for.
    pub kept: Vec<String>,
    is_first_deploy: bool,
}

impl<'a> Plan<'a> {
    /// Compares the site's `objects` with the bucket's `listing`, and with what earlier deploys
    /// `recorded`.
    pub(super) fn new(
        objects: &'a SiteObjects,
        listing: &Listing,
        recorded: &BTreeMap<String, ObjectState>,
        store: &StateStore,
        grace_seconds: u32,
    ) -> Result<Self> {
        let owned: BTreeMap<String, ObjectState> = listing
            .par_iter()
            .filter_map(|(key, etag)| {
                let state = owned_state(key, etag, objects.get(key), recorded.get(key), store);
                Some(state.transpose()?.map(|state| (key.clone(), state)))
            })
            .collect::<Result<_>>()?;

        let mut uploads = Vec::new();
        for (key, object) in objects {
            if owned.get(key).is_none_or(|state| state.digest != Some(object.digest())) {
                uploads.push(Upload { key, object, is_new: !listing.contains_key(key) });
            }
        }
        uploads.sort_by_key(Upload::stage);

        let now = Timestamp::now().as_second();
        let mut kept = Vec::new();
        let mut deletions = Vec::new();
        for (key, state) in owned.iter().filter(|(key, _)| !objects.contains_key(*key)) {
            if is_fingerprinted(key) && now - state.retired.unwrap_or(now) < grace_seconds.into() {
                kept.push(key.clone());
            } else {
                deletions.push(key.clone());
            }
        }

        Ok(Self { owned, uploads, deletions, kept, is_first_deploy: listing.is_empty() })
    }

    /// How many of these owned keys count towards `max_delete`. Aliases do not, and neither do
    /// fingerprinted files, which come and go with any change.
    pub(super) fn count_stable_files<'k>(&self, keys: impl Iterator<Item = &'k String>) -> usize {
        keys.filter(|key| self.owned[*key].is_file && !is_fingerprinted(key)).count()
    }

    /// The links to purge from a CDN. A new page is among them, since the CDN may remember that it
    /// was missing.
    pub(super) fn purges(&self, base: &BaseUrl) -> Purges {
        let mut purges = Purges::new();
        for upload in &self.uploads {
            if self.is_first_deploy || (upload.is_new && is_fingerprinted(upload.key)) {
                continue;
            }

            // A redirect may stand where a page has been withdrawn.
            let is_hard = !upload.is_new && upload.object.role == Role::Redirect;
            for link in links_to(upload.key, base) {
                *purges.entry(link).or_default() |= is_hard;
            }
        }

        for key in &self.deletions {
            for link in links_to(key, base) {
                purges.insert(link, true);
            }
        }
        purges
    }
}

/// The link to an object, and to its folder if it is an index page.
fn links_to(key: &str, base: &BaseUrl) -> impl Iterator<Item = String> {
    [key].into_iter().chain(folder_of_index(key)).map(|path| base.link(&format!("/{path}")))
}

/// The state of the bucket's object at `key`, if a deploy of this site put it there. `object` is
/// what the site has for that key now.
fn owned_state(
    key: &str,
    etag: &str,
    object: Option<&SiteObject>,
    recorded: Option<&ObjectState>,
    store: &StateStore,
) -> Result<Option<ObjectState>> {
    if object.is_none() && recorded.is_none() {
        return Ok(None);
    }
    let mut state = recorded.cloned().unwrap_or_default();

    // A store without ETags cannot show that what is about to be deleted is still ours.
    let is_etag_enough = !etag.is_empty() || object.is_some();
    let is_as_recorded = state.digest.is_some() && state.etag == etag && is_etag_enough;
    if !is_as_recorded {
        // Only the object itself can tell what an interrupted deploy, or anyone else, did.
        let Some(digest) = store.read_digest(key)? else { return Ok(None) };
        state.digest = Some(digest);
        state.etag = etag.to_owned();
    }

    if let Some(object) = object {
        state.retired = None;
        state.is_file = object.is_file;
    }
    Ok(Some(state))
}
