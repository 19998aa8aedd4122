//! The steps on the file system that a transaction is made of.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::time::SystemTime;

use walkdir::WalkDir;

/// When the file or its metadata last changed. Unlike the time of modification, this one cannot be
/// set back.
#[cfg(unix)]
pub(super) fn change_time(metadata: &fs::Metadata) -> Option<SystemTime> {
    use std::os::unix::fs::MetadataExt;

    let seconds = metadata.ctime().try_into().ok()?;
    let nanoseconds = metadata.ctime_nsec().try_into().ok()?;
    SystemTime::UNIX_EPOCH.checked_add(std::time::Duration::new(seconds, nanoseconds))
}

/// When the file or its metadata last changed, which this system does not tell.
#[cfg(not(unix))]
pub(super) fn change_time(_metadata: &fs::Metadata) -> Option<SystemTime> {
    None
}

/// Whether two paths lead to one file that exists.
pub(super) fn is_same_file(a: &Path, b: &Path) -> bool {
    let Ok(real_a) = fs::canonicalize(a) else { return false };
    fs::canonicalize(b).is_ok_and(|real_b| real_a == real_b)
}

/// Whether the folder is empty, or does not exist.
pub(super) fn is_empty_or_missing(folder: &Path) -> bool {
    !folder.exists() || folder.read_dir().is_ok_and(|mut entries| entries.next().is_none())
}

/// Copies a file. Unlike `fs::copy`, it does not carry over the source's permissions.
pub(super) fn copy_contents(from: &Path, to: &Path) -> io::Result<()> {
    let mut source = File::open(from)?;
    io::copy(&mut source, &mut File::create(to)?)?;
    Ok(())
}

/// Sets a file's time of modification to before that of any other file.
pub(super) fn backdate(path: &Path) -> io::Result<()> {
    File::options().write(true).open(path)?.set_modified(SystemTime::UNIX_EPOCH)
}

/// Moves everything in `from` into `into`. A folder that is new there moves in one step.
pub(super) fn merge(from: &Path, into: &Path) -> io::Result<()> {
    let mut entries = fs::read_dir(from)?.collect::<io::Result<Vec<_>>>()?;
    // A hidden file records what the others were made from, so it must not be ahead of them.
    entries.sort_by_cached_key(|entry| entry.file_name().as_encoded_bytes().starts_with(b"."));

    for entry in entries {
        let is_folder = entry.file_type()?.is_dir();
        let target = into.join(entry.file_name());
        if !target.is_dir() {
            fs::rename(entry.path(), target)?;
        } else if is_folder {
            merge(&entry.path(), &target)?;
        } else {
            // Only empty folders are left in it: `existing` has checked that the files were ours.
            remove_empty_tree(&target)?;
            fs::rename(entry.path(), target)?;
        }
    }
    Ok(())
}

/// Removes a folder that holds only folders. It fails at any file.
fn remove_empty_tree(top: &Path) -> io::Result<()> {
    for folder in WalkDir::new(top).contents_first(true) {
        fs::remove_dir(folder?.path())?;
    }
    Ok(())
}

/// Removes each of these folders in turn, up to the first that cannot be, as one with files cannot.
pub(super) fn remove_while_empty(folders: impl IntoIterator<Item = impl AsRef<Path>>) {
    for folder in folders {
        if fs::remove_dir(folder).is_err() {
            break;
        }
    }
}

/// Writes one file so that a full disk or a kill leaves the earlier one whole.
pub fn replace_file(path: &Path, bytes: &[u8]) -> io::Result<()> {
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder)?;
    }

    let mut staged = path.as_os_str().to_owned();
    staged.push(".silverleaf~");
    _ = fs::remove_file(&staged);

    let result = write_and_rename(Path::new(&staged), path, bytes);
    if result.is_err() {
        _ = fs::remove_file(&staged);
    }
    result
}

/// Writes `staged`, and moves it to `path` with the permissions of any file that is there.
fn write_and_rename(staged: &Path, path: &Path, bytes: &[u8]) -> io::Result<()> {
    fs::write(staged, bytes)?;
    if let Ok(replaced) = path.metadata() {
        fs::set_permissions(staged, replaced.permissions())?;
    }
    fs::rename(staged, path)
}
