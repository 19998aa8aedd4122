//! Strips a WebP by leaving out chunks.

use super::bytes::Endian;
use super::exif;

const HEADER_BYTES: usize = 12;
/// The chunks for pixels, colours and animation.
const KEPT_CHUNKS: [&[u8]; 7] = [b"VP8X", b"VP8 ", b"VP8L", b"ALPH", b"ICCP", b"ANIM", b"ANMF"];
/// The bits by which the `VP8X` chunk announces metadata.
const EXIF_FLAG: u8 = 0x08;
const XMP_FLAG: u8 = 0x04;

struct Chunk<'a> {
    name: &'a [u8],
    contents: &'a [u8],
}

fn read_chunks(bytes: &[u8]) -> Option<Vec<Chunk<'_>>> {
    let end = Endian::Little.read(bytes, 4, 4)?.saturating_add(8).min(bytes.len());

    let mut chunks = Vec::new();
    let mut offset = HEADER_BYTES;
    while offset < end {
        let length = Endian::Little.read(bytes, offset + 4, 4)?;
        let contents = bytes.get(offset + 8..)?.get(..length)?;
        chunks.push(Chunk { name: &bytes[offset..offset + 4], contents });
        offset += 8 + length.next_multiple_of(2);
    }
    Some(chunks)
}

/// Whether a WebP file is compressed without loss.
pub(crate) fn is_lossless(bytes: &[u8]) -> bool {
    read_chunks(bytes).unwrap_or_default().iter().any(|chunk| chunk.name == b"VP8L")
}

/// Returns the file without its metadata, or `None` if it is damaged.
pub(super) fn strip(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut chunks = read_chunks(bytes)?;
    let orientation = chunks
        .iter()
        .filter(|chunk| chunk.name == b"EXIF")
        .find_map(|chunk| exif::orientation_only(chunk.contents));

    chunks.retain(|chunk| KEPT_CHUNKS.contains(&chunk.name));
    if let Some(contents) = &orientation {
        chunks.push(Chunk { name: b"EXIF", contents });
    }

    let mut body = b"WEBP".to_vec();
    for Chunk { name, contents } in chunks {
        body.extend(name);
        body.extend(u32::try_from(contents.len()).ok()?.to_le_bytes());
        let start = body.len();
        body.extend(contents);

        if name == b"VP8X"
            && let Some(flags) = body.get_mut(start)
        {
            *flags &= !(EXIF_FLAG | XMP_FLAG);
            if orientation.is_some() {
                *flags |= EXIF_FLAG;
            }
        }
        body.resize(body.len().next_multiple_of(2), 0);
    }

    let length = u32::try_from(body.len()).ok()?.to_le_bytes();
    Some([&b"RIFF"[..], &length, &body].concat())
}
