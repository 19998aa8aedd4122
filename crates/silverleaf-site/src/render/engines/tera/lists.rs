//! The functions for a holder's lists, and for the pages on them.

use std::sync::Arc;

use silverleaf_content::PageId;
use silverleaf_content::lists::{List, Subject, Terms};
use silverleaf_core::source::keys;
use tera::{Map, Value};

use super::arguments::Arguments;
use super::entries::{keyed, map};
use super::functions::Outcome;
use super::scope::Scope;
use super::values;

/// How many numbers are shown on each side of the current one.
const WINDOW: usize = 2;

fn describe(scope: &Scope, list: &List) -> Map {
    let (kind, taxonomy, term, year, month) = match &list.subject {
        Subject::All => ("all", None, None, None, None),
        Subject::Term { taxonomy, value } => {
            ("term", Some(taxonomy.as_str()), Some(scope.lone_value(value)), None, None)
        }
        Subject::Period { year, month, day } => (
            day.map(|_| "day").or(month.map(|_| "month")).unwrap_or("year"),
            None,
            None,
            Some(*year),
            *month,
        ),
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

pub(super) fn pagination(arguments: &Arguments) -> Outcome {
    let scope = arguments.scope;
    let Some(page) = arguments.subject()? else { return Ok(Value::none()) };
    let own = scope.part.clone().filter(|_| arguments.given("of").is_none());
    let (list, number) = own.unwrap_or_else(|| (scope.renderer.lists.holder(page).all.clone(), 1));
    Ok(scope.list_value(&list, Some(number)))
}

impl Scope {
    /// With a number, it has the items and the links of that page of the list.
    pub(in crate::render) fn list_value(&self, list: &List, number: Option<usize>) -> Value {
        number.map_or_else(|| describe(self, list), |it| describe_page(self, list, it)).into()
    }
}

fn describe_page(scope: &Scope, list: &List, number: usize) -> Map {
    let last = list.page_count();
    let link = |number: usize| {
        Value::from(
            (1..=last)
                .contains(&number)
                .then(|| scope.site().config.page_link(&list.path_of(number))),
        )
    };
    let mut shown: Vec<usize> = [1]
        .into_iter()
        .chain(number.saturating_sub(WINDOW).max(1)..=(number + WINDOW).min(last))
        .chain([last])
        .collect();
    shown.dedup();
    let links = shown.iter().enumerate().map(|(at, &other)| {
        map([
            ("number", other.into()),
            ("link", link(other)),
            ("is_current", (other == number).into()),
            ("follows_gap", (at > 0 && shown[at - 1] + 1 < other).into()),
        ])
    });
    let mut pagination = describe(scope, list);
    pagination.extend(keyed([
        ("items", scope.page_list(list.items_on(number).iter().copied())),
        ("number", number.into()),
        ("page_count", last.into()),
        ("previous", link(number - 1)),
        ("next", link(number + 1)),
        ("links", links.collect::<Vec<_>>().into()),
    ]));
    pagination
}

fn is_named(terms: &Terms, name: Option<&str>) -> bool {
    name.is_none_or(|name| keys::same(name, &terms.segment) || keys::same(name, &terms.field))
}

/// The page if it has lists, or else the one that lists it.
fn nearest_holder(
    arguments: &Arguments,
) -> Result<Option<PageId>, silverleaf_core::diagnostic::Diagnostic> {
    let lists = &arguments.scope.renderer.lists;
    Ok(arguments
        .subject()?
        .and_then(|page| lists.rules(page).map(|_| page).or_else(|| lists.holders_of(page).next())))
}

pub(super) fn all_terms(arguments: &Arguments) -> Outcome {
    let (scope, name) = (arguments.scope, arguments.text("taxonomy")?);
    let Some(page) = nearest_holder(arguments)? else { return Ok(describe_all(scope, [])) };
    Ok(scope.values().lists.get_or(values::List::Terms(page, name.map(str::to_owned)), || {
        let holder = scope.renderer.lists.holder(page);
        describe_all(
            scope,
            holder
                .taxonomies
                .iter()
                .filter(|terms| is_named(terms, name))
                .flat_map(|terms| &terms.lists),
        )
    }))
}

pub(super) fn terms(arguments: &Arguments) -> Outcome {
    let (scope, name) = (arguments.scope, arguments.text("taxonomy")?);
    let Some(page) = arguments.subject()? else { return Ok(describe_all(scope, [])) };
    let holders: Vec<_> = scope
        .renderer
        .lists
        .holders_of(page)
        .map(|holder| scope.renderer.lists.holder(holder))
        .collect();
    let mut fields = rustc_hash::FxHashSet::default();
    let taxonomies = holders
        .iter()
        .flat_map(|holder| &holder.taxonomies)
        .filter(|terms| is_named(terms, name) && fields.insert(&terms.field));
    let described = |list: &Arc<List>| {
        let key = values::List::Term(Arc::as_ptr(list).addr());
        scope.values().lists.get_or(key, || describe(scope, list).into())
    };
    let lists = taxonomies.flat_map(|terms| terms.of_page(page, scope.site()));
    Ok(lists.map(described).collect::<Vec<_>>().into())
}

pub(super) fn archives(arguments: &Arguments) -> Outcome {
    let scope = arguments.scope;
    let Some(page) = nearest_holder(arguments)? else { return Ok(describe_all(scope, [])) };
    Ok(scope.values().lists.get_or(values::List::Periods(page), || {
        describe_all(scope, &scope.renderer.lists.holder(page).periods)
    }))
}

/// 0 is the one before, and 1 the one after.
pub(super) fn neighbour<const SIDE: usize>(arguments: &Arguments) -> Outcome {
    let scope = arguments.scope;
    let neighbour =
        arguments.subject()?.and_then(|page| scope.renderer.lists.neighbours(page)[SIDE]);
    Ok(neighbour.map(|page| scope.page_value(page)).into())
}
