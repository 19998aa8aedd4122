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
mod fields;
mod index;
mod loader;
mod nesting;
mod outline;
mod page_files;
mod pages;
mod publication;
mod records;
mod redirects;
mod roster;
mod rules;
mod site;
mod sites;
mod translation;
mod tree;
mod types;
mod value;

pub(crate) use assets::Assets;
pub(crate) use blocks::{Areas, Block, MAIN_AREA, MAX_DEPTH as MAX_BLOCK_DEPTH, own_classes};
pub(crate) use fields::SITE_TYPE;
pub(crate) use index::Lookup;
pub(crate) use loader::Loader;
pub(crate) use publication::{Audience, State};
pub(crate) use redirects::{Redirect, source as redirect_source};
pub(crate) use roster::{Listed, Roster};
pub(crate) use site::{Page, PageId, RecordId, Site};
pub(crate) use sites::Sites;
pub(crate) use types::{
    Cast, Computed, Field, FieldType, Kind, Outputs, Taxonomy, Type, TypeId, Types,
    is_conventional, type_keys,
};
pub(crate) use value::{Fields, Value};
