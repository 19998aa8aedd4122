//! Finds the assets that finished files refer to. Only those are published.

use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock, Mutex};

use memchr::memmem::Finder;
use silverleaf_content::{Assets, Site};
use silverleaf_core::asset::Asset;
use silverleaf_core::memo::lock;
use silverleaf_core::url;

/// Longer than any path that a file system or a host accepts.
const MAX_URL_BYTES: usize = 4096;

/// The set of the site's assets that finished files refer to.
pub struct UsedAssets {
    site: Arc<Site>,
    used: Mutex<BTreeSet<Arc<str>>>,
}

impl UsedAssets {
    /// Starts with no asset in use.
    pub fn new(site: Arc<Site>) -> Self {
        Self { site, used: Mutex::default() }
    }

    /// Notes every asset that `text` refers to.
    ///
    /// It searches the text rather than its attributes, to find URLs in scripts, styles and
    /// metadata too.
    pub fn note(&self, text: &str) {
        static FOLDER: LazyLock<Finder> = LazyLock::new(|| Finder::new(Assets::PATH));

        for offset in FOLDER.find_iter(text.as_bytes()) {
            if let Some(asset) = self.named_at_start(&text[offset + Assets::PATH.len()..])
                && self.is_our_root(&text[..offset])
            {
                lock(&self.used).insert(asset.name.clone());
            }
        }
    }

    /// Whether what comes before `/assets/` is nothing, dots, or our base URL, and not another
    /// site.
    fn is_our_root(&self, before: &str) -> bool {
        let base = &self.site.config.base_url;
        let start = before
            .rsplit(|c: char| c.is_whitespace() || "\"'`(,=;>".contains(c))
            .next()
            .unwrap_or_default();
        let path = start.strip_prefix(base.origin()).unwrap_or(start);
        path == base.prefix() || path.chars().all(|c| matches!(c, '.' | '/'))
    }

    /// The asset whose name `text` starts with. A name may itself hold spaces and brackets, so the
    /// longest one that exists is taken.
    fn named_at_start(&self, text: &str) -> Option<&Asset> {
        let text = &text[..text.floor_char_boundary(MAX_URL_BYTES)];
        let longest = text.split(['"', '<', '>', '\n', '?', '#', '\\']).next()?;
        let ends = longest.rmatch_indices([' ', '\'', '`', ')', ',', ';', '&']).map(|(end, _)| end);
        [longest.len()]
            .into_iter()
            .chain(ends)
            .find_map(|end| self.site.assets.named(&url::decode(&longest[..end])))
    }

    /// The assets that are in use, in the order of their names.
    pub fn assets(&self) -> Vec<&Asset> {
        lock(&self.used).iter().filter_map(|name| self.site.assets.named(name)).collect()
    }

    /// Whether a file that has been noted refers to `asset`.
    pub fn contains(&self, asset: &Asset) -> bool {
        lock(&self.used).contains(&asset.name)
    }
}
