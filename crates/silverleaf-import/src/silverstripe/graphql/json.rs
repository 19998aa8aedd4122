//! Reads the JSON of a reply, however the schema spells its fields.

use serde_json::Value as Json;

/// The key by which a field is looked up: its own name in lower case, without underscores.
pub(super) fn key(name: &str) -> String {
    own_name(name).replace('_', "").to_lowercase()
}

/// A field's name without the start that makes an alias unique: `title` for `t3__title`.
pub(super) fn own_name(name: &str) -> &str {
    match name.split_once("__") {
        Some((start, own)) if !start.is_empty() => own,
        _ => name,
    }
}

/// The names and values of an object. Anything else has none.
pub(super) fn entries(node: &Json) -> impl Iterator<Item = (&String, &Json)> {
    node.as_object().into_iter().flatten()
}

/// The value of the field with this key, unless it is null.
pub(super) fn get<'a>(node: &'a Json, field: &str) -> Option<&'a Json> {
    entries(node)
        .find(|(name, value)| !value.is_null() && key(name) == field)
        .map(|(_, value)| value)
}

/// A number, a Boolean or a string that is not empty, as text.
pub(super) fn scalar(value: &Json) -> Option<String> {
    match value {
        Json::String(text) if !text.is_empty() => Some(text.clone()),
        // A tool that has passed the reply on may write an id as `1.0`.
        Json::Number(number) => Some(number.to_string().trim_end_matches(".0").to_owned()),
        Json::Bool(_) => Some(value.to_string()),
        _ => None,
    }
}

/// The scalar in the field with this key.
pub(super) fn text(node: &Json, field: &str) -> Option<String> {
    scalar(get(node, field)?)
}

/// The items of a list, or of a connection in either of its forms.
pub(super) fn items(value: &Json) -> Option<Vec<&Json>> {
    if let Some(items) = value.as_array().or_else(|| get(value, "nodes")?.as_array()) {
        return Some(items.iter().filter(|item| !item.is_null()).collect());
    }
    let edges = get(value, "edges")?.as_array()?;
    Some(edges.iter().filter_map(|edge| get(edge, "node")).collect())
}

/// A field of a connection's `pageInfo`.
pub(super) fn page_info<'a>(connection: &'a Json, field: &str) -> Option<&'a Json> {
    get(get(connection, "pageinfo")?, field)
}

/// Whether a connection says that it has more items than it gives.
pub(super) fn has_more(connection: &Json) -> bool {
    page_info(connection, "hasnextpage").and_then(Json::as_bool) == Some(true)
}
