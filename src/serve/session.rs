//! What outlives a snapshot.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use indexmap::IndexSet;
use rayon::ThreadPool;
use silverleaf_core::diagnostic::{Diagnostic, Result, Severity};
use silverleaf_core::memo::lock;
use silverleaf_core::workers;
use silverleaf_site::build::Options;
use silverleaf_site::theme::assets::ThemeAsset;

use super::Console;

const RECENT_PAGES: usize = 32;
/// How long a replaced stylesheet or script stays, for a page that was sent just before.
const GRACE: Duration = Duration::from_secs(30);

pub(super) struct Session {
    pub options: Options,
    /// Changes whenever a browser should look again.
    pub news: tokio::sync::watch::Sender<()>,
    console: Arc<dyn Console>,
    pub checkers: ThreadPool,
    pub encoders: ThreadPool,
    announced: Mutex<HashSet<String>>,
    recent_pages: Mutex<IndexSet<String>>,
    recent_theme_assets: Mutex<HashMap<String, (Arc<ThemeAsset>, Instant)>>,
}

impl Session {
    pub(super) fn new(options: Options, console: Arc<dyn Console>) -> Result<Self> {
        let jobs = rayon::current_num_threads();
        Ok(Self {
            options,
            news: Default::default(),
            console,
            // One core stays free for requests.
            checkers: workers::pool(jobs.saturating_sub(1).max(1))?,
            encoders: workers::pool(jobs)?,
            announced: Mutex::default(),
            recent_pages: Mutex::default(),
            recent_theme_assets: Mutex::default(),
        })
    }

    /// An error is printed after every edit that leaves it there, and a warning only once.
    pub(super) fn tell(&self, mut diagnostics: Vec<Diagnostic>) {
        let mut announced = lock(&self.announced);
        diagnostics.retain(|diagnostic| {
            diagnostic.severity == Severity::Error || announced.insert(gist(diagnostic))
        });
        if !diagnostics.is_empty() {
            self.console.diagnostics(&diagnostics);
        }
        self.news.send_replace(());
    }

    /// A warning that is not among all of a site's problems is news again if it comes back.
    pub(super) fn settle(&self, diagnostics: &[Diagnostic]) {
        let remaining: HashSet<String> = diagnostics.iter().map(gist).collect();
        lock(&self.announced).retain(|gist| remaining.contains(gist));
        self.news.send_replace(());
    }

    pub(super) fn note_sent(&self, page: &str, theme_assets: Vec<Arc<ThemeAsset>>) {
        let mut pages = lock(&self.recent_pages);
        pages.shift_insert(0, page.to_owned());
        pages.truncate(RECENT_PAGES);
        let mut assets = lock(&self.recent_theme_assets);
        assets.retain(|_, (_, sent)| sent.elapsed() < GRACE);
        assets.extend(
            theme_assets.into_iter().map(|asset| (asset.path.clone(), (asset, Instant::now()))),
        );
    }

    /// The latest first.
    pub(super) fn recent_pages(&self) -> IndexSet<String> {
        lock(&self.recent_pages).clone()
    }

    pub(super) fn recent_theme_asset(&self, path: &str) -> Option<Arc<ThemeAsset>> {
        let assets = lock(&self.recent_theme_assets);
        assets.get(path).filter(|(_, sent)| sent.elapsed() < GRACE).map(|(asset, _)| asset.clone())
    }
}

fn gist(diagnostic: &Diagnostic) -> String {
    format!(
        "{} {}",
        diagnostic.span.as_ref().map_or("", |span| span.file.name()),
        diagnostic.message
    )
}
