//! The order in which the CMS lists records.

use silverleaf_content::Value;

use crate::model::SortTerm;
use crate::silverstripe::database::catalogue::{Catalogue, ClassId};
use crate::silverstripe::database::records::{Joined, Record};
use crate::silverstripe::database::sorts::sort_column;
use crate::silverstripe::project::Setting;

/// A class's own `default_sort`, with the columns' names.
pub(super) fn declared(catalogue: &Catalogue, class: ClassId) -> Option<Vec<SortTerm>> {
    let sql = match catalogue.project.get(&catalogue[class].name, "default_sort")? {
        Setting::Text(sql) => sql,
        Setting::Array(terms) => {
            let term = |(key, value): &(Option<String>, Setting)| {
                format!(
                    "{} {}",
                    key.as_deref().unwrap_or_default(),
                    value.text().unwrap_or_default()
                )
            };
            terms.iter().map(term).collect::<Vec<_>>().join(",")
        }
        Setting::Null | Setting::Unknown => return None,
    };
    let term = |term: &str| {
        let mut words = term.split_whitespace();
        let column = words.next()?.rsplit('.').next()?.trim_matches(['"', '`']);
        let is_descending = words.next().is_some_and(|word| word.eq_ignore_ascii_case("desc"));
        (!column.contains('(')).then(|| SortTerm { field: column.to_owned(), is_descending })
    };
    Some(sql.split(',').map_while(term).collect())
}

/// By the nearest `default_sort`, or else by a column that is named like an order.
pub(super) fn sort_by_default(joined: Joined, class: ClassId, records: &mut [Record]) {
    let catalogue = joined.catalogue;
    let by_column = || {
        let tables: Vec<_> = catalogue
            .ancestry(class)
            .filter_map(|above| catalogue.definition(catalogue[above].tables))
            .collect();
        let column = sort_column(tables.iter().flat_map(|table| &table.columns))?;
        Some(vec![SortTerm { field: column.name.clone(), is_descending: false }])
    };
    let terms = catalogue
        .ancestry(class)
        .find_map(|above| declared(catalogue, above))
        .or_else(by_column)
        .unwrap_or_default();
    let values = |record: Record| -> Vec<Value> {
        let value =
            |text: &str| text.parse().map_or_else(|_| Value::Text(text.into()), Value::Decimal);
        terms
            .iter()
            .map(|term| joined.text(record, &term.field).map_or(Value::Empty, value))
            .collect()
    };
    let mut keyed: Vec<(Vec<Value>, Record)> =
        records.iter().map(|&record| (values(record), record)).collect();
    for (position, term) in terms.iter().enumerate().rev() {
        keyed.sort_by(|(a, _), (b, _)| {
            let order = a[position].compare(&b[position]);
            if term.is_descending { order.reverse() } else { order }
        });
    }
    records.iter_mut().zip(keyed).for_each(|(slot, (_, record))| *slot = record);
}
