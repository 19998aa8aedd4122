//! The site at one moment, and the file that a build of it would have at a path.

use std::collections::HashMap;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use jiff::Timestamp;
use silverleaf_content::lists::View;
use silverleaf_content::{Assets, PageId, PreviewIndex, PreviewPage, Site, Sites, routes};
use silverleaf_core::diagnostic::{Diagnostics, Result};
use silverleaf_core::memo::lock;
use silverleaf_core::source::{SourceFile, walk};
use silverleaf_core::static_paths::{content_type, file_for, is_text};
use silverleaf_image::{ImageLibrary, Variant};
use silverleaf_site::build::{HostRender, Sink};
use silverleaf_site::generators;
use silverleaf_site::output::{self, Claim, RedirectRules, clashes};
use silverleaf_site::render::{RenderCaches, Renderer, UsedAssets};
use silverleaf_site::theme::Themes;
use silverleaf_site::theme::assets::{self, ThemeAsset};

use super::findings::Findings;
use super::session::Session;
use super::stamps::Stamps;

/// Up to this many pages, a request waits for the page that owns a `cached()` fragment.
const SMALL_SITE: usize = 1000;

/// What has been read from the site folder.
pub(super) struct Sources {
    /// The site in the default locale.
    pub site: Arc<Site>,
    pub sites: Arc<Sites>,
    /// Every page of each locale, also those that are not built.
    pub preview_indexes: Vec<Arc<PreviewIndex>>,
    pub themes: Arc<Themes>,
    /// What rendering needs. `None` when no page can be rendered.
    pub caches: Option<RenderCaches>,
    pub library: Arc<ImageLibrary>,
    /// The redirect rules.
    pub rules: Arc<RedirectRules>,
    pub stamps: Stamps,
}

/// The site after some number of changes. Its sources never change, and its pages are rendered on
/// request.
pub(super) struct Snapshot {
    /// The number of changes that it includes.
    pub version: u64,
    pub findings: Findings,
    pub session: Arc<Session>,
    sources: Sources,
    /// A renderer for each locale, the default one first. Empty when no page can be rendered.
    renderers: Vec<Arc<Renderer>>,
    /// What rendering has found, on its way to `findings`.
    pending: Arc<Diagnostics>,
    used_assets: UsedAssets,
    /// The feeds, sitemaps and the like that rendering every page has made, by path.
    generated_files: Mutex<HashMap<String, Vec<u8>>>,
    is_checked: Mutex<bool>,
    /// Whether a newer snapshot has taken its place.
    is_retired: AtomicBool,
    /// The requests that wait for every page to be rendered.
    waiting: AtomicUsize,
}

impl std::ops::Deref for Snapshot {
    type Target = Sources;

    fn deref(&self) -> &Sources {
        &self.sources
    }
}

/// The site in one locale.
#[derive(Clone, Copy)]
pub(super) struct Edition<'a> {
    pub site: &'a Site,
    pub preview_index: &'a PreviewIndex,
}

impl<'a> Edition<'a> {
    /// The page at a path, whether it is built or not.
    pub(super) fn listed(self, path: &str) -> Option<&'a PreviewPage> {
        self.preview_index.position(path).map(|position| &self.preview_index.pages[position])
    }
}

/// What a build would have at a path.
pub(super) enum Content {
    Bytes(Vec<u8>),
    /// A file that is published as it is on disk.
    File(SourceFile),
    /// It cannot be built. The reason is among the findings.
    Failure,
}

impl Snapshot {
    /// Takes the sources, and the diagnostics from reading them. Nothing is rendered yet.
    pub(super) fn new(
        version: u64,
        sources: Sources,
        findings: Findings,
        session: Arc<Session>,
    ) -> Self {
        let pending = Arc::<Diagnostics>::default();
        let Sources { site, sites, themes, .. } = &sources;
        let renderers = match &sources.caches {
            Some(caches) => {
                Renderer::for_host(&sites.by_host()[0], sites, themes, caches, &pending)
            }
            None => Vec::new(),
        };

        Self {
            version,
            findings,
            session,
            renderers,
            pending,
            used_assets: UsedAssets::new(site.clone()),
            sources,
            generated_files: Mutex::default(),
            is_checked: Mutex::default(),
            is_retired: AtomicBool::default(),
            waiting: AtomicUsize::default(),
        }
    }

