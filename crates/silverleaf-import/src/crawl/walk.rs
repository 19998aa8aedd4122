//! Follows a site's links, level by level, within its limits.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use ::url::Url;
use indexmap::IndexMap;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result, counted};
use silverleaf_core::source::Span;

use super::extract::{Document, Extracted};
use super::origin::Origin;
use super::rules::Rules;
use super::{addresses, encoding};
use crate::download::Response;
use crate::options::Options;

const HTML_TYPES: [&str; 2] = ["text/html", "application/xhtml+xml"];
/// Of the queries that do not name a page, such as a calendar's, this many are read for each path.
const MAX_VARIANTS: usize = 100;
/// Deeper than this, relative links are feeding on themselves.
const MAX_SEGMENTS: usize = 30;
const MAX_PAGE_BYTES: u64 = 32 << 20;
pub(super) const BY_RULE: &str = "the rules skip it";
pub(super) const BY_ROBOTS: &str = "robots.txt does not allow it";

pub(super) struct Page {
    pub url: Url,
    pub base: Url,
    pub class: Option<String>,
    pub fields: IndexMap<String, Extracted>,
    pub is_indexed: bool,
}

pub(super) enum Found {
    /// Its position among the pages.
    Page(usize),
    File(Response),
    /// To a URL of any site.
    Moved(Url, u16),
}

pub(super) struct Site<'a> {
    pub origin: Origin<'a>,
    pub pages: Vec<Page>,
    pub found: IndexMap<Url, Found>,
    /// The first page's.
    pub menu: Vec<(Url, String)>,
    pub language: Option<String>,
    /// Each name that may be the site's, with the number of pages that have it.
    pub names: IndexMap<String, usize>,
    pub left_out: BTreeMap<&'static str, usize>,
    pub matched_rules: BTreeSet<Span>,
}

struct Walker<'a, 'b> {
    site: Site<'a>,
    rules: &'b Rules,
    diagnostics: &'b Diagnostics,
    seen: HashSet<Url>,
    variants: HashMap<String, usize>,
    next_level: Vec<Url>,
}

pub(super) fn is_html(response: &Response) -> bool {
    HTML_TYPES.contains(&&*response.media_type())
}

pub(super) fn run<'a>(
    origin: Origin<'a>,
    rules: &Rules,
    options: &Options,
    diagnostics: &Diagnostics,
) -> Result<Site<'a>> {
    let (start, limits) = (origin.start.clone(), &options.limits);
    let (pages, found, menu, names, left_out, matched_rules) = Default::default();
    let site = Site { origin, pages, found, menu, language: None, names, left_out, matched_rules };
    let mut walker = Walker {
        site,
        rules,
        diagnostics,
        seen: HashSet::new(),
        variants: HashMap::new(),
        next_level: Vec::new(),
    };
    walker.add(&start);
    options.progress.begin("Reading pages", 0);
    let mut has_listed = false;
    // Pages that are read only for their links count too, but not against the same limit.
    let mut requests_left = limits.pages.saturating_mul(4).saturating_add(100);
    while !(walker.next_level.is_empty() && has_listed) {
        if walker.next_level.is_empty() {
            has_listed = true;
            walker.site.origin.listed(diagnostics)?.iter().for_each(|url| walker.add(url));
        }
        let level = std::mem::take(&mut walker.next_level);
        options.progress.add_steps(level.len());
        for (number, url) in level.iter().enumerate() {
            let is_spent = walker.site.origin.is_spent();
            if walker.site.pages.len() >= limits.pages || requests_left == 0 || is_spent {
                let (left, flag) = (
                    level.len() - number + walker.next_level.len(),
                    if is_spent { "--max-megabytes" } else { "--max-pages" },
                );
                diagnostics.push(
                    Diagnostic::warning(format!(
                        "the crawl stopped at its limit, with {} still to follow",
                        counted(left, "link")
                    ))
                    .hint(format!("raise {flag} to get the whole site")),
                );
                return walker.finish();
            }
            requests_left -= 1;
            walker.visit(url)?;
            options.progress.step();
        }
    }
    walker.finish()
}

