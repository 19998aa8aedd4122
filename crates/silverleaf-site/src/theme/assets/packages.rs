//! The site's npm packages, whose files can be used as theme assets.

use silverleaf_core::source::{SourceFile, walk};

use crate::theme::Themes;

/// The folder of the site that holds the packages.
pub(super) const FOLDER: &str = "node_modules/";

/// Whether an asset's name is that of a file in a package.
pub(super) fn contains(name: &str) -> bool {
    name.starts_with(FOLDER)
}

/// The package file with this name, unless it is missing or leads out of the site.
pub(super) fn find(themes: &Themes, name: &str) -> Option<SourceFile> {
    let path = themes.root.join(name);
    if !contains(name) || !walk::is_contained(name) || !path.is_file() {
        return None;
    }

    let file = SourceFile::on_disk(name, path);
    walk::check_link(&themes.root, &file).ok()?;
    Some(file)
}
