//! HTML that another system wrote for browsers, made fit to be a page's content.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::Regex;
use silverleaf_core::html::{self, Rewriter, Tag};
use silverleaf_core::pattern::pattern;

use super::urls::{self, Change, LINK_ATTRIBUTES};

/// The attributes in which scripts for lazy loading keep a picture's real address.
const LAZY_SOURCES: [&str; 3] = ["data-src", "data-lazy-src", "data-original"];
/// The attributes that name other sizes of a picture, which the build makes itself.
const OTHER_SIZES: [&str; 7] = [
    "srcset",
    "sizes",
    "data-srcset",
    "data-lazy-srcset",
    "data-orig-file",
    "data-medium-file",
    "data-large-file",
];

static OUR_SHORTCODE: LazyLock<Regex> =
    pattern!(r"\[((?:image|file_link|sitetree_link|embed)[\s,\]])");

/// Escapes text that merely looks like one of our shortcodes, so that it stays text.
pub(crate) fn without_shortcodes(markup: &str) -> Cow<'_, str> {
    OUR_SHORTCODE.replace_all(markup, "&#91;$1")
}

/// The rewriter behind [`plain_pictures`].
struct PlainPictures<'a> {
    adjust: &'a dyn Fn(&mut Tag),
}

impl Rewriter for PlainPictures<'_> {
    fn start_tag(&mut self, tag: &mut Tag) -> Option<String> {
        if tag.name != "img" {
            return None;
        }

        let lazy_source = LAZY_SOURCES.iter().find_map(|name| Some(tag.get(name)?.into_owned()));
        if let Some(source) = lazy_source {
            tag.set("src", &source);
        }
        for name in LAZY_SOURCES.iter().chain(&OTHER_SIZES) {
            if tag.get(name).is_some() {
                tag.remove(name);
            }
        }

        (self.adjust)(tag);
        None
    }
}

static PICTURE: LazyLock<Regex> = pattern!(r"(?is)<picture\b.*?(<img\b[^>]*>).*?</picture>");

/// Leaves each picture one `<img>` with one address, which `adjust` may change further.
pub(crate) fn plain_pictures(markup: &str, adjust: &dyn Fn(&mut Tag)) -> String {
    html::rewrite(&PICTURE.replace_all(markup, "$1"), &mut PlainPictures { adjust }, None)
}

/// How markup refers to a URL.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum LinkKind {
    /// In a plain link.
    Href,
    /// As a picture or another resource.
    Resource,
}

/// Replaces each URL for which `rewrite` has another.
pub(crate) fn rewrite_links(
    markup: &str,
    mut rewrite: impl FnMut(&str, LinkKind) -> Option<String>,
) -> String {
    urls::change(markup, &mut |name, link| {
        let is_url =
            LINK_ATTRIBUTES.contains(&name) || ["style", "data", "background"].contains(&name);
        let is_own_page = link.is_empty() || link.starts_with('#');
        if !is_url || is_own_page {
            return Change::None;
        }
        let kind = if name == "href" { LinkKind::Href } else { LinkKind::Resource };
        rewrite(link, kind).map_or(Change::None, Change::To)
    })
}

/// A link to the page that has this key in `page_ids`.
pub(crate) fn page_reference(key: &str, fragment: Option<&str>) -> String {
    match fragment {
        Some(fragment) => format!("[sitetree_link,id={key}]#{fragment}"),
        None => format!("[sitetree_link,id={key}]"),
    }
}
