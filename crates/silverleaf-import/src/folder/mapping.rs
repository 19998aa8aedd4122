//! Builds YAML mappings that leave out whatever is absent or empty.

use serde_yaml::{Mapping, Value as Yaml};

/// Shorter ways to add a key to a [`Mapping`].
pub(super) trait MappingExt {
    /// Sets a key.
    fn set(&mut self, key: &str, value: impl Into<Yaml>);

    /// Sets a key if there is a value.
    fn set_some(&mut self, key: &str, value: Option<impl Into<Yaml>>) {
        if let Some(value) = value {
            self.set(key, value);
        }
    }

    /// Sets a key to a list or a mapping, unless that is empty.
    fn set_nonempty(&mut self, key: &str, collection: impl Into<Yaml>) {
        match collection.into() {
            Yaml::Sequence(list) if list.is_empty() => {}
            Yaml::Mapping(mapping) if mapping.is_empty() => {}
            value => self.set(key, value),
        }
    }
}

impl MappingExt for Mapping {
    fn set(&mut self, key: &str, value: impl Into<Yaml>) {
        self.insert(key.into(), value.into());
    }
}