    /// Renders these pages now, so that an error which is still there does not leave the overlay
    /// until all pages are checked.
    pub(super) fn render_again(&self, paths: &[String]) {
        for (renderer, view) in paths.iter().filter_map(|path| self.renderable(path)) {
            self.pending.keep(renderer.render_one(&view, || ()));
        }
        self.findings.add(self.pending.take_sorted());
    }

    /// Prints the snapshot's diagnostics, and tells the browsers to look again.
    pub(super) fn announce(&self) {
        self.session.announce(self.findings.all());
    }

    /// How long the snapshot stays right if no file changes: until the next embargo or expiry.
    pub(super) fn lifespan(&self) -> Duration {
        match self.sites.next_change() {
            Some(next) if self.session.options.at.is_none() => {
                Timestamp::now().duration_until(next).try_into().unwrap_or_default()
            }
            _ => Duration::MAX,
        }
    }

    /// The number of pages that are rendered, in all locales.
    pub(super) fn page_count(&self) -> usize {
        self.sites.iter().flat_map(|site| &site.pages).filter(|page| page.is_rendered()).count()
    }

    /// Marks the snapshot as replaced. It prints nothing more, and stops checking unless a request
    /// waits.
    pub(super) fn retire(&self) {
        self.is_retired.store(true, SeqCst);
    }

    /// Whether the settings and the templates are sound enough to render a page.
    pub(super) fn can_render(&self) -> bool {
        !self.renderers.is_empty()
    }

    /// The stylesheets and scripts that the pages rendered so far have asked for.
    pub(super) fn theme_assets(&self) -> Vec<Arc<ThemeAsset>> {
        self.renderers.iter().take(1).flat_map(|renderer| renderer.theme_assets()).collect()
    }

    /// What a build would have at `path`, which is that of a file, or of a folder with an
    /// `index.html`.
    pub(super) fn content(&self, path: &str) -> Option<Content> {
        if self.site.config.hosting.denies(path) {
            return None;
        }

        let content = self
            .page(path)
            .or_else(|| self.static_file(path))
            .or_else(|| self.generated_file(path))
            .or_else(|| self.on_demand_file(path));
        let content = content.map(|content| self.pending.keep(content).unwrap_or(Content::Failure));
        self.collect_diagnostics();
        content
    }

    /// Whether the folder at a path has an `index.html`.
    pub(super) fn has_folder(&self, path: &str) -> bool {
        self.view_at(path).is_some() || self.themes.static_files.contains_key(&file_for(path))
    }

    /// Whether there is a page at a folder's path whose link has no slash at its end.
    pub(super) fn has_bare_link(&self, path: &str) -> bool {
        self.site.config.bare_path(path).is_some() && self.view_at(path).is_some()
    }

    /// Moves what rendering has found to `findings`, and prints what is new.
    fn collect_diagnostics(&self) {
        let new = self.findings.add(self.pending.take_sorted());
        if !new.is_empty() && !self.is_retired.load(SeqCst) {
            self.session.announce(new);
        }
    }

