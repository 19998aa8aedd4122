//! The trait that both template languages implement, and the scope that they hand each other.

use std::cell::OnceCell;
use std::ops::Deref;
use std::rc::Rc;
use std::sync::Arc;

use silverleaf_content::PageId;
use silverleaf_core::diagnostic::Diagnostic;
use tera::Value;

use super::tera::output::ContentForms;
use super::tera::state::TeraState;
use crate::render::context::{EvalMode, RenderContext};
use crate::render::environment::Environment;
use crate::render::fragments::{OnMiss, Stop};
use crate::render::template_cache::RouteStep;
use crate::theme::Template;

/// The markup that a template printed, or why it stopped.
pub(crate) type Rendered = Result<String, Stop>;

/// The values that a template is given by name.
pub(crate) type Variables<'a> = &'a [(&'a str, Value)];

/// A template language, as the page renderer and the other language call it.
pub(crate) trait Engine: Send + Sync {
    /// Renders a page's shell, which is in this language, around its layout, which may be in
    /// either.
    fn render_page(&self, scope: &Scope, shell: &Template, layout: Option<&Template>) -> Rendered;

    /// Renders a template, which sees `variables` beside the site, the page and the block.
    fn render(&self, scope: &Scope, template: &Template, variables: Variables) -> Rendered;

    /// Renders code in this language that is written inside a template of the other.
    fn render_inline(&self, _scope: &Scope, _code: &str, _variables: Variables) -> Rendered {
        Err(Diagnostic::error("this template language cannot be written inline").into())
    }
}

/// The engines of one site.
pub(crate) struct Engines {
    pub tera: Box<dyn Engine>,
    pub ss: Box<dyn Engine>,
    /// Kept outside the engine, since Tera's functions are `'static` and can reach only the scope.
    pub tera_state: TeraState,
}

impl Engines {
    /// The engine for the language that a template is written in.
    pub(crate) fn of(&self, template: &Template) -> &dyn Engine {
        if template.is_ss() { &*self.ss } else { &*self.tera }
    }
}

/// A [`RenderContext`], with the engines and with what they remember about the page.
#[derive(Clone)]
#[expect(clippy::redundant_allocation)]
pub(crate) struct Scope {
    pub context: RenderContext,
    /// Behind an `Rc` for the same reason as [`RenderContext::env`].
    pub engines: Rc<Arc<Engines>>,
    /// The texts that count as the page's content when Tera prints them.
    pub content_forms: Rc<ContentForms>,
    /// The block at the end of the context's route.
    pub block: Option<Rc<CurrentBlock>>,
}

/// A block that is being rendered, inside those that hold it.
pub(crate) struct CurrentBlock {
    /// The way from the page down to the block.
    pub route: Arc<[RouteStep]>,
    pub outer: Option<Rc<CurrentBlock>>,
    /// The block as a Tera value, once a template has needed it.
    pub value: OnceCell<Value>,
}

impl Deref for Scope {
    type Target = RenderContext;

    fn deref(&self) -> &RenderContext {
        &self.context
    }
}

impl Scope {
    /// The scope at the top of a page, or outside any page.
    pub(crate) fn new(
        env: &Arc<Environment>,
        engines: &Arc<Engines>,
        page: Option<PageId>,
        on_miss: OnMiss,
    ) -> Self {
        Self {
            context: RenderContext::new(env.clone().into(), page, on_miss),
            engines: engines.clone().into(),
            content_forms: Rc::default(),
            block: None,
        }
    }

    /// A scope that shares nothing with the page that is being rendered, for a value that many
    /// pages may use.
    pub(super) fn detached(&self, page: Option<PageId>, mode: EvalMode, on_miss: OnMiss) -> Self {
        Self {
            context: RenderContext { mode, ..RenderContext::new(self.env.clone(), page, on_miss) },
            engines: self.engines.clone(),
            content_forms: Rc::default(),
            block: None,
        }
    }

    /// The scope of a block in an area of the current block, or else of the page.
    pub(super) fn inside(&self, step: RouteStep) -> Self {
        let outer_route = self.route.as_deref().unwrap_or_default();
        let route = outer_route.iter().copied().chain([step]).collect();
        let block = CurrentBlock { route, outer: self.block.clone(), value: OnceCell::new() };
        self.with_block(Some(Rc::new(block)))
    }

    /// The scope of a block of any page.
    pub(super) fn at(&self, page: PageId, route: &[RouteStep]) -> Self {
        let mut scope = self.with_block(None);
        if self.page != Some(page) {
            scope.context.page = Some(page);
            scope.context.part = None;
        }

        for step in route {
            scope = scope.inside(*step);
        }
        scope
    }

    /// This scope with another current block, or with none.
    pub(super) fn with_block(&self, block: Option<Rc<CurrentBlock>>) -> Self {
        let mut scope = self.clone();
        scope.context.route = block.as_ref().map(|block| block.route.clone());
        scope.block = block;
        scope
    }

    /// Renders a template in either language, which sees `variables` beside the site, the page and
    /// the block.
    pub(super) fn render(&self, template: &Template, variables: Variables) -> Rendered {
        self.engines.of(template).render(self, template, variables)
    }
}
