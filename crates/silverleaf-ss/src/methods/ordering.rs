//! Compares and sorts the items of a list by their fields.

use std::cmp::Ordering;

use silverleaf_core::collation;
use silverleaf_core::diagnostic::Result;

use crate::Value;

/// Gives an item's field of a name, or null.
pub(crate) type FieldGetter<'a, O> = &'a dyn Fn(&Value<O>, &str) -> Result<Value<O>>;

/// Compares as a database does: null first, then numbers, then text in any case.
pub(super) fn compare<O>(a: &Value<O>, b: &Value<O>) -> Ordering {
    rank(a).cmp(&rank(b)).then_with(|| match (a.number(), b.number()) {
        (Some(a), Some(b)) => a.total_cmp(&b),
        _ => collation::compare(&a.raw(), &b.raw()),
    })
}

fn rank<O>(value: &Value<O>) -> u8 {
    match value {
        Value::Null => 0,
        _ if value.number().is_some() => 1,
        _ => 2,
    }
}

/// The values at `Field` or `Relation.Field`, which are several if the relation is a list.
pub(super) fn values_at<O: Clone>(
    item: &Value<O>,
    path: &str,
    field: FieldGetter<O>,
) -> Result<Vec<Value<O>>> {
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

/// Sorts by an SQL order such as `Date DESC, Title`.
pub(super) fn sort<O: Clone>(
    items: &[Value<O>],
    order: &str,
    field: FieldGetter<O>,
) -> Result<Value<O>> {
    let mut sorted = items.to_vec();
    // The sort is stable, so the least significant term goes first.
    for term in order.replace(['"', '`'], "").rsplit(',') {
        let mut words = term.split_whitespace();
        let Some(name) = words.next() else { continue };
        let is_descending = words.any(|word| word.eq_ignore_ascii_case("desc"));

        let mut keyed = Vec::with_capacity(sorted.len());
        for item in sorted {
            let key = values_at(&item, name, field)?.into_iter().next().unwrap_or(Value::Null);
            keyed.push((key, item));
        }

        // An imported list is in the order of its many-many's sort field.
        let is_unknown = keyed.iter().all(|(key, _)| matches!(key, Value::Null));
        if is_descending && is_unknown && name.to_lowercase().contains("sort") {
            keyed.reverse();
        }

        keyed.sort_by(|(a, _), (b, _)| if is_descending { compare(b, a) } else { compare(a, b) });
        sorted = keyed.into_iter().map(|(_, item)| item).collect();
    }
    Ok(sorted.into_iter().collect())
}
