//! Works out what a block's template is told beyond its fields: anchor, classes and heading level.

use rustc_hash::FxHashSet;
use silverleaf_core::diagnostic::Result;
use silverleaf_core::segment;
use silverleaf_core::source::Node;

use crate::model::{Areas, Block};
use crate::types::conventional::{ANCHOR, CLASS, COLOR, HEADING_LEVEL, LAYOUT};
use crate::types::{Type, Types};
use crate::value::{Fields, Value};

const MAX_HEADING_LEVEL: i64 = 6;

/// Gives each block of a page an anchor that no other has.
///
/// Anchors that an author chose are handed out first, so that links to them keep working.
pub(super) fn assign_anchors(areas: &mut Areas, types: &Types) {
    let mut taken = FxHashSet::default();
    areas.for_each_mut(&mut |block| {
        let words: Vec<&str> =
            block.fields.text(ANCHOR).trim_start_matches('#').split_whitespace().collect();
        let chosen = words.join("-");
        if !chosen.is_empty() {
            claim_anchor(block, &chosen, &mut taken);
        }
    });

    areas.for_each_mut(&mut |block| {
        if block.fields.text(ANCHOR).is_empty() {
            let slug = block.shown_title().map(segment::from_title).unwrap_or_default();
            let preferred = if slug.is_empty() { &types[block.ty].css_name } else { &slug };
            claim_anchor(block, preferred, &mut taken);
        }
    });
}

/// Gives a block the anchor `preferred`, or the first alternative to it that is free.
fn claim_anchor(block: &mut Block, preferred: &str, taken: &mut FxHashSet<String>) {
    let anchor = segment::alternatives(preferred, preferred)
        .find(|anchor| !taken.contains(anchor))
        .unwrap_or_default();
    block.fields.set(ANCHOR, Value::Text(anchor.as_str().into()));
    taken.insert(anchor);
}

/// Checks `layout` and `color` against the type's choices, and puts `class` together.
pub(super) fn set_classes(fields: &mut Fields, node: &Node, ty: &Type) -> Result<()> {
    for (key, choices) in [(LAYOUT, &ty.rules.layouts), (COLOR, &ty.rules.colors)] {
        if !choices.is_empty()
            && let Some(given) = node.get(key)
        {
            let position =
                given.position_in(&format!("a {key} of `{}`", ty.short_name()), choices)?;
            fields.set(key, Value::Text(choices[position].as_str().into()));
        }
    }

    let parts = [&ty.css_name, fields.text(LAYOUT), fields.text(COLOR), fields.text(CLASS)];
    let classes: Vec<&str> = parts.into_iter().flat_map(str::split_whitespace).collect();
    fields.set(CLASS, Value::Text(classes.join(" ").into()));
    Ok(())
}

/// Reads a heading level such as `3` or `h3`.
///
/// By default a page's blocks have level 2, and each nesting adds one.
pub(super) fn heading_level(node: &Node, fields: &Fields, depth: usize) -> Result<i64> {
    let given = match fields.get(HEADING_LEVEL) {
        Value::Int(level) => Some(*level),
        Value::Text(text) if !text.is_empty() => {
            text.trim().trim_start_matches(['h', 'H']).parse().ok()
        }
        _ => return Ok((depth as i64 + 1).clamp(2, MAX_HEADING_LEVEL)),
    };
    given.filter(|level| (1..=MAX_HEADING_LEVEL).contains(level)).ok_or_else(|| {
        let written = node.get("headinglevel").unwrap_or(node);
        written
            .error("this is not a heading level")
            .hint("use a number from 1 to 6, or `h1` to `h6`")
    })
}
