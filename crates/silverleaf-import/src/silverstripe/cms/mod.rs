//! What Silverstripe's names mean, in any kind of export: which classes and fields are not content.

pub(crate) mod confidential;
pub(crate) mod robots;

use silverleaf_content::Types;
use silverleaf_core::diagnostic::Diagnostic;
use silverleaf_core::html::{self, Scanner, Token};
use silverleaf_core::source::keys;

use crate::markup;

/// The report's reason for leaving out an account.
pub(crate) const ACCOUNTS: &str = "members, groups and permissions are never imported";
/// The report's reason for leaving out a part of a form.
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
/// The fields that only an account has, by canonical key.
pub(crate) const ACCOUNT_FIELDS: [&str; 4] =
    ["password", "passwordencryption", "autologinhash", "tempidhash"];
/// The fields that give a page its place and its purpose, by canonical key.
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
/// The fields that give a block its place, by canonical key.
pub(crate) const BLOCK_STRUCTURE: [&str; 4] = ["parent", "sort", "sortorder", "availableglobally"];
/// The fields that the CMS keeps for itself, by canonical key.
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
/// The relations that hold the area `main`, by canonical key.
pub(crate) const MAIN_AREAS: [&str; 5] =
    ["elementalarea", "elementarea", "elements", "blocks", "linkedelement"];
/// What the name of a block's class usually ends in.
pub(crate) const BLOCK_SUFFIXES: [&str; 3] = ["Strip", "Section", "Block"];

/// The words of a class's or a field's name, in lower case.
pub(crate) fn words(name: &str) -> Vec<String> {
    keys::snake_case(name).split('_').filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

/// Whether PHP could have a class of this name, with or without a namespace.
pub(crate) fn is_class_name(name: &str) -> bool {
    name.split('\\')
        .all(|part| !part.is_empty() && part.chars().all(|c| c.is_alphanumeric() || c == '_'))
}

/// Whether a class is in one of these namespaces below `SilverStripe\`.
pub(crate) fn is_in_modules(class: &str, modules: &[&str]) -> bool {
    let rest = class.strip_prefix("SilverStripe\\").unwrap_or_default();
    modules
        .iter()
        .any(|module| rest.strip_prefix(module).is_some_and(|rest| rest.starts_with('\\')))
}

/// Whether a class holds members, groups, permissions or logins.
pub(crate) fn is_account_class(class: &str) -> bool {
    is_in_modules(class, &["Security", "MFA", "SessionManager"])
        || (Types::may_be_built_in(class) && ACCOUNT_CLASSES.contains(&keys::short_name(class)))
}

/// Whether a class holds the fields, recipients or submissions of forms.
pub(crate) fn is_form_class(class: &str) -> bool {
    let name = keys::short_name(class);
    let is_form_data = name.starts_with("Submitted") || name.ends_with("EmailRecipient");
    is_in_modules(class, &["UserForms\\Model"]) || (is_form_data && !name.ends_with("Page"))
}

/// Whether a field holds a way to reach someone, as what visitors send in does.
pub(crate) fn is_contact_field(key: &str) -> bool {
    ["email", "phone", "mobile"].iter().any(|word| key.contains(word))
        || ["ip", "ipaddress", "moderated", "isspam"].contains(&key)
}

/// The site's name for a block's field, given Elemental's in snake case.
pub(crate) fn block_field_name(name: &str) -> &str {
    match name {
        "style" => "layout",
        "extra_class" => "class",
        other => other,
    }
}

/// Whether a value is HTML, or has shortcodes.
///
/// Text that merely mentions a tag must stay text, so this asks for what the CMS's editor writes.
pub(crate) fn is_markup(text: &str) -> bool {
    let starts_inline = match Scanner::new(text.trim_start()).next() {
        Some(Token::Start(tag)) => matches!(&*tag.name, "a" | "img" | "span" | "strong" | "em"),
        _ => false,
    };
    let starts_with_tag = starts_inline || html::starts_with_block(text);

    (starts_with_tag && text.trim_end().ends_with('>')) || markup::has_shortcodes(text)
}

/// The error for a flag that names none of these classes.
pub(crate) fn unknown_class<'a>(name: &str, classes: impl Iterator<Item = &'a str>) -> Diagnostic {
    Diagnostic::error(format!("the export has no class `{name}`")).suggest(
        name,
        classes,
        "check the name given on the command line",
    )
}
