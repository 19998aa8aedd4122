//! Reads any site by its pages, from a server or from a saved folder.
//!
//! 1. `walk` follows links, as far as `origin` and the limits allow.
//! 2. `rules` say what each page's fields are, and `extract` takes them out.
//! 3. `addresses` cleans each URL into a place in the tree, and `convert` makes the export.

mod addresses;
mod convert;
mod encoding;
mod extract;
mod files;
mod origin;
mod rules;
mod saved;
mod walk;

use silverleaf_core::diagnostic::{Diagnostics, Result};

use crate::download::Downloads;
use crate::model::Export;
use crate::options::Options;
use crate::source::{Format, Source};
use origin::Origin;
use rules::Rules;

pub(super) fn read(
    source: &Source,
    downloads: &Downloads,
    options: &Options,
    diagnostics: &Diagnostics,
) -> Result<Export> {
    let rules =
        options.rules.map(|path| Rules::read(path, diagnostics)).transpose()?.unwrap_or_default();
    if diagnostics.is_fatal(false) {
        return Ok(Export::default());
    }
    let origin = match &source.format {
        Format::Address(url) => Origin::server(url, downloads)?,
        _ => Origin::folder(&source.path, options.base_url.as_deref())?,
    };
    let site = walk::run(origin, &rules, options, diagnostics)?;
    convert::to_export(site, &rules, options, diagnostics)
}
