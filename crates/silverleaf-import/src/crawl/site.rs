//! What a crawl has learnt about a site.

use std::collections::{BTreeMap, BTreeSet};

use ::url::Url;
use indexmap::IndexMap;
use silverleaf_core::source::Span;

use super::extract::Extracted;
use super::origin::Origin;
use crate::download::CachedResponse;

/// The usual media type of a page.
pub(super) const HTML_TYPE: &str = "text/html";
/// A reason to leave a URL out, for the report: a schema says `skip`.
pub(super) const BY_RULE: &str = "the rules skip it";
/// A reason to leave a URL out, for the report: the site asks robots to.
pub(super) const BY_ROBOTS: &str = "robots.txt does not allow it";
/// How many redirects in a row are followed.
pub(super) const MAX_REDIRECTS: usize = 10;

/// A page that was read.
pub(super) struct CrawledPage {
    /// With only the parameters that say which page it is.
    pub url: Url,
    /// What its links start from.
    pub base: Url,
    /// The type that the rules give it.
    pub class: Option<String>,
    pub fields: IndexMap<String, Extracted>,
    /// Whether it lets search engines list it.
    pub is_indexed: bool,
}

impl CrawledPage {
    /// The text or the markup of a field, unless it is empty.
    pub(super) fn text(&self, field: &str) -> Option<&str> {
        match self.fields.get(field)? {
            Extracted::Text(text) | Extracted::Html(text) if !text.is_empty() => Some(text),
            _ => None,
        }
    }
}

/// What a URL turned out to be.
pub(super) enum Resource {
    /// The page with this index in [`CrawledSite::pages`].
    Page(usize),
    File(CachedResponse),
    /// A redirect to a URL of any site.
    Moved {
        to: Url,
        status: u16,
    },
}

/// The result of a crawl.
pub(super) struct CrawledSite<'a> {
    pub origin: Origin<'a>,
    pub pages: Vec<CrawledPage>,
    /// What each URL that was fetched is, in the order of the crawl.
    pub resources: IndexMap<Url, Resource>,
    /// The URL and the text of each link in the first page's menu.
    pub menu: Vec<(Url, String)>,
    /// The first page's language.
    pub language: Option<String>,
    /// Each name that may be the site's, with the number of pages that have it.
    pub name_counts: IndexMap<String, usize>,
    /// How many URLs were left out for each reason.
    pub left_out: BTreeMap<&'static str, usize>,
    /// The span of each field's rule that found something on some page.
    pub matched_rules: BTreeSet<Span>,
}

impl<'a> CrawledSite<'a> {
    /// A site of which nothing has been read yet.
    pub(super) fn new(origin: Origin<'a>) -> Self {
        Self {
            origin,
            pages: Vec::new(),
            resources: IndexMap::new(),
            menu: Vec::new(),
            language: None,
            name_counts: IndexMap::new(),
            left_out: BTreeMap::new(),
            matched_rules: BTreeSet::new(),
        }
    }

    /// Counts one more URL that is left out for `reason`.
    pub(super) fn leave_out(&mut self, reason: &'static str) {
        *self.left_out.entry(reason).or_default() += 1;
    }

    /// The site's name: the one that most pages have, and of several such the first.
    pub(super) fn name(&self) -> Option<String> {
        let (name, _) = self.name_counts.iter().rev().max_by_key(|(_, count)| **count)?;
        if name.is_empty() { None } else { Some(name.clone()) }
    }

    /// Where the redirects from `url` end, as far as they are known.
    pub(super) fn final_url(&self, url: &Url) -> Url {
        let mut url = url;
        for _ in 1..MAX_REDIRECTS {
            match self.origin.normalize(url).and_then(|url| self.resources.get(&url)) {
                Some(Resource::Moved { to, .. }) => url = to,
                _ => break,
            }
        }
        url.clone()
    }

    /// A link to `url` from the site's root, or the whole URL if it is outside the part that was
    /// crawled.
    pub(super) fn plain_link(&self, url: &Url) -> String {
        if !self.origin.normalize(url).is_some_and(|url| self.origin.is_below_root(&url)) {
            return url.to_string();
        }

        let link = &url[::url::Position::BeforePath..];
        let below_root = link.get(self.origin.root.path().len()..).unwrap_or_default();
        format!("/{}", below_root.trim_start_matches('/'))
    }
}

/// Whether a response is a page.
pub(super) fn is_html(response: &CachedResponse) -> bool {
    [HTML_TYPE, "application/xhtml+xml"].contains(&&*response.media_type())
}
