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

use crate::render::Renderer;

/// A link in a template is on every page, and needs naming only once.
const MAX_USES: usize = 200;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Target {
    /// Decoded, and within the site.
    pub path: String,
    pub query: String,
    pub anchor: String,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Use {
    /// With its locale.
    pub page: (usize, PageId),
    pub on_path: String,
    pub written: String,
}

impl Target {
    /// `None` for another site. A relative link starts at `from`.
    pub fn of(link: &str, from: &str, site: &Site) -> Option<Self> {
        let base = &site.config.base_url;
        let local = match base.strip_base(link) {
            None if link.starts_with("//") || url::scheme(link).is_some() => return None,
            None if link.starts_with('/') => base.strip_prefix(link)?,
            None => link,
            Some(local) => local,
        };
        let (path, suffix) = url::split_suffix(local);
        let (query, anchor) = suffix.split_once('#').unwrap_or((suffix, ""));
        let query = query.strip_prefix('?').unwrap_or(query);
        let path = match (url::decode(path), local.len() == link.len()) {
            (path, true) if path.is_empty() => from.to_owned(),
            (path, true) if !path.starts_with('/') => url::join(from, &path),
            (path, _) => url::join("/", path.trim_start_matches('/')),
        };
        // These mean the top of a page, a script's route, or a passage of text.
        let anchor = Some(anchor).filter(|it| !it.is_empty()).and_then(|it| it.split(":~:").next());
        let anchor = anchor.filter(|anchor| {
            !anchor.eq_ignore_ascii_case("top") && !anchor.starts_with(['!', '/'])
        });
        Some(Self { path, query: query.to_owned(), anchor: anchor.unwrap_or_default().to_owned() })
    }
}

#[derive(Default)]
pub(in crate::render) struct PageLinks {
    anchors: Vec<u64>,
    doubtful: Vec<(Target, String)>,
}

impl PageLinks {
    pub(in crate::render) fn note_anchor(&mut self, id: &str) {
        self.anchors.push(FxBuildHasher.hash_one(id));
    }

    pub(in crate::render) fn note_link(
        &mut self,
        link: &str,
        written: &str,
        on_path: &str,
        renderer: &Renderer,
    ) {
        let site = &renderer.site;
        if !renderer.link_log.is_expected(site.config.base_url.strip_origin(link))
            && let Some(target) = Target::of(link, on_path, site)
        {
            self.doubtful.push((target, written.to_owned()));
        }
    }
}

fn has_anchor(anchors: &[u64], anchor: &str) -> bool {
    anchor.is_empty()
        || [anchor, &url::decode(anchor)]
            .iter()
            .any(|id| anchors.contains(&FxBuildHasher.hash_one(id)))
}

#[derive(Default)]
pub struct LinkLog {
    /// Hashes, which on a large site still fit in the processor's cache.
    expected: OnceLock<FxHashSet<u64>>,
    anchors: Mutex<FxHashMap<String, Vec<u64>>>,
    doubtful: Mutex<FxHashMap<Target, BTreeSet<Use>>>,
}

impl LinkLog {
    /// Takes every view of the host. A link that is spelt exactly as a view's needs no second look.
    pub fn expect<'a>(&self, views: impl Iterator<Item = (&'a Site, &'a [View])>) {
        let mut hashes = FxHashSet::default();
        for (site, views) in views {
            let link = |view: &View| site.config.page_link(&view.path(site));
            hashes.par_extend(views.par_iter().map(|view| FxBuildHasher.hash_one(link(view))));
        }
        lock(&self.anchors).reserve(hashes.len());
        _ = self.expected.set(hashes);
    }

    fn is_expected(&self, link: &str) -> bool {
        self.expected.get().is_some_and(|all| all.contains(&FxBuildHasher.hash_one(link)))
    }

    pub(in crate::render) fn add(&self, page: (usize, PageId), path: &str, links: PageLinks) {
        let is_settled =
            |target: &Target| target.path == path && has_anchor(&links.anchors, &target.anchor);
        for (target, written) in
            links.doubtful.into_iter().filter(|(target, _)| !is_settled(target))
        {
            let mut doubtful = lock(&self.doubtful);
            let uses = doubtful.entry(target).or_default();
            if uses.len() == MAX_USES && uses.last().is_some_and(|last| last.page < page) {
                continue;
            }
            uses.insert(Use { page, on_path: path.to_owned(), written });
            if uses.len() > MAX_USES {
                uses.pop_last();
            }
        }
        lock(&self.anchors).insert(path.to_owned(), links.anchors);
    }

    pub(crate) fn doubtful(&self) -> FxHashMap<Target, BTreeSet<Use>> {
        lock(&self.doubtful).clone()
    }

    /// Nothing is known to be missing from a file that was not rendered.
    pub(crate) fn lacks_anchor(&self, path: &str, anchor: &str) -> bool {
        lock(&self.anchors).get(path).is_some_and(|anchors| !has_anchor(anchors, anchor))
    }
}
