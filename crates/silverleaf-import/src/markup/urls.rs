//! Every URL in some HTML, wherever it is written.

use std::borrow::Cow;
use std::cell::RefCell;

use silverleaf_core::html::{self, Rewriter, Tag, css};

/// The attributes that hold a link whatever it looks like. Any other may hold an asset's URL.
pub(super) const LINK_ATTRIBUTES: [&str; 4] = ["href", "src", IMAGE_SOURCE, "poster"];
/// The name under which the `src` of an `<img>` is visited.
pub(super) const IMAGE_SOURCE: &str = "img src";

/// What a visitor wants done with a URL.
pub(super) enum Change {
    None,
    To(String),
    /// Removes the URL with its attribute, or the whole tag of an image.
    Remove,
}

/// A callback that gets the attribute's name in lower case, or `style` in a stylesheet, and the
/// URL.
type Visit<'a> = &'a mut dyn FnMut(&str, &str) -> Change;

/// Calls a visitor for each URL in the tags and stylesheets that it is given.
struct UrlRewriter<'a>(RefCell<Visit<'a>>);

/// Returns the markup with each URL changed as `visit` says.
pub(super) fn change(markup: &str, visit: Visit) -> String {
    html::rewrite(markup, &mut UrlRewriter(RefCell::new(visit)), None)
}

/// Calls `visit` with the attribute's name and the URL, for each URL in the markup.
pub(super) fn for_each(markup: &str, mut visit: impl FnMut(&str, &str)) {
    change(markup, &mut |name, url| {
        visit(name, url);
        Change::None
    });
}

impl UrlRewriter<'_> {
    fn visit(&self, name: &str, url: &str) -> Change {
        self.0.borrow_mut()(name, url.trim())
    }

    fn srcset(&self, srcset: &str) -> String {
        let candidates = srcset.split(',').filter_map(|candidate| {
            let url = candidate.split_whitespace().next().unwrap_or_default();
            match self.visit("srcset", url) {
                Change::None => Some(candidate.to_owned()),
                Change::To(new) => Some(candidate.replacen(url, &new, 1)),
                Change::Remove => None,
            }
        });
        candidates.collect::<Vec<_>>().join(",")
    }
}

impl Rewriter for UrlRewriter<'_> {
    fn start_tag(&mut self, tag: &mut Tag) -> Option<String> {
        let names: Vec<&str> = tag.attributes.iter().map(|attribute| attribute.name).collect();
        for name in names {
            let value = tag.get(name).unwrap_or_default().into_owned();
            let change = match name.to_ascii_lowercase().as_str() {
                "alt" | "title" | "class" => Change::None,
                "src" if tag.name == "img" => self.visit(IMAGE_SOURCE, &value),
                "style" => Change::To(self.stylesheet(&value).into_owned()),
                lower if lower.ends_with("srcset") => Change::To(self.srcset(&value)),
                lower => self.visit(lower, &value),
            };

            match change {
                Change::To(new) if new != value => tag.set(name, &new),
                Change::Remove if tag.name == "img" && name.eq_ignore_ascii_case("src") => {
                    return Some(String::new());
                }
                Change::Remove => tag.remove(name),
                _ => {}
            }
        }
        None
    }

    fn stylesheet<'a>(&self, source: &'a str) -> Cow<'a, str> {
        css::rewrite_urls(source, |url| match self.visit("style", url) {
            Change::None => None,
            Change::To(new) => Some(new),
            Change::Remove => Some(String::new()),
        })
    }
}
