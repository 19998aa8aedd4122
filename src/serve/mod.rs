//! The preview server.
//!
//! 1. `watch` gathers changes, and `reload` turns each batch into an immutable `snapshot`.
//! 2. A request waits for the changes that came before it, and is then answered from one snapshot:
//!    `guard` admits it, `host` finds what a host would send, and `response` sends that.
//! 3. When all is quiet, a snapshot renders every page, to find the problems that `check` would.

mod findings;
mod guard;
mod host;
mod http;
mod live;
mod notices;
mod reload;
mod response;
mod session;
mod snapshot;
mod tree;
mod watch;

use std::convert::Infallible;
use std::io::ErrorKind;
use std::net::{SocketAddr, TcpListener};
use std::path::PathBuf;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use silverleaf_content::config;
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::Changes;
use silverleaf_site::build::Options;
use silverleaf_site::output;

use reload::Reloader;
use session::Session;
use snapshot::Snapshot;
use watch::Watcher;

const FIRST_PORT: u16 = 8000;
const PORTS_TRIED: u16 = 200;
/// Gives the browser's own request the cores first.
const PAUSE_BEFORE_CHECKING: Duration = Duration::from_millis(200);
/// How often a site is read again, because a file changed while it was read, before it is served
/// regardless.
const MAX_REREADS: usize = 10;

pub(crate) struct Settings {
    pub host: String,
    /// `None` takes the first that is free.
    pub port: Option<u16>,
    pub allowed_hosts: Vec<String>,
    pub polls: bool,
}

/// Whoever started the server.
pub(crate) trait Console: Send + Sync {
    fn listening(&self, url: &str, pages: usize);
    fn reloaded(&self, changes: &Changes, took: Duration, errors: usize);
    fn diagnostics(&self, diagnostics: &[Diagnostic]);
}

/// Returns only if it cannot start.
pub(crate) fn run(
    options: Options,
    settings: &Settings,
    console: Arc<dyn Console>,
) -> Result<Infallible> {
    config::require_file(&options.root)?;
    // The current folder may be removed, and another made in its place.
    let absolute =
        |path: PathBuf| path.canonicalize().or_else(|_| std::path::absolute(&path)).unwrap_or(path);
    let options =
        Options { root: absolute(options.root), cache_dir: absolute(options.cache_dir), ..options };
    output::guard::check(&options.root, &options.out, &options.cache_dir)?;
    let (listener, address) = listen(settings)?;
    let mut watcher = Watcher::start(&options.root, settings.polls, console.clone())?;
    let session = Arc::new(Session::new(options, console.clone())?);
    let mut reloader = Reloader::new(session.clone());

    let mut current = reloader.read(&Changes::everything(), 0);
    let (published, snapshots) = tokio::sync::watch::channel(current.clone());
    let hosts = guard::Hosts::new(settings, address);
    let origin = hosts.own_origin();
    let _runtime = http::start(listener, hosts, snapshots, watcher.count(), session)?;
    current.announce();
    let pages =
        current.sites.iter().flat_map(|site| &site.pages).filter(|page| page.is_rendered()).count();
    console.listening(&(origin + &current.site.config.base_url.link("/")), pages);

    let checker = start_checker();
    loop {
        _ = checker.send(current.clone());
        let mut changes = watcher.next(current.lifespan());
        let started = Instant::now();
        let mut next = reloader.read(&changes, watcher.taken());
        for _ in 0..MAX_REREADS {
            let Some(more) = watcher.overlapping(&changes) else { break };
            next = reloader.read(&more, watcher.taken());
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

fn listen(settings: &Settings) -> Result<(TcpListener, SocketAddr)> {
    let host = settings.host.trim_matches(['[', ']']);
    let bind = |port| TcpListener::bind((host, port));
    let free = || (FIRST_PORT..FIRST_PORT + PORTS_TRIED).find_map(|port| bind(port).ok());
    let bound = settings.port.map_or_else(|| free().map_or_else(|| bind(0), Ok), bind);
    bound.and_then(|listener| listener.local_addr().map(|address| (listener, address))).map_err(
        |error| {
            let port = settings.port.map(|port| format!(", port {port}")).unwrap_or_default();
            Diagnostic::error(format!("could not listen on {host}{port}: {error}")).hint(
                match error.kind() {
                    ErrorKind::AddrInUse | ErrorKind::PermissionDenied => {
                        "leave out --port to take a free one"
                    }
                    _ => "give --host an address of this machine, or 0.0.0.0 for all of them",
                },
            )
        },
    )
}

/// This thread also lets go of old snapshots, which takes a while for a large site.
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
