//! The `.ss` template language over a site.
//!
//! `silverleaf_ss` interprets the `templates`, and `silverstripe` gives their names a meaning.
//! `engine` connects the two, and `mixing` converts the values that pass to and from Tera.

pub(super) mod engine;
mod mixing;
pub(super) mod templates;
