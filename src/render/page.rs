//! Which templates render a page and its blocks, in either language.

use std::sync::Arc;

use super::fragments::OnMiss;
use super::tera::{Rendered, Scope, Step};
use super::{Renderer, searchable, ss};
use crate::content::{PageId, TypeId};
use crate::diagnostic::{Diagnostic, Result};
use crate::lists::View;
use crate::memo::Memo;
use crate::theme::Template;
use crate::theme::lookup::Candidates;

struct Frame {
    shell: Template,
    layout: Option<Template>,
    /// For the type's `requires`.
    requests: String,
}

#[derive(Default)]
pub(super) struct Chosen {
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
                Err(_) if shell.is_ss() || !self.templates.prints_layout(&shell) => None,
                layout => Some(layout?.clone()),
            };
            Ok(Arc::new(Frame { shell, layout, requests: ss::required_by(self, ty) }))
        })
    }

    pub(super) fn block_template(&self, page: PageId, route: &[Step]) -> Result<Template> {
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
        self.chosen.blocks.get_or(key, resolve).map_err(|problem| problem.at(&block.place))
    }

    /// Before the walk over it.
    pub(super) fn page_markup(self: &Arc<Self>, view: &View, on_miss: OnMiss) -> Rendered {
        let scope = Scope { part: view.part.clone(), ..Scope::new(self, Some(view.page), on_miss) };
        let Frame { shell, layout, requests } =
            &*self.frame(self.site[view.page].shown_as, scope.action())?;
        let mut markup = match layout {
            _ if shell.is_ss() => ss::render_shell(&scope, shell, layout.as_ref())?,
            None => scope.show(shell, &[])?,
            Some(layout) => {
                let inner = tera::Value::safe_string(&scope.show(layout, &[])?);
                scope.show(shell, &[("layout", inner)])?
            }
        };
        if view.part.is_none() && self.searchable.is_possible() {
            let note = |content: &str| {
                let is_shown = searchable::shows(&markup, content, self.site[view.page].title());
                self.searchable.note(view.page, is_shown, scope.shown_blocks.take())
            };
            match shell.is_ss() {
                true => note(&ss::content_of(&scope, view.page)),
                false => note(scope.page_content(view.page).as_str().unwrap_or_default()),
            }
        }
        markup.insert_str(0, requests);
        Ok(markup)
    }
}
