//! Updates a folder that also holds other people's files: all at once, and touching only our own.
//!
//! A ledger inside the folder lists what we wrote. New files wait in a staging folder until
//! [`Transaction::commit`] renames them into place; dropping the update leaves the folder as it was.

mod disk;
mod ledger;
mod turn;

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::SystemTime;

use blake3::Hash;
use walkdir::WalkDir;

use crate::diagnostic::{Diagnostic, Result};
use crate::memo::Memo;
use crate::source::{SourceFile, walk};
pub use disk::replace_file;
use disk::{last_touched, merge};
pub use ledger::Ledger;
use turn::Turn;

const STAGING: &str = ".silverleaf-staging";

pub enum Body<'a> {
    Bytes(&'a [u8]),
    Copy(&'a SourceFile),
}

#[derive(Clone, Copy, PartialEq)]
pub struct Digest {
    pub hash: Hash,
    pub size: u64,
}

impl Body<'_> {
    pub fn digest(&self) -> Result<Digest> {
        match self {
            Self::Bytes(bytes) => {
                Ok(Digest { hash: blake3::hash(bytes), size: bytes.len() as u64 })
            }
            Self::Copy(file) => match file.path() {
                Some(path) => digest_of(path).map_err(|error| Diagnostic::io("read", path, &error)),
                None => Body::Bytes(&file.bytes()?).digest(),
            },
        }
    }
}

pub fn digest_of(path: &Path) -> io::Result<Digest> {
    let mut hasher = blake3::Hasher::new();
    hasher.update_reader(File::open(path)?)?;
    Ok(Digest { hash: hasher.finalize(), size: hasher.count() })
}

/// What is at a path now.
#[derive(Clone, Copy, PartialEq)]
pub enum Existing {
    Nothing,
    /// A file that we wrote, and whether it has been edited since.
    Ours {
        digest: Digest,
        is_edited: bool,
    },
    Foreign(Digest),
}

pub struct Transaction {
    folder: PathBuf,
    ledger_name: &'static str,
    previous: Ledger,
    /// The ledger's own time, at which all its files were as it says.
    verified_at: Option<SystemTime>,
    was_empty: bool,
    is_passable: Memo<String, bool>,
    staging_is_clean: OnceLock<()>,
    _turn: Option<Turn>,
}

impl Transaction {
    /// Only to look: nothing may be staged.
    pub fn dry_run(folder: &Path, ledger_name: &'static str) -> Result<Self> {
        Self::new(folder, ledger_name, None)
    }

    /// Waits for any other process that is updating the folder.
    pub fn begin(folder: &Path, ledger_name: &'static str) -> Result<Self> {
        let is_usable = folder.is_dir() || !folder.exists();
        let turn = is_usable.then(|| Turn::take(folder)).transpose();
        Self::new(
            folder,
            ledger_name,
            turn.map_err(|error| Diagnostic::io("create", folder, &error))?,
        )
    }

    fn new(folder: &Path, ledger_name: &'static str, turn: Option<Turn>) -> Result<Self> {
        if folder.exists() && !folder.is_dir() {
            return Err(Diagnostic::error(format!("{} is not a folder", folder.display()))
                .hint("choose another place"));
        }
        Ok(Self {
            folder: folder.to_owned(),
            ledger_name,
            previous: Ledger::read(&folder.join(ledger_name))?,
            verified_at: folder.join(ledger_name).metadata().and_then(|it| it.modified()).ok(),
            was_empty: !folder.exists()
                || folder.read_dir().is_ok_and(|mut it| it.next().is_none()),
            is_passable: Memo::default(),
            staging_is_clean: OnceLock::new(),
            _turn: turn,
        })
    }

    pub fn previous(&self) -> &Ledger {
        &self.previous
    }

    pub fn full_path(&self, path: &str) -> PathBuf {
        self.folder.join(path)
    }

