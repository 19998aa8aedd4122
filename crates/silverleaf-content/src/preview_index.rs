//! Every page that was written, public or not. It is for a preview's own pages, and is kept apart
//! from the [`Site`] so that no template can reach it.

use std::collections::HashMap;

use jiff::Timestamp;
use silverleaf_core::source::SourceFile;

use crate::outline::Outline;
use crate::publication::{State, Terms};
use crate::{PageId, Site, TypeId};

pub struct PreviewPage {
    pub path: String,
    pub level: u32,
    pub ty: Option<TypeId>,
    pub file: SourceFile,
    /// `None` if it is not built.
    pub page: Option<PageId>,
    parent: Option<usize>,
    terms: Terms,
}

#[derive(Default)]
pub struct PreviewIndex {
    /// Each is followed by its descendants.
    pub all: Vec<PreviewPage>,
    by_path: HashMap<String, usize>,
}

impl PreviewIndex {
    pub(super) fn new(outlines: &[Outline], site: &Site) -> Self {
        let mut preview_index = Self {
            all: Vec::with_capacity(outlines.len()),
            by_path: HashMap::with_capacity(outlines.len()),
        };
        for (position, outline) in outlines.iter().enumerate() {
            let page = site.index.id_at(position);
            let path = page.map_or(&outline.path, |page| &site[page].path).clone();
            let holder = preview_index.by_path.entry(path.clone()).or_insert(position);
            if page.is_some() {
                *holder = position;
            }
            let &Outline { level, ty, parent, terms, translated_terms, .. } = outline;
            // A preview marks a translation that visitors do not see yet.
            let terms = translated_terms
                .filter(|it| it.is_unseen_now() && !terms.is_unseen_now())
                .unwrap_or(terms);
            preview_index.all.push(PreviewPage {
                path,
                level,
                ty,
                file: outline.node.span.file.clone(),
                page,
                parent,
                terms,
            });
        }
        preview_index
    }

    /// By the exact path, as a host looks for a file.
    pub fn position(&self, path: &str) -> Option<usize> {
        self.by_path.get(path).copied()
    }

    /// What a page is to visitors at that time, and the page that makes it so: itself or an
    /// ancestor.
    pub fn state(&self, position: usize, at: Timestamp) -> (State, usize) {
        let mut is_vouched_for = false;
        for above in std::iter::successors(Some(position), |&below| self.all[below].parent) {
            let terms = self.all[above].terms;
            match terms.state(at) {
                State::Public => is_vouched_for |= terms.overrides_privacy(),
                State::Private if is_vouched_for => {}
                state => return (state, above),
            }
        }
        (State::Public, position)
    }
}
