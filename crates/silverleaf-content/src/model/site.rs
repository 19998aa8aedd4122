//! The public site, and the ways to move around its tree.

use std::sync::Arc;

use jiff::Timestamp;
use silverleaf_core::html::head::says_noindex;

use super::{Assets, Page, PageIndex, Redirect};
use crate::config::{Config, ERROR_CODES};
use crate::ids::{PageId, RecordId, TypeId};
use crate::types::{Types, conventional};
use crate::value::Fields;

/// A public record: data that has no page of its own.
pub struct Record {
    /// Its key in its file.
    pub id: String,
    /// Its type.
    pub ty: TypeId,
    /// Its fields.
    pub fields: Fields,
}

/// The public site in one locale.
///
/// It has no fields or blocks of what is not public, so no later stage can leak them.
pub struct Site {
    /// The settings for this locale.
    pub config: Arc<Config>,
    /// The `fields` of site.yml.
    pub fields: Fields,
    /// The page, block and record types.
    pub types: Arc<Types>,
    /// The files of `content/assets/`.
    pub assets: Arc<Assets>,
    /// The pages by [`PageId`]. Parents come before their children.
    pub pages: Vec<Arc<Page>>,
    /// The records by [`RecordId`].
    pub records: Arc<[Record]>,
    /// The redirects. The locale that leads a host also has those of the others on it.
    pub redirects: Arc<[Redirect]>,
    /// Finds a page by its id or its path.
    pub index: Arc<PageIndex>,
    /// The time at which schedules were judged.
    pub now: Timestamp,
    /// When a schedule next publishes or withdraws something.
    pub next_change: Option<Timestamp>,
    /// The pages without a built ancestor.
    pub(crate) top: Arc<[PageId]>,
}

impl std::ops::Index<PageId> for Site {
    type Output = Page;

    fn index(&self, id: PageId) -> &Page {
        &self.pages[id.0]
    }
}

impl Site {
    /// A copy of the site that has other pages.
    pub(crate) fn with_pages(&self, pages: Vec<Arc<Page>>) -> Self {
        Self {
            config: self.config.clone(),
            fields: self.fields.clone(),
            types: self.types.clone(),
            assets: self.assets.clone(),
            pages,
            records: self.records.clone(),
            redirects: self.redirects.clone(),
            index: self.index.clone(),
            now: self.now,
            next_change: self.next_change,
            top: self.top.clone(),
        }
    }

    /// Makes one of this site's links fit for use in `other`: absolute, if that has another base
    /// URL.
    pub(crate) fn link_from(&self, other: &Self, link: String) -> String {
        let base = &self.config.base_url;
        if *base == other.config.base_url { link } else { base.absolute(&link) }
    }

    /// The page whose content this one shows: itself, unless it is virtual.
    pub fn original(&self, page: PageId) -> &Page {
        &self[self[page].copy_of.unwrap_or(page)]
    }

    /// The children of a page, or the root pages. A page whose own parent is not built is nobody's
    /// child.
    pub fn children(&self, parent: Option<PageId>) -> impl Iterator<Item = PageId> {
        let level = parent.map_or(1, |parent| self[parent].level + 1);
        let below = parent.map_or(&self.top[..], |parent| &self[parent].children);
        below.iter().copied().filter(move |&child| self[child].level == level)
    }

    /// Whether a page is rendered as HTML.
    pub fn has_html(&self, page: PageId) -> bool {
        self[page].is_rendered() && !self[page].lacks_html
    }

    /// Whether a page with HTML has exactly this path.
    pub fn has_html_at(&self, path: &str) -> bool {
        let is_there = |page: PageId| self[page].path == path && self.has_html(page);
        if self.is_error_page_path(path) {
            // The index knows an error page only by its segment.
            return (0..self.pages.len()).map(PageId).any(is_there);
        }
        self.index.exact(path).is_some_and(is_there)
    }

    /// Whether a path is one such as `/404.html`, below this locale's prefix.
    fn is_error_page_path(&self, path: &str) -> bool {
        let name = path.strip_prefix(&self.config.current_locale().root);
        let code = name.and_then(|name| name.strip_suffix(".html")?.parse().ok());
        code.is_some_and(|code| ERROR_CODES.contains(&code))
    }

    /// Whether a page belongs in the search and the sitemap. A copy does not, since its original
    /// does.
    pub fn is_findable(&self, id: PageId) -> bool {
        let page = &self[id];
        page.fields.flag(conventional::SHOW_IN_SEARCH)
            && !says_noindex(page.fields.text(conventional::EXTRA_META))
            && page.copy_of.is_none()
            && page.path.ends_with('/')
    }

    /// Sorts `pages` by the `children_order` of `holder`.
    pub(crate) fn sort_as_children(&self, pages: &mut [PageId], holder: PageId) {
        for key in self[holder].child_order(&self.types).iter().rev() {
            key.sort(pages, |page| &self[page].fields);
        }
    }

    /// Whether a page is shown in menus.
    pub fn in_menus(&self, page: PageId) -> bool {
        self[page].fields.flag(conventional::SHOW_IN_MENUS)
    }

    /// The page, then each built ancestor.
    pub fn lineage(&self, page: PageId) -> impl Iterator<Item = PageId> {
        std::iter::successors(Some(page), |&below| self[below].parent)
    }

    /// The page or its ancestor at that depth, if it is built.
    pub fn at_level(&self, page: PageId, level: u32) -> Option<PageId> {
        self.lineage(page).find(|&above| self[above].level == level)
    }

    /// The pages from the root to this one, without the ancestors that are hidden from menus.
    pub fn breadcrumbs(&self, page: PageId) -> Vec<PageId> {
        let mut trail: Vec<PageId> =
            self.lineage(page).filter(|&above| above == page || self.in_menus(above)).collect();
        trail.reverse();
        trail
    }

    /// The pages of a type and its subtypes, by its `default_sort` and then in tree order.
    pub fn pages_of(&self, ty: TypeId) -> Vec<PageId> {
        self.sorted(self.in_tree_order().collect(), ty, |page| (self[page].ty, &self[page].fields))
    }

    /// The records of a type and its subtypes, by its `default_sort` and then in file order.
    pub fn records_of(&self, ty: TypeId) -> Vec<RecordId> {
        let ids = (0..self.records.len()).map(RecordId).collect();
        self.sorted(ids, ty, |id| (self.records[id.0].ty, &self.records[id.0].fields))
    }

    /// Keeps the items that are of the type `ty`, and sorts them by its `default_sort`.
    fn sorted<'a, T: Copy>(
        &self,
        mut items: Vec<T>,
        ty: TypeId,
        describe: impl Fn(T) -> (TypeId, &'a Fields),
    ) -> Vec<T> {
        items.retain(|&item| self.types[describe(item).0].is_a(ty));
        for key in self.types[ty].rules.default_sort.iter().rev() {
            key.sort(&mut items, |item| describe(item).1);
        }
        items
    }

    /// Every page, each followed by its descendants.
    pub fn in_tree_order(&self) -> impl Iterator<Item = PageId> {
        let mut stack: Vec<PageId> = self.top.iter().rev().copied().collect();
        std::iter::from_fn(move || {
            let page = stack.pop()?;
            stack.extend(self[page].children.iter().rev());
            Some(page)
        })
    }
}
