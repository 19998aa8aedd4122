//! Every path under which the CMS would still find a page.

use std::collections::HashMap;

use silverleaf_core::segment;

use crate::model::{Export, FormerPlace, ItemId};
use crate::public::Selection;

/// Past this many descendants, a moved page gets one wildcard rule for all of them.
const MAX_DESCENDANTS_WITH_ALIASES: usize = 200;
/// Each rename of an ancestor multiplies a page's paths, so only so many are kept.
const MAX_PATHS_PER_PAGE: usize = 50;

pub(super) struct FormerPaths<'a> {
    export: &'a Export,
    selection: &'a Selection,
    places: HashMap<ItemId, Vec<&'a FormerPlace>>,
    descendants: HashMap<ItemId, usize>,
}

impl<'a> FormerPaths<'a> {
    pub(super) fn new(export: &'a Export, selection: &'a Selection) -> Self {
        let mut places: HashMap<_, Vec<_>> = HashMap::new();
        for span in &export.former_places {
            places.entry(span.page).or_default().push(span);
        }
        let mut descendants = HashMap::new();
        for (page, _) in export.pages().filter(|(id, _)| selection.keeps(*id)) {
            for ancestor in export.lineage(page).skip(1) {
                *descendants.entry(ancestor).or_default() += 1;
            }
        }
        Self { export, selection, places, descendants }
    }

    pub(super) fn is_large(&self, page: ItemId) -> bool {
        self.descendants.get(&page).is_some_and(|&count| count > MAX_DESCENDANTS_WITH_ALIASES)
    }

    /// With the page's present path among them.
    pub(super) fn of(&self, page: ItemId) -> Vec<String> {
        let mut budget = MAX_PATHS_PER_PAGE;
        let mut paths = Vec::new();
        self.add(page, "", &mut Vec::new(), &mut budget, &mut paths);
        paths
    }

    /// Adds the paths that end in `below` and pass through `page`.
    fn add(
        &self,
        page: ItemId,
        below: &str,
        visited: &mut Vec<ItemId>,
        budget: &mut usize,
        paths: &mut Vec<String>,
    ) {
        let Some(position) = self.export[page].position().filter(|_| *budget > 0) else { return };
        // Two pages can each have been the other's parent.
        if visited.contains(&page) {
            *budget -= 1;
            return;
        }
        let is_covered_by_wildcard = !below.is_empty() && self.is_large(page);
        if is_covered_by_wildcard || !self.selection.keeps(page) {
            *budget -= 1;
            return paths.push(self.export.folder(page) + below);
        }
        let former = self.places.get(&page).into_iter().flatten();
        let former = former
            .filter(|span| {
                span.parent == position.parent.page()
                    || span.parent.is_none_or(|parent| self.selection.keeps(parent))
            })
            .filter_map(|span| Some((span.parent, segment::exact(&span.segment)?)));
        visited.push(page);
        for (parent, segment) in former.chain([(position.parent.page(), position.segment.clone())])
        {
            let path = format!("{segment}/{below}");
            match parent {
                Some(parent) => self.add(parent, &path, visited, budget, paths),
                None if *budget > 0 => {
                    *budget -= 1;
                    paths.push(format!("/{path}"));
                }
                None => {}
            }
        }
        visited.pop();
    }
}
