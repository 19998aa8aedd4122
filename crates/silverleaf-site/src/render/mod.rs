//! Pages to HTML: the layout, then the shell around it, then one walk over the result.

mod engines;
mod fragments;
mod links;
mod marks;
mod messages;
mod page;
mod postprocess;
mod printed;
mod richtext;
mod twins;
mod used_assets;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use silverleaf_content::lists::{Lists, View};
use silverleaf_content::{Site, Sites};
use silverleaf_core::diagnostic::{Diagnostics, Result};
use silverleaf_core::html::{self, StyleCache, Tag};
use silverleaf_core::memo::{Memo, lock};
use silverleaf_image::{Library, Planner};

use crate::theme::assets::{self, AssetCache, Published, Publisher, ThemeAsset};
use crate::theme::{CODE_STYLESHEET, Themes};
use engines::ss;
use engines::tera::Engine;
pub use engines::tera::Templates;
use fragments::{Fragments, OnMiss, Stop};
use links::{Links, Start};
use postprocess::finish::Finisher;
use postprocess::link_log::LinkLog;
pub use postprocess::link_log::Target;
use postprocess::picture::Pictures;
use postprocess::{footnotes, requirements};
use printed::Searchable;
use richtext::highlight;
use twins::{Twin, Twins};
pub use used_assets::UsedAssets;

/// What does not depend on the pages, and so outlives an edit to one.
#[derive(Clone)]
pub struct RenderCaches {
    pub templates: Arc<Templates>,
    pub library: Arc<Library>,
    pub asset_cache: Arc<AssetCache>,
}

/// For one locale. Those of one host share their images, their link log and their theme assets.
pub struct Renderer {
    pub site: Arc<Site>,
    pub sites: Arc<Sites>,
    pub themes: Arc<Themes>,
    pub diagnostics: Arc<Diagnostics>,
    pub lists: Arc<Lists>,
    pub images: Arc<Planner>,
    pub link_log: Arc<LinkLog>,
    pub searchable: Searchable,
    tools: RenderCaches,
    chosen: page::Chosen,
    engine: Engine,
    ss: ss::Shared,
    links: Arc<Links>,
    fragments: Fragments,
    styles: StyleCache,
    theme_assets: Arc<Published>,
    missing_messages: Memo<String, ()>,
    /// `None` unless it is another renderer's twin.
    role: Option<Twin>,
    twins: Twins,
    /// Whether a page has had a problem after which no other is rendered.
    has_stopped: AtomicBool,
}

impl Renderer {
    /// One for each of the sites of a host.
    pub fn for_host(
        host: &[Arc<Site>],
        sites: &Arc<Sites>,
        themes: &Arc<Themes>,
        tools: &RenderCaches,
        diagnostics: &Arc<Diagnostics>,
    ) -> Vec<Arc<Self>> {
        let has_days = tools.templates.ss.link_to_days();
        let all_lists: Vec<_> =
            host.iter().map(|site| Arc::new(Lists::new(site.clone(), has_days))).collect();
        let images = Arc::new(Planner::new(host[0].config.images.clone(), tools.library.clone()));
        let (link_log, theme_assets) = (Arc::default(), Arc::default());
        let renderer = |(site, lists): (&Arc<Site>, &Arc<Lists>)| Self {
            site: site.clone(),
            sites: sites.clone(),
            themes: themes.clone(),
            diagnostics: diagnostics.clone(),
            lists: lists.clone(),
            images: images.clone(),
            link_log: Arc::clone(&link_log),
            searchable: Searchable::new(site.config.search),
            tools: tools.clone(),
            chosen: page::Chosen::default(),
            engine: Engine::new(site, diagnostics),
            ss: ss::Shared::default(),
            links: Links::new(site.clone(), sites.clone(), themes.clone(), all_lists.clone())
                .into(),
            fragments: Fragments::default(),
            styles: StyleCache::default(),
            theme_assets: Arc::clone(&theme_assets),
            missing_messages: Memo::default(),
            role: None,
            twins: Twins::default(),
            has_stopped: AtomicBool::default(),
        };
        host.iter().zip(&all_lists).map(renderer).map(Arc::new).collect()
    }

