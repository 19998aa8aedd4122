//! A tree from URLs, for a source that does not say which page is whose parent.

use std::collections::HashMap;

use silverleaf_core::source::{Span, fold};

use crate::model::{Access, Export, Item, ItemId, Parent};

/// By the segments of their paths.
#[derive(Default)]
pub(super) struct PagesByPath(HashMap<String, ItemId>);

impl PagesByPath {
    /// The first page at a path keeps it.
    pub(super) fn insert(&mut self, segments: &[String], page: ItemId) {
        self.0.entry(fold(&segments.join("/"))).or_insert(page);
    }

    pub(super) fn get(&self, segments: &[String]) -> Option<ItemId> {
        self.0.get(&fold(&segments.join("/"))).copied()
    }

    /// A folder without a page of its own gets one that only lends its segment.
    pub(super) fn parent_of(
        &mut self,
        segments: &[String],
        export: &mut Export,
        span: &Span,
    ) -> Parent {
        (1..segments.len()).fold(Parent::Root, |parent, end| {
            let folder = self.get(&segments[..end]).unwrap_or_else(|| {
                let page = Item::page("Page", "", parent, &segments[end - 1], span);
                export.add(Item { access: Access::Absent, ..page })
            });
            self.insert(&segments[..end], folder);
            Parent::Page(folder)
        })
    }
}
