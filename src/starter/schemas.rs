//! JSON Schemas for site.yml, types.yml, and the site's own pages and blocks.

use std::path::Path;

use serde_json::{Map, Value, json};
use silverleaf_content::{Field, FieldType, Kind, Type, TypeId, Types, type_keys};
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::keys;

pub(super) const FOLDER: &str = "schemas";
const MARK: &str = "Written by `silverleaf schema`, which replaces it.";
/// What does not depend on the site.
const FIXED: &str = include_str!("schemas.json");
const OTHER_SPELLINGS: [(&str, &[&str]); 7] = [
    ("type", &["class_name"]),
    ("blocks", &["strips", "sections"]),
    ("allowed_blocks", &["allowed_strips", "allowed_sections"]),
    ("exclude_blocks", &["exclude_strips", "exclude_sections"]),
    ("show_blocks", &["show_strips", "show_sections"]),
    ("color", &["colour"]),
    ("colors", &["colours"]),
];

/// Returns the files.
pub(crate) fn write(root: &Path, types: &Types) -> Result<Vec<String>> {
    let fixed: Value =
        serde_json::from_str(FIXED).map_err(|error| Diagnostic::error(error.to_string()))?;
    let mut definitions = fixed["definitions"].clone();
    for kind in Kind::ALL {
        let names: Vec<&str> =
            types.iter().filter(|(_, ty)| ty.kind == kind).map(|(_, ty)| ty.short_name()).collect();
        definitions[format!("{}_name", kind.noun())] =
            json!({ "type": "string", "examples": names });
    }
    let rules = |kind: Kind| {
        let declaration = closed(
            type_keys(kind)
                .into_iter()
                .map(|key| (key.to_owned(), fixed["rules"][key].clone()))
                .collect(),
        );
        (
            kind.section().to_owned(),
            json!({ "type": ["object", "null"], "additionalProperties": declaration }),
        )
    };
    let site = closed(fixed["site"].as_object().cloned().unwrap_or_default());
    let mut items = definitions.clone();
    items["page"] = item(Kind::Page, types, &fixed);
    items["block"] = item(Kind::Block, types, &fixed);
    let schemas = [
        ("site", site, &definitions),
        ("types", closed(Kind::ALL.into_iter().map(rules).collect()), &definitions),
        ("page", one_or_many("page"), &items),
        ("block", json!({ "allOf": [reference("block")] }), &items),
    ];
    schemas
        .into_iter()
        .map(|(name, mut schema, definitions)| {
            schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
            schema["$comment"] = MARK.into();
            schema["definitions"] = definitions.clone();
            replace(root, format!("{FOLDER}/{name}.json"), &schema)
        })
        .collect()
}

fn replace(root: &Path, name: String, schema: &Value) -> Result<String> {
    let path = root.join(&name);
    if std::fs::read(&path).is_ok_and(|bytes| !String::from_utf8_lossy(&bytes).contains(MARK)) {
        return Err(Diagnostic::error(format!(
            "{name} is there already, and silverleaf did not write it"
        ))
        .hint("move it away"));
    }
    let written = std::fs::create_dir_all(root.join(FOLDER))
        .and_then(|()| std::fs::write(&path, format!("{schema:#}\n")));
    written.map(|()| name).map_err(|error| Diagnostic::io("write", &path, &error))
}

fn reference(name: &str) -> Value {
    json!({ "$ref": format!("#/definitions/{name}") })
}

fn one_or_many(name: &str) -> Value {
    json!({ "if": { "type": "array" }, "then": { "items": reference(name) }, "else": reference(name) })
}

/// Matches any spelling of these, with `ID` at the end too.
fn spellings<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let others = |name: &'a str| {
        OTHER_SPELLINGS
            .iter()
            .filter(move |(own, _)| *own == name)
            .flat_map(|(_, others)| others.iter().copied())
    };
    let letter = |c: char| match c.to_uppercase().to_string() {
        upper if upper != c.to_string() && upper.chars().count() == 1 => format!("[{c}{upper}]"),
        _ if c.is_alphanumeric() => c.to_string(),
        _ => ".".to_owned(),
    };
    let pattern = |name: &str| {
        name.split('_')
            .map(|word| word.chars().map(letter).collect::<String>())
            .collect::<Vec<_>>()
            .join("[_ -]?")
    };
    let patterns: Vec<String> =
        names.flat_map(|name| [name].into_iter().chain(others(name))).map(pattern).collect();
    format!("^({})(_?[iI][dD])?$", patterns.join("|"))
}

