//! Scanning, rewriting and minifying HTML. It knows nothing of sites.
//!
//! `scan` splits markup into tokens, and everything else is a walk over those: `rewrite` changes
//! tags and hands them to `minify`, `text` extracts the words, and `cut` shortens a page.

pub mod css;
mod cut;
mod element;
mod entities;
pub mod head;
mod minify;
mod rewrite;
mod scan;
mod tag;
#[cfg(test)]
mod tests;
mod text;

pub use cut::cut_at;
pub use element::is_block;
pub use entities::{escape, unescape};
pub use rewrite::{Rewriter, StyleCache, change_attributes, rewrite, rewrite_srcset};
pub use scan::{Attribute, Scanner, Tag, Token};
pub use text::{first_words, for_each_shown_text, plain_text, searchable_text, starts_with_block};
