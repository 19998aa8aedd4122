//! Connects the rich-text pipeline to a theme's shortcodes, which are Tera templates.

use silverleaf_content::PageId;
use silverleaf_core::diagnostic::Result;
use silverleaf_core::shortcode::Shortcode;
use silverleaf_core::source::keys;
use tera::{Context, Value};

use super::engine;
use crate::render::context::EvalMode;
use crate::render::engines::scope::Scope;
use crate::render::fragments::OnMiss;
use crate::render::richtext::{self, RichText};
use crate::theme::Template;

impl Scope {
    /// Runs [`richtext::render`] with the themes' shortcodes.
    pub(crate) fn rich_text<T>(
        &self,
        source: RichText,
        owner: Option<PageId>,
        keep: impl FnOnce(&str) -> T,
    ) -> T {
        richtext::render(
            &self.context,
            source,
            owner,
            &|template, code, content| self.render_shortcode(owner, template, code, content),
            keep,
        )
    }

    /// Renders a theme's shortcode in a field of the page `owner`. Its `content` is already
    /// expanded.
    pub(crate) fn render_shortcode(
        &self,
        owner: Option<PageId>,
        template: &Template,
        code: &Shortcode,
        content: &str,
    ) -> Result<String> {
        let scope = self.detached(owner, EvalMode::WithoutShortcodes, OnMiss::Wait);

        let mut context = Context::new();
        for (name, value) in &code.arguments {
            context.insert_value(keys::snake_case(name), value.as_str().into());
        }
        context.insert_value("content", Value::safe_string(content));
        context.extend(engine::globals(&scope));

        engine::render_with_context(&scope, template, &context)
            .map_err(|stop| stop.into_diagnostic().on_page(scope.page_path()))
    }
}
