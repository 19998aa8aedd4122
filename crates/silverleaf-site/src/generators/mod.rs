//! The files that are for machines: sitemap, `robots.txt`, feeds, JSON pages and the search index.

mod feed;
mod json;
pub(crate) mod search;
pub(crate) mod sitemap;
mod xml;

use rayon::prelude::*;
use silverleaf_content::{Page, PageId, routes};
use silverleaf_core::diagnostic::Diagnostic;

use crate::render::Renderer;

/// Receives a generated file: its path, its text, and the page that it belongs to, if any.
pub type Deliver<'a> = &'a (dyn Fn(&str, String, Option<&Page>) + Sync);

/// Generates the JSON file and the feeds of each page in `pages`.
pub fn generate_for_pages(renderer: &Renderer, pages: &[PageId], deliver: Deliver) {
    // A request for one page must not wait for a pool.
    if let [page] = pages {
        of_page(renderer, *page, deliver);
    } else {
        pages.par_iter().for_each(|&page| of_page(renderer, page, deliver));
    }
}

fn of_page(renderer: &Renderer, id: PageId, deliver: Deliver) {
    let site = &renderer.site;
    let page = &site[id];
    if let Some(path) = routes::json_path(site, id) {
        deliver(&path, json::text(renderer, id), Some(page));
    }

    if !renderer.lists.rules(id).is_some_and(|rules| rules.has_feed) {
        return;
    }
    for ((name, _), text) in routes::FEEDS.iter().zip(feed::texts(renderer, id)) {
        deliver(&(page.path.clone() + name), text, Some(page));
    }
    if site.config.base_url.origin().is_empty() {
        renderer.diagnostics.push(
            Diagnostic::note("the links in feeds have no host, which some readers need")
                .hint("set `base_url` in site.yml"),
        );
    }
}
