//! Strips a GIF by leaving out blocks.

const HEADER_BYTES: usize = 13;
const HEADER_FLAGS_OFFSET: usize = 10;
const IMAGE: u8 = 0x2c;
const IMAGE_HEADER_BYTES: usize = 10;
const EXTENSION: u8 = 0x21;
const EXTENSION_HEADER_BYTES: usize = 2;
/// The label of the extension that times a frame.
const GRAPHIC_CONTROL: u8 = 0xf9;
const TRAILER: u8 = 0x3b;
/// The extensions that make an animation loop, and the one for a colour profile.
const KEPT_APPLICATIONS: [&[u8]; 3] =
    [b"\xff\x0bNETSCAPE2.0", b"\xff\x0bANIMEXTS1.0", b"\xff\x0bICCRGBG1012"];

/// The length of the colour table that a header's flags announce.
fn color_table_bytes(flags: u8) -> usize {
    if flags & 0x80 == 0 { 0 } else { 3 << ((flags & 7) + 1) }
}

/// Where the run of length-prefixed sub-blocks that starts at `offset` ends.
fn end_of_sub_blocks(bytes: &[u8], mut offset: usize) -> Option<usize> {
    while *bytes.get(offset)? > 0 {
        offset += usize::from(bytes[offset]) + 1;
    }
    Some(offset + 1)
}

/// Returns the file without its metadata, or `None` if it is damaged.
pub(super) fn strip(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut offset = HEADER_BYTES + color_table_bytes(*bytes.get(HEADER_FLAGS_OFFSET)?);
    let mut output = bytes.get(..offset)?.to_vec();

    while let Some(&[kind @ (IMAGE | EXTENSION), label, ..]) = bytes.get(offset..) {
        let header_bytes = if kind == IMAGE {
            let flags = *bytes.get(offset + IMAGE_HEADER_BYTES - 1)?;
            // One more byte gives the size of the compression's codes.
            IMAGE_HEADER_BYTES + color_table_bytes(flags) + 1
        } else {
            EXTENSION_HEADER_BYTES
        };
        let block = &bytes[offset..end_of_sub_blocks(bytes, offset + header_bytes)?];

        if kind == IMAGE
            || label == GRAPHIC_CONTROL
            || KEPT_APPLICATIONS.iter().any(|name| block[1..].starts_with(name))
        {
            output.extend(block);
        }
        offset += block.len();
    }

    output.push(TRAILER);
    Some(output)
}
