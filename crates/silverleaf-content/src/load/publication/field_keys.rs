//! Matches the keys of an item to the fields of its type, and says what is wrong with the others.

use silverleaf_core::diagnostic::{Diagnostic, Severity, nearest};
use silverleaf_core::source::dates::ParsedDate;
use silverleaf_core::source::{Entry, Node, keys};

use crate::ids::TypeId;
use crate::status::Status;
use crate::types::{FieldType, ItemKind, Type, conventional};

/// The position among the fields of `ty` of the one that an entry sets.
pub(crate) fn declared_position(ty: &Type, entry: &Entry) -> Option<usize> {
    // A record's field answers to another word for its name only if no field has that word.
    if ty.kind == ItemKind::Record {
        let position = ty
            .fields
            .get_index_of(&keys::literal(entry.name))
            .or_else(|| ty.fields.values().position(|field| keys::same(field.name, entry.name)));
        if position.is_some() {
            return position;
        }
    }

    let key = if entry.key == "markdown" { conventional::CONTENT } else { entry.key };
    ty.fields.get_index_of(key).or_else(|| column_position(ty, entry.key))
}

/// The position of a reference that is spelt as the CMS's column: `PhotoID` for `photo`.
fn column_position(ty: &Type, key: &str) -> Option<usize> {
    let (position, _, field) = ty.fields.get_full(key.strip_suffix("id")?)?;
    match field.ty {
        FieldType::Reference(_) | FieldType::Image | FieldType::File => Some(position),
        _ => None,
    }
}

/// The error for a key that was probably meant to hide the item, such as `staus: draft`.
pub(super) fn find_misspelt_key(node: &Node, ty: &Type) -> Option<Diagnostic> {
    let entries = node.entries().ok()?;
    entries
        .iter()
        .filter(|entry| {
            declared_position(ty, entry).is_none() && !entry.is_one_of(ty.kind.structural_keys())
        })
        .map(|entry| undeclared_key(ty, entry))
        .find(|diagnostic| diagnostic.severity == Severity::Error)
}

/// The diagnostic for a key that is not a field of `ty`.
///
/// It is a warning, unless the typo would publish something.
pub(crate) fn undeclared_key(ty: &Type, entry: &Entry) -> Diagnostic {
    let (severity, hint): (fn(String) -> Diagnostic, String) = if ty.is_a(TypeId::BLOG_POST)
        && entry.key == "date"
    {
        // A date to come would not hold the post back.
        (Diagnostic::error, "did you mean `publish_date`?".to_owned())
    } else if entry.is_one_of(ty.kind.computed_names()) {
        let hint =
            "silverleaf works this value out itself, so templates will not see yours; rename it";
        (Diagnostic::warning, hint.to_owned())
    } else if let Some(key) = nearest_key(ty, entry) {
        let severity =
            if would_hide(&key, &entry.value) { Diagnostic::error } else { Diagnostic::warning };
        (severity, format!("did you mean `{key}`?"))
    } else {
        let name = ty.short_name();
        (
            Diagnostic::warning,
            format!("it is kept; declare it in the `fields` of `{name}` in content/types.yml"),
        )
    };

    let message = format!("`{}` is not a field of `{}`", entry.name, ty.short_name());
    severity(message).hint(hint).at(&entry.span)
}

/// The key that an entry's name is probably a typo of.
fn nearest_key(ty: &Type, entry: &Entry) -> Option<String> {
    let fields = ty.fields.values().map(|field| field.name);
    let known = fields.chain(ty.kind.structural_keys().iter().copied()).chain(["markdown"]);
    nearest(&keys::snake_case(entry.name), known)
}

/// Whether `value` could hide an item if it stood under `key`.
fn would_hide(key: &str, value: &Node) -> bool {
    match key {
        "status" => {
            value.choice("a status", &Status::NAMES).is_ok_and(|status| !status.is_visible())
        }
        "publish_at" | "expire_at" => ParsedDate::read(value).is_ok(),
        _ => false,
    }
}
