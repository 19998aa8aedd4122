//! `sitemap.xml` and `robots.txt`.

use std::fmt::Write;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use silverleaf_content::lists::View;
use silverleaf_content::routes::alternates;
use silverleaf_content::{PageId, Site};
use silverleaf_core::url::BaseUrl;

use super::Deliver;
use super::xml::{DECLARATION, Escaped, element};
use crate::render::Renderer;

/// The protocol's limit of URLs for one file.
const MAX_URLS: usize = 50_000;
/// The protocol's limit of size for one file.
const MAX_BYTES: usize = 50_000_000;
const PATH: &str = "/sitemap.xml";

/// Generates `robots.txt` and the sitemap for the locales of one host.
///
/// There is no sitemap if the base URL has no host, since its URLs must be absolute.
pub(crate) fn write(renderers: &[Arc<Renderer>], deliver: Deliver) {
    let Some(leader) = renderers.first() else { return };
    let config = &leader.site.config;
    let base = &config.base_url;
    let has_sitemap = config.sitemap && !base.origin().is_empty() && !config.hosting.denies(PATH);

    let mut robots = "User-agent: *\nAllow: /\n".to_owned();
    if has_sitemap {
        robots += &format!("\nSitemap: {}\n", base.url(PATH));
    }
    deliver("/robots.txt", robots, None);

    if has_sitemap && !leader.themes.static_files.contains_key(&PATH[1..]) {
        let mut writer = SitemapWriter::new(base, deliver);
        for_each_entry(renderers, |entry| writer.add(entry));
        writer.finish();
    }
}

/// Collects `<url>` entries into one sitemap, or into several and an index if they do not fit.
struct SitemapWriter<'a> {
    base: &'a BaseUrl,
    deliver: Deliver<'a>,
    /// The entries of the current file.
    entries: String,
    entry_count: usize,
    /// The `<sitemap>` entries of the files that are full.
    index: String,
    file_count: usize,
}

impl<'a> SitemapWriter<'a> {
    fn new(base: &'a BaseUrl, deliver: Deliver<'a>) -> Self {
        // Room that is not used costs nothing, unlike growing.
        let entries = String::with_capacity(MAX_BYTES);
        Self { base, deliver, entries, entry_count: 0, index: String::new(), file_count: 0 }
    }

    fn add(&mut self, entry: &str) {
        if self.entry_count == MAX_URLS || self.entries.len() + entry.len() >= MAX_BYTES {
            self.deliver_numbered_file();
            self.entries.reserve(MAX_BYTES);
        }
        self.entries += entry;
        self.entry_count += 1;
    }

    fn deliver_numbered_file(&mut self) {
        self.file_count += 1;
        let path = format!("/sitemap-{}.xml", self.file_count);
        self.index += &format!("<sitemap>{}</sitemap>\n", element("loc", &self.base.url(&path)));
        (self.deliver)(&path, document("urlset", std::mem::take(&mut self.entries)), None);
        self.entry_count = 0;
    }

    fn finish(mut self) {
        if self.file_count == 0 {
            (self.deliver)(PATH, document("urlset", self.entries), None);
        } else {
            self.deliver_numbered_file();
            (self.deliver)(PATH, document("sitemapindex", self.index), None);
        }
    }
}

/// Wraps entries in the element `root`.
fn document(root: &str, mut entries: String) -> String {
    let has_alternates = memchr::memmem::find(entries.as_bytes(), b"<xhtml:").is_some();
    let xhtml = if has_alternates { " xmlns:xhtml=\"http://www.w3.org/1999/xhtml\"" } else { "" };
    let namespace = "xmlns=\"http://www.sitemaps.org/schemas/sitemap/0.9\"";
    entries.insert_str(0, &format!("{DECLARATION}<{root} {namespace}{xhtml}>\n"));
    entries + "</" + root + ">\n"
}

/// Calls `visit` with the `<url>` element of each page and list that belongs in the sitemap.
fn for_each_entry(renderers: &[Arc<Renderer>], mut visit: impl FnMut(&str)) {
    // By a page's position, since its alternates are the same in each locale.
    let mut alternates_cache = FxHashMap::default();
    let mut entry = String::new();

    for renderer in renderers {
        let site = &renderer.site;
        for view in renderer.lists.views().filter(|view| is_listed(view, site)) {
            let link = site.config.page_link(&view.path(site));
            entry.clear();
            _ = write!(entry, "<url><loc>{}</loc>", Escaped(&site.config.base_url.absolute(&link)));

            if view.part.is_none() {
                let page = &site[view.page];
                if let Some(time) = page.modified(&site.config.timezone) {
                    entry += &element("lastmod", &time.date().to_string());
                }
                if renderer.sites.len() > 1 {
                    entry += alternates_cache
                        .entry(page.position)
                        .or_insert_with(|| alternate_links(renderer, view.page));
                }
            }
            entry += "</url>\n";
            visit(&entry);
        }
    }
}

/// Whether a view is a findable page, or the first page of a list with a findable item.
fn is_listed(view: &View, site: &Site) -> bool {
    if !site.is_findable(view.page) {
        return false;
    }
    let Some((list, number)) = &view.part else { return true };
    *number == 1 && list.items.iter().any(|&item| site.is_findable(item))
}

/// The links to a page in each language.
fn alternate_links(renderer: &Renderer, page: PageId) -> String {
    let mut links = String::new();
    for (language, url) in alternates(&renderer.sites, &renderer.site, page) {
        let url = Escaped(&url);
        _ = write!(links, "<xhtml:link rel=\"alternate\" hreflang=\"{language}\" href=\"{url}\"/>");
    }
    links
}
