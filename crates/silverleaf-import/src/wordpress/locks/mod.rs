//! What plug-ins and page builders hide from an anonymous visitor, although WordPress calls it
//! published.
//!
//! `fields` knows the custom fields that lock a post or a term, `memberpress` the rules that are
//! posts of their own, and `beaver` the pages that Beaver Builder hides a part of. `parts` knows
//! the shortcodes and blocks that hide a part of a post, with the help of `conditions` and
//! `screens`. `unseen` warns of plug-ins whose rules no export has.

pub(super) mod beaver;
mod conditions;
mod fields;
mod lock;
mod memberpress;
pub(super) mod parts;
mod screens;
mod unseen;

use std::collections::{BTreeMap, HashSet};

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, counted};

use super::channel::Channel;
use super::post::Post;
use crate::options::ImportOptions;
pub(super) use fields::{expiry, in_fields};
pub(super) use lock::Lock;
use lock::Scope;
pub(super) use unseen::PluginSigns;

/// The ids of the posts that are locked. Each lock is reported once.
pub(super) fn locked_posts(
    channel: &Channel,
    options: &ImportOptions,
    diagnostics: &Diagnostics,
) -> HashSet<i64> {
    let rules = memberpress::Rules::read(channel, diagnostics);

    let mut posts_by_lock: BTreeMap<Lock, Vec<&Post>> = BTreeMap::new();
    for post in channel.posts.values() {
        let mut locks = locks_of(post, channel).into_iter().chain(rules.lock_of(post));
        if let Some(lock) = locks.find(|lock| !options.keeps_field(&post.class(), &lock.name)) {
            posts_by_lock.entry(lock).or_default().push(post);
        }
    }

    for (lock, posts) in &posts_by_lock {
        report(lock, posts, options, diagnostics);
    }
    posts_by_lock.values().flatten().map(|post| post.id).collect()
}

/// A post's own locks, those of its terms, and those that it inherits.
fn locks_of(post: &Post, channel: &Channel) -> Vec<Lock> {
    let of_terms = post.terms.iter().flat_map(|term| &channel.terms[term].locks);
    let inherited = channel
        .ancestors(post)
        .flat_map(|ancestor| &ancestor.locks)
        .filter(|lock| lock.scope == Scope::WithDescendants);
    post.locks.iter().chain(of_terms).chain(inherited).cloned().collect()
}

/// Says how many posts a lock keeps out. The message names no post,
/// since a title can be private too.
fn report(lock: &Lock, posts: &[&Post], options: &ImportOptions, diagnostics: &Diagnostics) {
    let otherwise_public: Vec<_> =
        posts.iter().filter(|post| post.refusal(options).is_none()).collect();
    let Some(first) = otherwise_public.first() else { return };

    let name = &lock.name;
    let items = counted(otherwise_public.len(), "item");
    let diagnostic = match lock.plugin {
        Some(plugin) => {
            Diagnostic::note(format!("left out {items} that {plugin} locks (`{name}`)"))
                .hint(format!("if the plug-in is no longer active, pass --keep-field {name}"))
        }
        None => Diagnostic::warning(format!("left out {items} that the field `{name}` may lock"))
            .hint(format!("if it hides nothing from visitors, pass --keep-field {name}")),
    };
    diagnostics.push(diagnostic.at(&first.span));
}
