//! Walks the files of a tar or a zip archive. No name in one is ever used as a path on disk.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek};
use std::ops::ControlFlow;

use silverleaf_core::source::nfc;
use zip::ZipArchive;

use super::compression::{Compression, UnpackLimit, decompressed};
use super::zip_entry::{self, to_io_error};

const TAR_BLOCK_BYTES: u64 = 512;

/// A container format that can be read. A tar may also be compressed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ArchiveKind {
    Tar,
    Zip,
}

/// Gets each regular file's name and contents, and says whether to go on to the next.
pub(super) type Visitor<'a> = &'a mut dyn FnMut(&str, &mut dyn Read) -> io::Result<ControlFlow<()>>;

/// Visits the regular files of an archive in their stored order. Links are passed over.
pub(super) fn walk(mut file: File, kind: ArchiveKind, visit: Visitor) -> io::Result<()> {
    if kind == ArchiveKind::Zip {
        return walk_zip(file, visit);
    }

    let mut start = Vec::new();
    file.by_ref().take(TAR_BLOCK_BYTES).read_to_end(&mut start)?;
    file.rewind()?;
    if Compression::detect(&start).is_some() {
        return walk_tar_stream(decompressed(file)?, visit);
    }

    let size = file.metadata()?.len();
    let mut archive = tar::Archive::new(file);
    walk_tar_entries(archive.entries_with_seek()?, size, visit).map(drop)
}

/// Visits the regular files of a tar that can only be read from start to end.
pub(super) fn walk_tar_stream(reader: impl Read, visit: Visitor) -> io::Result<()> {
    let mut archive = tar::Archive::new(reader);
    if walk_tar_entries(archive.entries()?, u64::MAX, visit)?.is_break() {
        return Ok(());
    }

    // A compressed stream has its checksum at the very end.
    io::copy(&mut archive.into_inner(), &mut io::sink()).map(drop)
}

fn walk_tar_entries<R: Read>(
    entries: tar::Entries<R>,
    archive_size: u64,
    visit: Visitor,
) -> io::Result<ControlFlow<()>> {
    for entry in entries {
        let mut entry = entry?;

        // An empty block follows the last entry, so a cut between two entries shows too.
        let end = entry.raw_file_position().saturating_add(entry.size());
        if end.saturating_add(TAR_BLOCK_BYTES) > archive_size {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        if !entry.header().entry_type().is_file() {
            continue;
        }

        let name = nfc(&String::from_utf8_lossy(&entry.path_bytes())).into_owned();
        if visit(&name, &mut entry)?.is_break() {
            return Ok(ControlFlow::Break(()));
        }
    }
    Ok(ControlFlow::Continue(()))
}

fn walk_zip(file: File, visit: Visitor) -> io::Result<()> {
    let limit = UnpackLimit::for_file_size(file.metadata()?.len());
    let mut archive = ZipArchive::new(BufReader::new(file)).map_err(to_io_error)?;

    for index in 0..archive.len() {
        let entry = archive.by_index_data(index).map_err(to_io_error)?;
        if !entry.is_file() || entry.is_symlink() {
            continue;
        }

        // A Mac writes UTF-8 without setting the flag that says so, and Windows writes backslashes.
        let name = match str::from_utf8(entry.name_raw()) {
            Ok(name) => name.to_owned(),
            Err(_) => entry.name().map_err(to_io_error)?.into_owned(),
        };
        let name = nfc(&name).replace('\\', "/");

        let contents = zip_entry::open(&mut archive, index)?;
        if visit(&name, &mut limit.apply(contents))?.is_break() {
            break;
        }
    }
    Ok(())
}
