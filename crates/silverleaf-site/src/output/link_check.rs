//! Follows the site's own links and redirects as a host would, once every file is known.

use std::collections::HashSet;
use std::sync::Arc;

use rayon::prelude::*;
use silverleaf_content::Site;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::source::Span;
use silverleaf_core::static_paths::file_for;
use silverleaf_core::url;

use super::{Rules, redirects};
use crate::render::{Renderer, Target};

/// Browsers give up at about this many.
const MAX_REDIRECTS: usize = 20;
/// Paths that hosts answer themselves.
const HOSTS_OWN: [&str; 2] = ["/.netlify/", "/cdn-cgi/"];

enum End {
    /// At this path, or at one that cannot be checked.
    Found(Option<String>),
    Missing(String),
    Loop,
}

struct Checker<'a> {
    renderers: &'a [Arc<Renderer>],
    /// These two are the leading locale's.
    renderer: &'a Renderer,
    site: &'a Site,
    rules: Rules,
    has_other_file: &'a (dyn Fn(&str) -> bool + Sync),
}

/// `has_other_file` knows of the files that are neither pages nor converted images.
pub(super) fn run(
    renderers: &[Arc<Renderer>],
    has_other_file: &(dyn Fn(&str) -> bool + Sync),
    diagnostics: &Diagnostics,
) {
    let Some(renderer) = renderers.first() else { return };
    let site = &*renderer.site;
    let rules = Rules::parse(&redirects::file(site, &renderer.themes, diagnostics));
    let checker = Checker { renderers, renderer, site, rules, has_other_file };
    renderer.link_log.doubtful().into_par_iter().for_each(|(target, uses)| {
        let Some(diagnostic) = checker.check_link(&target) else { return };
        diagnostics.extend(uses.iter().map(|used| {
            let (locale, page) = used.page;
            let own =
                renderers.iter().find(|it| it.site.config.current == locale).unwrap_or(renderer);
            diagnostic.clone().at(&own.locate(page, &used.written)).on_page(&used.on_path)
        }));
    });
    for redirect in site.redirects.iter() {
        let query = if redirect.query.is_empty() {
            String::new()
        } else {
            format!("?{}", redirect.query.join("&"))
        };
        let from = site.config.base_url.link(redirect.from.trim_end_matches('*'))
            + if redirect.from.ends_with('*') { "*" } else { "" };
        diagnostics.extend(checker.check_redirect(&(from + &query), &redirect.span));
    }
    if let Some(file) = renderer.themes.static_files.get(redirects::FILE_NAME) {
        for (index, line) in file.lossy_text().lines().enumerate() {
            let from = line.split_whitespace().next().filter(|from| from.starts_with('/'));
            diagnostics.extend(from.and_then(|from| {
                checker.check_redirect(from, &file.span(index + 1, 1, usize::MAX))
            }));
        }
    }
}

impl Checker<'_> {
    fn has_file(&self, path: &str) -> bool {
        let has_page = |Renderer { site, lists, .. }: &Renderer| {
            let is_unread = || site.index.exact(path).is_some_and(|page| site[page].is_broken);
            let is_copy_at_top = || {
                let below = [&site.config.own().root, path.trim_start_matches('/')].concat();
                site.config.covers_top() && !path.ends_with('/') && site.has_html_at(&below)
            };
            site.has_html_at(path)
                || lists.view_at(path).is_some()
                || is_unread()
                || is_copy_at_top()
        };
        self.renderers.iter().any(|renderer| has_page(renderer))
            || ((self.has_other_file)(&file_for(path)) && !self.site.config.hosting.denies(path))
            || self.renderer.images.planned_at(path).is_some()
    }

    fn is_ignored(&self, path: &str) -> bool {
        // A path is the same with and without a final slash.
        let bare = path.trim_matches('/');
        let as_folder = format!("{bare}/index.html");
        let files = [bare, as_folder.trim_start_matches('/')];

        let mut patterns = self.site.config.ignore_links.iter();
        HOSTS_OWN.iter().any(|folder| path.starts_with(folder))
            || patterns.any(|pattern| files.iter().any(|file| pattern.matches(file)))
    }

    fn follow(&self, start: &Target) -> End {
        let (mut target, mut seen) = (start.clone(), HashSet::new());
        while seen.len() < MAX_REDIRECTS && seen.insert((target.path.clone(), target.query.clone()))
        {
            let path = target
                .path
                .strip_suffix("index.html")
                .filter(|folder| folder.ends_with('/'))
                .unwrap_or(&target.path);
            let full = url::decode(self.site.config.base_url.prefix()) + path;
            let file = [path.to_owned(), format!("{path}/")]
                .into_iter()
                .find(|path| !path.ends_with("//") && self.has_file(path));
            match (self.rules.find(&full, &target.query), file) {
                (Some(rule), file) if rule.is_forced || file.is_none() => {
                    let next = Target::of(&rule.to, path, self.site)
                        .filter(|_| (300..400).contains(&rule.status));
                    let Some(next) = next else { return End::Found(None) };
                    target = next;
                }
                (_, None) if !self.is_ignored(path) => return End::Missing(path.to_owned()),
                (_, file) => return End::Found(file),
            }
        }
        End::Loop
    }

    fn check_link(&self, target: &Target) -> Option<Diagnostic> {
        let Target { path, anchor, .. } = target;
        match self.follow(target) {
            End::Found(end) => {
                end.filter(|end| self.renderer.link_log.lacks_anchor(end, anchor)).map(|end| {
                    Diagnostic::warning(format!(
                        "broken link: {end} has no anchor `#{}`",
                        url::decode(anchor)
                    ))
                    .hint("link to the id of a heading, or to the `anchor` of a block")
                })
            }
            End::Missing(end) if end.trim_end_matches('/') == path.trim_end_matches('/') => {
                Some(self.missing(&format!("broken link: the site has nothing at {path}"), path))
            }
            End::Missing(end) => Some(self.missing(
                &format!("broken link: {path} redirects to {end}, where the site has nothing"),
                &end,
            )),
            End::Loop => Some(
                Diagnostic::warning(format!("broken link: {path} redirects in a loop"))
                    .hint("mend the redirect"),
            ),
        }
    }

    /// A pattern is tried with one path, which can show a loop, but not that a target is missing.
    fn check_redirect(&self, from: &str, span: &Span) -> Option<Diagnostic> {
        let is_pattern = from.contains('*') || from.contains("/:");
        let diagnostic = match self.follow(&Target::of(&from.replace('*', "any"), "/", self.site)?)
        {
            End::Loop => Diagnostic::warning(format!("the redirect from {from} never ends"))
                .hint("its target matches it again, or another redirect that leads back"),
            End::Missing(end)
                if !is_pattern
                    && end.trim_end_matches('/') != url::decode(from).trim_end_matches('/') =>
            {
                self.missing(
                    &format!("this redirect leads to {end}, where the site has nothing"),
                    &end,
                )
            }
            _ => return None,
        };
        Some(diagnostic.at(span))
    }

    fn missing(&self, message: &str, path: &str) -> Diagnostic {
        // Comparing with every path is too slow for a large site with many broken links.
        let folder = path.trim_end_matches('/').rsplit_once('/').and_then(|(folder, _)| {
            self.site.index.exact(&format!("{folder}/")).filter(|_| !folder.is_empty())
        });
        let nearby = self.site.children(folder).take(1000).map(|page| &self.site[page].path);
        Diagnostic::warning(message).suggest(&format!("{}/", path.trim_end_matches('/')), nearby, "correct it; if something else serves that path, list it under `ignore_links` in site.yml")
    }
}
