//! The files that are for machines: sitemap, `robots.txt`, feeds, JSON pages and the search index.

pub(crate) mod feed;
pub(crate) mod json;
pub(crate) mod search;
pub(crate) mod sitemap;
mod xml;

use std::sync::Arc;

use rayon::prelude::*;

use crate::content::{Page, PageId, Site, Sites};
use crate::diagnostic::Diagnostic;
use crate::i18n::code;
use crate::lists::Lists;
use crate::render::Renderer;

/// Takes a path, the text, and the page that the file belongs to.
pub(crate) type Deliver<'a> = &'a (dyn Fn(&str, String, Option<&Page>) + Sync);

/// Whether such a file could be at this path.
pub(crate) fn may_be_at(path: &str) -> bool {
    let name = path.rsplit('/').next().unwrap_or_default();
    path.contains(search::PATH)
        || path == "/robots.txt"
        || (path.starts_with("/sitemap") && path.ends_with(".xml"))
        || name == json::FILE_NAME
        || feed::FILES.iter().any(|(own, _)| *own == name)
}

/// The same, where a page's own files count only if the page has them.
pub(crate) fn is_at(path: &str, lists: &Lists) -> bool {
    let site = &lists.site;
    let (folder, name) = path.split_at(path.rfind('/').map_or(0, |end| end + 1));
    let owner = || site.index.exact(folder);
    match name {
        _ if !may_be_at(path) => false,
        _ if path.contains(search::PATH) => folder == search::folder(site),
        json::FILE_NAME => owner().and_then(|page| json::path(site, page)).is_some(),
        _ if feed::FILES.iter().any(|(own, _)| *own == name) => {
            owner().and_then(|page| lists.rules(page)).is_some_and(|rules| rules.has_feed)
        }
        _ => true,
    }
}

/// Those of each of these pages.
pub(crate) fn of_pages(renderer: &Arc<Renderer>, pages: &[PageId], deliver: Deliver) {
    let site = &renderer.site;
    let write = |&page: &PageId| {
        if let Some(path) = json::path(site, page) {
            deliver(&path, json::text(renderer, page), Some(&site[page]));
        }
        if renderer.lists.rules(page).is_some_and(|rules| rules.has_feed) {
            for ((name, _), text) in feed::FILES.iter().zip(feed::texts(renderer, page)) {
                deliver(&(site[page].path.clone() + name), text, Some(&site[page]));
            }
            renderer.problems.extend(site.config.base_url.origin().is_empty().then(|| {
                Diagnostic::note("the links in feeds have no host, which some readers need")
                    .hint("set `base_url` in site.yml")
            }));
        }
    };
    // A request for one page must not wait for a pool.
    if let [page] = pages { write(page) } else { pages.par_iter().for_each(write) }
}

/// The `hreflang` and URL of each version of a page, if it has several.
pub(crate) fn alternates(sites: &Sites, site: &Site, page: PageId) -> Vec<(String, String)> {
    let page = site.original(page);
    let versions = sites.versions(page).take_while(|_| sites.len() > 1 && page.path.ends_with('/'));
    let (mut found, mut default) = (Vec::new(), None);
    for (site, id) in versions {
        let (config, url) = (&site.config, site[id].absolute_link(&site.config));
        default = default.or((config.current == config.locales.default).then(|| url.clone()));
        found.push((code::tag(&config.locale), url));
    }
    if found.len() < 2 {
        return Vec::new();
    }
    found.into_iter().chain(default.map(|url| ("x-default".to_owned(), url))).collect()
}
