//! Where the generated files of a site are: sitemap, feeds, JSON pages and the search index.

use silverleaf_core::locale::code;

use crate::ids::PageId;
use crate::lists::Lists;
use crate::model::{Site, Sites};

/// The name and the media type of each feed, in the folder of the page that has it.
pub const FEEDS: [(&str, &str); 2] =
    [("rss.xml", "application/rss+xml"), ("atom.xml", "application/atom+xml")];
const JSON_FILE_NAME: &str = "index.json";
/// The folder of the search index, below each locale's prefix.
const SEARCH_PATH: &str = "/search-index/";

/// The folder of a locale's search index.
pub fn search_folder(site: &Site) -> String {
    [&site.config.current_locale().root, &SEARCH_PATH[1..]].concat()
}

/// The path of the script that reads a locale's search index.
pub fn search_script_path(site: &Site) -> String {
    search_folder(site) + "search.js"
}

/// The path of a page's JSON file, if it has one.
pub fn json_path(site: &Site, id: PageId) -> Option<String> {
    let page = &site[id];
    let has_json = site.types[page.shown_as].rules.outputs.has_json;
    if !has_json || !page.is_rendered() || !page.path.ends_with('/') {
        return None;
    }
    Some(page.path.clone() + JSON_FILE_NAME)
}

/// Whether a sitemap, a feed, a JSON page or a file of the search could be at this path.
pub fn may_be_generated(path: &str) -> bool {
    let name = path.rsplit('/').next().unwrap_or_default();
    path.contains(SEARCH_PATH)
        || path == "/robots.txt"
        || (path.starts_with("/sitemap") && path.ends_with(".xml"))
        || name == JSON_FILE_NAME
        || is_feed_name(name)
}

fn is_feed_name(name: &str) -> bool {
    FEEDS.iter().any(|(feed, _)| *feed == name)
}

/// Whether a sitemap, a feed, a JSON page or a file of the search is at this path.
///
/// A feed or a JSON file counts only if the page at its folder has one.
pub fn is_generated(path: &str, lists: &Lists) -> bool {
    if !may_be_generated(path) {
        return false;
    }

    let site = &lists.site;
    let (folder, name) = path.split_at(path.rfind('/').map_or(0, |end| end + 1));
    if path.contains(SEARCH_PATH) {
        folder == search_folder(site)
    } else if name == JSON_FILE_NAME {
        site.index.exact(folder).is_some_and(|page| json_path(site, page).is_some())
    } else if is_feed_name(name) {
        let rules = site.index.exact(folder).and_then(|page| lists.rules(page));
        rules.is_some_and(|rules| rules.has_feed)
    } else {
        true
    }
}

/// The `hreflang` and URL of each version of a page, if it has several.
pub fn alternates(sites: &Sites, site: &Site, page: PageId) -> Vec<(String, String)> {
    let page = site.original(page);
    if sites.len() < 2 || !page.path.ends_with('/') {
        return Vec::new();
    }

    let mut links = Vec::new();
    let mut default_url = None;
    for (site, id) in sites.versions(page) {
        let url = site[id].absolute_link(&site.config);
        if site.config.is_default_locale() {
            default_url = Some(url.clone());
        }
        links.push((code::tag(&site.config.locale), url));
    }
    if links.len() < 2 {
        return Vec::new();
    }

    if let Some(url) = default_url {
        links.push(("x-default".to_owned(), url));
    }
    links
}
