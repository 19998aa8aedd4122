//! Removes the metadata from image files that are published without being re-encoded.
//!
//! This module reads the files and reports errors. `strip` does the work on their bytes.

mod strip;

use std::fs::File;
use std::io::Read;

use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::{SourceFile, walk};

pub(super) use strip::webp::is_lossless as is_lossless_webp;

/// The extensions of camera raw files and Photoshop's. Many look like TIFF, but cannot do without
/// their maker's tags.
const UNSTRIPPABLE_EXTENSIONS: [&str; 16] = [
    "3fr", "arw", "cr2", "cr3", "crw", "dng", "iiq", "nef", "nrw", "orf", "pef", "psb", "psd",
    "raf", "rw2", "srw",
];

fn is_unstrippable(file: &SourceFile) -> bool {
    let (_, extension) = walk::split_extension(file.name());
    UNSTRIPPABLE_EXTENSIONS.contains(&extension.as_str())
}

/// A warning if `file` is in a format whose metadata cannot be removed.
pub fn metadata_warning(file: &SourceFile) -> Option<Diagnostic> {
    if !is_unstrippable(file) {
        return None;
    }

    let message = "this file is published with its camera data, which may say where it was taken";
    let hint =
        "export it as a JPEG, PNG or TIFF; if it is meant to keep its data, put it in a zip file";
    Some(Diagnostic::warning(message).at(&file.whole()).hint(hint))
}

/// The bytes of `file` without its metadata, or `None` if it is not an image that can be stripped.
pub fn without_metadata(file: &SourceFile) -> Result<Option<Vec<u8>>> {
    if is_unstrippable(file) || !strip::is_supported(&read_signature(file)) {
        return Ok(None);
    }

    if let Some(stripped) = strip::strip_metadata(&file.bytes()?) {
        return Ok(Some(stripped));
    }

    let (_, name) = walk::split_folder(file.name());
    let message =
        format!("cannot use `{name}`: it is damaged, so its camera data cannot be taken out");
    Err(Diagnostic::error(message).at(&file.whole()).hint("export it again as a JPEG or PNG"))
}

/// The first bytes of a file on disk, which tell its format.
fn read_signature(file: &SourceFile) -> Vec<u8> {
    let mut signature = Vec::new();
    // Whoever reads the file next reports that it cannot be read.
    if let Some(path) = file.path()
        && let Ok(opened) = File::open(path)
    {
        let _ = opened.take(strip::SIGNATURE_BYTES).read_to_end(&mut signature);
    }
    signature
}

/// A source without its metadata, to be served in place of one of its variants. `None` if it
/// cannot be stripped, or would not look like the other variants.
pub(super) fn as_variant(bytes: &[u8]) -> Option<Vec<u8>> {
    if strip::png::has_custom_gamma(bytes) {
        return None;
    }
    strip::strip_metadata(bytes)
}
