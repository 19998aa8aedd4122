//! Every path under which the CMS would still find a page.

use std::collections::HashMap;

use silverleaf_core::segment;

use crate::model::{Export, FormerPosition, ItemId};
use crate::public::Selection;

/// Past this many descendants, a moved page gets one wildcard rule for all of them.
const MAX_DESCENDANTS_WITH_ALIASES: usize = 200;
/// Each rename of an ancestor multiplies a page's paths, so only so many are kept.
const MAX_PATHS_PER_PAGE: usize = 50;

/// Combines the former places of pages and their ancestors into paths.
pub(super) struct FormerPaths<'a> {
    export: &'a Export,
    selection: &'a Selection,
    places: HashMap<ItemId, Vec<&'a FormerPosition>>,
    /// The number of public pages below each page.
    descendants: HashMap<ItemId, usize>,
}

impl<'a> FormerPaths<'a> {
    /// Indexes the export's former places.
    pub(super) fn new(export: &'a Export, selection: &'a Selection) -> Self {
        let mut places: HashMap<_, Vec<_>> = HashMap::new();
        for place in &export.former_positions {
            places.entry(place.page).or_default().push(place);
        }

        let mut descendants = HashMap::new();
        for (page, _) in export.pages().filter(|(id, _)| selection.keeps(*id)) {
            for ancestor in export.lineage(page).skip(1) {
                *descendants.entry(ancestor).or_default() += 1;
            }
        }
        Self { export, selection, places, descendants }
    }

    /// Whether a page has so many descendants that one wildcard rule stands for their aliases.
    pub(super) fn is_large(&self, page: ItemId) -> bool {
        self.descendants.get(&page).is_some_and(|&count| count > MAX_DESCENDANTS_WITH_ALIASES)
    }

    /// The paths that lead to a page, with its present one among them.
    pub(super) fn of(&self, page: ItemId) -> Vec<String> {
        let mut search =
            PathSearch { visited: Vec::new(), budget: MAX_PATHS_PER_PAGE, paths: Vec::new() };
        self.add(page, "", &mut search);
        search.paths
    }

    /// Adds the paths that end in `below` and pass through `page`.
    fn add(&self, page: ItemId, below: &str, search: &mut PathSearch) {
        let Some(position) = self.export[page].position() else { return };
        if search.budget == 0 {
            return;
        }
        // Two pages can each have been the other's parent.
        if search.visited.contains(&page) {
            search.budget -= 1;
            return;
        }
        let is_covered_by_wildcard = !below.is_empty() && self.is_large(page);
        if is_covered_by_wildcard || !self.selection.keeps(page) {
            search.push(self.export.folder_path(page) + below);
            return;
        }

        search.visited.push(page);
        for place in self.places.get(&page).into_iter().flatten() {
            let has_usable_parent = place.parent == position.parent.page()
                || place.parent.is_none_or(|parent| self.selection.keeps(parent));
            if has_usable_parent && let Some(segment) = segment::exact(&place.segment) {
                self.add_below(place.parent, &format!("{segment}/{below}"), search);
            }
        }
        self.add_below(position.parent.page(), &format!("{}/{below}", position.segment), search);
        search.visited.pop();
    }

    /// Adds the paths that end in `below` and pass through `parent`, or start at the root.
    fn add_below(&self, parent: Option<ItemId>, below: &str, search: &mut PathSearch) {
        match parent {
            Some(parent) => self.add(parent, below, search),
            None => search.push(format!("/{below}")),
        }
    }
}

/// The state of a search from one page up to the root.
struct PathSearch {
    /// The pages on the way so far.
    visited: Vec<ItemId>,
    /// How many more paths or cycles may be found.
    budget: usize,
    paths: Vec<String>,
}

impl PathSearch {
    fn push(&mut self, path: String) {
        if self.budget > 0 {
            self.budget -= 1;
            self.paths.push(path);
        }
    }
}
