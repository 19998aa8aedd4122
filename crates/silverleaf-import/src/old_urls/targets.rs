//! A redirect that names a page or a file by its URL depends on it like any other.

use super::{key_of_link, pages_by_key};
use crate::markup;
use crate::model::{Destination, Export, Purpose, Role};

/// Makes the targets within the site start at its root.
pub(crate) fn root_targets(export: &mut Export) {
    let of_pages = export.items.iter_mut().filter_map(|item| match &mut item.role {
        Role::Page(position) => match &mut position.purpose {
            Purpose::RedirectTo(link, _) => Some(link),
            _ => None,
        },
        _ => None,
    });
    let of_rules = export.redirects.iter_mut().filter_map(|rule| match &mut rule.to {
        Destination::Link(link) => Some(link),
        _ => None,
    });
    for link in of_pages.chain(of_rules) {
        if let Some(rooted) = export.own_site.rooted(link) {
            *link = rooted;
        }
    }
}

pub(crate) fn resolve_targets(export: &mut Export) {
    let pages = pages_by_key(export);
    let file = |link: &str| export.files_by_path.get(&markup::path_of(link)?).copied();
    for rule in &mut export.redirects {
        if let Destination::Link(link) = &rule.to
            && let Some(file) = file(link)
        {
            rule.to = Destination::Item(file);
        }
    }
    for item in &mut export.items {
        if let Role::Page(position) = &mut item.role
            && let Purpose::RedirectTo(link, _) = &position.purpose
            && let Some(target) = file(link).or_else(|| pages.get(&key_of_link(link)?).copied())
        {
            position.purpose = if link.contains(['?', '#']) {
                Purpose::RedirectTo(link.clone(), Some(target))
            } else {
                Purpose::Redirect(target)
            };
        }
    }
}
