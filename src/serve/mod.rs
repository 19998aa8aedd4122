//! The preview server.
//!
//! 1. `watch` gathers changes, and `reload` turns each batch into an immutable `snapshot`.
//! 2. A request waits for the changes that came before it, and is then answered from one snapshot:
//!    `guard` admits it, `host` finds what a host would send, and `response` sends that.
//! 3. When all is quiet, a snapshot renders every page, to find the diagnostics that `check` would.

mod console;
mod findings;
mod guard;
mod host;
mod http;
mod live;
mod message;
mod notices;
mod preview_files;
mod reload;
mod response;
mod session;
mod settings;
mod snapshot;
mod stamps;
mod tree;
mod watch;

use std::convert::Infallible;
use std::path::PathBuf;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use silverleaf_content::config;
use silverleaf_core::diagnostic::Result;
use silverleaf_core::source::Changes;
use silverleaf_site::build::BuildOptions;
use silverleaf_site::output;

pub(crate) use console::Console;
use reload::Reloader;
use session::Session;
pub(crate) use settings::Settings;
use snapshot::Snapshot;
use watch::{WatchMode, Watcher};

/// How long a snapshot waits before it renders every page, so that the browser's own request has
/// the cores first.
const PAUSE_BEFORE_CHECKING: Duration = Duration::from_millis(200);
/// How often a site is read again, because a file changed while it was read, before it is served
/// regardless.
const MAX_REREADS: usize = 10;

/// Serves the site, and reads it again whenever its files change. Returns only if it cannot start.
pub(crate) fn run(
    options: BuildOptions,
    settings: &Settings,
    console: Arc<dyn Console>,
) -> Result<Infallible> {
    config::require_file(&options.root)?;
    // The current folder may be removed, and another made in its place.
    let options = BuildOptions {
        root: absolute(options.root),
        cache_dir: absolute(options.cache_dir),
        ..options
    };
    output::guard::check(&options.root, &options.out, &options.cache_dir)?;

    let (listener, address) = settings.listen()?;
    let mode = if settings.polls { WatchMode::Polling } else { WatchMode::Events };
    let mut watcher = Watcher::start(&options.root, mode, console.clone())?;
    let session = Arc::new(Session::new(options, console.clone())?);
    let mut reloader = Reloader::new(session.clone());

    let mut current = reloader.read(&Changes::everything(), 0);
    let (published, snapshots) = tokio::sync::watch::channel(current.clone());
    let hosts = guard::AllowedHosts::new(settings, address);
    let origin = hosts.own_origin();
    let _runtime = http::start(listener, hosts, snapshots, watcher.change_count(), session)?;
    current.announce();
    console.listening(&(origin + &current.site.config.base_url.link("/")), current.page_count());

    let checker = start_checker();
    loop {
        _ = checker.send(current.clone());
        let mut changes = watcher.next_batch(current.lifespan());

        let started = Instant::now();
        let mut next = reloader.read(&changes, watcher.changes_taken());
        for _ in 0..MAX_REREADS {
            let Some(more) = watcher.overlapping(&changes) else { break };
            next = reloader.read(&more, watcher.changes_taken());
            changes.0.extend(more.0);
        }
        next.render_again(&current.findings.failed_pages());
        let took = started.elapsed();

        current.retire();
        current = next;
        published.send_replace(current.clone());
        current.announce();
        console.reloaded(&changes, took, current.findings.errors());
    }
}

fn absolute(path: PathBuf) -> PathBuf {
    path.canonicalize().or_else(|_| std::path::absolute(&path)).unwrap_or(path)
}

/// Starts the thread that renders every page of the latest snapshot that it is sent. It also lets
/// go of old snapshots, which takes a while for a large site.
fn start_checker() -> mpsc::Sender<Arc<Snapshot>> {
    let (sender, snapshots) = mpsc::channel::<Arc<Snapshot>>();
    std::thread::spawn(move || {
        let mut latest: Option<Arc<Snapshot>> = None;
        while let Ok(next) = snapshots.recv() {
            let latest = latest.insert(next);
            while let Ok(newer) = snapshots.recv_timeout(PAUSE_BEFORE_CHECKING) {
                *latest = newer;
            }
            latest.check_unless_retired();
        }
    });
    sender
}
