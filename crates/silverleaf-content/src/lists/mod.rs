//! What a holder lists: all of its pages, those of each term, and those of each year and month.
//! Each list is split into [`View`]s, which are the addresses at which the holder is rendered.

mod archives;
mod terms;

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use silverleaf_core::memo::Memo;

use crate::{Lookup, Outputs, Page, PageId, Site, TypeId, Value};
pub use terms::Terms;

pub enum Subject {
    All,
    Term { taxonomy: String, value: Value },
    Period { year: i16, month: Option<i8>, day: Option<i8> },
}

pub struct List {
    pub path: String,
    /// Empty for the list of all.
    pub title: String,
    pub subject: Subject,
    pub items: Vec<PageId>,
    per_page: usize,
}

impl List {
    pub fn page_count(&self) -> usize {
        self.items.len().div_ceil(self.per_page).max(1)
    }

    /// Pages count from 1.
    pub fn items_on(&self, number: usize) -> &[PageId] {
        self.items.chunks(self.per_page).nth(number - 1).unwrap_or_default()
    }

    pub fn path_of(&self, number: usize) -> String {
        if number == 1 { self.path.clone() } else { format!("{}page/{number}/", self.path) }
    }

    /// What the CMS would call it: `archive`, a taxonomy's segment, or nothing.
    pub fn action(&self, holder: &Page) -> &str {
        let below = self.path.get(holder.path.len()..).unwrap_or_default();
        let (first, rest) = below.split_once('/').unwrap_or_default();
        if rest.is_empty() { "" } else { first }
    }

    fn part(&self, path: String, title: String, subject: Subject, items: Vec<PageId>) -> Arc<Self> {
        Arc::new(Self { path, title, subject, items, per_page: self.per_page })
    }
}

pub struct Holder {
    pub all: Arc<List>,
    pub taxonomies: Vec<Terms>,
    /// The latest first, each year before its months.
    pub periods: Vec<Arc<List>>,
    days: Vec<Arc<List>>,
    by_path: OnceLock<HashMap<String, Arc<List>>>,
}

impl Holder {
    fn lists(&self) -> impl Iterator<Item = &Arc<List>> {
        let terms = self.taxonomies.iter().flat_map(|terms| &terms.lists);
        [&self.all].into_iter().chain(terms).chain(&self.periods).chain(&self.days)
    }

    fn list_at(&self, path: &str) -> Option<&Arc<List>> {
        self.by_path
            .get_or_init(|| self.lists().map(|list| (list.path.clone(), list.clone())).collect())
            .get(path)
    }
}

#[derive(Clone)]
pub struct View {
    pub page: PageId,
    /// A list and the number of one of its pages. `None` at the page's own path.
    pub part: Option<(Arc<List>, usize)>,
}

impl View {
    pub fn of(page: PageId) -> Self {
        Self { page, part: None }
    }

    pub fn path<'a>(&self, site: &'a Site) -> Cow<'a, str> {
        self.part.as_ref().map_or(site[self.page].path.as_str().into(), |(list, number)| {
            list.path_of(*number).into()
        })
    }
}

pub struct Lists {
    pub site: Arc<Site>,
    /// Whether an archive also has a list for each day.
    has_days: bool,
    holders: Memo<PageId, Arc<Holder>>,
    gatherers: OnceLock<Vec<PageId>>,
    neighbours: Memo<(Option<PageId>, bool), Arc<Neighbours>>,
}

/// The one before and the one after.
type Neighbours = HashMap<PageId, [Option<PageId>; 2]>;

impl Lists {
    pub fn new(site: Arc<Site>, has_days: bool) -> Self {
        Self {
            site,
            has_days,
            holders: Memo::default(),
            gatherers: OnceLock::new(),
            neighbours: Memo::default(),
        }
    }

    /// `None` for a page that has no lists of its own.
    pub fn rules(&self, id: PageId) -> Option<&Outputs> {
        let page = &self.site[id];
        let rules = &self.site.types[page.ty].rules.outputs;
        let asks = page.paginate.or(rules.paginate).is_some()
            || rules.list_of.is_some()
            || !rules.taxonomies.is_empty()
            || rules.archive.is_some()
            || rules.has_feed;
        (asks && page.is_rendered() && page.path.ends_with('/')).then_some(rules)
    }

