//! Fetching from a site: no faster than it is told, and never again what an interrupted run has.

use std::cell::Cell;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use ::url::Url;
use serde::{Deserialize, Serialize};
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::Span;
use silverleaf_http::{Client, Request};

use crate::options::Options;

const FOLDER: &str = ".silverleaf/downloads";
/// What an earlier run fetched is good for this long.
const KEPT_FOR: Duration = Duration::from_secs(24 * 60 * 60);
const MAX_FILE_BYTES: u64 = 512 << 20;
const TIMEOUT: Duration = Duration::from_secs(60);
const MAX_REDIRECTS: usize = 10;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Response {
    pub status: u16,
    pub content_type: String,
    pub location: Option<String>,
    /// The name that the server suggests for it.
    pub file_name: Option<String>,
    /// Its `X-Robots-Tag`.
    pub robots: String,
    #[serde(skip)]
    pub body: PathBuf,
}

impl Response {
    /// In lower case, and without its character set.
    pub(super) fn media_type(&self) -> String {
        self.content_type.split(';').next().unwrap_or_default().trim().to_lowercase()
    }

    pub(super) fn bytes(&self) -> Result<Vec<u8>> {
        fs::read(&self.body).map_err(|error| Diagnostic::io("read", &self.body, &error))
    }

    /// Going on would take the page or file out of a site that was imported before.
    pub(super) fn unless_busy(self, span: &Span) -> Result<Self> {
        match self.status {
            status @ (429 | 502..=504) => {
                Err(Diagnostic::error(format!("the server is busy: status {status}"))
                    .at(span)
                    .hint(
                        "run the import again to go on from here, with a lower --rate; a crawl can \
                     `skip` this URL in --rules",
                    ))
            }
            _ => Ok(self),
        }
    }

    pub(super) fn redirect(&self, from: &Url) -> Option<Url> {
        from.join(self.location.as_ref()?).ok().filter(|_| (300..400).contains(&self.status))
    }
}

/// Also under another scheme, or with `www.`.
pub(super) fn is_same_host(a: &Url, b: &Url) -> bool {
    let [own, other] = [a, b].map(|url| url.host_str().map(|host| host.trim_start_matches("www.")));
    own == other && a.port() == b.port()
}

pub(super) struct Downloads {
    client: Client,
    folder: PathBuf,
    pause: Cell<Duration>,
    next_turn: Cell<Instant>,
    bytes_left: Cell<u64>,
}

pub(super) fn client(attempts: u32) -> Client {
    Client::new(silverleaf_http::Settings {
        parallel: 1,
        timeout: TIMEOUT,
        attempts,
        max_reply_bytes: MAX_FILE_BYTES,
        try_again: "check the address and the connection, and run the import again",
        check_address: "check the address",
    })
}

/// Once an import has succeeded, the next one starts afresh.
pub(super) fn forget(into: &Path) {
    let folder = into.join(FOLDER);
    _ = fs::remove_dir_all(&folder).map(|()| folder.parent().map(fs::remove_dir));
}

impl Downloads {
    pub(super) fn new(options: &Options) -> Self {
        Self {
            client: client(3),
            folder: options.into.join(FOLDER),
            pause: Duration::try_from_secs_f64(1.0 / options.limits.rate)
                .unwrap_or(KEPT_FOR)
                .into(),
            next_turn: Instant::now().into(),
            bytes_left: options.limits.megabytes.saturating_mul(1_000_000).into(),
        }
    }

    pub(super) fn slow_down_to(&self, pause: Duration) {
        self.pause.set(self.pause.get().max(pause));
    }

    pub(super) fn is_spent(&self) -> bool {
        self.bytes_left.get() == 0
    }

    /// One request. A redirect is not followed.
    pub(super) fn get(&self, url: &Url) -> Result<Response> {
        let body = self.folder.join(&blake3::hash(url.as_str().as_bytes()).to_hex()[..32]);
        let notes = body.with_extension("json");
        let is_fresh = || Some(notes.metadata().ok()?.modified().ok()?.elapsed().ok()? < KEPT_FOR);
        let kept = fs::read(&notes).ok().and_then(|json| serde_json::from_slice(&json).ok());
        let kept = kept
            .filter(|it: &Response| it.status < 429 && is_fresh() == Some(true) && body.is_file());
        let response = kept.map_or_else(|| self.fetch(url, &body, &notes), Ok)?;
        let size = body.metadata().map_or(0, |file| file.len());
        self.bytes_left.set(self.bytes_left.get().saturating_sub(size));
        Ok(Response { body, ..response })
    }

    fn fetch(&self, url: &Url, body: &Path, notes: &Path) -> Result<Response> {
        std::thread::sleep(self.next_turn.get().saturating_duration_since(Instant::now()));
        self.next_turn.set(Instant::now() + self.pause.get());
        let action = &format!("fetch {url}");
        let request =
            Request { method: "GET", url: url.to_string(), headers: Vec::new(), body: &[], action };
        let reply = self.client.last_reply(&request, &|_| Ok(Vec::new()))?;
        let file_name =
            reply.header("content-disposition").and_then(|it| it.split("filename=").nth(1));
        let response = Response {
            status: reply.status,
            content_type: reply.header("content-type").unwrap_or_default().to_owned(),
            location: reply.header("location").map(str::to_owned),
            file_name: file_name
                .and_then(|name| Some(name.split(';').next()?.trim_matches(['"', ' ']).to_owned())),
            robots: reply.header("x-robots-tag").unwrap_or_default().to_owned(),
            body: PathBuf::new(),
        };
        // The notes come last, so that a body that was cut off is never taken for a whole one.
        let store = || {
            fs::create_dir_all(&self.folder)?;
            _ = fs::remove_file(notes);
            fs::write(body, &reply.body)?;
            fs::write(notes, serde_json::to_vec(&response)?)
        };
        store().map_err(|error: std::io::Error| Diagnostic::io("write", body, &error))?;
        Ok(response)
    }

    /// Follows the redirects that `may_follow` allows.
    pub(super) fn follow(&self, url: &Url, may_follow: &dyn Fn(&Url) -> bool) -> Result<Response> {
        let (mut url, mut response) = (url.clone(), self.get(url)?);
        for _ in 0..MAX_REDIRECTS {
            let Some(next) = response.redirect(&url).filter(may_follow) else { break };
            (response, url) = (self.get(&next)?, next);
        }
        Ok(response)
    }
}
