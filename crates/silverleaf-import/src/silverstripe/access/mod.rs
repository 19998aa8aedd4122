//! What a Silverstripe record's own fields say of who may view it, in any kind of export.
//!
//! This module has the names whose meaning is certain. `locks` judges any other by its words.

pub(crate) mod locks;

use silverleaf_core::source::parse_bool;

use crate::model::Access;

/// The switches that keep something without versions off the site when they are off.
const SHOWN_IF_ON: [&str; 22] = [
    "Published",
    "IsPublished",
    "Publish",
    "Approved",
    "IsApproved",
    "Moderated",
    "Active",
    "IsActive",
    "Enabled",
    "IsEnabled",
    "Visible",
    "IsVisible",
    "Public",
    "IsPublic",
    "Show",
    "Display",
    "ShowOnSite",
    "ShowOnWebsite",
    "DisplayOnSite",
    "DisplayOnWebsite",
    "PublishOnWebsite",
    "VisibleOnWebsite",
];
/// The switches that keep something without versions off the site when they are on.
const HIDDEN_IF_ON: [&str; 18] = [
    "Hidden",
    "IsHidden",
    "Hide",
    "HideFromSite",
    "HideFromWebsite",
    "Disabled",
    "IsDisabled",
    "Inactive",
    "Draft",
    "IsDraft",
    "Private",
    "IsPrivate",
    "IsSpam",
    "Deleted",
    "IsDeleted",
    "Archived",
    "IsArchived",
    "Unpublished",
];
/// The values of `Status` that keep something off the site, in lower case.
const HIDDEN_STATUSES: [&str; 11] = [
    "draft",
    "pending",
    "rejected",
    "unpublished",
    "private",
    "hidden",
    "archived",
    "deleted",
    "disabled",
    "inactive",
    "spam",
];
/// The fields with which modules put a password before a page.
const PASSWORD_FIELDS: [&str; 5] =
    ["Password", "PagePassword", "AccessPassword", "BasicAuthPassword", "BasicAuthUsername"];
/// The switches with which projects keep something for those who are logged in.
const LOGIN_IF_ON: [&str; 6] = [
    "MembersOnly",
    "IsMembersOnly",
    "MemberOnly",
    "RequireLogin",
    "RequiresLogin",
    "LoginRequired",
];

/// What a value of `CanViewType` means. One that is not known counts as restricted.
pub(crate) fn by_view_type(view_type: Option<&str>) -> Access {
    match view_type.map(|word| word.trim().to_lowercase()).as_deref() {
        Some("inherit") | None => Access::Inherit,
        Some("anyone") => Access::Anyone,
        Some(_) => Access::Restricted,
    }
}

/// Whether a switch or a status keeps a block or a record off the site.
///
/// `field` gives the value of a field by the CMS's name for it.
pub(crate) fn is_switched_off<T: AsRef<str>>(field: impl Fn(&str) -> Option<T>) -> bool {
    let status = field("Status").map(|status| status.as_ref().trim().to_lowercase());

    SHOWN_IF_ON.iter().any(|name| switch(field(name)) == Some(false))
        || HIDDEN_IF_ON.iter().any(|name| switch(field(name)) == Some(true))
        || status.is_some_and(|status| HIDDEN_STATUSES.contains(&status.as_str()))
}

/// Whether a record has a password, or a switch that asks for a login.
///
/// `field` gives the value of a field by the CMS's name for it.
pub(crate) fn needs_login<T: AsRef<str>>(field: impl Fn(&str) -> Option<T>) -> bool {
    PASSWORD_FIELDS.iter().any(|name| field(name).is_some())
        || LOGIN_IF_ON.iter().any(|name| switch(field(name)) == Some(true))
}

/// Whether a field's value is on or off, if it is either.
pub(crate) fn switch(value: Option<impl AsRef<str>>) -> Option<bool> {
    parse_bool(value?.as_ref())
}
