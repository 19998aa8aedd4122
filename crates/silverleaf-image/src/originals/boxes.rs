//! The boxes of AVIF, HEIC, JPEG XL and JPEG 2000. They point at each other by position, so the metadata is
//! overwritten where it is. These formats keep the orientation elsewhere.

use std::ops::Range;

use super::{erase, number};

/// EXIF without a tag, after the offset that these formats put in front of it.
const EMPTY_EXIF: &[u8] = b"\0\0\0\0MM\0*\0\0\0\x08\0\0\0\0\0\0";
const VERSION_BYTES: usize = 4;

/// The name and the place of the contents of each box in `within`.
fn boxes(bytes: &[u8], within: Range<usize>) -> Option<Vec<(&[u8], Range<usize>)>> {
    let (mut found, mut at) = (Vec::new(), within.start);
    while at + 8 <= within.end {
        let (header, length) = match number(bytes, at, 4, true)? {
            0 => (8, within.end - at),
            1 => (16, number(bytes, at + 8, 8, true)?),
            length => (8, length),
        };
        let end = at.checked_add(length).filter(|&end| length >= header && end <= within.end)?;
        found.push((&bytes[at + 4..at + 8], at + header..end));
        at = end;
    }
    Some(found)
}

/// Reads numbers one after the other.
struct Fields<'a>(&'a [u8], usize);

impl Fields<'_> {
    fn next(&mut self, length: usize) -> Option<usize> {
        self.1 += length;
        number(self.0, self.1 - length, length, true)
    }

    fn version(&mut self) -> Option<usize> {
        Some(self.next(VERSION_BYTES)? >> 24)
    }
}

pub(super) fn clean(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut clean = bytes.to_vec();
    erase_boxes(bytes, 0..bytes.len(), 0, &mut clean).map(|()| clean)
}

fn erase_boxes(bytes: &[u8], within: Range<usize>, depth: usize, clean: &mut [u8]) -> Option<()> {
    for (name, contents) in boxes(bytes, within)? {
        match (name, depth) {
            (b"moov", 0) | (b"trak", 1) => erase_boxes(bytes, contents, depth + 1, clean)?,
            (b"meta", _) if depth == 0 || has_items(bytes, &contents) => {
                erase_items(bytes, contents, clean)?
            }
            // A phone's video of the moment, an animation's tags, and those of JPEG XL and 2000.
            (
                b"mpvd" | b"sefd" | b"uuid" | b"udta" | b"meta" | b"Exif" | b"xml " | b"brob"
                | b"jumb" | b"jbrd",
                _,
            ) => {
                let name_at = name.as_ptr().addr() - bytes.as_ptr().addr();
                clean[name_at..name_at + 4].copy_from_slice(b"free");
                erase(clean, contents.start, contents.len());
            }
            _ => {}
        }
    }
    Some(())
}

fn has_items(bytes: &[u8], meta: &Range<usize>) -> bool {
    let inner = boxes(bytes, meta.start + VERSION_BYTES..meta.end);
    inner.is_some_and(|inner| inner.iter().any(|(name, _)| *name == b"iloc"))
}

fn erase_items(bytes: &[u8], meta: Range<usize>, clean: &mut [u8]) -> Option<()> {
    let inner = boxes(bytes, meta.start + VERSION_BYTES..meta.end)?;
    let part = |wanted: &[u8]| {
        inner.iter().find(|(name, _)| *name == wanted).map(|(_, contents)| contents.clone())
    };
    let Some((list, locations)) = part(b"iinf").zip(part(b"iloc")) else { return Some(()) };
    let count_bytes = if Fields(bytes, list.start).version()? == 0 { 2 } else { 4 };
    let mut items = Vec::new();
    for (_, entry) in boxes(bytes, list.start + VERSION_BYTES + count_bytes..list.end)? {
        let mut fields = Fields(bytes, entry.start);
        let id_bytes = if fields.version()? < 3 { 2 } else { 4 };
        let (id, kind) = (fields.next(id_bytes)?, bytes.get(fields.1 + 2..fields.1 + 6)?);
        items.extend(matches!(kind, b"Exif" | b"mime" | b"uri ").then_some((id, kind == b"Exif")));
    }
    let mut fields = Fields(&bytes[..locations.end], locations.start);
    let (version, sizes) = (fields.version()?, fields.next(2)?);
    let [offset_bytes, length_bytes, base_bytes, index_bytes] =
        [12, 8, 4, 0].map(|shift| sizes >> shift & 0xf);
    let (id_bytes, later) = (if version < 2 { 2 } else { 4 }, usize::from(version > 0));
    for _ in 0..fields.next(id_bytes)? {
        let (id, is_inside_meta) = (fields.next(id_bytes)?, fields.next(2 * later)? & 0xf == 1);
        let origin = if is_inside_meta { part(b"idat")?.start } else { 0 };
        let base = fields.next(2).and(fields.next(base_bytes))?.checked_add(origin)?;
        for extent in 0..fields.next(2)? {
            let start = fields
                .next(index_bytes * later)
                .and(fields.next(offset_bytes))?
                .checked_add(base)?;
            let length = fields.next(length_bytes)?;
            let Some((_, is_exif)) = items.iter().find(|(item, _)| *item == id) else { continue };
            let place = clean.get_mut(start..start.checked_add(length)?)?;
            // Strict decoders refuse the image unless what is left still starts as EXIF does.
            let filler = if *is_exif && extent == 0 { EMPTY_EXIF } else { &[] };
            place.fill(if *is_exif { 0 } else { b' ' });
            place.iter_mut().zip(filler).for_each(|(byte, new)| *byte = *new);
        }
    }
    Some(())
}
