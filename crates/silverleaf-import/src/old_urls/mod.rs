//! Turns where pages used to be, and the CMS's redirect table, into aliases and redirect rules.
//!
//! The CMS redirects only what would be a 404. So nothing here takes the place of a page, public
//! or not, and nothing leads to, or passes through, a page that is not public.

mod former_paths;
mod path_keys;
mod targets;

use std::collections::{HashMap, HashSet};

use silverleaf_content::{Assets, RedirectSource, redirect_source};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::source::keys;
use silverleaf_core::{segment, url};

use crate::model::{Export, ItemId, PageKind, Redirect, RedirectTarget};
use crate::public::Selection;
use crate::segments;
use former_paths::FormerPaths;
use path_keys::{link_key, pages_by_key, path_key};
pub(super) use targets::{resolve_targets, root_targets};

const MAX_HOPS: usize = 20;
const PERMANENT: u16 = 301;
/// The segments below a blog that lead to its lists and its feed.
const BLOG_ACTIONS: [&str; 5] = ["category", "tag", "archive", "rss", "rss.xml"];
const UNREACHABLE: &str = "it leads in a circle, or to something that is missing or not public";

/// An entry of `redirects` in `site.yml`.
pub(super) struct Rule {
    pub from: String,
    pub to: String,
    pub status: u16,
}

/// A redirect of everything below a folder.
struct Wildcard {
    /// The key of the folder.
    folder: String,
    /// The link, with a `*` for the rest of the path.
    to: String,
}

/// The redirects of an imported site, and what each path leads to. Paths are compared by their
/// [`path_key`].
pub(super) struct OldUrls<'a> {
    export: &'a Export,
    selection: &'a Selection,
    /// The pages, public or not, by key.
    pages: HashMap<String, ItemId>,
    /// The keys of the files in the site.
    files: HashSet<String>,
    /// The link to which each key is redirected.
    redirected: HashMap<String, String>,
    /// The redirects of whole folders, in order.
    wildcards: Vec<Wildcard>,
    /// The path and query of each rule.
    patterns: HashSet<(String, Vec<String>)>,
    /// The encoded paths that go into each page's `aliases`.
    pub aliases: HashMap<ItemId, Vec<String>>,
    /// The redirects that cannot be aliases.
    pub rules: Vec<Rule>,
}

impl<'a> OldUrls<'a> {
    /// Works out the aliases and rules, and warns of the redirects that cannot be kept.
    pub(super) fn collect(
        export: &'a Export,
        selection: &'a Selection,
        diagnostics: &Diagnostics,
    ) -> Self {
        let files = selection.kept().filter_map(|id| export[id].file());
        let mut urls = Self {
            export,
            selection,
            pages: pages_by_key(export),
            files: files.filter_map(|file| link_key(&file.link())).collect(),
            redirected: HashMap::new(),
            wildcards: Vec::new(),
            patterns: HashSet::new(),
            aliases: HashMap::new(),
            rules: Vec::new(),
        };
        urls.add_redirector_pages();
        urls.add_unprefixed_paths();

        // A rule wins over a former path, unless it turns out to be unusable.
        let claimed: HashSet<String> = export
            .redirects
            .iter()
            .filter(|rule| !rule.from.contains('?'))
            .map(|rule| path_key(&url::decode(&rule.from)))
            .collect();
        urls.add_former_paths(&claimed);
        urls.add_redirect_table(diagnostics);
        urls.add_former_paths(&HashSet::new());
        urls
    }

    /// The number of rules and aliases.
    pub(super) fn count(&self) -> usize {
        self.rules.len() + self.aliases.values().map(Vec::len).sum::<usize>()
    }

    /// Whether a visitor who asks for this decoded path ends up at something.
    pub(super) fn serves(&self, path: &str) -> bool {
        self.follow(path_key(path), None)
            .is_some_and(|end| self.has_content(&end) || self.is_blog_list(&end))
    }

    /// Notes the redirects that the build makes by itself: redirector pages, and `/home`.
    fn add_redirector_pages(&mut self) {
        for (id, position) in self.export.pages().filter(|(id, _)| self.selection.keeps(*id)) {
            let target = match &position.kind {
                PageKind::RedirectToUrl(link, _) => link.clone(),
                PageKind::RedirectToItem(target) => self.link_to(*target),
                _ => continue,
            };
            self.redirected.insert(path_key(&self.export.path(id)), target);
        }

        if self.pages.contains_key("") {
            self.redirected.insert(format!("/{}", segment::HOME), "/".to_owned());
        }
    }

