//! The block editor's comments, and the blocks that are not what they hold.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use regex::Regex;
use serde_json::Value as Json;
use silverleaf_core::html::escape;
use silverleaf_core::pattern::pattern;

use super::channel::{Channel, Post, REUSABLE_BLOCK};
use super::locks::parts;

const MAX_REUSES: usize = 200;

/// With the slash of an end, the name, the settings, and the slash of one that has no content.
pub(super) static COMMENT: LazyLock<Regex> =
    pattern!(r"(?s)<!--\s*(/?)wp:([\w/-]+)\s*((?:\{.*?\})?)\s*(/?)-->\n?");

pub(super) struct Blocks<'a> {
    pub channel: &'a Channel,
    pub post: &'a Post,
    pub needs_server: &'a mut BTreeSet<String>,
    pub reuses: usize,
}

impl Blocks<'_> {
    /// The markup without the comments.
    pub(super) fn unwrap(&mut self, stored: &str) -> String {
        // `hidden` counts the open blocks from the outermost one that visitors do not see.
        let (mut html, mut done, mut hidden) = (String::new(), 0, 0);
        for found in COMMENT.captures_iter(stored) {
            let (_, [end, name, settings, lone]) = found.extract();
            if hidden == 0 {
                html += &stored[done..found.get_match().start()];
            }
            done = found.get_match().end();
            let settings: Json = serde_json::from_str(settings).unwrap_or_default();
            let is_hiding = parts::name_hides(name) || parts::block_settings_hide(&settings);

            // Two blocks of no content can enclose a hidden part, as a start tag and an end tag do.
            let (end, lone) = match name.rsplit('/').next() {
                Some("content-restriction-start") => (end, ""),
                Some("content-restriction-end") => ("/", ""),
                _ => (end, lone),
            };

            match (end, lone) {
                ("/", _) => hidden -= usize::from(hidden > 0),
                (_, "") if hidden > 0 => hidden += 1,
                _ if hidden > 0 => {}
                (_, "") if is_hiding => {
                    hidden = 1;
                    self.needs_server
                        .insert(format!("the block `{name}`, which is left out with its content"));
                }
                (_, "") => {}
                _ if name.contains("paywall") => {
                    self.needs_server
                        .insert(format!("the block `{name}`, which is left out with all after it"));
                    return html;
                }
                _ if is_hiding && !parts::name_hides(name) => {}
                _ => html += &self.lone(name, &settings),
            }
        }
        if hidden == 0 { html + &stored[done..] } else { html }
    }

    fn lone(&mut self, name: &str, settings: &Json) -> String {
        let reused = settings["ref"].as_i64().and_then(|id| self.channel.posts.get(&id));
        if let Some(block) =
            reused.filter(|it| it.kind == REUSABLE_BLOCK && self.reuses < MAX_REUSES)
        {
            self.reuses += 1;
            return self.unwrap(&block.content);
        }
        if name == "footnotes" {
            let notes: Vec<Json> =
                serde_json::from_str(self.post.meta.get("footnotes")).unwrap_or_default();
            let item = |note: &Json| {
                Some(format!(
                    "<li id=\"{}\">{}</li>",
                    escape(note["id"].as_str()?),
                    note["content"].as_str()?
                ))
            };
            return format!(
                "<ol class=\"wp-block-footnotes\">{}</ol>",
                notes.iter().filter_map(item).collect::<String>()
            );
        }
        self.needs_server.insert(format!("the block `{name}`"));
        String::new()
    }
}