/// An object with no other keys. Their other spellings are let through unchecked.
fn closed(properties: Map<String, Value>) -> Value {
    let names = json!({ "pattern": spellings(properties.keys().map(String::as_str)), "patternErrorMessage": "Unknown key." });
    json!({ "type": ["object", "null"], "properties": properties, "propertyNames": names })
}

/// Without a `type`, which a page may get from its parent, the fields of every type are offered.
fn item(kind: Kind, types: &Types, fixed: &Value) -> Value {
    let of_kind = || types.iter().map(|(_, ty)| ty).filter(move |ty| ty.kind == kind);
    let structure = || {
        kind.structural_keys()
            .iter()
            .chain(&["markdown", "locale"])
            .map(|key| ((*key).to_owned(), fixed["structure"][key].clone()))
    };
    let names = |ty: &Type| vec![ty.short_name().to_owned(), ty.name.clone()];
    let branches = of_kind().map(|ty| {
        let mut properties: Map<String, Value> = ty.fields.values().map(|field| (field.name.to_string(), field_schema(field, ty, types))).collect();
        properties.extend(structure().map(|(key, _)| (key, json!(true))));
        let mut names = names(ty);
        names.dedup();
        json!({ "if": { "required": ["type"], "properties": { "type": { "enum": names } } }, "then": closed(properties) })
    });
    let any_field = of_kind()
        .flat_map(|ty| ty.fields.values())
        .map(|field| (field.name.to_string(), json!({ "description": field.label() })));
    let mut schema = closed(any_field.chain(structure()).collect());
    let mut all_names: Vec<String> = of_kind().flat_map(names).collect();
    all_names.sort();
    all_names.dedup();
    let in_any_case = spellings(
        of_kind()
            .map(|ty| keys::snake_case(ty.short_name()))
            .collect::<Vec<_>>()
            .iter()
            .map(String::as_str),
    )
    .replacen('^', "(^|\\\\)", 1);
    schema["properties"]["type"] =
        json!({ "anyOf": [{ "enum": all_names }, { "type": "string", "pattern": in_any_case }] });
    let base = &types[if kind == Kind::Page { TypeId::PAGE } else { TypeId::BLOCK }];
    for field in base.fields.values().filter(|field| field.is_built_in) {
        schema["properties"][field.name] = field_schema(field, base, types);
    }
    schema["allOf"] = branches.collect();
    schema
}

fn field_schema(field: &Field, owner: &Type, types: &Types) -> Value {
    let choices = match field.name {
        "layout" => &owner.rules.layouts[..],
        "color" => &owner.rules.colors[..],
        _ => &[],
    };
    let ty = if choices.is_empty() { field.ty.clone() } else { FieldType::Enum(choices.to_vec()) };
    json!({ "description": format!("{} ({})", field.label(), ty.kind(types)), "anyOf": [value_schema(&ty), { "type": "null" }] })
}

fn value_schema(ty: &FieldType) -> Value {
    match ty {
        FieldType::Int => reference("integer"),
        FieldType::Decimal => reference("number"),
        FieldType::Boolean => reference("boolean"),
        FieldType::Date | FieldType::Datetime => reference("date"),
        FieldType::Enum(choices) => {
            let numbers =
                choices.iter().filter_map(|choice| choice.parse::<i64>().ok().map(Value::from));
            json!({ "enum": choices.iter().map(|choice| json!(choice)).chain(numbers).collect::<Vec<_>>() })
        }
        FieldType::List(item) => {
            json!({ "anyOf": [{ "type": "array", "items": value_schema(item) }, value_schema(item)] })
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
        let rules = Kind::ALL.into_iter().flat_map(type_keys).map(|key| ("rules", key));
        let structure =
            Kind::ALL.into_iter().flat_map(Kind::structural_keys).map(|key| ("structure", *key));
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
