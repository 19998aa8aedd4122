//! A map on its way to being a Tera value.

use std::collections::BTreeMap;

use tera::Value;
use tera::value::Key;

/// In order. Of two with one key, the later value takes the earlier one's place.
#[derive(Default)]
pub(in crate::render) struct Entries(Vec<(Key<'static>, Value)>);

pub(super) fn map<const N: usize>(entries: [(&'static str, Value); N]) -> Entries {
    let mut all = Entries::default();
    all.add(entries);
    all
}

impl Entries {
    pub(super) fn with_capacity(capacity: usize) -> Self {
        Self(Vec::with_capacity(capacity))
    }

    /// Those of a map.
    pub(super) fn of(value: &Value) -> Self {
        let entries = value.as_map().into_iter().flatten();
        Self(entries.map(|(key, value)| (key.clone(), value.clone())).collect())
    }

    pub(super) fn add(&mut self, entries: impl IntoIterator<Item = (&'static str, Value)>) {
        self.0.extend(entries.into_iter().map(|(name, value)| (Key::Str(name), value)));
    }

    pub(super) fn add_missing(&mut self, name: &'static str, value: Value) {
        if self.0.iter().all(|(key, _)| key.as_str() != Some(name)) {
            self.add([(name, value)]);
        }
    }

    pub(super) fn push(&mut self, key: Key<'static>, value: Value) {
        self.0.push((key, value));
    }
}

/// Tera hashes the keys of any map that it is given, so it gets one that has not hashed them too.
impl From<Entries> for Value {
    fn from(entries: Entries) -> Self {
        let placed =
            entries.0.into_iter().zip(0..).map(|((key, value), at)| (Placed(at, key), value));
        placed.collect::<BTreeMap<_, _>>().into()
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Placed(usize, Key<'static>);

impl From<Placed> for Key<'static> {
    fn from(placed: Placed) -> Self {
        placed.1
    }
}
