//! Updates a folder that also holds other people's files: all at once, and touching only our own.
//!
//! A ledger inside the folder lists what we wrote. New files wait in a staging folder until
//! [`Transaction::commit`] renames them into place; dropping the transaction leaves the folder as it
//! was.

mod body;
mod dir_lock;
mod disk;
mod ledger;

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::SystemTime;
use std::{fs, io};

use blake3::Hash;
use walkdir::WalkDir;

use crate::diagnostic::{Diagnostic, Result};
use crate::memo::Memo;
use crate::paths;
pub use body::{Body, Digest, digest_of};
use dir_lock::DirLock;
pub use disk::replace_file;
pub use ledger::Ledger;

/// The subfolder in which new files wait.
const STAGING: &str = ".silverleaf-staging";

/// What is at a path now.
#[derive(Clone, Copy, PartialEq)]
pub enum Existing {
    /// No file: the path is free, or has a folder with only our own files in it.
    Nothing,
    /// A file that we wrote.
    Ours {
        /// The digest of the file as it is now.
        digest: Digest,
        /// Whether someone has edited it since.
        is_edited: bool,
    },
    /// A file that the ledger does not list.
    Foreign(Digest),
}

/// A set of changes to a folder, which take effect together or not at all.
///
/// Its paths are relative to the folder, with forward slashes.
pub struct Transaction {
    folder: PathBuf,
    ledger_name: &'static str,
    previous: Ledger,
    /// The ledger's own time, at which all its files were as it says.
    verified_at: Option<SystemTime>,
    was_empty: bool,
    /// The answers of [`Self::is_passable`], since many files share each folder.
    passable_folders: Memo<String, bool>,
    /// Set once the staging folder is this transaction's, and holds nothing from an earlier one.
    owns_staging: OnceLock<()>,
    _lock: Option<DirLock>,
}

// Starting, and looking at what is in the folder.
impl Transaction {
    /// Starts a transaction that only looks: it takes no lock, and nothing may be staged.
    pub fn dry_run(folder: &Path, ledger_name: &'static str) -> Result<Self> {
        check_is_folder(folder)?;
        Self::new(folder, ledger_name, None)
    }

    /// Starts a transaction, after waiting for any other process that is updating the folder.
    pub fn begin(folder: &Path, ledger_name: &'static str) -> Result<Self> {
        check_is_folder(folder)?;
        let lock =
            DirLock::acquire(folder).map_err(|error| Diagnostic::io("create", folder, &error))?;
        Self::new(folder, ledger_name, Some(lock))
    }

    fn new(folder: &Path, ledger_name: &'static str, lock: Option<DirLock>) -> Result<Self> {
        let ledger_path = folder.join(ledger_name);
        Ok(Self {
            folder: folder.to_owned(),
            ledger_name,
            previous: Ledger::read(&ledger_path)?,
            verified_at: ledger_path.metadata().and_then(|metadata| metadata.modified()).ok(),
            was_empty: disk::is_empty_or_missing(folder),
            passable_folders: Memo::default(),
            owns_staging: OnceLock::new(),
            _lock: lock,
        })
    }

    /// The ledger as it was when the transaction started.
    pub fn previous(&self) -> &Ledger {
        &self.previous
    }

    /// Where a path of the folder is on disk.
    pub fn full_path(&self, path: &str) -> PathBuf {
        self.folder.join(path)
    }

    /// Finds out what is at `path`. It is an error when a link, or a file or folder that is not
    /// ours, is in the way.
    pub fn existing(&self, path: &str) -> Result<Existing> {
        if !paths::is_contained(path) || path == self.ledger_name || path.starts_with(STAGING) {
            let message = format!("`{}` cannot be the name of a file", path.escape_debug());
            return Err(Diagnostic::error(message).hint("rename its source"));
        }
        if self.was_empty {
            return Ok(Existing::Nothing);
        }
        if let Some(blocked) = self.blocked_folder(path) {
            return Err(in_the_way(&self.full_path(blocked)));
        }

        let full_path = self.full_path(path);
        let Ok(metadata) = full_path.symlink_metadata() else { return Ok(Existing::Nothing) };
        if metadata.is_dir() && self.holds_only_ours(&full_path) {
            return Ok(Existing::Nothing);
        }
        if !metadata.is_file() {
            return Err(in_the_way(&full_path));
        }

        let digest =
            digest_of(&full_path).map_err(|error| Diagnostic::io("read", &full_path, &error))?;
        let Some(written) = self.recorded_hash(path) else { return Ok(Existing::Foreign(digest)) };
        let is_edited = written != digest.hash && !self.previous.is_pending(path, digest.hash);
        Ok(Existing::Ours { digest, is_edited })
    }

