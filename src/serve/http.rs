//! Connections: who is admitted, which snapshot answers, and the socket that brings news.

use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use axum::Router;
use axum::extract::ws::{Message, WebSocket, WebSocketUpgrade};
use axum::extract::{ConnectInfo, FromRequestParts, State};
use axum::http::request::Parts;
use axum::http::{HeaderName, Method, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::serve::ListenerExt;
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::static_paths::content_type;
use silverleaf_core::workers;
use tokio::runtime::Runtime;
use tokio::sync::watch;

use super::guard::Hosts;
use super::host::{self, Answer, Request};
use super::live;
use super::response::{self, refusal};
use super::session::Session;
use super::snapshot::Snapshot;

/// Requests that wait for an image or for a whole site must leave room for the others.
const MAX_REQUESTS_AT_ONCE: usize = 128;
const MAX_ATTEMPTS: usize = 4;

struct Server {
    hosts: Hosts,
    snapshots: watch::Receiver<Arc<Snapshot>>,
    changes: Arc<AtomicU64>,
    session: Arc<Session>,
}

/// It serves until the runtime is dropped.
pub(super) fn start(
    listener: TcpListener,
    hosts: Hosts,
    snapshots: watch::Receiver<Arc<Snapshot>>,
    changes: Arc<AtomicU64>,
    session: Arc<Session>,
) -> Result<Runtime> {
    let router = Router::new().fallback(handle).with_state(Arc::new(Server {
        hosts,
        snapshots,
        changes,
        session,
    }));
    let start = || -> std::io::Result<Runtime> {
        let runtime = tokio::runtime::Builder::new_multi_thread()
            .worker_threads(1)
            .max_blocking_threads(MAX_REQUESTS_AT_ONCE)
            .thread_stack_size(workers::STACK_BYTES)
            .enable_all()
            .build()?;
        listener.set_nonblocking(true)?;
        let listener = runtime.block_on(async { tokio::net::TcpListener::from_std(listener) })?;
        let listener = listener.tap_io(|connection| _ = connection.set_nodelay(true));
        runtime.spawn(
            axum::serve(listener, router.into_make_service_with_connect_info::<SocketAddr>())
                .into_future(),
        );
        Ok(runtime)
    };
    start().map_err(|error| Diagnostic::error(format!("could not start the server: {error}")))
}

async fn handle(
    State(server): State<Arc<Server>>,
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    mut parts: Parts,
) -> Response {
    let given = |name: HeaderName| parts.headers.get(name).and_then(|value| value.to_str().ok());
    let is_admitted = |host: &&str| {
        server.hosts.admit(host) && parts.uri.authority().is_none_or(|other| other == *host)
    };
    let Some(host) = given(header::HOST).filter(is_admitted) else {
        return refusal(
            StatusCode::FORBIDDEN,
            "The preview does not answer to this host name. To allow it, start it with --allow-host NAME.",
        );
    };
    if !matches!(parts.method, Method::GET | Method::HEAD) {
        return refusal(StatusCode::METHOD_NOT_ALLOWED, "A static site answers only GET and HEAD.");
    }
    let scheme =
        given(HeaderName::from_static("x-forwarded-proto")).filter(|scheme| *scheme == "https");
    let is_proxied = [header::FORWARDED.as_str(), "x-forwarded-for"]
        .iter()
        .any(|name| parts.headers.contains_key(*name));
    let request = Request {
        path: parts.uri.path().to_owned(),
        query: parts.uri.query().unwrap_or_default().to_owned(),
        origin: format!("{}://{host}", scheme.unwrap_or("http")),
        is_local: peer.ip().to_canonical().is_loopback() && !is_proxied,
    };
    let own_name = request.path.strip_prefix(live::PATH);
    if own_name == Some("news") {
        if given(header::ORIGIN)
            .is_some_and(|origin| origin.split_once("://").is_none_or(|(_, other)| other != host))
        {
            return refusal(StatusCode::FORBIDDEN, "This socket is for the preview's own pages.");
        }
        let news = server.session.news.subscribe();
        let upgrade = WebSocketUpgrade::from_request_parts(&mut parts, &()).await;
        return upgrade
            .map(|upgrade| upgrade.on_upgrade(|socket| pass_on(news, socket)))
            .into_response();
    }
    let respond = async {
        let answer = match live::FILES.iter().find(|(name, _)| Some(*name) == own_name) {
            Some((name, text)) => Answer::Bytes(200, content_type(name), text.as_bytes().to_vec()),
            None => server.answer(&request).await?,
        };
        response::send(answer, &parts.headers).await
    };
    respond
        .await
        .unwrap_or_else(|error| refusal(StatusCode::INTERNAL_SERVER_ERROR, &error.to_string()))
}

impl Server {
    async fn answer(&self, request: &Request) -> std::io::Result<Answer> {
        let mut attempts = 1..;
        loop {
            let wanted = self.changes.load(Ordering::SeqCst);
            let mut snapshots = self.snapshots.clone();
            let snapshot = snapshots
                .wait_for(|snapshot| snapshot.version >= wanted)
                .await
                .map_err(std::io::Error::other)?
                .clone();
            let (version, request) = (snapshot.version, request.clone());
            let answer =
                tokio::task::spawn_blocking(move || host::answer(&snapshot, &request)).await?;
            // A snapshot holds its text, but other files are read on request, and one of them may
            // have been caught while it was saved.
            let is_settled = matches!(answer, Answer::Bytes(..500, kind, _) if silverleaf_core::static_paths::is_text(kind));
            if is_settled
                || self.changes.load(Ordering::SeqCst) == version
                || attempts.next() == Some(MAX_ATTEMPTS)
            {
                return Ok(answer);
            }
        }
    }
}

async fn pass_on(mut news: watch::Receiver<()>, mut socket: WebSocket) {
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
