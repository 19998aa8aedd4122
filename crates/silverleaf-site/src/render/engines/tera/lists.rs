//! The functions for a holder's lists, and for the pages on them.

use std::sync::Arc;

use silverleaf_content::PageId;
use silverleaf_content::lists::{List, Subject, TaxonomyLists};
use silverleaf_core::diagnostic::Result;
use silverleaf_core::source::keys;
use tera::{Map, Value};

use super::arguments::Arguments;
use super::entries::{keyed, map};
use super::stack::CallResult;
use super::state::ListKey;
use crate::render::engines::scope::Scope;

/// How many numbers are shown on each side of the current one.
const WINDOW: usize = 2;

/// What a template knows of any list, without its items.
fn describe(scope: &Scope, list: &List) -> Map {
    let kind = match list.subject {
        Subject::All => "all",
        Subject::Term { .. } => "term",
        Subject::Period { day: Some(_), .. } => "day",
        Subject::Period { month: Some(_), .. } => "month",
        Subject::Period { .. } => "year",
    };
    let (taxonomy, term) = match &list.subject {
        Subject::Term { taxonomy, value } => {
            (Some(taxonomy.as_str()), Some(scope.lone_value(value)))
        }
        _ => (None, None),
    };
    let (year, month) = match list.subject {
        Subject::Period { year, month, .. } => (Some(year), month),
        _ => (None, None),
    };

    map([
        ("kind", kind.into()),
        ("title", list.title.as_str().into()),
        ("link", scope.site().config.page_link(&list.path).into()),
        ("count", list.items.len().into()),
        ("taxonomy", taxonomy.into()),
        ("term", term.into()),
        ("year", year.map(i64::from).into()),
        ("month", month.map(i64::from).into()),
    ])
}

fn describe_all<'a>(scope: &Scope, lists: impl IntoIterator<Item = &'a Arc<List>>) -> Value {
    lists.into_iter().map(|list| describe(scope, list)).collect::<Vec<_>>().into()
}

/// `pagination()`: the page of a list that is being rendered, or else the first page of a holder's
/// main list.
pub(super) fn pagination(arguments: &Arguments) -> CallResult {
    let scope = arguments.scope;
    let Some(page) = arguments.subject()? else { return Ok(Value::none()) };

    if let Some((list, number)) = &scope.part
        && arguments.given("of").is_none()
    {
        return Ok(scope.list_value(list, Some(*number)));
    }
    Ok(scope.list_value(&scope.env.lists.holder(page).all, Some(1)))
}

impl Scope {
    /// A list as a Tera value. With a number, it has the items and the links of that page of the
    /// list.
    pub(crate) fn list_value(&self, list: &List, number: Option<usize>) -> Value {
        match number {
            Some(number) => describe_page(self, list, number).into(),
            None => describe(self, list).into(),
        }
    }
}

fn describe_page(scope: &Scope, list: &List, number: usize) -> Map {
    let last = list.page_count();
    let window = number.saturating_sub(WINDOW).max(1)..=(number + WINDOW).min(last);
    let mut shown: Vec<usize> = [1].into_iter().chain(window).chain([last]).collect();
    shown.dedup();

    let mut links = Vec::with_capacity(shown.len());
    for (position, &other) in shown.iter().enumerate() {
        let follows_gap = position > 0 && shown[position - 1] + 1 < other;
        links.push(map([
            ("number", other.into()),
            ("link", link_to_page(scope, list, other)),
            ("is_current", (other == number).into()),
            ("follows_gap", follows_gap.into()),
        ]));
    }

    let mut pagination = describe(scope, list);
    pagination.extend(keyed([
        ("items", scope.page_list(list.items_on(number).iter().copied())),
        ("number", number.into()),
        ("page_count", last.into()),
        ("previous", link_to_page(scope, list, number - 1)),
        ("next", link_to_page(scope, list, number + 1)),
        ("links", links.into()),
    ]));
    pagination
}

/// The link to one page of a list, or none if it has no such page.
fn link_to_page(scope: &Scope, list: &List, number: usize) -> Value {
    if !(1..=list.page_count()).contains(&number) {
        return Value::none();
    }
    scope.site().config.page_link(&list.path_of(number)).into()
}

/// Whether `name` is the taxonomy's segment or field. No name matches every taxonomy.
fn is_named(terms: &TaxonomyLists, name: Option<&str>) -> bool {
    name.is_none_or(|name| keys::same(name, &terms.segment) || keys::same(name, &terms.field))
}

/// The call's page if it has lists, or else the one that lists it.
fn nearest_holder(arguments: &Arguments) -> Result<Option<PageId>> {
    let lists = &arguments.scope.env.lists;
    let Some(page) = arguments.subject()? else { return Ok(None) };
    Ok(if lists.rules(page).is_some() { Some(page) } else { lists.holders_of(page).next() })
}

/// `all_terms()`: every term of the nearest holder.
pub(super) fn all_terms(arguments: &Arguments) -> CallResult {
    let scope = arguments.scope;
    let name = arguments.text("taxonomy")?;
    let Some(page) = nearest_holder(arguments)? else { return Ok(describe_all(scope, [])) };

    Ok(scope.values().lists.get_or_init(
        ListKey::TaxonomyLists(page, name.map(str::to_owned)),
        || {
            let holder = scope.env.lists.holder(page);
            let taxonomies = holder.taxonomies.iter().filter(|terms| is_named(terms, name));
            describe_all(scope, taxonomies.flat_map(|terms| &terms.lists))
        },
    ))
}

/// `terms()`: the terms that a page has. Where several holders have a taxonomy, the first counts.
pub(super) fn terms(arguments: &Arguments) -> CallResult {
    let scope = arguments.scope;
    let name = arguments.text("taxonomy")?;
    let Some(page) = arguments.subject()? else { return Ok(describe_all(scope, [])) };
    let lists = &scope.env.lists;
    let holders: Vec<_> = lists.holders_of(page).map(|holder| lists.holder(holder)).collect();

    let mut seen_fields = rustc_hash::FxHashSet::default();
    let mut described = Vec::new();
    for terms in holders.iter().flat_map(|holder| &holder.taxonomies) {
        if !is_named(terms, name) || !seen_fields.insert(&terms.field) {
            continue;
        }
        for list in terms.of_page(page, scope.site()) {
            let key = ListKey::Term(Arc::as_ptr(list).addr());
            described.push(scope.values().lists.get_or_init(key, || describe(scope, list).into()));
        }
    }
    Ok(described.into())
}

/// `archives()`: the periods in which the nearest holder has pages.
pub(super) fn archives(arguments: &Arguments) -> CallResult {
    let scope = arguments.scope;
    let Some(page) = nearest_holder(arguments)? else { return Ok(describe_all(scope, [])) };
    Ok(scope.values().lists.get_or_init(ListKey::Periods(page), || {
        describe_all(scope, &scope.env.lists.holder(page).periods)
    }))
}

/// `previous_page()`: the page before this one on its holder's list.
pub(super) fn previous_page(arguments: &Arguments) -> CallResult {
    let [previous, _] = neighbours(arguments)?;
    Ok(previous.map(|page| arguments.scope.page_value(page)).into())
}

/// `next_page()`: the page after this one on its holder's list.
pub(super) fn next_page(arguments: &Arguments) -> CallResult {
    let [_, next] = neighbours(arguments)?;
    Ok(next.map(|page| arguments.scope.page_value(page)).into())
}

fn neighbours(arguments: &Arguments) -> Result<[Option<PageId>; 2]> {
    Ok(arguments.subject()?.map_or([None; 2], |page| arguments.scope.env.lists.neighbours(page)))
}
