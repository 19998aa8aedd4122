//! Removes the block editor's comments, with the blocks that a visitor does not see, and fills in
//! the blocks whose markup is stored elsewhere.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use regex::Regex;
use serde_json::Value as Json;
use silverleaf_core::html::escape;
use silverleaf_core::pattern::pattern;

use super::channel::Channel;
use super::locks::parts;
use super::post::{Post, REUSABLE_BLOCK};

/// How many reusable blocks one text may include. This also ends a cycle of them.
const MAX_REUSES: usize = 200;

/// The comment that delimits a block. Its groups are the slash of an end, the name, the settings,
/// and the slash of a block that has no content.
static DELIMITER: LazyLock<Regex> =
    pattern!(r"(?s)<!--\s*(/?)wp:([\w/-]+)\s*((?:\{.*?\})?)\s*(/?)-->\n?");

enum Delimiter {
    Start,
    End,
    /// The one comment of a block that has no content.
    Void,
}

impl Delimiter {
    fn new(name: &str, leading_slash: &str, trailing_slash: &str) -> Self {
        // Two blocks of no content can enclose a hidden part, as a start tag and an end tag do.
        let short_name = name.rsplit('/').next().unwrap_or(name);
        if leading_slash == "/" || short_name == "content-restriction-end" {
            Self::End
        } else if trailing_slash.is_empty() || short_name == "content-restriction-start" {
            Self::Start
        } else {
            Self::Void
        }
    }
}

/// Whether a stored text was written in the block editor.
pub(super) fn has_blocks(stored: &str) -> bool {
    DELIMITER.is_match(stored)
}

/// The markup of a stored text of `post`, without the comments. What only a server could have
/// shown is added to `needs_server`, for the report.
pub(super) fn render(
    stored: &str,
    post: &Post,
    channel: &Channel,
    needs_server: &mut BTreeSet<String>,
) -> String {
    BlockRenderer { channel, post, needs_server, reuses: 0 }.render(stored)
}

struct BlockRenderer<'a> {
    channel: &'a Channel,
    post: &'a Post,
    needs_server: &'a mut BTreeSet<String>,
    reuses: usize,
}

impl BlockRenderer<'_> {
    fn render(&mut self, stored: &str) -> String {
        let mut html = String::new();
        let mut position = 0;
        // Counts the open blocks from the outermost one that visitors do not see.
        let mut hidden_depth = 0_usize;

        for comment in DELIMITER.captures_iter(stored) {
            if hidden_depth == 0 {
                html += &stored[position..comment.get_match().start()];
            }
            position = comment.get_match().end();

            let (_, [leading_slash, name, settings, trailing_slash]) = comment.extract();
            let settings: Json = serde_json::from_str(settings).unwrap_or_default();
            match Delimiter::new(name, leading_slash, trailing_slash) {
                Delimiter::End => hidden_depth = hidden_depth.saturating_sub(1),
                Delimiter::Start if hidden_depth > 0 => hidden_depth += 1,
                Delimiter::Start => {
                    if parts::name_hides(name) || parts::block_settings_hide(&settings) {
                        hidden_depth = 1;
                        self.needs_server.insert(format!(
                            "the block `{name}`, which is left out with its content"
                        ));
                    }
                }
                Delimiter::Void if hidden_depth > 0 => {}
                Delimiter::Void if name.contains("paywall") => {
                    self.needs_server
                        .insert(format!("the block `{name}`, which is left out with all after it"));
                    return html;
                }
                Delimiter::Void => {
                    // A form or the like is still named in the report.
                    if parts::name_hides(name) || !parts::block_settings_hide(&settings) {
                        html += &self.void_block(name, &settings);
                    }
                }
            }
        }

        if hidden_depth == 0 {
            html += &stored[position..];
        }
        html
    }

    /// The markup of a block that has no content. Most such blocks need a server, and give none.
    fn void_block(&mut self, name: &str, settings: &Json) -> String {
        if let Some(id) = settings["ref"].as_i64()
            && let Some(block) = self.channel.posts.get(&id)
            && block.kind == REUSABLE_BLOCK
            && self.reuses < MAX_REUSES
        {
            self.reuses += 1;
            return self.render(&block.content);
        }
        if name == "footnotes" {
            return footnotes(self.post);
        }

        self.needs_server.insert(format!("the block `{name}`"));
        String::new()
    }
}

/// The list of a post's footnotes, which are kept in a custom field.
fn footnotes(post: &Post) -> String {
    let notes: Vec<Json> = serde_json::from_str(post.meta.get("footnotes")).unwrap_or_default();

    let mut items = String::new();
    for note in &notes {
        if let (Some(id), Some(content)) = (note["id"].as_str(), note["content"].as_str()) {
            items += &format!("<li id=\"{}\">{content}</li>", escape(id));
        }
    }
    format!("<ol class=\"wp-block-footnotes\">{items}</ol>")
}
