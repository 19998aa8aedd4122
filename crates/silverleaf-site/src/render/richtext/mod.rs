//! Converts HTML and Markdown fields to the markup that templates print, in any language.
//!
//! [`render`] runs the steps in order: `markdown`, the author's links (`authored`), `shortcodes`,
//! and `highlight`. The caller adds ids to the `headings` where it wants them.

mod authored;
pub(crate) mod headings;
mod highlight;
pub(crate) mod markdown;
mod shortcodes;

use silverleaf_content::{PageId, Value};
use silverleaf_core::html::Tag;
use silverleaf_core::source::Span;

use super::context::{EvalMode, RenderContext};
use super::environment::Environment;
use super::postprocess::requirements;
use crate::theme::CODE_STYLESHEET;
use authored::AuthoredLinks;
use shortcodes::{Expander, RenderShortcode};

/// An HTML or Markdown field, as its author wrote it.
#[derive(Clone, Copy)]
pub(crate) struct RichText<'a> {
    text: &'a str,
    is_markdown: bool,
    span: &'a Span,
}

impl<'a> RichText<'a> {
    /// The text of an HTML or Markdown field. `None` for a field of another type.
    pub(crate) fn of(field: &'a Value) -> Option<Self> {
        match field {
            Value::Html(text, span) => Some(Self { text, is_markdown: false, span }),
            Value::Markdown(text, span) => Some(Self { text, is_markdown: true, span }),
            _ => None,
        }
    }
}

/// Converts a field of the page `owner`, or of no page, to HTML.
///
/// `keep` gets the finished markup. That is often the text itself, which so need not be copied.
pub(crate) fn render<T>(
    context: &RenderContext,
    source: RichText,
    owner: Option<PageId>,
    render_shortcode: RenderShortcode,
    keep: impl FnOnce(&str) -> T,
) -> T {
    let RichText { text, is_markdown, span } = source;
    let env = &context.env;
    let render_template =
        if context.mode < EvalMode::WithoutShortcodes { Some(render_shortcode) } else { None };
    let expander = Expander { env, render_template, span };
    let links = AuthoredLinks { links: &env.links, owner };

    let resolved = if is_markdown {
        Some(markdown::to_html(text, &|name| expander.is_known(name), Some(links)))
    } else {
        links.resolve(text)
    };
    let html = resolved.as_deref().unwrap_or(text);

    let may_have_shortcodes = memchr::memchr(b'[', html.as_bytes()).is_some();
    let expanded = if may_have_shortcodes { Some(expander.expand(html)) } else { None };
    let html = expanded.as_deref().unwrap_or(html);

    keep(highlighted(env, html).as_deref().unwrap_or(html))
}

/// Colours the code blocks, and requests the stylesheet for them. `None` if nothing changes.
fn highlighted(env: &Environment, html: &str) -> Option<String> {
    if !env.site.config.highlight {
        return None;
    }

    let coloured = highlight::code_blocks(html)?;
    let link = env.diagnostics.keep(env.theme_asset_link(CODE_STYLESHEET))?;
    Some(coloured + &requirements::request(&Tag::stylesheet(&link)))
}
