//! Follows a site's links, level by level, within its limits.

use std::collections::{HashMap, HashSet};

use ::url::Url;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result, counted};

use super::extract::Document;
use super::origin::Origin;
use super::rules::{Rules, Schema};
use super::site::{BY_ROBOTS, BY_RULE, CrawledPage, CrawledSite, HTML_TYPE, Resource, is_html};
use super::{addresses, encoding};
use crate::download::CachedResponse;
use crate::options::ImportOptions;

/// Of the queries that do not name a page, such as a calendar's, this many are read for each path.
const MAX_VARIANTS: usize = 100;
/// Deeper than this, relative links are feeding on themselves.
const MAX_SEGMENTS: usize = 30;
const MAX_PAGE_BYTES: u64 = 32 << 20;
/// Pages that are read only for their links count too, so more requests are allowed than pages.
const REQUESTS_PER_PAGE: usize = 4;
const EXTRA_REQUESTS: usize = 100;

const AS_LOGIN: &str =
    "it seems to be a login or for administrators (a schema with its `url` brings it in)";
const AS_VARIANT: &str = "its query seems to give another view of a page \
                          (if it names a page, list it under `query` in --rules)";

/// Reads the pages that links lead to from the start, and then those that only a sitemap or the
/// folder has. It is an error if there are none.
pub(super) fn run<'a>(
    origin: Origin<'a>,
    rules: &Rules,
    options: &ImportOptions,
    diagnostics: &Diagnostics,
) -> Result<CrawledSite<'a>> {
    let start = origin.start.clone();
    let mut walker = Walker {
        site: CrawledSite::new(origin),
        rules,
        diagnostics,
        seen: HashSet::new(),
        variants_by_path: HashMap::new(),
        next_level: Vec::new(),
        requests_left: options
            .limits
            .pages
            .saturating_mul(REQUESTS_PER_PAGE)
            .saturating_add(EXTRA_REQUESTS),
    };
    walker.enqueue(&start);

    options.progress.begin("Reading pages", 0);
    if walker.visit_queue(options)? == Outcome::Complete {
        for url in walker.site.origin.listed_pages(diagnostics)? {
            walker.enqueue(&url);
        }
        walker.visit_queue(options)?;
    }

    if walker.site.pages.is_empty() {
        return Err(no_pages_error(&walker.site));
    }
    Ok(walker.site)
}

#[derive(PartialEq)]
enum Outcome {
    Complete,
    StoppedAtLimit,
}

struct Walker<'a, 'b> {
    site: CrawledSite<'a>,
    rules: &'b Rules,
    diagnostics: &'b Diagnostics,
    seen: HashSet<Url>,
    /// How many URLs with each path had a query that does not name a page.
    variants_by_path: HashMap<String, usize>,
    /// The URLs to visit once the present level is done.
    next_level: Vec<Url>,
    requests_left: usize,
}

/// A response, and its parsed page if it is one.
struct Fetched {
    response: CachedResponse,
    document: Option<Document>,
}

impl Walker<'_, '_> {
    /// Visits the queued URLs and all that they lead to, until none is left or a limit is reached.
    fn visit_queue(&mut self, options: &ImportOptions) -> Result<Outcome> {
        while !self.next_level.is_empty() {
            let level = std::mem::take(&mut self.next_level);
            options.progress.add_steps(level.len());

            for (index, url) in level.iter().enumerate() {
                if let Some(flag) = self.reached_limit(options) {
                    let links = counted(level.len() - index + self.next_level.len(), "link");
                    let message =
                        format!("the crawl stopped at its limit, with {links} still to follow");
                    let hint = format!("raise {flag} to get the whole site");
                    self.diagnostics.push(Diagnostic::warning(message).hint(hint));
                    return Ok(Outcome::StoppedAtLimit);
                }

                self.requests_left -= 1;
                self.visit(url)?;
                options.progress.step();
            }
        }
        Ok(Outcome::Complete)
    }

