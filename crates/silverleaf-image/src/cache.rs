//! What has been encoded before. An entry is named `KEY-CHECKSUM.EXTENSION`: the key is a hash of
//! all that decides its bytes, and the checksum a hash of those bytes. So an entry never changes,
//! a damaged one shows, and two caches merge by copying.

use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock};

use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::memo::lock;

const HASH_DIGITS: usize = 32;
const UNFINISHED: &str = ".unfinished-";

pub struct Cache {
    folder: PathBuf,
    /// False for a run that only checks.
    writes: bool,
    /// The names that the folder had at first, by key.
    listed: OnceLock<HashMap<String, Vec<String>>>,
    /// The names that this run has read or written, by key.
    used: Mutex<HashMap<String, String>>,
}

pub(super) fn digest(bytes: &[u8]) -> String {
    blake3::hash(bytes).to_hex()[..HASH_DIGITS].to_owned()
}

/// The key and the checksum, if this is an entry's name.
fn split(name: &str) -> Option<(&str, &str)> {
    let (key, checksum) = name.split_once('.')?.0.split_once('-')?;
    let is_hash =
        |text: &str| text.len() == HASH_DIGITS && text.bytes().all(|byte| byte.is_ascii_hexdigit());
    (is_hash(key) && is_hash(checksum)).then_some((key, checksum))
}

impl Cache {
    pub fn new(cache_dir: &Path, writes: bool) -> Self {
        Self {
            folder: cache_dir.join("images"),
            writes,
            listed: OnceLock::new(),
            used: Mutex::default(),
        }
    }

    fn names(&self) -> impl Iterator<Item = String> {
        let entries = std::fs::read_dir(&self.folder).into_iter().flatten().flatten();
        entries.filter_map(|entry| entry.file_name().into_string().ok())
    }

    /// The entry's path and bytes, if it is there and whole.
    pub(super) fn get(&self, key: &str) -> Option<(PathBuf, Vec<u8>)> {
        let listed = self.listed.get_or_init(|| {
            let mut listed: HashMap<String, Vec<String>> = HashMap::new();
            for name in self.names() {
                if let Some((key, _)) = split(&name) {
                    listed.entry(key.to_owned()).or_default().push(name);
                }
            }
            listed.values_mut().for_each(|names| names.sort());
            listed
        });
        let written = lock(&self.used).get(key).cloned();
        written.iter().chain(listed.get(key).into_iter().flatten()).find_map(|name| {
            let path = self.folder.join(name);
            let bytes = std::fs::read(&path)
                .ok()
                .filter(|bytes| split(name) == Some((key, &digest(bytes)[..])))?;
            lock(&self.used).insert(key.to_owned(), name.clone());
            Some((path, bytes))
        })
    }

    pub(super) fn put(&self, key: &str, extension: &str, bytes: &[u8]) -> Result<PathBuf> {
        let name = format!("{key}-{}.{extension}", digest(bytes));
        let path = self.folder.join(&name);
        let write = || -> std::io::Result<()> {
            std::fs::create_dir_all(&self.folder)?;
            // Unlike the library's own, this file gets the permissions that CI's other jobs need.
            let create = |path: &Path| std::fs::File::create_new(path);
            let mut file =
                tempfile::Builder::new().prefix(UNFINISHED).make_in(&self.folder, create)?;
            file.write_all(bytes)?;
            file.persist(&path)?;
            Ok(())
        };
        if self.writes {
            write().map_err(|error| Diagnostic::io("write", &path, &error))?;
        }
        lock(&self.used).insert(key.to_owned(), name);
        Ok(path)
    }

    /// Removes the entries that this run has not used, and returns their number.
    pub fn prune(&self) -> usize {
        let used = lock(&self.used);
        let is_stale = |name: &String| {
            name.starts_with(UNFINISHED)
                || split(name).is_some_and(|(key, _)| used.get(key) != Some(name))
        };
        self.names()
            .filter(is_stale)
            .filter(|name| std::fs::remove_file(self.folder.join(name)).is_ok())
            .count()
    }
}
