//! JSON Schemas for site.yml, types.yml, and the site's own pages and blocks.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::{Map, Value, json};
use silverleaf_content::{Field, FieldType, ItemKind, Type, TypeId, Types, type_keys};
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::keys;

/// The folder of the site that the schemas are written into.
pub(super) const FOLDER: &str = "schemas";
/// In each schema, to tell it from a file that someone else wrote.
const MARK: &str = "Written by `silverleaf schema`, which replaces it.";
/// The parts of the schemas that do not depend on the site.
const FIXED: &str = include_str!("schemas.json");
/// Keys, each with the other names that are accepted for it.
const OTHER_SPELLINGS: [(&str, &[&str]); 7] = [
    ("type", &["class_name"]),
    ("blocks", &["strips", "sections"]),
    ("allowed_blocks", &["allowed_strips", "allowed_sections"]),
    ("exclude_blocks", &["exclude_strips", "exclude_sections"]),
    ("show_blocks", &["show_strips", "show_sections"]),
    ("color", &["colour"]),
    ("colors", &["colours"]),
];

/// Writes the schemas into the site's `schemas/`, and returns the names of the files.
pub(crate) fn write(root: &Path, types: &Types) -> Result<Vec<String>> {
    let fixed: Value =
        serde_json::from_str(FIXED).map_err(|error| Diagnostic::error(error.to_string()))?;

    let mut definitions = fixed["definitions"].clone();
    for kind in ItemKind::ALL {
        let names: Vec<&str> = of_kind(kind, types).map(|ty| ty.short_name()).collect();
        definitions[format!("{}_name", kind.noun())] =
            json!({ "type": "string", "examples": names });
    }
    let mut with_items = definitions.clone();
    with_items["page"] = item_schema(ItemKind::Page, types, &fixed);
    with_items["block"] = item_schema(ItemKind::Block, types, &fixed);

    let site = closed_object(fixed["site"].as_object().cloned().unwrap_or_default());
    Ok(vec![
        write_schema(root, "site", site, &definitions)?,
        write_schema(root, "types", types_schema(&fixed), &definitions)?,
        write_schema(root, "page", one_or_many("page"), &with_items)?,
        write_schema(root, "block", json!({ "allOf": [reference("block")] }), &with_items)?,
    ])
}

/// Writes one schema, unless a file of someone else's is in the way. Returns the file's name.
fn write_schema(root: &Path, stem: &str, mut schema: Value, definitions: &Value) -> Result<String> {
    let name = format!("{FOLDER}/{stem}.json");
    let path = root.join(&name);
    if std::fs::read(&path).is_ok_and(|bytes| !String::from_utf8_lossy(&bytes).contains(MARK)) {
        let message = format!("{name} is there already, and silverleaf did not write it");
        return Err(Diagnostic::error(message).hint("move it away"));
    }

    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["$comment"] = MARK.into();
    schema["definitions"] = definitions.clone();
    std::fs::create_dir_all(root.join(FOLDER))
        .and_then(|()| std::fs::write(&path, format!("{schema:#}\n")))
        .map_err(|error| Diagnostic::io("write", &path, &error))?;
    Ok(name)
}

fn of_kind(kind: ItemKind, types: &Types) -> impl Iterator<Item = &Type> {
    types.iter().map(|(_, ty)| ty).filter(move |ty| ty.kind == kind)
}

fn reference(name: &str) -> Value {
    json!({ "$ref": format!("#/definitions/{name}") })
}

fn one_or_many(name: &str) -> Value {
    json!({
        "if": { "type": "array" },
        "then": { "items": reference(name) },
        "else": reference(name),
    })
}

/// A regular expression for any spelling of `names`, with `ID` at the end too.
fn spellings<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let mut patterns = Vec::new();
    for name in names {
        patterns.push(name_pattern(name));
        if let Some((_, others)) = OTHER_SPELLINGS.iter().find(|(key, _)| *key == name) {
            patterns.extend(others.iter().map(|other| name_pattern(other)));
        }
    }
    format!("^({})(_?[iI][dD])?$", patterns.join("|"))
}

/// Matches a snake-case name in any letter case, with any separator or none between its words.
fn name_pattern(name: &str) -> String {
    let mut pattern = String::new();
    for character in name.chars() {
        let upper = character.to_uppercase().to_string();
        if character == '_' {
            pattern += "[_ -]?";
        } else if upper != character.to_string() && upper.chars().count() == 1 {
            pattern += &format!("[{character}{upper}]");
        } else if character.is_alphanumeric() {
            pattern.push(character);
        } else {
            pattern.push('.');
        }
    }
    pattern
}

/// An object with no keys but `properties`. Their other spellings are let through unchecked.
fn closed_object(properties: Map<String, Value>) -> Value {
    let names = json!({
        "pattern": spellings(properties.keys().map(String::as_str)),
        "patternErrorMessage": "Unknown key.",
    });
    json!({ "type": ["object", "null"], "properties": properties, "propertyNames": names })
}

