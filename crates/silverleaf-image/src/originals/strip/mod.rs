//! Removes the metadata from the bytes of an image file, without touching its pixels.
//!
//! Where a format allows it, only the parts that are known to be needed are kept, so that a maker's
//! own additions go too. Of EXIF, only the orientation stays.
//!
//! A fuzz target includes this module by path, so it must import nothing from this workspace.

mod boxes;
mod bytes;
mod exif;
mod gif;
mod jpeg;
pub(super) mod png;
mod tiff;
pub(super) mod webp;

/// How many bytes from the start of a file are enough to tell its format.
pub(super) const SIGNATURE_BYTES: u64 = 16;

/// How the brands of AVIF and HEIC files start, for still images and for sequences.
const HEIF_BRAND_PREFIXES: [&[u8]; 5] = [b"avi", b"hei", b"hev", b"mif", b"msf"];
const JPEG_XL_SIGNATURE: &[u8] = b"\0\0\0\x0cJXL ";
const JPEG_2000_SIGNATURE: &[u8] = b"\0\0\0\x0cjP  ";

/// Strips one format. It returns `None` if the file is too damaged to tell its parts.
type Stripper = fn(&[u8]) -> Option<Vec<u8>>;

/// Returns an image file without its metadata. `None` if its format is not supported, or it is too
/// damaged to tell its parts.
pub(super) fn strip_metadata(file: &[u8]) -> Option<Vec<u8>> {
    let strip = stripper_for(file)?;
    strip(file)
}

/// Whether a file that starts with these bytes is in a format that can be stripped.
pub(super) fn is_supported(signature: &[u8]) -> bool {
    stripper_for(signature).is_some()
}

fn stripper_for(signature: &[u8]) -> Option<Stripper> {
    match signature {
        [0xff, 0xd8, 0xff, ..] => Some(jpeg::strip),
        [0x89, b'P', b'N', b'G', ..] => Some(png::strip),
        [b'G', b'I', b'F', b'8', b'7' | b'9', b'a', ..] => Some(gif::strip),
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Some(tiff::strip),
        [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => Some(webp::strip),
        _ if is_made_of_boxes(signature) => Some(boxes::strip),
        _ => None,
    }
}

fn is_made_of_boxes(signature: &[u8]) -> bool {
    if signature.starts_with(JPEG_XL_SIGNATURE) || signature.starts_with(JPEG_2000_SIGNATURE) {
        return true;
    }

    let Some([b'f', b't', b'y', b'p', brand @ ..]) = signature.get(4..12) else { return false };
    HEIF_BRAND_PREFIXES.iter().any(|prefix| brand.starts_with(prefix))
}
