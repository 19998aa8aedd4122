//! Steps on the file system that leave no partial file.

use std::path::Path;
use std::time::SystemTime;
use std::{fs, io};

use walkdir::WalkDir;

/// Unlike the time of modification, this one cannot be set back.
#[cfg(unix)]
pub(super) fn last_touched(file: &fs::Metadata) -> Option<SystemTime> {
    use std::os::unix::fs::MetadataExt;
    let since =
        std::time::Duration::new(file.ctime().try_into().ok()?, file.ctime_nsec().try_into().ok()?);
    SystemTime::UNIX_EPOCH.checked_add(since)
}

#[cfg(not(unix))]
pub(super) fn last_touched(_file: &fs::Metadata) -> Option<SystemTime> {
    None
}

/// Moves everything in `from` into `into`. A folder that is new there moves in one step.
pub(super) fn merge(from: &Path, into: &Path) -> io::Result<()> {
    let mut entries = fs::read_dir(from)?.collect::<io::Result<Vec<_>>>()?;
    // A hidden file records what the others were made from, so it must not be ahead of them.
    entries.sort_by_cached_key(|entry| entry.file_name().as_encoded_bytes().starts_with(b"."));
    for entry in entries {
        let target = into.join(entry.file_name());
        match (entry.file_type()?.is_dir(), target.is_dir()) {
            (true, true) => merge(&entry.path(), &target)?,
            (false, true) => {
                // Only empty folders are left in it: `existing` has checked that the files were
                // ours.
                WalkDir::new(&target)
                    .contents_first(true)
                    .into_iter()
                    .try_for_each(|folder| fs::remove_dir(folder?.path()))?;
                fs::rename(entry.path(), target)?;
            }
            _ => fs::rename(entry.path(), target)?,
        }
    }
    Ok(())
}

/// Writes one file so that a full disk or a kill leaves the earlier one whole.
pub fn replace_file(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut staged = path.as_os_str().to_owned();
    staged.push(".silverleaf~");
    path.parent().map(fs::create_dir_all).transpose()?;
    _ = fs::remove_file(&staged);
    let earlier = path.metadata().ok().map(|it| it.permissions());
    fs::write(&staged, bytes)
        .and_then(|()| earlier.map_or(Ok(()), |it| fs::set_permissions(&staged, it)))
        .and_then(|()| fs::rename(&staged, path))
        .inspect_err(|_| _ = fs::remove_file(&staged))
}
