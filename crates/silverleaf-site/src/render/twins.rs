//! Second renderers for the same site, which give templates other values than the first does.

use std::sync::{Arc, OnceLock};

use silverleaf_image::Planner;

use super::engines::ss;
use super::engines::tera::Engine;
use super::printed::Searchable;
use super::{Renderer, page};

/// What a second renderer is for.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::render) enum Twin {
    /// Every page's content has marks around it from the start, so that they pass through filters.
    /// Its pages are only looked at: it reports no problem and plans no image of the site.
    Tracer,
    /// Listed pages have their content, although no template seemed to need it.
    WithListedContent,
}

/// Each is made when it is first needed, which on most sites is never.
#[derive(Default)]
pub(in crate::render) struct Twins {
    tracer: OnceLock<Arc<Renderer>>,
    with_listed_content: OnceLock<Arc<Renderer>>,
}

impl Renderer {
    pub(in crate::render) fn twin(&self, twin: Twin) -> &Arc<Self> {
        let slot = match twin {
            Twin::Tracer => &self.twins.tracer,
            Twin::WithListedContent => &self.twins.with_listed_content,
        };
        slot.get_or_init(|| Arc::new(self.new_twin(twin)))
    }

    fn new_twin(&self, twin: Twin) -> Self {
        let sharing = Self {
            site: self.site.clone(),
            sites: self.sites.clone(),
            themes: self.themes.clone(),
            diagnostics: self.diagnostics.clone(),
            lists: self.lists.clone(),
            images: self.images.clone(),
            link_log: self.link_log.clone(),
            searchable: Searchable::new(self.site.config.search),
            tools: self.tools.clone(),
            chosen: page::Chosen::default(),
            engine: Engine::new(&self.site, &self.diagnostics),
            ss: ss::Shared::default(),
            links: self.links.clone(),
            fragments: Default::default(),
            styles: Default::default(),
            theme_assets: self.theme_assets.clone(),
            missing_messages: Default::default(),
            role: Some(twin),
            twins: Twins::default(),
            has_stopped: Default::default(),
        };
        if twin == Twin::WithListedContent {
            return sharing;
        }

        let images = Planner::new(self.site.config.images.clone(), self.tools.library.clone());
        Self {
            diagnostics: Arc::default(),
            images: Arc::new(images),
            theme_assets: Arc::default(),
            ..sharing
        }
    }
}
