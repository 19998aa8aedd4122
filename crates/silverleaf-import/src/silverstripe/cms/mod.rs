//! What Silverstripe's names mean, in any kind of export: which classes and fields are not content.

pub(crate) mod confidential;
pub(crate) mod robots;

use silverleaf_content::Types;
use silverleaf_core::diagnostic::Diagnostic;
use silverleaf_core::html::{self, Scanner, Token};
use silverleaf_core::source::keys;

use crate::markup;

pub(crate) const ACCOUNTS: &str = "members, groups and permissions are never imported";
pub(crate) const FORMS: &str = "forms need a server";

const ACCOUNT_CLASSES: [&str; 8] = [
    "Member",
    "Group",
    "Permission",
    "PermissionRole",
    "PermissionRoleCode",
    "MemberPassword",
    "LoginAttempt",
    "RememberLoginHash",
];
/// By canonical key, as are the lists below.
pub(crate) const ACCOUNT_FIELDS: [&str; 4] =
    ["password", "passwordencryption", "autologinhash", "tempidhash"];
pub(crate) const PAGE_STRUCTURE: [&str; 9] = [
    "parent",
    "children",
    "urlsegment",
    "sort",
    "redirectiontype",
    "linkto",
    "linktofile",
    "externalurl",
    "copycontentfrom",
];
pub(crate) const BLOCK_STRUCTURE: [&str; 4] = ["parent", "sort", "sortorder", "availableglobally"];
/// What the CMS keeps for itself.
pub(crate) const BOOKKEEPING: [&str; 20] = [
    "id",
    "classname",
    "recordclassname",
    "created",
    "lastedited",
    "version",
    "hasbrokenfile",
    "hasbrokenlink",
    "reportclass",
    "canviewtype",
    "canedittype",
    "cancreatetopleveltype",
    "parentclass",
    "ownerclassname",
    "toppageid",
    "linktracking",
    "filetracking",
    "publishondate",
    "unpublishondate",
    "subsiteid",
];
/// The relations that hold the area `main`.
pub(crate) const MAIN_AREAS: [&str; 5] =
    ["elementalarea", "elementarea", "elements", "blocks", "linkedelement"];
pub(crate) const BLOCK_SUFFIXES: [&str; 3] = ["Strip", "Section", "Block"];

/// The words of a class's or a field's name, in lower case.
pub(crate) fn words(name: &str) -> Vec<String> {
    keys::snake_case(name).split('_').filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

pub(crate) fn is_class_name(name: &str) -> bool {
    let is_in_name = |c: char| c.is_alphanumeric() || c == '_';
    name.split('\\').all(|part| !part.is_empty() && part.chars().all(is_in_name))
}

/// Whether a class is in one of these namespaces below `SilverStripe\`.
pub(crate) fn is_in(class: &str, modules: &[&str]) -> bool {
    let rest = class.strip_prefix("SilverStripe\\").unwrap_or_default();
    modules
        .iter()
        .any(|module| rest.strip_prefix(module).is_some_and(|rest| rest.starts_with('\\')))
}

pub(crate) fn is_account_class(class: &str) -> bool {
    is_in(class, &["Security", "MFA", "SessionManager"])
        || (Types::may_be_built_in(class) && ACCOUNT_CLASSES.contains(&keys::short_name(class)))
}

/// The fields, recipients and submissions of forms.
pub(crate) fn is_form_class(class: &str) -> bool {
    let name = keys::short_name(class);
    let is_form_data = name.starts_with("Submitted") || name.ends_with("EmailRecipient");
    is_in(class, &["UserForms\\Model"]) || (is_form_data && !name.ends_with("Page"))
}

/// Whether a field holds a way to reach someone, as what visitors send in does.
pub(crate) fn is_contact_field(key: &str) -> bool {
    ["email", "phone", "mobile"].iter().any(|word| key.contains(word))
        || ["ip", "ipaddress", "moderated", "isspam"].contains(&key)
}

/// Our name for a block's field, where Elemental has another.
pub(crate) fn block_field_name(name: &str) -> &str {
    match name {
        "style" => "layout",
        "extra_class" => "class",
        other => other,
    }
}

/// Text that merely mentions a tag must stay text, so this asks for what the CMS's editor writes.
pub(crate) fn is_markup(text: &str) -> bool {
    let is_inline = |name: &str| matches!(name, "a" | "img" | "span" | "strong" | "em");
    let first = Scanner::new(text.trim_start()).next();
    let starts_inline = matches!(first, Some(Token::Start(tag)) if is_inline(&tag.name));
    ((html::starts_with_block(text) || starts_inline) && text.trim_end().ends_with('>'))
        || markup::has_shortcodes(text)
}

pub(crate) fn unknown_class<'a>(name: &str, classes: impl Iterator<Item = &'a str>) -> Diagnostic {
    Diagnostic::error(format!("the export has no class `{name}`")).suggest(
        name,
        classes,
        "check the name given on the command line",
    )
}