impl<'a> Walker<'a, '_> {
    fn leave_out(&mut self, reason: &'static str) {
        *self.site.left_out.entry(reason).or_default() += 1;
    }

    fn add(&mut self, url: &Url) {
        let origin = &self.site.origin;
        let is_page = |url: &Url| {
            origin.has_below_top(url)
                && addresses::may_be_page(url)
                && url.path().matches('/').count() <= MAX_SEGMENTS
        };
        let Some(url) = origin.own(url).filter(is_page).filter(|url| self.seen.insert(url.clone()))
        else {
            return;
        };
        let is_variant = url.query().is_some()
            && addresses::naming_query(&url, &self.rules.query).len() < url.query_pairs().count();
        let variants = self.variants.entry(url.path().to_owned()).or_default();
        *variants += usize::from(is_variant);
        match () {
            _ if is_variant && *variants > MAX_VARIANTS => {}
            _ if !origin.allows(&url) => self.leave_out(BY_ROBOTS),
            _ if self.rules.skips(&url) => self.leave_out(BY_RULE),
            _ if addresses::is_off_limits(&url) && self.rules.schema(&url, HTML_TYPES[0]).is_none_or(|it| !it.names_urls()) => {
                self.leave_out("it seems to be a login or for administrators (a schema with its `url` brings it in)")
            }
            _ => self.next_level.push(url),
        }
    }

    fn read(&self, url: &Url) -> Result<(Response, Option<Document>)> {
        let response = self.site.origin.get(url)?.unless_busy(&self.site.origin.span(url))?;
        let is_short = || response.body.metadata().is_ok_and(|file| file.len() <= MAX_PAGE_BYTES);
        let bytes = (response.status == 200 && is_html(&response) && is_short())
            .then(|| response.bytes())
            .transpose()?;
        let document = bytes.map(|bytes| {
            Document::parse(&encoding::decode(bytes, &response.content_type), url, &response.robots)
        });
        Ok((response, document))
    }

    fn visit(&mut self, url: &Url) -> Result<()> {
        let (mut response, mut document) = self.read(url)?;
        // A plain file server has the page `/a` of a saved site as `a.html`.
        let is_missing =
            response.status == 404 || document.as_ref().is_some_and(Document::is_listing);
        let stem = Some(url.path().trim_end_matches('/')).filter(|path| {
            !path.rsplit('/').next().unwrap_or_default().contains('.') && !path.is_empty()
        });
        let saved = stem
            .filter(|_| is_missing && self.site.origin.is_server())
            .and_then(|stem| url.join(&format!("{stem}.html")).ok());
        if let Some(saved) =
            saved.filter(|saved| self.site.origin.allows(saved) && !self.rules.skips(saved))
            && let (other, Some(page)) = self.read(&saved)?
        {
            (response, document) = (other, Some(page));
        }
        let moved =
            response.redirect(url).or_else(|| document.as_ref()?.refresh().filter(|to| to != url));
        let found = match (moved, document, response.status) {
            (Some(to), ..) => {
                // Only the same origin is followed, however like it the other one is.
                (to.origin() == url.origin()
                    || self.site.origin.aliases.contains(&to.origin().ascii_serialization()))
                .then(|| self.add(&to));
                Some(Found::Moved(
                    to,
                    if matches!(response.status, 302 | 303 | 307) { 302 } else { 301 },
                ))
            }
            (_, Some(document), _) => self.add_page(url, &document, &response),
            (.., 200) => (!is_html(&response)).then_some(Found::File(response)),
            (.., 401 | 403) => {
                self.leave_out(crate::public::RESTRICTED);
                None
            }
            (.., 404 | 410) => None,
            (.., status) => {
                let diagnostic = Diagnostic::warning(format!(
                    "this page is left out, because it answers with status {status}"
                ));
                self.diagnostics.push(
                    diagnostic
                        .at(&self.site.origin.span(url))
                        .hint("if it should be in the site, import again later"),
                );
                None
            }
        };
        self.site.found.extend(found.map(|found| (url.clone(), found)));
        Ok(())
    }

    fn add_page(&mut self, url: &Url, document: &Document, response: &Response) -> Option<Found> {
        let site = &mut self.site;
        if site.pages.is_empty() {
            // A copy of a site still names the original in these.
            let named = [Some(document.base.clone()), document.canonical()].into_iter().flatten();
            let others = named.filter(|other| {
                silverleaf_core::url::is_web(other.as_str()) && other.origin() != url.origin()
            });
            site.origin.aliases.extend(others.map(|other| other.origin().ascii_serialization()));
            (site.menu, site.language) = (document.menu(), document.language().map(str::to_owned));
        }
        document.links().iter().for_each(|link| self.add(link));
        let (site, schema) = (&mut self.site, self.rules.schema(url, &response.media_type()));
        let named = addresses::naming_query(url, &self.rules.query);
        let mut plain = url.clone();
        plain.set_query(None);
        (!named.is_empty()).then(|| _ = plain.query_pairs_mut().extend_pairs(&named));
        let is_variant = named.len() < url.query_pairs().count();
        if schema.is_some_and(|schema| schema.skips) {
            self.leave_out(BY_RULE);
            return None;
        }
        // With a parameter such as `start`, it is another view of a page.
        if is_variant && named.is_empty() {
            self.add(&plain);
            self.leave_out("its query seems to give another view of a page (if it names a page, list it under `query` in --rules)");
            return None;
        }
        if document.is_listing() || addresses::is_further_part(url) {
            return None;
        }
        if let Some(&Found::Page(known)) = site.found.get(&plain) {
            return Some(Found::Page(known));
        }
        document
            .site_names()
            .into_iter()
            .for_each(|name| *site.names.entry(name).or_default() += 1);
        let fields =
            document.fields(schema, &mut |rule| _ = site.matched_rules.insert(rule.clone()));
        let (base, class) = (document.base.clone(), schema.and_then(|schema| schema.class.clone()));
        site.found.insert(plain.clone(), Found::Page(site.pages.len()));
        site.pages.push(Page {
            url: plain,
            base,
            class,
            fields,
            is_indexed: !document.tells_robots("noindex"),
        });
        Some(Found::Page(site.pages.len() - 1))
    }

    fn finish(self) -> Result<Site<'a>> {
        let Site { origin, found, left_out, .. } = &self.site;
        let (reason, hint) = match (found.values().last(), left_out.keys().next()) {
            _ if !self.site.pages.is_empty() => return Ok(self.site),
            _ if !origin.is_server() => (
                "this folder has no saved pages".to_owned(),
                "name the export itself; a folder of other files goes after --assets or --project"
                    .to_owned(),
            ),
            (Some(Found::Moved(to, _)), _) if to.origin() != origin.top.origin() => (
                format!("this leads to another origin, {to}"),
                format!("if that is the site, import {to}"),
            ),
            (_, Some(reason)) => (
                format!("no page can be read: {reason}"),
                "import a saved copy of the site, or another of its pages".to_owned(),
            ),
            _ => (
                "there is no HTML page at this address".to_owned(),
                "check it in a browser; for a GraphQL endpoint, add --graphql".to_owned(),
            ),
        };
        Err(Diagnostic::error(reason).at(&origin.span(&origin.start)).hint(hint))
    }
}
