//! What a block's template is told beyond its fields: anchor, classes and heading level.

use rustc_hash::FxHashSet;
use silverleaf_core::diagnostic::Result;
use silverleaf_core::segment;
use silverleaf_core::source::Node;

use super::{Areas, Block};
use crate::types::Rules;
use crate::{Fields, Type, Types, Value};

/// Anchors that an author chose are handed out first, so that links to them keep working.
pub(super) fn assign_anchors(areas: &mut Areas, types: &Types) {
    let mut taken = FxHashSet::default();
    let mut claim = |block: &mut Block, wanted: String| {
        let free = segment::alternatives(&wanted, &wanted)
            .find(|anchor| !taken.contains(anchor))
            .unwrap_or_default();
        block.fields.set("anchor", Value::Text(free.as_str().into()));
        taken.insert(free);
    };
    areas.for_each_mut(&mut |block| {
        let chosen = block
            .fields
            .text("anchor")
            .trim_start_matches('#')
            .split_whitespace()
            .collect::<Vec<_>>()
            .join("-");
        if !chosen.is_empty() {
            claim(block, chosen);
        }
    });
    areas.for_each_mut(&mut |block| {
        if block.fields.text("anchor").is_empty() {
            let from_title =
                block.shown_title().map(segment::from_title).filter(|slug| !slug.is_empty());
            claim(block, from_title.unwrap_or_else(|| types[block.ty].css_name.clone()));
        }
    });
}

/// Checks `layout` and `color` against the type's choices, and puts `class` together.
pub(super) fn style(fields: &mut Fields, node: &Node, ty: &Type) -> Result<()> {
    let Rules { layouts, colors, .. } = &ty.rules;
    for (key, choices) in [("layout", layouts), ("color", colors)] {
        if let Some(given) = node.get(key).filter(|_| !choices.is_empty()) {
            let chosen = &choices
                [given.position_in(&format!("a {key} of `{}`", ty.short_name()), choices)?];
            fields.set(key, Value::Text(chosen.as_str().into()));
        }
    }
    let classes: Vec<&str> =
        [&ty.css_name, fields.text("layout"), fields.text("color"), fields.text("class")]
            .into_iter()
            .flat_map(str::split_whitespace)
            .collect();
    fields.set("class", Value::Text(classes.join(" ").into()));
    Ok(())
}

/// The part of `class` that the author wrote.
pub fn own_classes(fields: &Fields) -> String {
    let added = ["layout", "color"].map(|name| fields.text(name).split_whitespace().count());
    fields.text("class").split(' ').skip(1 + added[0] + added[1]).collect::<Vec<_>>().join(" ")
}

/// `3` or `h3`. By default a page's blocks have level 2, and each nesting adds one.
pub(super) fn heading_level(node: &Node, fields: &Fields, depth: usize) -> Result<i64> {
    let given = match fields.get("heading_level") {
        Value::Int(level) => Some(*level),
        Value::Text(text) if !text.is_empty() => {
            text.trim().trim_start_matches(['h', 'H']).parse().ok()
        }
        _ => return Ok(depth.clamp(1, 5) as i64 + 1),
    };
    given.filter(|level| (1..=6).contains(level)).ok_or_else(|| {
        node.get("headinglevel")
            .unwrap_or(node)
            .error("this is not a heading level")
            .hint("use a number from 1 to 6, or `h1` to `h6`")
    })
}
