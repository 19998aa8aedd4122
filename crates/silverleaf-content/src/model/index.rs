//! Finds a page by its id or its path.

use rustc_hash::FxHashMap;
use silverleaf_core::diagnostic::Diagnostic;
use silverleaf_core::segment::HOME;
use silverleaf_core::url;

use crate::ids::{PageId, TypeId};

/// What an id or a path stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lookup {
    /// A page of the site.
    Built(PageId),
    /// The page exists but is not public, so nothing may point at it.
    Withheld,
    /// No page has that id or path.
    Unknown,
}

impl Lookup {
    /// The page, if it is built.
    pub(crate) fn built(self) -> Option<PageId> {
        match self {
            Self::Built(page) => Some(page),
            Self::Withheld | Self::Unknown => None,
        }
    }
}

/// The ids and paths of every page that is written, public or not.
///
/// A page's *position* is its place among all of those, in tree order. It is the same in every
/// locale. Only a built page also has a [`PageId`].
#[derive(Default)]
pub struct PageIndex {
    /// Positions by the ids that authors gave.
    pub(crate) by_id: FxHashMap<String, usize>,
    /// Positions by path, in lower case.
    pub(crate) by_path: FxHashMap<String, usize>,
    /// The locale's prefix, in lower case.
    pub(crate) root: String,
    /// Positions by written path, in lower case.
    pub(crate) by_written_path: FxHashMap<String, usize>,
    /// The paths without prefix or translation, by position. Empty unless the site lists locales.
    pub(crate) written_paths: Vec<String>,
    /// The pages by position. Empty until publication is settled.
    pub(crate) pages: Vec<IndexedPage>,
}

/// What a [`PageIndex`] knows of one page.
pub(crate) struct IndexedPage {
    /// `None` if it is not built.
    pub id: Option<PageId>,
    /// `None` if the type is unknown.
    pub ty: Option<TypeId>,
}

impl PageIndex {
    /// The position of the page with this id, or else with this percent-encoded path.
    pub fn position(&self, reference: &str) -> Option<usize> {
        let reference = reference.trim();
        if reference.is_empty() {
            return None;
        }
        if let Some(&position) = self.by_id.get(reference) {
            return Some(position);
        }

        let path = url::decode(reference);
        self.position_unprefixed(&path).or_else(|| self.position_at(&path))
    }

    /// The position of the page at a decoded path, which has the locale's prefix.
    pub(crate) fn position_at(&self, path: &str) -> Option<usize> {
        self.by_path.get(&normalise(path, &self.root)).copied()
    }

    /// The position of a page by its path in the site's files, or by its translated path without
    /// the locale's prefix.
    pub fn position_unprefixed(&self, path: &str) -> Option<usize> {
        if self.written_paths.is_empty() {
            return None;
        }
        if let Some(&position) = self.by_written_path.get(path) {
            return Some(position);
        }

        let path = normalise(path, "/");
        let written = self.by_written_path.get(&path);
        written.or_else(|| self.by_path.get(&[&self.root, &path[1..]].concat())).copied()
    }

    /// A page's path without prefix or translation. `None` unless the site lists its locales.
    pub fn written_path(&self, position: usize) -> Option<&str> {
        self.written_paths.get(position).map(String::as_str)
    }

    /// Whether a path, in any of its forms, is that of a page that this locale does not have.
    pub fn withholds(&self, path: &str) -> bool {
        let position = self.position_at(path).or_else(|| self.position_unprefixed(path));
        self.lookup(position) == Lookup::Withheld
    }

    /// The id of the page at a position, if it is built.
    pub fn id_at(&self, position: usize) -> Option<PageId> {
        self.pages[position].id
    }

    /// The type of the page at a position, if that is known.
    pub(crate) fn type_at(&self, position: usize) -> Option<TypeId> {
        self.pages[position].ty
    }

    fn lookup(&self, position: Option<usize>) -> Lookup {
        let Some(position) = position else { return Lookup::Unknown };
        self.id_at(position).map_or(Lookup::Withheld, Lookup::Built)
    }

    /// Looks a page up by its id, or else by its path.
    pub fn find(&self, reference: &str) -> Lookup {
        self.lookup(self.position(reference))
    }

    /// Looks a page up by its decoded path only.
    pub fn at_path(&self, path: &str) -> Lookup {
        self.lookup(self.position_at(path))
    }

    /// The built page with this path, in any letter case.
    ///
    /// It is quicker than [`Self::at_path`], but the path must have both of its slashes.
    pub fn exact(&self, path: &str) -> Option<PageId> {
        if let Some(&position) = self.by_path.get(path) {
            return self.id_at(position);
        }

        let may_have_capitals =
            path.bytes().any(|byte| !byte.is_ascii() || byte.is_ascii_uppercase());
        if !may_have_capitals {
            return None;
        }
        self.id_at(*self.by_path.get(&path.to_lowercase())?)
    }

    /// Whether any page is written but not built.
    pub fn has_withheld_pages(&self) -> bool {
        self.pages.iter().any(|page| page.id.is_none())
    }

    /// The diagnostic for a reference to a page that does not exist.
    pub fn unknown(&self, severity: fn(String) -> Diagnostic, reference: &str) -> Diagnostic {
        let known = self.by_id.keys().chain(self.by_path.keys());
        let hint = "refer to a page by its `id`, or by a path such as /about/team/";
        severity(format!("no page has the id or path `{reference}`"))
            .suggest(reference, known, hint)
    }
}

/// A path as the index has it: in lower case, with a slash at each end, and `root` for `home`.
fn normalise(path: &str, root: &str) -> String {
    let inner = path.strip_suffix("/index.html").unwrap_or(path).trim_matches('/').to_lowercase();
    let path = if inner.is_empty() { "/".to_owned() } else { format!("/{inner}/") };
    let is_home = path.strip_prefix(root).is_some_and(|rest| rest.trim_end_matches('/') == HOME);
    if is_home { root.to_owned() } else { path }
}
