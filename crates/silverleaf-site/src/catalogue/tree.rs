//! YAML and JSON: nested keys below the locale, as in Silverstripe and Rails, or without it.

use icu_plurals::PluralCategory;
use silverleaf_core::diagnostic::Result;
use silverleaf_core::locale::{Message, code};
use silverleaf_core::source::{self, Node, Shape, yaml};

use super::reader::{CatalogueFile, Entry};

/// Whether a key is a message's own, or a further name for it or for a part of it.
#[derive(Clone, Copy, PartialEq)]
enum KeyKind {
    Primary,
    Alias,
}

/// Reads a YAML or JSON catalogue.
pub(super) fn read(catalogue: &mut CatalogueFile) -> Result<()> {
    let document = yaml::read(catalogue.file)?;
    for top in document.entries()? {
        let stated = wrapping_locale(top, catalogue);
        let locale = catalogue.single_locale(stated.as_deref())?;
        let entries =
            if stated.is_some() { top.value.entries()? } else { std::slice::from_ref(top) };
        for entry in entries {
            add_node(catalogue, &locale, entry.name.trim(), &entry.value, KeyKind::Primary);
        }
    }
    Ok(())
}

/// The locale that a top-level key names, if the messages are below it.
fn wrapping_locale(top: &source::Entry, catalogue: &CatalogueFile) -> Option<String> {
    if top.value.entries().is_err() {
        return None;
    }
    match &catalogue.locale {
        Some(of_path) => code::parse(top.name).filter(|code| code::is_same_language(of_path, code)),
        None => code::recognise(top.name),
    }
}

/// Adds the messages in `node`, under `key` and under dotted keys below it.
fn add_node(catalogue: &mut CatalogueFile, locale: &str, key: &str, node: &Node, kind: KeyKind) {
    match &node.shape {
        Shape::Null => {}
        Shape::Scalar { text, .. } => {
            catalogue.add(locale, key, entry(Message::Text(text.to_string()), node, kind));
        }
        Shape::List(items) => {
            for (position, item) in items.iter().enumerate() {
                add_node(catalogue, locale, &format!("{key}.{position}"), item, kind);
            }
        }
        Shape::Map(children) => {
            // A map is a single message if it has only plural forms, or a default and a comment.
            let plural = plural_forms(children).map(Message::Named);
            let default = node.get("default").and_then(Node::as_text);
            let is_annotated = children.iter().all(|key| key.is_one_of(&["default", "comment"]));
            let is_single = plural.is_some() || (default.is_some() && is_annotated);

            if let Some(message) = plural.or(default.map(|text| Message::Text(text.to_owned()))) {
                let kind = if is_single { kind } else { KeyKind::Alias };
                catalogue.add(locale, key, entry(message, node, kind));
            }

            let child_kind = if is_single { KeyKind::Alias } else { kind };
            for child in children {
                let key = format!("{key}.{}", child.name.trim());
                add_node(catalogue, locale, &key, &child.value, child_kind);
            }
        }
    }
}

fn entry(message: Message, node: &Node, kind: KeyKind) -> Entry {
    Entry { message, span: node.span.clone(), is_alias: kind == KeyKind::Alias }
}

/// The texts of a map whose keys are all CLDR plural categories, but for a `comment`.
fn plural_forms(entries: &[source::Entry]) -> Option<Vec<(PluralCategory, String)>> {
    let mut forms = Vec::new();
    for entry in entries {
        if entry.name == "comment" || entry.value.is_blank() {
            continue;
        }
        let category = PluralCategory::get_for_cldr_string(entry.name)?;
        forms.push((category, entry.value.as_text()?.to_owned()));
    }
    if forms.is_empty() { None } else { Some(forms) }
}
