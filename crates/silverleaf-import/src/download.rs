//! Fetching from a site: no faster than it is told, and never again what an interrupted run has.

use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{fs, io};

use ::url::Url;
use serde::{Deserialize, Serialize};
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::Span;
use silverleaf_http::{Client, Request};

use crate::options::ImportOptions;

/// Where responses are kept, below the site folder.
const FOLDER: &str = ".silverleaf/downloads";
/// What an earlier run fetched is good for this long.
const KEPT_FOR: Duration = Duration::from_secs(24 * 60 * 60);
const MAX_FILE_BYTES: u64 = 512 << 20;
const TIMEOUT: Duration = Duration::from_secs(60);
const ATTEMPTS: u32 = 3;
const TOO_MANY_REQUESTS: u16 = 429;
const MAX_REDIRECTS: usize = 10;

/// An HTTP response whose body is in a file.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct CachedResponse {
    pub status: u16,
    pub content_type: String,
    pub location: Option<String>,
    /// The name that the server suggests for it.
    pub file_name: Option<String>,
    /// Its `X-Robots-Tag`.
    pub robots: String,
    /// The file that has the body.
    #[serde(skip)]
    pub body: PathBuf,
}

impl CachedResponse {
    /// The content type in lower case, without its character set.
    pub(super) fn media_type(&self) -> String {
        self.content_type.split(';').next().unwrap_or_default().trim().to_lowercase()
    }

    /// Reads the body.
    pub(super) fn bytes(&self) -> Result<Vec<u8>> {
        fs::read(&self.body).map_err(|error| Diagnostic::io("read", &self.body, &error))
    }

    /// Fails if the server says that it is busy. Going on would take the page or file out of a site
    /// that was imported before.
    pub(super) fn unless_busy(self, span: &Span) -> Result<Self> {
        if !matches!(self.status, TOO_MANY_REQUESTS | 502..=504) {
            return Ok(self);
        }
        Err(Diagnostic::error(format!("the server is busy: status {}", self.status)).at(span).hint(
            "run the import again to go on from here, with a lower --rate; a crawl can `skip` \
             this URL in --rules",
        ))
    }

    /// Where this response to a request for `from` leads, if it is a redirect.
    pub(super) fn redirect(&self, from: &Url) -> Option<Url> {
        if !(300..400).contains(&self.status) {
            return None;
        }
        from.join(self.location.as_ref()?).ok()
    }
}

/// Whether two URLs have the same host and port, whatever their schemes and any `www.`.
pub(super) fn is_same_host(a: &Url, b: &Url) -> bool {
    bare_host(a) == bare_host(b) && a.port() == b.port()
}

fn bare_host(url: &Url) -> Option<&str> {
    Some(url.host_str()?.trim_start_matches("www."))
}

/// An HTTP client with a cache on disk, a rate limit and a budget of bytes.
pub(super) struct Downloader {
    client: Client,
    folder: PathBuf,
    /// The least time between two requests.
    pause: Cell<Duration>,
    next_request: Cell<Instant>,
    bytes_left: Cell<u64>,
}

/// The HTTP client for an import, which tries each request up to `attempts` times.
pub(super) fn client(attempts: u32) -> Client {
    Client::new(silverleaf_http::ClientSettings {
        parallel: 1,
        timeout: TIMEOUT,
        attempts,
        max_reply_bytes: MAX_FILE_BYTES,
        retry_hint: "check the address and the connection, and run the import again",
        address_hint: "check the address",
    })
}

/// Removes what was fetched for a site folder. Once an import has succeeded, the next one starts
/// afresh.
pub(super) fn clear_cache(site_folder: &Path) {
    let folder = site_folder.join(FOLDER);
    if fs::remove_dir_all(&folder).is_ok()
        && let Some(parent) = folder.parent()
    {
        // This fails if a build has its cache there.
        _ = fs::remove_dir(parent);
    }
}

