//! Strips the formats that are made of boxes: AVIF, HEIC, JPEG XL and JPEG 2000.
//!
//! Boxes point at each other by position, so the metadata is overwritten where it is. These formats
//! keep the orientation outside EXIF.

use std::ops::Range;

use super::bytes::{Endian, erase};

/// EXIF without a tag, after the offset that these formats put in front of it.
const EMPTY_EXIF: &[u8] = b"\0\0\0\0MM\0*\0\0\0\x08\0\0\0\0\0\0";
/// The version and flags with which the contents of many boxes start.
const VERSION_BYTES: usize = 4;
/// The construction method of an item whose data is in the `idat` box.
const STORED_IN_IDAT: usize = 1;

/// One box of the ISO base media file format.
struct IsoBox<'a> {
    name: &'a [u8],
    name_offset: usize,
    contents: Range<usize>,
}

/// An item of a `meta` box that holds EXIF, XMP or other metadata.
struct MetadataItem {
    id: usize,
    is_exif: bool,
}

/// Reads big-endian numbers one after the other.
struct FieldReader<'a> {
    bytes: &'a [u8],
    offset: usize,
}

impl FieldReader<'_> {
    fn read(&mut self, length: usize) -> Option<usize> {
        let start = self.offset;
        self.offset += length;
        Endian::Big.read(self.bytes, start, length)
    }

    fn read_version(&mut self) -> Option<usize> {
        Some(self.read(VERSION_BYTES)? >> 24)
    }
}

/// Returns the file with its metadata overwritten, or `None` if it is damaged.
pub(super) fn strip(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut output = bytes.to_vec();
    erase_boxes(bytes, 0..bytes.len(), 0, &mut output)?;
    Some(output)
}

/// The boxes that follow each other in the part `within` of the file.
fn read_boxes(bytes: &[u8], within: Range<usize>) -> Option<Vec<IsoBox<'_>>> {
    let mut boxes = Vec::new();
    let mut offset = within.start;
    while offset + 8 <= within.end {
        // A length of 0 means all that is left, and 1 that a longer number follows the name.
        let (header_bytes, length) = match Endian::Big.read(bytes, offset, 4)? {
            0 => (8, within.end - offset),
            1 => (16, Endian::Big.read(bytes, offset + 8, 8)?),
            length => (8, length),
        };
        let end = offset.checked_add(length)?;
        if length < header_bytes || end > within.end {
            return None;
        }

        boxes.push(IsoBox {
            name: &bytes[offset + 4..offset + 8],
            name_offset: offset + 4,
            contents: offset + header_bytes..end,
        });
        offset = end;
    }
    Some(boxes)
}

/// The contents of the first box with this name.
fn find(boxes: &[IsoBox], name: &[u8]) -> Option<Range<usize>> {
    Some(boxes.iter().find(|iso_box| iso_box.name == name)?.contents.clone())
}

fn erase_boxes(bytes: &[u8], within: Range<usize>, depth: usize, output: &mut [u8]) -> Option<()> {
    for IsoBox { name, name_offset, contents } in read_boxes(bytes, within)? {
        match (name, depth) {
            (b"moov", 0) | (b"trak", 1) => erase_boxes(bytes, contents, depth + 1, output)?,
            (b"meta", _) if depth == 0 || has_items(bytes, &contents) => {
                erase_items(bytes, contents, output)?
            }
            // A phone's video of the moment, an animation's tags, and those of JPEG XL and 2000.
            (
                b"mpvd" | b"sefd" | b"uuid" | b"udta" | b"meta" | b"Exif" | b"xml " | b"brob"
                | b"jumb" | b"jbrd",
                _,
            ) => {
                output[name_offset..name_offset + 4].copy_from_slice(b"free");
                erase(output, contents.start, contents.len());
            }
            _ => {}
        }
    }
    Some(())
}

/// Whether a `meta` box locates items, which may be the image itself.
fn has_items(bytes: &[u8], meta: &Range<usize>) -> bool {
    let children = read_boxes(bytes, meta.start + VERSION_BYTES..meta.end);
    children.is_some_and(|children| find(&children, b"iloc").is_some())
}

/// Overwrites the data of each metadata item of a `meta` box, wherever its `iloc` box says it is.
fn erase_items(bytes: &[u8], meta: Range<usize>, output: &mut [u8]) -> Option<()> {
    let children = read_boxes(bytes, meta.start + VERSION_BYTES..meta.end)?;
    let Some(item_info) = find(&children, b"iinf") else { return Some(()) };
    let Some(locations) = find(&children, b"iloc") else { return Some(()) };
    let items = metadata_items(bytes, item_info)?;

    // The header says how long each kind of field is. Version 0 lacks two of them.
    let mut fields = FieldReader { bytes: &bytes[..locations.end], offset: locations.start };
    let version = fields.read_version()?;
    let sizes = fields.read(2)?;
    let offset_bytes = (sizes >> 12) & 0xf;
    let length_bytes = (sizes >> 8) & 0xf;
    let base_bytes = (sizes >> 4) & 0xf;
    let index_bytes = if version > 0 { sizes & 0xf } else { 0 };
    let method_bytes = if version > 0 { 2 } else { 0 };
    let id_bytes = if version < 2 { 2 } else { 4 };

    let item_count = fields.read(id_bytes)?;
    for _ in 0..item_count {
        let id = fields.read(id_bytes)?;
        let method = fields.read(method_bytes)? & 0xf;
        let origin = if method == STORED_IN_IDAT { find(&children, b"idat")?.start } else { 0 };
        let _data_reference = fields.read(2)?;
        let base = fields.read(base_bytes)?.checked_add(origin)?;

        let extent_count = fields.read(2)?;
        for extent in 0..extent_count {
            let _extent_index = fields.read(index_bytes)?;
            let start = fields.read(offset_bytes)?.checked_add(base)?;
            let length = fields.read(length_bytes)?;
            if let Some(item) = items.iter().find(|item| item.id == id) {
                item.erase_extent(extent, output.get_mut(start..start.checked_add(length)?)?);
            }
        }
    }
    Some(())
}

/// The metadata items among those that an `iinf` box lists.
fn metadata_items(bytes: &[u8], item_info: Range<usize>) -> Option<Vec<MetadataItem>> {
    let version = FieldReader { bytes, offset: item_info.start }.read_version()?;
    let count_bytes = if version == 0 { 2 } else { 4 };

    let mut items = Vec::new();
    for entry in read_boxes(bytes, item_info.start + VERSION_BYTES + count_bytes..item_info.end)? {
        let mut fields = FieldReader { bytes, offset: entry.contents.start };
        let id_bytes = if fields.read_version()? < 3 { 2 } else { 4 };
        let id = fields.read(id_bytes)?;
        let item_type = bytes.get(fields.offset + 2..fields.offset + 6)?;
        if matches!(item_type, b"Exif" | b"mime" | b"uri ") {
            items.push(MetadataItem { id, is_exif: item_type == b"Exif" });
        }
    }
    Some(items)
}

impl MetadataItem {
    /// Blanks `data`, which is the piece number `extent` of this item.
    fn erase_extent(&self, extent: usize, data: &mut [u8]) {
        data.fill(if self.is_exif { 0 } else { b' ' });

        // Strict decoders refuse the image unless what is left still starts as EXIF does.
        if self.is_exif && extent == 0 {
            let length = data.len().min(EMPTY_EXIF.len());
            data[..length].copy_from_slice(&EMPTY_EXIF[..length]);
        }
    }
}
