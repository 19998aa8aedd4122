//! The state that the steps of a conversion share. Each step adds its methods in its own file.

use std::collections::HashMap;

use silverleaf_core::diagnostic::Diagnostics;

use super::channel::Channel;
use super::media::Media;
use super::post::Post;
use crate::model::{Export, ItemId};

/// Turns the public part of a [`Channel`] into an [`Export`].
pub(super) struct Converter<'a> {
    pub channel: &'a Channel,
    pub diagnostics: &'a Diagnostics,
    pub export: Export,
    pub media: Media,
    /// The public posts and pages, by WordPress's id.
    pub pages: HashMap<i64, ItemId>,
    /// The id of each public post, page and attachment, by the key of its permalink.
    pub ids_by_link: HashMap<String, i64>,
    /// The page that holds the posts, if there are any.
    pub blog: Option<ItemId>,
    /// The link to each term's list of posts, by the key of each link that the list had.
    pub term_lists: HashMap<String, String>,
}

impl<'a> Converter<'a> {
    /// Starts a conversion by adding the media library to `export`.
    pub(super) fn new(
        channel: &'a Channel,
        mut export: Export,
        diagnostics: &'a Diagnostics,
    ) -> Self {
        let media = Media::new(channel, &mut export);
        Self {
            channel,
            diagnostics,
            export,
            media,
            pages: HashMap::new(),
            ids_by_link: HashMap::new(),
            blog: None,
            term_lists: HashMap::new(),
        }
    }

    /// Each public post and the page that it became, in the order of WordPress's ids.
    pub(super) fn public_pages(&self) -> Vec<(&'a Post, ItemId)> {
        let posts = self.channel.posts.values();
        posts.filter_map(|post| Some((post, *self.pages.get(&post.id)?))).collect()
    }
}
