//! A list for each value of a field, each at a path of its own.

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use silverleaf_core::source::nfc;
use silverleaf_core::{collation, segment};

use super::{List, Subject};
use crate::ids::PageId;
use crate::model::Site;
use crate::types::Taxonomy;
use crate::types::conventional::{NAME, SLUG, TITLE, URL_SEGMENT};
use crate::value::Value;

/// The terms of one taxonomy of one holder, each with the list of its pages.
pub struct TaxonomyLists {
    /// The URL segment above the terms. Empty for terms directly below the holder.
    pub segment: String,
    /// The name of the field that has the terms.
    pub field: String,
    /// The list of each term, in the order of their titles.
    pub lists: Vec<Arc<List>>,
    by_key: FxHashMap<TermKey, Arc<List>>,
}

/// What tells terms apart. Texts that differ only in case or spacing are one term.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum TermKey {
    Record(usize),
    Page(PageId),
    Text(String),
}

/// A term that has no path yet.
struct Term<'a> {
    value: &'a Value,
    title: String,
    /// The segment that it gets unless another term or a page has that.
    preferred_segment: String,
    items: Vec<PageId>,
}

impl<'a> Term<'a> {
    fn new(value: &'a Value, site: &Site) -> Self {
        let (title, given_segment) = match value {
            Value::Page(page) => (site[*page].title().to_owned(), site[*page].segment.clone()),
            Value::Record(record) => {
                let record = &site.records[record.0];
                let title = [TITLE, NAME].iter().find_map(|name| as_text(record.fields.get(name)));
                let title = title.map_or_else(|| record.id.clone(), Cow::into_owned);
                let given =
                    [URL_SEGMENT, SLUG].iter().find_map(|name| as_text(record.fields.get(name)));
                (title, segment::from_given(&given.unwrap_or_default()))
            }
            _ => (as_text(value).unwrap_or_default().into_owned(), String::new()),
        };

        let is_usable = (1..=segment::MAX_BYTES).contains(&given_segment.len());
        let preferred_segment =
            if is_usable { given_segment } else { segment::slug(&title, "term") };
        Self { value, title, preferred_segment, items: Vec::new() }
    }
}

impl TaxonomyLists {
    /// Makes a list for each term that an item of `all` has.
    pub(super) fn new(taxonomy: &Taxonomy, all: &List, site: &Site) -> Self {
        let field = &taxonomy.field.name;
        let terms = collect_terms(field, all, site);
        let preferred: HashSet<String> =
            terms.iter().map(|(_, term)| term.preferred_segment.clone()).collect();
        let folder = if taxonomy.segment.is_empty() {
            all.path.clone()
        } else {
            format!("{}{}/", all.path, taxonomy.segment)
        };

        let mut taken = HashSet::new();
        let mut lists = Vec::new();
        for (key, Term { value, title, preferred_segment, items }) in terms {
            let path = segment::alternatives(&preferred_segment, &preferred_segment)
                .filter(|choice| *choice == preferred_segment || !preferred.contains(choice))
                .map(|choice| format!("{folder}{choice}/"))
                .find(|path| !taken.contains(path) && site.index.at_path(path).built().is_none())
                .unwrap_or_default();
            taken.insert(path.clone());

            let subject = Subject::Term { taxonomy: field.clone(), value: value.clone() };
            lists.push((key, all.sublist(path, title, subject, items)));
        }

        lists.sort_by(|(_, a), (_, b)| collation::compare(&a.title, &b.title));
        Self {
            segment: taxonomy.segment.clone(),
            field: field.clone(),
            lists: lists.iter().map(|(_, list)| list.clone()).collect(),
            by_key: lists.into_iter().collect(),
        }
    }

    /// The lists that a page is on, in the order of its field.
    pub fn of_page(&self, page: PageId, site: &Site) -> Vec<&Arc<List>> {
        let values = site[page].fields.get(&self.field).items();
        let lists = values.iter().filter_map(|value| self.by_key.get(&term_key(value)?));
        let mut seen = FxHashSet::default();
        lists.filter(|list| seen.insert(Arc::as_ptr(list))).collect()
    }
}

/// The terms that the items of `all` have in `field`, in the order in which they pick their paths.
fn collect_terms<'a>(field: &str, all: &List, site: &'a Site) -> Vec<(TermKey, Term<'a>)> {
    let mut by_key = FxHashMap::default();
    for &item in &all.items {
        for value in site[item].fields.get(field).items() {
            let Some(key) = term_key(value) else { continue };
            let term = by_key.entry(key).or_insert_with(|| Term::new(value, site));
            if term.items.last() != Some(&item) {
                term.items.push(item);
            }
        }
    }

    // A title that is its own segment comes first, so `C` keeps `c` whenever `C++` is added.
    let mut terms: Vec<_> = by_key.into_iter().collect();
    terms.sort_by_cached_key(|(key, term)| {
        let title = term.title.to_lowercase();
        (title != term.preferred_segment, title, key.clone())
    });
    terms
}

/// `None` for a value that cannot be a term.
fn term_key(value: &Value) -> Option<TermKey> {
    Some(match value {
        Value::Record(record) => TermKey::Record(record.0),
        Value::Page(page) => TermKey::Page(*page),
        _ => TermKey::Text(as_text(value)?.to_lowercase()),
    })
}

/// A text or a whole number as a title: in NFC, with single spaces. `None` if it is blank.
fn as_text(value: &Value) -> Option<Cow<'_, str>> {
    match value {
        Value::Text(text) if is_tidy_ascii(text) => Some(Cow::Borrowed(text)),
        Value::Text(text) => {
            let tidied = nfc(text).split_whitespace().collect::<Vec<_>>().join(" ");
            if tidied.is_empty() { None } else { Some(tidied.into()) }
        }
        Value::Int(number) => Some(number.to_string().into()),
        _ => None,
    }
}

/// Whether `text` is words of ASCII with one space between each two.
fn is_tidy_ascii(text: &str) -> bool {
    text.split(' ').all(|word| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_graphic()))
}
