//! Turns where pages used to be, and the CMS's redirect table, into aliases and redirect rules.
//!
//! The CMS redirects only what would be a 404. So nothing here takes the place of a page, public
//! or not, and nothing leads to, or passes through, a page that is not public.

mod former_paths;
mod targets;

use std::collections::{HashMap, HashSet};

use silverleaf_content::{Assets, redirect_source};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::source::{fold, keys};
use silverleaf_core::{segment, url};

use crate::model::{Destination, Export, ItemId, Purpose, Redirect};
use crate::public::Selection;
use crate::segments;
use former_paths::FormerPaths;
pub(super) use targets::{resolve_targets, root_targets};

const MAX_HOPS: usize = 20;
const UNREACHABLE: &str = "it leads in a circle, or to something that is missing or not public";

pub(super) struct Rule {
    pub from: String,
    pub to: String,
    pub status: u16,
}

pub(super) struct OldUrls<'a> {
    export: &'a Export,
    selection: &'a Selection,
    /// Public or not, by the form of their paths that [`key`] gives.
    pages: HashMap<String, ItemId>,
    /// The same for the files in the site.
    files: HashSet<String>,
    /// Where each path that is redirected leads.
    redirected: HashMap<String, String>,
    /// The same for everything below a folder.
    wildcards: Vec<(String, String)>,
    /// The path and query of each rule.
    patterns: HashSet<(String, Vec<String>)>,
    pub aliases: HashMap<ItemId, Vec<String>>,
    pub rules: Vec<Rule>,
}

/// The CMS ignores letter case, and a slash at the end.
fn key(path: &str) -> String {
    let path = fold(path);
    path.strip_suffix("/index.html").unwrap_or(&path).trim_end_matches('/').to_owned()
}

/// `None` for a URL on another site.
fn key_of_link(link: &str) -> Option<String> {
    (link.starts_with('/') && !link.starts_with("//"))
        .then(|| key(&url::decode(url::split_suffix(link).0)))
}

fn pages_by_key(export: &Export) -> HashMap<String, ItemId> {
    let reachable = export.pages().filter(|(id, _)| !export.is_orphan(*id));
    let paths = |id: ItemId| {
        let translated =
            (0..export.locales.all.len()).filter_map(move |locale| export.path_in(id, locale));
        translated
            .chain(export.unprefixed_path(id))
            .chain([export.path(id)])
            .map(move |path| (key(&path), id))
    };
    reachable.flat_map(|(id, _)| paths(id)).collect()
}

impl<'a> OldUrls<'a> {
    pub(super) fn collect(
        export: &'a Export,
        selection: &'a Selection,
        diagnostics: &Diagnostics,
    ) -> Self {
        let mut urls = Self {
            export,
            selection,
            pages: pages_by_key(export),
            files: selection
                .kept()
                .filter_map(|id| key_of_link(&export[id].file()?.link()))
                .collect(),
            redirected: HashMap::new(),
            wildcards: Vec::new(),
            patterns: HashSet::new(),
            aliases: HashMap::new(),
            rules: Vec::new(),
        };
        for (id, position) in export.pages().filter(|(id, _)| selection.keeps(*id)) {
            let target = match &position.purpose {
                Purpose::RedirectTo(link, _) => link.clone(),
                Purpose::Redirect(target) => urls.link_to(*target),
                _ => continue,
            };
            urls.redirected.insert(key(&export.path(id)), target);
        }
        if urls.pages.contains_key("") {
            urls.redirected.insert(format!("/{}", segment::HOME), "/".to_owned());
        }
        for (id, position) in export.pages().filter(|(id, _)| selection.keeps(*id)) {
            let path = export
                .unprefixed_path(id)
                .filter(|_| !matches!(position.purpose, Purpose::Error(_)));
            // The build itself leads from the top to the default locale.
            let path =
                path.map(|path| if path == "/" { format!("/{}/", segment::HOME) } else { path });
            urls.aliases.extend(path.map(|path| (id, vec![url::encode_path(&path).into_owned()])));
        }
        let claimed: HashSet<String> = export
            .redirects
            .iter()
            .filter(|rule| !rule.from.contains('?'))
            .map(|rule| key(&url::decode(&rule.from)))
            .collect();
        // A rule wins over a former path, unless it turns out to be unusable.
        urls.add_former_paths(&claimed);
        // A rule may lead to where a later one starts.
        let mut waiting: Vec<&Redirect> = export.redirects.iter().collect();
        for _ in 0..MAX_HOPS {
            waiting.retain(|redirect| urls.add_rule(redirect).is_err());
        }
        for redirect in waiting {
            diagnostics.extend(urls.add_rule(redirect).err().map(|reason| {
                Diagnostic::warning(format!("a redirect is left out: {reason}"))
                    .at(&redirect.span)
                    .about(format!("the redirect from {}", redirect.from.escape_debug()))
                    .hint("mend it in the CMS, or add one to `redirects` in site.yml")
            }));
        }
        urls.add_former_paths(&HashSet::new());
        urls
    }

