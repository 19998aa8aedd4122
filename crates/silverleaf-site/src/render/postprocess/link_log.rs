//! What the walk over each page leaves for the link check: its ids, and the links that need a
//! second look once every file is known.

use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::sync::{Mutex, OnceLock};

use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use silverleaf_content::lists::View;
use silverleaf_content::{PageId, Site};
use silverleaf_core::memo::lock;
use silverleaf_core::url;

/// How many uses of one target are kept. A link in a template is on every page, and needs naming
/// only once.
const MAX_USES: usize = 200;

/// Where a link within the site leads.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct LinkTarget {
    /// The decoded path, without the base URL's sub-path.
    pub path: String,
    /// The query, without its `?`.
    pub query: String,
    /// The id that the page must have. Empty if the link needs none.
    pub anchor: String,
}

/// One occurrence of a link on a page.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct LinkUse {
    /// The position of the page's locale. Uses sort by this first, and then by the page.
    pub locale: usize,
    /// The page that has the link.
    pub page: PageId,
    /// The path at which the page was rendered.
    pub on_path: String,
    /// The URL as it was written.
    pub written: String,
}

impl LinkTarget {
    /// The target of a link. `None` for another site. A relative link starts at the path `from`.
    pub fn of(link: &str, from: &str, site: &Site) -> Option<Self> {
        let base = &site.config.base_url;
        let local = match base.strip_base(link) {
            Some(local) => local,
            None if link.starts_with("//") || url::scheme(link).is_some() => return None,
            None if link.starts_with('/') => base.strip_prefix(link)?,
            None => link,
        };

        let (path, suffix) = url::split_suffix(local);
        let (query, fragment) = suffix.split_once('#').unwrap_or((suffix, ""));
        let query = query.strip_prefix('?').unwrap_or(query);

        let path = url::decode(path);
        let is_relative = local.len() == link.len() && !path.starts_with('/');
        let path = if !is_relative {
            url::join("/", path.trim_start_matches('/'))
        } else if path.is_empty() {
            from.to_owned()
        } else {
            url::join(from, &path)
        };
        Some(Self { path, query: query.to_owned(), anchor: anchor_in(fragment).to_owned() })
    }
}

/// The id that a URL's fragment names. Empty for the top of a page, a script's route, or a passage
/// of text.
fn anchor_in(fragment: &str) -> &str {
    let anchor = fragment.split_once(":~:").map_or(fragment, |(anchor, _)| anchor);
    if anchor.eq_ignore_ascii_case("top") || anchor.starts_with(['!', '/']) { "" } else { anchor }
}

/// The anchors and links of one page, collected during the walk over it.
#[derive(Default)]
pub(super) struct PageLinks {
    /// The hashes of its ids.
    anchors: Vec<u64>,
    /// The links that need a second look, each with how it was written.
    doubtful: Vec<(LinkTarget, String)>,
}

impl PageLinks {
    /// Notes that an element of the page has this id.
    pub(crate) fn note_anchor(&mut self, id: &str) {
        self.anchors.push(FxBuildHasher.hash_one(id));
    }

    /// Notes a link that needs a second look.
    pub(super) fn note_link(&mut self, target: LinkTarget, written: &str) {
        self.doubtful.push((target, written.to_owned()));
    }
}

fn has_anchor(anchors: &[u64], anchor: &str) -> bool {
    anchor.is_empty()
        || [anchor, &url::decode(anchor)]
            .iter()
            .any(|id| anchors.contains(&FxBuildHasher.hash_one(id)))
}

/// The anchors and doubtful links of all rendered pages of a host.
#[derive(Default)]
pub struct LinkLog {
    /// The links of all views, as hashes, which on a large site still fit in the processor's cache.
    expected: OnceLock<FxHashSet<u64>>,
    /// The hashes of the ids on each page, by its path.
    anchors: Mutex<FxHashMap<String, Vec<u64>>>,
    doubtful: Mutex<FxHashMap<LinkTarget, BTreeSet<LinkUse>>>,
}

impl LinkLog {
    /// Announces every view of the host. A link that is spelt exactly as a view's needs no second
    /// look.
    pub fn expect<'a>(&self, views: impl Iterator<Item = (&'a Site, &'a [View])>) {
        let mut hashes = FxHashSet::default();
        for (site, views) in views {
            let links = views.par_iter().map(|view| site.config.page_link(&view.path(site)));
            hashes.par_extend(links.map(|link| FxBuildHasher.hash_one(link)));
        }

        lock(&self.anchors).reserve(hashes.len());
        _ = self.expected.set(hashes);
    }

    /// The target of a link on the page at `on_path`. `None` if it is known to exist, or is on
    /// another site.
    pub(super) fn target_to_check(
        &self,
        link: &str,
        on_path: &str,
        site: &Site,
    ) -> Option<LinkTarget> {
        if self.is_expected(site.config.base_url.strip_origin(link)) {
            return None;
        }
        LinkTarget::of(link, on_path, site)
    }

    fn is_expected(&self, link: &str) -> bool {
        self.expected.get().is_some_and(|hashes| hashes.contains(&FxBuildHasher.hash_one(link)))
    }

    /// Logs the links of a page that was rendered at `path`. `locale` is the position of its
    /// locale.
    pub(super) fn add(&self, locale: usize, page: PageId, path: &str, links: PageLinks) {
        for (target, written) in links.doubtful {
            if target.path == path && has_anchor(&links.anchors, &target.anchor) {
                continue;
            }

            // The first uses in page order are kept, whichever thread comes first.
            let mut doubtful = lock(&self.doubtful);
            let uses = doubtful.entry(target).or_default();
            if uses.len() == MAX_USES
                && uses.last().is_some_and(|last| (last.locale, last.page) < (locale, page))
            {
                continue;
            }
            uses.insert(LinkUse { locale, page, on_path: path.to_owned(), written });
            if uses.len() > MAX_USES {
                uses.pop_last();
            }
        }

        lock(&self.anchors).insert(path.to_owned(), links.anchors);
    }

    /// The targets that need a second look, each with where it is linked from.
    pub(crate) fn doubtful(&self) -> FxHashMap<LinkTarget, BTreeSet<LinkUse>> {
        lock(&self.doubtful).clone()
    }

    /// Whether the page at `path` is known to lack this id. Nothing is known of a file that was not
    /// rendered.
    pub(crate) fn lacks_anchor(&self, path: &str, anchor: &str) -> bool {
        lock(&self.anchors).get(path).is_some_and(|anchors| !has_anchor(anchors, anchor))
    }
}
