//! Sorting, filtering, grouping and adding up.

use std::cmp::Ordering;

use indexmap::IndexMap;
use silverleaf_core::collation;
use silverleaf_core::diagnostic::{Diagnostic, Result};

use crate::{Arguments, Style, Value};

pub(crate) const NAMES: [&str; 19] = [
    "column",
    "count",
    "first",
    "last",
    "limit",
    "reverse",
    "shuffle",
    "sort",
    "filter",
    "filterany",
    "exclude",
    "excludeany",
    "find",
    "byid",
    "groupedby",
    "max",
    "min",
    "sum",
    "avg",
];

/// An item's field of that name.
type Field<'a, O> = &'a dyn Fn(&Value<O>, &str) -> Result<Value<O>>;

pub(crate) fn call<O: Clone>(
    items: &[Value<O>],
    key: &str,
    given: Arguments<O>,
    field: Field<O>,
) -> Result<Value<O>> {
    let name = given.text(0).unwrap_or_default();
    let column = || items.iter().map(|item| field(item, &name)).collect::<Result<Vec<_>>>();
    let filled =
        || Ok::<_, Diagnostic>(column()?.into_iter().filter(|it| !matches!(it, Value::Null)));
    let sum = || {
        Ok::<f64, Diagnostic>(filled()?.filter_map(|value| value.number()).fold(0.0, |a, b| a + b))
    };
    let wanted = given.0.get(1..).unwrap_or_default();
    Ok(match key {
        "column" => filled()?.collect(),
        "count" => items.len().into(),
        "first" => items.first().cloned().into(),
        "last" => items.last().cloned().into(),
        "limit" => {
            let rest = items.iter().skip(given.count(1).unwrap_or(0));
            rest.take(given.count(0).unwrap_or(usize::MAX)).cloned().collect()
        }
        "reverse" => items.iter().rev().cloned().collect(),
        "sort" => sort(items, &format!("{name} {}", given.text(1).unwrap_or_default()), field)?,
        "filter" | "filterany" => filter(items, &name, wanted, true, field)?.into_iter().collect(),
        "exclude" | "excludeany" => {
            filter(items, &name, wanted, false, field)?.into_iter().collect()
        }
        "find" => filter(items, &name, wanted, true, field)?.into_iter().next().into(),
        "byid" => filter(items, "ID", given.0, true, field)?.into_iter().next().into(),
        "groupedby" => {
            let mut groups = IndexMap::new();
            for (item, value) in items.iter().zip(column()?) {
                let group = groups.entry(value.raw().into_owned()).or_insert((value, Vec::new()));
                group.1.push(item.clone());
            }
            let members = given.text(1).unwrap_or("Children".into());
            let group = |(value, items)| {
                Value::map([(&name, value), (&members, Value::from_iter::<Vec<_>>(items))])
            };
            groups.into_values().map(group).collect()
        }
        "max" => filled()?.max_by(compare).into(),
        "min" => filled()?.min_by(compare).into(),
        "sum" => Value::Number(sum()?, Style::Float),
        "avg" => Value::Number(sum()? / filled()?.count().max(1) as f64, Style::Float),
        // A build has nothing random in it.
        _ => items.iter().cloned().collect(),
    })
}

/// As a database orders: nothing first, then numbers, then text in any case.
fn compare<O>(a: &Value<O>, b: &Value<O>) -> Ordering {
    let rank = |value: &Value<O>| (!matches!(value, Value::Null), value.number().is_none());
    rank(a).cmp(&rank(b)).then_with(|| match a.number().zip(b.number()) {
        Some((a, b)) => a.total_cmp(&b),
        None => collation::compare(&a.raw(), &b.raw()),
    })
}

/// The values at `Field` or `Relation.Field`, which are several if the relation is a list.
fn follow<O: Clone>(item: &Value<O>, path: &str, field: Field<O>) -> Result<Vec<Value<O>>> {
    let mut values = vec![item.clone()];
    for name in path.split('.') {
        for value in std::mem::take(&mut values) {
            match field(&value, name)? {
                Value::List(list) => values.extend(list.items.iter().cloned()),
                other => values.push(other),
            }
        }
    }
    Ok(values)
}

fn sort<O: Clone>(items: &[Value<O>], order: &str, field: Field<O>) -> Result<Value<O>> {
    let mut sorted = items.to_vec();
    for term in order.replace(['"', '`'], "").rsplit(',') {
        let mut words = term.split_whitespace();
        let Some(name) = words.next() else { continue };
        let is_descending = words.any(|word| word.eq_ignore_ascii_case("desc"));
        let key = |item| Ok((follow(&item, name, field)?.into_iter().next().into(), item));
        let mut keyed: Vec<(Value<O>, _)> = sorted.into_iter().map(key).collect::<Result<_>>()?;
        let is_unknown = keyed.iter().all(|(value, _)| matches!(value, Value::Null));
        // An imported list is in the order of its many-many's sort field.
        if is_descending && is_unknown && name.to_lowercase().contains("sort") {
            keyed.reverse();
        }
        keyed.sort_by(|(a, _), (b, _)| if is_descending { compare(b, a) } else { compare(a, b) });
        sorted = keyed.into_iter().map(|(_, item)| item).collect();
    }
    Ok(sorted.into_iter().collect())
}

/// `condition` is a field with its modifiers, such as `Title:StartsWith:not`.
fn filter<O: Clone>(
    items: &[Value<O>],
    condition: &str,
    wanted: &[Value<O>],
    mut keeps_matches: bool,
    field: Field<O>,
) -> Result<Vec<Value<O>>> {
    let (path, modifiers) = condition.split_once(':').unwrap_or((condition, ""));
    let (modifiers, mut kind, mut has_case) = (modifiers.to_lowercase(), "exactmatch", false);
    for modifier in modifiers.split(':') {
        match modifier {
            "not" => keeps_matches = !keeps_matches,
            "case" | "nocase" | "" => has_case = modifier == "case",
            other => kind = other,
        }
    }
    let text =
        |it: &Value<O>| if has_case { it.raw().into_owned() } else { it.raw().to_lowercase() };
    let choices = match wanted.first().unwrap_or(&Value::Null) {
        Value::List(list) => &list.items[..],
        one => std::slice::from_ref(one),
    };
    let matches = |value: &Value<O>, wanted: &Value<O>| {
        let order = || (!matches!(value, Value::Null)).then(|| compare(value, wanted));
        Ok(match kind {
            "exactmatch" => {
                text(value) == text(wanted)
                    || value.number().is_some_and(|it| Some(it) == wanted.number())
            }
            "greaterthan" => order().is_some_and(Ordering::is_gt),
            "greaterthanorequal" => order().is_some_and(Ordering::is_ge),
            "lessthan" => order().is_some_and(Ordering::is_lt),
            "lessthanorequal" => order().is_some_and(Ordering::is_le),
            "startswith" => text(value).starts_with(&text(wanted)),
            "endswith" => text(value).ends_with(&text(wanted)),
            "partialmatch" => text(value).contains(&text(wanted)),
            _ => {
                return Err(Diagnostic::error(format!("there is no filter `{condition}`")).hint(
                    "after the colon comes `not`, `GreaterThan`, `StartsWith` or their like",
                ));
            }
        })
    };
    let mut kept = Vec::new();
    for item in items {
        let values = follow(item, path, field)?;
        let answers = values.iter().flat_map(|value| choices.iter().map(|it| matches(value, it)));
        let answers: Vec<bool> = answers.collect::<Result<_>>()?;
        kept.extend((answers.contains(&true) == keeps_matches).then(|| item.clone()));
    }
    Ok(kept)
}
