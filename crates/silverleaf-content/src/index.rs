//! Finds a page by its id or its path.

use rustc_hash::FxHashMap;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::segment::HOME;
use silverleaf_core::url;

use crate::outline::Outline;
use crate::{PageId, TypeId};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lookup {
    Built(PageId),
    /// The page exists but is not public, so nothing may point at it.
    Withheld,
    Unknown,
}

#[derive(Default)]
pub struct PageIndex {
    by_id: FxHashMap<String, usize>,
    by_path: FxHashMap<String, usize>,
    /// The locale's prefix.
    root: String,
    by_written_path: FxHashMap<String, usize>,
    written_paths: Vec<String>,
    /// By position in the outline.
    pages: Vec<(Option<PageId>, Option<TypeId>)>,
}

impl PageIndex {
    pub(super) fn new(outlines: &[Outline], root: &str, diagnostics: &Diagnostics) -> Self {
        let mut index = Self { root: root.to_lowercase(), ..Self::default() };
        index.by_path.reserve(outlines.len());
        for (position, outline) in outlines.iter().enumerate() {
            // A draft may wait at the path of the page that it will replace.
            let enter = |paths: &mut FxHashMap<String, usize>, path: &str| {
                let holder = paths.entry(path.to_lowercase()).or_insert(position);
                if !outlines[*holder].is_built() {
                    *holder = position;
                }
            };
            enter(&mut index.by_path, &outline.path);
            if !outline.written_path.is_empty() {
                enter(&mut index.by_written_path, &outline.written_path);
                index.written_paths.push(outline.written_path.clone());
            }
            let Some(node) = outline.node.get("id") else { continue };
            let Some(id) = diagnostics.keep(node.name()) else { continue };
            let first = *index.by_id.entry(id.to_owned()).or_insert(position);
            if let Some(other) = outlines[first].node.get("id").filter(|_| first != position) {
                diagnostics.push(
                    node.error(format!("two pages have the id `{id}`"))
                        .related("first used here", &other.span)
                        .hint("give each page its own id"),
                );
            }
        }
        index
    }

    /// Gives the built pages their ids, once publication is settled.
    pub(super) fn number(&mut self, outlines: &[Outline]) {
        let mut ids = (0..).map(PageId);
        self.pages = outlines
            .iter()
            .map(|outline| (outline.is_built().then(|| ids.next()).flatten(), outline.ty))
            .collect();
    }

    pub fn position(&self, reference: &str) -> Option<usize> {
        let reference = Some(reference.trim()).filter(|reference| !reference.is_empty())?;
        self.by_id.get(reference).copied().or_else(|| {
            let path = url::decode(reference);
            self.position_unprefixed(&path).or_else(|| self.position_at(&path))
        })
    }

    pub(super) fn position_at(&self, path: &str) -> Option<usize> {
        self.by_path.get(&normal(path, &self.root)).copied()
    }

    /// By its path in the site's files, or by its translated path without the prefix.
    pub fn position_unprefixed(&self, path: &str) -> Option<usize> {
        if let Some(&position) = self.by_written_path.get(path) {
            return Some(position);
        }
        let path = (!self.written_paths.is_empty()).then(|| normal(path, "/"))?;
        let translated = || self.by_path.get(&[&self.root, &path[1..]].concat());
        self.by_written_path.get(&path).or_else(translated).copied()
    }

    pub fn written_path(&self, position: usize) -> Option<&str> {
        self.written_paths.get(position).map(String::as_str)
    }

    /// Whether a path, in any of its forms, is that of a page that this locale does not have.
    pub fn withholds(&self, path: &str) -> bool {
        self.lookup(self.position_at(path).or_else(|| self.position_unprefixed(path)))
            == Lookup::Withheld
    }

    pub fn id_at(&self, position: usize) -> Option<PageId> {
        self.pages[position].0
    }

    pub(super) fn type_at(&self, position: usize) -> Option<TypeId> {
        self.pages[position].1
    }

    fn lookup(&self, position: Option<usize>) -> Lookup {
        position.map_or(Lookup::Unknown, |position| {
            self.id_at(position).map_or(Lookup::Withheld, Lookup::Built)
        })
    }

    /// By id, or else by path.
    pub fn find(&self, reference: &str) -> Lookup {
        self.lookup(self.position(reference))
    }

    /// By decoded path only.
    pub fn at_path(&self, path: &str) -> Lookup {
        self.lookup(self.position_at(path))
    }

    /// The quick way, for a path that is spelt as a page's is.
    pub fn exact(&self, path: &str) -> Option<PageId> {
        let may_have_capitals =
            || path.bytes().any(|byte| !byte.is_ascii() || byte.is_ascii_uppercase());
        let folded = || may_have_capitals().then(|| self.by_path.get(&path.to_lowercase()))?;
        let position = self.by_path.get(path).or_else(folded);
        self.id_at(*position?)
    }

    pub fn has_withheld_pages(&self) -> bool {
        self.pages.iter().any(|(id, _)| id.is_none())
    }

    pub fn unknown(&self, severity: fn(String) -> Diagnostic, reference: &str) -> Diagnostic {
        let known = self.by_id.keys().chain(self.by_path.keys());
        severity(format!("no page has the id or path `{reference}`")).suggest(
            reference,
            known,
            "refer to a page by its `id`, or by a path such as /about/team/",
        )
    }
}

fn normal(path: &str, root: &str) -> String {
    let inner = path.strip_suffix("/index.html").unwrap_or(path).trim_matches('/').to_lowercase();
    let path = if inner.is_empty() { "/".to_owned() } else { format!("/{inner}/") };
    let is_home = path.strip_prefix(root).is_some_and(|rest| rest.trim_end_matches('/') == HOME);
    if is_home { root.to_owned() } else { path }
}
