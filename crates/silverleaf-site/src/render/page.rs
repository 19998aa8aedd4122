//! Which templates render a page and its blocks, in either language.

use std::sync::Arc;

use silverleaf_content::lists::View;
use silverleaf_content::{PageId, TypeId};
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::memo::Memo;

use super::Renderer;
use super::engines::ss;
use super::engines::tera::{Scope, Step, WITHHELD_CONTENT};
use super::fragments::{OnMiss, Stop};
use super::twins::Twin;
use crate::theme::Template;
use crate::theme::lookup::Candidates;

/// A page as its templates printed it, with its marks, and before its links and images are rewritten.
pub(in crate::render) struct PageMarkup {
    pub html: String,
    pub language: Language,
}

/// Whose rules the links and images of some markup follow.
#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
pub(in crate::render) enum Language {
    Tera,
    /// A `.ss` template has had a part in it.
    Silverstripe,
}

struct Frame {
    shell: Template,
    layout: Option<Template>,
    /// For the type's `requires`.
    requests: String,
}

#[derive(Default)]
pub(in crate::render) struct Chosen {
    /// By type and action.
    pages: Memo<(TypeId, String), Result<Arc<Frame>>>,
    /// By block type, layout, area and page type.
    blocks: Memo<(TypeId, String, String, TypeId), Result<Template>>,
}

impl Renderer {
    fn frame(&self, ty: TypeId, action: &str) -> Result<Arc<Frame>> {
        let (types, themes) = (&self.site.types, &self.themes);
        self.chosen.pages.get_or((ty, action.to_owned()), || {
            let shell = Candidates::shell(types, ty, action).resolve(themes)?.clone();
            let layout = match Candidates::layout(types, ty, action).resolve(themes) {
                Err(_) if shell.is_ss() || !self.tools.templates.prints_layout(&shell) => None,
                layout => Some(layout?.clone()),
            };
            Ok(Arc::new(Frame { shell, layout, requests: ss::required_by(self, ty) }))
        })
    }

    pub(in crate::render) fn block_template(
        &self,
        page: PageId,
        route: &[Step],
    ) -> Result<Template> {
        let (page, lost) = (&self.site[page], || Diagnostic::error("there is no block here"));
        let (&(area, position), above) = route.split_last().ok_or_else(lost)?;
        let areas = page.areas.follow(above).map_or(&page.areas, |outer| &outer.areas);
        let (area, blocks) = areas.iter().nth(area).ok_or_else(lost)?;
        let block = &blocks[position];
        let key =
            (block.ty, block.fields.text("layout").to_owned(), area.to_owned(), page.shown_as);
        let resolve = || {
            let candidates = Candidates::block(&self.site.types, block, area, page.shown_as);
            candidates.resolve(&self.themes).cloned()
        };
        self.chosen.blocks.get_or(key, resolve).map_err(|diagnostic| diagnostic.at(&block.span))
    }

    /// Renders the layout and the shell.
    pub(in crate::render) fn page_markup(
        self: &Arc<Self>,
        view: &View,
        on_miss: OnMiss,
    ) -> std::result::Result<PageMarkup, Stop> {
        let scope = Scope { part: view.part.clone(), ..Scope::new(self, Some(view.page), on_miss) };
        let Frame { shell, layout, requests } =
            &*self.frame(self.site[view.page].shown_as, scope.action())?;

        let mut html = match layout {
            _ if shell.is_ss() => ss::render_shell(&scope, shell, layout.as_ref())?,
            None => scope.show(shell, &[])?,
            Some(layout) => {
                let inner = tera::Value::safe_string(&scope.show(layout, &[])?);
                scope.show(shell, &[("layout", inner)])?
            }
        };

        // A template has printed a listed page whole, which no look at its source could foresee.
        if self.role.is_none()
            && memchr::memmem::find(html.as_bytes(), WITHHELD_CONTENT.as_bytes()).is_some()
        {
            return self.twin(Twin::WithListedContent).page_markup(view, OnMiss::RenderOwn);
        }

        html.insert_str(0, requests);
        let is_cms_page = shell.is_ss() || self.site.config.silverstripe.is_given;
        let language = if is_cms_page { Language::Silverstripe } else { scope.language.get() };
        Ok(PageMarkup { html, language })
    }
}