    /// Any page can be asked. One without lists has only that of its children in menus.
    pub fn holder(&self, id: PageId) -> Arc<Holder> {
        let (site, page, rules) = (&*self.site, &self.site[id], self.rules(id));
        let make = || {
            let items = match rules.map(|rules| rules.list_of) {
                None => site.children(Some(id)).filter(|&child| site.in_menus(child)).collect(),
                Some(None) => {
                    site.children(Some(id)).filter(|&child| !self.is_error_page(child)).collect()
                }
                Some(Some(ty)) => {
                    let mut items = site.pages_of(ty);
                    items.retain(|&item| item != id && !self.is_error_page(item));
                    site.sort_as_children(&mut items, id);
                    items
                }
            };
            let per_page = rules
                .and_then(|rules| page.paginate.or(rules.paginate))
                .filter(|&length| length > 0 && !page.lacks_html);
            let per_page = per_page.map_or(usize::MAX, |length| length as usize);
            let all = Arc::new(List {
                path: page.path.clone(),
                title: String::new(),
                subject: Subject::All,
                items,
                per_page,
            });
            let taxonomies = rules
                .iter()
                .flat_map(|rules| &rules.taxonomies)
                .map(|taxonomy| Terms::new(taxonomy, &all, site))
                .collect();
            let archive = rules.and_then(|rules| rules.archive.as_ref());
            let periods = archive.map(|field| archives::periods(&field.name, &all, site));
            let days = archive
                .filter(|_| self.has_days)
                .map(|field| archives::days(&field.name, &all, site));
            Arc::new(Holder {
                all,
                taxonomies,
                periods: periods.unwrap_or_default(),
                days: days.unwrap_or_default(),
                by_path: OnceLock::new(),
            })
        };
        if rules.is_some() { self.holders.get_or(id, make) } else { make() }
    }

    fn is_error_page(&self, page: PageId) -> bool {
        self.site.types[self.site[page].ty].is_a(TypeId::ERROR_PAGE)
    }

    /// The pages with lists that this one is on, its parent first.
    pub fn holders_of(&self, item: PageId) -> impl Iterator<Item = PageId> {
        let site = &self.site;
        let item = site[item].copy_of.unwrap_or(item);
        let gathered = move |holder: PageId| self.rules(holder).map(|rules| rules.list_of);
        let gatherers = self.gatherers.get_or_init(|| {
            let is_used = site.types.iter().any(|(_, ty)| ty.rules.outputs.list_of.is_some());
            site.in_tree_order()
                .take_while(|_| is_used)
                .filter(|&page| gathered(page).flatten().is_some())
                .collect()
        });
        let gathers_it = move |holder: &PageId| {
            gathered(*holder).flatten().is_some_and(|ty| site.types[site[item].ty].is_a(ty))
        };
        let parent = site[item].parent.filter(move |&parent| gathered(parent) == Some(None));
        parent.into_iter().chain(gatherers.iter().copied().filter(gathers_it))
    }

    /// The pages before and after this one, as its parent lists them.
    pub fn neighbours(&self, page: PageId) -> [Option<PageId>; 2] {
        let site = &self.site;
        let parent = site[page].parent;
        let takes_hidden = parent.is_some_and(|parent| self.rules(parent).is_some());
        let neighbours = self.neighbours.get_or((parent, takes_hidden), || {
            let is_listed = |&child: &PageId| {
                site[child].is_rendered()
                    && !self.is_error_page(child)
                    && (takes_hidden || site.in_menus(child))
            };
            let row: Vec<PageId> = site.children(parent).filter(is_listed).collect();
            let around =
                |at: usize| [at.checked_sub(1), Some(at + 1)].map(|other| row.get(other?).copied());
            Arc::new(row.iter().enumerate().map(|(at, &child)| (child, around(at))).collect())
        });
        neighbours.get(&page).copied().unwrap_or_default()
    }

    fn is_denied(&self, view: &View) -> bool {
        self.site.config.hosting.denies(&view.path(&self.site))
    }

    /// Every page of HTML, in tree order.
    pub fn views(&self) -> impl Iterator<Item = View> {
        let pages = self.site.in_tree_order().filter(|&page| self.site.has_html(page));
        pages.flat_map(|page| {
            let holder = self.rules(page).map(|_| self.holder(page));
            let parts = holder
                .iter()
                .flat_map(|holder| holder.lists())
                .flat_map(|list| (1..=list.page_count()).map(|number| (list.clone(), number)));
            let further = parts.skip(1).map(|part| View { page, part: Some(part) });
            let further: Vec<View> = further.filter(|view| !self.is_denied(view)).collect();
            [View::of(page)].into_iter().chain(further)
        })
    }

    /// A view other than a page's own.
    pub fn view_at(&self, path: &str) -> Option<View> {
        let numbered = || {
            let (list, number) = path.strip_suffix('/')?.rsplit_once("page/")?;
            Some((list, number.parse().ok().filter(|&number| number > 1)?))
        };
        let mut above =
            path.rmatch_indices('/').skip(1).map(|(end, _)| self.site.index.at_path(&path[..=end]));
        above.find_map(|found| {
            let Lookup::Built(page) = found else { return None };
            let holder =
                self.rules(page).filter(|_| self.site.has_html(page)).map(|_| self.holder(page))?;
            [Some((path, 1)), numbered()].into_iter().flatten().find_map(|(start, number)| {
                let list = holder
                    .list_at(start)
                    .filter(|list| number <= list.page_count() && list.path_of(number) == path)?;
                Some(View { page, part: Some((list.clone(), number)) })
                    .filter(|view| !self.is_denied(view))
            })
        })
    }
}
