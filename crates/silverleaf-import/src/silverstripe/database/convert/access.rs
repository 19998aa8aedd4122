//! Who may view a record.

use crate::model::Access;
use crate::options::Options;
use crate::silverstripe::access::{by_view_type, is_switched_off, needs_login};
use crate::silverstripe::database::records::{Joined, Record};
use crate::silverstripe::database::sorts::Sort;

pub(super) fn of(joined: Joined, record: Record, options: &Options) -> Access {
    let text = |column: &str| joined.text(record, column);
    // `--keep-field` says that a switch is only a field. It never says so of a password.
    let switch = |column: &str| {
        let class = &joined.catalogue[record.class].name;
        let is_plain_field = options.keeps_field(class, column) && !column.ends_with("Password");
        if is_plain_field { None } else { text(column) }
    };
    let has_view_type = || {
        let catalogue = joined.catalogue;
        catalogue
            .definition(catalogue[catalogue.pages].tables)
            .is_some_and(|table| table.has("CanViewType"))
    };
    match joined.catalogue[record.class].sort {
        Sort::Settings => Access::Anyone,
        Sort::Page if needs_login(switch) => Access::Restricted,
        Sort::Page if text("CanViewType").is_none() && has_view_type() => Access::Anyone,
        Sort::Page => by_view_type(text("CanViewType")),
        _ if is_switched_off(switch) => Access::Unpublished,
        _ if needs_login(switch) => Access::Restricted,
        _ => by_view_type(text("CanViewType")),
    }
}
