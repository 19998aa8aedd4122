//! Decides which posts are public, and empties the others.

use std::collections::BTreeMap;

use silverleaf_core::diagnostic::Diagnostics;

use super::channel::Channel;
use super::locks;
use super::post::Post;
use crate::model::Export;
use crate::options::ImportOptions;
use crate::public;

/// Marks the posts that become pages, and empties those that a visitor could not see. `export` is
/// told how many of each type are left out, and why.
pub(super) fn keep_public(
    channel: &mut Channel,
    options: &ImportOptions,
    export: &mut Export,
    diagnostics: &Diagnostics,
) {
    export.skip("Comment", channel.comment_count, "comments are never imported");
    let about_authors = "only the names of the public posts' authors are imported";
    export.skip("Author", channel.authors.len(), about_authors);

    channel.unseen_plugins.report(diagnostics);
    let locked = locks::locked_posts(channel, options, diagnostics);

    let mut left_out = BTreeMap::new();
    for post in channel.posts.values_mut() {
        let mut refusal = post.refusal(options);
        if refusal.is_none() && locked.contains(&post.id) {
            refusal = Some(public::RESTRICTED);
        }

        post.is_page = refusal.is_none() && !post.is_part();
        if let Some(reason) = refusal {
            *left_out.entry((post.class(), reason)).or_default() += 1;
            withhold(post);
        }
    }

    for ((class, reason), count) in left_out {
        export.skip(class, count, reason);
    }
}

/// Empties a post. Its slug stays, since a public child may need it.
fn withhold(post: &mut Post) {
    post.title.clear();
    post.content.clear();
    post.excerpt.clear();
    post.terms.clear();
    post.status.clear();
    post.meta.retain(|key| key == "_wp_attached_file");
}
