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
use silverleaf_core::static_paths::{content_type, is_text};
use silverleaf_image::{Library, Variant};
use silverleaf_site::build::{HostRender, Sink};
use silverleaf_site::generators;
use silverleaf_site::output::{self, Claim, Rules, clashes};
use silverleaf_site::render::{RenderCaches, Renderer, UsedAssets};
use silverleaf_site::theme::Themes;
use silverleaf_site::theme::assets::{self, ThemeAsset};

use super::findings::Findings;
use super::live::Stamps;
use super::session::Session;

/// Up to this many pages, a request waits for the page that owns a `cached()` fragment.
const SMALL_SITE: usize = 1000;

pub(super) struct Sources {
    /// In the default locale.
    pub site: Arc<Site>,
    pub sites: Arc<Sites>,
    pub rosters: Vec<Arc<PreviewIndex>>,
    pub themes: Arc<Themes>,
    /// `None` when no page can be rendered.
    pub tools: Option<RenderCaches>,
    pub library: Arc<Library>,
    pub rules: Arc<Rules>,
    pub stamps: Stamps,
}

pub(super) struct Snapshot {
    /// The number of changes that it includes.
    pub version: u64,
    pub findings: Findings,
    pub session: Arc<Session>,
    sources: Sources,
    /// The default locale's first; none when no page can be rendered.
    renderers: Vec<Arc<Renderer>>,
    /// What rendering has found, on its way to `findings`.
    fresh: Arc<Diagnostics>,
    used_assets: UsedAssets,
    documents: Mutex<HashMap<String, Vec<u8>>>,
    is_checked: Mutex<bool>,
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

#[derive(Clone, Copy)]
pub(super) struct Edition<'a> {
    pub site: &'a Site,
    pub preview_index: &'a PreviewIndex,
}

impl<'a> Edition<'a> {
    pub(super) fn listed(self, path: &str) -> Option<&'a PreviewPage> {
        self.preview_index.position(path).map(|position| &self.preview_index.all[position])
    }
}

pub(super) enum Content {
    Bytes(Vec<u8>),
    File(SourceFile),
    /// Why is among the findings.
    Failure,
}

impl Snapshot {
    pub(super) fn new(
        version: u64,
        sources: Sources,
        findings: Findings,
        session: Arc<Session>,
    ) -> Self {
        let (Sources { site, sites, themes, .. }, fresh) =
            (&sources, Arc::<Diagnostics>::default());
        let renderers = sources
            .tools
            .iter()
            .flat_map(|tools| Renderer::for_host(&sites.by_host()[0], sites, themes, tools, &fresh))
            .collect();
        Self {
            version,
            findings,
            session,
            renderers,
            fresh,
            used_assets: UsedAssets::new(site.clone()),
            sources,
            documents: Mutex::default(),
            is_checked: Mutex::default(),
            is_retired: AtomicBool::default(),
            waiting: AtomicUsize::default(),
        }
    }

    /// So that an error which is still there does not leave the overlay until all pages are checked.
    pub(super) fn render_again(&self, paths: &[String]) {
        for (renderer, view) in paths.iter().filter_map(|path| self.renderable(path)) {
            self.fresh.keep(renderer.render_one(&view, || ()));
        }
        self.findings.add(self.fresh.take_sorted());
    }

    pub(super) fn announce(&self) {
        self.session.tell(self.findings.all());
    }

    /// How long it is right if no file changes.
    pub(super) fn lifespan(&self) -> Duration {
        let next = self.sites.next_change().filter(|_| self.session.options.at.is_none());
        next.map_or(Duration::MAX, |next| {
            Timestamp::now().duration_until(next).try_into().unwrap_or_default()
        })
    }

    pub(super) fn retire(&self) {
        self.is_retired.store(true, SeqCst);
    }

    pub(super) fn can_render(&self) -> bool {
        !self.renderers.is_empty()
    }

