//! The site folder to an immutable [`Site`].
//!
//! 1. `page_files` parses the files in parallel and nests them.
//! 2. `outline` gives each page its type and path, and `rules` checks the tree.
//! 3. `publication` decides, once, what is public.
//! 4. `pages`, `blocks` and `records` read the fields of what is public, in parallel.

mod assets;
mod blocks;
mod fields;
mod index;
mod outline;
mod page_files;
mod pages;
mod publication;
mod records;
mod redirects;
mod rules;
pub(crate) mod segment;
mod site;
mod types;
mod value;

use std::path::Path;

use crate::config::Config;
use crate::diagnostic::Problems;
pub(crate) use assets::{Asset, Assets};
pub(crate) use blocks::{Areas, Block, MAIN_AREA, MAX_DEPTH as MAX_BLOCK_DEPTH};
pub(crate) use index::Lookup;
pub(crate) use publication::Audience;
pub(crate) use redirects::Redirect;
pub(crate) use site::{Page, PageId, RecordId, Site};
pub(crate) use types::{Field, FieldType, Kind, Type, TypeId, Types};
pub(crate) use value::{Fields, Value};

/// Reads as much of the site as it can, so that later stages can report their problems too.
pub(crate) fn load(root: &Path, config: Config, audience: Audience, problems: &Problems) -> Site {
    let types = Types::load(root, problems);
    let assets = Assets::list(root, problems);
    let gate = publication::Gate { audience, timezone: &config.timezone, problems };

    let mut outlines = outline::flatten(page_files::read(root, problems), &types, &gate);
    let mut index = index::PageIndex::new(&outlines, problems);
    outline::link(&mut outlines, &index, &types, problems);
    rules::check(&outlines, &types, problems);
    publication::withdraw_dependants(&mut outlines, problems);
    index.number(&outlines);

    let record_files = records::RecordFiles::read(root, &types, &gate);
    let reader = fields::FieldReader {
        types: &types,
        assets: &assets,
        pages: &index,
        records: &record_files,
        timezone: &config.timezone,
        problems,
    };
    let blocks = blocks::BlockReader::new(root, &reader, &gate);
    let mut pages = pages::read(&outlines, &reader, &blocks);
    let records = record_files.to_records(&reader);
    let redirects = redirects::collect(&outlines, &mut pages, &config, &reader);
    let top =
        (0..pages.len()).filter(|&number| pages[number].parent.is_none()).map(PageId).collect();
    Site { config, types, assets, pages, records, redirects, index, top }
}
