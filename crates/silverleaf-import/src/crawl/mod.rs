//! Reads any site by its pages, from a server or from a saved folder.
//!
//! 1. `walk` follows links, as far as `origin` and the limits allow, and fills a `site`.
//! 2. `rules` say what each page's fields are, and `extract` takes them out. Where there is no
//!    rule, `main_content` finds the page's own text.
//! 3. `addresses` cleans each URL into a place in the tree, and `convert` makes the export, with
//!    `links` for what the pages refer to and `files` for what has to be fetched.

mod addresses;
mod convert;
mod encoding;
mod extract;
mod files;
mod links;
mod main_content;
mod markup;
mod origin;
mod rules;
mod saved;
mod site;
mod walk;

use silverleaf_core::diagnostic::{Diagnostics, Result};

use crate::download::Downloader;
use crate::model::Export;
use crate::options::ImportOptions;
use crate::source::{Format, Source};
use origin::Origin;
use rules::Rules;

/// Crawls the site at the address of `source`, or the saved copy in its folder.
pub(super) fn read(
    source: &Source,
    downloads: &Downloader,
    options: &ImportOptions,
    diagnostics: &Diagnostics,
) -> Result<Export> {
    let rules = match options.rules {
        Some(path) => Rules::read(path, diagnostics)?,
        None => Rules::default(),
    };
    if diagnostics.has_errors() {
        return Ok(Export::default());
    }

    let origin = match &source.format {
        Format::Address(url) => Origin::server(url, downloads)?,
        _ => Origin::folder(&source.path, options.base_url.as_deref())?,
    };
    let site = walk::run(origin, &rules, options, diagnostics)?;
    convert::to_export(site, &rules, options, diagnostics)
}