impl Downloader {
    /// Takes the rate and the budget from the options.
    pub(super) fn new(options: &ImportOptions) -> Self {
        Self {
            client: client(ATTEMPTS),
            folder: options.into.join(FOLDER),
            pause: Duration::try_from_secs_f64(1.0 / options.limits.rate)
                .unwrap_or(KEPT_FOR)
                .into(),
            next_request: Instant::now().into(),
            bytes_left: options.limits.megabytes.saturating_mul(1_000_000).into(),
        }
    }

    /// Waits at least this long between requests from now on.
    pub(super) fn slow_down_to(&self, pause: Duration) {
        self.pause.set(self.pause.get().max(pause));
    }

    /// Whether the budget of bytes is used up.
    pub(super) fn is_spent(&self) -> bool {
        self.bytes_left.get() == 0
    }

    /// Makes one request, unless an interrupted run has its response. A redirect is not followed.
    pub(super) fn get(&self, url: &Url) -> Result<CachedResponse> {
        let body = self.folder.join(&blake3::hash(url.as_str().as_bytes()).to_hex()[..32]);
        let metadata = body.with_extension("json");
        let response = match cached(&body, &metadata) {
            Some(response) => response,
            None => self.fetch(url, &body, &metadata)?,
        };

        let size = body.metadata().map_or(0, |file| file.len());
        self.bytes_left.set(self.bytes_left.get().saturating_sub(size));
        Ok(CachedResponse { body, ..response })
    }

    /// Waits as the rate demands, sends the request, and stores the response in the two files.
    fn fetch(&self, url: &Url, body: &Path, metadata: &Path) -> Result<CachedResponse> {
        std::thread::sleep(self.next_request.get().saturating_duration_since(Instant::now()));
        self.next_request.set(Instant::now() + self.pause.get());

        let action = &format!("fetch {url}");
        let request =
            Request { method: "GET", url: url.to_string(), headers: Vec::new(), body: &[], action };
        let reply = self.client.last_reply(&request, &|_| Ok(Vec::new()))?;
        let response = CachedResponse {
            status: reply.status,
            content_type: reply.header("content-type").unwrap_or_default().to_owned(),
            location: reply.header("location").map(str::to_owned),
            file_name: reply.header("content-disposition").and_then(suggested_name),
            robots: reply.header("x-robots-tag").unwrap_or_default().to_owned(),
            body: PathBuf::new(),
        };

        self.store(&response, &reply.body, body, metadata)
            .map_err(|error| Diagnostic::io("write", body, &error))?;
        Ok(response)
    }

    fn store(
        &self,
        response: &CachedResponse,
        bytes: &[u8],
        body: &Path,
        metadata: &Path,
    ) -> io::Result<()> {
        fs::create_dir_all(&self.folder)?;
        // The metadata comes last, so that a body that was cut off is never taken for a whole one.
        _ = fs::remove_file(metadata);
        fs::write(body, bytes)?;
        fs::write(metadata, serde_json::to_vec(response)?)
    }

    /// Gets a URL, and follows the redirects that `may_follow` allows.
    pub(super) fn follow(
        &self,
        url: &Url,
        may_follow: &dyn Fn(&Url) -> bool,
    ) -> Result<CachedResponse> {
        let mut url = url.clone();
        let mut response = self.get(&url)?;
        for _ in 0..MAX_REDIRECTS {
            let Some(next) = response.redirect(&url).filter(may_follow) else { break };
            response = self.get(&next)?;
            url = next;
        }
        Ok(response)
    }
}

/// The response that an earlier run stored, if it is recent and was no passing failure.
fn cached(body: &Path, metadata: &Path) -> Option<CachedResponse> {
    let response: CachedResponse = serde_json::from_slice(&fs::read(metadata).ok()?).ok()?;
    let age = metadata.metadata().ok()?.modified().ok()?.elapsed().ok()?;
    let is_usable = response.status < TOO_MANY_REQUESTS && age < KEPT_FOR && body.is_file();
    if is_usable { Some(response) } else { None }
}

/// The file name in a `Content-Disposition` header.
fn suggested_name(disposition: &str) -> Option<String> {
    let value = disposition.split("filename=").nth(1)?.split(';').next()?;
    Some(value.trim_matches(['"', ' ']).to_owned())
}
