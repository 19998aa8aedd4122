//! What a Silverstripe record's own fields say of who may view it, in any kind of export.

pub(crate) mod locks;

use silverleaf_core::source::parse_bool;

use crate::model::Access;

/// The switches with which sites keep something without versions off their pages.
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

pub(crate) fn by_view_type(view_type: Option<&str>) -> Access {
    match view_type.map(|word| word.trim().to_lowercase()).as_deref() {
        Some("inherit") | None => Access::Inherit,
        Some("anyone") => Access::Anyone,
        Some(_) => Access::Restricted,
    }
}

/// For a block or a record. `text` gives a field by the CMS's name for it.
pub(crate) fn is_switched_off<T: AsRef<str>>(text: impl Fn(&str) -> Option<T>) -> bool {
    let says = |names: &[&str], meaning: bool| {
        names.iter().any(|name| text(name).and_then(|it| parse_bool(it.as_ref())) == Some(meaning))
    };
    let status = text("Status").map(|status| status.as_ref().trim().to_lowercase());
    says(&SHOWN_IF_ON, false)
        || says(&HIDDEN_IF_ON, true)
        || status.is_some_and(|status| HIDDEN_STATUSES.contains(&&*status))
}

/// Whether a record has a password, or a switch that asks for a login. `text` is as above.
pub(crate) fn needs_login<T: AsRef<str>>(text: impl Fn(&str) -> Option<T>) -> bool {
    let is_on = |name: &&str| text(name).and_then(|it| parse_bool(it.as_ref())) == Some(true);
    PASSWORD_FIELDS.iter().any(|name| text(name).is_some()) || LOGIN_IF_ON.iter().any(is_on)
}