    /// The locale that a path is in.
    pub(super) fn edition(&self, path: &str) -> Edition<'_> {
        let within =
            self.sites.iter().filter(|site| path.starts_with(&site.config.current_locale().root));
        let site =
            within.max_by_key(|site| site.config.current_locale().root.len()).unwrap_or(&self.site);
        Edition { site, preview_index: &self.preview_indexes[site.config.current] }
    }

    fn renderer(&self, path: &str) -> Option<&Arc<Renderer>> {
        let locale = self.edition(path).site.config.current;
        self.renderers.iter().find(|renderer| renderer.site.config.current == locale)
    }

    fn view_at(&self, path: &str) -> Option<View> {
        let page = self.edition(path).listed(path).and_then(|listed| listed.page);
        page.map(View::of).or_else(|| self.renderer(path)?.lists.view_at(path))
    }

    fn renderable(&self, path: &str) -> Option<(&Arc<Renderer>, View)> {
        self.renderer(path)
            .zip(self.view_at(path))
            .filter(|(renderer, view)| renderer.site.has_html(view.page))
    }

    /// Whether the file of the page at a path has an error. That may be in the very line that would
    /// have kept it private.
    fn has_load_error(&self, path: &str) -> bool {
        self.edition(path).listed(path).is_some_and(|page| self.findings.has_load_error(&page.file))
    }

    /// Renders the page, or the list, at a path.
    fn page(&self, path: &str) -> Option<Result<Content>> {
        if self.has_load_error(path) {
            return Some(Ok(Content::Failure));
        }

        let site = self.edition(path).site;
        let view = self.view_at(path)?;
        if site[view.page].is_broken {
            return Some(Ok(Content::Failure));
        }
        if !site.has_html(view.page) {
            return None;
        }

        let Some(renderer) = self.renderer(path) else { return Some(Ok(Content::Failure)) };
        let html = self.render(renderer, &view);
        self.session.note_sent(path, renderer.theme_assets());
        Some(html.map(|html| Content::Bytes(html.into_bytes())))
    }

    fn render(&self, renderer: &Arc<Renderer>, view: &View) -> Result<String> {
        let html = renderer.render_one(view, || {
            if self.site.pages.len() <= SMALL_SITE {
                self.check();
            }
        })?;
        self.used_assets.note(&html);
        Ok(html)
    }

    /// A feed, sitemap or other generated file. A page's own are made at once, and those of the whole
    /// site take all pages.
    fn generated_file(&self, path: &str) -> Option<Result<Content>> {
        if !routes::may_be_generated(path) {
            return None;
        }
        let renderer = self.renderer(path)?;
        let folder = &path[..=path.rfind('/')?];
        if self.has_load_error(folder) && routes::is_generated(path, &renderer.lists) {
            return Some(Ok(Content::Failure));
        }

        let owners: Vec<PageId> = self.view_at(folder).iter().map(|view| view.page).collect();
        let of_page = OnceLock::new();
        generators::generate_for_pages(renderer, &owners, &|at, text, _| {
            if at == path {
                _ = of_page.set(text.into_bytes());
            }
        });
        let bytes = of_page.into_inner().or_else(|| {
            self.check();
            lock(&self.generated_files).get(path).cloned()
        })?;

        let content = Content::Bytes(bytes);
        self.note_uses(&content);
        Some(Ok(content))
    }

    /// A file from a theme's `static` folder, unless it is one that configures the host.
    fn static_file(&self, path: &str) -> Option<Result<Content>> {
        if output::hosts::FILE_NAMES.contains(&path.trim_start_matches('/')) {
            return None;
        }
        let file = self.themes.static_files.get(&file_for(path))?;
        Some(self.as_published(file).inspect(|content| self.note_uses(content)))
    }

    /// Notes the assets that a file links to, which may then be served.
    fn note_uses(&self, content: &Content) {
        if let Content::Bytes(bytes) = content {
            self.used_assets.note(str::from_utf8(bytes).unwrap_or_default());
        }
    }

    /// A file as a build would copy it: a picture loses its metadata.
    fn as_published(&self, file: &SourceFile) -> Result<Content> {
        // It may have been swapped for a link a moment ago.
        walk::check_link(&self.session.options.root, file)?;
        if file.path().is_none() || is_text(content_type(file.name())) {
            return file.bytes().map(Content::Bytes);
        }
        match silverleaf_image::without_metadata(file)? {
            Some(bytes) => Ok(Content::Bytes(bytes)),
            None => Ok(Content::File(file.clone())),
        }
    }

    /// A file that is in the output only if some page asks for it.
    fn on_demand_file(&self, path: &str) -> Option<Result<Content>> {
        if path.starts_with(assets::PATH) {
            let asset = self.render_until(|| self.theme_asset(path))?;
            let content = Content::Bytes(asset.bytes.clone());
            self.note_uses(&content);
            return Some(Ok(content));
        }

        let renderer = self.renderers.first();
        if path.starts_with(silverleaf_image::MEDIA_PATH) {
            let variant = self.render_until(|| renderer?.images.planned_at(path))?;
            return Some(self.encode(&variant));
        }

        let asset = self.site.assets.named(path.strip_prefix(Assets::PATH)?)?;
        let asset = self.render_until(|| self.used_assets.contains(asset).then_some(asset))?;
        // A picture that is too large is published at a smaller size.
        let capped = renderer.map_or(Ok(None), |renderer| renderer.images.cap_original(asset));
        Some(capped.and_then(|capped| match capped {
            Some(variant) => self.encode(&variant),
            None => self.as_published(&asset.file),
        }))
    }

    fn theme_asset(&self, path: &str) -> Option<Arc<ThemeAsset>> {
        let recent = self.session.recent_theme_asset(path);
        recent.or_else(|| self.theme_assets().into_iter().find(|asset| asset.path == path))
    }

    /// Renders ever more pages until `find` succeeds: none, those that a browser has open, all.
    fn render_until<T>(&self, find: impl Fn() -> Option<T>) -> Option<T> {
        if let Some(result) = find() {
            return Some(result);
        }

        for path in self.session.recent_pages() {
            if let Some((renderer, view)) = self.renderable(&path)
                && self.render(renderer, &view).is_ok()
                && let Some(result) = find()
            {
                return Some(result);
            }
        }

        self.check();
        find()
    }

    fn encode(&self, variant: &Variant) -> Result<Content> {
        let encoded = self
            .session
            .encoders
            .install(|| silverleaf_image::encode_one(variant, &self.library, &self.pending));
        encoded.map(Content::Bytes)
    }

    /// Renders every page for a request that needs it, even if the snapshot is retired.
    fn check(&self) {
        self.waiting.fetch_add(1, SeqCst);
        self.check_unless_retired();
        self.waiting.fetch_sub(1, SeqCst);
    }

    /// Renders every page, once, as `silverleaf check` does. Gives up if the snapshot is retired
    /// and no request waits.
    pub(super) fn check_unless_retired(&self) {
        let mut is_checked = lock(&self.is_checked);
        if *is_checked {
            return;
        }

        let sink = CheckSink {
            snapshot: self,
            files: Mutex::default(),
            is_abandoned: AtomicBool::default(),
        };
        let render = HostRender {
            sites: &self.sites.by_host()[0],
            themes: &self.themes,
            renderers: &self.renderers,
            section: "/",
            used_assets: &self.used_assets,
            sink: &sink,
            diagnostics: &self.pending,
        };
        self.session.checkers.install(|| render.run());
        *is_checked = !sink.is_abandoned.load(SeqCst);

        if !self.is_retired.load(SeqCst) {
            clashes::report(
                lock(&sink.files).iter().map(|(path, claim)| (path.as_str(), claim)),
                &self.pending,
            );
            self.collect_diagnostics();
            self.session.forget_resolved(&self.findings.all());
        }
    }
}

/// Takes the output of a check: it notes who claims each path, and keeps only the generated files.
struct CheckSink<'a> {
    snapshot: &'a Snapshot,
    files: Mutex<Vec<(String, Claim)>>,
    is_abandoned: AtomicBool,
}

impl Sink for CheckSink<'_> {
    fn add_bytes(&self, path: &str, bytes: &[u8], claim: Claim) {
        if routes::may_be_generated(path) {
            lock(&self.snapshot.generated_files).insert(path.to_owned(), bytes.to_vec());
        }
        lock(&self.files).push((file_for(path), claim));
    }

    fn add_file(&self, path: &str, file: &SourceFile) {
        self.add_bytes(path, &[], Claim::of_file(file));
    }

    fn is_abandoned(&self) -> bool {
        let Snapshot { is_retired, waiting, .. } = self.snapshot;
        let is_unwanted = is_retired.load(SeqCst) && waiting.load(SeqCst) == 0;
        self.is_abandoned.fetch_or(is_unwanted, SeqCst) || is_unwanted
    }
}
