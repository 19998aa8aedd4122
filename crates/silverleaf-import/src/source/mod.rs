//! The files and URLs that are given to an import, opened as often as a reader needs.
//!
//! `format` tells what each one is by its content. For an archive, `contents` finds the export and
//! the assets in it, which are then streamed from there.

mod archive;
mod assets;
mod compression;
mod contents;
mod encoding;
mod format;
mod zip_entry;

use std::fs::File;
use std::io::{self, Read};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ::url::Url;
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::{SourceFile, read_within_limit};
use tempfile::{NamedTempFile, TempPath};

use crate::sql::CUT_OFF_HINT;
use archive::ArchiveKind;
pub(super) use assets::AssetArchive;
use compression::UnpackLimit;
pub(super) use compression::decompressed;
pub(super) use encoding::as_utf8;
use format::Head;
pub(super) use format::{FORMATS_HINT, Format};

/// Everything that was named on the command line, with the archives opened.
#[derive(Default)]
pub(super) struct Inputs {
    /// The sources to read. None of them is an archive.
    pub exports: Vec<Source>,
    pub asset_archives: Vec<AssetArchive>,
}

impl Inputs {
    /// Tells what each path or URL is, and looks into the archives among them.
    pub(super) fn identify(paths: &[PathBuf]) -> Result<Self> {
        let mut inputs = Self::default();
        for path in paths {
            let source = Source::identify(path)?;
            match source.format {
                Format::Archive(_) => contents::add(source, 0, &mut inputs)?,
                _ => inputs.exports.push(source),
            }
        }
        Ok(inputs)
    }
}

/// A file, a folder, a URL, or a file in an archive.
#[derive(Clone)]
pub(super) struct Source {
    pub format: Format,
    /// Its name as the user wrote it, followed by the name within the archive.
    pub name: String,
    /// Its path on disk, or that of the archive for a file in one.
    pub path: PathBuf,
    member: Option<Member>,
    /// The size of the file that the user named, which bounds all that is unpacked from it.
    packed_size: u64,
    /// Keeps `path` in existence, if that is a temporary copy.
    _copy: Option<Arc<TempPath>>,
}

/// A file within an archive.
#[derive(Clone)]
struct Member {
    archive_kind: ArchiveKind,
    archive_name: String,
    name: String,
}

impl Source {
    fn identify(given: &Path) -> Result<Self> {
        let mut source = Self {
            format: Format::Folder,
            name: given.display().to_string(),
            path: given.to_owned(),
            member: None,
            packed_size: 0,
            _copy: None,
        };
        if given.is_dir() {
            return Ok(source);
        }
        if silverleaf_core::url::is_web(&source.name) {
            return Ok(Self { format: Format::Address(address(&source.name)?), ..source });
        }

        // A pipe can be read only once.
        if !given.is_file() {
            let mut pipe = source.open()?;
            let copy = temporary_copy(&mut pipe).map_err(|error| source.read_error(&error))?;
            source.use_copy(copy);
        }

        let file = source.open()?;
        source.packed_size = file.metadata().map_err(|error| source.read_error(&error))?.len();
        source.format = Head::read(file).format().map_err(|unsupported| {
            Diagnostic::error(format!("this is {}, which cannot be imported", unsupported.what))
                .at(&source.file().whole())
                .hint(unsupported.hint)
        })?;
        Ok(source)
    }

    /// The source in messages, which never show its lines.
    pub(super) fn file(&self) -> SourceFile {
        SourceFile::confidential(&self.name)
    }

    /// Runs `read` on the decompressed bytes. Errors in them are for `read` to report.
    pub(super) fn read<T>(&self, read: impl FnOnce(&mut dyn Read) -> T) -> Result<T> {
        self.read_beside("", read)?.ok_or_else(|| self.read_error(&io::ErrorKind::NotFound.into()))
    }

