//! Checks each page's position against `allowed_children`, `allowed_parents` and `can_be_root`.

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};

use crate::outline::{self, Outline};
use crate::{TypeId, Types};

pub(super) fn check(outlines: &[Outline], types: &Types, diagnostics: &Diagnostics) {
    // As in the CMS, a virtual page is judged as the page that it copies.
    let judged_as = |position: usize| outlines[outline::original(outlines, position)].ty;
    for (position, outline) in outlines.iter().enumerate() {
        let Some(ty) = judged_as(position) else { continue };
        let verdict = match outline.parent.map(judged_as) {
            None => check_root(ty, types),
            Some(Some(parent)) => check_child(ty, parent, types),
            Some(None) => Ok(()),
        };
        diagnostics.keep(verdict.map_err(|diagnostic| diagnostic.at(outline.type_place())));
    }
}

fn check_root(ty: TypeId, types: &Types) -> Result<()> {
    let rules = &types[ty].rules;
    let name = types[ty].short_name();
    let Some(rule) = &rules.barred_from_root else { return Ok(()) };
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
    let (child_name, parent_name) = (types[child].short_name(), types[parent].short_name());
    let refusal = |allowed: String| {
        Diagnostic::error(format!(
            "a page of type `{child_name}` cannot be a child of `{parent_name}`; {allowed}"
        ))
    };
    if let Some(allowed) = types[parent]
        .rules
        .allowed_children
        .as_ref()
        .filter(|allowed| !allowed.contains(child, types))
    {
        return Err(refusal(format!("allowed children: {}", allowed.describe(types)))
            .related("the rule", &allowed.span)
            .hint(format!(
                "change the page's type, move it, or add `{child_name}` to the `allowed_children` \
                 of `{parent_name}`"
            )));
    }
    if let Some(allowed) = types[child]
        .rules
        .allowed_parents
        .as_ref()
        .filter(|allowed| !allowed.contains(parent, types))
    {
        return Err(refusal(format!("allowed parents: {}", allowed.describe(types)))
            .related("the rule", &allowed.span)
            .hint(format!(
                "move the page, or add `{parent_name}` to the `allowed_parents` of `{child_name}`"
            )));
    }
    Ok(())
}
