//! The fields that the built-in theme, the search and the feeds read by their names.

use super::Kind;

const WORDS: &[&str] = &["text", "html"];
const PICTURES: &[&str] = &["image"];

/// Each name with the kinds of value that it is read as.
type Conventions = &'static [(&'static str, &'static [&'static str])];

const OF_PAGES: Conventions = &[
    ("teaser", WORDS),
    ("subtitle", WORDS),
    ("intro", WORDS),
    ("summary", WORDS),
    ("date", &["date"]),
    ("publish_date", &["date"]),
    ("last_edited", &["date"]),
    ("author_names", &["text"]),
    ("photo", PICTURES),
    ("photo_alt", &["text"]),
    ("featured_image", PICTURES),
    ("hero", PICTURES),
    ("image", PICTURES),
    ("meta_image", PICTURES),
    ("images", PICTURES),
    ("photos", PICTURES),
    ("gallery", PICTURES),
    ("categories", &["text", "record"]),
    ("posts_per_page", &["number"]),
];

/// These two are read by name. The others only have the names that the built-in blocks use.
const READ_BY_NAME_IN_BLOCKS: [&str; 2] = ["alt", "link_text"];
const OF_BLOCKS: Conventions = &[
    ("alt", &["text"]),
    ("link_text", &["text"]),
    ("text", WORDS),
    ("html", WORDS),
    ("body", WORDS),
    ("image", PICTURES),
    ("images", PICTURES),
    ("photo", PICTURES),
    ("photos", PICTURES),
    ("target", &["page"]),
    ("url", &["text"]),
    ("download", &["file"]),
];

/// Whether a field is one that themes show by convention. `value_kind` is that of the field, or of
/// its items, as [`FieldType::kind`](super::FieldType::kind) names it.
pub fn is_conventional(owner: Kind, name: &str, value_kind: &str) -> bool {
    let conventions = match owner {
        Kind::Page => OF_PAGES,
        Kind::Block => OF_BLOCKS,
        Kind::Record => return false,
    };
    conventions.iter().any(|(other, kinds)| *other == name && kinds.contains(&value_kind))
}

/// Whether the built-in theme asks for a field by its name, so that `hidden` cannot keep it back.
pub(super) fn is_read_by_name(owner: Kind, name: &str, value_kind: &str) -> bool {
    is_conventional(owner, name, value_kind)
        && (owner == Kind::Page || READ_BY_NAME_IN_BLOCKS.contains(&name))
}