/// The schema of `types.yml`: a section for each kind, with a declaration under each name.
fn types_schema(fixed: &Value) -> Value {
    let mut sections = Map::new();
    for kind in ItemKind::ALL {
        let keys = type_keys(kind).into_iter();
        let declaration =
            closed_object(keys.map(|key| (key.to_owned(), fixed["rules"][key].clone())).collect());
        let section = json!({ "type": ["object", "null"], "additionalProperties": declaration });
        sections.insert(kind.section().to_owned(), section);
    }
    closed_object(sections)
}

/// The schema of a page or a block.
///
/// Without a `type`, which a page may get from its parent, the fields of every type are offered.
fn item_schema(kind: ItemKind, types: &Types, fixed: &Value) -> Value {
    let mut properties = Map::new();
    for field in of_kind(kind, types).flat_map(|ty| ty.fields.values()) {
        properties.insert(field.name.to_string(), json!({ "description": field.label() }));
    }
    for key in structural_keys(kind) {
        properties.insert(key.to_owned(), fixed["structure"][key].clone());
    }

    let mut schema = closed_object(properties);
    schema["properties"]["type"] = type_name_schema(kind, types);
    let base = &types[if kind == ItemKind::Page { TypeId::PAGE } else { TypeId::BLOCK }];
    for field in base.fields.values().filter(|field| field.is_built_in) {
        schema["properties"][field.name] = field_schema(field, base, types);
    }
    schema["allOf"] = of_kind(kind, types).map(|ty| if_type_schema(ty, types)).collect();
    schema
}

/// The keys of a page or a block that are not fields.
fn structural_keys(kind: ItemKind) -> impl Iterator<Item = &'static str> {
    kind.structural_keys().iter().copied().chain(["markdown", "locale"])
}

/// The schema of the key `type`: a known name, in any letter case and with any namespace.
fn type_name_schema(kind: ItemKind, types: &Types) -> Value {
    let names: BTreeSet<&str> =
        of_kind(kind, types).flat_map(|ty| [ty.short_name(), &ty.name]).collect();
    let snake_names: Vec<String> =
        of_kind(kind, types).map(|ty| keys::snake_case(ty.short_name())).collect();
    let pattern = spellings(snake_names.iter().map(String::as_str)).replacen('^', "(^|\\\\)", 1);
    json!({ "anyOf": [{ "enum": names }, { "type": "string", "pattern": pattern }] })
}

/// The schema that applies where `type` names `ty`: its own fields, and no others.
fn if_type_schema(ty: &Type, types: &Types) -> Value {
    let mut properties = Map::new();
    for field in ty.fields.values() {
        properties.insert(field.name.to_string(), field_schema(field, ty, types));
    }
    properties.extend(structural_keys(ty.kind).map(|key| (key.to_owned(), json!(true))));

    let mut names = vec![ty.short_name(), &ty.name];
    names.dedup();
    json!({
        "if": { "required": ["type"], "properties": { "type": { "enum": names } } },
        "then": closed_object(properties),
    })
}

fn field_schema(field: &Field, owner: &Type, types: &Types) -> Value {
    let choices = match field.name {
        "layout" => &owner.rules.layouts[..],
        "color" => &owner.rules.colors[..],
        _ => &[],
    };
    let ty = if choices.is_empty() { field.ty.clone() } else { FieldType::Enum(choices.to_vec()) };
    json!({
        "description": format!("{} ({})", field.label(), ty.kind(types)),
        "anyOf": [value_schema(&ty), { "type": "null" }],
    })
}

fn value_schema(ty: &FieldType) -> Value {
    match ty {
        FieldType::Int => reference("integer"),
        FieldType::Decimal => reference("number"),
        FieldType::Boolean => reference("boolean"),
        FieldType::Date | FieldType::Datetime => reference("date"),
        FieldType::Enum(choices) => {
            // YAML reads a bare number as one, and not as text.
            let numbers = choices.iter().filter_map(|choice| choice.parse::<i64>().ok());
            let mut values: Vec<Value> = choices.iter().map(|choice| json!(choice)).collect();
            values.extend(numbers.map(Value::from));
            json!({ "enum": values })
        }
        FieldType::List(item) => {
            let item = value_schema(item);
            json!({ "anyOf": [{ "type": "array", "items": item }, item] })
        }
        _ => reference("text"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_key_is_described() {
        let fixed: Value = serde_json::from_str(FIXED).unwrap();
        let rules = ItemKind::ALL.into_iter().flat_map(type_keys).map(|key| ("rules", key));
        let structure = ItemKind::ALL
            .into_iter()
            .flat_map(ItemKind::structural_keys)
            .map(|key| ("structure", *key));
        for (part, key) in silverleaf_content::config::KEYS
            .map(|key| ("site", key))
            .into_iter()
            .chain(rules)
            .chain(structure)
        {
            assert!(fixed[part][key]["description"].is_string(), "{part}: {key}");
        }
    }
}
