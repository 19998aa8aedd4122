//! Checks each page's position against `allowed_children`, `allowed_parents` and `can_be_root`.

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};

use super::{PageNode, original};
use crate::ids::TypeId;
use crate::types::Types;

/// Reports each page, public or not, whose type may not be where it is.
pub(super) fn check(nodes: &[PageNode], types: &Types, diagnostics: &Diagnostics) {
    for (position, node) in nodes.iter().enumerate() {
        let Some(ty) = judged_type(nodes, position) else { continue };
        let verdict = match node.parent {
            None => check_root(ty, types),
            Some(parent) => {
                let Some(parent_type) = judged_type(nodes, parent) else { continue };
                check_child(ty, parent_type, types)
            }
        };
        diagnostics.keep(verdict.map_err(|error| error.at(node.type_span())));
    }
}

/// As in the CMS, a virtual page is judged as the page that it copies.
fn judged_type(nodes: &[PageNode], position: usize) -> Option<TypeId> {
    nodes[original(nodes, position)].ty
}

fn check_root(ty: TypeId, types: &Types) -> Result<()> {
    let rules = &types[ty].rules;
    let name = types[ty].short_name();
    let Some(rule) = &rules.cannot_be_root else { return Ok(()) };

    let hint = match &rules.allowed_parents {
        Some(parents) => {
            format!("move it under a page of an allowed type: {}", parents.describe(types))
        }
        None => "move it under another page, or set `can_be_root: true` on its type".to_owned(),
    };
    Err(Diagnostic::error(format!("a page of type `{name}` cannot be at the root of the site"))
        .related("`can_be_root` is false", rule)
        .hint(hint))
}

fn check_child(child: TypeId, parent: TypeId, types: &Types) -> Result<()> {
    let child_name = types[child].short_name();
    let parent_name = types[parent].short_name();

    let (side, allowed, hint) = if let Some(allowed) = &types[parent].rules.allowed_children
        && !allowed.contains(child, types)
    {
        let hint = format!(
            "change the page's type, move it, or add `{child_name}` to the `allowed_children` of \
             `{parent_name}`"
        );
        ("children", allowed, hint)
    } else if let Some(allowed) = &types[child].rules.allowed_parents
        && !allowed.contains(parent, types)
    {
        let hint = format!(
            "move the page, or add `{parent_name}` to the `allowed_parents` of `{child_name}`"
        );
        ("parents", allowed, hint)
    } else {
        return Ok(());
    };

    let message = format!(
        "a page of type `{child_name}` cannot be a child of `{parent_name}`; allowed {side}: {}",
        allowed.describe(types)
    );
    Err(Diagnostic::error(message).related("the rule", &allowed.span).hint(hint))
}
