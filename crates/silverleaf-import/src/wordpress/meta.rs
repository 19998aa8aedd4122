//! The custom fields of a post or a term.

use super::xml::Element;

/// Custom fields as keys and values, in the order of the export. A key may come more than once.
#[derive(Default)]
pub(super) struct Meta(Vec<(String, String)>);

impl Meta {
    /// Takes the `wp:postmeta` and `wp:termmeta` children out of an element.
    pub(super) fn take_from(element: &mut Element) -> Self {
        let mut fields = Vec::new();
        for child in &mut element.children {
            if child.name == "wp:postmeta" || child.name == "wp:termmeta" {
                let key = child.take("wp:meta_key").trim().to_owned();
                fields.push((key, child.take("wp:meta_value")));
            }
        }
        Self(fields)
    }

    /// The first value of `key`, or the empty string.
    pub(super) fn get(&self, key: &str) -> &str {
        self.all(key).next().unwrap_or_default()
    }

    /// Each value of `key`.
    pub(super) fn all(&self, key: &str) -> impl Iterator<Item = &str> {
        self.iter().filter(move |(other, _)| *other == key).map(|(_, value)| value)
    }

    /// Each key with its value, which is trimmed.
    pub(super) fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(key, value)| (key.as_str(), value.trim()))
    }

    /// Drops the fields whose key `keeps_key` refuses.
    pub(super) fn retain(&mut self, keeps_key: impl Fn(&str) -> bool) {
        self.0.retain(|(key, _)| keeps_key(key));
    }
}