    /// An error when a link, or a file or folder that is not ours, is in the way of `path`.
    pub fn existing(&self, path: &str) -> Result<Existing> {
        if !walk::is_contained(path) || path == self.ledger_name || path.starts_with(STAGING) {
            return Err(Diagnostic::error(format!(
                "`{}` cannot be the name of a file",
                path.escape_debug()
            ))
            .hint("rename its source"));
        }
        if self.was_empty {
            return Ok(Existing::Nothing);
        }
        let in_the_way = |what: &str| {
            Diagnostic::error(format!(
                "{} is in the way, and silverleaf did not put it there",
                self.full_path(what).display()
            ))
            .hint("move it, or choose another folder")
        };
        if let Some(blocked) = self.blocked_folder(path) {
            return Err(in_the_way(blocked));
        }
        let full = self.full_path(path);
        match full.symlink_metadata() {
            Ok(found) if found.is_file() => {
                let digest =
                    digest_of(&full).map_err(|error| Diagnostic::io("read", &full, &error))?;
                let Some(written) = self.recorded(path) else {
                    return Ok(Existing::Foreign(digest));
                };
                let is_edited =
                    written != digest.hash && !self.previous.is_pending(path, digest.hash);
                Ok(Existing::Ours { digest, is_edited })
            }
            Ok(found) if !found.is_dir() || !self.holds_only_ours(&full) => Err(in_the_way(path)),
            _ => Ok(Existing::Nothing),
        }
    }

    /// Whether the file is known to have these contents, without being read: the ledger says so, and
    /// nothing has touched the file since that was last found true.
    pub fn is_settled(&self, path: &str, wanted: Digest) -> bool {
        let is_untouched = |file: fs::Metadata| {
            file.is_file()
                && file.len() == wanted.size
                && last_touched(&file)
                    .zip(self.verified_at)
                    .is_some_and(|(touched, verified)| touched < verified)
        };
        self.previous.hash(path) == Some(wanted.hash)
            && self.blocked_folder(path).is_none()
            && self.full_path(path).symlink_metadata().is_ok_and(is_untouched)
    }

    /// Where the file system ignores case, our `Logo.png` also answers to `logo.png`.
    fn recorded(&self, path: &str) -> Option<Hash> {
        let is_same_file = |other: &str| {
            fs::canonicalize(self.full_path(other)).is_ok_and(|real| {
                fs::canonicalize(self.full_path(path)).is_ok_and(|own| own == real)
            })
        };
        self.previous.hash(path).or_else(|| {
            self.previous
                .hash(self.previous.other_spelling(path).filter(|other| is_same_file(other))?)
        })
    }

