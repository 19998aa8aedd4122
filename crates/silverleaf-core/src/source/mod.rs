//! Reads the user's files: bytes to text, and text to YAML nodes that know their span. Every reader
//! of such files starts here.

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

pub use crate::location::{SourceFile, Span};
pub use crate::unicode::{fold, nfc};
pub use changes::{Cached, Changes};
pub use encoding::{decode_text, foreign_code_page, unmarked_utf16};
pub use file::read_within_limit;
pub use lines::Lines;
pub use node::{Entry, Node, Shape, parse_bool, parse_exactly};
pub use parse_cache::ParseCache;