    /// Gives each page of a default locale with a prefix an alias without it.
    fn add_unprefixed_paths(&mut self) {
        for page in self.selection.kept() {
            if !self.can_have_aliases(page) {
                continue;
            }
            let Some(mut path) = self.export.unprefixed_path(page) else { continue };
            // The build itself leads from the top to the default locale.
            if path == "/" {
                path = format!("/{}/", segment::HOME);
            }
            self.aliases.insert(page, vec![url::encode_path(&path).into_owned()]);
        }
    }

    fn add_redirect_table(&mut self, diagnostics: &Diagnostics) {
        // A rule may lead to where a later one starts, so those that fail are tried again.
        let mut pending: Vec<&Redirect> = self.export.redirects.iter().collect();
        for _ in 0..MAX_HOPS {
            pending.retain(|redirect| self.add_rule(redirect).is_err());
        }

        for redirect in pending {
            if let Err(reason) = self.add_rule(redirect) {
                diagnostics.push(
                    Diagnostic::warning(format!("a redirect is left out: {reason}"))
                        .at(&redirect.span)
                        .about(format!("the redirect from {}", redirect.from.escape_debug()))
                        .hint("mend it in the CMS, or add one to `redirects` in site.yml"),
                );
            }
        }
    }

    /// Adds a row of the redirect table as an alias or a rule, or says why it cannot be kept. One
    /// that can never apply is passed over in silence.
    fn add_rule(&mut self, redirect: &Redirect) -> Result<(), &'static str> {
        let RedirectSource { path, query } =
            redirect_source(&redirect.from).map_err(|_| "it does not start at a path")?;
        let source = path_key(&path);
        let is_plain = query.is_empty() && !path.ends_with('*');
        let pattern = (source.clone(), query.clone());
        if self.patterns.contains(&pattern)
            || (self.pages.contains_key(&source) && (query.is_empty() || !self.export.is_foreign))
            || (is_plain && !self.is_free(&source))
        {
            return Ok(());
        }

        let to = match &redirect.to {
            RedirectTarget::Item(id) if self.selection.keeps(*id) => self.link_to(*id),
            RedirectTarget::Link(link) => link.clone(),
            RedirectTarget::Item(_) | RedirectTarget::Nothing => return Err(UNREACHABLE),
        };
        let target = link_key(&to);
        let barred = if query.is_empty() { Some(source.as_str()) } else { None };
        if let Some(target) = &target
            && !self.reaches_content(target, barred)
        {
            return Err(UNREACHABLE);
        }

        self.patterns.insert(pattern);
        if query.is_empty() {
            if let Some(folder) = source.strip_suffix('*') {
                self.wildcards.push(Wildcard { folder: folder.to_owned(), to: to.clone() });
            } else {
                self.redirected.insert(source, to.clone());
            }
        }

