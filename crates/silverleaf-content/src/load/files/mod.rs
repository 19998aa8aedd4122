//! Parses the files of `content/`. Nothing here knows of types, or of what is public.

pub(super) mod assets;
pub(super) mod data_files;
pub(super) mod nesting;
pub(super) mod page_files;
