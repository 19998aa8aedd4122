//! Keeps the addresses that a form's mail goes to out of the site folder.
//!
//! With the project's theme, that is every address that no template prints. Without it, it is every
//! address in a field that is named for routing mail.

use std::collections::{BTreeMap, HashSet};
use std::sync::LazyLock;

use regex::Regex;
use silverleaf_core::pattern::pattern;
use silverleaf_core::source::{SourceFile, keys};
use silverleaf_ss::Template;
use silverleaf_ss::syntax::{self, Argument, Call, Node, Part, Test};

use super::cms::confidential::ROUTES_MAIL;
use crate::model::{Export, Item, ItemId, ProjectTheme, Value};
use crate::options::ImportOptions;

const NOT_PRINTED: &str = "it is an e-mail address that no template prints (see --keep-field)";
/// The built-in fields that are shown even when they hold nothing but an address.
const ALWAYS_SHOWN: [&str; 3] = ["title", "menu_title", "meta_description"];
/// The words, in several languages, with which a field's name says that it routes mail.
const ROUTING_WORDS: [&str; 36] = [
    "to",
    "from",
    "cc",
    "bcc",
    "reply",
    "mailto",
    "emailto",
    "mailfrom",
    "sendto",
    "replyto",
    "send",
    "sender",
    "receiver",
    "receiving",
    "receipt",
    "destination",
    "target",
    "forward",
    "inbox",
    "form",
    "admin",
    "webmaster",
    "alert",
    "notify",
    "notification",
    "submit",
    "submission",
    "enquiry",
    "enquiries",
    "inquiry",
    "inquiries",
    "feedback",
    "empfaenger",
    "destinataire",
    "destinatario",
    "ontvanger",
];

/// One address or several, each perhaps in angle brackets after a name.
static ADDRESSES: LazyLock<Regex> =
    pattern!(r"^(?:[\s,;]*(?:[^<>@\n]*<[^\s<>@]+@[^\s<>@]+>|[^\s<>@,;:/]+@[\w.-]+\.\w+))+[\s,;]*$");

/// Takes the recipients out of every item, and counts them for the report.
pub(crate) fn withhold(export: &mut Export, options: &ImportOptions) {
    if export.is_foreign {
        return;
    }
    let printed = export.theme.as_ref().map(printed_names);

    let mut counts: BTreeMap<String, usize> = BTreeMap::new();
    for id in export.ids() {
        let names = recipient_fields(export, id, printed.as_ref(), options);

        let item = &mut export.items[id.0];
        for name in names {
            item.for_each_version_mut(&mut |version| {
                version.fields.shift_remove(&name);
            });
            *counts.entry(format!("{}.{}", item.class, keys::pascal_case(&name))).or_default() += 1;
        }
    }

    let reason = if printed.is_some() { NOT_PRINTED } else { ROUTES_MAIL };
    for (field, count) in counts {
        export.skip(field, count, reason);
    }
}

/// The names of an item's fields that are to be withheld. `printed` is `None` without a theme.
fn recipient_fields(
    export: &Export,
    id: ItemId,
    printed: Option<&HashSet<String>>,
    options: &ImportOptions,
) -> HashSet<String> {
    let classes: Vec<&str> = export.ancestry(&export[id].class).collect();
    let mut names = HashSet::new();

    // The link field's records are printed by code, not by a template that names their fields.
    if classes.iter().any(|class| keys::short_name(class) == "Link" || class.ends_with("EmailLink"))
    {
        return names;
    }

    for name in export[id].versions().flat_map(address_fields) {
        let is_shown = match printed {
            Some(printed) => printed.contains(&syntax::key_of(name)),
            None => !name.split('_').any(|word| ROUTING_WORDS.contains(&word)),
        };
        if !is_shown && !classes.iter().any(|class| options.keeps_field(class, name)) {
            names.insert(name.to_owned());
        }
    }
    names
}

/// The names of the custom fields that hold nothing but e-mail addresses.
fn address_fields(item: &Item) -> Vec<&str> {
    let mut names = Vec::new();
    for (name, value) in &item.fields {
        let holds_addresses = match value {
            Value::Text(text) => is_address_list(text),
            Value::Texts(texts) => texts.iter().any(|text| is_address_list(text)),
            _ => false,
        };
        if holds_addresses && !ALWAYS_SHOWN.contains(&name.as_str()) {
            names.push(name.as_str());
        }
    }
    names
}

fn is_address_list(text: &str) -> bool {
    text.contains('@') && ADDRESSES.is_match(text)
}

/// The keys of the names that the theme's templates print or pass on. One that is only tested is not
/// among them.
fn printed_names(theme: &ProjectTheme) -> HashSet<String> {
    let files = theme.files.iter().filter(|(name, _)| name.ends_with(".ss"));
    let templates = files.filter_map(|(_, path)| Template::read(&SourceFile::at(path)).ok());

    let mut names = HashSet::new();
    for template in templates {
        let mut tested = HashSet::new();
        syntax::walk(&template.body, &mut |part| match part {
            Part::Node(node) => {
                tested.extend(tested_calls(node).iter().map(|call| call.text_range.start))
            }
            Part::Call(call) if tested.contains(&call.text_range.start) => {}
            Part::Call(call) => {
                names.insert(call.key.strip_prefix("get").unwrap_or(&call.key).to_owned());

                // As in `$obj('Email')`.
                if let Some(Argument::Text(name)) = call.arguments.first() {
                    names.insert(syntax::key_of(name));
                }
            }
        });
    }
    names
}

/// The names that the conditions of an `<% if %>` look up.
fn tested_calls(node: &Node) -> Vec<&Call> {
    let Node::If { branches, .. } = node else { return Vec::new() };

    let mut calls = Vec::new();
    for test in branches.iter().flat_map(|(condition, _)| condition.iter().flatten()) {
        let arguments = match test {
            Test::Exists(subject) | Test::Not(subject) => vec![subject],
            Test::Compare(left, _, right) => vec![left, right],
        };
        for argument in arguments {
            if let Argument::Lookup(lookup) = argument {
                calls.extend(lookup.iter());
            }
        }
    }
    calls
}
