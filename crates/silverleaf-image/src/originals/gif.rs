//! GIF's blocks.

const HEADER_BYTES: usize = 13;
const IMAGE: u8 = 0x2c;
const IMAGE_HEADER_BYTES: usize = 10;
const EXTENSION: u8 = 0x21;
const TIMING: u8 = 0xf9;
const END: u8 = 0x3b;
/// The extensions that make an animation loop, and the one for a colour profile.
const KEPT_APPLICATIONS: [&[u8]; 3] =
    [b"\xff\x0bNETSCAPE2.0", b"\xff\x0bANIMEXTS1.0", b"\xff\x0bICCRGBG1012"];

/// The length of the colour table that a header's flags announce.
fn table_bytes(flags: u8) -> usize {
    if flags & 0x80 == 0 { 0 } else { 3 << ((flags & 7) + 1) }
}

/// Where the run of length-prefixed pieces that starts at `at` ends.
fn end_of_pieces(bytes: &[u8], mut at: usize) -> Option<usize> {
    while *bytes.get(at)? > 0 {
        at += usize::from(bytes[at]) + 1;
    }
    Some(at + 1)
}

pub(super) fn clean(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut at = HEADER_BYTES + table_bytes(*bytes.get(10)?);
    let mut clean = bytes.get(..at)?.to_vec();
    while let Some(&[kind @ (IMAGE | EXTENSION), label, ..]) = bytes.get(at..) {
        let header = match kind {
            IMAGE => IMAGE_HEADER_BYTES + table_bytes(*bytes.get(at + IMAGE_HEADER_BYTES - 1)?) + 1,
            _ => 2,
        };
        let block = &bytes[at..end_of_pieces(bytes, at + header)?];
        if kind == IMAGE
            || label == TIMING
            || KEPT_APPLICATIONS.iter().any(|name| block[1..].starts_with(name))
        {
            clean.extend(block);
        }
        at += block.len();
    }
    clean.push(END);
    Some(clean)
}
