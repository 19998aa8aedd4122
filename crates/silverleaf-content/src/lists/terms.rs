//! A list for each value of a field, each at a path of its own.

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use silverleaf_core::segment;
use silverleaf_core::source::nfc;

use super::{List, Subject};
use crate::{Lookup, PageId, Site, Taxonomy, Value};

pub struct Terms {
    pub segment: String,
    pub field: String,
    /// In the order of their titles.
    pub lists: Vec<Arc<List>>,
    by_key: FxHashMap<Key, Arc<List>>,
}

/// Texts that differ only in case or spacing are one term.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Key {
    Record(usize),
    Page(PageId),
    Text(String),
}

fn as_text(value: &Value) -> Option<Cow<'_, str>> {
    let is_tidy = |text: &str| {
        text.split(' ').all(|word| !word.is_empty() && word.bytes().all(|it| it.is_ascii_graphic()))
    };
    match value {
        Value::Text(text) if is_tidy(text) => Some(Cow::Borrowed(text)),
        Value::Text(text) => {
            Some(nfc(text).split_whitespace().collect::<Vec<_>>().join(" ").into())
                .filter(|text: &Cow<str>| !text.is_empty())
        }
        Value::Int(number) => Some(number.to_string().into()),
        _ => None,
    }
}

fn keyed(field: &Value) -> impl Iterator<Item = (Key, &Value)> {
    field.items().iter().filter_map(|value| {
        let key = match value {
            Value::Record(record) => Key::Record(record.0),
            Value::Page(page) => Key::Page(*page),
            _ => Key::Text(as_text(value)?.to_lowercase()),
        };
        Some((key, value))
    })
}

/// Its title, and the segment that it would like.
fn describe(value: &Value, site: &Site) -> (String, String) {
    let (title, given) = match value {
        Value::Page(page) => (site[*page].title().to_owned(), site[*page].segment.clone()),
        Value::Record(record) => {
            let record = &site.records[record.0];
            let title = ["title", "name"].iter().find_map(|name| as_text(record.fields.get(name)));
            let given =
                ["url_segment", "slug"].iter().find_map(|name| as_text(record.fields.get(name)));
            (
                title.map_or_else(|| record.id.clone(), Cow::into_owned),
                segment::from_given(&given.unwrap_or_default()),
            )
        }
        _ => (as_text(value).unwrap_or_default().into_owned(), String::new()),
    };
    let is_usable = (1..=segment::MAX_BYTES).contains(&given.len());
    let wanted = if is_usable { given } else { segment::slug(&title, "term") };
    (title, wanted)
}

impl Terms {
    pub(super) fn new(taxonomy: &Taxonomy, all: &List, site: &Site) -> Self {
        let mut found: FxHashMap<Key, (&Value, Vec<PageId>)> = FxHashMap::default();
        for &item in &all.items {
            for (key, value) in keyed(site[item].fields.get(&taxonomy.field.name)) {
                let (_, items) = found.entry(key).or_insert((value, Vec::new()));
                items.extend((items.last() != Some(&item)).then_some(item));
            }
        }
        let mut terms: Vec<_> = found
            .into_iter()
            .map(|(key, (value, items))| (describe(value, site), key, value, items))
            .collect();
        // `C` keeps `c`, whenever `C++` is added.
        terms.sort_by_cached_key(|((title, wanted), key, ..)| {
            (title.to_lowercase() != *wanted, title.to_lowercase(), key.clone())
        });
        let all_wanted: HashSet<String> =
            terms.iter().map(|((_, wanted), ..)| wanted.clone()).collect();
        let folder = if taxonomy.segment.is_empty() {
            all.path.clone()
        } else {
            format!("{}{}/", all.path, taxonomy.segment)
        };
        let (mut taken, mut lists) = (HashSet::new(), Vec::new());
        for ((title, wanted), key, value, items) in terms {
            let is_free = |path: &String| {
                !taken.contains(path) && !matches!(site.index.at_path(path), Lookup::Built(_))
            };
            let choices = segment::alternatives(&wanted, &wanted)
                .filter(|choice| *choice == wanted || !all_wanted.contains(choice));
            let path = choices
                .map(|choice| format!("{folder}{choice}/"))
                .find(is_free)
                .unwrap_or_default();
            taken.insert(path.clone());
            let subject =
                Subject::Term { taxonomy: taxonomy.field.name.clone(), value: value.clone() };
            lists.push((key, all.part(path, title, subject, items)));
        }
        lists.sort_by(|(_, a), (_, b)| silverleaf_core::collation::compare(&a.title, &b.title));
        Self {
            segment: taxonomy.segment.clone(),
            field: taxonomy.field.name.clone(),
            lists: lists.iter().map(|(_, list)| list.clone()).collect(),
            by_key: lists.into_iter().collect(),
        }
    }

    /// The lists that a page is on, in the order of its field.
    pub fn of_page(&self, page: PageId, site: &Site) -> Vec<&Arc<List>> {
        let mut seen = FxHashSet::default();
        let lists =
            keyed(site[page].fields.get(&self.field)).filter_map(|(key, _)| self.by_key.get(&key));
        lists.filter(|list| seen.insert(Arc::as_ptr(list))).collect()
    }
}
