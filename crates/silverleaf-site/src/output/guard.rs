//! Refuses an output or cache folder that would mix with the site's sources.

use std::path::{Component, Path, PathBuf};

use silverleaf_content::config;
use silverleaf_core::diagnostic::{Diagnostic, Result};

/// Every cache folder has this file.
pub(crate) const LOCK: &str = "lock";
/// The output and the cache are never in these, so writing them cannot reload a preview.
pub const SOURCE_FOLDERS: [&str; 4] = ["content", "themes", "app", "lang"];

pub fn check(root: &Path, out: &Path, cache: &Path) -> Result<()> {
    let (real_root, real_out, real_cache) = (resolve(root), resolve(out), resolve(cache));
    let refuse = |role: &str, folder: &Path, reason: &str, flag: &str| {
        Err(Diagnostic::error(format!(
            "refusing to use {} as the {role} folder: {reason}",
            folder.display()
        ))
        .hint(format!("give {flag} a folder of its own")))
    };
    for (role, folder, real, flag) in
        [("output", out, &real_out, "--out"), ("cache", cache, &real_cache, "--cache-dir")]
    {
        let sources =
            || SOURCE_FOLDERS.iter().chain(&[".git"]).map(|name| resolve(&root.join(name)));
        if real_root.starts_with(real)
            || sources().any(|source| source.starts_with(real))
            || is_other_site(real)
        {
            return refuse(role, folder, "it holds a site's sources", flag);
        }
        if sources().any(|source| real.starts_with(source)) {
            return refuse(role, folder, "it is among the site's sources", flag);
        }
    }
    if cache.join(super::manifest::FILE_NAME).exists() && !cache.join(LOCK).exists() {
        return refuse(
            "cache",
            cache,
            "it holds a manifest.json that silverleaf did not write",
            "--cache-dir",
        );
    }
    if real_cache.starts_with(&real_out) || real_out.starts_with(&real_cache) {
        return refuse("output", out, "it overlaps the cache folder", "--out");
    }
    Ok(())
}

/// An output folder may well hold a `site.yml` that came from `static/`.
fn is_other_site(folder: &Path) -> bool {
    config::find_file(folder).is_some() && !folder.join(super::LEDGER).exists()
}

/// An absolute path without links or `..`, also when its last parts do not exist yet.
fn resolve(path: &Path) -> PathBuf {
    let mut resolved = PathBuf::new();
    for component in std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).components() {
        match component {
            Component::ParentDir => _ = resolved.pop(),
            other => resolved.push(other),
        }
        resolved = resolved.canonicalize().unwrap_or(resolved);
    }
    resolved
}
