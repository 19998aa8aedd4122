//! Strips a PNG by leaving out chunks.

use super::bytes::Endian;
use super::exif;

const SIGNATURE_BYTES: usize = 8;
/// The length, name and checksum around the contents of a chunk.
const FRAMING_BYTES: usize = 12;
/// The chunks for pixels, colours and animation.
const KEPT_CHUNKS: [&[u8]; 19] = [
    b"IHDR", b"PLTE", b"IDAT", b"IEND", b"tRNS", b"gAMA", b"cHRM", b"sRGB", b"iCCP", b"cICP",
    b"mDCV", b"cLLI", b"sBIT", b"bKGD", b"pHYs", b"acTL", b"fcTL", b"fdAT", b"CgBI",
];
/// What a `gAMA` chunk says for sRGB.
const SRGB_GAMMA: usize = 45_455;
const GAMMA_TOLERANCE: usize = 100;

struct Chunk<'a> {
    name: &'a [u8],
    contents: &'a [u8],
}

fn read_chunks(bytes: &[u8]) -> Option<Vec<Chunk<'_>>> {
    let mut chunks = Vec::new();
    let mut offset = SIGNATURE_BYTES;
    while offset < bytes.len() {
        let length = Endian::Big.read(bytes, offset, 4)?;
        let (name, contents) = bytes.get(offset + 4..)?.get(..length.checked_add(4)?)?.split_at(4);
        chunks.push(Chunk { name, contents });
        if name == b"IEND" {
            break;
        }
        offset += length + FRAMING_BYTES;
    }
    Some(chunks)
}

/// Returns the file without its metadata, or `None` if it is damaged.
pub(super) fn strip(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut output = bytes.get(..SIGNATURE_BYTES)?.to_vec();
    for Chunk { name, contents } in read_chunks(bytes)? {
        if KEPT_CHUNKS.contains(&name) {
            write_chunk(&mut output, name, contents)?;
        } else if name == b"eXIf"
            && let Some(orientation) = exif::orientation_only(contents)
        {
            write_chunk(&mut output, name, &orientation)?;
        }
    }
    Some(output)
}

fn write_chunk(output: &mut Vec<u8>, name: &[u8], contents: &[u8]) -> Option<()> {
    output.extend(u32::try_from(contents.len()).ok()?.to_be_bytes());

    let start = output.len();
    output.extend(name);
    output.extend(contents);
    output.extend(crc32fast::hash(&output[start..]).to_be_bytes());
    Some(())
}

/// Whether a file is a PNG whose colours browsers change although it has no profile.
pub(crate) fn has_custom_gamma(bytes: &[u8]) -> bool {
    if !bytes.starts_with(b"\x89PNG") {
        return false;
    }

    read_chunks(bytes).unwrap_or_default().iter().any(|chunk| match chunk.name {
        b"cICP" => true,
        b"gAMA" => {
            let gamma = Endian::Big.read(chunk.contents, 0, 4);
            gamma.is_none_or(|gamma| gamma.abs_diff(SRGB_GAMMA) > GAMMA_TOLERANCE)
        }
        _ => false,
    })
}
