//! `sitemap.xml` and `robots.txt`.

use std::fmt::Write;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use silverleaf_content::lists::{List, View};
use silverleaf_content::routes::alternates;
use silverleaf_content::{PageId, Site};

use super::Deliver;
use super::xml::{DECLARATION, Text, element};
use crate::render::Renderer;

/// The protocol's limits for one file.
const MAX_URLS: usize = 50_000;
const MAX_BYTES: usize = 50_000_000;
const PATH: &str = "/sitemap.xml";

fn document(root: &str, mut entries: String) -> String {
    let has_alternates = memchr::memmem::find(entries.as_bytes(), b"<xhtml:").is_some();
    let more = if has_alternates { " xmlns:xhtml=\"http://www.w3.org/1999/xhtml\"" } else { "" };
    let namespace = "xmlns=\"http://www.sitemaps.org/schemas/sitemap/0.9\"";
    entries.insert_str(0, &format!("{DECLARATION}<{root} {namespace}{more}>\n"));
    entries + "</" + root + ">\n"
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
pub fn write(renderers: &[Arc<Renderer>], deliver: Deliver) {
    let Some(renderer) = renderers.first() else { return };
    let (site, base) = (&renderer.site, &renderer.site.config.base_url);
    let absolute = |path: &str| base.url(path);
    let has_sitemap =
        site.config.sitemap && !base.origin().is_empty() && !site.config.hosting.denies(PATH);
    let pointer =
        if has_sitemap { format!("\nSitemap: {}\n", absolute(PATH)) } else { String::new() };
    deliver("/robots.txt", format!("User-agent: *\nAllow: /\n{pointer}"), None);
    if !has_sitemap || renderer.themes.static_files.contains_key(&PATH[1..]) {
        return;
    }
    let (mut index, mut number) = (String::new(), 0);
    let mut add_part = |entries: String| {
        number += 1;
        let path = format!("/sitemap-{number}.xml");
        index += &format!("<sitemap>{}</sitemap>\n", element("loc", &absolute(&path)));
        deliver(&path, document("urlset", entries), None);
    };
    // Room that is not used costs nothing, unlike growing.
    let empty = || (String::with_capacity(MAX_BYTES), 0);
    let ((mut part, mut count), mut is_split) = (empty(), false);
    entries(renderers, |entry| {
        if count == MAX_URLS || part.len() + entry.len() >= MAX_BYTES {
            add_part(std::mem::take(&mut part));
            ((part, count), is_split) = (empty(), true);
        }
        part += entry;
        count += 1;
    });
    if !is_split {
        return deliver(PATH, document("urlset", part), None);
    }
    add_part(part);
    deliver(PATH, document("sitemapindex", index), None);
}