    /// Renders these in parallel, and hands each to `deliver` once.
    pub(crate) fn render_all(
        self: &Arc<Self>,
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
                self.engine.release(view.page, &self.site);
            }
            None
        });
    }

    /// Whether [`render_all`](Self::render_all) has given up, and left pages out.
    pub(crate) fn has_stopped(&self) -> bool {
        self.has_stopped.load(Ordering::Relaxed)
    }

    /// One view, as it is in the whole site, but for a `cached()` fragment that belongs to some page
    /// other than the first. `find_fragments` may then render all pages; if it does not, the page
    /// shows its own rendering of that fragment.
    pub fn render_one(
        self: &Arc<Self>,
        view: &View,
        find_fragments: impl FnOnce(),
    ) -> Result<String> {
        let mut rendered = self.render_view(view, OnMiss::Wait);
        if let Err(Stop::Waits(_)) = rendered {
            self.lists.views().take(1).for_each(|first| _ = self.render_view(&first, OnMiss::Fill));
            rendered = self.render_view(view, OnMiss::Wait);
        }
        if let Err(Stop::Waits(_)) = rendered {
            find_fragments();
            rendered = self.render_view(view, OnMiss::RenderOwn);
        }
        rendered.map_err(Stop::into_problem)
    }

    fn render_view(
        self: &Arc<Self>,
        view: &View,
        on_miss: OnMiss,
    ) -> std::result::Result<String, Stop> {
        let (page, path) = (&self.site[view.page], view.path(&self.site));
        let markup = self.page_markup(view, on_miss).map_err(|stop| match stop {
            Stop::Failed(diagnostic) => Stop::Failed(diagnostic.or_at(&page.span).on_page(&path)),
            waits => waits,
        })?;
        self.note_for_search(view, &markup.html);

        let mut finisher = Finisher::new(self, view.page, &path, markup.language);
        let html = html::rewrite(
            &footnotes::make_unique(&requirements::hoist(&markup.html)),
            &mut finisher,
            self.site.config.minify.then_some(&self.styles),
        );
        self.link_log.add(
            (self.site.config.current, view.page),
            &path,
            finisher.links.into_inner(),
        );
        Ok(html)
    }

    fn pictures<'a>(&'a self, page: &'a str) -> Pictures<'a> {
        Pictures { planner: &self.images, base: &self.site.config.base_url, page }
    }

    /// With a request for the colours. `None` if nothing changes.
    fn highlighted(&self, html: &str) -> Option<String> {
        let coloured = self.site.config.highlight.then(|| highlight::code_blocks(html))??;
        let link = self.diagnostics.keep(self.theme_asset_link(CODE_STYLESHEET))?;
        Some(coloured + &requirements::request(&Tag::stylesheet(&link)))
    }

    fn theme_asset_link(&self, name: &str) -> Result<String> {
        let follows_cms = self.themes.follows_cms;
        let start = Start { path: assets::PATH, is_served_elsewhere: false, follows_cms };
        let publisher = Publisher {
            themes: &self.themes,
            asset_cache: &self.tools.asset_cache,
            published: &self.theme_assets,
            minifies: self.site.config.minify,
            base: &self.site.config.base_url,
            rebase: &|url| self.links.rewrite(url, start),
            diagnostics: &self.diagnostics,
        };
        Ok(self.site.config.base_url.link(&publisher.publish(name)?.path))
    }

    /// The theme assets that have been asked for, each once.
    pub fn theme_assets(&self) -> Vec<Arc<ThemeAsset>> {
        let mut assets: Vec<_> = lock(&self.theme_assets).values().flatten().cloned().collect();
        assets.sort_by(|a, b| a.path.cmp(&b.path));
        assets.dedup_by(|a, b| a.path == b.path);
        assets
    }
}
