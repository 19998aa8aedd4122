//! TIFF's directories. They point at their values by position, so a tag that goes is overwritten
//! where it is, and its directory is closed up.

use std::collections::HashSet;

use super::{erase, number};

/// The bytes of one value, by its type's number.
const TYPE_BYTES: [usize; 19] = [1, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 1, 1, 8, 8, 8];
const PAGES: usize = 330;
/// EXIF, GPS and interoperability, each a directory of its own.
const DIRECTORIES: [usize; 3] = [34_665, 34_853, 40_965];

/// The tags for pixels, colours and a GeoTIFF's grid, but none for a camera, a person or a time.
fn is_needed(tag: usize) -> bool {
    let is_of_map = matches!(tag, 33_550 | 33_922 | 34_264 | 34_735..=34_737 | 42_113);
    is_of_map || matches!(tag, 254..=266 | 273..=284 | 290..=301 | 317..=347 | 512..=532 | 34_675)
}

pub(super) fn clean(bytes: &[u8]) -> Option<Vec<u8>> {
    let read = |at: usize, length: usize| number(bytes, at, length, bytes[0] == b'M');
    let (mut clean, mut visited) = (bytes.to_vec(), HashSet::new());
    // BigTIFF has the same parts, with longer numbers.
    let (word, count_bytes) = if read(2, 2)? == 43 { (8, 8) } else { (4, 2) };
    let (entry_bytes, mut waiting) = (4 + 2 * word, vec![(read(word, word)?, true)]);
    while let Some((directory, holds_pixels)) = waiting.pop() {
        if directory == 0 || !visited.insert(directory) {
            continue;
        }
        let first = directory.checked_add(count_bytes)?;
        let entries =
            bytes.get(first..)?.get(..read(directory, count_bytes)?.checked_mul(entry_bytes)?)?;
        let (end, mut kept) = (first + entries.len(), Vec::new());
        for at in (first..end).step_by(entry_bytes) {
            let (tag, count) = (read(at, 2)?, read(at + 4, word)?);
            let unit = *TYPE_BYTES.get(read(at + 2, 2)?).unwrap_or(&1);
            let length = count.checked_mul(unit)?;
            let value = if length > word { read(at + 4 + word, word)? } else { at + 4 + word };
            if tag == PAGES || DIRECTORIES.contains(&tag) {
                waiting.extend((0..count).map_while(|index| {
                    Some((read(value.checked_add(unit * index)?, unit)?, tag == PAGES))
                }));
            }
            if holds_pixels && is_needed(tag) {
                kept.extend(&bytes[at..at + entry_bytes]);
            } else {
                erase(&mut clean, value, length);
            }
        }
        let next = bytes.get(end..end + word).filter(|_| holds_pixels).unwrap_or_default();
        waiting.extend(read(end, next.len()).map(|next| (next, true)));
        let mut count = ((kept.len() / entry_bytes) as u64).to_le_bytes()[..count_bytes].to_vec();
        if bytes[0] == b'M' {
            count.reverse();
        }
        let closed = [&count, &kept[..], next].concat();
        erase(&mut clean, directory, end + next.len() - directory);
        clean[directory..directory + closed.len()].copy_from_slice(&closed);
    }
    Some(clean)
}
