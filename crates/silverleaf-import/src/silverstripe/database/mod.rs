//! Reads a dump of a Silverstripe database, in two passes, so that only what is needed is held.
//!
//! 1. `dump` surveys the tables, and `catalogue` makes classes of them, with the project's help.
//! 2. `relations` finds how the classes are linked, and so which tables the pages need.
//! 3. `records` loads those, and `history` what the version history says about URLs.
//! 4. `guess` settles from the rows what neither the tables nor the project say.
//! 5. `convert` makes the export of it; with `fluent`, one for each locale.

mod catalogue;
mod convert;
mod dump;
mod fluent;
mod guess;
mod history;
mod prefix;
mod records;
mod relations;
mod sorts;
mod sqlite;

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};

use super::project::Project;
use super::translations;
use crate::garbling;
use crate::model::Export;
use crate::options::Options;
use crate::source::Source;
use catalogue::Catalogue;
use dump::Dump;
use fluent::Fluent;
use records::Records;

pub(crate) fn read(
    sources: &[&Source],
    project: &mut Project,
    options: &Options,
    diagnostics: &Diagnostics,
) -> Result<Export> {
    let dump = Dump::survey(sources)?;
    project.read_modules(dump.class_names());
    let mut catalogue = Catalogue::new(&dump, project, options)?;
    if let Some(folder) = options.project.filter(|_| project.own_classes().next().is_none()) {
        diagnostics.push(
            Diagnostic::warning(format!("{} has no PHP classes", folder.display()))
                .hint("--project takes the folder that holds app/ or mysite/"),
        );
    }
    let needed = relations::needed_families(&catalogue, options);
    let mut records = Records::load(&catalogue, &needed)?;
    let repair = garbling::repair_all(records.texts_mut());
    diagnostics.extend(repair.map(|warning| warning.at(&sources[0].file().whole())));

    let mut fluent = Fluent::take(&mut records, &catalogue);
    fluent.iter_mut().for_each(|it| it.switch(it.locales.default, &mut records, &catalogue));
    guess::ancestry(&mut catalogue, &records);
    let relations = guess::relations(&mut catalogue, &records);
    if options.drafts {
        diagnostics.push(
            Diagnostic::note("the draft stage is imported, so this site is not for the public")
                .hint("keep it in a folder of its own"),
        );
    }
    let Some(mut fluent) = fluent else {
        return Ok(convert::to_export(&catalogue, &records, &relations, options, diagnostics)?.0);
    };
    let (mut exports, mut listed, repeats) = (Vec::new(), Vec::new(), Diagnostics::default());
    for locale in 0..fluent.locales.all.len() {
        fluent.switch(locale, &mut records, &catalogue);
        let diagnostics = if locale == fluent.locales.default { diagnostics } else { &repeats };
        let export;
        (export, listed) =
            convert::to_export(&catalogue, &records, &relations, options, diagnostics)?;
        exports.push(export);
    }
    let sources = listed.into_iter().map(|record| fluent.sources(record, &catalogue)).collect();
    Ok(translations::merge(exports, sources, fluent.locales))
}
