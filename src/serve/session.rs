//! What outlives a snapshot.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use indexmap::IndexSet;
use rayon::ThreadPool;
use silverleaf_core::diagnostic::{Diagnostic, Result, Severity};
use silverleaf_core::memo::lock;
use silverleaf_core::workers;
use silverleaf_site::build::BuildOptions;
use silverleaf_site::theme::assets::ThemeAsset;

use super::console::Console;

const RECENT_PAGES: usize = 32;
/// How long a replaced stylesheet or script stays, for a page that was sent just before.
const GRACE_PERIOD: Duration = Duration::from_secs(30);

/// The state of the server that lasts from its start to its end.
pub(super) struct Session {
    pub options: BuildOptions,
    /// Changes whenever a browser should look again.
    pub news: tokio::sync::watch::Sender<()>,
    console: Arc<dyn Console>,
    /// The threads that render every page in the background.
    pub checkers: ThreadPool,
    /// The threads that encode images.
    pub encoders: ThreadPool,
    /// The keys of the warnings and notes that have been printed.
    announced: Mutex<HashSet<String>>,
    recent_pages: Mutex<IndexSet<String>>,
    recent_theme_assets: Mutex<HashMap<String, (Arc<ThemeAsset>, Instant)>>,
}

impl Session {
    /// Starts the thread pools.
    pub(super) fn new(options: BuildOptions, console: Arc<dyn Console>) -> Result<Self> {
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

    /// Prints diagnostics, and tells the browsers. An error is printed after every edit that leaves
    /// it there, and a warning only once.
    pub(super) fn announce(&self, mut diagnostics: Vec<Diagnostic>) {
        let mut announced = lock(&self.announced);
        diagnostics.retain(|diagnostic| {
            diagnostic.severity == Severity::Error || announced.insert(warning_key(diagnostic))
        });

        if !diagnostics.is_empty() {
            self.console.diagnostics(&diagnostics);
        }
        self.news.send_replace(());
    }

    /// Takes all of a site's diagnostics, and forgets the warnings that are not among them. Those
    /// are printed again if they come back.
    pub(super) fn forget_resolved(&self, diagnostics: &[Diagnostic]) {
        let remaining: HashSet<String> = diagnostics.iter().map(warning_key).collect();
        lock(&self.announced).retain(|warning_key| remaining.contains(warning_key));
        self.news.send_replace(());
    }

    /// Remembers a page that was sent to a browser, with the stylesheets and scripts that it may
    /// ask for.
    pub(super) fn note_sent(&self, page: &str, theme_assets: Vec<Arc<ThemeAsset>>) {
        let mut pages = lock(&self.recent_pages);
        pages.shift_insert(0, page.to_owned());
        pages.truncate(RECENT_PAGES);

        let mut assets = lock(&self.recent_theme_assets);
        assets.retain(|_, (_, sent)| sent.elapsed() < GRACE_PERIOD);
        assets.extend(
            theme_assets.into_iter().map(|asset| (asset.path.clone(), (asset, Instant::now()))),
        );
    }

    /// The paths of the pages that were sent last, the latest first.
    pub(super) fn recent_pages(&self) -> IndexSet<String> {
        lock(&self.recent_pages).clone()
    }

    /// A stylesheet or script that a page which was sent just now may link to.
    pub(super) fn recent_theme_asset(&self, path: &str) -> Option<Arc<ThemeAsset>> {
        let assets = lock(&self.recent_theme_assets);
        assets
            .get(path)
            .filter(|(_, sent)| sent.elapsed() < GRACE_PERIOD)
            .map(|(asset, _)| asset.clone())
    }
}

/// What makes a warning the same one after an edit has moved its line.
fn warning_key(diagnostic: &Diagnostic) -> String {
    format!(
        "{} {}",
        diagnostic.span.as_ref().map_or("", |span| span.file.name()),
        diagnostic.message
    )
}
