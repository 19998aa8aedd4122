//! The site as it was read: pages, blocks, records, assets and redirects, and the ways to find
//! them.
//!
//! Nothing here reads a file or decides what is public.

mod assets;
mod block;
mod index;
mod page;
mod preview_index;
mod redirect;
mod site;
mod sites;

pub use assets::Assets;
pub use block::{Areas, Block, MAIN_AREA, MAX_BLOCK_DEPTH, authored_classes};
pub use index::Lookup;
pub(crate) use index::{IndexedPage, PageIndex};
pub use page::Page;
pub use preview_index::{PreviewIndex, PreviewPage};
pub use redirect::Redirect;
pub(crate) use site::Record;
pub use site::Site;
pub use sites::{LocaleLink, Sites};
