//! A node's class, and those that it extends.

use serde_json::Value as Json;
use silverleaf_content::ItemKind;
use silverleaf_core::source::keys;

use super::json::{get, text};
use crate::model::{Class, Export};
use crate::silverstripe::cms;

/// Every class of a kind extends these, so they say nothing.
const BASES: [&str; 5] = ["SiteTree", "BaseElement", "Block", "DataObject", "ViewableData"];

/// A class without stray backslashes. It comes into `types.yml`, so it must be a valid name.
fn tidy(class: &str) -> Option<String> {
    let class = class.replace("\\\\", "\\");
    let class = class.trim_start_matches('\\');
    if cms::is_class_name(class) { Some(class.to_owned()) } else { None }
}

/// An entry of `typeAncestry`, which is a name or a list of its parts.
fn listed_class(entry: &Json) -> Option<String> {
    match entry.as_array() {
        Some(parts) => tidy(&parts.iter().filter_map(Json::as_str).collect::<Vec<_>>().join("\\")),
        None => tidy(entry.as_str()?),
    }
}

/// The node's class, and then each one that it extends.
pub(super) fn of(node: &Json) -> Vec<String> {
    let listed = get(node, "typeancestry").and_then(Json::as_array).into_iter().flatten();
    let mut ancestors: Vec<String> = listed.filter_map(listed_class).collect();
    let named = ["classname", "typename"].iter().find_map(|key| tidy(&text(node, key)?));
    let is_own =
        |class: &String| named.as_deref().map(keys::short_name) == Some(keys::short_name(class));

    // `typeAncestry` may be in either order.
    let starts_at_base = ancestors
        .first()
        .is_some_and(|first| (is_base(first) || first == "Page") && !is_own(first));
    if starts_at_base || ancestors.last().is_some_and(is_own) {
        ancestors.reverse();
    }

    // The list may have the namespace that `__typename` lacks.
    let spellings = ancestors.iter().filter(|class| is_own(class)).chain(&named);
    let class = spellings.max_by_key(|name| name.len()).cloned();
    ancestors.retain(|ancestor| !is_own(ancestor) && !is_base(ancestor));
    class.into_iter().chain(ancestors).collect()
}

fn is_base(class: &str) -> bool {
    BASES.contains(&keys::short_name(class))
}

/// Declares each class of an ancestry with its parent, and returns the first.
pub(super) fn declare(ancestry: &[String], kind: ItemKind, export: &mut Export) -> String {
    for pair in ancestry.windows(2) {
        let is_circular = export.ancestry(&pair[1]).any(|above| above == pair[0]);
        if !is_circular && pair[0] != "Page" {
            export
                .classes
                .entry(pair[0].clone())
                .or_insert_with(|| Class::new(kind, Some(pair[1].clone())));
        }
    }
    let plain = if kind == ItemKind::Block { "Block" } else { "Page" };
    ancestry.first().map_or(plain, String::as_str).to_owned()
}
