//! Takes the camera's data out of an image file, without touching its pixels. Where a format
//! allows it, only the parts that are known to be needed are kept, so that a maker's own
//! additions go too. Of EXIF, only the orientation stays.

mod boxes;
mod chunks;
mod gif;
mod jpeg;
mod tiff;

use std::io::Read;

use image::metadata::Orientation;
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::{SourceFile, walk};

pub(super) use chunks::is_lossless_webp;

/// `None` if the file is too damaged to tell its parts.
type Cleaner = fn(&[u8]) -> Option<Vec<u8>>;

const START_BYTES: u64 = 16;
/// Camera raw files and Photoshop's. Many look like TIFF, but cannot do without their maker's tags.
const UNCLEANABLE: [&str; 16] = [
    "3fr", "arw", "cr2", "cr3", "crw", "dng", "iiq", "nef", "nrw", "orf", "pef", "psb", "psd",
    "raf", "rw2", "srw",
];

fn is_uncleanable(file: &SourceFile) -> bool {
    UNCLEANABLE.contains(&&*walk::split_extension(file.name()).1)
}

pub fn metadata_warning(file: &SourceFile) -> Option<Diagnostic> {
    is_uncleanable(file).then(|| {
        Diagnostic::warning("this file is published with its camera data, which may say where it was taken")
            .at(&file.whole())
            .hint("export it as a JPEG, PNG or TIFF; if it is meant to keep its data, put it in a zip file")
    })
}

fn cleaner(start: &[u8]) -> Option<Cleaner> {
    let brand = start.get(4..12).and_then(|rest| rest.strip_prefix(b"ftyp")).unwrap_or_default();
    Some(match start {
        [0xff, 0xd8, 0xff, ..] => jpeg::clean,
        [0x89, b'P', b'N', b'G', ..] => chunks::clean_png,
        [b'G', b'I', b'F', b'8', b'7' | b'9', b'a', ..] => gif::clean,
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => tiff::clean,
        _ if start.starts_with(b"RIFF") && start.get(8..12) == Some(&b"WEBP"[..]) => {
            chunks::clean_webp
        }
        _ if matches!(start.get(..8), Some(b"\0\0\0\x0cJXL " | b"\0\0\0\x0cjP  ")) => boxes::clean,
        _ if [b"avi", b"hei", b"hev", b"mif", b"msf"]
            .iter()
            .any(|family| brand.starts_with(*family)) =>
        {
            boxes::clean
        }
        _ => return None,
    })
}

/// The bytes to publish, or `None` if the file is no image that can be cleaned.
pub fn without_metadata(file: &SourceFile) -> Result<Option<Vec<u8>>> {
    let mut start = Vec::new();
    let read = file
        .path()
        .map(|path| std::fs::File::open(path)?.take(START_BYTES).read_to_end(&mut start));
    // Whoever reads the file next reports that it cannot be read.
    let Some(clean) = read.filter(|_| !is_uncleanable(file)).and_then(|_| cleaner(&start)) else {
        return Ok(None);
    };
    clean(&file.bytes()?).map(Some).ok_or_else(|| {
        let name = walk::split_folder(file.name()).1;
        Diagnostic::error(format!(
            "cannot use `{name}`: it is damaged, so its camera data cannot be taken out"
        ))
        .at(&file.whole())
        .hint("export it again as a JPEG or PNG")
    })
}

/// The same for a source that stands in for one of its variants, if it would look like the others.
pub(super) fn as_variant(bytes: &[u8]) -> Option<Vec<u8>> {
    cleaner(bytes).filter(|_| !chunks::has_own_gamma(bytes))?(bytes)
}

/// EXIF that says how the image is turned and nothing else, if it is turned.
fn orientation_only(exif: &[u8]) -> Option<Vec<u8>> {
    let exif = exif.strip_prefix(jpeg::EXIF).unwrap_or(exif);
    let code = Orientation::from_exif_chunk(exif)
        .filter(|turn| *turn != Orientation::NoTransforms)?
        .to_exif();
    let (header, tag) = (b"MM\0*\0\0\0\x08", [0x01, 0x12, 0, 3, 0, 0, 0, 1, 0, code, 0, 0]);
    Some([&header[..], &[0, 1], &tag, &[0; 4]].concat())
}

/// The unsigned number in `length` bytes at `at`.
fn number(bytes: &[u8], at: usize, length: usize, is_big_endian: bool) -> Option<usize> {
    let digits = bytes.get(at..at.checked_add(length)?)?.iter();
    let add = |high: usize, low: &u8| high.checked_mul(256)?.checked_add(usize::from(*low));
    if is_big_endian { digits.into_iter().try_fold(0, add) } else { digits.rev().try_fold(0, add) }
}

/// As much of it as the file has.
fn erase(bytes: &mut [u8], at: usize, length: usize) {
    bytes.iter_mut().skip(at).take(length).for_each(|byte| *byte = 0);
}
