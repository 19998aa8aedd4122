//! One process's turn to write into a folder.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

pub(super) struct Turn {
    /// The folders that were made for it, the innermost first. Those that stay empty go again.
    made: Vec<PathBuf>,
    _lock: Option<File>,
}

impl Turn {
    /// The folder itself is locked, so that no file is left behind. Where the system has no such
    /// locks, as on Windows, the turn is simply taken.
    pub(super) fn take(folder: &Path) -> io::Result<Self> {
        loop {
            let missing =
                folder.ancestors().take_while(|it| !it.as_os_str().is_empty() && !it.exists());
            let made = missing.map(Path::to_owned).collect();
            fs::create_dir_all(folder)?;
            let lock = File::open(folder).ok().filter(|folder| folder.lock().is_ok());
            // The process before may have failed, and taken its folder away.
            if lock.as_ref().is_none_or(|held| is_at(held, folder)) {
                return Ok(Self { made, _lock: lock });
            }
        }
    }
}

#[cfg(unix)]
fn is_at(held: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let inode = |found: io::Result<fs::Metadata>| found.map(|it| it.ino()).ok();
    inode(held.metadata()) == inode(path.metadata())
}

#[cfg(not(unix))]
fn is_at(_held: &File, path: &Path) -> bool {
    path.exists()
}

impl Drop for Turn {
    fn drop(&mut self) {
        _ = self.made.iter().try_for_each(fs::remove_dir);
    }
}
