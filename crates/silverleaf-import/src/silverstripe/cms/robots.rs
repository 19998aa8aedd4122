//! Turns the fields with which SEO modules instruct search engines into a robots tag.
//!
//! The tag goes into `extra_meta`, where a `noindex` also keeps the page out of the sitemap.

use silverleaf_core::html::head;
use silverleaf_core::source::parse_bool;

use crate::model::{Export, Item, Value};

const EXTRA_META: &str = "extra_meta";
/// The directives that restrict a search engine, in the order that they are written.
const DIRECTIVES: [&str; 5] = ["noindex", "nofollow", "noarchive", "nosnippet", "noimageindex"];
/// Words that add nothing to the meaning of a field's name.
const FILLERS: [&str; 9] = ["seo", "meta", "tag", "is", "this", "page", "from", "in", "by"];
/// The switches that mean `noindex` when they are on, without fillers or spaces.
const NOINDEX_IF_ON: [&str; 11] = [
    "hidesearchengines",
    "hiddensearchengines",
    "excludesearchengines",
    "blocksearchengines",
    "discouragesearchengines",
    "hidegoogle",
    "disableindexing",
    "preventindexing",
    "noindexing",
    "donotindex",
    "dontindex",
];
/// The switches that mean `noindex` when they are off, without fillers or spaces.
const NOINDEX_IF_OFF: [&str; 6] = [
    "robotsindex",
    "allowindex",
    "allowindexing",
    "indexable",
    "allowsearchengines",
    "showsearchengines",
];

/// Gives a robots tag to each page whose fields ask for one, unless it has one.
pub(crate) fn add_tags(export: &mut Export) {
    for item in &mut export.items {
        if item.position().is_some() {
            add_tag(item);
        }
    }
}

fn add_tag(page: &mut Item) {
    let mut asked_for = Vec::new();
    for (name, value) in &page.fields {
        if let Value::Text(text) = value {
            asked_for.extend(directives_of(name, text));
        }
    }
    if asked_for.is_empty() || page.text(EXTRA_META).is_some_and(has_robots_tag) {
        return;
    }

    let directives: Vec<&str> =
        DIRECTIVES.into_iter().filter(|directive| asked_for.contains(directive)).collect();
    let tag = format!("<meta name=\"robots\" content=\"{}\">", directives.join(", "));
    match page.fields.get_mut(EXTRA_META) {
        Some(Value::Text(markup) | Value::Html(markup)) => {
            markup.push('\n');
            markup.push_str(&tag);
        }
        _ => page.set_text(EXTRA_META, &tag),
    }
}

/// The directives that a field gives with this value. Its name is in snake case.
fn directives_of(field: &str, value: &str) -> Vec<&'static str> {
    let key: String = field.split('_').filter(|word| !FILLERS.contains(word)).collect();
    let subject = key.strip_prefix("robots").unwrap_or(&key);
    let named = DIRECTIVES.into_iter().find(|directive| *directive == subject);

    if named.is_some() && parse_bool(value) == Some(true) {
        return Vec::from_iter(named);
    }
    if NOINDEX_IF_ON.contains(&subject) && parse_bool(value) == Some(true) {
        return vec!["noindex"];
    }
    if NOINDEX_IF_OFF.contains(&key.as_str()) && parse_bool(value) == Some(false) {
        return vec!["noindex"];
    }

    let holds_directives = matches!(subject, "" | "index" | "follow" | "content" | "directives");
    if key.starts_with("robots") && holds_directives { parse_directives(value) } else { Vec::new() }
}

/// The restricting directives in a list such as `noindex, follow`.
fn parse_directives(list: &str) -> Vec<&'static str> {
    let list = list.to_lowercase().replace("no-", "no").replace("no ", "no");

    // In `max-image-preview: none`, the word is only that rule's value.
    let rules = list.split([',', ';']).filter(|rule| !rule.contains(':'));
    let mut directives = Vec::new();
    for word in rules.flat_map(|rule| rule.split([' ', '_', '-'])) {
        if word == "none" {
            directives.extend(["noindex", "nofollow"]);
        }
        directives.extend(DIRECTIVES.into_iter().find(|directive| *directive == word));
    }
    directives
}

fn has_robots_tag(markup: &str) -> bool {
    head::start_tags(markup).any(|tag| head::meanings(&tag).iter().any(|name| name == "robots"))
}
