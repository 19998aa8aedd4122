//! The order of texts in a sorted list.

use std::cmp::Ordering;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Compares two texts without regard to case or accents, as the CMS's database does.
pub fn compare(a: &str, b: &str) -> Ordering {
    sort_key(a).cmp(sort_key(b))
}

fn sort_key(text: &str) -> impl Iterator<Item = char> {
    text.nfd().filter(|&character| !is_combining_mark(character)).flat_map(char::to_lowercase)
}
