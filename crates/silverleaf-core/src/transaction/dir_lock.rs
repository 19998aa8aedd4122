//! A lock on a folder, so that one process at a time writes into it.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::disk;

/// Holds the lock on a folder until it is dropped.
pub(super) struct DirLock {
    /// The folders that were created for it, the innermost first. Those that stay empty go again.
    created: Vec<PathBuf>,
    _handle: Option<File>,
}

impl DirLock {
    /// Creates the folder if need be, and waits for its lock.
    ///
    /// The folder itself is locked, so that no file is left behind. Where the system has no such
    /// locks, as on Windows, it goes ahead without one.
    pub(super) fn acquire(folder: &Path) -> io::Result<Self> {
        loop {
            let created = missing_folders(folder);
            fs::create_dir_all(folder)?;
            let handle = open_and_lock(folder).ok();

            // The process before may have failed, and taken its folder away.
            if handle.as_ref().is_none_or(|handle| is_still_at(handle, folder)) {
                return Ok(Self { created, _handle: handle });
            }
        }
    }
}

impl Drop for DirLock {
    fn drop(&mut self) {
        disk::remove_while_empty(&self.created);
    }
}

/// The folder and those above it, as far as they do not exist.
fn missing_folders(folder: &Path) -> Vec<PathBuf> {
    folder
        .ancestors()
        .take_while(|ancestor| !ancestor.as_os_str().is_empty() && !ancestor.exists())
        .map(Path::to_owned)
        .collect()
}

fn open_and_lock(folder: &Path) -> io::Result<File> {
    let handle = File::open(folder)?;
    handle.lock()?;
    Ok(handle)
}

/// Whether the open folder is the one that is now at `path`.
#[cfg(unix)]
fn is_still_at(handle: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;

    let open_inode = handle.metadata().ok().map(|metadata| metadata.ino());
    let current_inode = path.metadata().ok().map(|metadata| metadata.ino());
    open_inode == current_inode
}

#[cfg(not(unix))]
fn is_still_at(_handle: &File, path: &Path) -> bool {
    path.exists()
}
