//! A tree from URLs, for a source that does not say which page is whose parent.

use std::collections::HashMap;

use silverleaf_core::source::{Span, fold};

use crate::model::{Access, Export, Item, ItemId, Parent};

/// An index of pages by the segments of their paths, in any letter case.
#[derive(Default)]
pub(super) struct PagesByPath(HashMap<String, ItemId>);

impl PagesByPath {
    /// Enters a page, unless an earlier one has its path.
    pub(super) fn insert(&mut self, segments: &[String], page: ItemId) {
        self.0.entry(fold(&segments.join("/"))).or_insert(page);
    }

    /// The page at a path.
    pub(super) fn get(&self, segments: &[String]) -> Option<ItemId> {
        self.0.get(&fold(&segments.join("/"))).copied()
    }

    /// The parent for a page at this path. A folder above it that has no page gets a placeholder,
    /// which only lends its segment.
    pub(super) fn parent_of(
        &mut self,
        segments: &[String],
        export: &mut Export,
        span: &Span,
    ) -> Parent {
        let mut parent = Parent::Root;
        for end in 1..segments.len() {
            let folder = self.get(&segments[..end]).unwrap_or_else(|| {
                let placeholder = Item::page("Page", "", parent, &segments[end - 1], span);
                export.add(Item { access: Access::Absent, ..placeholder })
            });
            self.insert(&segments[..end], folder);
            parent = Parent::Page(folder);
        }
        parent
    }
}
