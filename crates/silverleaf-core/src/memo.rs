//! Memoisation that threads can share.

use std::borrow::Borrow;
use std::hash::Hash;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

/// A table that computes each value once, however many threads ask for it.
pub struct Memo<K, V> {
    cells: Mutex<FxHashMap<K, Arc<OnceLock<V>>>>,
}

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self { cells: Mutex::default() }
    }
}

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    /// The value for `key`, if it has been computed.
    pub fn get<Q: Eq + Hash + ?Sized>(&self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
    {
        lock(&self.cells).get(key)?.get().cloned()
    }

    /// The value for `key`, which the first thread to ask computes while the others wait.
    ///
    /// `compute` runs outside the table's lock, so it may ask for other keys, but not for this one.
    pub fn get_or_init(&self, key: K, compute: impl FnOnce() -> V) -> V {
        let cell = lock(&self.cells).entry(key).or_default().clone();
        cell.get_or_init(compute).clone()
    }

    /// Like [`Self::get_or_init`], for a `compute` that may ask for its own key.
    ///
    /// Two threads may both run it; one result stays.
    pub fn get_or_init_racy(&self, key: K, compute: impl FnOnce() -> V) -> V {
        if let Some(value) = self.get(&key) {
            return value;
        }

        let value = compute();
        self.get_or_init(key, || value)
    }

    /// Removes the value for `key`.
    pub fn remove(&self, key: &K) {
        // The value is dropped after the lock has been released.
        let removed = lock(&self.cells).remove(key);
        drop(removed);
    }
}

/// Locks a mutex, even a poisoned one: a panic on another thread ends the run anyway, and is not
/// worth a second panic.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
