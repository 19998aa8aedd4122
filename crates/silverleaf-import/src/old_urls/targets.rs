//! A redirect that names a page or a file by its URL depends on it like any other.

use std::collections::HashMap;

use super::path_keys::{link_key, pages_by_key};
use crate::markup;
use crate::model::{Export, ItemId, PageKind, RedirectTarget, Role};

/// Makes the targets within the site start at its root.
pub(crate) fn root_targets(export: &mut Export) {
    for item in &mut export.items {
        if let Role::Page(position) = &mut item.role
            && let PageKind::RedirectToUrl(link, _) = &mut position.kind
            && let Some(rooted) = export.own_site.root_relative(link)
        {
            *link = rooted;
        }
    }

    for redirect in &mut export.redirects {
        if let RedirectTarget::Link(link) = &mut redirect.to
            && let Some(rooted) = export.own_site.root_relative(link)
        {
            *link = rooted;
        }
    }
}

/// Points each redirect and redirector that has a URL at the file, or the page, that is there.
pub(crate) fn resolve_targets(export: &mut Export) {
    let pages = pages_by_key(export);
    let files = &export.files_by_path;

    for rule in &mut export.redirects {
        if let RedirectTarget::Link(link) = &rule.to
            && let Some(file) = file_at(link, files)
        {
            rule.to = RedirectTarget::Item(file);
        }
    }

    for item in &mut export.items {
        if let Role::Page(position) = &mut item.role
            && let PageKind::RedirectToUrl(link, _) = &position.kind
            && let Some(target) =
                file_at(link, files).or_else(|| pages.get(&link_key(link)?).copied())
        {
            position.kind = if link.contains(['?', '#']) {
                PageKind::RedirectToUrl(link.clone(), Some(target))
            } else {
                PageKind::RedirectToItem(target)
            };
        }
    }
}

fn file_at(link: &str, files_by_path: &HashMap<String, ItemId>) -> Option<ItemId> {
    files_by_path.get(&markup::asset_path_of_link(link)?).copied()
}
