//! What the Tera engine keeps between pages: its compiled templates, and the site as Tera values.

use std::collections::{BTreeMap, HashSet};
use std::sync::{Arc, Mutex, OnceLock};

use silverleaf_content::{PageId, RecordId, Site, TypeId};
use silverleaf_core::memo::{Memo, lock};
use tera::{Tera, Value};

use crate::render::context::EvalMode;

/// How many references are followed from a value. Tera's values are not lazy, and references may
/// form cycles.
pub(super) const REFERENCE_DEPTH: usize = 3;

/// The themes' Tera templates, with what a scan of their source has found.
pub(crate) struct TeraTemplates {
    pub compiled: Tera,
    /// Whether a template may read the content of a page other than its own.
    pub may_read_listed_content: bool,
    /// Every literal that a template gives as a `default=` argument.
    pub written_defaults: HashSet<String>,
    /// The folders in which Tera looks for a name.
    pub folders: Vec<String>,
    /// The source of each template, by its full name.
    pub sources: BTreeMap<String, String>,
}

/// The Tera engine's state for one site.
pub(crate) struct TeraState {
    pub(super) templates: Arc<TeraTemplates>,
    /// The computed fields, each as a template that is named by its source. `None` if the site has
    /// none.
    pub(super) computed: Option<Tera>,
    /// One for each [`EvalMode`].
    values: [OnceLock<ValueCache>; 3],
}

impl TeraState {
    /// Starts with no value built.
    pub(crate) fn new(templates: Arc<TeraTemplates>, computed: Option<Tera>) -> Self {
        Self { templates, computed, values: Default::default() }
    }

    /// The values that templates see in `mode`.
    pub(super) fn values(&self, mode: EvalMode, site: &Site) -> &ValueCache {
        self.values[mode as usize].get_or_init(|| ValueCache::new(site))
    }

    /// Frees what few other pages need once `page` is rendered. One that does need it builds it
    /// anew.
    pub(crate) fn release(&self, page: PageId, site: &Site) {
        for values in self.values.iter().filter_map(OnceLock::get) {
            if site.children(Some(page)).next().is_none() {
                lock(&values.pages[page.0]).take();
            } else {
                values.lists.remove(&ListKey::Menu(Some(page)));
                values.lists.remove(&ListKey::AllChildren(page));
            }
        }
    }
}

/// The Tera values that have been built for one page or record.
#[derive(Default)]
pub(super) struct CachedValues {
    /// Its value, for each number of references that may still be followed from it.
    pub layers: [OnceLock<Value>; REFERENCE_DEPTH + 1],
    pub content: OnceLock<Value>,
    /// Its value with its content, where the layers go without.
    pub whole: OnceLock<Value>,
}

/// Empty until it is needed, so that a preview of one page does not pay for the others.
type Slot = Mutex<Option<Arc<CachedValues>>>;

/// The site as Tera values, as far as templates have needed it.
pub(super) struct ValueCache {
    pub site: OnceLock<Value>,
    pages: Vec<Slot>,
    records: Vec<Slot>,
    pub lists: Memo<ListKey, Value>,
}

/// Names one of the lists that many pages ask for.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum ListKey {
    Menu(Option<PageId>),
    AllChildren(PageId),
    Pages(TypeId),
    Records(TypeId),
    /// One term, by the address of its list, which lives as long as these values do.
    Term(usize),
    /// The terms of a holder, in one taxonomy or in all.
    TaxonomyLists(PageId, Option<String>),
    /// The archives of a holder.
    Periods(PageId),
}

impl ValueCache {
    fn new(site: &Site) -> Self {
        Self {
            site: OnceLock::new(),
            pages: empty_slots(site.pages.len()),
            records: empty_slots(site.records.len()),
            lists: Memo::default(),
        }
    }

    /// What has been built for a page so far.
    pub(super) fn of_page(&self, page: PageId) -> Arc<CachedValues> {
        lock(&self.pages[page.0]).get_or_insert_default().clone()
    }

    /// What has been built for a record so far.
    pub(super) fn of_record(&self, record: RecordId) -> Arc<CachedValues> {
        lock(&self.records[record.0]).get_or_insert_default().clone()
    }
}

fn empty_slots(count: usize) -> Vec<Slot> {
    std::iter::repeat_with(Slot::default).take(count).collect()
}
