//! What is being rendered on this thread.
//!
//! Tera's functions must be `'static`, and inside a component they cannot see the page's
//! variables, so they find the renderer and the page here. Nothing in a render uses rayon, so a
//! thread finishes one page before it starts another.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use silverleaf_content::lists::{List, View};
use silverleaf_content::{Areas, Block, PageId, Site};
use silverleaf_core::diagnostic::{Diagnostic, Result};
use tera::{Context, Value};

use super::output::{ContentForms, Output};
use super::values::Values;
use super::{Rendered, errors};
use crate::render::Renderer;
use crate::render::engines::ss;
use crate::render::fragments::{OnMiss, Stop};
use crate::render::page::Language;
use crate::theme::Template;

/// How deeply `area()`, `partial()`, `cached()` and shortcodes may call each other.
const MAX_DEPTH: usize = 64;

thread_local! {
    static STACK: RefCell<Vec<Scope>> = const { RefCell::new(Vec::new()) };
    /// Why a function failed. Tera passes on only a message, which would lose the place and the
    /// hint.
    static STOPPED: RefCell<Option<Stop>> = const { RefCell::new(None) };
}

#[derive(Clone)]
#[expect(clippy::redundant_allocation)]
pub(in crate::render) struct Scope {
    /// A scope is copied for each call, and threads would fight over one count of references.
    pub renderer: Rc<Arc<Renderer>>,
    /// `None` in a field of a record or of the site.
    pub page: Option<PageId>,
    /// As in a `View`.
    pub part: Option<(Arc<List>, usize)>,
    /// The texts that count as the page's content when they are printed.
    pub content_forms: Rc<ContentForms>,
    /// Of all that has been rendered for the page so far.
    pub language: Rc<Cell<Language>>,
    pub block: Option<Rc<CurrentBlock>>,
    pub sight: Sight,
    pub on_miss: OnMiss,
}

/// Computed fields and a theme's shortcodes are rendered while values are being filled in, so they
/// cannot read those, and have values of their own.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::render) enum Sight {
    Everything,
    WithoutComputed,
    /// Without a theme's shortcodes or computed fields.
    WithoutShortcodes,
}

/// An area, and a position in it.
pub(in crate::render) type Step = (usize, usize);

pub(in crate::render) struct CurrentBlock {
    /// From the page down.
    pub route: Arc<[Step]>,
    pub outer: Option<Rc<CurrentBlock>>,
    pub value: OnceCell<Value>,
}

impl Scope {
    pub(in crate::render) fn new(
        renderer: &Arc<Renderer>,
        page: Option<PageId>,
        on_miss: OnMiss,
    ) -> Self {
        Self {
            renderer: renderer.clone().into(),
            page,
            part: None,
            block: None,
            sight: Sight::Everything,
            on_miss,
            content_forms: Rc::default(),
            language: Rc::new(Cell::new(Language::Tera)),
        }
    }

    pub(in crate::render) fn for_shortcode(&self, page: Option<PageId>) -> Self {
        Self { sight: Sight::WithoutShortcodes, ..Self::new(&self.renderer, page, OnMiss::Wait) }
    }

    /// Runs the body of a Tera function or filter in the current scope.
    pub(in crate::render) fn run(
        body: impl FnOnce(&Self) -> std::result::Result<Value, Stop>,
    ) -> tera::TeraResult<Value> {
        let scope = STACK
            .with_borrow(|stack| stack.last().cloned())
            .ok_or_else(|| tera::Error::message("no page is being rendered"))?;
        body(&scope).map_err(|stop| {
            STOPPED.set(Some(stop));
            tera::Error::message("stopped")
        })
    }

    pub(in crate::render) fn site(&self) -> &Site {
        &self.renderer.site
    }

    pub(super) fn values(&self) -> &Values {
        self.renderer.engine.values[self.sight as usize].get_or_init(|| Values::new(self.site()))
    }

    pub(in crate::render) fn sees_everything(&self) -> bool {
        self.sight == Sight::Everything
    }

