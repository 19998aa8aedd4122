//! The lists of a site: paginated children, taxonomies and archives.
//!
//! A *holder* is a page that lists others: all of them, those of each term, and those of each year
//! and month. Each [`List`] is split into [`View`]s, which are the addresses at which the holder is
//! rendered. [`Lists`] is the entry point.

mod archives;
mod holder;
mod list;
mod site_lists;
mod terms;

pub use holder::Holder;
pub use list::{List, Subject, View};
pub use site_lists::{ArchiveDepth, Lists};
pub use terms::TaxonomyLists;
