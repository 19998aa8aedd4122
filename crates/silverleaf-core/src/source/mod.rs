//! Bytes to text to YAML nodes that know their place. Every reader of user files starts here.

pub mod changes;
pub mod dates;
mod encoding;
mod file;
pub mod keys;
mod lines;
mod node;
mod parse_cache;
pub mod walk;
pub mod yaml;

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

pub use changes::{Cached, Changes};
pub use encoding::{decode_text, foreign_code_page, unmarked_utf16};
pub use file::{SourceFile, Span, read_within_limit};
pub use lines::Lines;
pub use node::{Entry, Node, Shape, parse_bool, parse_exactly};
pub use parse_cache::ParseCache;

/// The composed Unicode form, in which every path is compared and written.
pub fn nfc(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || unicode_normalization::is_nfc(text) {
        Cow::Borrowed(text)
    } else {
        Cow::Owned(text.nfc().collect())
    }
}

/// The form in which file systems and hosts that ignore case compare paths.
pub fn fold(path: &str) -> String {
    if path.is_ascii() {
        path.to_ascii_lowercase()
    } else {
        nfc(&path.to_uppercase().to_lowercase()).into_owned()
    }
}
