//! The Tera template language over a [`Site`].

mod arguments;
mod blocks;
mod computed;
mod contents;
mod entries;
mod errors;
mod fields;
mod filters;
mod functions;
mod images;
mod languages;
mod lists;
mod markup;
mod markup_filters;
mod meta;
mod navigation;
mod output;
mod reach;
mod scope;
mod templates;
mod theme_files;
mod values;

use std::sync::{Arc, OnceLock};

use silverleaf_content::{PageId, Site};
use silverleaf_core::diagnostic::Diagnostics;
use tera::Tera;

use crate::render::Renderer;
use crate::render::fragments::{OnMiss, Stop};
pub(in crate::render) use computed::Owner;
pub(in crate::render) use scope::{Scope, Step};
pub use templates::Templates;
use values::Values;
pub(in crate::render) use values::{Subject, WITHHELD_CONTENT};

pub(in crate::render) type Rendered = std::result::Result<String, Stop>;

pub(in crate::render) struct Engine {
    /// For each [`Sight`](scope::Sight).
    values: [OnceLock<Values>; 3],
    computed: Option<Tera>,
}

impl Engine {
    pub(in crate::render) fn new(site: &Site, diagnostics: &Diagnostics) -> Self {
        Self { values: Default::default(), computed: computed::compile(&site.types, diagnostics) }
    }

    pub(in crate::render) fn release(&self, page: PageId, site: &Site) {
        self.values.iter().filter_map(OnceLock::get).for_each(|values| values.release(page, site));
    }
}

impl Renderer {
    /// A page's `content`, as templates get it.
    pub(crate) fn content_of(self: &Arc<Self>, page: PageId) -> String {
        let content = Scope::new(self, Some(page), OnMiss::Wait).page_content(page);
        let text = content.as_str().unwrap_or_default();
        if content.is_safe() {
            text.to_owned()
        } else {
            silverleaf_core::html::escape(text).into_owned()
        }
    }

    /// The blocks of its main area, but for any that cannot be rendered.
    pub(in crate::render) fn blocks_of(self: &Arc<Self>, page: PageId) -> String {
        blocks::main_area(&Scope::new(self, Some(page), OnMiss::RenderOwn)).unwrap_or_default()
    }

    /// Any HTML or Markdown field, as templates get it. `None` for a field of another type.
    pub(crate) fn markup_of(
        self: &Arc<Self>,
        field: &silverleaf_content::Value,
        owner: Option<PageId>,
    ) -> Option<String> {
        let is_markup = matches!(
            field,
            silverleaf_content::Value::Html(..) | silverleaf_content::Value::Markdown(..)
        );
        is_markup.then(|| Scope::new(self, owner, OnMiss::Wait).lone_value(field).to_string())
    }
}
