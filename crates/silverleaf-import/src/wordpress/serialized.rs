//! Reads the values of PHP's `serialize()`, in which WordPress stores lists and objects.
//!
//! A strict reader would refuse many real exports: each string states its length in bytes, and
//! that is wrong once line ends have changed or an address was replaced throughout the database.

use serde_json::{Map, Value as Json};

const MAX_DEPTH: usize = 64;

/// A custom field's value as JSON. An array or an object becomes an object, and whatever is not
/// serialized becomes a string.
pub(super) fn read(stored: &str) -> Json {
    let mut unserializer = Unserializer { rest: stored.trim() };
    match unserializer.value(0) {
        Some(value) if unserializer.rest.is_empty() => value,
        _ => Json::String(stored.trim().to_owned()),
    }
}

/// Whether PHP takes this value for true.
pub(super) fn is_truthy(value: &Json) -> bool {
    match value {
        Json::Null => false,
        Json::Bool(flag) => *flag,
        Json::Number(number) => number.as_f64() != Some(0.0),
        Json::String(text) => !text.is_empty() && text != "0",
        Json::Array(items) => !items.is_empty(),
        Json::Object(entries) => !entries.is_empty(),
    }
}

/// A string or a number as text. Any other value gives the empty string.
pub(super) fn as_text(value: &Json) -> String {
    match value {
        Json::String(text) => text.clone(),
        Json::Number(number) => number.to_string(),
        _ => String::new(),
    }
}

/// The items of a list, or the values of an object.
pub(super) fn children(value: &Json) -> Vec<&Json> {
    match value {
        Json::Array(items) => items.iter().collect(),
        Json::Object(entries) => entries.values().collect(),
        _ => Vec::new(),
    }
}

struct Unserializer<'a> {
    rest: &'a str,
}

impl<'a> Unserializer<'a> {
    fn value(&mut self, depth: usize) -> Option<Json> {
        if let Some(rest) = self.rest.strip_prefix("N;") {
            self.rest = rest;
            return Some(Json::Null);
        }

        match self.until(":")? {
            "b" => Some(Json::Bool(self.until(";")? == "1")),
            "i" | "d" => Some(self.until(";")?.parse().map_or(Json::Null, Json::Number)),
            "r" | "R" => self.until(";").map(|_| Json::Null),
            "s" => self.string().map(Json::from),
            "a" => self.entries(depth),
            "O" => {
                self.until("\":")?;
                self.entries(depth)
            }
            _ => None,
        }
    }

    /// The text before `end`, which is passed too.
    fn until(&mut self, end: &str) -> Option<&'a str> {
        let (text, rest) = self.rest.split_once(end)?;
        self.rest = rest;
        Some(text)
    }

    fn string(&mut self) -> Option<&'a str> {
        let stated_length: usize = self.until(":\"")?.parse().ok()?;
        let text = self.rest;

        let other_lengths = text.match_indices("\";").map(|(length, _)| length);
        let mut lengths = std::iter::once(stated_length).chain(other_lengths);
        let length = lengths.find(|length| string_can_end_at(text, *length))?;

        self.rest = &text[length + 2..];
        Some(&text[..length])
    }

    fn entries(&mut self, depth: usize) -> Option<Json> {
        if depth > MAX_DEPTH {
            return None;
        }
        let count: usize = self.until(":{")?.parse().ok()?;

        let mut entries = Map::new();
        for _ in 0..count {
            let key = as_text(&self.value(depth + 1)?);
            entries.insert(key, self.value(depth + 1)?);
        }

        self.rest = self.rest.strip_prefix('}')?;
        Some(Json::Object(entries))
    }
}

/// Whether `text` has a closing quote after `length` bytes, and then what can follow a value.
fn string_can_end_at(text: &str, length: usize) -> bool {
    let Some(rest) = text.get(length..).and_then(|rest| rest.strip_prefix("\";")) else {
        return false;
    };
    let starts = ["}", "N;", "b:", "i:", "d:", "s:", "a:", "O:", "r:", "R:"];
    rest.is_empty() || starts.iter().any(|start| rest.starts_with(start))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::read;

    #[test]
    fn each_kind_of_value_is_read() {
        let cases = [
            ("b:1;", json!(true)),
            ("a:2:{i:0;s:7:\"noindex\";i:1;N;}", json!({"0": "noindex", "1": null})),
            ("O:8:\"stdClass\":1:{s:1:\"n\";d:1.5;}", json!({"n": 1.5})),
            ("a:1:{s:1:\"q\";s:6:\"a\";s:b\";}", json!({"q": "a\";s:b"})),
            ("subscriber", json!("subscriber")),
            ("a:9:{i:0;", json!("a:9:{i:0;")),
        ];
        for (stored, expected) in cases {
            assert_eq!(read(stored), expected, "{stored}");
        }
    }

    #[test]
    fn a_string_of_the_wrong_length_is_read_to_its_end() {
        let stored = "a:2:{s:1:\"m\";s:5:\"é\nb\";s:2:\"on\";b:1;}";
        assert_eq!(read(stored), json!({"m": "é\nb", "on": true}));
    }
}
