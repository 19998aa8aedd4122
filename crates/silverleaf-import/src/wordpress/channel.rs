//! What an export holds, without its comments and its accounts.

use std::collections::{BTreeMap, HashMap};

use super::locks::{Lock, PluginSigns};
use super::post::{MENU_ITEM, Post, Term};

/// Deeper than any site, and so it also ends a cycle of parents.
const MAX_DEPTH: usize = 50;

/// The settings, terms and posts of a site. An export is an RSS feed, with these in its
/// `<channel>`.
#[derive(Default)]
pub(super) struct Channel {
    pub title: String,
    pub tagline: String,
    pub language: String,
    /// The site's addresses, the best first.
    pub addresses: Vec<String>,
    /// Display names, by login.
    pub authors: HashMap<String, String>,
    pub terms: HashMap<Term, TermDetails>,
    /// By WordPress's id.
    pub posts: BTreeMap<i64, Post>,
    pub comment_count: usize,
    pub unseen_plugins: PluginSigns,
}

/// What an export says about a [`Term`].
#[derive(Default)]
pub(super) struct TermDetails {
    /// Empty in a partial export.
    pub id: String,
    pub name: String,
    pub parent_slug: String,
    /// They apply to each post that has the term.
    pub locks: Vec<Lock>,
}

impl Channel {
    /// The posts that become public pages, in the order of their ids.
    pub(super) fn pages(&self) -> impl DoubleEndedIterator<Item = &Post> {
        self.posts.values().filter(|post| post.is_page)
    }

    /// The posts of the same type above `post`, the nearest first.
    pub(super) fn ancestors<'a>(&'a self, post: &'a Post) -> impl Iterator<Item = &'a Post> {
        std::iter::successors(Some(post), |child| self.parent_of(child)).skip(1).take(MAX_DEPTH)
    }

    fn parent_of(&self, child: &Post) -> Option<&Post> {
        let id = match child.kind.as_str() {
            MENU_ITEM => child.meta.get("_menu_item_menu_item_parent").parse().ok()?,
            _ => child.parent,
        };
        self.posts.get(&id).filter(|parent| parent.kind == child.kind)
    }
}
