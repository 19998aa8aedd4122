//! Who may view a record.

use crate::import::access::{by_view_type, is_switched_off};
use crate::import::database::records::{Joined, Record};
use crate::import::database::sorts::Sort;
use crate::import::model::Access;

pub(super) fn of(joined: Joined, record: Record) -> Access {
    let text = |column: &str| joined.text(record, column);
    let has_view_type = || {
        let catalogue = joined.catalogue;
        catalogue
            .definition(catalogue[catalogue.pages].tables)
            .is_some_and(|table| table.has("CanViewType"))
    };
    match joined.catalogue[record.class].sort {
        Sort::Settings => Access::Anyone,
        Sort::Page if text("Password").is_some() => Access::Restricted,
        Sort::Page if text("CanViewType").is_none() && has_view_type() => Access::Anyone,
        Sort::Page => by_view_type(text("CanViewType")),
        _ if is_switched_off(text) => Access::Unpublished,
        _ => by_view_type(text("CanViewType")),
    }
}