    /// Runs `read` on the decompressed file whose name is this one's with a suffix, if there is
    /// one.
    pub(super) fn read_beside<T>(
        &self,
        suffix: &str,
        read: impl FnOnce(&mut dyn Read) -> T,
    ) -> Result<Option<T>> {
        let limit = self.unpack_limit();
        let Some(member) = &self.member else {
            let mut path = self.path.clone().into_os_string();
            path.push(suffix);
            return match File::open(&path).and_then(decompressed) {
                Ok(mut bytes) => Ok(Some(read(&mut bytes))),
                Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
                Err(error) => Err(Diagnostic::io("read", Path::new(&path), &error)),
            };
        };

        let member_name = format!("{}{suffix}", member.name);
        let mut read = Some(read);
        let mut outcome = None;
        let walked = archive::walk(self.open()?, member.archive_kind, &mut |name, contents| {
            if name != member_name {
                return Ok(ControlFlow::Continue(()));
            }
            let mut bytes = limit.apply(decompressed(contents)?);
            outcome = read.take().map(|read| read(&mut bytes));
            Ok(ControlFlow::Break(()))
        });
        walked.map_err(|error| archive_error(&member.archive_name, &error))?;
        Ok(outcome)
    }

    /// Reads the whole source, and decodes it.
    pub(super) fn text(&self) -> Result<String> {
        let bytes = self
            .read(|input| read_within_limit(input, 0))?
            .map_err(|error| self.read_error(&error))?;
        self.file().decode(bytes)
    }

    fn open(&self) -> Result<File> {
        File::open(&self.path).map_err(|error| self.read_error(&error))
    }

    fn read_error(&self, error: &io::Error) -> Diagnostic {
        Diagnostic::io("read", Path::new(&self.name), error)
    }

    fn unpack_limit(&self) -> UnpackLimit {
        UnpackLimit::for_file_size(self.packed_size)
    }

    fn use_copy(&mut self, copy: TempPath) {
        self.path = copy.to_path_buf();
        self.member = None;
        self._copy = Some(Arc::new(copy));
    }

    fn archive_kind(&self) -> ArchiveKind {
        match self.format {
            Format::Archive(kind) => kind,
            _ => ArchiveKind::Tar,
        }
    }

    /// Visits the files of a source that is an archive.
    fn walk(&self, visit: archive::Visitor) -> Result<()> {
        archive::walk(self.open()?, self.archive_kind(), visit)
            .map_err(|error| archive_error(&self.name, &error))
    }

    /// The file of that name in a source that is an archive.
    fn member(&self, name: &str, format: Format) -> Self {
        let member = Member {
            archive_kind: self.archive_kind(),
            archive_name: self.name.clone(),
            name: name.to_owned(),
        };
        let shown = name.trim_start_matches("./").replace(char::is_control, " ");
        Self {
            format,
            name: format!("{}/{shown}", self.name),
            member: Some(member),
            ..self.clone()
        }
    }

    /// The source as a file on disk, for what cannot be streamed.
    fn extracted(mut self) -> Result<Self> {
        let copy = self.read(temporary_copy)?.map_err(|error| archive_error(&self.name, &error))?;
        self.use_copy(copy);
        Ok(self)
    }
}

fn archive_error(archive_name: &str, error: &io::Error) -> Diagnostic {
    let message = match error.kind() {
        io::ErrorKind::UnexpectedEof => "this archive is cut off".to_owned(),
        // The libraries' own messages quote names from the archive.
        io::ErrorKind::Other => "this archive is damaged or cut off".to_owned(),
        _ => format!("this archive could not be unpacked: {error}"),
    };
    let hint = match error.kind() {
        io::ErrorKind::Unsupported => "unpack it yourself, and name the export that is in it",
        _ => CUT_OFF_HINT,
    };
    Diagnostic::error(message).at(&SourceFile::confidential(archive_name).whole()).hint(hint)
}

/// Parses a URL from the command line, and drops its fragment.
fn address(written: &str) -> Result<Url> {
    let hint = "write it as https://example.com/";
    let mut url = Url::parse(written)
        .map_err(|error| Diagnostic::error(format!("this is not a URL: {error}")).hint(hint))?;
    if !url.username().is_empty() || url.password().is_some() {
        return Err(Diagnostic::error(
            "this URL has a login in it, but only what any visitor sees is imported",
        )
        .hint(hint));
    }
    url.set_fragment(None);
    Ok(url)
}

fn temporary_copy(contents: &mut dyn Read) -> io::Result<TempPath> {
    let mut copy = NamedTempFile::new()?;
    io::copy(contents, &mut copy)?;
    Ok(copy.into_temp_path())
}
