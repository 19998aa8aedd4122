//! Finds the part of a site that `--only` names.

use std::path::PathBuf;

use silverleaf_content::{Lookup, Sites};
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::walk;
use silverleaf_core::url;

use crate::build::options::BuildOptions;

/// A page and everything below it.
pub(super) struct Section {
    /// The output folder of the page's host.
    pub output_folder: PathBuf,
    /// The page's path.
    pub path: String,
}

impl Section {
    /// Finds the section at a page's URL, path or id.
    ///
    /// A section that is in the output but no longer in the site is found too, so that a build can
    /// remove it.
    pub(super) fn find(reference: &str, options: &BuildOptions, sites: &Sites) -> Result<Self> {
        if let Some((site, page)) = sites.find(reference) {
            let output_folder = options.folders(&site.config).output;
            return Ok(Self { output_folder, path: site[page].path.clone() });
        }

        let site = sites.default_site();
        let output_folder = options.folders(&site.config).output;
        let folder = url::decode(reference.trim_matches('/'));
        if walk::is_contained(&folder) && output_folder.join(&*folder).join("index.html").is_file()
        {
            return Ok(Self { output_folder, path: format!("/{folder}/") });
        }

        if site.index.find(reference) == Lookup::Withheld {
            return Err(Diagnostic::error(format!("the page `{reference}` is not published"))
                .hint("publish it, or preview it with --drafts"));
        }
        Err(site.index.unknown(Diagnostic::error, reference))
    }
}
