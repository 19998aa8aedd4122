//! Maps for Tera, with keys that need no copying.

use tera::value::Key;
use tera::{Map, Value};

pub(super) fn map<const N: usize>(entries: [(&'static str, Value); N]) -> Map {
    keyed(entries).collect()
}

pub(super) fn keyed(
    entries: impl IntoIterator<Item = (&'static str, Value)>,
) -> impl Iterator<Item = (Key<'static>, Value)> {
    entries.into_iter().map(|(name, value)| (Key::Str(name), value))
}
