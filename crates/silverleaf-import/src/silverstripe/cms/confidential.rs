//! Recognises by their names the fields that must stay out of a folder that gets committed.

use silverleaf_core::source::keys;

use crate::options::ImportOptions;

const CREDENTIAL: &str = "the field may hold a credential (see --keep-field)";
const FOR_EDITORS: &str = "the field seems to be for editors only (see --keep-field)";
/// The report's reason for a field that holds the recipient of a form.
pub(crate) const ROUTES_MAIL: &str =
    "the field seems to say where a form's mail goes (see --keep-field)";

/// Words that make any field a credential.
const SECRET_WORDS: &[&str] = &[
    "password",
    "passwd",
    "pwd",
    "passcode",
    "passphrase",
    "secret",
    "token",
    "apikey",
    "webhook",
    "webhooks",
    "dsn",
];
/// Words that make a setting a credential. Among settings, a key or a pass is rarely anything else.
const SECRET_SETTING_WORDS: &[&str] = &["key", "pass", "credentials", "salt", "smtp", "api"];
/// What one logs in to. These tell `SMTPPass` from `SeasonPass`.
const SERVICE_WORDS: &[&str] = &[
    "smtp", "imap", "pop", "mail", "email", "ftp", "sftp", "ssh", "ldap", "db", "database", "sql",
    "api", "auth", "oauth", "login", "user", "admin", "account", "proxy", "server", "gateway",
    "crm", "aws", "stripe",
];
/// The words before `Key` with which it is not the key to a service. Services are too many to list.
const ORDINARY_KEYS: &[&str] = &[
    "sort",
    "answer",
    "map",
    "chart",
    "colour",
    "color",
    "music",
    "musical",
    "song",
    "original",
    "short",
    "shortcut",
    "hot",
    "cache",
    "lookup",
    "translation",
    "foreign",
    "primary",
    "unique",
    "group",
    "category",
    "filter",
    "icon",
    "section",
    "anchor",
    "menu",
    "public",
    "publishable",
    "is",
    "show",
    "low",
];
/// Words that may follow the name of a credential, as in `StripeKeyLive`.
const ENVIRONMENTS: &[&str] = &["live", "test", "prod", "production", "sandbox", "dev"];

/// What a field belongs to.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FieldOwner {
    /// The site's settings, `SiteConfig`.
    Settings,
    /// A page, a block or any other record.
    Content,
}

/// Why a field stays out, unless the user has asked for it.
pub(crate) fn reason(
    class: &str,
    field: &str,
    owner: FieldOwner,
    options: &ImportOptions,
) -> Option<&'static str> {
    if options.keeps_field(class, field) {
        return None;
    }
    let name = keys::snake_case(field);
    let words: Vec<&str> = name.split('_').collect();

    if is_credential(&words, owner) {
        Some(CREDENTIAL)
    } else if is_for_editors(&words) {
        Some(FOR_EDITORS)
    } else if routes_mail(&words) {
        Some(ROUTES_MAIL)
    } else {
        None
    }
}

fn has_any(words: &[&str], listed: &[&str]) -> bool {
    words.iter().any(|word| listed.contains(word))
}

fn is_credential(words: &[&str], owner: FieldOwner) -> bool {
    if has_any(words, SECRET_WORDS) {
        return true;
    }
    if owner == FieldOwner::Settings && has_any(words, SECRET_SETTING_WORDS) {
        return true;
    }

    let stem = match words {
        [stem @ .., last] if ENVIRONMENTS.contains(last) => stem,
        _ => words,
    };
    match stem {
        [.., qualifier, "key"] => !ORDINARY_KEYS.contains(qualifier),
        [.., "pass" | "pw" | "credentials" | "sk"] => has_any(stem, SERVICE_WORDS),
        [.., "access" | "unlock" | "pass" | "auth", "code" | "pin"] => true,
        [.., "web", "hook"] | [.., "hook", "url"] | [.., "connection", "string"] => true,
        _ => false,
    }
}

fn is_for_editors(words: &[&str]) -> bool {
    let is_note = has_any(words, &["note", "notes", "comment", "comments", "memo"]);
    let is_internal =
        has_any(words, &["internal", "private", "admin", "editor", "staff", "review", "cms"]);
    (is_note && is_internal) || matches!(words, ["to", "do"] | ["todo"])
}

fn routes_mail(words: &[&str]) -> bool {
    let is_mail = has_any(words, &["email", "emails", "mail"]);
    let is_route =
        has_any(words, &["to", "from", "cc", "bcc", "admin", "notify", "notification", "send"]);
    (is_mail && is_route) || has_any(words, &["recipient", "recipients"])
}
