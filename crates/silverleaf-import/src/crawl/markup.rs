//! Takes text and markup out of the elements of a parsed page.

use scraper::{ElementRef, Html};
use silverleaf_core::html::{self, Rewriter, Tag, plain_text};

/// The elements that are left out of every field.
const NEVER_CONTENT: &str = "script, style, noscript, template, link, meta, base";

/// A `&Selector` that is part of the program, and is parsed once.
macro_rules! css {
    ($source:expr) => {{
        static SELECTOR: std::sync::LazyLock<scraper::Selector> = std::sync::LazyLock::new(|| {
            scraper::Selector::parse($source).expect("a valid selector")
        });
        &*SELECTOR
    }};
}
pub(super) use css;

/// The plain text inside an element.
pub(super) fn text_of(element: ElementRef) -> String {
    plain_text(&element.inner_html())
}

/// The markup inside an element of `page`, without scripts, event handlers, the tags of forms, and
/// the elements that `is_left_out` picks.
pub(super) fn inner_html(
    page: &Html,
    element: ElementRef,
    is_left_out: &dyn Fn(ElementRef) -> bool,
) -> String {
    let mut copy = page.clone();
    for part in element.descendent_elements().skip(1) {
        if (css!(NEVER_CONTENT).matches(&part) || is_left_out(part))
            && let Some(mut node) = copy.tree.get_mut(part.id())
        {
            node.detach();
        }
    }

    let pruned = copy.tree.get(element.id()).and_then(ElementRef::wrap);
    let markup = pruned.map(|element| element.inner_html()).unwrap_or_default();
    let markup = html::rewrite(&markup, &mut WithoutHandlers, None);
    without_blank_lines(markup.replace("</form>", "").trim())
}

/// Removes event handlers, and the start tags of forms.
struct WithoutHandlers;

impl Rewriter for WithoutHandlers {
    fn start_tag(&mut self, tag: &mut Tag) -> Option<String> {
        let names: Vec<&str> = tag.attributes.iter().map(|attribute| attribute.name).collect();
        for name in names {
            if name.starts_with("on") {
                tag.remove(name);
            }
        }

        // ASP.NET puts one around the whole page.
        if tag.name == "form" { Some(String::new()) } else { None }
    }
}

/// Removes the indents and blank lines that templates leave, so that YAML can hold the markup line
/// by line.
fn without_blank_lines(markup: &str) -> String {
    if markup.contains("<pre") || markup.contains("<textarea") {
        return markup.to_owned();
    }
    let lines = markup.lines().map(str::trim_ascii).filter(|line| !line.is_empty());
    lines.collect::<Vec<_>>().join("\n")
}
