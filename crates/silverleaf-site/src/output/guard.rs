//! Refuses an output or cache folder that would mix with the site's sources.

use std::path::{Component, Path, PathBuf};

use silverleaf_content::config;
use silverleaf_core::diagnostic::{Diagnostic, Result};

use super::{LEDGER, manifest};

/// The name of the lock file, which every cache folder has.
pub(crate) const LOCK: &str = "lock";
/// The folders of a site that hold its sources. The output and the cache are never in these, so
/// writing them cannot reload a preview.
pub const SOURCE_FOLDERS: [&str; 4] = ["content", "themes", "app", "lang"];

/// A folder that a build writes to.
struct WrittenFolder<'a> {
    /// What messages call it.
    role: &'static str,
    /// The flag that sets it.
    flag: &'static str,
    given: &'a Path,
    resolved: PathBuf,
}

/// Checks that a build of the site at `root` can write to `out` and `cache` without harm.
pub fn check(root: &Path, out: &Path, cache: &Path) -> Result<()> {
    let out = WrittenFolder::new("output", "--out", out);
    let cache = WrittenFolder::new("cache", "--cache-dir", cache);
    out.check_apart_from_sources(root)?;
    cache.check_apart_from_sources(root)?;

    if cache.given.join(manifest::FILE_NAME).exists() && !cache.given.join(LOCK).exists() {
        return Err(cache.refusal("it holds a manifest.json that silverleaf did not write"));
    }
    if cache.resolved.starts_with(&out.resolved) || out.resolved.starts_with(&cache.resolved) {
        return Err(out.refusal("it overlaps the cache folder"));
    }
    Ok(())
}

impl<'a> WrittenFolder<'a> {
    fn new(role: &'static str, flag: &'static str, given: &'a Path) -> Self {
        Self { role, flag, given, resolved: resolve(given) }
    }

    fn check_apart_from_sources(&self, root: &Path) -> Result<()> {
        let names = SOURCE_FOLDERS.iter().chain(&[".git"]);
        let sources: Vec<PathBuf> = names.map(|name| resolve(&root.join(name))).collect();

        if resolve(root).starts_with(&self.resolved)
            || sources.iter().any(|source| source.starts_with(&self.resolved))
            || is_other_site(&self.resolved)
        {
            return Err(self.refusal("it holds a site's sources"));
        }
        if sources.iter().any(|source| self.resolved.starts_with(source)) {
            return Err(self.refusal("it is among the site's sources"));
        }
        Ok(())
    }

    fn refusal(&self, reason: &str) -> Diagnostic {
        let Self { role, flag, given, .. } = self;
        let folder = given.display();
        Diagnostic::error(format!("refusing to use {folder} as the {role} folder: {reason}"))
            .hint(format!("give {flag} a folder of its own"))
    }
}

/// Whether `folder` is the source of a site. An output folder is not, although it may hold a
/// `site.yml` that came from `static/`.
fn is_other_site(folder: &Path) -> bool {
    config::find_file(folder).is_some() && !folder.join(LEDGER).exists()
}

/// An absolute path without links or `..`, also when its last parts do not exist yet.
fn resolve(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let mut resolved = PathBuf::new();
    for component in absolute.components() {
        match component {
            Component::ParentDir => _ = resolved.pop(),
            other => resolved.push(other),
        }
        resolved = resolved.canonicalize().unwrap_or(resolved);
    }
    resolved
}