    /// Whether the file is known to have these contents, without being read: the ledger says so, and
    /// nothing has touched the file since that was last found true.
    pub fn is_settled(&self, path: &str, expected: Digest) -> bool {
        if self.previous.hash(path) != Some(expected.hash) || self.blocked_folder(path).is_some() {
            return false;
        }

        let Ok(metadata) = self.full_path(path).symlink_metadata() else { return false };
        let Some(changed_at) = disk::change_time(&metadata) else { return false };
        metadata.is_file()
            && metadata.len() == expected.size
            && self.verified_at.is_some_and(|verified_at| changed_at < verified_at)
    }

    /// The hash that the ledger has for the file at `path`. Where the file system ignores case, our
    /// `Logo.png` also answers to `logo.png`.
    fn recorded_hash(&self, path: &str) -> Option<Hash> {
        if let Some(hash) = self.previous.hash(path) {
            return Some(hash);
        }

        let other = self.previous.other_spelling(path)?;
        if !disk::is_same_file(&self.full_path(other), &self.full_path(path)) {
            return None;
        }
        self.previous.hash(other)
    }

    /// The first folder above `path` that is a link, or a file that is not ours to remove.
    fn blocked_folder<'a>(&self, path: &'a str) -> Option<&'a str> {
        let mut folders = path.match_indices('/').map(|(end, _)| &path[..end]);
        folders.find(|&folder| {
            !self.passable_folders.get_or_init(folder.to_owned(), || self.is_passable(folder))
        })
    }

    /// Whether there is a real folder at this path, or one can be made there.
    fn is_passable(&self, folder: &str) -> bool {
        let Ok(metadata) = self.full_path(folder).symlink_metadata() else { return true };
        metadata.is_dir() || (metadata.is_file() && self.previous.hash(folder).is_some())
    }

    fn holds_only_ours(&self, folder: &Path) -> bool {
        WalkDir::new(folder).into_iter().all(|entry| {
            entry.is_ok_and(|entry| entry.file_type().is_dir() || self.is_ours(entry.path()))
        })
    }

    fn is_ours(&self, full_path: &Path) -> bool {
        let Ok(path) = full_path.strip_prefix(&self.folder) else { return false };
        self.previous.hash(&paths::slashed(path)).is_some()
    }
}

// Changing the folder.
impl Transaction {
    /// Puts `follower` in place if a killed transaction has moved `leader` there, and not yet
    /// `follower`. It is for two files that make sense only together, and comes before any staging.
    pub fn catch_up(&self, leader: &str, follower: &str) -> Result<()> {
        let staging = self.full_path(STAGING);
        let staged = staging.join(follower);
        let is_whole =
            digest_of(&staged).is_ok_and(|digest| self.previous.is_pending(follower, digest.hash));
        if !is_whole || staging.join(leader).exists() {
            return Ok(());
        }

        fs::rename(staged, self.full_path(follower))
            .map_err(|error| self.io_error("write", follower, &error))
    }

    /// Writes a file into the staging folder, from which the commit moves it to `path`.
    pub fn stage(&self, path: &str, body: &Body) -> Result<()> {
        let staging = self.full_path(STAGING);
        // What a killed run left here may no longer be public.
        self.owns_staging.get_or_init(|| _ = fs::remove_dir_all(&staging));

        let staged = staging.join(path);
        fs::create_dir_all(staged.parent().unwrap_or(&staging))
            .map_err(|error| self.io_error("write", path, &error))?;

        let written = match body {
            Body::Bytes(bytes) => fs::write(&staged, bytes),
            Body::Copy(file) => match file.path() {
                Some(source) => disk::copy_contents(source, &staged),
                None => fs::write(&staged, file.bytes()?),
            },
        };
        written.map_err(|error| self.io_error("write", path, &error))
    }

