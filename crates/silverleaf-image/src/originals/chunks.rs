//! The chunks of PNG and WebP.

use super::{number, orientation_only};

const PNG_SIGNATURE_BYTES: usize = 8;
/// Those for pixels, colours and animation.
const PNG_KEPT: &[u8] = b"IHDR PLTE IDAT IEND tRNS gAMA cHRM sRGB iCCP cICP mDCV cLLI sBIT bKGD pHYs acTL fcTL fdAT CgBI";
const WEBP_HEADER_BYTES: usize = 12;
const WEBP_KEPT: [&[u8]; 7] = [b"VP8X", b"VP8 ", b"VP8L", b"ALPH", b"ICCP", b"ANIM", b"ANMF"];
const WEBP_HAS_EXIF: u8 = 0x08;
const WEBP_HAS_XMP: u8 = 0x04;
/// What a `gAMA` chunk says for sRGB.
const USUAL_GAMMA: usize = 45_455;

/// A name and contents.
type Chunk<'a> = (&'a [u8], &'a [u8]);

fn png_chunks(bytes: &[u8]) -> Option<Vec<Chunk<'_>>> {
    let (mut chunks, mut at): (Vec<Chunk>, _) = (Vec::new(), PNG_SIGNATURE_BYTES);
    while at < bytes.len() && chunks.last().is_none_or(|(name, _)| *name != b"IEND") {
        let length = number(bytes, at, 4, true)?;
        chunks.push(bytes.get(at + 4..)?.get(..length.checked_add(4)?)?.split_at(4));
        at += length + 12;
    }
    Some(chunks)
}

pub(super) fn clean_png(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut clean = bytes.get(..PNG_SIGNATURE_BYTES)?.to_vec();
    for (name, contents) in png_chunks(bytes)? {
        let turn = (name == b"eXIf").then(|| orientation_only(contents)).flatten();
        let is_kept = PNG_KEPT.split(|byte| *byte == b' ').any(|kept| kept == name);
        if let Some(contents) = turn.as_deref().or(is_kept.then_some(contents)) {
            clean.extend(u32::try_from(contents.len()).ok()?.to_be_bytes());
            let start = clean.len();
            clean.extend([name, contents].concat());
            clean.extend(crc32fast::hash(&clean[start..]).to_be_bytes());
        }
    }
    Some(clean)
}

/// Whether it is a PNG whose colours browsers change although it has no profile.
pub(super) fn has_own_gamma(bytes: &[u8]) -> bool {
    let chunks = bytes.starts_with(b"\x89PNG").then(|| png_chunks(bytes)).flatten();
    chunks.unwrap_or_default().into_iter().any(|(name, contents)| {
        name == b"cICP"
            || (name == b"gAMA"
                && number(contents, 0, 4, true)
                    .is_none_or(|gamma| gamma.abs_diff(USUAL_GAMMA) > 100))
    })
}

fn webp_chunks(bytes: &[u8]) -> Option<Vec<Chunk<'_>>> {
    let end = number(bytes, 4, 4, false)?.saturating_add(8).min(bytes.len());
    let (mut chunks, mut at) = (Vec::new(), WEBP_HEADER_BYTES);
    while at < end {
        let length = number(bytes, at + 4, 4, false)?;
        chunks.push((&bytes[at..at + 4], bytes.get(at + 8..)?.get(..length)?));
        at += 8 + length.next_multiple_of(2);
    }
    Some(chunks)
}

pub(crate) fn is_lossless_webp(bytes: &[u8]) -> bool {
    webp_chunks(bytes).unwrap_or_default().iter().any(|(name, _)| *name == b"VP8L")
}

pub(super) fn clean_webp(bytes: &[u8]) -> Option<Vec<u8>> {
    let chunks = webp_chunks(bytes)?;
    let turn = chunks
        .iter()
        .filter(|(name, _)| *name == b"EXIF")
        .find_map(|(_, exif)| orientation_only(exif));
    let kept = chunks.iter().copied().filter(|(name, _)| WEBP_KEPT.contains(name));
    let mut body = b"WEBP".to_vec();
    for (name, contents) in kept.chain(turn.as_deref().map(|exif| (&b"EXIF"[..], exif))) {
        body.extend(name);
        body.extend(u32::try_from(contents.len()).ok()?.to_le_bytes());
        let start = body.len();
        body.extend(contents);
        if let (b"VP8X", Some(flags)) = (name, body.get_mut(start)) {
            *flags = *flags & !(WEBP_HAS_EXIF | WEBP_HAS_XMP)
                | if turn.is_some() { WEBP_HAS_EXIF } else { 0 };
        }
        body.resize(body.len().next_multiple_of(2), 0);
    }
    Some([&b"RIFF"[..], &u32::try_from(body.len()).ok()?.to_le_bytes(), &body].concat())
}
