//! The template languages.

pub(super) mod ss;
pub(super) mod tera;
