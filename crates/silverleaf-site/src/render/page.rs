//! Runs the templates of a page: its layout, and the shell around that.

use std::sync::{Arc, OnceLock};

use memchr::memmem;
use silverleaf_content::lists::View;
use silverleaf_content::{PageId, TypeId};
use silverleaf_core::diagnostic::Result;
use silverleaf_core::memo::Memo;
use silverleaf_image::{ImageLibrary, Planner};

use super::engines::{self, Engines, Scope, Templates, WITHHELD_CONTENT};
use super::environment::{Environment, Twin};
use super::fragments::{OnMiss, Stop};
use super::language::Language;
use super::messages::Messages;
use super::searchable::Searchable;
use super::silverstripe::{SsCaches, resources};
use crate::theme::Template;
use crate::theme::assets::AssetCache;
use crate::theme::lookup::Candidates;

/// The parts of rendering that do not depend on the pages, and so outlive an edit to one.
#[derive(Clone)]
pub struct RenderCaches {
    /// The themes' compiled templates.
    pub templates: Arc<Templates>,
    /// What is known of the source images.
    pub library: Arc<ImageLibrary>,
    /// The themes' compiled stylesheets, scripts and sprites.
    pub asset_cache: Arc<AssetCache>,
}

/// A page as its templates printed it, with its marks, and before its links and images are
/// rewritten.
pub(super) struct PageMarkup {
    pub html: String,
    pub language: Language,
}

/// The templates for one type of page and one action.
struct PageTemplates {
    shell: Template,
    layout: Option<Template>,
    /// The marks that request the files in the type's `requires`.
    requests: String,
}

/// Turns pages into markup, by running their templates in one environment.
pub(super) struct PageRenderer {
    pub env: Arc<Environment>,
    caches: RenderCaches,
    engines: Arc<Engines>,
    ss_caches: Arc<SsCaches>,
    /// By page type and action.
    page_templates: Memo<(TypeId, String), Result<Arc<PageTemplates>>>,
    /// The twins are made when they are first needed, which on most sites is never.
    tracer: OnceLock<Box<Self>>,
    with_listed_content: OnceLock<Box<Self>>,
}

impl PageRenderer {
    /// Compiles the site's computed fields, and reports their mistakes to the environment.
    pub(super) fn new(env: Environment, caches: &RenderCaches) -> Self {
        let ss_caches = Arc::new(SsCaches::default());
        let engines = engines::for_site(&env, &caches.templates, &ss_caches);
        Self {
            env: Arc::new(env),
            caches: caches.clone(),
            engines: Arc::new(engines),
            ss_caches,
            page_templates: Memo::default(),
            tracer: OnceLock::new(),
            with_listed_content: OnceLock::new(),
        }
    }

    /// The scope at the top of a page, or outside any page.
    pub(super) fn scope(&self, page: Option<PageId>, on_miss: OnMiss) -> Scope {
        Scope::new(&self.env, &self.engines, page, on_miss)
    }

    /// Renders the layout and the shell. Links and images are not yet rewritten.
    pub(super) fn render(
        &self,
        view: &View,
        on_miss: OnMiss,
    ) -> std::result::Result<PageMarkup, Stop> {
        let site = &self.env.site;
        let mut scope = self.scope(Some(view.page), on_miss);
        scope.context.part = view.part.clone();

        let templates = self.page_templates(site[view.page].shown_as, scope.action())?;
        let PageTemplates { shell, layout, requests } = &*templates;
        let mut html = self.engines.of(shell).render_page(&scope, shell, layout.as_ref())?;

        // A template has printed a listed page whole, which no look at its source could foresee.
        if self.env.twin.is_none()
            && memmem::find(html.as_bytes(), WITHHELD_CONTENT.as_bytes()).is_some()
        {
            return self.twin(Twin::WithListedContent).render(view, OnMiss::RenderOwn);
        }

        html.insert_str(0, requests);
        let is_cms_page = shell.is_ss() || site.config.silverstripe.is_given;
        let language = if is_cms_page { Language::Silverstripe } else { scope.language.get() };
        Ok(PageMarkup { html, language })
    }

    /// Frees the values of a rendered page that few other pages need.
    pub(super) fn release(&self, page: PageId) {
        self.engines.tera_state.release(page, &self.env.site);
    }

    /// The second renderer of the same site that serves this purpose.
    pub(super) fn twin(&self, twin: Twin) -> &Self {
        let slot = match twin {
            Twin::Tracer => &self.tracer,
            Twin::WithListedContent => &self.with_listed_content,
        };
        slot.get_or_init(|| Box::new(Self::new(self.twin_environment(twin), &self.caches)))
    }

    fn twin_environment(&self, twin: Twin) -> Environment {
        let env = &*self.env;
        let mut diagnostics = env.diagnostics.clone();
        let mut images = env.images.clone();
        let mut theme_assets = env.theme_assets.clone();
        if twin == Twin::Tracer {
            diagnostics = Arc::default();
            images =
                Arc::new(Planner::new(env.site.config.images.clone(), self.caches.library.clone()));
            theme_assets = Arc::default();
        }

        Environment {
            site: env.site.clone(),
            sites: env.sites.clone(),
            themes: env.themes.clone(),
            messages: Messages::new(&env.site, &env.themes, &diagnostics),
            diagnostics,
            lists: env.lists.clone(),
            links: env.links.clone(),
            images,
            image_origins: Default::default(),
            searchable: Arc::new(Searchable::new(env.site.config.search)),
            asset_cache: env.asset_cache.clone(),
            theme_assets,
            template_cache: Default::default(),
            fragments: Default::default(),
            twin: Some(twin),
        }
    }

    fn page_templates(&self, ty: TypeId, action: &str) -> Result<Arc<PageTemplates>> {
        let types = &self.env.site.types;
        let themes = &self.env.themes;

        self.page_templates.get_or_init((ty, action.to_owned()), || {
            let shell = Candidates::shell(types, ty, action).resolve(themes)?.clone();
            let layout = match Candidates::layout(types, ty, action).resolve(themes) {
                Ok(layout) => Some(layout.clone()),
                Err(_) if shell.is_ss() || !self.caches.templates.prints_layout(&shell) => None,
                Err(missing) => return Err(missing),
            };
            let requests = resources::required_by(&self.env, &self.ss_caches, ty);
            Ok(Arc::new(PageTemplates { shell, layout, requests }))
        })
    }
}
