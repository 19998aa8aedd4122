//! Reads the keys of a type that make up its [`Rules`].

use silverleaf_core::diagnostic::{Diagnostics, Result};
use silverleaf_core::source::{Entry, Node};

use super::outputs;
use crate::types::computed::{Computed, Requirement};
use crate::types::rules::{Member, TypeSet};
use crate::types::{ItemKind, Rules, Types, read_order};

/// A star before a type's name leaves out its subtypes.
const STARS: [char; 2] = ['*', '＊'];

const PAGE_KEYS: [&str; 13] = [
    "extends",
    "fields",
    "computed",
    "requires",
    "allowed_children",
    "allowed_parents",
    "can_be_root",
    "default_child",
    "children_order",
    "default_sort",
    "areas",
    "allowed_blocks",
    "exclude_blocks",
];
const BLOCK_KEYS: [&str; 9] = [
    "extends",
    "fields",
    "computed",
    "is_element",
    "layouts",
    "colors",
    "areas",
    "allowed_blocks",
    "exclude_blocks",
];
const RECORD_KEYS: [&str; 4] = ["extends", "fields", "computed", "default_sort"];

/// The keys that a type of this kind may have in `types.yml`.
pub fn type_keys(kind: ItemKind) -> Vec<&'static str> {
    match kind {
        ItemKind::Page => [&PAGE_KEYS[..], &outputs::KEYS].concat(),
        ItemKind::Block => BLOCK_KEYS.to_vec(),
        ItemKind::Record => RECORD_KEYS.to_vec(),
    }
}

/// Reads one entry of a type's declaration, other than `extends` and `fields`.
pub(super) fn set(
    rules: &mut Rules,
    entry: &Entry,
    kind: ItemKind,
    types: &Types,
    diagnostics: &Diagnostics,
) -> Result<()> {
    let known = type_keys(kind);
    if !entry.is_one_of(&known) {
        return Err(entry.unknown_key_error(&known));
    }
    let value = &entry.value;
    if value.is_blank() {
        return Ok(());
    }

    let type_set = |kind| read_type_set(value, kind, types, diagnostics);
    match entry.key {
        "allowedchildren" => rules.allowed_children = type_set(ItemKind::Page),
        "allowedparents" => rules.allowed_parents = type_set(ItemKind::Page),
        "canberoot" => {
            rules.cannot_be_root = if value.boolean()? { None } else { Some(entry.span.clone()) }
        }
        "defaultchild" => rules.default_child = Some(types.read(ItemKind::Page, value)?),
        "childrenorder" => rules.children_order = read_order(value)?,
        "defaultsort" => rules.default_sort = read_order(value)?,
        "areas" => rules.areas = read_names(value)?,
        "allowedblocks" => rules.allowed_blocks = type_set(ItemKind::Block),
        "excludeblocks" => rules.exclude_blocks = type_set(ItemKind::Block),
        "iselement" => rules.is_strip = !value.boolean()?,
        "requires" => {
            for item in value.items() {
                rules.requires.extend(diagnostics.keep(Requirement::read(item)));
            }
        }
        "computed" => {
            for entry in value.settings(diagnostics) {
                let Some(computed) = diagnostics.keep(Computed::read(entry)) else { continue };
                rules.computed.retain(|inherited| inherited.name != computed.name);
                rules.computed.push(computed);
            }
        }
        "layouts" => rules.layouts = read_names(value)?,
        "colors" => rules.colors = read_names(value)?,
        _ => outputs::set(&mut rules.outputs, entry, types)?,
    }
    Ok(())
}

fn read_names(node: &Node) -> Result<Vec<String>> {
    node.items().iter().map(|item| item.name().map(str::to_owned)).collect()
}

/// `None` for a rule with a typo in it, or every page that it meant to allow would be reported.
fn read_type_set(
    node: &Node,
    kind: ItemKind,
    types: &Types,
    diagnostics: &Diagnostics,
) -> Option<TypeSet> {
    let mut members = Vec::new();
    let mut has_error = false;
    for item in node.items() {
        match diagnostics.keep(read_member(item, kind, types)) {
            Some(member) => members.extend(member),
            None => has_error = true,
        }
    }
    if has_error { None } else { Some(TypeSet { members, span: node.span.clone() }) }
}

/// `None` for the word `none`.
fn read_member(node: &Node, kind: ItemKind, types: &Types) -> Result<Option<Member>> {
    let name = node.name()?;
    if name.eq_ignore_ascii_case("none") {
        return Ok(None);
    }
    let ty =
        types.find(kind, name.trim_start_matches(STARS)).map_err(|error| error.at(&node.span))?;
    Ok(Some(Member { ty, with_subtypes: !name.starts_with(STARS) }))
}

/// Checks that a type's own `default_child` is an allowed child. An inherited one gives way.
pub(super) fn check_default_child(rules: &Rules, declaration: &Node, types: &Types) -> Result<()> {
    if let Some(node) = declaration.get("defaultchild")
        && let Some(child) = rules.default_child
        && let Some(allowed) = &rules.allowed_children
        && !allowed.contains(child, types)
    {
        let message = format!(
            "the default child `{}` is not an allowed child; allowed: {}",
            types[child].short_name(),
            allowed.describe(types)
        );
        return Err(node
            .error(message)
            .hint("add it to `allowed_children`, or choose another default"));
    }
    Ok(())
}
