//! What has been encoded before. An entry is named `KEY-CHECKSUM.EXTENSION`: the key is a hash of
//! all that decides its bytes, and the checksum a hash of those bytes. So an entry never changes,
//! a damaged one shows, and two caches merge by copying.

use std::collections::HashMap;
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock};

use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::memo::lock;

const HASH_DIGITS: usize = 32;
/// How the name of a file starts while it is being written.
const UNFINISHED_PREFIX: &str = ".unfinished-";

/// Whether a run may add to the cache.
#[derive(Clone, Copy, PartialEq)]
pub enum CacheMode {
    /// New entries are stored.
    ReadWrite,
    /// Nothing is stored, for a run that only checks.
    ReadOnly,
}

/// The folder of encoded variants and analyses, which is kept between builds.
pub struct ImageCache {
    folder: PathBuf,
    mode: CacheMode,
    /// The names that the folder had at first, by key.
    listed: OnceLock<HashMap<String, Vec<String>>>,
    /// The names that this run has read or written, by key.
    used: Mutex<HashMap<String, String>>,
}

/// The hash of `bytes` in hexadecimal, as used for keys and checksums.
pub(super) fn digest(bytes: &[u8]) -> String {
    blake3::hash(bytes).to_hex()[..HASH_DIGITS].to_owned()
}

/// An entry that is in the cache, and undamaged.
pub(super) struct CacheEntry {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
}

fn is_digest(text: &str) -> bool {
    text.len() == HASH_DIGITS && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// The key and the checksum, if this is an entry's name.
fn parse_name(name: &str) -> Option<(&str, &str)> {
    let (stem, _) = name.split_once('.')?;
    let (key, checksum) = stem.split_once('-')?;
    if is_digest(key) && is_digest(checksum) { Some((key, checksum)) } else { None }
}

impl ImageCache {
    /// The cache in `images/` below `cache_dir`.
    pub fn new(cache_dir: &Path, mode: CacheMode) -> Self {
        Self {
            folder: cache_dir.join("images"),
            mode,
            listed: OnceLock::new(),
            used: Mutex::default(),
        }
    }

    fn file_names(&self) -> impl Iterator<Item = String> {
        let entries = std::fs::read_dir(&self.folder).into_iter().flatten().flatten();
        entries.filter_map(|entry| entry.file_name().into_string().ok())
    }

    fn list_by_key(&self) -> HashMap<String, Vec<String>> {
        let mut names_by_key: HashMap<String, Vec<String>> = HashMap::new();
        for name in self.file_names() {
            if let Some((key, _)) = parse_name(&name) {
                names_by_key.entry(key.to_owned()).or_default().push(name);
            }
        }

        for names in names_by_key.values_mut() {
            names.sort();
        }
        names_by_key
    }

    /// Reads the entry for `key`, and marks it as used.
    pub(super) fn get(&self, key: &str) -> Option<CacheEntry> {
        let listed = self.listed.get_or_init(|| self.list_by_key());
        let used_name = lock(&self.used).get(key).cloned();

        for name in used_name.iter().chain(listed.get(key).into_iter().flatten()) {
            let path = self.folder.join(name);
            let Ok(bytes) = std::fs::read(&path) else { continue };
            if parse_name(name) == Some((key, &digest(&bytes))) {
                lock(&self.used).insert(key.to_owned(), name.clone());
                return Some(CacheEntry { path, bytes });
            }
        }
        None
    }

    /// Stores `bytes` under `key`, and returns the entry's path.
    pub(super) fn put(&self, key: &str, extension: &str, bytes: &[u8]) -> Result<PathBuf> {
        let name = format!("{key}-{}.{extension}", digest(bytes));
        let path = self.folder.join(&name);
        if self.mode == CacheMode::ReadWrite {
            self.write_atomically(&path, bytes)
                .map_err(|error| Diagnostic::io("write", &path, &error))?;
        }

        lock(&self.used).insert(key.to_owned(), name);
        Ok(path)
    }

    fn write_atomically(&self, path: &Path, bytes: &[u8]) -> std::io::Result<()> {
        std::fs::create_dir_all(&self.folder)?;

        // Unlike a file that `tempfile` creates, this gets the permissions that other CI jobs
        // need.
        let mut file = tempfile::Builder::new()
            .prefix(UNFINISHED_PREFIX)
            .make_in(&self.folder, |path| File::create_new(path))?;
        file.write_all(bytes)?;
        file.persist(path)?;
        Ok(())
    }

    /// Removes the entries that this run has not used, and returns their number.
    pub fn prune(&self) -> usize {
        let used = lock(&self.used);
        let mut removed = 0;
        for name in self.file_names() {
            let is_stale = name.starts_with(UNFINISHED_PREFIX)
                || parse_name(&name).is_some_and(|(key, _)| used.get(key) != Some(&name));
            if is_stale && std::fs::remove_file(self.folder.join(name)).is_ok() {
                removed += 1;
            }
        }
        removed
    }
}
