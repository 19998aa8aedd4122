//! HTML that another system wrote for browsers, made fit to be a page's content.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::Regex;
use silverleaf_core::html::{self, Rewriter, Tag};
use silverleaf_core::pattern::pattern;

use super::urls::{self, Change, LINK_ATTRIBUTES};

/// Where scripts that load pictures late keep the real address.
const LATE_SOURCES: [&str; 3] = ["data-src", "data-lazy-src", "data-original"];
/// These name other sizes of the picture, which the build makes itself.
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

/// Text that merely looks like one of our shortcodes stays text.
pub(crate) fn without_shortcodes(markup: &str) -> Cow<'_, str> {
    OUR_SHORTCODE.replace_all(markup, "&#91;$1")
}

struct PlainPictures<'a>(&'a dyn Fn(&mut Tag));

impl Rewriter for PlainPictures<'_> {
    fn start_tag(&mut self, tag: &mut Tag) -> Option<String> {
        if tag.name == "img" {
            let late = LATE_SOURCES.iter().find_map(|name| Some(tag.get(name)?.into_owned()));
            late.into_iter().for_each(|source| tag.set("src", &source));
            let others = LATE_SOURCES.iter().chain(&OTHER_SIZES);
            others.for_each(|name| _ = tag.get(name).is_some().then(|| tag.remove(name)));
            self.0(tag);
        }
        None
    }
}

static PICTURE: LazyLock<Regex> = pattern!(r"(?is)<picture\b.*?(<img\b[^>]*>).*?</picture>");

/// Leaves each picture one `<img>` with one address, which `adjust` may change further.
pub(crate) fn plain_pictures(markup: &str, adjust: &dyn Fn(&mut Tag)) -> String {
    html::rewrite(&PICTURE.replace_all(markup, "$1"), &mut PlainPictures(adjust), None)
}

/// Replaces each URL for which `rewrite` has another. It is told whether the URL is a plain link.
pub(crate) fn rewrite_links(
    markup: &str,
    mut rewrite: impl FnMut(&str, bool) -> Option<String>,
) -> String {
    urls::change(markup, &mut |name, link| {
        let is_url =
            LINK_ATTRIBUTES.contains(&name) || ["style", "data", "background"].contains(&name);
        let is_own_page = link.is_empty() || link.starts_with('#');
        let new = (is_url && !is_own_page).then(|| rewrite(link, name == "href"));
        new.flatten().map_or(Change::None, Change::To)
    })
}

/// A link to the page that has this key in `page_ids`.
pub(crate) fn page_reference(key: &str, fragment: Option<&str>) -> String {
    format!("[sitetree_link,id={key}]{}", fragment.map(|it| format!("#{it}")).unwrap_or_default())
}
