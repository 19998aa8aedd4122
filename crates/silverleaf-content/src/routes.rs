//! Where the generated files of a site are: sitemap, feeds, JSON pages and the search index.

use silverleaf_core::locale::code;

use crate::lists::Lists;
use crate::{PageId, Site, Sites};

/// The name and the media type of each feed, in the folder of the page that has it.
pub const FEEDS: [(&str, &str); 2] =
    [("rss.xml", "application/rss+xml"), ("atom.xml", "application/atom+xml")];
const JSON_FILE_NAME: &str = "index.json";
/// Below each locale's prefix.
const SEARCH_PATH: &str = "/search-index/";

/// The folder of a locale's search index.
pub fn search_folder(site: &Site) -> String {
    [&site.config.own().root, &SEARCH_PATH[1..]].concat()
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
        || FEEDS.iter().any(|(own, _)| *own == name)
}

/// Whether such a generated file is at this path. A page's own files count only if it has them.
pub fn is_generated(path: &str, lists: &Lists) -> bool {
    let site = &lists.site;
    let (folder, name) = path.split_at(path.rfind('/').map_or(0, |end| end + 1));
    let owner = || site.index.exact(folder);
    match name {
        _ if !may_be_generated(path) => false,
        _ if path.contains(SEARCH_PATH) => folder == search_folder(site),
        JSON_FILE_NAME => owner().and_then(|page| json_path(site, page)).is_some(),
        _ if FEEDS.iter().any(|(own, _)| *own == name) => {
            owner().and_then(|page| lists.rules(page)).is_some_and(|rules| rules.has_feed)
        }
        _ => true,
    }
}

/// The `hreflang` and URL of each version of a page, if it has several.
pub fn alternates(sites: &Sites, site: &Site, page: PageId) -> Vec<(String, String)> {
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
