//! The methods of lists: sorting, filtering, grouping and adding up.

use indexmap::IndexMap;
use silverleaf_core::diagnostic::Result;

use super::filter::Filter;
use super::ordering::{FieldGetter, compare, sort};
use crate::{Arguments, NumberCast, Value};

/// The keys of the methods that `call` knows.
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

/// Calls the method `key`, which is one of `NAMES`, on a list.
pub(crate) fn call<O: Clone>(
    items: &[Value<O>],
    key: &str,
    arguments: Arguments<O>,
    field: FieldGetter<O>,
) -> Result<Value<O>> {
    let name = arguments.text(0).unwrap_or_default();
    let operand = arguments.0.get(1);

    Ok(match key {
        "column" => column(items, &name, field)?.into_iter().collect(),
        "count" => items.len().into(),
        "first" => items.first().cloned().into(),
        "last" => items.last().cloned().into(),
        "limit" => {
            let length = arguments.count(0).unwrap_or(usize::MAX);
            let offset = arguments.count(1).unwrap_or(0);
            items.iter().skip(offset).take(length).cloned().collect()
        }
        "reverse" => items.iter().rev().cloned().collect(),
        "sort" => {
            let direction = arguments.text(1).unwrap_or_default();
            sort(items, &format!("{name} {direction}"), field)?
        }
        "filter" | "filterany" => {
            Value::from_iter(Filter::parse(&name).apply(items, operand, field)?)
        }
        "exclude" | "excludeany" => {
            Value::from_iter(Filter::parse(&name).negated().apply(items, operand, field)?)
        }
        "find" => Filter::parse(&name).apply(items, operand, field)?.into_iter().next().into(),
        "byid" => {
            let id = arguments.0.first();
            Filter::parse("ID").apply(items, id, field)?.into_iter().next().into()
        }
        "groupedby" => {
            let members_name = arguments.text(1).unwrap_or("Children".into());
            group_by(items, &name, &members_name, field)?
        }
        "max" => column(items, &name, field)?.into_iter().max_by(compare).into(),
        "min" => column(items, &name, field)?.into_iter().min_by(compare).into(),
        "sum" => Value::Number(sum(&column(items, &name, field)?), NumberCast::Float),
        "avg" => {
            let values = column(items, &name, field)?;
            Value::Number(sum(&values) / values.len().max(1) as f64, NumberCast::Float)
        }
        // `Shuffle` keeps the order, because a build has nothing random in it.
        _ => items.iter().cloned().collect(),
    })
}

/// The field `name` of each item, where it is not null.
fn column<O>(items: &[Value<O>], name: &str, field: FieldGetter<O>) -> Result<Vec<Value<O>>> {
    let mut values = Vec::new();
    for item in items {
        match field(item, name)? {
            Value::Null => {}
            value => values.push(value),
        }
    }
    Ok(values)
}

fn sum<O>(values: &[Value<O>]) -> f64 {
    // `Iterator::sum` would give -0 for no values.
    values.iter().filter_map(Value::number).fold(0.0, |total, number| total + number)
}

/// A row for each value of the field `name`, with the items that have it under `members_name`.
fn group_by<O: Clone>(
    items: &[Value<O>],
    name: &str,
    members_name: &str,
    field: FieldGetter<O>,
) -> Result<Value<O>> {
    let mut groups = IndexMap::new();
    for item in items {
        let value = field(item, name)?;
        let (_, members) = groups.entry(value.raw().into_owned()).or_insert((value, Vec::new()));
        members.push(item.clone());
    }

    let rows = groups.into_values().map(|(value, members)| {
        Value::map([(name, value), (members_name, Value::from_iter(members))])
    });
    Ok(rows.collect())
}
