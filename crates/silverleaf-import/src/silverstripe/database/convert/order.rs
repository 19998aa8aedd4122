//! The order in which the CMS lists records.

use silverleaf_content::Value;

use crate::model::SortTerm;
use crate::silverstripe::database::catalogue::{Catalogue, ClassId};
use crate::silverstripe::database::records::{Database, Record};
use crate::silverstripe::database::schema;
use crate::silverstripe::project::Setting;

/// A class's own `default_sort`, with the columns' names. It ends before any term that is an expression.
pub(super) fn declared(catalogue: &Catalogue, class: ClassId) -> Option<Vec<SortTerm>> {
    let sql = match catalogue.project.get(&catalogue[class].name, "default_sort")? {
        Setting::Text(sql) => sql,
        Setting::Array(entries) => {
            let mut terms = Vec::new();
            for (key, value) in &entries {
                let key = key.as_deref().unwrap_or_default();
                terms.push(format!("{key} {}", value.text().unwrap_or_default()));
            }
            terms.join(",")
        }
        Setting::Null | Setting::Unknown => return None,
    };
    Some(sql.split(',').map_while(parse_term).collect())
}

/// Reads one term of an `ORDER BY`, such as `"Event"."Date" DESC`.
fn parse_term(sql: &str) -> Option<SortTerm> {
    let mut words = sql.split_whitespace();
    let column = words.next()?.rsplit('.').next()?.trim_matches(['"', '`']);
    if column.contains('(') {
        return None;
    }

    let is_descending = words.next().is_some_and(|word| word.eq_ignore_ascii_case("desc"));
    Some(SortTerm { field: column.to_owned(), is_descending })
}

/// Sorts records by the nearest `default_sort`, or else by a column that is named like an order.
pub(super) fn sort_by_default(database: Database, class: ClassId, records: &mut [Record]) {
    let terms = default_terms(database.catalogue, class);

    let mut keyed: Vec<(Vec<Value>, Record)> = Vec::with_capacity(records.len());
    for &record in records.iter() {
        let keys = terms.iter().map(|term| sort_key(database.text(record, &term.field)));
        keyed.push((keys.collect(), record));
    }

    // The sort is stable, so the term that counts most is applied last.
    for (position, term) in terms.iter().enumerate().rev() {
        keyed.sort_by(|(a, _), (b, _)| {
            let order = a[position].compare(&b[position]);
            if term.is_descending { order.reverse() } else { order }
        });
    }

    for (slot, (_, record)) in records.iter_mut().zip(keyed) {
        *slot = record;
    }
}

fn default_terms(catalogue: &Catalogue, class: ClassId) -> Vec<SortTerm> {
    if let Some(terms) =
        catalogue.ancestry(class).find_map(|ancestor| declared(catalogue, ancestor))
    {
        return terms;
    }

    let tables: Vec<_> = catalogue
        .ancestry(class)
        .filter_map(|ancestor| catalogue.class_definition(ancestor))
        .collect();
    match schema::sort_column(tables.iter().flat_map(|table| &table.columns)) {
        Some(column) => vec![SortTerm { field: column.name.clone(), is_descending: false }],
        None => Vec::new(),
    }
}

/// A cell as a value to compare: a number if it looks like one.
fn sort_key(cell: Option<&str>) -> Value {
    let Some(text) = cell else { return Value::Empty };
    text.parse().map_or_else(|_| Value::Text(text.into()), Value::Decimal)
}
