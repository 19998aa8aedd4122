//! The site folder to an immutable [`Site`].
//!
//! 1. `loader` parses the files that have changed, through `page_files`, and `nesting` joins them.
//! 2. `outline` gives each page its type and path, and `rules` checks the tree.
//! 3. `publication` decides, once, what is public.
//! 4. `pages`, `blocks` and `records` read the fields of what is public, in parallel.
//!
//! `tree` runs these stages for each locale, in which `translation` gives each item its text. It
//! runs only the last one for an edit that leaves the outline as it was.

mod assets;
mod blocks;
pub mod config;
mod fields;
mod index;
pub mod lists;
mod loader;
mod nesting;
mod outline;
mod page_files;
mod pages;
mod preview_index;
mod publication;
mod records;
mod redirects;
pub mod routes;
mod rules;
mod site;
mod sites;
mod translation;
mod tree;
mod types;
mod value;

pub use assets::Assets;
pub use blocks::{Areas, Block, MAIN_AREA, MAX_DEPTH as MAX_BLOCK_DEPTH, own_classes};
pub use fields::SITE_TYPE;
pub use index::Lookup;
pub use loader::Loader;
pub use preview_index::{PreviewIndex, PreviewPage};
pub use publication::{PublishOptions, State};
pub use redirects::{Redirect, source as redirect_source};
pub use site::{Page, PageId, RecordId, Site};
pub use sites::Sites;
pub use types::{
    Cast, Computed, Field, FieldType, Kind, Outputs, Taxonomy, Type, TypeId, Types,
    is_conventional, type_keys,
};
pub use value::{Fields, Value};
