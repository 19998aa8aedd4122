//! JPEG's segments. What follows the image, such as a phone's second picture or video, goes too.

use super::{number, orientation_only};

pub(super) const EXIF: &[u8] = b"Exif\0\0";
const END: u8 = 0xd9;
const SCAN: u8 = 0xda;
const COMMENT: u8 = 0xfe;
/// A JFIF header without its thumbnail's size.
const JFIF_BYTES: usize = 12;

struct Segment<'a> {
    marker: u8,
    contents: &'a [u8],
    /// After a scan's header, its compressed pixels.
    pixels: &'a [u8],
}

/// The next marker from `at` on. Inside pixels, 0xff is followed by 0 or by a restart marker.
fn next_marker(bytes: &[u8], at: usize) -> Option<usize> {
    let is_marker =
        |&at: &usize| !matches!(bytes.get(at + 1), None | Some(0 | 0x01 | 0xd0..=0xd8 | 0xff));
    memchr::memchr_iter(0xff, bytes.get(at..)?).map(|found| at + found).find(is_marker)
}

/// As far as they can be told, and whether the image's end was reached.
fn segments(bytes: &[u8]) -> (Vec<Segment<'_>>, bool) {
    let (mut segments, mut at) = (Vec::new(), 2);
    while let Some(start) = next_marker(bytes, at) {
        let marker = bytes[start + 1];
        let contents = number(bytes, start + 2, 2, true)
            .and_then(|length| bytes.get(start + 4..start + 2 + length));
        let Some(contents) = contents.filter(|_| marker != END) else {
            return (segments, marker == END);
        };
        let end = start + 4 + contents.len();
        at = if marker == SCAN { next_marker(bytes, end).unwrap_or(bytes.len()) } else { end };
        segments.push(Segment { marker, contents, pixels: &bytes[end..at] });
    }
    (segments, false)
}

pub(super) fn clean(bytes: &[u8]) -> Option<Vec<u8>> {
    let (segments, is_whole) = segments(bytes);
    segments.iter().find(|segment| segment.marker == SCAN)?;
    let mut clean = vec![0xff, 0xd8];
    for Segment { marker, contents, pixels } in segments {
        let kept = match marker {
            0xe0 if contents.starts_with(b"JFIF\0") => {
                contents.get(..JFIF_BYTES).map(|header| [header, &[0, 0]].concat())
            }
            0xe1 if contents.starts_with(EXIF) => {
                orientation_only(contents).map(|exif| [EXIF, &exif].concat())
            }
            0xe2 if contents.starts_with(b"ICC_PROFILE\0") => Some(contents.to_vec()),
            0xee if contents.starts_with(b"Adobe") => Some(contents.to_vec()),
            0xe0..=0xef | COMMENT => None,
            _ => Some(contents.to_vec()),
        };
        if let Some(kept) = kept {
            clean.extend([0xff, marker]);
            clean.extend(u16::try_from(kept.len() + 2).ok()?.to_be_bytes());
            clean.extend(kept);
            clean.extend_from_slice(pixels);
        }
    }
    clean.extend(is_whole.then_some([0xff, END]).into_iter().flatten());
    Some(clean)
}
