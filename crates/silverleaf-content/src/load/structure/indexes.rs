//! Makes the two indexes of all pages: the site's, and the preview's.

use rustc_hash::FxHashMap;
use silverleaf_core::diagnostic::Diagnostics;

use super::PageNode;
use crate::ids::PageId;
use crate::model::{IndexedPage, PageIndex, PreviewIndex, PreviewPage, Site};

/// Indexes the pages by id and by path, and reports an id that is used twice.
pub(super) fn page_index(nodes: &[PageNode], root: &str, diagnostics: &Diagnostics) -> PageIndex {
    let mut index = PageIndex { root: root.to_lowercase(), ..PageIndex::default() };
    index.by_path.reserve(nodes.len());

    for (position, node) in nodes.iter().enumerate() {
        claim_path(&mut index.by_path, &node.path, position, nodes);
        if !node.written_path.is_empty() {
            claim_path(&mut index.by_written_path, &node.written_path, position, nodes);
            index.written_paths.push(node.written_path.clone());
        }

        let Some(written_id) = node.yaml.get("id") else { continue };
        let Some(id) = diagnostics.keep(written_id.name()) else { continue };
        let first = *index.by_id.entry(id.to_owned()).or_insert(position);
        if first != position
            && let Some(other) = nodes[first].yaml.get("id")
        {
            let error = written_id.error(format!("two pages have the id `{id}`"));
            diagnostics.push(
                error.related("first used here", &other.span).hint("give each page its own id"),
            );
        }
    }
    index
}

/// Gives a path to a page, unless a built page has it. A draft may wait at the path of the page
/// that it will replace.
fn claim_path(
    paths: &mut FxHashMap<String, usize>,
    path: &str,
    position: usize,
    nodes: &[PageNode],
) {
    let holder = paths.entry(path.to_lowercase()).or_insert(position);
    if !nodes[*holder].is_built() {
        *holder = position;
    }
}

/// Gives the built pages their ids, once publication is settled.
pub(super) fn assign_ids(index: &mut PageIndex, nodes: &[PageNode]) {
    let mut ids = (0..).map(PageId);
    index.pages.reserve_exact(nodes.len());
    for node in nodes {
        let id = if node.is_built() { ids.next() } else { None };
        index.pages.push(IndexedPage { id, ty: node.ty });
    }
}

/// Makes the preview's index of the pages from which `site` was read.
pub(crate) fn preview_index(nodes: &[PageNode], site: &Site) -> PreviewIndex {
    let mut pages = Vec::with_capacity(nodes.len());
    for (position, node) in nodes.iter().enumerate() {
        let page = site.index.id_at(position);
        let settings = match node.translation_settings {
            // A preview marks a translation that visitors do not see yet.
            Some(translation)
                if translation.is_unpublished_now() && !node.settings.is_unpublished_now() =>
            {
                translation
            }
            _ => node.settings,
        };

        pages.push(PreviewPage {
            path: page.map_or(&node.path, |page| &site[page].path).clone(),
            level: node.level,
            ty: node.ty,
            file: node.yaml.span.file.clone(),
            page,
            parent: node.parent,
            settings,
        });
    }
    PreviewIndex::new(pages)
}
