//! `sitemap.xml` and `robots.txt`.

use std::fmt::Write;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::xml::{DECLARATION, Text, element};
use super::{Deliver, alternates};
use crate::content::{PageId, Site};
use crate::lists::{List, View};
use crate::render::Renderer;

/// The protocol's limits for one file.
const MAX_URLS: usize = 50_000;
const MAX_BYTES: usize = 50_000_000;
const PATH: &str = "/sitemap.xml";

fn document(root: &str, entries: &str) -> String {
    let has_alternates = memchr::memmem::find(entries.as_bytes(), b"<xhtml:").is_some();
    let more = if has_alternates { " xmlns:xhtml=\"http://www.w3.org/1999/xhtml\"" } else { "" };
    let namespace = "xmlns=\"http://www.sitemaps.org/schemas/sitemap/0.9\"";
    [DECLARATION, &format!("<{root} {namespace}{more}>\n"), entries, &format!("</{root}>\n")]
        .concat()
}

fn entries(renderers: &[Arc<Renderer>], mut take: impl FnMut(&str)) {
    // By a page's position, since they are the same in each locale.
    let (mut alternate_links, mut entry) = (FxHashMap::default(), String::new());
    for renderer in renderers {
        let (site, base) = (&renderer.site, &renderer.site.config.base_url);
        for view in renderer.lists.views().filter(|view| is_listed(view, site)) {
            let (page, link) = (&site[view.page], site.config.page_link(&view.path(site)));
            entry.clear();
            _ = write!(entry, "<url><loc>{}</loc>", Text(&base.absolute(&link)));
            if view.part.is_none() {
                let modified = page.modified(&site.config.timezone);
                entry.extend(modified.map(|time| element("lastmod", &time.date().to_string())));
            }
            if view.part.is_none() && renderer.sites.len() > 1 {
                let links = || alternates_of(renderer, view.page);
                entry += alternate_links.entry(page.position).or_insert_with(links);
            }
            entry += "</url>\n";
            take(&entry);
        }
    }
}

fn is_listed(view: &View, site: &Site) -> bool {
    let has_findable = |list: &List| list.items.iter().any(|&item| site.is_findable(item));
    site.is_findable(view.page)
        && view.part.as_ref().is_none_or(|(list, number)| *number == 1 && has_findable(list))
}

fn alternates_of(renderer: &Renderer, page: PageId) -> String {
    let mut links = String::new();
    for (language, url) in alternates(&renderer.sites, &renderer.site, page) {
        let url = Text(&url);
        _ = write!(links, "<xhtml:link rel=\"alternate\" hreflang=\"{language}\" href=\"{url}\"/>");
    }
    links
}

/// A sitemap needs the site's host.
pub(crate) fn write(renderers: &[Arc<Renderer>], deliver: Deliver) {
    let Some(renderer) = renderers.first() else { return };
    let (site, base) = (&renderer.site, &renderer.site.config.base_url);
    let absolute = |path: &str| base.absolute(&base.link(path));
    let has_sitemap =
        site.config.sitemap && !base.origin().is_empty() && !site.config.hosting.denies(PATH);
    let pointer =
        if has_sitemap { format!("\nSitemap: {}\n", absolute(PATH)) } else { String::new() };
    deliver("/robots.txt", format!("User-agent: *\nAllow: /\n{pointer}"), None);
    if !has_sitemap || renderer.themes.static_files.contains_key(&PATH[1..]) {
        return;
    }
    let (mut files, mut count) = (vec![String::new()], 0);
    entries(renderers, |entry| {
        match files
            .last_mut()
            .filter(|file| count < MAX_URLS && file.len() + entry.len() < MAX_BYTES)
        {
            Some(file) => *file += entry,
            None => {
                files.push(entry.to_owned());
                count = 0;
            }
        }
        count += 1;
    });
    if let [only] = &files[..] {
        return deliver(PATH, document("urlset", only), None);
    }
    let mut index = String::new();
    for (number, entries) in (1..).zip(&files) {
        let path = format!("/sitemap-{number}.xml");
        index += &format!("<sitemap>{}</sitemap>\n", element("loc", &absolute(&path)));
        deliver(&path, document("urlset", entries), None);
    }
    deliver(PATH, document("sitemapindex", &index), None);
}
