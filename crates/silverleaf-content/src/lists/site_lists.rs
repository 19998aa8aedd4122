//! Works out which pages have lists, what is on them, and at which addresses.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use silverleaf_core::memo::Memo;

use super::{Holder, List, Subject, TaxonomyLists, View, archives};
use crate::ids::{PageId, TypeId};
use crate::model::Site;
use crate::types::Outputs;

/// The page before and the page after each child of one parent.
type Neighbours = HashMap<PageId, [Option<PageId>; 2]>;

/// The shortest period that an archive has lists for.
#[derive(Clone, Copy, PartialEq)]
pub enum ArchiveDepth {
    /// Years and months.
    Months,
    /// Years, months and days, as in the CMS.
    Days,
}

/// The lists of one locale's site. Each is made when it is first asked for.
pub struct Lists {
    /// The site whose pages are listed.
    pub site: Arc<Site>,
    archive_depth: ArchiveDepth,
    holders: Memo<PageId, Arc<Holder>>,
    /// The pages with `list_of`, in tree order.
    holders_by_type: OnceLock<Vec<PageId>>,
    /// By parent.
    neighbours: Memo<Option<PageId>, Arc<Neighbours>>,
}

impl Lists {
    /// The lists of `site`, with archives that go down to `archive_depth`.
    pub fn new(site: Arc<Site>, archive_depth: ArchiveDepth) -> Self {
        Self {
            site,
            archive_depth,
            holders: Memo::default(),
            holders_by_type: OnceLock::new(),
            neighbours: Memo::default(),
        }
    }

    /// The rules for a page's lists. `None` for a page that has no lists of its own.
    pub fn rules(&self, id: PageId) -> Option<&Outputs> {
        let page = &self.site[id];
        let rules = &self.site.types[page.ty].rules.outputs;
        let has_lists = page.paginate.or(rules.paginate).is_some()
            || rules.list_of.is_some()
            || !rules.taxonomies.is_empty()
            || rules.archive.is_some()
            || rules.has_feed;
        if has_lists && page.is_rendered() && page.path.ends_with('/') { Some(rules) } else { None }
    }

    /// The lists of a page. One without lists of its own has only that of its children in menus.
    pub fn holder(&self, id: PageId) -> Arc<Holder> {
        if let Some(rules) = self.rules(id) {
            return self.holders.get_or_init(id, || self.make_holder(id, rules).into());
        }
        let items =
            self.site.children(Some(id)).filter(|&child| self.site.in_menus(child)).collect();
        Holder::new(self.list_of_all(id, items, usize::MAX)).into()
    }

    fn make_holder(&self, id: PageId, rules: &Outputs) -> Holder {
        let site = &*self.site;
        let per_page = match site[id].paginate.or(rules.paginate) {
            Some(length) if length > 0 && !site[id].lacks_html => length as usize,
            _ => usize::MAX,
        };
        let mut holder = Holder::new(self.list_of_all(id, self.items(id, rules), per_page));

        holder.taxonomies = rules
            .taxonomies
            .iter()
            .map(|taxonomy| TaxonomyLists::new(taxonomy, &holder.all, site))
            .collect();
        if let Some(field) = &rules.archive {
            holder.periods = archives::periods(&field.name, &holder.all, site);
            if self.archive_depth == ArchiveDepth::Days {
                holder.days = archives::days(&field.name, &holder.all, site);
            }
        }
        holder
    }

    /// What a holder lists: the pages of its `list_of` type, or else its children.
    fn items(&self, holder: PageId, rules: &Outputs) -> Vec<PageId> {
        let site = &self.site;
        let Some(ty) = rules.list_of else {
            return site
                .children(Some(holder))
                .filter(|&child| !self.is_error_page(child))
                .collect();
        };

        let mut items = site.pages_of(ty);
        items.retain(|&item| item != holder && !self.is_error_page(item));
        site.sort_as_children(&mut items, holder);
        items
    }

