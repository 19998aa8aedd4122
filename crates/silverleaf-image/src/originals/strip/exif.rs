//! Reduces EXIF data to the one tag that changes how an image looks.

use image::metadata::Orientation;

/// What stands before the EXIF data in a JPEG, and sometimes in other formats.
pub(super) const PREFIX: &[u8] = b"Exif\0\0";

/// EXIF data with the orientation of `exif` and nothing else. `None` if the image is upright.
pub(super) fn orientation_only(exif: &[u8]) -> Option<Vec<u8>> {
    let exif = exif.strip_prefix(PREFIX).unwrap_or(exif);
    let orientation = Orientation::from_exif_chunk(exif)?;
    if orientation == Orientation::NoTransforms {
        return None;
    }

    let header = b"MM\0*\0\0\0\x08";
    let tag_count = [0, 1];
    let tag = [0x01, 0x12, 0, 3, 0, 0, 0, 1, 0, orientation.to_exif(), 0, 0];
    let next_directory = [0; 4];
    Some([&header[..], &tag_count, &tag, &next_directory].concat())
}
