//! Follows the site's own links and redirects as a host would, once every file is known.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use silverleaf_content::Site;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::source::Span;
use silverleaf_core::static_paths::file_for;
use silverleaf_core::url;

use crate::output::{RedirectRules, redirects};
use crate::render::{LinkTarget, LinkUse, Renderer};

/// Browsers give up after about this many redirects.
const MAX_REDIRECTS: usize = 20;
const REDIRECT_STATUSES: Range<u16> = 300..400;
/// Paths that hosts answer themselves.
const RESERVED_FOLDERS: [&str; 2] = ["/.netlify/", "/cdn-cgi/"];
/// The most pages that a broken link is compared with, to suggest a correction.
const MAX_SUGGESTION_CANDIDATES: usize = 1000;

/// Where a link ends, after any redirects.
enum Destination {
    /// A file of the site, at this path.
    File(String),
    /// Something that cannot be checked, such as another site or an ignored path.
    Unchecked,
    /// This path, where the site has nothing.
    Missing(String),
    Loop,
}

struct LinkChecker<'a> {
    renderers: &'a [Arc<Renderer>],
    /// The leading locale's renderer.
    leader: &'a Renderer,
    /// The leading locale's site.
    site: &'a Site,
    rules: RedirectRules,
    has_other_file: &'a (dyn Fn(&str) -> bool + Sync),
}

/// Warns of each broken link and redirect of one host.
///
/// `has_other_file` knows of the files that are neither pages nor converted images.
pub(super) fn run(
    renderers: &[Arc<Renderer>],
    has_other_file: &(dyn Fn(&str) -> bool + Sync),
    diagnostics: &Diagnostics,
) {
    let Some(leader) = renderers.first() else { return };
    let site = &*leader.site;
    let rules = RedirectRules::parse(&redirects::file(site, &leader.themes, diagnostics));
    let checker = LinkChecker { renderers, leader, site, rules, has_other_file };

    checker.check_links(diagnostics);
    checker.check_site_redirects(diagnostics);
    checker.check_theme_redirects(diagnostics);
}

