//! A node's class, and those that it extends.

use serde_json::Value as Json;
use silverleaf_content::Kind;
use silverleaf_core::source::keys;

use super::reply::{get, text};
use crate::model::{Class, Export};
use crate::silverstripe::cms;

/// Every class of a kind extends these, so they say nothing.
const BASES: [&str; 5] = ["SiteTree", "BaseElement", "Block", "DataObject", "ViewableData"];

/// It comes into `types.yml`, so it must be a name.
fn tidy(class: &str) -> Option<String> {
    let class = class.replace("\\\\", "\\");
    let class = class.trim_start_matches('\\');
    cms::is_class_name(class).then(|| class.to_owned())
}

/// The node's own, and then each one above it. `typeAncestry` may be in either order, and may have
/// each name as a list of its parts.
pub(super) fn of(node: &Json) -> Vec<String> {
    let spelt = |class: &Json| match class.as_array() {
        Some(parts) => tidy(&parts.iter().filter_map(Json::as_str).collect::<Vec<_>>().join("\\")),
        None => tidy(class.as_str()?),
    };
    let listed = get(node, "typeancestry").and_then(Json::as_array).into_iter().flatten();
    let mut above: Vec<String> = listed.filter_map(spelt).collect();
    let own = ["classname", "typename"].iter().find_map(|key| tidy(&text(node, key)?));
    let is_own = |class: &String| {
        own.as_ref().is_some_and(|own| keys::short_name(own) == keys::short_name(class))
    };
    let is_base = |class: &String| BASES.contains(&keys::short_name(class)) || class == "Page";
    if above.last().is_some_and(is_own)
        || (above.first().is_some_and(is_base) && !above.first().is_some_and(is_own))
    {
        above.reverse();
    }
    // The list may have the namespace that `__typename` lacks.
    let own =
        above.iter().filter(|it| is_own(it)).chain(&own).max_by_key(|name| name.len()).cloned();
    above.retain(|class| !is_own(class) && !BASES.contains(&keys::short_name(class)));
    own.into_iter().chain(above).collect()
}

/// Returns the node's class.
pub(super) fn declare(ancestry: &[String], kind: Kind, export: &mut Export) -> String {
    for pair in ancestry.windows(2) {
        let is_circular = export.ancestry(&pair[1]).any(|above| above == pair[0]);
        if !is_circular && pair[0] != "Page" {
            export
                .classes
                .entry(pair[0].clone())
                .or_insert_with(|| Class::new(kind, Some(pair[1].clone())));
        }
    }
    let plain = if kind == Kind::Block { "Block" } else { "Page" };
    ancestry.first().map_or(plain, String::as_str).to_owned()
}
