//! The pages that depend on another: a virtual page copies it, and a redirector leads to it.

use std::iter::successors;

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};

use super::PageNode;
use crate::status::Visibility;

/// Reports each virtual page whose chain of copies never ends, and makes it copy nothing.
pub(super) fn break_cycles(nodes: &mut [PageNode], diagnostics: &Diagnostics) {
    let endless: Vec<usize> =
        (0..nodes.len()).filter(|&position| copies_endlessly(nodes, position)).collect();
    for position in endless {
        let node = &mut nodes[position];
        let error =
            node.yaml.error("this virtual page copies itself, or a circle of virtual pages");
        diagnostics.push(error.hint("set `copy_content_from` to a page with content of its own"));
        node.copy_of = None;
    }
}

/// A chain with more links than there are pages must have a cycle.
fn copies_endlessly(nodes: &[PageNode], position: usize) -> bool {
    successors(Some(position), |&copy| nodes[copy].copy_of).nth(nodes.len()).is_some()
}

/// Leaves out the virtual pages and redirectors that would reveal a page that is not built.
///
/// Others may depend on those in turn, so it goes on until there are none.
pub(super) fn withdraw(nodes: &mut [PageNode], diagnostics: &Diagnostics) {
    loop {
        let exposing: Vec<(usize, usize)> = (0..nodes.len())
            .filter_map(|position| Some((position, exposed_page(nodes, position)?)))
            .collect();
        if exposing.is_empty() {
            return;
        }

        for (position, target) in exposing {
            nodes[position].visibility = Visibility::Skipped;
            if nodes[target].text_locale.is_none() {
                // The target is only missing from this locale, which is no mistake.
                nodes[position].text_locale = None;
            } else {
                diagnostics.push(withdrawal_warning(&nodes[position]));
            }
        }
    }
}

/// The unbuilt page that the page at `position` would reveal, by copying it or leading to it.
fn exposed_page(nodes: &[PageNode], position: usize) -> Option<usize> {
    let node = &nodes[position];
    let target = node.copy_of.or(node.leads_to)?;
    if node.is_built() && !nodes[target].is_built() { Some(target) } else { None }
}

fn withdrawal_warning(node: &PageNode) -> Diagnostic {
    let verb = if node.copy_of.is_some() { "copies" } else { "leads to" };
    let message =
        format!("{} is left out, because the page that it {verb} is not published", node.path);
    Diagnostic::warning(message)
        .at(node.type_span())
        .hint("publish that page, or give this one `status: draft`")
}
