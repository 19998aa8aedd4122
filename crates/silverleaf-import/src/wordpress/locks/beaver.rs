//! Beaver Builder's parts that are set never to show.
//!
//! The builder keeps a page as a flat list of nodes, and a plain copy of its modules as the post's
//! text. Nothing in that copy marks a hidden module, so a post that has one stays out whole.

use serde_json::Value as Json;
use silverleaf_core::html::plain_text;

use super::lock::{Lock, Scope};
use crate::wordpress::meta::Meta;
use crate::wordpress::serialized::{self, as_text, children};

const DATA_KEY: &str = "_fl_builder_data";
/// The types of node that only hold other nodes.
const CONTAINERS: [&str; 3] = ["row", "column-group", "column"];
/// The settings in which modules keep their text.
const TEXT_SETTINGS: [&str; 5] = ["text", "html", "heading", "title", "content"];
/// How many letters of a module's text are looked for in the post.
const SAMPLE_LETTERS: usize = 16;
/// Deeper than any layout, and so it also ends a cycle of parents.
const MAX_DEPTH: usize = 50;

/// The lock on a post whose `content` may hold the text of a module that never shows.
pub(in super::super) fn lock(meta: &Meta, content: &str) -> Option<Lock> {
    let nodes = serialized::read(meta.get(DATA_KEY));
    let mut hidden_modules = children(&nodes).into_iter().filter(|node| {
        !CONTAINERS.contains(&as_text(&node["type"]).as_str()) && never_shows(node, &nodes)
    });
    if !hidden_modules.any(|module| may_be_in(module, content)) {
        return None;
    }
    Some(Lock { name: DATA_KEY.to_owned(), plugin: Some("Beaver Builder"), scope: Scope::Post })
}

/// Whether the node, or one that it is inside, is set never to show.
fn never_shows(node: &Json, nodes: &Json) -> bool {
    std::iter::successors(Some(node), |child| nodes.get(as_text(&child["parent"])))
        .take(MAX_DEPTH)
        .any(|node| as_text(&node["settings"]["visibility_display"]) == "0")
}

/// Whether `content` may have a copy of the module. Of one without text, that cannot be ruled out.
fn may_be_in(module: &Json, content: &str) -> bool {
    let mut samples = Vec::new();
    for setting in TEXT_SETTINGS {
        let text = letters(&as_text(&module["settings"][setting]));
        if !text.is_empty() {
            samples.push(text.chars().take(SAMPLE_LETTERS).collect::<String>());
        }
    }

    let content = letters(content);
    samples.is_empty() || samples.iter().any(|sample| content.contains(sample))
}

/// The letters and digits of some markup, which stay the same however it is laid out.
fn letters(html: &str) -> String {
    plain_text(html).chars().filter(|character| character.is_alphanumeric()).collect()
}
