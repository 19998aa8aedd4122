//! One list of pages, and the addresses that it is split over.

use std::borrow::Cow;
use std::sync::Arc;

use crate::ids::PageId;
use crate::model::{Page, Site};
use crate::value::Value;

/// What the items of a list have in common.
pub enum Subject {
    /// They are all that the holder lists.
    All,
    /// They have one term of a taxonomy.
    Term {
        /// The name of the taxonomy's field.
        taxonomy: String,
        /// The term, as the first item with it has it.
        value: Value,
    },
    /// They are of one year, month or day.
    Period {
        /// The year.
        year: i16,
        /// The month, from 1. `None` for a whole year.
        month: Option<i8>,
        /// The day of the month. `None` for a whole month or year.
        day: Option<i8>,
    },
}

/// A list of pages, which may be paginated.
pub struct List {
    /// The path of its first page.
    pub path: String,
    /// The name of its term or period. Empty for the list of all.
    pub title: String,
    /// What its items have in common.
    pub subject: Subject,
    /// The pages that it lists, in order.
    pub items: Vec<PageId>,
    /// `usize::MAX` if it is not split.
    pub(super) per_page: usize,
}

impl List {
    /// How many pages it is split into. An empty list has one.
    pub fn page_count(&self) -> usize {
        self.items.len().div_ceil(self.per_page).max(1)
    }

    /// The items on one of its pages, which count from 1.
    pub fn items_on(&self, number: usize) -> &[PageId] {
        self.items.chunks(self.per_page).nth(number - 1).unwrap_or_default()
    }

    /// The path of one of its pages, which count from 1.
    pub fn path_of(&self, number: usize) -> String {
        if number == 1 { self.path.clone() } else { format!("{}page/{number}/", self.path) }
    }

    /// The controller action that would show it in the CMS: `archive`, a taxonomy's segment, or
    /// none.
    pub fn action(&self, holder: &Page) -> &str {
        let below = self.path.get(holder.path.len()..).unwrap_or_default();
        let (first, rest) = below.split_once('/').unwrap_or_default();
        if rest.is_empty() { "" } else { first }
    }

    /// A list of some of this one's items, with as many to a page.
    pub(super) fn sublist(
        &self,
        path: String,
        title: String,
        subject: Subject,
        items: Vec<PageId>,
    ) -> Arc<Self> {
        Arc::new(Self { path, title, subject, items, per_page: self.per_page })
    }
}

/// One address at which a page is rendered: its own, or that of a page of one of its lists.
#[derive(Clone)]
pub struct View {
    /// The page that is rendered.
    pub page: PageId,
    /// A list and the number of one of its pages. `None` at the page's own path.
    pub part: Option<(Arc<List>, usize)>,
}

impl View {
    /// The view at a page's own path.
    pub fn of(page: PageId) -> Self {
        Self { page, part: None }
    }

    /// The path at which this view is rendered.
    pub fn path<'a>(&self, site: &'a Site) -> Cow<'a, str> {
        match &self.part {
            Some((list, number)) => Cow::Owned(list.path_of(*number)),
            None => Cow::Borrowed(&site[self.page].path),
        }
    }
}
