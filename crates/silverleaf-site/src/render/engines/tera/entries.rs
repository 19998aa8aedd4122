//! Maps for Tera, with keys that need no copying.

use tera::value::Key;
use tera::{Map, Value};

/// A map of these entries.
pub(super) fn map<const N: usize>(entries: [(&'static str, Value); N]) -> Map {
    keyed(entries).collect()
}

/// Turns names into Tera's keys, so that the entries can extend a map.
pub(super) fn keyed(
    entries: impl IntoIterator<Item = (&'static str, Value)>,
) -> impl Iterator<Item = (Key<'static>, Value)> {
    entries.into_iter().map(|(name, value)| (Key::Str(name), value))
}
