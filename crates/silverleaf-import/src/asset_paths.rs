//! Turns the ways in which the CMS names an uploaded file into its path below the assets folder.

use silverleaf_core::source::{nfc, walk};

/// The path of a file below the assets folder, with or without `/assets/` in front. `None` for one
/// that would leave the folder or is hidden, as the CMS's `.protected` store is.
pub(crate) fn asset_path(written: &str) -> Option<String> {
    let written = written.trim().trim_start_matches('/');
    below_assets(written.strip_prefix("assets/").unwrap_or(written))
}

/// Normalises a path that starts inside the assets folder. `None` for one that would leave the
/// folder or is hidden.
pub(crate) fn below_assets(path: &str) -> Option<String> {
    let path = nfc(path.trim_end_matches('/')).into_owned();
    if !walk::is_contained(&path)
        || path.split('/').any(|part| walk::is_ignored_file(part, walk::Dotfiles::Skip))
    {
        return None;
    }
    Some(path)
}
