//! Gives every page that is written, public or not, its type, path and visibility.

mod dependants;
mod indexes;
mod page_node;
mod placement;

use super::files::page_files::RawPage;
use super::publication::PublicationPolicy;
use crate::model::PageIndex;
use crate::types::Types;
pub(super) use indexes::preview_index;
pub(super) use page_node::{PageNode, original};

const MAX_DEPTH: u32 = 100;

/// Makes a node of each page, in tree order, and the index that finds them.
///
/// After this, it is settled which pages are built.
pub(super) fn build(
    roots: &[RawPage],
    types: &Types,
    policy: &PublicationPolicy,
) -> (Vec<PageNode>, PageIndex) {
    let PublicationPolicy { config, diagnostics, .. } = *policy;
    let mut nodes = flatten(roots, types, policy);
    let mut index = indexes::page_index(&nodes, &config.current_locale().root, diagnostics);

    for node in &mut nodes {
        node.resolve_target(&index, types, &config.base_url);
    }
    dependants::break_cycles(&mut nodes, diagnostics);
    placement::check(&nodes, types, diagnostics);
    dependants::withdraw(&mut nodes, diagnostics);

    indexes::assign_ids(&mut index, &nodes);
    (nodes, index)
}

/// Lists the pages, each before its descendants.
fn flatten(roots: &[RawPage], types: &Types, policy: &PublicationPolicy) -> Vec<PageNode> {
    let mut nodes: Vec<PageNode> = Vec::new();
    let mut stack: Vec<_> = roots.iter().rev().map(|page| (page, None)).collect();
    while let Some((page, parent)) = stack.pop() {
        let position = nodes.len();
        nodes.push(PageNode::new(page, parent, &nodes, types, policy));

        if nodes[position].level < MAX_DEPTH {
            stack.extend(page.children.iter().rev().map(|child| (child, Some(position))));
        } else if let Some(child) = page.children.first() {
            let error = child.yaml.error(format!("this page is more than {MAX_DEPTH} levels deep"));
            policy.diagnostics.push(error.hint("move it further up the tree"));
        }
    }
    nodes
}