        let may_be_alias = is_plain && redirect.status == PERMANENT && !to.contains(['?', '#']);
        if may_be_alias
            && let Some(&page) = target.and_then(|target| self.pages.get(&target))
            && self.can_have_aliases(page)
        {
            self.aliases.entry(page).or_default().push(redirect.from.clone());
        } else {
            self.rules.push(Rule { from: redirect.from.clone(), to, status: redirect.status });
        }
        Ok(())
    }

    /// Gives pages their former paths as aliases, except for the `claimed` ones.
    fn add_former_paths(&mut self, claimed: &HashSet<String>) {
        if self.export.former_positions.is_empty() {
            return;
        }

        let former_paths = FormerPaths::new(self.export, self.selection);
        for page in self.selection.kept() {
            if !self.can_have_aliases(page) {
                continue;
            }
            let link = self.link_to(page);
            for path in former_paths.of(page) {
                let source = path_key(&path);
                if claimed.contains(&source)
                    || !self.is_free(&source)
                    || self.follow(path_key(&self.export.path(page)), Some(&source)).is_none()
                {
                    continue;
                }

                let alias = url::encode_path(&path).into_owned();
                if former_paths.is_large(page) {
                    self.add_wildcard(&source, &alias, page);
                }
                self.redirected.insert(source, link.clone());
                self.aliases.entry(page).or_default().push(alias);
            }
        }
    }

    /// Redirects all that is below a page's former path, whose key is `source`.
    fn add_wildcard(&mut self, source: &str, alias: &str, page: ItemId) {
        let folder = format!("{source}/");
        if self.wildcards.iter().any(|wildcard| wildcard.folder == folder) {
            return;
        }

        let to = format!("{}*", url::encode_path(&self.export.folder_path(page)));
        self.wildcards.push(Wildcard { folder, to: to.clone() });
        self.rules.push(Rule { from: format!("{alias}*"), to, status: PERMANENT });
    }

    /// Whether the redirects from `target` end at something public, without passing `barred`.
    fn reaches_content(&self, target: &str, barred: Option<&str>) -> bool {
        let Some(end) = self.follow(target.to_owned(), barred) else { return false };
        match end.strip_suffix('*') {
            Some(folder) => self.has_content_in(folder),
            None => self.has_content(&end) || self.is_blog_list(&end),
        }
    }

    /// Where the redirects from a path end, which is the root if they leave the site. `None` if
    /// they never do, or if they pass `barred`.
    fn follow(&self, mut path: String, barred: Option<&str>) -> Option<String> {
        for _ in 0..MAX_HOPS {
            if barred.is_some_and(|barred| self.matches(barred, &path)) {
                return None;
            }
            let Some(link) = self.next_hop(&path) else { return Some(path) };
            let Some(next) = link_key(&link) else { return Some(String::new()) };
            path = next;
        }
        None
    }

    /// The link to which a path is redirected, if it is.
    fn next_hop(&self, path: &str) -> Option<String> {
        if let Some(link) = self.redirected.get(path) {
            return Some(link.clone());
        }
        self.wildcards.iter().find_map(|wildcard| {
            let rest = self.rest_below(&wildcard.folder, path)?;
            Some(wildcard.to.replace('*', rest))
        })
    }

    /// Whether a rule from `source`, which may end in `*`, applies to a path.
    fn matches(&self, source: &str, path: &str) -> bool {
        match source.strip_suffix('*') {
            Some(folder) => self.rest_below(folder, path).is_some(),
            None => source == path,
        }
    }

    /// What the `*` of a wildcard on `folder` takes of a path. It never takes a page's.
    fn rest_below<'p>(&self, folder: &str, path: &'p str) -> Option<&'p str> {
        let rest =
            if folder.strip_suffix('/') == Some(path) { "" } else { path.strip_prefix(folder)? };
        if self.pages.contains_key(path) { None } else { Some(rest) }
    }

    /// Whether a public page or a file is at this key.
    fn has_content(&self, key: &str) -> bool {
        match self.pages.get(key) {
            Some(&page) => self.selection.keeps(page),
            None => key.is_empty() || self.files.contains(key),
        }
    }

    fn has_content_in(&self, folder: &str) -> bool {
        let mut public = self.pages.iter().filter(|(_, page)| self.selection.keeps(**page));
        folder.starts_with(Assets::PATH)
            || public.any(|(path, _)| format!("{path}/").starts_with(folder))
    }

    /// Whether a key is that of a blog's lists or feed, which are below it but are not pages.
    fn is_blog_list(&self, key: &str) -> bool {
        key.match_indices('/').any(|(end, _)| {
            let owner = &key[..end];
            let action = key[end + 1..].split('/').next().unwrap_or_default();
            BLOG_ACTIONS.contains(&action)
                && self.has_content(owner)
                && self.pages.get(owner).is_some_and(|&page| self.is_blog(page))
        })
    }

    fn is_blog(&self, page: ItemId) -> bool {
        self.export
            .ancestry(&self.export[page].class)
            .any(|class| keys::short_name(class) == "Blog")
    }

    fn link_to(&self, id: ItemId) -> String {
        match self.export[id].file() {
            Some(file) => file.link(),
            None => url::encode_path(&self.export.path(id)).into_owned(),
        }
    }

    /// Whether the refresh page of a redirect can be at this key.
    fn is_free(&self, key: &str) -> bool {
        let first = key.split('/').nth(1).unwrap_or_default();
        let is_reserved = segments::is_reserved_at_root(first, self.export) && first != "assets";
        let is_below_file = key.match_indices('/').any(|(end, _)| self.is_file(&key[..end]));
        let is_taken = self.pages.contains_key(key)
            || self.redirected.contains_key(key)
            || self.files.contains(key);
        !(key.is_empty() || is_reserved || is_below_file || is_taken)
    }

    fn is_file(&self, key: &str) -> bool {
        key.ends_with(".html") || key.ends_with(".htm") || self.files.contains(key)
    }

    /// Whether an item is a page, and not an error page.
    fn can_have_aliases(&self, id: ItemId) -> bool {
        self.export[id]
            .position()
            .is_some_and(|position| !matches!(position.kind, PageKind::Error(_)))
    }
}