    pub(super) fn count(&self) -> usize {
        self.rules.len() + self.aliases.values().map(Vec::len).sum::<usize>()
    }

    /// Whether a visitor who asks for this decoded path ends up at something.
    pub(super) fn serves(&self, path: &str) -> bool {
        self.follow(key(path), None)
            .is_some_and(|end| self.has_content(&end) || self.is_blog_list(&end))
    }

    /// Where the redirects from a path end, which is the root if they leave the site. `None` if
    /// they never do, or if they pass `barred`.
    fn follow(&self, mut path: String, barred: Option<&str>) -> Option<String> {
        for _ in 0..MAX_HOPS {
            let below = |folder: &str| {
                let rest =
                    path.strip_prefix(folder).or((format!("{path}/") == folder).then_some(""));
                rest.filter(|_| !self.pages.contains_key(&path))
            };
            let is_barred = |barred: &str| {
                barred.strip_suffix('*').map_or(barred == path, |folder| below(folder).is_some())
            };
            if barred.is_some_and(is_barred) {
                return None;
            }
            let by_wildcard = || {
                self.wildcards.iter().find_map(|(folder, to)| Some(to.replace('*', below(folder)?)))
            };
            match self.redirected.get(&path).cloned().or_else(by_wildcard) {
                Some(link) if key_of_link(&link).is_none() => return Some(String::new()),
                Some(link) => path = key_of_link(&link)?,
                None => return Some(path),
            }
        }
        None
    }

    fn has_content(&self, path: &str) -> bool {
        let is_public = |page: &ItemId| self.selection.keeps(*page);
        self.pages.get(path).map_or(path.is_empty() || self.files.contains(path), is_public)
    }

    /// A blog has lists and a feed below it, which are not pages.
    fn is_blog_list(&self, path: &str) -> bool {
        path.match_indices('/').any(|(end, _)| {
            let list = path[end + 1..].split('/').next().unwrap_or_default();
            let is_blog = |page: &ItemId| {
                self.export
                    .ancestry(&self.export[*page].class)
                    .any(|class| keys::short_name(class) == "Blog")
            };
            ["category", "tag", "archive", "rss", "rss.xml"].contains(&list)
                && self.has_content(&path[..end])
                && self.pages.get(&path[..end]).is_some_and(is_blog)
        })
    }

    fn link_to(&self, id: ItemId) -> String {
        let page = || url::encode_path(&self.export.path(id)).into_owned();
        self.export[id].file().map_or_else(page, |file| file.link())
    }

    /// Whether the refresh page of a redirect can be at this path.
    fn is_free(&self, key: &str) -> bool {
        let first = key.split('/').nth(1).unwrap_or_default();
        let is_ours =
            segments::is_reserved_at_root(first, self.export.is_foreign) && first != "assets";
        let is_file =
            |key: &str| key.ends_with(".html") || key.ends_with(".htm") || self.files.contains(key);
        let is_below_file = key.match_indices('/').any(|(end, _)| is_file(&key[..end]));
        let is_taken = self.pages.contains_key(key)
            || self.redirected.contains_key(key)
            || self.files.contains(key);
        !(key.is_empty() || is_ours || is_below_file || is_taken)
    }

