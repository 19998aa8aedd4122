//! Strips a JPEG by leaving out segments. What follows the image, such as a phone's second picture
//! or video, goes too.

use super::bytes::Endian;
use super::exif;

const START_OF_IMAGE: u8 = 0xd8;
const END_OF_IMAGE: u8 = 0xd9;
const START_OF_SCAN: u8 = 0xda;
const APP0: u8 = 0xe0;
const APP1: u8 = 0xe1;
const APP2: u8 = 0xe2;
const APP14: u8 = 0xee;
const APP15: u8 = 0xef;
const COMMENT: u8 = 0xfe;
/// A JFIF header without its thumbnail's size.
const JFIF_BYTES: usize = 12;

struct Segment<'a> {
    marker: u8,
    contents: &'a [u8],
    /// The compressed pixels that follow, if this is a scan's header.
    pixels: &'a [u8],
}

impl Segment<'_> {
    /// The contents without metadata, or `None` to leave the segment out.
    fn stripped_contents(&self) -> Option<Vec<u8>> {
        let contents = self.contents;
        match self.marker {
            APP0 if contents.starts_with(b"JFIF\0") => {
                let no_thumbnail = [0, 0];
                Some([contents.get(..JFIF_BYTES)?, &no_thumbnail].concat())
            }
            APP1 if contents.starts_with(exif::PREFIX) => {
                Some([exif::PREFIX, &exif::orientation_only(contents)?].concat())
            }
            APP2 if contents.starts_with(b"ICC_PROFILE\0") => Some(contents.to_vec()),
            APP14 if contents.starts_with(b"Adobe") => Some(contents.to_vec()),
            APP0..=APP15 | COMMENT => None,
            _ => Some(contents.to_vec()),
        }
    }
}

/// The offset of the next marker from `start` on. Inside pixels, 0xff is followed by 0 or by a
/// restart marker.
fn next_marker(bytes: &[u8], start: usize) -> Option<usize> {
    memchr::memchr_iter(0xff, bytes.get(start..)?)
        .map(|distance| start + distance)
        .find(|offset| !matches!(bytes.get(offset + 1), None | Some(0 | 0x01 | 0xd0..=0xd8 | 0xff)))
}

/// The segments as far as they can be read, and whether the image's end was reached.
fn read_segments(bytes: &[u8]) -> (Vec<Segment<'_>>, bool) {
    let mut segments = Vec::new();
    let mut offset = 2;
    while let Some(start) = next_marker(bytes, offset) {
        let marker = bytes[start + 1];
        if marker == END_OF_IMAGE {
            return (segments, true);
        }

        let Some(length) = Endian::Big.read(bytes, start + 2, 2) else { break };
        let end = start + 2 + length;
        let Some(contents) = bytes.get(start + 4..end) else { break };

        offset = match marker {
            START_OF_SCAN => next_marker(bytes, end).unwrap_or(bytes.len()),
            _ => end,
        };
        segments.push(Segment { marker, contents, pixels: &bytes[end..offset] });
    }
    (segments, false)
}

/// Returns the file without its metadata, or `None` if it is damaged.
pub(super) fn strip(bytes: &[u8]) -> Option<Vec<u8>> {
    let (segments, is_complete) = read_segments(bytes);
    if !segments.iter().any(|segment| segment.marker == START_OF_SCAN) {
        return None;
    }

    let mut output = vec![0xff, START_OF_IMAGE];
    for segment in segments {
        let Some(contents) = segment.stripped_contents() else { continue };
        output.extend([0xff, segment.marker]);
        output.extend(u16::try_from(contents.len() + 2).ok()?.to_be_bytes());
        output.extend(contents);
        output.extend_from_slice(segment.pixels);
    }

    if is_complete {
        output.extend([0xff, END_OF_IMAGE]);
    }
    Some(output)
}
