//! What the `<meta>` and `<link>` tags of some markup mean, however they are spelt.

use super::scan::{Scanner, Tag, Token};

/// The names under which a `<meta>` gives orders to all search engines, or to the largest.
const ROBOT_NAMES: [&str; 3] = ["robots", "googlebot", "bingbot"];

/// What a tag is about, in lower case. Of two tags that share one of these, a page needs only one.
pub fn meanings(tag: &Tag) -> Vec<String> {
    match &*tag.name {
        // Open Graph is written with either attribute.
        "meta" => ["name", "property"].iter().filter_map(|name| normalised(tag, name)).collect(),
        "link" => link_meanings(tag),
        _ => Vec::new(),
    }
}

fn link_meanings(link: &Tag) -> Vec<String> {
    // A page may have an alternate for each language, and for each feed.
    let mut variant = normalised(link, "hreflang").unwrap_or_default();
    if link.get("type").is_some() {
        variant += &normalised(link, "href").unwrap_or_default();
    }

    let relations = normalised(link, "rel").unwrap_or_default();
    relations
        .split_whitespace()
        .map(|relation| match relation {
            "alternate" => format!("link alternate {variant}"),
            other => format!("link {other}"),
        })
        .collect()
}

/// An attribute's value, trimmed and in lower case.
fn normalised(tag: &Tag, attribute: &str) -> Option<String> {
    Some(tag.get(attribute)?.trim().to_lowercase())
}

/// The start tags of the markup. Those inside comments and scripts are not among them.
pub fn start_tags(html: &str) -> impl Iterator<Item = Tag<'_>> {
    Scanner::new(html).filter_map(|token| match token {
        Token::Start(tag) => Some(tag),
        _ => None,
    })
}

/// Whether the markup has a `<meta>` that tells search engines not to list the page.
pub fn says_noindex(html: &str) -> bool {
    start_tags(html).any(|tag| is_for_robots(&tag) && forbids_indexing(&tag))
}

fn is_for_robots(tag: &Tag) -> bool {
    tag.name == "meta" && meanings(tag).iter().any(|name| ROBOT_NAMES.contains(&name.as_str()))
}

fn forbids_indexing(meta: &Tag) -> bool {
    let content = meta.get("content").unwrap_or_default().to_lowercase();

    // In `max-image-preview: none`, the word is only that rule's value.
    let rules = content.split([',', ';']).filter(|rule| !rule.contains(':'));
    rules.flat_map(str::split_whitespace).any(|word| matches!(word, "noindex" | "none"))
}