    /// A rule that can never apply is passed over in silence.
    fn add_rule(&mut self, redirect: &Redirect) -> Result<(), &'static str> {
        let (path, query) =
            redirect_source(&redirect.from).map_err(|_| "it does not start at a path")?;
        let source = key(&path);
        let is_plain = query.is_empty() && !path.ends_with('*');
        let pattern = (source.clone(), query.clone());
        if self.patterns.contains(&pattern)
            || (self.pages.contains_key(&source) && (query.is_empty() || !self.export.is_foreign))
            || (is_plain && !self.is_free(&source))
        {
            return Ok(());
        }
        let to = match &redirect.to {
            Destination::Item(id) if self.selection.keeps(*id) => self.link_to(*id),
            Destination::Link(link) => link.clone(),
            Destination::Item(_) | Destination::Nothing => return Err(UNREACHABLE),
        };
        let target = key_of_link(&to);
        if let Some(target) = &target {
            let end = self
                .follow(target.clone(), query.is_empty().then_some(&source))
                .ok_or(UNREACHABLE)?;
            let has_content = || self.has_content(&end) || self.is_blog_list(&end);
            if !end.strip_suffix('*').map_or_else(has_content, |folder| self.has_content_in(folder))
            {
                return Err(UNREACHABLE);
            }
        }
        self.patterns.insert(pattern);
        match source.strip_suffix('*') {
            _ if !query.is_empty() => {}
            Some(folder) => self.wildcards.push((folder.to_owned(), to.clone())),
            None => _ = self.redirected.insert(source, to.clone()),
        }
        let is_alias = is_plain && redirect.status == 301 && !to.contains(['?', '#']);
        let page = target.filter(|_| is_alias).and_then(|target| self.pages.get(&target).copied());
        match page.filter(|&page| self.can_have_aliases(page)) {
            Some(page) => self.aliases.entry(page).or_default().push(redirect.from.clone()),
            None => {
                self.rules.push(Rule { from: redirect.from.clone(), to, status: redirect.status })
            }
        }
        Ok(())
    }

    fn has_content_in(&self, folder: &str) -> bool {
        let mut public = self.pages.iter().filter(|(_, page)| self.selection.keeps(**page));
        folder.starts_with(Assets::PATH)
            || public.any(|(path, _)| format!("{path}/").starts_with(folder))
    }

    fn can_have_aliases(&self, page: ItemId) -> bool {
        self.export[page]
            .position()
            .is_some_and(|position| !matches!(position.purpose, Purpose::Error(_)))
    }

    fn add_former_paths(&mut self, claimed: &HashSet<String>) {
        let paths = FormerPaths::new(self.export, self.selection);
        for page in self.selection.kept() {
            if self.export.former_places.is_empty() || !self.can_have_aliases(page) {
                continue;
            }
            let link = self.link_to(page);
            for path in paths.of(page) {
                let source = key(&path);
                if claimed.contains(&source)
                    || !self.is_free(&source)
                    || self.follow(key(&self.export.path(page)), Some(&source)).is_none()
                {
                    continue;
                }
                let alias = url::encode_path(&path).into_owned();
                if paths.is_large(page) {
                    let (from, to) = (
                        format!("{alias}*"),
                        format!("{}*", url::encode_path(&self.export.folder(page))),
                    );
                    if self.wildcards.iter().all(|(folder, _)| *folder != format!("{source}/")) {
                        self.wildcards.push((format!("{source}/"), to.clone()));
                        self.rules.push(Rule { from, to, status: 301 });
                    }
                }
                self.redirected.insert(source, link.clone());
                self.aliases.entry(page).or_default().push(alias);
            }
        }
    }
}
