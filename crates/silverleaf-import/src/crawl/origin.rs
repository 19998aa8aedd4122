//! Where pages come from: one server, or a folder that stands for one. Nothing else is ever asked.

use std::collections::{BTreeSet, HashSet};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::Duration;

use ::url::Url;
use regex::Regex;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::pattern::pattern;
use silverleaf_core::source::walk::{self, Dotfiles};
use silverleaf_core::source::{SourceFile, Span};
use silverleaf_core::url;
use texting_robots::Robot;

use super::addresses;
use super::saved::{is_saved_page, is_source_code};
use crate::download::{CachedResponse, Downloader, is_same_host};
use crate::{asset_paths, files, source};

/// The address of a saved site whose real one is not known.
const NOWHERE: &str = "http://saved.invalid/";
const MAX_SITEMAPS: usize = 1000;
const MAX_SITEMAP_BYTES: u64 = 50 << 20;
/// In seconds.
const MAX_CRAWL_DELAY: f32 = 600.0;

/// A URL in a sitemap.
static LOCATION: LazyLock<Regex> =
    pattern!(r"<loc>\s*(?:<!\[CDATA\[)?\s*([^<\s]+?)\s*(?:\]\]>)?\s*</loc>");

enum Backend<'a> {
    Server { downloads: &'a Downloader, robots: Option<Robot> },
    Folder(PathBuf),
}

/// The site that is crawled: its addresses, and the way to fetch from it.
pub(super) struct Origin<'a> {
    backend: Backend<'a>,
    /// The first page.
    pub start: Url,
    /// The folder that the pages are in.
    pub root: Url,
    /// Other origins under which its own pages name it.
    pub aliases: BTreeSet<String>,
}

impl<'a> Origin<'a> {
    /// A site on the web. This reads its `robots.txt`, and keeps to the delay that it asks for.
    pub(super) fn server(start: &Url, downloads: &'a Downloader) -> Result<Self> {
        let robots = read_robots(start, downloads)?;
        let delay = robots.as_ref().and_then(|robots| robots.delay).filter(|delay| *delay > 0.0);
        downloads.slow_down_to(Duration::from_secs_f32(delay.unwrap_or(0.0).min(MAX_CRAWL_DELAY)));

        let is_folder = start.path().ends_with('/') && start.query().is_none();
        Ok(Self {
            backend: Backend::Server { downloads, robots },
            start: start.clone(),
            root: if is_folder { start.clone() } else { with_path(start, "/") },
            aliases: BTreeSet::new(),
        })
    }

    /// A saved copy of a site, which was at `base_url` if that is known.
    pub(super) fn folder(path: &Path, base_url: Option<&str>) -> Result<Self> {
        let root = match base_url.map(Url::parse) {
            Some(Ok(url)) => url,
            _ => Url::parse(NOWHERE).map_err(|error| Diagnostic::error(error.to_string()))?,
        };
        Ok(Self {
            backend: Backend::Folder(path.to_owned()),
            start: root.clone(),
            root,
            aliases: BTreeSet::new(),
        })
    }

    /// Whether the pages come from the web, and not from a folder.
    pub(super) fn is_server(&self) -> bool {
        matches!(self.backend, Backend::Server { .. })
    }

    /// Whether the crawl has downloaded as many bytes as it may.
    pub(super) fn is_spent(&self) -> bool {
        matches!(self.backend, Backend::Server { downloads, .. } if downloads.is_spent())
    }

    /// The address at which visitors find the site, if it is known.
    pub(super) fn public_address(&self) -> Option<String> {
        let root = self.root.as_str();
        if root != NOWHERE && !silverleaf_http::is_loopback(root) {
            return Some(root.to_owned());
        }
        Some([self.aliases.first()?, self.root.path()].concat())
    }

    /// The one spelling of a URL of this site, which may come with another scheme, with `www.` or
    /// under an alias. `None` for a URL of another site.
    pub(super) fn normalize(&self, url: &Url) -> Option<Url> {
        if !self.is_own(url) {
            return None;
        }

        let mut normal = self.root.clone();
        normal.set_path(url.path());
        normal.set_query(url.query());
        // A tool that saves a site keeps the query in the file's name.
        if !self.is_server()
            && let Some((path, query)) = url.path().split_once("%3F")
        {
            normal.set_path(path);
            normal.set_query(Some(&url::decode(query.trim_end_matches(".html"))));
        }
        Some(addresses::without_tracking(normal))
    }

    fn is_own(&self, url: &Url) -> bool {
        let mut aliases = self.aliases.iter().filter_map(|alias| Url::parse(alias).ok());
        url::is_web(url.as_str())
            && (is_same_host(url, &self.root) || aliases.any(|alias| is_same_host(&alias, url)))
    }

    /// Whether the path of `url` is in the part of the site that is crawled.
    pub(super) fn is_below_root(&self, url: &Url) -> bool {
        format!("{}/", url.path()).starts_with(self.root.path())
    }

