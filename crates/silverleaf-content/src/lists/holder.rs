//! All the lists of one page.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use super::{List, TaxonomyLists};

/// The lists of one page.
pub struct Holder {
    /// The list of everything that it holds. The others are parts of this.
    pub all: Arc<List>,
    /// The lists of each taxonomy's terms.
    pub taxonomies: Vec<TaxonomyLists>,
    /// The lists of years and months: the latest first, and each year before its months.
    pub periods: Vec<Arc<List>>,
    /// The lists of single days.
    pub(super) days: Vec<Arc<List>>,
    by_path: OnceLock<HashMap<String, Arc<List>>>,
}

impl Holder {
    /// A holder without taxonomies or an archive.
    pub(super) fn new(all: List) -> Self {
        Self {
            all: all.into(),
            taxonomies: Vec::new(),
            periods: Vec::new(),
            days: Vec::new(),
            by_path: OnceLock::new(),
        }
    }

    /// Every list, starting with the list of all.
    pub(super) fn lists(&self) -> impl Iterator<Item = &Arc<List>> {
        let terms = self.taxonomies.iter().flat_map(|terms| &terms.lists);
        std::iter::once(&self.all).chain(terms).chain(&self.periods).chain(&self.days)
    }

    /// The list that has a page at `path`, and the number of that page.
    pub(super) fn page_at(&self, path: &str) -> Option<(Arc<List>, usize)> {
        let by_path = self
            .by_path
            .get_or_init(|| self.lists().map(|list| (list.path.clone(), list.clone())).collect());
        if let Some(list) = by_path.get(path) {
            return Some((list.clone(), 1));
        }

        let (list_path, number) = path.strip_suffix('/')?.rsplit_once("page/")?;
        let list = by_path.get(list_path)?;
        let number = number.parse().ok()?;
        let exists = (2..=list.page_count()).contains(&number) && list.path_of(number) == path;
        if exists { Some((list.clone(), number)) } else { None }
    }
}
