//! The tree of pages as the site folder has it, and how its segments are written.

use std::collections::{BTreeMap, HashMap, HashSet};

use silverleaf_core::{segment, url};

use crate::model::{Export, ItemId, Parent, sort_siblings};
use crate::public::Selection;

/// The public pages and the hidden ones above them, by parent, in order and with their sort values.
pub(super) type PageTree = BTreeMap<Option<ItemId>, Vec<(ItemId, i64)>>;

/// Arranges the pages that get a file.
pub(super) fn build(export: &Export, selection: &Selection) -> PageTree {
    let needed: HashSet<ItemId> = export
        .pages()
        .filter(|(id, _)| selection.keeps(*id))
        .flat_map(|(id, _)| export.lineage(id))
        .collect();

    let mut by_parent: HashMap<_, Vec<_>> = HashMap::new();
    for (id, position) in export.pages() {
        if position.parent != Parent::Missing {
            by_parent.entry(position.parent.page()).or_default().push((id, position.sort));
        }
    }

    // Hidden pages keep their numbers, so that hiding one does not change the files of its
    // siblings.
    let mut tree = PageTree::new();
    for (parent, siblings) in by_parent {
        let mut siblings = sort_siblings(siblings.into_iter());
        siblings.retain(|(id, _)| needed.contains(id));
        tree.insert(parent, siblings);
    }
    tree
}

/// Whether a page's file can be named after its segment. `index.yml` would be the page of its
/// folder.
pub(super) fn is_plain(segment: &str) -> bool {
    segment != "index" && segment::from_given(segment) == segment
}

/// A segment as the value of `url_segment`. Between slashes, the build takes it as it is.
pub(super) fn written_segment(segment: &str) -> String {
    if is_plain(segment) { segment.to_owned() } else { format!("/{}/", url::encode_path(segment)) }
}
