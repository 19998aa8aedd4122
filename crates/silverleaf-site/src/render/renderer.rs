//! The entry point of rendering, for builds, the preview server and the generators.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use silverleaf_content::lists::{ArchiveDepth, Lists, View};
use silverleaf_content::{PageId, Site, Sites, Value};
use silverleaf_core::asset::Asset;
use silverleaf_core::diagnostic::{Diagnostics, Result};
use silverleaf_core::html::StyleCache;
use silverleaf_core::memo::lock;
use silverleaf_core::source::Span;
use silverleaf_image::Planner;

use super::environment::Environment;
use super::fragments::{self, OnMiss, Stop};
use super::links::Links;
use super::messages::Messages;
use super::page::{PageRenderer, RenderCaches};
use super::postprocess::link_log::LinkLog;
use super::postprocess::picture::FileLink;
use super::postprocess::portable::PortableRewriter;
use super::postprocess::{PostProcessor, locate};
use super::printed::PrintedParts;
use super::richtext::RichText;
use super::searchable::Searchable;
use crate::theme::Themes;
use crate::theme::assets::ThemeAsset;

/// Renders the pages of one locale.
///
/// The renderers of one host share their images, their link log and their theme assets.
pub struct Renderer {
    /// The site in this locale.
    pub site: Arc<Site>,
    /// The site in every locale.
    pub sites: Arc<Sites>,
    /// The site's themes.
    pub themes: Arc<Themes>,
    /// Where problems go that do not stop a page from rendering.
    pub diagnostics: Arc<Diagnostics>,
    /// The paginated lists, terms and archives of this locale.
    pub lists: Arc<Lists>,
    /// The image variants that pages have asked for, to be encoded afterwards.
    pub images: Arc<Planner>,
    /// The links and anchors of the rendered pages, for the link check.
    pub link_log: Arc<LinkLog>,
    /// Whether this locale has a search.
    pub searchable: Arc<Searchable>,
    pages: PageRenderer,
    styles: StyleCache,
    /// Whether a page has had a problem after which no other is rendered.
    has_stopped: AtomicBool,
}

impl Renderer {
    /// Makes a renderer for each locale of a host, in the order of `host`.
    pub fn for_host(
        host: &[Arc<Site>],
        sites: &Arc<Sites>,
        themes: &Arc<Themes>,
        caches: &RenderCaches,
        diagnostics: &Arc<Diagnostics>,
    ) -> Vec<Arc<Self>> {
        let depth =
            if caches.templates.link_to_days() { ArchiveDepth::Days } else { ArchiveDepth::Months };
        let host_lists: Vec<_> =
            host.iter().map(|site| Arc::new(Lists::new(site.clone(), depth))).collect();
        let images = Arc::new(Planner::new(host[0].config.images.clone(), caches.library.clone()));
        let link_log = Arc::default();
        let theme_assets = Arc::default();

        let mut renderers = Vec::new();
        for (site, lists) in host.iter().zip(&host_lists) {
            let links = Links::new(site.clone(), sites.clone(), themes.clone(), host_lists.clone());
            let env = Environment {
                site: site.clone(),
                sites: sites.clone(),
                themes: themes.clone(),
                diagnostics: diagnostics.clone(),
                lists: lists.clone(),
                links: Arc::new(links),
                images: images.clone(),
                image_origins: Default::default(),
                searchable: Arc::new(Searchable::new(site.config.search)),
                asset_cache: caches.asset_cache.clone(),
                theme_assets: Arc::clone(&theme_assets),
                template_cache: Default::default(),
                fragments: Default::default(),
                messages: Messages::new(site, themes, diagnostics),
                twin: None,
            };
            renderers.push(Arc::new(Self::new(env, caches, Arc::clone(&link_log))));
        }
        renderers
    }

    fn new(env: Environment, caches: &RenderCaches, link_log: Arc<LinkLog>) -> Self {
        Self {
            site: env.site.clone(),
            sites: env.sites.clone(),
            themes: env.themes.clone(),
            diagnostics: env.diagnostics.clone(),
            lists: env.lists.clone(),
            images: env.images.clone(),
            link_log,
            searchable: env.searchable.clone(),
            pages: PageRenderer::new(env, caches),
            styles: StyleCache::default(),
            has_stopped: AtomicBool::default(),
        }
    }

    /// Renders `views` in parallel, and hands each to `deliver` once.
    pub(crate) fn render_all(
        &self,
        views: Vec<View>,
        is_abandoned: &(dyn Fn() -> bool + Sync),
        deliver: &(dyn Fn(&View, Result<String>) + Sync),
    ) {
        fragments::schedule(views, |view, on_miss| {
            if is_abandoned() || self.has_stopped() {
                return None;
            }

            match self.render_view(view, on_miss) {
                Ok(html) => deliver(view, Ok(html)),
                Err(Stop::Failed(diagnostic)) => {
                    self.has_stopped.fetch_or(diagnostic.stops_the_build, Ordering::Relaxed);
                    deliver(view, Err(diagnostic));
                }
                Err(Stop::Waits(key)) => return Some(key),
            }

            if view.part.is_none() && self.lists.rules(view.page).is_none() {
                self.pages.release(view.page);
            }
            None
        });
    }

