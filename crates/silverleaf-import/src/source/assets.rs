//! Takes uploaded files out of an archive.

use std::fs::File;
use std::io::{self, Read};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use silverleaf_core::diagnostic::Result;

use super::compression::decompressed;
use super::{Source, archive};

/// An archive that has the site's assets folder in it.
pub(crate) struct AssetArchive {
    pub(super) archive: Source,
    pub(super) location: AssetLocation,
}

/// Where in an archive the assets are.
pub(super) enum AssetLocation {
    /// In the tar of this name, as in an sspak.
    Tar(String),
    /// In the files whose names start with this.
    Folder(String),
}

/// A file that was taken out of an archive.
pub(crate) struct ExtractedFile {
    /// Its path below the assets folder.
    pub path: String,
    /// The file on disk that has its contents.
    pub copy: PathBuf,
}

impl AssetArchive {
    /// The archive as the user named it.
    pub(crate) fn name(&self) -> &str {
        &self.archive.name
    }

    /// Copies the assets whose paths are wanted to numbered files in the empty `folder`.
    pub(crate) fn extract(
        &self,
        is_wanted: &dyn Fn(&str) -> bool,
        folder: &Path,
    ) -> Result<Vec<ExtractedFile>> {
        let mut extracted = Vec::new();
        let mut extract_file = |path: &str, contents: &mut dyn Read| -> io::Result<_> {
            if is_wanted(path) {
                let copy = folder.join(extracted.len().to_string());
                io::copy(contents, &mut File::create(&copy)?)?;
                extracted.push(ExtractedFile { path: path.to_owned(), copy });
            }
            Ok(ControlFlow::Continue(()))
        };

        self.archive.walk(&mut |name, contents| match &self.location {
            AssetLocation::Tar(tar) if name == tar => {
                let unpacked = self.archive.unpack_limit().apply(decompressed(contents)?);
                archive::walk_tar_stream(unpacked, &mut |name, contents| {
                    extract_file(below_top_folder(name), contents)
                })?;
                Ok(ControlFlow::Break(()))
            }
            AssetLocation::Folder(start) if name.starts_with(start) => {
                extract_file(&name[start.len()..], contents)
            }
            _ => Ok(ControlFlow::Continue(())),
        })?;
        Ok(extracted)
    }
}

/// A name in a tar of assets, without the top folder. That is `assets`, or whatever a link of that
/// name led to, or `.`.
fn below_top_folder(name: &str) -> &str {
    let name = match name.strip_prefix("./") {
        Some(inside) if !inside.starts_with("assets/") && !inside.starts_with("public/") => {
            return inside;
        }
        below_dot => below_dot.unwrap_or(name),
    };
    name.strip_prefix("public/assets/")
        .or(name.split_once('/').map(|(_, rest)| rest))
        .unwrap_or_default()
}