    /// The flag of the limit that the crawl has reached, if any.
    fn reached_limit(&self, options: &ImportOptions) -> Option<&'static str> {
        if self.site.origin.is_spent() {
            Some("--max-megabytes")
        } else if self.site.pages.len() >= options.limits.pages || self.requests_left == 0 {
            Some("--max-pages")
        } else {
            None
        }
    }

    /// Queues `url` if it is new, may be a page of the site, and may be fetched.
    fn enqueue(&mut self, url: &Url) {
        let Some(url) = self.site.origin.normalize(url) else { return };
        let may_be_page = self.site.origin.is_below_root(&url)
            && addresses::may_be_page(&url)
            && url.path().matches('/').count() <= MAX_SEGMENTS;
        if !may_be_page || !self.seen.insert(url.clone()) {
            return;
        }

        if addresses::naming_query(&url, &self.rules.query).len() < url.query_pairs().count() {
            let variants = self.variants_by_path.entry(url.path().to_owned()).or_default();
            *variants += 1;
            if *variants > MAX_VARIANTS {
                return;
            }
        }

        match self.refusal(&url) {
            Some(reason) => self.site.leave_out(reason),
            None => self.next_level.push(url),
        }
    }

    /// Why `url` must not be fetched, if it must not.
    fn refusal(&self, url: &Url) -> Option<&'static str> {
        if !self.site.origin.allows(url) {
            return Some(BY_ROBOTS);
        }
        if self.rules.skips(url) {
            return Some(BY_RULE);
        }
        if addresses::is_off_limits(url)
            && !self.rules.schema(url, HTML_TYPE).is_some_and(Schema::names_urls)
        {
            return Some(AS_LOGIN);
        }
        None
    }

    fn fetch(&self, url: &Url) -> Result<Fetched> {
        let origin = &self.site.origin;
        let response = origin.get(url)?.unless_busy(&origin.span(url))?;
        let is_page = response.status == 200
            && is_html(&response)
            && response.body.metadata().is_ok_and(|file| file.len() <= MAX_PAGE_BYTES);
        if !is_page {
            return Ok(Fetched { response, document: None });
        }

        let text = encoding::decode(response.bytes()?, &response.content_type);
        let document = Document::parse(&text, url, &response.robots);
        Ok(Fetched { response, document: Some(document) })
    }

    /// Fetches `url`, or else the file that a plain file server has for it: the page `/a` of a
    /// saved site is `a.html` there.
    fn fetch_with_fallback(&self, url: &Url) -> Result<Fetched> {
        let fetched = self.fetch(url)?;
        let is_missing = fetched.response.status == 404
            || fetched.document.as_ref().is_some_and(Document::is_directory_listing);

        if is_missing
            && self.site.origin.is_server()
            && let Some(file_url) = with_html_extension(url)
            && self.site.origin.allows(&file_url)
            && !self.rules.skips(&file_url)
        {
            let fallback = self.fetch(&file_url)?;
            if fallback.document.is_some() {
                return Ok(fallback);
            }
        }
        Ok(fetched)
    }

    /// Fetches `url`, notes what it is, and queues what it leads to.
    fn visit(&mut self, url: &Url) -> Result<()> {
        let Fetched { response, document } = self.fetch_with_fallback(url)?;
        let moved_to = response
            .redirect(url)
            .or_else(|| document.as_ref()?.refresh_target().filter(|to| to != url));

        let resource = if let Some(to) = moved_to {
            Some(self.follow_redirect(url, to, response.status))
        } else if let Some(document) = document {
            self.visit_page(url, &document, &response)
        } else {
            self.visit_other(url, response)
        };

        if let Some(resource) = resource {
            self.site.resources.insert(url.clone(), resource);
        }
        Ok(())
    }

    fn follow_redirect(&mut self, from: &Url, to: Url, status: u16) -> Resource {
        // Only the same origin is followed, however like it the other one is.
        if to.origin() == from.origin()
            || self.site.origin.aliases.contains(&to.origin().ascii_serialization())
        {
            self.enqueue(&to);
        }

        let is_temporary = matches!(status, 302 | 303 | 307);
        Resource::Moved { to, status: if is_temporary { 302 } else { 301 } }
    }

    /// Handles a response that is neither a page nor a redirect.
    fn visit_other(&mut self, url: &Url, response: CachedResponse) -> Option<Resource> {
        match response.status {
            200 if !is_html(&response) => return Some(Resource::File(response)),
            200 | 404 | 410 => {}
            401 | 403 => self.site.leave_out(crate::public::RESTRICTED),
            status => {
                let message =
                    format!("this page is left out, because it answers with status {status}");
                self.diagnostics.push(
                    Diagnostic::warning(message)
                        .at(&self.site.origin.span(url))
                        .hint("if it should be in the site, import again later"),
                );
            }
        }
        None
    }

    /// Queues a page's links, and keeps the page unless it is read only for them.
    fn visit_page(
        &mut self,
        url: &Url,
        document: &Document,
        response: &CachedResponse,
    ) -> Option<Resource> {
        if self.site.pages.is_empty() {
            self.learn_from_first_page(url, document);
        }
        for link in document.links() {
            self.enqueue(&link);
        }

        let schema = self.rules.schema(url, &response.media_type());
        if schema.is_some_and(|schema| schema.skips) {
            self.site.leave_out(BY_RULE);
            return None;
        }

        let naming_query = addresses::naming_query(url, &self.rules.query);
        let mut page_url = url.clone();
        page_url.set_query(None);
        if !naming_query.is_empty() {
            page_url.query_pairs_mut().extend_pairs(&naming_query);
        } else if url.query_pairs().next().is_some() {
            // With a parameter such as `start`, it is another view of a page.
            self.enqueue(&page_url);
            self.site.leave_out(AS_VARIANT);
            return None;
        }

        if document.is_directory_listing() || addresses::is_pagination(url) {
            return None;
        }
        if let Some(&Resource::Page(index)) = self.site.resources.get(&page_url) {
            return Some(Resource::Page(index));
        }
        Some(Resource::Page(self.add_page(page_url, document, schema)))
    }

    /// Takes the site's other addresses, its menu and its language from a page.
    fn learn_from_first_page(&mut self, url: &Url, document: &Document) {
        // A copy of a site still names the original in these.
        for other in std::iter::once(document.base.clone()).chain(document.canonical()) {
            if silverleaf_core::url::is_web(other.as_str()) && other.origin() != url.origin() {
                self.site.origin.aliases.insert(other.origin().ascii_serialization());
            }
        }
        self.site.menu = document.menu();
        self.site.language = document.language().map(str::to_owned);
    }

    /// Adds a page to the site, and returns its index.
    fn add_page(&mut self, url: Url, document: &Document, schema: Option<&Schema>) -> usize {
        let site = &mut self.site;
        for name in document.site_names() {
            *site.name_counts.entry(name).or_default() += 1;
        }

        let index = site.pages.len();
        site.resources.insert(url.clone(), Resource::Page(index));
        site.pages.push(CrawledPage {
            url,
            base: document.base.clone(),
            class: schema.and_then(|schema| schema.class.clone()),
            fields: document.fields(schema, &mut site.matched_rules),
            is_indexed: !document.tells_robots("noindex"),
        });
        index
    }
}