    fn list_of_all(&self, holder: PageId, items: Vec<PageId>, per_page: usize) -> List {
        let path = self.site[holder].path.clone();
        List { path, title: String::new(), subject: Subject::All, items, per_page }
    }

    fn is_error_page(&self, page: PageId) -> bool {
        self.site.types[self.site[page].ty].is_a(TypeId::ERROR_PAGE)
    }

    /// The holders that list a page, its parent first. A virtual page has those of its original.
    pub fn holders_of(&self, item: PageId) -> impl Iterator<Item = PageId> {
        let item = self.site.original(item);
        let item_type = &self.site.types[item.ty];

        let parent = item
            .parent
            .filter(|&parent| self.rules(parent).is_some_and(|rules| rules.list_of.is_none()));
        let by_type =
            self.holders_by_type().iter().copied().filter(move |&holder| {
                self.listed_type(holder).is_some_and(|ty| item_type.is_a(ty))
            });
        parent.into_iter().chain(by_type)
    }

    fn listed_type(&self, holder: PageId) -> Option<TypeId> {
        self.rules(holder)?.list_of
    }

    fn holders_by_type(&self) -> &[PageId] {
        self.holders_by_type.get_or_init(|| {
            if self.site.types.iter().all(|(_, ty)| ty.rules.outputs.list_of.is_none()) {
                return Vec::new();
            }
            self.site.in_tree_order().filter(|&page| self.listed_type(page).is_some()).collect()
        })
    }

    /// The pages before and after this one, as its parent lists them.
    pub fn neighbours(&self, page: PageId) -> [Option<PageId>; 2] {
        let parent = self.site[page].parent;
        let neighbours =
            self.neighbours.get_or_init(parent, || self.find_neighbours(parent).into());
        neighbours.get(&page).copied().unwrap_or_default()
    }

    fn find_neighbours(&self, parent: Option<PageId>) -> Neighbours {
        let site = &self.site;
        // A holder also lists the children that are hidden from menus.
        let is_holder = parent.is_some_and(|parent| self.rules(parent).is_some());
        let siblings: Vec<PageId> = site
            .children(parent)
            .filter(|&child| site[child].is_rendered() && !self.is_error_page(child))
            .filter(|&child| is_holder || site.in_menus(child))
            .collect();

        let mut neighbours = Neighbours::with_capacity(siblings.len());
        for (position, &child) in siblings.iter().enumerate() {
            let before = siblings[..position].last().copied();
            let after = siblings.get(position + 1).copied();
            neighbours.insert(child, [before, after]);
        }
        neighbours
    }

    fn is_denied(&self, view: &View) -> bool {
        self.site.config.hosting.denies(&view.path(&self.site))
    }

    /// Every view that is rendered as HTML, in tree order.
    pub fn views(&self) -> impl Iterator<Item = View> {
        let pages = self.site.in_tree_order().filter(|&page| self.site.has_html(page));
        pages.flat_map(|page| std::iter::once(View::of(page)).chain(self.list_views(page)))
    }

    /// The views of a page other than its own.
    fn list_views(&self, page: PageId) -> Vec<View> {
        if self.rules(page).is_none() {
            return Vec::new();
        }
        let holder = self.holder(page);
        let parts = holder
            .lists()
            .flat_map(|list| (1..=list.page_count()).map(|number| (list.clone(), number)));
        // The first page of the list of all is the holder's own view.
        let views = parts.skip(1).map(|part| View { page, part: Some(part) });
        views.filter(|view| !self.is_denied(view)).collect()
    }

    /// The view at a path, other than a page's own.
    pub fn view_at(&self, path: &str) -> Option<View> {
        // The holder is at one of the folders above. The nearest comes first.
        for (slash, _) in path.rmatch_indices('/').skip(1) {
            let Some(page) = self.site.index.at_path(&path[..=slash]).built() else { continue };
            if self.rules(page).is_none() || !self.site.has_html(page) {
                continue;
            }

            let Some(part) = self.holder(page).page_at(path) else { continue };
            let view = View { page, part: Some(part) };
            if !self.is_denied(&view) {
                return Some(view);
            }
        }
        None
    }
}
