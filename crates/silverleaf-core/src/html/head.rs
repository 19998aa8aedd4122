//! What the `<meta>` and `<link>` tags of some markup mean, however they are spelt.

use super::scan::{Scanner, Tag, Token};

/// The names under which a `<meta>` gives orders to all search engines, or to the largest.
const ROBOT_NAMES: [&str; 3] = ["robots", "googlebot", "bingbot"];

/// What a tag is about, in lower case. Of two tags that share one of these, a page needs only one.
pub fn meanings(tag: &Tag) -> Vec<String> {
    let lower = |name: &str| tag.get(name).map(|value| value.trim().to_lowercase());
    match &*tag.name {
        // Open Graph is written with either attribute.
        "meta" => ["name", "property"].into_iter().filter_map(lower).collect(),
        "link" => {
            let relations = lower("rel").unwrap_or_default();
            let details = [lower("hreflang"), lower("type").and(lower("href"))];
            let details: String = details.into_iter().flatten().collect();

            let meaning = |relation| match relation {
                "alternate" => format!("link alternate {details}"),
                other => format!("link {other}"),
            };
            relations.split_whitespace().map(meaning).collect()
        }
        _ => Vec::new(),
    }
}

/// The start tags of the markup. Those inside comments and scripts are not among them.
pub fn start_tags(html: &str) -> impl Iterator<Item = Tag<'_>> {
    Scanner::new(html)
        .filter_map(|token| if let Token::Start(tag) = token { Some(tag) } else { None })
}

/// Whether the markup has a `<meta>` that tells search engines not to list the page.
pub fn says_noindex(html: &str) -> bool {
    start_tags(html).any(|tag| {
        let is_for_robots = tag.name == "meta"
            && meanings(&tag).iter().any(|it| ROBOT_NAMES.contains(&it.as_str()));
        let content = tag.get("content").unwrap_or_default().to_lowercase();

        // In `max-image-preview: none`, the word is only that rule's value.
        let mut rules = content.split([',', ';']).filter(|rule| !rule.contains(':'));
        is_for_robots
            && rules.any(|rule| rule.split_whitespace().any(|it| it == "noindex" || it == "none"))
    })
}