    /// The first folder above `path` that is a link, or a file that is not ours to remove.
    fn blocked_folder<'a>(&self, path: &'a str) -> Option<&'a str> {
        let is_passable = |folder: &str| {
            self.full_path(folder).symlink_metadata().map_or(true, |found| {
                found.is_dir() || (found.is_file() && self.previous.hash(folder).is_some())
            })
        };
        path.match_indices('/')
            .map(|(end, _)| &path[..end])
            .find(|folder| !self.is_passable.get_or((*folder).to_owned(), || is_passable(folder)))
    }

    fn holds_only_ours(&self, folder: &Path) -> bool {
        let is_ours = |path: &Path| {
            path.strip_prefix(&self.folder)
                .is_ok_and(|path| self.previous.hash(&walk::slashed(path)).is_some())
        };
        WalkDir::new(folder).into_iter().all(|entry| {
            entry.is_ok_and(|entry| entry.file_type().is_dir() || is_ours(entry.path()))
        })
    }

    /// Puts `follower` in place if a killed update has moved `leader` there, and not yet `follower`.
    /// It is for two files that make sense only together, and comes before any staging.
    pub fn catch_up(&self, leader: &str, follower: &str) -> Result<()> {
        let staging = self.full_path(STAGING);
        let staged = staging.join(follower);
        let is_whole =
            digest_of(&staged).is_ok_and(|it| self.previous.is_pending(follower, it.hash));
        if !is_whole || staging.join(leader).exists() {
            return Ok(());
        }

        let target = self.full_path(follower);
        fs::rename(staged, &target).map_err(|error| Diagnostic::io("write", &target, &error))
    }

    pub fn stage(&self, path: &str, body: &Body) -> Result<()> {
        let staging = self.full_path(STAGING);
        // What a killed run left here may no longer be public.
        self.staging_is_clean.get_or_init(|| _ = fs::remove_dir_all(&staging));
        let staged = staging.join(path);
        let failed = |error: io::Error| Diagnostic::io("write", &self.full_path(path), &error);
        fs::create_dir_all(staged.parent().unwrap_or(&staging)).map_err(failed)?;
        match body {
            Body::Bytes(bytes) => fs::write(&staged, bytes).map_err(failed),
            Body::Copy(file) => match file.path() {
                // Not `fs::copy`, which would carry over the source's permissions.
                Some(source) => File::open(source)
                    .and_then(|mut source| io::copy(&mut source, &mut File::create(&staged)?))
                    .map(drop)
                    .map_err(failed),
                None => fs::write(&staged, file.bytes()?).map_err(failed),
            },
        }
    }

    /// Makes `current` the folder's contents, and returns how many earlier files were removed.
    /// `is_verified` says that every one of its files has been looked at.
    pub fn commit(self, current: &Ledger, is_verified: bool) -> Result<usize> {
        let staging = self.full_path(STAGING);
        if self.staging_is_clean.get().is_none() {
            _ = fs::remove_dir_all(&staging);
            if *current == self.previous {
                return Ok(0);
            }
        }
        let failed = |error: io::Error| Diagnostic::io("update", &self.folder, &error);
        fs::create_dir_all(&staging).map_err(failed)?;
        self.staging_is_clean.get_or_init(|| ());
        // Until the end, the ledger lists the old files and the new, so that a killed run disowns
        // none, and its files do not pass for edited ones.
        let is_first = self.previous.paths().next().is_none();
        let has_news = current.paths().any(|path| self.previous.hash(path) != current.hash(path));
        if is_first {
            self.write_ledger(current, is_verified).map_err(failed)?;
        } else if has_news {
            self.write_ledger(&self.previous.on_the_way_to(current), false).map_err(failed)?;
        }
        let mut removed = 0;
        for path in self.previous.paths().filter(|path| current.hash(path).is_none()) {
            removed += usize::from(
                self.remove(path)
                    .map_err(|error| Diagnostic::io("remove", &self.full_path(path), &error))?,
            );
        }
        merge(&staging, &self.folder).map_err(failed)?;
        if !is_first {
            self.write_ledger(current, is_verified).map_err(failed)?;
        }
        Ok(removed)
    }

    fn write_ledger(&self, ledger: &Ledger, is_verified: bool) -> io::Result<()> {
        let staged = self.full_path(STAGING).join(self.ledger_name);
        fs::write(&staged, ledger.to_string())?;
        if !is_verified {
            // Where this fails, only a hand edit that keeps a file's size can be missed.
            _ = File::options()
                .write(true)
                .open(&staged)
                .and_then(|it| it.set_modified(SystemTime::UNIX_EPOCH));
        }
        fs::rename(staged, self.full_path(self.ledger_name))
    }

    /// Removes a file, and the folders that this leaves empty.
    fn remove(&self, path: &str) -> io::Result<bool> {
        let full = self.full_path(path);
        if self.blocked_folder(path).is_some() {
            return Ok(false);
        }
        // A killed run may have removed the file, and not yet its folders.
        let is_there = full.symlink_metadata().is_ok_and(|found| found.is_file());
        is_there.then(|| fs::remove_file(&full)).transpose()?;
        _ = full
            .ancestors()
            .skip(1)
            .take_while(|folder| *folder != self.folder)
            .skip_while(|folder| !folder.exists())
            .try_for_each(fs::remove_dir);
        Ok(is_there)
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        if self.staging_is_clean.get().is_some() {
            _ = fs::remove_dir_all(self.full_path(STAGING));
        }
    }
}
