//! What a Silverstripe record's own fields say of who may view it, in any kind of export.

use super::model::Access;
use crate::source::parse_bool;

/// The switches with which sites keep something without versions off their pages.
const SHOWN_IF_ON: [&str; 11] = [
    "Published",
    "IsPublished",
    "Approved",
    "IsApproved",
    "Active",
    "IsActive",
    "Enabled",
    "Visible",
    "IsVisible",
    "Public",
    "IsPublic",
];
const HIDDEN_IF_ON: [&str; 8] =
    ["Hidden", "IsHidden", "Disabled", "Draft", "IsDraft", "Private", "IsPrivate", "IsSpam"];
const HIDDEN_STATUSES: [&str; 6] =
    ["draft", "pending", "rejected", "unpublished", "private", "hidden"];

pub(super) fn by_view_type(view_type: Option<&str>) -> Access {
    match view_type.map(|word| word.trim().to_lowercase()).as_deref() {
        Some("inherit") | None => Access::Inherit,
        Some("anyone") => Access::Anyone,
        Some(_) => Access::Restricted,
    }
}

/// For a block or a record. `text` gives a field by the CMS's name for it.
pub(super) fn is_switched_off<T: AsRef<str>>(text: impl Fn(&str) -> Option<T>) -> bool {
    let says = |names: &[&str], meaning: bool| {
        names.iter().any(|name| text(name).and_then(|it| parse_bool(it.as_ref())) == Some(meaning))
    };
    let status = text("Status").map(|status| status.as_ref().trim().to_lowercase());
    says(&SHOWN_IF_ON, false)
        || says(&HIDDEN_IF_ON, true)
        || status.is_some_and(|status| HIDDEN_STATUSES.contains(&&*status))
}
