//! The files in the cache folder through which builds and deploys learn of each other.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use silverleaf_core::diagnostic::{Diagnostic, Result};

use super::options::BuildMode;
use crate::output::guard::LOCK;

/// The name of a file that is in the cache folder until a build succeeds, so that `deploy` can tell
/// that one has failed.
pub const UNFINISHED: &str = "unfinished";

/// The [`UNFINISHED`] file of one build. Dropping this leaves the file in place.
pub(super) struct UnfinishedMarker {
    path: PathBuf,
    /// Whether an earlier build had left the file behind.
    pub has_failed_before: bool,
}

impl UnfinishedMarker {
    /// Creates the file, if this build commits and the cache folder is in use already.
    pub(super) fn begin(cache_dir: &Path, mode: BuildMode) -> Self {
        let path = cache_dir.join(UNFINISHED);
        let has_failed_before = path.exists();
        if matches!(mode, BuildMode::Build) && cache_dir.join(LOCK).exists() {
            _ = File::create_new(&path);
        }
        Self { path, has_failed_before }
    }

    /// Removes the file, which says that the output is up to date.
    pub(super) fn remove(self) {
        _ = fs::remove_file(&self.path);
    }
}

/// Locks the cache folder, so that a second build or deploy of the site waits for the first.
///
/// Dropping the returned file releases the lock.
pub fn lock(cache_dir: &Path) -> Result<File> {
    let path = cache_dir.join(LOCK);
    let file = fs::create_dir_all(cache_dir)
        .and_then(|()| File::options().create(true).append(true).open(&path))
        .map_err(|error| Diagnostic::io("create", &path, &error))?;

    // Some network file systems have no locks, and a build there is still wanted.
    _ = file.lock();
    Ok(file)
}
