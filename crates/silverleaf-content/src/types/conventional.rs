//! The names of the fields that silverleaf and its built-in theme read by convention.
//!
//! Each is in snake case, as [`Fields`](crate::Fields) has it.

use super::ItemKind;

// The fields that every page has.

/// The title of a page, block or record.
pub const TITLE: &str = "title";
/// What menus call a page.
pub const MENU_TITLE: &str = "menu_title";
/// The body of a page or block.
pub const CONTENT: &str = "content";
/// The description in a page's `<head>`.
pub const META_DESCRIPTION: &str = "meta_description";
/// Further HTML for a page's `<head>`.
pub const EXTRA_META: &str = "extra_meta";
/// A page's position among its siblings.
pub const SORT: &str = "sort";
/// Whether a page is in menus.
pub const SHOW_IN_MENUS: &str = "show_in_menus";
/// Whether a page is in the search index and the sitemap.
pub const SHOW_IN_SEARCH: &str = "show_in_search";
/// Whether a page's blocks are built.
pub const SHOW_BLOCKS: &str = "show_blocks";

// The fields of the other built-in page types.

/// The page that a redirector leads to.
pub const LINK_TO: &str = "link_to";
/// The file that a redirector leads to.
pub const LINK_TO_FILE: &str = "link_to_file";
/// The URL that a redirector leads to.
pub const EXTERNAL_URL: &str = "external_url";
/// The page that a virtual page copies.
pub const COPY_CONTENT_FROM: &str = "copy_content_from";
/// An error page's HTTP status.
pub const ERROR_CODE: &str = "error_code";
/// How many posts go on each page of a blog.
pub const POSTS_PER_PAGE: &str = "posts_per_page";

// The fields that any page type may declare.

/// A short text that stands for a page in lists.
pub const TEASER: &str = "teaser";
/// A line below the title.
pub const SUBTITLE: &str = "subtitle";
/// A paragraph before the content.
pub const INTRO: &str = "intro";
/// A post's short form, for lists and feeds.
pub const SUMMARY: &str = "summary";
/// The date of a page that has no `publish_date`.
pub const DATE: &str = "date";
/// When a page was published. A date to come holds a blog post back.
pub const PUBLISH_DATE: &str = "publish_date";
/// When a page was last changed.
pub const LAST_EDITED: &str = "last_edited";
/// When a page without `last_edited` was last changed.
pub const UPDATED: &str = "updated";
/// The names of a page's authors.
pub const AUTHOR_NAMES: &str = "author_names";
/// A picture.
pub const PHOTO: &str = "photo";
/// The alternative text of `photo`.
pub const PHOTO_ALT: &str = "photo_alt";
/// A post's main picture.
pub const FEATURED_IMAGE: &str = "featured_image";
/// A large picture at the top of a page.
pub const HERO: &str = "hero";
/// A picture.
pub const IMAGE: &str = "image";
/// The picture for previews of links to a page.
pub const META_IMAGE: &str = "meta_image";
/// A list of pictures.
pub const IMAGES: &str = "images";
/// A list of pictures.
pub const PHOTOS: &str = "photos";
/// A list of pictures.
pub const GALLERY: &str = "gallery";
/// The categories that a page is in.
pub const CATEGORIES: &str = "categories";
/// A page's tags.
pub const TAGS: &str = "tags";

// The fields of blocks.

/// Whether a block's title is shown.
pub const SHOW_TITLE: &str = "show_title";
/// The level of a block's heading, from 1 to 6.
pub const HEADING_LEVEL: &str = "heading_level";
/// One of the `layouts` of a block's type.
pub const LAYOUT: &str = "layout";
/// One of the `colors` of a block's type.
pub const COLOR: &str = "color";
/// A block's CSS classes.
pub const CLASS: &str = "class";
/// A block's `id` in the HTML.
pub const ANCHOR: &str = "anchor";
/// The alternative text of a block's picture.
pub const ALT: &str = "alt";
/// The text of a block's link.
pub const LINK_TEXT: &str = "link_text";
/// A block's text.
pub const TEXT: &str = "text";
/// A block's text, under another name.
pub const HTML: &str = "html";
/// A block's text, under another name.
pub const BODY: &str = "body";
/// The page that a block links to.
pub const TARGET: &str = "target";
/// The URL that a block links to.
pub const URL: &str = "url";
/// The file that a block links to.
pub const DOWNLOAD: &str = "download";

// The fields of a record that is a taxonomy's term.

/// The title of a record that has no `title`.
pub const NAME: &str = "name";
/// The URL segment of a term's list.
pub const URL_SEGMENT: &str = "url_segment";
/// The URL segment of a term's list, if the record has no `url_segment`.
pub const SLUG: &str = "slug";

/// Each name with the kinds of value that it is read as.
type Conventions = &'static [(&'static str, &'static [&'static str])];

const WORDS: &[&str] = &["text", "html"];
const PICTURES: &[&str] = &["image"];

const OF_PAGES: Conventions = &[
    (TEASER, WORDS),
    (SUBTITLE, WORDS),
    (INTRO, WORDS),
    (SUMMARY, WORDS),
    (DATE, &["date"]),
    (PUBLISH_DATE, &["date"]),
    (LAST_EDITED, &["date"]),
    (AUTHOR_NAMES, &["text"]),
    (PHOTO, PICTURES),
    (PHOTO_ALT, &["text"]),
    (FEATURED_IMAGE, PICTURES),
    (HERO, PICTURES),
    (IMAGE, PICTURES),
    (META_IMAGE, PICTURES),
    (IMAGES, PICTURES),
    (PHOTOS, PICTURES),
    (GALLERY, PICTURES),
    (CATEGORIES, &["text", "record"]),
    (POSTS_PER_PAGE, &["number"]),
];

/// The fields of blocks that are read by name. The others only have the names that the built-in
/// blocks use.
const READ_BY_NAME_IN_BLOCKS: [&str; 2] = [ALT, LINK_TEXT];
const OF_BLOCKS: Conventions = &[
    (ALT, &["text"]),
    (LINK_TEXT, &["text"]),
    (TEXT, WORDS),
    (HTML, WORDS),
    (BODY, WORDS),
    (IMAGE, PICTURES),
    (IMAGES, PICTURES),
    (PHOTO, PICTURES),
    (PHOTOS, PICTURES),
    (TARGET, &["page"]),
    (URL, &["text"]),
    (DOWNLOAD, &["file"]),
];

/// Whether a field is one that themes show by convention. `value_kind` is that of the field, or of
/// its items, as [`FieldType::kind`](super::FieldType::kind) names it.
pub fn is_conventional(owner: ItemKind, name: &str, value_kind: &str) -> bool {
    let conventions = match owner {
        ItemKind::Page => OF_PAGES,
        ItemKind::Block => OF_BLOCKS,
        ItemKind::Record => return false,
    };
    conventions.iter().any(|(other, kinds)| *other == name && kinds.contains(&value_kind))
}

/// Whether the built-in theme asks for a field by its name, so that `hidden` cannot keep it back.
pub(super) fn is_read_by_name(owner: ItemKind, name: &str, value_kind: &str) -> bool {
    is_conventional(owner, name, value_kind)
        && (owner == ItemKind::Page || READ_BY_NAME_IN_BLOCKS.contains(&name))
}