/// `/a.html` for `/a` or `/a/`. `None` for the root, and for a name that has an extension.
fn with_html_extension(url: &Url) -> Option<Url> {
    let path = url.path().trim_end_matches('/');
    if path.is_empty() || path.rsplit('/').next()?.contains('.') {
        return None;
    }
    url.join(&format!("{path}.html")).ok()
}

/// Explains a crawl that has found no page.
fn no_pages_error(site: &CrawledSite) -> Diagnostic {
    let origin = &site.origin;
    let span = origin.span(&origin.start);
    if !origin.is_server() {
        return Diagnostic::error("this folder has no saved pages").at(&span).hint(
            "name the export itself; a folder of other files goes after --assets or --project",
        );
    }

    if let Some(Resource::Moved { to, .. }) = site.resources.values().last()
        && to.origin() != origin.root.origin()
    {
        return Diagnostic::error(format!("this leads to another origin, {to}"))
            .at(&span)
            .hint(format!("if that is the site, import {to}"));
    }

    match site.left_out.keys().next() {
        Some(reason) => Diagnostic::error(format!("no page can be read: {reason}"))
            .at(&span)
            .hint("import a saved copy of the site, or another of its pages"),
        None => Diagnostic::error("there is no HTML page at this address")
            .at(&span)
            .hint("check it in a browser; for a GraphQL endpoint, add --graphql"),
    }
}
