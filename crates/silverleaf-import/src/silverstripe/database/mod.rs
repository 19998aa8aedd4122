//! Reads a dump of a Silverstripe database, in two passes, so that only what is needed is held.
//!
//! 1. `dump` surveys the tables, and `catalogue` makes classes of them, with the project's help.
//! 2. `relations` finds how the classes are linked, and `classify` what each one is to a site.
//! 3. `needed` works out which tables the pages need. `load` reads those into `records`, with what
//!    the version `history` says about URLs.
//! 4. `guess` settles from the rows what neither the tables nor the project say.
//! 5. `convert` makes the export of it; with `fluent`, one for each locale.

mod candidates;
mod catalogue;
mod class_kind;
mod classify;
mod convert;
mod dump;
mod fluent;
mod guess;
mod history;
mod load;
mod needed;
mod ownership;
mod records;
mod relations;
mod schema;
mod sqlite;
mod table_names;

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};

use super::project::Project;
use super::translations;
use crate::garbling;
use crate::model::Export;
use crate::options::ImportOptions;
use crate::source::Source;
use catalogue::Catalogue;
use dump::Dump;
use fluent::Fluent;
use records::Records;
use relations::Relation;

/// Reads the files of one dump, or an SQLite database, into an export.
pub(crate) fn read(
    sources: &[&Source],
    project: &mut Project,
    options: &ImportOptions,
    diagnostics: &Diagnostics,
) -> Result<Export> {
    let dump = Dump::survey(sources)?;
    project.read_modules(dump.class_names());

    let mut catalogue = Catalogue::new(&dump, project, options)?;
    classify::assign_kinds(&mut catalogue, options)?;
    if let Some(folder) = options.project
        && project.own_classes().next().is_none()
    {
        diagnostics.push(
            Diagnostic::warning(format!("{} has no PHP classes", folder.display()))
                .hint("--project takes the folder that holds app/ or mysite/"),
        );
    }

    let needed = needed::find(&catalogue, options);
    let mut records = load::read_records(&catalogue, &needed)?;
    if let Some(warning) = garbling::repair_all(records.texts_mut()) {
        diagnostics.push(warning.at(&sources[0].file().whole()));
    }

    let mut fluent = Fluent::take(&mut records, &catalogue);
    if let Some(fluent) = &mut fluent {
        fluent.switch(fluent.locales.default, &mut records, &catalogue);
    }

    guess::infer_ancestry(&mut catalogue, &records);
    let relations = guess::settle_relations(&mut catalogue, &records);
    if options.drafts {
        diagnostics.push(
            Diagnostic::note("the draft stage is imported, so this site is not for the public")
                .hint("keep it in a folder of its own"),
        );
    }

    let Some(fluent) = fluent else {
        let converted = convert::to_export(&catalogue, &records, &relations, options, diagnostics)?;
        return Ok(converted.export);
    };
    convert_each_locale(fluent, &catalogue, &mut records, &relations, options, diagnostics)
}

/// Converts the records once for each locale, and merges the results into one export.
fn convert_each_locale(
    mut fluent: Fluent,
    catalogue: &Catalogue,
    records: &mut Records,
    relations: &[Relation],
    options: &ImportOptions,
    diagnostics: &Diagnostics,
) -> Result<Export> {
    // The other locales would only repeat what the default one reports.
    let discarded = Diagnostics::default();
    let mut exports = Vec::new();
    let mut item_records = Vec::new();

    for locale in 0..fluent.locales.all.len() {
        fluent.switch(locale, records, catalogue);
        let diagnostics = if locale == fluent.locales.default { diagnostics } else { &discarded };
        let converted = convert::to_export(catalogue, records, relations, options, diagnostics)?;
        exports.push(converted.export);
        item_records = converted.item_records;
    }

    let sources =
        item_records.into_iter().map(|record| fluent.text_sources(record, catalogue)).collect();
    Ok(translations::merge(exports, sources, fluent.locales))
}
