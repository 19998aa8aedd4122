//! The public site, and the ways to move around its tree.

use std::sync::Arc;

use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};
use silverleaf_core::source::Span;

use crate::config::Config;
use crate::index::PageIndex;
use crate::types::SortKey;
use crate::{Areas, Assets, Fields, Redirect, TypeId, Types};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PageId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RecordId(pub usize);

#[derive(Clone)]
pub struct Page {
    /// The author's `id`, or else the path.
    pub id: String,
    /// Among all pages that are written, and so the same in each locale.
    pub position: usize,
    /// The locale that its text is in, which may be a fallback.
    pub text_locale: usize,
    pub ty: TypeId,
    /// The type whose templates render it: its own, or for a virtual page the original's.
    pub shown_as: TypeId,
    pub segment: String,
    /// `/a/b/`, or `/404.html` for an error page.
    pub path: String,
    /// The depth in the tree as written; root pages have 1.
    pub level: u32,
    /// The nearest ancestor that is built, which need not be one level up.
    pub parent: Option<PageId>,
    /// The pages whose `parent` this is, in order.
    pub(super) children: Vec<PageId>,
    /// These two replace those of its type.
    pub(super) children_order: Option<Vec<SortKey>>,
    pub paginate: Option<u32>,
    pub fields: Fields,
    pub areas: Areas,
    pub copy_of: Option<PageId>,
    /// A redirector's target: a link, or a URL on another site.
    pub redirects_to: Option<String>,
    /// Its type has only other `outputs`.
    pub lacks_html: bool,
    /// A problem has been reported that rendering the page would only repeat.
    pub is_broken: bool,
    pub span: Span,
}

impl Page {
    /// Where a link to this page points. For a redirector that is its target.
    pub fn link(&self, config: &Config) -> String {
        let own = || match self.lacks_html {
            true => config.base_url.link(&self.path) + "index.json",
            false => config.page_link(&self.path),
        };
        self.redirects_to.clone().unwrap_or_else(own)
    }

    pub fn absolute_link(&self, config: &Config) -> String {
        config.base_url.absolute(&self.link(config))
    }

    pub fn title(&self) -> &str {
        self.fields.text("title")
    }

    pub fn published(&self, zone: &TimeZone) -> Option<ZonedDateTime> {
        ["publish_date", "date"].iter().find_map(|name| self.fields.get(name).time(zone))
    }

    pub fn modified(&self, zone: &TimeZone) -> Option<ZonedDateTime> {
        let edited =
            ["last_edited", "updated"].iter().find_map(|name| self.fields.get(name).time(zone));
        edited.or_else(|| self.published(zone))
    }

    pub(super) fn order<'a>(&'a self, types: &'a Types) -> &'a [SortKey] {
        self.children_order.as_ref().unwrap_or(&types[self.shown_as].rules.children_order)
    }

    pub fn is_rendered(&self) -> bool {
        self.redirects_to.is_none() && !self.is_broken
    }
}

pub struct Record {
    pub id: String,
    pub ty: TypeId,
    pub fields: Fields,
}

/// In one locale. It has no fields or blocks of what is not public, so no later stage can leak them.
pub struct Site {
    pub config: Arc<Config>,
    /// The `fields` of site.yml.
    pub fields: Fields,
    pub types: Arc<Types>,
    pub assets: Arc<Assets>,
    /// Parents come before their children.
    pub pages: Vec<Arc<Page>>,
    pub records: Arc<[Record]>,
    pub redirects: Arc<[Redirect]>,
    pub index: Arc<PageIndex>,
    /// The moment that it is judged at.
    pub now: Timestamp,
    /// When a schedule next publishes or withdraws something.
    pub next_change: Option<Timestamp>,
    /// The pages without a built ancestor.
    pub(super) top: Arc<[PageId]>,
}

impl std::ops::Index<PageId> for Site {
    type Output = Page;

    fn index(&self, id: PageId) -> &Page {
        &self.pages[id.0]
    }
}

impl Site {
    pub(super) fn with_pages(&self, pages: Vec<Arc<Page>>) -> Self {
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

    /// One of this site's links, with the host if `other` has another.
    pub(crate) fn link_from(&self, other: &Self, link: String) -> String {
        let base = &self.config.base_url;
        if *base == other.config.base_url { link } else { base.absolute(&link) }
    }

    /// The page whose content this one shows: itself, unless it is virtual.
    pub fn original(&self, page: PageId) -> &Page {
        &self[self[page].copy_of.unwrap_or(page)]
    }

    fn below(&self, parent: Option<PageId>) -> &[PageId] {
        parent.map_or(&self.top[..], |parent| &self[parent].children)
    }

    /// The children of a page, or the root pages. A page whose own parent is not built is nobody's
    /// child.
    pub fn children(&self, parent: Option<PageId>) -> impl Iterator<Item = PageId> {
        let level = parent.map_or(1, |parent| self[parent].level + 1);
        self.below(parent).iter().copied().filter(move |&child| self[child].level == level)
    }

    pub fn has_html(&self, page: PageId) -> bool {
        self[page].is_rendered() && !self[page].lacks_html
    }

    pub fn has_html_at(&self, path: &str) -> bool {
        let is_there = |page: PageId| self[page].path == path && self.has_html(page);
        // The index knows an error page only by its segment.
        let name =
            path.strip_prefix(&self.config.own().root).and_then(|it| it.strip_suffix(".html"));
        match name.map(str::parse::<u16>) {
            Some(Ok(400..=599)) => (0..self.pages.len()).map(PageId).any(is_there),
            _ => self.index.exact(path).is_some_and(is_there),
        }
    }

    /// Whether it belongs in a search and a sitemap. A copy does not, since its original does.
    pub fn is_findable(&self, id: PageId) -> bool {
        let page = &self[id];
        page.fields.flag("show_in_search")
            && !silverleaf_core::html::head::says_noindex(page.fields.text("extra_meta"))
            && page.copy_of.is_none()
            && page.path.ends_with('/')
    }

    /// Puts pages into the `children_order` of another.
    pub(crate) fn sort_as_children(&self, pages: &mut [PageId], holder: PageId) {
        for key in self[holder].order(&self.types).iter().rev() {
            key.sort(pages, |page| &self[page].fields);
        }
    }

    pub fn in_menus(&self, page: PageId) -> bool {
        self[page].fields.flag("show_in_menus")
    }

    /// The page, then each built ancestor.
    pub fn lineage(&self, page: PageId) -> impl Iterator<Item = PageId> {
        std::iter::successors(Some(page), |&below| self[below].parent)
    }

    /// The page or its ancestor at that depth, if it is built.
    pub fn at_level(&self, page: PageId, level: u32) -> Option<PageId> {
        self.lineage(page).find(|&above| self[above].level == level)
    }

    /// From the root to the page itself, without the ancestors that are hidden from menus.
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

    /// The same for records, which are otherwise in the order of their files.
    pub fn records_of(&self, ty: TypeId) -> Vec<RecordId> {
        let all = (0..self.records.len()).map(RecordId).collect();
        self.sorted(all, ty, |id| (self.records[id.0].ty, &self.records[id.0].fields))
    }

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
        let mut waiting: Vec<PageId> = self.top.iter().rev().copied().collect();
        std::iter::from_fn(move || {
            waiting.pop().inspect(|&page| waiting.extend(self[page].children.iter().rev()))
        })
    }
}
