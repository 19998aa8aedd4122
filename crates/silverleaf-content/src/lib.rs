//! Reads a site's folder into an immutable [`Site`]. [`Loader`] is the entry point.
//!
//! The modules are layers, and each uses only those above it in this list:
//!
//! 1. `ids`, `value` and `status` are plain values.
//! 2. [`config`] and `types` are what `site.yml` and `content/types.yml` say.
//! 3. `model` is the site that was read: [`Site`], [`Page`], [`Block`] and their indexes.
//! 4. [`lists`] and [`routes`] work out which further addresses a site has.
//! 5. `load` reads `content/` into the model, and decides what is public.

pub mod config;
mod ids;
pub mod lists;
mod load;
mod model;
pub mod routes;
mod status;
#[cfg(test)]
mod testing;
mod types;
mod value;

pub use ids::{PageId, RecordId, TypeId};
pub use load::{Loader, RedirectSource, redirect_source};
pub use model::{
    Areas, Assets, Block, LocaleLink, Lookup, MAIN_AREA, MAX_BLOCK_DEPTH, Page, PreviewIndex,
    PreviewPage, Redirect, Site, Sites, authored_classes,
};
pub use status::{PublishOptions, PublishState};
pub use types::{
    Cast, Computed, Field, FieldType, ItemKind, Outputs, SITE_TYPE, Taxonomy, Type, Types,
    conventional, is_conventional, type_keys,
};
pub use value::{Fields, Value};
