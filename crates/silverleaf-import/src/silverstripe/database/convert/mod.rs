//! Turns a database's records into the export model.
//!
//! `converter` holds the state. Each of the other modules adds one step of [`to_export`] to it.

mod areas;
mod classes;
mod column_types;
mod columns;
mod converter;
mod items;
mod links;
mod order;
mod pages;
mod redirects;
mod relation_fields;
mod site;
mod stored_files;
mod unread;

use silverleaf_core::diagnostic::{Diagnostics, Result};

use super::catalogue::Catalogue;
use super::records::{Database, Record, Records};
use super::relations::Relation;
use crate::model::Export;
use crate::options::ImportOptions;
use crate::silverstripe::cms::robots;
use converter::Converter;

/// An export, with the records that its items came from.
pub(super) struct Converted {
    pub export: Export,
    /// The record of each item but the files, which come last.
    pub item_records: Vec<Record>,
}

/// Converts the records as they now read, which with Fluent is in one locale.
pub(super) fn to_export(
    catalogue: &Catalogue,
    records: &Records,
    relations: &[Relation],
    options: &ImportOptions,
    diagnostics: &Diagnostics,
) -> Result<Converted> {
    let database = Database { catalogue, records };
    let subsite = site::chosen_subsite(database, options)?;
    let mut converter = Converter::new(database, subsite, options, diagnostics);

    converter.number_items();
    converter.add_items();
    converter.cut_page_cycles();
    converter.add_files();

    converter.add_classes();
    converter.add_columns(relations);
    converter.add_shown_bookkeeping();
    converter.add_relations(relations);

    converter.add_site_settings();
    converter.add_blog_fields();
    converter.add_old_urls();
    converter.count_unread();
    robots::add_tags(&mut converter.export);

    Ok(Converted { export: converter.export, item_records: converter.item_records })
}
