//! The form in which paths are compared, as the CMS compares them.

use std::collections::HashMap;

use silverleaf_core::source::fold;
use silverleaf_core::url;

use crate::model::{Export, ItemId};

/// The key of a decoded path. The CMS ignores letter case, and a slash at the end.
pub(super) fn path_key(path: &str) -> String {
    let path = fold(path);
    path.strip_suffix("/index.html").unwrap_or(&path).trim_end_matches('/').to_owned()
}

/// The key of the path in a link. `None` for a URL on another site.
pub(super) fn link_key(link: &str) -> Option<String> {
    if !link.starts_with('/') || link.starts_with("//") {
        return None;
    }
    Some(path_key(&url::decode(url::split_suffix(link).0)))
}

/// Every page that can be reached, public or not, under the key of each path that it has.
pub(super) fn pages_by_key(export: &Export) -> HashMap<String, ItemId> {
    let mut pages = HashMap::new();
    for (id, _) in export.pages().filter(|(id, _)| !export.is_orphan(*id)) {
        let translated =
            (0..export.locales.all.len()).filter_map(|locale| export.path_in(id, locale));
        for path in translated.chain(export.unprefixed_path(id)).chain([export.path(id)]) {
            pages.insert(path_key(&path), id);
        }
    }
    pages
}