    pub(super) fn theme_assets(&self) -> Vec<Arc<ThemeAsset>> {
        self.renderers.iter().take(1).flat_map(|renderer| renderer.theme_assets()).collect()
    }

    /// `path` is that of a file, or of a folder with an `index.html`.
    pub(super) fn content(&self, path: &str) -> Option<Content> {
        if self.site.config.hosting.denies(path) {
            return None;
        }
        let content = self
            .page(path)
            .or_else(|| self.static_file(path))
            .or_else(|| self.document(path))
            .or_else(|| self.generated(path));
        let content = content.map(|content| self.fresh.keep(content).unwrap_or(Content::Failure));
        self.collect_problems();
        content
    }

    pub(super) fn has_folder(&self, path: &str) -> bool {
        self.view_at(path).is_some()
            || self.themes.static_files.contains_key(&silverleaf_core::static_paths::file_for(path))
    }

    pub(super) fn has_bare_link(&self, path: &str) -> bool {
        self.site.config.bare_path(path).is_some() && self.view_at(path).is_some()
    }

    fn collect_problems(&self) {
        let new = self.findings.add(self.fresh.take_sorted());
        if !new.is_empty() && !self.is_retired.load(SeqCst) {
            self.session.tell(new);
        }
    }

    /// The locale that a path is in.
    pub(super) fn edition(&self, path: &str) -> Edition<'_> {
        let within = self.sites.iter().filter(|site| path.starts_with(&site.config.own().root));
        let site = within.max_by_key(|site| site.config.own().root.len()).unwrap_or(&self.site);
        Edition { site, preview_index: &self.rosters[site.config.current] }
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
        self.renderer(path).zip(self.view_at(path)).filter(|(it, view)| it.site.has_html(view.page))
    }

    /// An error in a page's file may be in the very line that would have kept it private.
    fn is_unsound(&self, path: &str) -> bool {
        self.edition(path).listed(path).is_some_and(|it| self.findings.is_unsound(&it.file))
    }

    fn page(&self, path: &str) -> Option<Result<Content>> {
        let site = self.edition(path).site;
        if self.is_unsound(path) {
            return Some(Ok(Content::Failure));
        }
        let view = self
            .view_at(path)
            .filter(|view| site.has_html(view.page) || site[view.page].is_broken)?;
        let Some(renderer) = self.renderer(path).filter(|_| !site[view.page].is_broken) else {
            return Some(Ok(Content::Failure));
        };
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

    /// A page's own are made at once. Those of the whole site take all pages.
    fn document(&self, path: &str) -> Option<Result<Content>> {
        let renderer = self.renderer(path).filter(|_| routes::may_be_generated(path))?;
        let folder = &path[..=path.rfind('/')?];
        if self.is_unsound(folder) && routes::is_generated(path, &renderer.lists) {
            return Some(Ok(Content::Failure));
        }
        let (owner, found) = (self.view_at(folder), OnceLock::new());
        let owners: Vec<PageId> = owner.iter().map(|view| view.page).collect();
        generators::of_pages(renderer, &owners, &|at, text, _| {
            _ = (at == path).then(|| found.set(text.into_bytes()))
        });
        let bytes = found.into_inner().or_else(|| {
            self.check();
            lock(&self.documents).get(path).cloned()
        });
        bytes.map(Content::Bytes).inspect(|content| self.note_uses(content)).map(Ok)
    }

    fn static_file(&self, path: &str) -> Option<Result<Content>> {
        let file = self
            .themes
            .static_files
            .get(&silverleaf_core::static_paths::file_for(path))
            .filter(|_| !output::hosts::FILE_NAMES.contains(&path.trim_start_matches('/')))?;
        Some(self.as_published(file).inspect(|content| self.note_uses(content)))
    }

    fn note_uses(&self, content: &Content) {
        if let Content::Bytes(bytes) = content {
            self.used_assets.note(str::from_utf8(bytes).unwrap_or_default());
        }
    }

    fn as_published(&self, file: &SourceFile) -> Result<Content> {
        // It may have been swapped for a link a moment ago.
        walk::check_link(&self.session.options.root, file)?;
        if file.path().is_none() || is_text(content_type(file.name())) {
            return file.bytes().map(Content::Bytes);
        }
        Ok(silverleaf_image::without_metadata(file)?
            .map_or_else(|| Content::File(file.clone()), Content::Bytes))
    }

    /// A file that is in the output only if some page asks for it.
    fn generated(&self, path: &str) -> Option<Result<Content>> {
        let renderer = self.renderers.first();
        if path.starts_with(assets::PATH) {
            let recent = || self.session.recent_theme_asset(path);
            let asset = self.once_known(|| {
                recent()
                    .or_else(|| self.theme_assets().into_iter().find(|asset| asset.path == path))
            })?;
            return Some(
                Ok(Content::Bytes(asset.bytes.clone())).inspect(|content| self.note_uses(content)),
            );
        }
        if path.starts_with(silverleaf_image::PATH) {
            return self
                .once_known(|| renderer?.images.planned_at(path))
                .map(|variant| self.encode(&variant));
        }
        let asset = self.site.assets.named(path.strip_prefix(Assets::PATH)?)?;
        self.once_known(|| self.used_assets.has(asset).then_some(()))?;
        let capped = renderer.map_or(Ok(None), |renderer| renderer.images.cap_original(asset));
        Some(capped.and_then(|capped| {
            capped.map_or_else(|| self.as_published(&asset.file), |variant| self.encode(&variant))
        }))
    }

    /// Renders ever more pages until `find` succeeds: none, those that a browser has open, all.
    fn once_known<T>(&self, find: impl Fn() -> Option<T>) -> Option<T> {
        let after_recent_pages = || {
            let recent = self.session.recent_pages();
            let mut views = recent.iter().filter_map(|path| self.renderable(path));
            views
                .find_map(|(renderer, view)| self.render(renderer, &view).ok().and_then(|_| find()))
        };
        find().or_else(after_recent_pages).or_else(|| {
            self.check();
            find()
        })
    }

    fn encode(&self, variant: &Variant) -> Result<Content> {
        let encode = || silverleaf_image::encode_one(variant, &self.library, &self.fresh);
        self.session.encoders.install(encode).map(Content::Bytes)
    }

    fn check(&self) {
        self.waiting.fetch_add(1, SeqCst);
        self.check_unless_retired();
        self.waiting.fetch_sub(1, SeqCst);
    }

    /// Renders every page, once, as `check` does.
    pub(super) fn check_unless_retired(&self) {
        let mut is_checked = lock(&self.is_checked);
        if *is_checked {
            return;
        }
        let sink =
            Claims { snapshot: self, files: Mutex::default(), is_abandoned: AtomicBool::default() };
        let render = HostRender {
            sites: &self.sites.by_host()[0],
            themes: &self.themes,
            renderers: &self.renderers,
            section: "/",
            used_assets: &self.used_assets,
            sink: &sink,
            diagnostics: &self.fresh,
        };
        self.session.checkers.install(|| render.run());
        *is_checked = !sink.is_abandoned.load(SeqCst);
        if !self.is_retired.load(SeqCst) {
            clashes::report(
                lock(&sink.files).iter().map(|(path, claim)| (path.as_str(), claim)),
                &self.fresh,
            );
            self.collect_problems();
            self.session.settle(&self.findings.all());
        }
    }
}

struct Claims<'a> {
    snapshot: &'a Snapshot,
    files: Mutex<Vec<(String, Claim)>>,
    is_abandoned: AtomicBool,
}

impl Sink for Claims<'_> {
    fn add_bytes(&self, path: &str, bytes: &[u8], claim: Claim) {
        if routes::may_be_generated(path) {
            lock(&self.snapshot.documents).insert(path.to_owned(), bytes.to_vec());
        }
        lock(&self.files).push((silverleaf_core::static_paths::file_for(path), claim));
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