    /// The path of `url` without that of the root.
    pub(super) fn relative_path<'u>(&self, url: &'u Url) -> &'u str {
        url.path().strip_prefix(self.root.path()).unwrap_or(url.path())
    }

    /// Whether `robots.txt` lets `url` be fetched.
    pub(super) fn allows(&self, url: &Url) -> bool {
        match &self.backend {
            Backend::Server { robots: Some(robots), .. } => robots.allowed(url.as_str()),
            _ => true,
        }
    }

    /// How a diagnostic names `url`. It never quotes the page.
    pub(super) fn span(&self, url: &Url) -> Span {
        let name = match &self.backend {
            Backend::Folder(folder) => format!("{}{}", folder.display(), url::decode(url.path())),
            Backend::Server { .. } => url.to_string(),
        };
        SourceFile::confidential(name).whole()
    }

    /// Fetches a URL that comes from [`Self::normalize`].
    pub(super) fn get(&self, url: &Url) -> Result<CachedResponse> {
        match &self.backend {
            Backend::Server { downloads, .. } => downloads.get(url),
            Backend::Folder(folder) => Ok(self.get_saved(folder, url)),
        }
    }

    /// Answers from a saved folder as a server would. Source code is never given out.
    fn get_saved(&self, folder: &Path, url: &Url) -> CachedResponse {
        let file = self.saved_names(url).into_iter().find_map(|name| {
            let path = files::file_inside(folder, &name)?;
            Some((name, path))
        });
        let Some((name, body)) = file.filter(|(name, path)| !is_source_code(name, path)) else {
            return CachedResponse { status: 404, ..CachedResponse::default() };
        };

        let content_type = if is_saved_page(&name, &body) {
            "text/html"
        } else {
            silverleaf_core::static_paths::content_type(&name)
        };
        let media_type = content_type.split(';').next().unwrap_or(content_type);
        CachedResponse {
            status: 200,
            content_type: media_type.to_owned(),
            body,
            ..CachedResponse::default()
        }
    }

    /// The names under which `url` may have been saved, the likeliest first.
    fn saved_names(&self, url: &Url) -> Vec<String> {
        let path = url::decode(self.relative_path(url));
        let path = path.trim_matches('/');
        let with_query = url.query().map(|query| format!("{path}?{}", url::decode(query)));

        let mut names = Vec::new();
        for stem in with_query.as_deref().into_iter().chain([path]) {
            for ending in ["", ".html", "/index.html", "/index.htm"] {
                names.extend(asset_paths::below_assets(
                    [stem, ending].concat().trim_start_matches('/'),
                ));
            }
        }
        names
    }

    /// The pages that are known without a link: those of its sitemaps, or all that are saved.
    pub(super) fn listed_pages(&self, diagnostics: &Diagnostics) -> Result<Vec<Url>> {
        match &self.backend {
            Backend::Server { downloads, robots } => self.sitemap_pages(downloads, robots.as_ref()),
            Backend::Folder(folder) => Ok(self.saved_pages(folder, diagnostics)),
        }
    }

    fn saved_pages(&self, folder: &Path, diagnostics: &Diagnostics) -> Vec<Url> {
        let mut pages = Vec::new();
        for entry in walk::list(folder, "", Dotfiles::Skip, diagnostics) {
            let name = &entry.relative;
            if !entry.file.path().is_some_and(|path| is_saved_page(name, path)) {
                continue;
            }

            let link = match name.split_once('?') {
                Some((path, query)) => {
                    format!("./{}?{}", url::encode_path(path), query.trim_end_matches(".html"))
                }
                None => format!("./{}", url::encode_path(name)),
            };
            pages.extend(self.resolve(&link));
        }
        pages
    }

    fn sitemap_pages(&self, downloads: &Downloader, robots: Option<&Robot>) -> Result<Vec<Url>> {
        let named = robots.iter().flat_map(|robots| &robots.sitemaps).map(String::as_str);
        let mut pending: Vec<Url> =
            named.chain(["sitemap.xml"]).filter_map(|link| self.resolve_escaped(link)).collect();
        let mut seen = HashSet::new();
        let mut pages = Vec::new();

        while let Some(sitemap) = pending.pop() {
            if seen.len() >= MAX_SITEMAPS || self.is_spent() {
                break;
            }
            if !self.allows(&sitemap) || !seen.insert(sitemap.clone()) {
                continue;
            }

            let xml = self.read_sitemap(&sitemap, downloads)?;
            let urls = LOCATION
                .captures_iter(&xml)
                .filter_map(|location| self.resolve_escaped(&location[1]));
            if xml.contains("<sitemapindex") {
                pending.extend(urls);
            } else {
                pages.extend(urls);
            }
        }
        Ok(pages)
    }

    fn read_sitemap(&self, url: &Url, downloads: &Downloader) -> Result<String> {
        let response = downloads
            .follow(url, &|next| next.origin() == self.root.origin() && self.allows(next))?;
        let bytes = response.unless_busy(&self.span(url))?.bytes()?;

        // A damaged sitemap is read as far as it goes.
        let mut xml = Vec::new();
        if let Ok(reader) = source::decompressed(&bytes[..]) {
            _ = reader.take(MAX_SITEMAP_BYTES).read_to_end(&mut xml);
        }
        Ok(String::from_utf8_lossy(&xml).into_owned())
    }

    /// The URL of this site that `link` names, seen from the root.
    fn resolve(&self, link: &str) -> Option<Url> {
        self.normalize(&self.root.join(link).ok()?)
    }

    fn resolve_escaped(&self, link: &str) -> Option<Url> {
        self.resolve(&html_escape::decode_html_entities(link))
    }
}

/// Fetches the site's `robots.txt`, if it has one.
fn read_robots(start: &Url, downloads: &Downloader) -> Result<Option<Robot>> {
    let url = with_path(start, "/robots.txt");
    let response = downloads.follow(&url, &|next| next.origin() == start.origin())?;

    match response.status {
        200 => Ok(Robot::new("silverleaf", &response.bytes()?).ok()),
        status @ (429 | 500..) => {
            let message = format!(
                "{url} answers with status {status}, so it is not known what may be crawled"
            );
            Err(Diagnostic::error(message).hint("try again later"))
        }
        _ => Ok(None),
    }
}

fn with_path(url: &Url, path: &str) -> Url {
    url.join(path).unwrap_or_else(|_| url.clone())
}