    /// Where the page is being rendered for.
    pub(in crate::render) fn path(&self) -> Cow<'_, str> {
        self.page
            .map_or("/".into(), |page| View { page, part: self.part.clone() }.path(self.site()))
    }

    pub(in crate::render) fn action(&self) -> &str {
        let shown = self.page.zip(self.part.as_ref());
        shown.map_or("", |(page, (list, _))| list.action(&self.site()[page]))
    }

    pub(in crate::render) fn current_page(&self) -> Result<PageId> {
        self.page.ok_or_else(|| {
            Diagnostic::error("there is no current page here")
                .hint("a shortcode in a record belongs to no page; name one with `of=`")
        })
    }

    /// The path of the page, for messages.
    pub(in crate::render) fn page_path(&self) -> &str {
        self.page.map_or("a record or the site's fields", |page| &self.site()[page].path)
    }

    pub(in crate::render) fn current_block(&self) -> Option<&Block> {
        self.site()[self.page?].areas.follow(&self.block.as_ref()?.route)
    }

    /// The areas of the current block, or else of the page.
    pub(in crate::render) fn areas(&self) -> Result<&Areas> {
        Ok(self
            .current_block()
            .map_or(&self.site()[self.current_page()?].areas, |block| &block.areas))
    }

    pub(in crate::render) fn context(&self) -> Context {
        let mut context = Context::new();
        context.insert_value("site", self.site_value());
        context.insert_value("page", self.page.map(|page| self.whole_page_value(page)).into());
        if self.block.is_some() {
            context.insert_value("block", self.block_value());
        }
        context
    }

    /// A template in either language, which sees these beside the site, the page and the block.
    pub(in crate::render) fn show(
        &self,
        template: &Template,
        arguments: &[(&str, Value)],
    ) -> Rendered {
        if template.is_ss() {
            return Ok(ss::show(self, template, arguments)?);
        }
        let mut context = self.context();
        for (name, value) in arguments {
            context.insert_value((*name).to_owned(), value.clone());
        }
        self.render(template, &context)
    }

    pub(super) fn render(&self, template: &Template, context: &Context) -> Rendered {
        let tera = &self.renderer.tools.templates.tera;
        self.note_content();

        let mut output = Output::new(self.page.map_or(0, |page| page.0), &self.content_forms);
        let rendered = self.within(
            || {
                tera.render_to(&template.full_name, context, &mut output)?;
                output.take_text()
            },
            |error| errors::from_rendering(error, template, &self.renderer.themes),
        );
        if output.has_overflowed {
            return Err(Output::overflow_error().at(&template.file.whole()).into());
        }
        rendered
    }

    /// Makes the page's content known to the output. Values that are still being filled in have none.
    fn note_content(&self) {
        let Some(page) = self.page else { return };
        if !self.sees_everything() || !self.content_forms.borrow().is_empty() {
            return;
        }

        let content = self.page_content(page);
        self.content_forms.borrow_mut().push(content);
    }

    /// Makes this the scope of the functions that `render` calls.
    pub(super) fn within(
        &self,
        render: impl FnOnce() -> tera::TeraResult<String>,
        describe: impl FnOnce(&tera::Error) -> Diagnostic,
    ) -> Rendered {
        if STACK.with_borrow(Vec::len) >= MAX_DEPTH {
            return Err(Diagnostic::error(format!(
                "templates call each other more than {MAX_DEPTH} deep"
            ))
            .hint("a template probably renders itself")
            .into());
        }
        STACK.with_borrow_mut(|stack| stack.push(self.clone()));
        let rendered = render();
        STACK.with_borrow_mut(Vec::pop);
        rendered.map_err(|error| match STOPPED.take() {
            Some(Stop::Failed(diagnostic)) if diagnostic.span.is_none() => {
                Stop::Failed(diagnostic.at_known(describe(&error).span.clone()))
            }
            Some(stop) => stop,
            None => Stop::Failed(describe(&error)),
        })
    }
}
