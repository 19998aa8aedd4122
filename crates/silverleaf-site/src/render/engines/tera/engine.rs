//! Renders a Tera template.

use tera::{Context, Value};

use super::output::LimitedOutput;
use super::{errors, stack};
use crate::render::engines::scope::{Engine, Rendered, Scope, Variables};
use crate::theme::Template;

/// The engine for Tera templates. Its state is in the scope.
pub(crate) struct TeraEngine;

impl Engine for TeraEngine {
    fn render_page(&self, scope: &Scope, shell: &Template, layout: Option<&Template>) -> Rendered {
        let Some(layout) = layout else { return self.render(scope, shell, &[]) };

        let layout = Value::safe_string(&scope.render(layout, &[])?);
        self.render(scope, shell, &[("layout", layout)])
    }

    fn render(&self, scope: &Scope, template: &Template, variables: Variables) -> Rendered {
        let mut context = globals(scope);
        for (name, value) in variables {
            context.insert_value((*name).to_owned(), value.clone());
        }
        render_with_context(scope, template, &context)
    }
}

/// The variables that every template has: `site`, `page`, and inside a block `block`.
pub(super) fn globals(scope: &Scope) -> Context {
    let mut context = Context::new();
    context.insert_value("site", scope.site_value());
    context.insert_value("page", scope.page.map(|page| scope.whole_page_value(page)).into());
    if scope.block.is_some() {
        context.insert_value("block", scope.block_value());
    }
    context
}

/// Renders a template with exactly the variables in `context`.
pub(super) fn render_with_context(
    scope: &Scope,
    template: &Template,
    context: &Context,
) -> Rendered {
    let tera = &scope.engines.tera_state.templates.compiled;
    note_content(scope);

    let mut output = LimitedOutput::new(scope.page.map_or(0, |page| page.0), &scope.content_forms);
    let rendered = stack::enter(
        scope,
        || {
            tera.render_to(&template.full_name, context, &mut output)?;
            output.take_text()
        },
        |error| errors::from_rendering(error, template, &scope.env.themes),
    );

    if output.has_overflowed {
        return Err(LimitedOutput::overflow_error().at(&template.file.whole()).into());
    }
    rendered
}

/// Makes the page's content known to the output. Values that are still being filled in have none.
fn note_content(scope: &Scope) {
    let Some(page) = scope.page else { return };
    if !scope.has_full_values() || !scope.content_forms.borrow().is_empty() {
        return;
    }

    let content = scope.page_content(page);
    scope.content_forms.borrow_mut().push(content);
}
