//! Finds a folder's `site.yml`.

use std::path::Path;

use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::{SourceFile, Span, walk};

/// The names that mark a folder as a site, in the order they are tried.
pub const FILE_NAMES: [&str; 2] = ["site.yml", "site.yaml"];

/// The `site.yml` of a folder, if it is a site.
pub fn find_file(root: &Path) -> Option<SourceFile> {
    walk::find(root, "", &FILE_NAMES).into_iter().next()
}

/// The `site.yml` of a folder, or an error if it has none that may be read.
pub fn require_file(root: &Path) -> Result<SourceFile> {
    let Some(file) = find_file(root) else {
        return Err(Diagnostic::error(format!("there is no site.yml in {}", root.display()))
            .hint("run this in a site's folder, or name one with --root"));
    };
    walk::check_link(root, &file)?;
    Ok(file)
}

/// The span of a setting that has its default value, and so is written nowhere.
pub(super) fn default_span() -> Span {
    SourceFile::built_in(FILE_NAMES[0], &[]).whole()
}