impl LinkChecker<'_> {
    /// Checks the links that rendering could not vouch for, and reports each use of a broken one.
    fn check_links(&self, diagnostics: &Diagnostics) {
        self.leader.link_log.doubtful().into_par_iter().for_each(|(target, uses)| {
            let Some(diagnostic) = self.check_link(&target) else { return };
            for link in &uses {
                let LinkUse { locale, page, .. } = *link;
                let mut renderers = self.renderers.iter();
                let renderer = renderers
                    .find(|renderer| renderer.site.config.current == locale)
                    .unwrap_or(&self.renderers[0]);
                let span = renderer.locate(page, &link.written);
                diagnostics.push(diagnostic.clone().at(&span).on_page(&link.on_path));
            }
        });
    }

    fn check_site_redirects(&self, diagnostics: &Diagnostics) {
        for redirect in self.site.redirects.iter() {
            let mut from = self.site.config.base_url.link(redirect.from.trim_end_matches('*'));
            if redirect.from.ends_with('*') {
                from.push('*');
            }
            if !redirect.query.is_empty() {
                from.push('?');
                from += &redirect.query.join("&");
            }
            diagnostics.extend(self.check_redirect(&from, &redirect.span));
        }
    }

    /// Checks the rules in a theme's own `static/_redirects`.
    fn check_theme_redirects(&self, diagnostics: &Diagnostics) {
        let Some(file) = self.leader.themes.static_files.get(redirects::FILE_NAME) else { return };
        for (index, line) in file.lossy_text().lines().enumerate() {
            if let Some(from) = line.split_whitespace().next()
                && from.starts_with('/')
            {
                diagnostics.extend(self.check_redirect(from, &file.span(index + 1, 1, usize::MAX)));
            }
        }
    }

    fn has_file(&self, path: &str) -> bool {
        self.renderers.iter().any(|renderer| has_page(renderer, path))
            || ((self.has_other_file)(&file_for(path)) && !self.site.config.hosting.denies(path))
            || self.leader.images.planned_at(path).is_some()
    }

    /// Whether something other than the site answers at `path`.
    fn is_ignored(&self, path: &str) -> bool {
        // A path is the same with and without a final slash.
        let bare = path.trim_matches('/');
        let as_folder = format!("{bare}/index.html");
        let files = [bare, as_folder.trim_start_matches('/')];

        let mut patterns = self.site.config.ignore_links.iter();
        RESERVED_FOLDERS.iter().any(|folder| path.starts_with(folder))
            || patterns.any(|pattern| files.iter().any(|file| pattern.matches(file)))
    }

    fn follow(&self, start: &LinkTarget) -> Destination {
        let mut target = start.clone();
        let mut seen = HashSet::new();

        while seen.len() < MAX_REDIRECTS && seen.insert((target.path.clone(), target.query.clone()))
        {
            let path = match target.path.strip_suffix("index.html") {
                Some(folder) if folder.ends_with('/') => folder,
                _ => &target.path,
            };
            let with_prefix = url::decode(self.site.config.base_url.prefix()) + path;
            let file = [path.to_owned(), format!("{path}/")]
                .into_iter()
                .find(|path| !path.ends_with("//") && self.has_file(path));

            if let Some(rule) = self.rules.find(&with_prefix, &target.query)
                && (rule.is_forced || file.is_none())
            {
                match LinkTarget::of(&rule.to, path, self.site) {
                    Some(next) if REDIRECT_STATUSES.contains(&rule.status) => target = next,
                    _ => return Destination::Unchecked,
                }
                continue;
            }

            return match file {
                Some(file) => Destination::File(file),
                None if self.is_ignored(path) => Destination::Unchecked,
                None => Destination::Missing(path.to_owned()),
            };
        }
        Destination::Loop
    }

    fn check_link(&self, target: &LinkTarget) -> Option<Diagnostic> {
        let LinkTarget { path, anchor, .. } = target;

        let diagnostic = match self.follow(target) {
            Destination::File(end) if self.leader.link_log.lacks_anchor(&end, anchor) => {
                let anchor = url::decode(anchor);
                Diagnostic::warning(format!("broken link: {end} has no anchor `#{anchor}`"))
                    .hint("link to the id of a heading, or to the `anchor` of a block")
            }
            Destination::File(_) | Destination::Unchecked => return None,
            Destination::Missing(end) if is_same_path(&end, path) => {
                self.missing(&format!("broken link: the site has nothing at {path}"), path)
            }
            Destination::Missing(end) => self.missing(
                &format!("broken link: {path} redirects to {end}, where the site has nothing"),
                &end,
            ),
            Destination::Loop => {
                Diagnostic::warning(format!("broken link: {path} redirects in a loop"))
                    .hint("mend the redirect")
            }
        };
        Some(diagnostic)
    }

    /// Checks one redirect. A pattern is tried with one path, which can show a loop, but not that a
    /// target is missing.
    fn check_redirect(&self, from: &str, span: &Span) -> Option<Diagnostic> {
        let is_pattern = from.contains('*') || from.contains("/:");
        let start = LinkTarget::of(&from.replace('*', "any"), "/", self.site)?;

        let diagnostic = match self.follow(&start) {
            Destination::Loop => {
                Diagnostic::warning(format!("the redirect from {from} never ends"))
                    .hint("its target matches it again, or another redirect that leads back")
            }
            Destination::Missing(end) if !is_pattern && !is_same_path(&end, &url::decode(from)) => {
                let message = format!("this redirect leads to {end}, where the site has nothing");
                self.missing(&message, &end)
            }
            _ => return None,
        };
        Some(diagnostic.at(span))
    }

    /// A warning that suggests a page like `path`. Only its siblings are compared, since comparing
    /// every path is too slow for a large site with many broken links.
    fn missing(&self, message: &str, path: &str) -> Diagnostic {
        let bare = path.trim_end_matches('/');
        let parent = match bare.rsplit_once('/') {
            Some(("", _)) | None => None,
            Some((folder, _)) => self.site.index.exact(&format!("{folder}/")),
        };

        let siblings = self.site.children(parent).take(MAX_SUGGESTION_CANDIDATES);
        Diagnostic::warning(message).suggest(
            &format!("{bare}/"),
            siblings.map(|page| &self.site[page].path),
            "correct it; if something else serves that path, list it under `ignore_links` in \
             site.yml",
        )
    }
}

/// Whether a locale has a page at `path`. One whose file could not be read counts.
fn has_page(renderer: &Renderer, path: &str) -> bool {
    let site = &renderer.site;
    if site.has_html_at(path)
        || renderer.lists.view_at(path).is_some()
        || site.index.exact(path).is_some_and(|page| site[page].is_broken)
    {
        return true;
    }

    // An error page has a copy at the top.
    site.config.serves_host_root()
        && !path.ends_with('/')
        && site.has_html_at(
            &[&site.config.current_locale().root, path.trim_start_matches('/')].concat(),
        )
}

fn is_same_path(a: &str, b: &str) -> bool {
    a.trim_end_matches('/') == b.trim_end_matches('/')
}
