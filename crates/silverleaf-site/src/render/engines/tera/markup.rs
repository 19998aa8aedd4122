//! HTML and Markdown fields, with their shortcodes expanded.

use std::sync::Arc;

use silverleaf_content::{Areas, PageId};
use silverleaf_core::diagnostic::Result;
use silverleaf_core::shortcode::Shortcode;
use silverleaf_core::source::{Span, keys};
use tera::Value;

use super::scope::{Scope, Sight};
use crate::render::richtext::authored::AuthoredLinks;
use crate::render::richtext::shortcodes::Expander;
use crate::render::richtext::{headings, markdown};
use crate::theme::Template;

impl Scope {
    /// The CMS gives headings no ids. Markdown, which it never had, has no other way to get them.
    pub(in crate::render) fn markup_as_in_cms(
        &self,
        field: &silverleaf_content::Value,
        owner: Option<PageId>,
    ) -> Arc<str> {
        match field {
            silverleaf_content::Value::Html(text, span) => {
                self.markup(text, false, span, owner, |html| {
                    if html == &**text { text.clone() } else { html.into() }
                })
            }
            silverleaf_content::Value::Markdown(text, span) => {
                self.markup(text, true, span, owner, |html| {
                    let none = Areas::default();
                    let areas = owner.map_or(&none, |page| &self.site()[page].areas);
                    headings::with_ids(html, areas).as_deref().unwrap_or(html).into()
                })
            }
            _ => Arc::default(),
        }
    }

    /// `keep` gets the finished markup, which is often the text itself.
    pub(super) fn markup<T>(
        &self,
        text: &str,
        is_markdown: bool,
        span: &Span,
        owner: Option<PageId>,
        keep: impl FnOnce(&str) -> T,
    ) -> T {
        let render = |template: &Template, code: &Shortcode, content: &str| {
            self.for_shortcode(owner).render_shortcode(template, code, content)
        };
        let expander = Expander {
            renderer: &self.renderer,
            render_template: (self.sight < Sight::WithoutShortcodes).then_some(&render),
            span,
        };
        let links = AuthoredLinks { links: &self.renderer.links, owner };
        let settled = match is_markdown {
            true => Some(markdown::to_html(text, &|name| expander.is_known(name), Some(links))),
            false => links.settle(text),
        };
        let html = settled.as_deref().unwrap_or(text);
        let expanded = memchr::memchr(b'[', html.as_bytes()).map(|_| expander.expand(html));
        let html = expanded.as_deref().unwrap_or(html);
        keep(self.renderer.highlighted(html).as_deref().unwrap_or(html))
    }

    fn render_shortcode(
        &self,
        template: &Template,
        code: &Shortcode,
        content: &str,
    ) -> Result<String> {
        let mut context = tera::Context::new();
        for (name, value) in &code.arguments {
            context.insert_value(keys::snake_case(name), value.as_str().into());
        }
        context.insert_value("content", Value::safe_string(content));
        context.extend(self.context());
        self.render(template, &context)
            .map_err(|stop| stop.into_problem().on_page(self.page_path()))
    }
}
