//! What the columns of a class's tables say about the class.

use super::catalogue::{Catalogue, ClassId, relation_name};
use crate::silverstripe::cms;
use crate::sql::Column;

/// The columns of every class in a family.
pub(super) fn family_columns<'a>(
    catalogue: &'a Catalogue,
    base: ClassId,
) -> impl Iterator<Item = &'a Column> {
    let tables = catalogue.family(base).filter_map(|class| catalogue.class_definition(class));
    tables.flat_map(|table| &table.columns)
}

/// Whether a column is a number with `Sort` in its name.
fn is_named_sort(column: &Column) -> bool {
    column.may_be_integer()
        && cms::words(&column.name)
            .iter()
            .any(|word| matches!(word.as_str(), "sort" | "sorting" | "sortorder"))
}

/// Whether a column is a number with one of the other names for an order.
fn is_named_order(column: &Column) -> bool {
    column.may_be_integer() && matches!(column.name.as_str(), "Order" | "Position" | "DisplayOrder")
}

/// The column that gives rows their order.
pub(super) fn sort_column<'a>(
    mut columns: impl Iterator<Item = &'a Column> + Clone,
) -> Option<&'a Column> {
    let named_sort = columns.clone().find(|column| is_named_sort(column));
    named_sort.or_else(|| columns.find(|column| is_named_order(column)))
}

/// Whether a family shows signs that editors wrote its records.
///
/// Nobody publishes, or puts in order, what visitors send in. And only editors make links.
pub(super) fn is_curated(catalogue: &Catalogue, base: ClassId) -> bool {
    catalogue[base].tables.live.is_some()
        || family_columns(catalogue, base).any(is_named_sort)
        || catalogue.short_name(base) == "Link"
}

/// The two has-ones of a class that has nothing else but an order, and so stands for a many-many.
pub(super) fn join_ends<'a>(catalogue: &'a Catalogue, class: ClassId) -> Option<[&'a str; 2]> {
    let table = catalogue.class_definition(class)?;
    if catalogue.family(class).count() != 1 {
        return None;
    }

    let mut ends = Vec::new();
    for column in &table.columns {
        let is_order = is_named_sort(column) || is_named_order(column);
        let is_bookkeeping = cms::BOOKKEEPING.contains(&column.name.to_lowercase().as_str());
        if !is_order && !is_bookkeeping && !catalogue.holds_link_class(table, column) {
            ends.push(relation_name(&column.name)?);
        }
    }
    ends.try_into().ok()
}
