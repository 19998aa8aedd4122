//! Connections: who is admitted, which snapshot answers, and the socket that brings news.

use std::io;
use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use axum::Router;
use axum::extract::ws::{Message, WebSocket, WebSocketUpgrade};
use axum::extract::{ConnectInfo, FromRequestParts, State};
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderName, Method, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::serve::ListenerExt;
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::static_paths::{content_type, is_text};
use silverleaf_core::workers;
use tokio::runtime::Runtime;
use tokio::sync::watch;

use super::guard::AllowedHosts;
use super::message::{Answer, Request};
use super::response::{self, header_text, refusal};
use super::session::Session;
use super::snapshot::Snapshot;
use super::{host, preview_files};

/// Requests that wait for an image or for a whole site must leave room for the others.
const MAX_REQUESTS_AT_ONCE: usize = 128;
/// How often an answer is made, while files keep changing, before it is sent regardless.
const MAX_ATTEMPTS: usize = 4;

/// What every request's handler shares.
struct Server {
    hosts: AllowedHosts,
    snapshots: watch::Receiver<Arc<Snapshot>>,
    /// How many changes the watcher has seen.
    change_count: Arc<AtomicU64>,
    session: Arc<Session>,
}

/// Starts to answer requests, and goes on until the returned runtime is dropped.
pub(super) fn start(
    listener: TcpListener,
    hosts: AllowedHosts,
    snapshots: watch::Receiver<Arc<Snapshot>>,
    change_count: Arc<AtomicU64>,
    session: Arc<Session>,
) -> Result<Runtime> {
    let server = Arc::new(Server { hosts, snapshots, change_count, session });
    let router = Router::new().fallback(handle).with_state(server);
    spawn(listener, router)
        .map_err(|error| Diagnostic::error(format!("could not start the server: {error}")))
}

fn spawn(listener: TcpListener, router: Router) -> io::Result<Runtime> {
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(1)
        .max_blocking_threads(MAX_REQUESTS_AT_ONCE)
        .thread_stack_size(workers::STACK_BYTES)
        .enable_all()
        .build()?;

    listener.set_nonblocking(true)?;
    let listener = runtime.block_on(async { tokio::net::TcpListener::from_std(listener) })?;
    let listener = listener.tap_io(|connection| _ = connection.set_nodelay(true));

    let service = router.into_make_service_with_connect_info::<SocketAddr>();
    runtime.spawn(axum::serve(listener, service).into_future());
    Ok(runtime)
}

async fn handle(
    State(server): State<Arc<Server>>,
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    parts: Parts,
) -> Response {
    let Some(host) = server.admitted_host(&parts) else {
        return refusal(
            StatusCode::FORBIDDEN,
            "The preview does not answer to this host name. To allow it, start it with \
             --allow-host NAME.",
        );
    };
    if !matches!(parts.method, Method::GET | Method::HEAD) {
        return refusal(StatusCode::METHOD_NOT_ALLOWED, "A static site answers only GET and HEAD.");
    }

    let request = read_request(&parts, host, peer);
    if request.path.strip_prefix(preview_files::PATH) == Some("news") {
        if is_cross_origin(&parts, host) {
            return refusal(StatusCode::FORBIDDEN, "This socket is for the preview's own pages.");
        }
        return server.open_news_socket(parts).await;
    }

    match server.respond(&request, &parts.headers).await {
        Ok(response) => response,
        Err(error) => refusal(StatusCode::INTERNAL_SERVER_ERROR, &error.to_string()),
    }
}

fn read_request(parts: &Parts, host: &str, peer: SocketAddr) -> Request {
    let scheme = match header_text(&parts.headers, HeaderName::from_static("x-forwarded-proto")) {
        Some("https") => "https",
        _ => "http",
    };
    let is_proxied = parts.headers.contains_key(header::FORWARDED)
        || parts.headers.contains_key("x-forwarded-for");

    Request {
        path: parts.uri.path().to_owned(),
        query: parts.uri.query().unwrap_or_default().to_owned(),
        origin: format!("{scheme}://{host}"),
        is_local: peer.ip().to_canonical().is_loopback() && !is_proxied,
    }
}

/// Whether a request comes from a page on another host.
fn is_cross_origin(parts: &Parts, host: &str) -> bool {
    let Some(origin) = header_text(&parts.headers, header::ORIGIN) else { return false };
    origin.split_once("://").is_none_or(|(_, other)| other != host)
}

impl Server {
    /// The request's `Host`, if that is allowed and its URL names no other.
    fn admitted_host<'a>(&self, parts: &'a Parts) -> Option<&'a str> {
        let host = header_text(&parts.headers, header::HOST)?;
        let is_admitted =
            self.hosts.admits(host) && parts.uri.authority().is_none_or(|other| other == host);
        if is_admitted { Some(host) } else { None }
    }

    async fn open_news_socket(&self, mut parts: Parts) -> Response {
        let news = self.session.news.subscribe();
        let upgrade = WebSocketUpgrade::from_request_parts(&mut parts, &()).await;
        upgrade
            .map(|upgrade| upgrade.on_upgrade(|socket| forward_news(news, socket)))
            .into_response()
    }

    /// Responds with one of the preview's own files, or else from the site.
    async fn respond(&self, request: &Request, headers: &HeaderMap) -> io::Result<Response> {
        let own_name = request.path.strip_prefix(preview_files::PATH);
        let answer = match preview_files::FILES.iter().find(|(name, _)| Some(*name) == own_name) {
            Some((name, text)) => Answer::Bytes {
                status: 200,
                content_type: content_type(name),
                bytes: text.as_bytes().to_vec(),
            },
            None => self.answer(request).await?,
        };
        response::send(answer, headers).await
    }

    /// Answers from a snapshot that has every change so far.
    async fn answer(&self, request: &Request) -> io::Result<Answer> {
        let mut attempt = 1;
        loop {
            let snapshot = self.current_snapshot().await?;
            let version = snapshot.version;
            let request = request.clone();
            let answer =
                tokio::task::spawn_blocking(move || host::answer(&snapshot, &request)).await?;

            // A snapshot holds its text, but other files are read on request, and one of them may
            // have been caught while it was saved.
            let is_held = matches!(answer, Answer::Bytes { status: ..500, content_type, .. } if is_text(content_type));
            let is_unchanged = self.change_count.load(Ordering::SeqCst) == version;
            if is_held || is_unchanged || attempt == MAX_ATTEMPTS {
                return Ok(answer);
            }
            attempt += 1;
        }
    }

    /// Waits for the snapshot that includes the changes up to now.
    async fn current_snapshot(&self) -> io::Result<Arc<Snapshot>> {
        let version = self.change_count.load(Ordering::SeqCst);
        let mut snapshots = self.snapshots.clone();
        let snapshot = snapshots.wait_for(|snapshot| snapshot.version >= version).await;
        Ok(snapshot.map_err(io::Error::other)?.clone())
    }
}

/// Tells a browser of each piece of news, until it closes the socket.
async fn forward_news(mut news: watch::Receiver<()>, mut socket: WebSocket) {
    loop {
        let is_open = tokio::select! {
            _ = news.changed() => socket.send(Message::text("changed")).await.is_ok(),
            received = socket.recv() => matches!(received, Some(Ok(_))),
        };
        if !is_open {
            return;
        }
    }
}