    /// Whether [`render_all`](Self::render_all) has given up, and left pages out.
    pub(crate) fn has_stopped(&self) -> bool {
        self.has_stopped.load(Ordering::Relaxed)
    }

    /// Renders one view as it is in the whole site.
    ///
    /// The exception is a `cached()` fragment that belongs to some page other than the first.
    /// `find_fragments` may then render all pages; if it does not, the page shows its own rendering
    /// of that fragment.
    pub fn render_one(&self, view: &View, find_fragments: impl FnOnce()) -> Result<String> {
        let mut rendered = self.render_view(view, OnMiss::Wait);

        if let Err(Stop::Waits(_)) = rendered {
            if let Some(first) = self.lists.views().next() {
                _ = self.render_view(&first, OnMiss::Fill);
            }
            rendered = self.render_view(view, OnMiss::Wait);
        }

        if let Err(Stop::Waits(_)) = rendered {
            find_fragments();
            rendered = self.render_view(view, OnMiss::RenderOwn);
        }
        rendered.map_err(Stop::into_diagnostic)
    }

    fn render_view(&self, view: &View, on_miss: OnMiss) -> std::result::Result<String, Stop> {
        let path = view.path(&self.site);
        let markup = match self.pages.render(view, on_miss) {
            Ok(markup) => markup,
            Err(Stop::Failed(diagnostic)) => {
                return Err(diagnostic.or_at(&self.site[view.page].span).on_page(&path).into());
            }
            Err(waits) => return Err(waits),
        };

        if view.part.is_none() && self.searchable.is_on() && self.site.is_findable(view.page) {
            let parts = PrintedParts::of_markup(&self.pages, &markup.html, view.page);
            self.searchable.insert_text(view.page, parts.search_text());
        }

        let env = &self.pages.env;
        let processor = PostProcessor {
            links: &env.links,
            pictures: env.pictures(&path),
            image_origins: &env.image_origins,
            link_log: &self.link_log,
            diagnostics: &self.diagnostics,
            page: view.page,
            path: &path,
            language: markup.language,
        };
        let styles = if self.site.config.minify { Some(&self.styles) } else { None };
        Ok(processor.run(&markup.html, styles))
    }

    /// The theme assets that have been asked for, each once.
    pub fn theme_assets(&self) -> Vec<Arc<ThemeAsset>> {
        let mut assets: Vec<_> =
            lock(&self.pages.env.theme_assets).values().flatten().cloned().collect();
        assets.sort_by(|a, b| a.path.cmp(&b.path));
        assets.dedup_by(|a, b| a.path == b.path);
        assets
    }

    /// Finds where a URL on a finished page was written, for a diagnostic.
    pub fn locate(&self, page: PageId, written: &str) -> Span {
        locate::url_source(&self.site, &self.themes, page, written)
    }
}

/// What the feeds, the JSON files and the search take from a page.
impl Renderer {
    /// A page's `content`, as templates get it.
    pub(crate) fn content_of(&self, page: PageId) -> String {
        self.pages.scope(Some(page), OnMiss::Wait).content_html(page)
    }

    /// Any HTML or Markdown field, as templates get it. `None` for a field of another type.
    pub(crate) fn markup_of(&self, field: &Value, owner: Option<PageId>) -> Option<String> {
        let source = RichText::of(field)?;
        Some(self.pages.scope(owner, OnMiss::Wait).rich_text(source, owner, str::to_owned))
    }

    /// The link and size of an image at its usual size, or else of the file itself.
    pub fn plain_file(&self, asset: &Asset, page: PageId) -> FileLink {
        self.portable_rewriter(&self.site[page].path).plain_file(asset)
    }

    /// Rewrites a page's markup for use away from the page: with absolute URLs and plain images.
    pub(crate) fn portable(&self, markup: &str, page: PageId) -> String {
        self.portable_rewriter(&self.site.original(page).path).run(markup)
    }

    /// The words of a page's printed content and blocks.
    pub(crate) fn search_text(&self, page: PageId) -> String {
        self.searchable.take_text(page).unwrap_or_else(|| self.printed_parts(page).search_text())
    }

    /// What a feed has of a page: its printed content, or else the printed blocks of its main area.
    pub(crate) fn printed_body(&self, page: PageId) -> String {
        self.printed_parts(page).into_feed_body()
    }

    fn portable_rewriter<'a>(&'a self, path: &'a str) -> PortableRewriter<'a> {
        let env = &self.pages.env;
        PortableRewriter {
            links: &env.links,
            pictures: env.pictures(path),
            diagnostics: &self.diagnostics,
        }
    }

    /// Renders a page to see what it prints. One that cannot be rendered prints nothing.
    fn printed_parts(&self, page: PageId) -> PrintedParts {
        // A page that is only JSON has no template to go by, and shows everything there.
        if !self.site.has_html(page) {
            let content = self.content_of(page);
            let blocks = self.pages.scope(Some(page), OnMiss::RenderOwn).main_area_html();
            return PrintedParts::of_fields(content, &blocks.unwrap_or_default());
        }
        if self.has_stopped() {
            return PrintedParts::default();
        }

        match self.pages.render(&View::of(page), OnMiss::RenderOwn) {
            Ok(markup) => PrintedParts::of_markup(&self.pages, &markup.html, page),
            Err(_) => PrintedParts::default(),
        }
    }
}
