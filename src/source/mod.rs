//! Bytes to text to YAML nodes that know their place. Every reader of user files starts here.

pub(crate) mod changes;
pub(crate) mod dates;
mod encoding;
mod file;
pub(crate) mod keys;
mod lines;
mod node;
mod shelf;
pub(crate) mod walk;
pub(crate) mod yaml;

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

pub(crate) use changes::{Changes, Kept};
pub(crate) use encoding::{decode_text, foreign_code_page, unmarked_utf16};
pub(crate) use file::{Place, SourceFile, read_within_limit};
pub(crate) use lines::Lines;
pub(crate) use node::{Entry, Node, Shape, parse_bool, parse_exactly};
pub(crate) use shelf::Shelf;

/// The composed Unicode form, in which every path is compared and written.
pub(crate) fn nfc(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || unicode_normalization::is_nfc(text) {
        Cow::Borrowed(text)
    } else {
        Cow::Owned(text.nfc().collect())
    }
}

/// The form in which file systems and hosts that ignore case compare paths.
pub(crate) fn fold(path: &str) -> String {
    if path.is_ascii() {
        path.to_ascii_lowercase()
    } else {
        nfc(&path.to_uppercase().to_lowercase()).into_owned()
    }
}