    /// Makes `current` the folder's contents, and returns how many earlier files were removed.
    /// [`Trust::Verified`] says that every one of its files has been looked at.
    pub fn commit(self, current: &Ledger, trust: Trust) -> Result<usize> {
        let staging = self.full_path(STAGING);
        let has_staged = self.owns_staging.get().is_some();
        if !has_staged {
            _ = fs::remove_dir_all(&staging);
            if *current == self.previous {
                return Ok(0);
            }
        }
        fs::create_dir_all(&staging).map_err(|error| self.update_error(&error))?;
        _ = self.owns_staging.set(());

        // Until the end, the ledger lists the old files and the new, so that a killed run disowns
        // none, and its files do not pass for edited ones.
        let is_first_commit = self.previous.paths().next().is_none();
        if is_first_commit {
            self.write_ledger(current, trust)?;
        } else if current.paths().any(|path| self.previous.hash(path) != current.hash(path)) {
            self.write_ledger(&self.previous.transition_to(current), Trust::Unverified)?;
        }

        let removed = self.remove_obsolete_files(current)?;
        disk::merge(&staging, &self.folder).map_err(|error| self.update_error(&error))?;

        if !is_first_commit {
            self.write_ledger(current, trust)?;
        }
        Ok(removed)
    }

    fn write_ledger(&self, ledger: &Ledger, trust: Trust) -> Result<()> {
        let staged = self.full_path(STAGING).join(self.ledger_name);
        fs::write(&staged, ledger.to_string()).map_err(|error| self.update_error(&error))?;

        if trust == Trust::Unverified {
            // Where this fails, only a hand edit that keeps a file's size can be missed.
            _ = disk::backdate(&staged);
        }
        fs::rename(staged, self.full_path(self.ledger_name))
            .map_err(|error| self.update_error(&error))
    }

    /// Removes our files that `current` does not list, and returns how many there were.
    fn remove_obsolete_files(&self, current: &Ledger) -> Result<usize> {
        let mut removed = 0;
        for path in self.previous.paths() {
            if current.hash(path).is_none() && self.remove(path)? {
                removed += 1;
            }
        }
        Ok(removed)
    }

    /// Removes a file, and the folders that this leaves empty. Returns whether the file was there.
    fn remove(&self, path: &str) -> Result<bool> {
        if self.blocked_folder(path).is_some() {
            return Ok(false);
        }

        let full_path = self.full_path(path);
        let is_there = full_path.symlink_metadata().is_ok_and(|metadata| metadata.is_file());
        if is_there {
            fs::remove_file(&full_path).map_err(|error| self.io_error("remove", path, &error))?;
        }

        // A killed run may have removed the file, and not yet all its folders.
        let folders = full_path.ancestors().skip(1).take_while(|folder| *folder != self.folder);
        disk::remove_while_empty(folders.skip_while(|folder| !folder.exists()));
        Ok(is_there)
    }

    fn io_error(&self, action: &str, path: &str, error: &io::Error) -> Diagnostic {
        Diagnostic::io(action, &self.full_path(path), error)
    }

    fn update_error(&self, error: &io::Error) -> Diagnostic {
        Diagnostic::io("update", &self.folder, error)
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        if self.owns_staging.get().is_some() {
            _ = fs::remove_dir_all(self.full_path(STAGING));
        }
    }
}

/// Whether a ledger's time vouches for its files, so that the next run need not read them.
#[derive(Clone, Copy, PartialEq)]
pub enum Trust {
    /// Every file has been looked at.
    Verified,
    /// Some file may differ from its entry.
    Unverified,
}

/// Checks that there is nothing but a folder at this path.
fn check_is_folder(path: &Path) -> Result<()> {
    if path.metadata().is_ok_and(|metadata| !metadata.is_dir()) {
        let message = format!("{} is not a folder", path.display());
        return Err(Diagnostic::error(message).hint("choose another place"));
    }
    Ok(())
}

fn in_the_way(path: &Path) -> Diagnostic {
    let message = format!("{} is in the way, and silverleaf did not put it there", path.display());
    Diagnostic::error(message).hint("move it, or choose another folder")
}
