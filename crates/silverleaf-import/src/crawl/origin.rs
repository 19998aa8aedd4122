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
use crate::download::{Downloads, Response, is_same_host};
use crate::{files, source};

/// For a folder whose site's address is not known.
const NOWHERE: &str = "http://saved.invalid/";
const MAX_SITEMAPS: usize = 1000;
const MAX_SITEMAP_BYTES: u64 = 50 << 20;
const MAX_CRAWL_DELAY: f32 = 600.0;

static LOCATION: LazyLock<Regex> =
    pattern!(r"<loc>\s*(?:<!\[CDATA\[)?\s*([^<\s]+?)\s*(?:\]\]>)?\s*</loc>");

enum Store<'a> {
    Server(&'a Downloads, Option<Robot>),
    Folder(PathBuf),
}

pub(super) struct Origin<'a> {
    store: Store<'a>,
    pub start: Url,
    /// The folder that the pages are in.
    pub top: Url,
    /// Other origins under which its own pages name it.
    pub aliases: BTreeSet<String>,
}

impl<'a> Origin<'a> {
    pub(super) fn server(start: &Url, downloads: &'a Downloads) -> Result<Self> {
        let at = |path: &str| start.join(path).unwrap_or(start.clone());
        let is_folder = start.path().ends_with('/') && start.query().is_none();
        let rules =
            downloads.follow(&at("/robots.txt"), &|next| next.origin() == start.origin())?;
        let robot = match rules.status {
            200 => Robot::new("silverleaf", &rules.bytes()?).ok(),
            429 | 500.. => {
                return Err(Diagnostic::error(format!(
                    "{} answers with status {}, so it is not known what may be crawled",
                    at("/robots.txt"),
                    rules.status
                ))
                .hint("try again later"));
            }
            _ => None,
        };
        let delay = robot.as_ref().and_then(|robot| robot.delay).filter(|delay| *delay > 0.0);
        downloads.slow_down_to(Duration::from_secs_f32(delay.unwrap_or(0.0).min(MAX_CRAWL_DELAY)));
        let top = if is_folder { start.clone() } else { at("/") };
        Ok(Self {
            store: Store::Server(downloads, robot),
            start: start.clone(),
            top,
            aliases: BTreeSet::new(),
        })
    }

    pub(super) fn folder(path: &Path, base_url: Option<&str>) -> Result<Self> {
        let top =
            base_url.and_then(|url| Url::parse(url).ok()).map_or_else(|| Url::parse(NOWHERE), Ok);
        let top = top.map_err(|error| Diagnostic::error(error.to_string()))?;
        Ok(Self {
            store: Store::Folder(path.to_owned()),
            start: top.clone(),
            top,
            aliases: BTreeSet::new(),
        })
    }

    pub(super) fn is_server(&self) -> bool {
        matches!(self.store, Store::Server(..))
    }

    pub(super) fn is_spent(&self) -> bool {
        matches!(self.store, Store::Server(downloads, _) if downloads.is_spent())
    }

    /// The address at which visitors find the site, if it is known.
    pub(super) fn public_address(&self) -> Option<String> {
        let own = Some(self.top.to_string())
            .filter(|url| url != NOWHERE && !silverleaf_http::is_loopback(url));
        own.or_else(|| Some([self.aliases.first()?, self.top.path()].concat()))
    }

    /// The URL on this origin for one of the site's own, also under another scheme or with `www.`.
    pub(super) fn own(&self, url: &Url) -> Option<Url> {
        let is_alias =
            |alias: &String| Url::parse(alias).is_ok_and(|alias| is_same_host(&alias, url));
        let is_own = url::is_web(url.as_str())
            && (is_same_host(url, &self.top) || self.aliases.iter().any(is_alias));
        let mut own = is_own.then(|| self.top.clone())?;
        own.set_path(url.path());
        own.set_query(url.query());
        // A tool that saves a site keeps the query in the file's name.
        if let Some((path, query)) = url.path().split_once("%3F").filter(|_| !self.is_server()) {
            own.set_path(path);
            own.set_query(Some(&url::decode(query.trim_end_matches(".html"))));
        }
        Some(addresses::without_noise(own))
    }

