//! The files that are for machines: sitemap, `robots.txt`, feeds, JSON pages and the search index.

pub mod feed;
pub mod json;
pub mod search;
pub mod sitemap;
mod xml;

use std::sync::Arc;

use rayon::prelude::*;
use silverleaf_content::{Page, PageId, routes};
use silverleaf_core::diagnostic::Diagnostic;

use crate::render::Renderer;

/// Takes a path, the text, and the page that the file belongs to.
pub type Deliver<'a> = &'a (dyn Fn(&str, String, Option<&Page>) + Sync);

/// Those of each of these pages.
pub fn of_pages(renderer: &Arc<Renderer>, pages: &[PageId], deliver: Deliver) {
    let site = &renderer.site;
    let write = |&page: &PageId| {
        if let Some(path) = routes::json_path(site, page) {
            deliver(&path, json::text(renderer, page), Some(&site[page]));
        }
        if renderer.lists.rules(page).is_some_and(|rules| rules.has_feed) {
            for ((name, _), text) in routes::FEEDS.iter().zip(feed::texts(renderer, page)) {
                deliver(&(site[page].path.clone() + name), text, Some(&site[page]));
            }
            renderer.diagnostics.extend(site.config.base_url.origin().is_empty().then(|| {
                Diagnostic::note("the links in feeds have no host, which some readers need")
                    .hint("set `base_url` in site.yml")
            }));
        }
    };
    // A request for one page must not wait for a pool.
    if let [page] = pages { write(page) } else { pages.par_iter().for_each(write) }
}
