//! Strips a TIFF. Its directories point at their values by position, so the value of a tag that
//! goes is overwritten where it is, and its directory is closed up.

use std::collections::HashSet;

use super::bytes::{Endian, erase};

const BIG_TIFF_VERSION: usize = 43;
/// The bytes of one value, by its type's number.
const TYPE_BYTES: [usize; 19] = [1, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 1, 1, 8, 8, 8];
/// The tag that points at the directories of further images.
const SUB_IMAGES_TAG: usize = 330;
/// The tags that point at the EXIF, GPS and interoperability directories.
const METADATA_DIRECTORY_TAGS: [usize; 3] = [34_665, 34_853, 40_965];

/// Whether a tag is for pixels, colours or a GeoTIFF's grid, and not a camera, a person or a time.
fn is_needed(tag: usize) -> bool {
    let is_geotiff = matches!(tag, 33_550 | 33_922 | 34_264 | 34_735..=34_737 | 42_113);
    is_geotiff || matches!(tag, 254..=266 | 273..=284 | 290..=301 | 317..=347 | 512..=532 | 34_675)
}

/// A directory that is yet to be stripped.
struct Directory {
    offset: usize,
    /// False if it holds only metadata.
    is_image: bool,
}

/// One tag of a directory.
struct Entry {
    tag: usize,
    value_count: usize,
    bytes_per_value: usize,
    values_offset: usize,
    values_length: usize,
}

/// A TIFF or BigTIFF file. The two have the same parts, with numbers of different lengths.
struct Tiff<'a> {
    bytes: &'a [u8],
    endian: Endian,
    /// The length of an offset.
    word_bytes: usize,
    /// The length of a directory's number of entries.
    count_bytes: usize,
}

/// Returns the file with its metadata overwritten, or `None` if it is damaged.
pub(super) fn strip(bytes: &[u8]) -> Option<Vec<u8>> {
    let endian = if bytes.starts_with(b"M") { Endian::Big } else { Endian::Little };
    let tiff = match endian.read(bytes, 2, 2)? {
        BIG_TIFF_VERSION => Tiff { bytes, endian, word_bytes: 8, count_bytes: 8 },
        _ => Tiff { bytes, endian, word_bytes: 4, count_bytes: 2 },
    };

    let mut output = bytes.to_vec();
    let mut visited = HashSet::new();
    let first_offset = tiff.read(tiff.word_bytes, tiff.word_bytes)?;
    let mut pending = vec![Directory { offset: first_offset, is_image: true }];
    while let Some(directory) = pending.pop() {
        if directory.offset != 0 && visited.insert(directory.offset) {
            tiff.strip_directory(&directory, &mut pending, &mut output)?;
        }
    }
    Some(output)
}

impl Tiff<'_> {
    fn read(&self, offset: usize, length: usize) -> Option<usize> {
        self.endian.read(self.bytes, offset, length)
    }

    /// Rewrites one directory in `output`, and adds those that it points at to `pending`.
    fn strip_directory(
        &self,
        directory: &Directory,
        pending: &mut Vec<Directory>,
        output: &mut [u8],
    ) -> Option<()> {
        let entry_bytes = 4 + 2 * self.word_bytes;
        let start = directory.offset.checked_add(self.count_bytes)?;
        let entry_count = self.read(directory.offset, self.count_bytes)?;
        let entries = self.bytes.get(start..)?.get(..entry_count.checked_mul(entry_bytes)?)?;
        let end = start + entries.len();

        let mut kept_entries = Vec::new();
        for offset in (start..end).step_by(entry_bytes) {
            let entry = self.read_entry(offset)?;
            self.add_subdirectories(&entry, pending);
            if directory.is_image && is_needed(entry.tag) {
                kept_entries.extend(&self.bytes[offset..offset + entry_bytes]);
            } else {
                erase(output, entry.values_offset, entry.values_length);
            }
        }

        // An image's directory ends with the offset of the next one.
        let mut next_link: &[u8] = &[];
        if directory.is_image {
            next_link = self.bytes.get(end..end + self.word_bytes).unwrap_or_default();
        }
        if let Some(offset) = self.read(end, next_link.len()) {
            pending.push(Directory { offset, is_image: true });
        }

        let kept_count = self.encode_count(kept_entries.len() / entry_bytes);
        let rewritten = [&kept_count, &kept_entries[..], next_link].concat();
        erase(output, directory.offset, end + next_link.len() - directory.offset);
        output[directory.offset..directory.offset + rewritten.len()].copy_from_slice(&rewritten);
        Some(())
    }

    fn read_entry(&self, offset: usize) -> Option<Entry> {
        let tag = self.read(offset, 2)?;
        let bytes_per_value = *TYPE_BYTES.get(self.read(offset + 2, 2)?).unwrap_or(&1);
        let value_count = self.read(offset + 4, self.word_bytes)?;
        let values_length = value_count.checked_mul(bytes_per_value)?;

        // The last field holds the values if they fit, and otherwise their offset.
        let mut values_offset = offset + 4 + self.word_bytes;
        if values_length > self.word_bytes {
            values_offset = self.read(values_offset, self.word_bytes)?;
        }
        Some(Entry { tag, value_count, bytes_per_value, values_offset, values_length })
    }

    /// Adds the directories that `entry` points at, as far as their offsets can be read.
    fn add_subdirectories(&self, entry: &Entry, pending: &mut Vec<Directory>) {
        let is_image = entry.tag == SUB_IMAGES_TAG;
        if !is_image && !METADATA_DIRECTORY_TAGS.contains(&entry.tag) {
            return;
        }

        for index in 0..entry.value_count {
            let distance = entry.bytes_per_value * index;
            let Some(position) = entry.values_offset.checked_add(distance) else { break };
            let Some(offset) = self.read(position, entry.bytes_per_value) else { break };
            pending.push(Directory { offset, is_image });
        }
    }

    fn encode_count(&self, count: usize) -> Vec<u8> {
        let mut bytes = (count as u64).to_le_bytes()[..self.count_bytes].to_vec();
        if self.endian == Endian::Big {
            bytes.reverse();
        }
        bytes
    }
}