    pub(super) fn has_below_top(&self, url: &Url) -> bool {
        format!("{}/", url.path()).starts_with(self.top.path())
    }

    pub(super) fn allows(&self, url: &Url) -> bool {
        !matches!(&self.store, Store::Server(_, Some(robot)) if !robot.allowed(url.as_str()))
    }

    pub(super) fn span(&self, url: &Url) -> Span {
        let name = match &self.store {
            Store::Folder(folder) => format!("{}{}", folder.display(), url::decode(url.path())),
            Store::Server(..) => url.to_string(),
        };
        SourceFile::confidential(name).whole()
    }

    /// `url` comes from [`Self::own`].
    pub(super) fn get(&self, url: &Url) -> Result<Response> {
        let folder = match &self.store {
            Store::Server(downloads, _) => return downloads.get(url),
            Store::Folder(folder) => folder,
        };
        let path = url::decode(url.path().strip_prefix(self.top.path()).unwrap_or(url.path()))
            .into_owned();
        let path = path.trim_matches('/');
        let with_query = url.query().map(|query| format!("{path}?{}", url::decode(query)));
        let names = with_query.iter().map(String::as_str).chain([path]).flat_map(|name| {
            ["", ".html", "/index.html", "/index.htm"]
                .map(|end| [name, end].concat().trim_start_matches('/').to_owned())
        });
        let mut visible = names.filter_map(|name| files::below_assets(&name));
        let Some((name, body)) = visible
            .find_map(|name| Some((name.clone(), files::file_inside(folder, &name)?)))
            .filter(|(name, body)| !is_source_code(name, body))
        else {
            return Ok(Response { status: 404, ..Response::default() });
        };
        let kind = if is_saved_page(&name, &body) {
            "text/html"
        } else {
            silverleaf_core::static_paths::content_type(&name)
        };
        Ok(Response {
            status: 200,
            content_type: kind.split(';').next().unwrap_or(kind).to_owned(),
            body,
            ..Response::default()
        })
    }

    /// The pages that are known without a link: those of its sitemaps, or all that are saved.
    pub(super) fn listed(&self, diagnostics: &Diagnostics) -> Result<Vec<Url>> {
        let (downloads, robot) = match &self.store {
            Store::Server(downloads, robot) => (downloads, robot),
            Store::Folder(folder) => {
                let found = walk::list(folder, "", Dotfiles::Skip, diagnostics).into_iter();
                let pages = found.filter(|it| {
                    it.file.path().is_some_and(|path| is_saved_page(&it.relative, path))
                });
                let link = |name: &str| match name.split_once('?') {
                    Some((path, query)) => {
                        format!("./{}?{}", url::encode_path(path), query.trim_end_matches(".html"))
                    }
                    None => format!("./{}", url::encode_path(name)),
                };
                return Ok(pages
                    .filter_map(|found| self.own(&self.top.join(&link(&found.relative)).ok()?))
                    .collect());
            }
        };
        let named = robot.iter().flat_map(|robot| &robot.sitemaps).map(String::as_str);
        let own =
            |link: &str| self.own(&self.top.join(&html_escape::decode_html_entities(link)).ok()?);
        let mut waiting: Vec<Url> = named.chain(["sitemap.xml"]).filter_map(own).collect();
        let (mut pages, mut seen) = (Vec::new(), HashSet::new());
        while let Some(sitemap) =
            waiting.pop().filter(|_| seen.len() < MAX_SITEMAPS && !self.is_spent())
        {
            if !self.allows(&sitemap) || !seen.insert(sitemap.clone()) {
                continue;
            }
            let response = downloads.follow(&sitemap, &|next| {
                next.origin() == self.top.origin() && self.allows(next)
            })?;
            let response = response.unless_busy(&self.span(&sitemap))?;
            let (bytes, mut xml) = (response.bytes()?, Vec::new());
            _ = source::decompressed(&bytes[..])
                .and_then(|it| it.take(MAX_SITEMAP_BYTES).read_to_end(&mut xml));
            let xml = String::from_utf8_lossy(&xml);
            let found = LOCATION.captures_iter(&xml).filter_map(|found| own(&found[1]));
            if xml.contains("<sitemapindex") { waiting.extend(found) } else { pages.extend(found) }
        }
        Ok(pages)
    }
}
