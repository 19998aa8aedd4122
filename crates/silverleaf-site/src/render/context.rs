//! The page that is being rendered. Nothing here belongs to one template language.

use std::borrow::Cow;
use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use silverleaf_content::lists::{List, View};
use silverleaf_content::{Areas, Block, PageId, RecordId, Site};
use silverleaf_core::diagnostic::{Diagnostic, Result};

use super::environment::Environment;
use super::fragments::OnMiss;
use super::language::Language;
use super::template_cache::RouteStep;

/// How much of the site's values a template may read.
///
/// Computed fields and a theme's shortcodes are rendered while values are being filled in, so they
/// cannot read those, and have values of their own.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum EvalMode {
    Full,
    WithoutComputed,
    /// Without a theme's shortcodes or computed fields.
    WithoutShortcodes,
}

/// What a field belongs to.
#[derive(Clone, Copy)]
pub(crate) enum FieldOwner<'a> {
    Site,
    Page(PageId),
    Record(RecordId),
    Block(PageId, &'a [RouteStep]),
}

/// Which page and block a template is being rendered for, and how.
#[derive(Clone)]
#[expect(clippy::redundant_allocation)]
pub(crate) struct RenderContext {
    /// Behind an `Rc`, since a context is cloned for each call, and threads would fight over one
    /// count of references.
    pub env: Rc<Arc<Environment>>,
    /// `None` in a field of a record or of the site.
    pub page: Option<PageId>,
    /// The list that the page shows and its page number, as in a [`View`].
    pub part: Option<(Arc<List>, usize)>,
    /// The way from the page down to the current block. `None` outside a block.
    pub route: Option<Arc<[RouteStep]>>,
    /// The language of all that has been rendered for the page so far.
    pub language: Rc<Cell<Language>>,
    pub mode: EvalMode,
    pub on_miss: OnMiss,
}

impl RenderContext {
    /// The context at the top of a page, before anything has been rendered.
    #[expect(clippy::redundant_allocation)]
    pub(crate) fn new(env: Rc<Arc<Environment>>, page: Option<PageId>, on_miss: OnMiss) -> Self {
        Self {
            env,
            page,
            part: None,
            route: None,
            language: Rc::new(Cell::new(Language::Tera)),
            mode: EvalMode::Full,
            on_miss,
        }
    }

    /// The site in the locale that is being rendered.
    pub(crate) fn site(&self) -> &Site {
        &self.env.site
    }

    /// Whether values are complete, as they are outside computed fields and shortcodes.
    pub(crate) fn has_full_values(&self) -> bool {
        self.mode == EvalMode::Full
    }

    /// The path that is being rendered, which for a list is not the page's own.
    pub(crate) fn path(&self) -> Cow<'_, str> {
        match self.page {
            Some(page) => View { page, part: self.part.clone() }.path(self.site()),
            None => "/".into(),
        }
    }

    /// The controller action of the list that is being rendered, such as `tag`. Empty for a plain
    /// page.
    pub(crate) fn action(&self) -> &str {
        match (self.page, &self.part) {
            (Some(page), Some((list, _))) => list.action(&self.site()[page]),
            _ => "",
        }
    }

    /// The page that is being rendered, or an error where there is none.
    pub(crate) fn current_page(&self) -> Result<PageId> {
        self.page.ok_or_else(|| {
            Diagnostic::error("there is no current page here")
                .hint("a shortcode in a record belongs to no page; name one with `of=`")
        })
    }

    /// The path of the page, for messages.
    pub(crate) fn page_path(&self) -> &str {
        self.page.map_or("a record or the site's fields", |page| &self.site()[page].path)
    }

    /// The block that is being rendered, if any.
    pub(crate) fn current_block(&self) -> Option<&Block> {
        self.site()[self.page?].areas.follow(self.route.as_ref()?)
    }

    /// The areas of the current block, or else of the page.
    pub(crate) fn areas(&self) -> Result<&Areas> {
        match self.current_block() {
            Some(block) => Ok(&block.areas),
            None => Ok(&self.site()[self.current_page()?].areas),
        }
    }
}
