//! Requests that are tried again, and errors that keep secrets out.

use std::hash::{BuildHasher, RandomState};
use std::net::IpAddr;
use std::sync::Mutex;
use std::time::Duration;

use jiff::Timestamp;
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::memo::lock;
use ureq::http::{self, HeaderMap, Uri};
use ureq::tls::{Certificate, RootCerts, TlsConfig};

const FIRST_PAUSE: Duration = Duration::from_millis(250);
/// For a rate limit that names no end.
const THROTTLED_PAUSE: Duration = Duration::from_secs(1);
/// A limit that lasts longer is a daily one.
const LONGEST_PAUSE: Duration = Duration::from_secs(300);
/// The status of a reply that is longer than the settings allow.
pub(crate) const TOO_LARGE: u16 = 413;
const MAX_QUOTED_CHARACTERS: usize = 300;
/// AWS sends these with 400, and `InternalError` also with 200.
const PASSING_CODES: [&str; 5] =
    ["RequestTimeout", "Throttling", "TooManyInvalidationsInProgress", "InternalError", "SlowDown"];

pub type Headers = Vec<(String, String)>;

pub struct Request<'a> {
    pub method: &'static str,
    pub url: String,
    pub headers: Headers,
    pub body: &'a [u8],
    /// Completes "could not …".
    pub action: &'a str,
}

/// Gives the headers that prove who asks, anew for each attempt.
pub type Sign<'a> = &'a dyn Fn(&Request) -> Result<Headers>;

pub struct Reply {
    pub status: u16,
    headers: HeaderMap,
    pub body: Vec<u8>,
}

pub struct Settings {
    pub parallel: usize,
    pub timeout: Duration,
    pub attempts: u32,
    pub max_reply_bytes: u64,
    /// The hints for a failure that may pass, and for an address that has nothing.
    pub try_again: &'static str,
    pub check_address: &'static str,
}

pub struct Client {
    agent: ureq::Agent,
    settings: Settings,
    secrets: Mutex<Vec<String>>,
}

pub fn header(name: &str, value: &str) -> (String, String) {
    (name.to_owned(), value.to_owned())
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().map(|value| value.trim().to_owned()).filter(|value| !value.is_empty())
}

pub fn is_loopback(url: &str) -> bool {
    let uri = url.parse::<Uri>().unwrap_or_default();
    let host = uri.host().unwrap_or_default().trim_matches(['[', ']']);
    host == "localhost" || host.parse::<IpAddr>().is_ok_and(|address| address.is_loopback())
}

impl Reply {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    /// The text of the first XML element of that name.
    pub fn element(&self, name: &str) -> Option<String> {
        let document = roxmltree::Document::parse(str::from_utf8(&self.body).ok()?.trim()).ok()?;
        let found = document.descendants().find(|node| node.tag_name().name() == name)?;
        found.text().map(str::to_owned)
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_slice(&self.body).unwrap_or_default()
    }

    fn may_pass(&self, request: &Request) -> bool {
        let may_have_code = self.status == 400 || (self.status == 200 && request.method == "POST");
        let code = may_have_code.then(|| self.element("Code")).flatten();
        matches!(self.status, 408 | 429 | 500 | 502..)
            || code.is_some_and(|code| PASSING_CODES.contains(&code.as_str()))
    }

    fn asked_pause(&self) -> Option<Duration> {
        let until = |time: i64| (time - Timestamp::now().as_second()).max(1) as u64;
        let after = self.header("retry-after").and_then(|text| {
            let date = || jiff::fmt::rfc2822::parse(text).ok();
            text.parse().ok().or_else(|| Some(until(date()?.timestamp().as_second())))
        });
        let reset = ["x-ratelimit-reset", "fastly-ratelimit-reset"]
            .iter()
            .find_map(|name| self.header(name)?.parse().ok())
            .filter(|_| self.status == 429);
        after.or(reset.map(|time: u32| until(time.into()))).map(Duration::from_secs)
    }

    /// Only the parts that are meant for people, since the rest may echo the request.
    fn explanation(&self) -> String {
        let json = self.json();
        let keys = ["message", "msg", "detail", "errors"];
        let said = keys.iter().filter_map(|key| json[key].as_str().map(str::to_owned));
        let said = ["Code", "Message"].iter().filter_map(|name| self.element(name)).chain(said);
        [format!("status {}", self.status)].into_iter().chain(said).collect::<Vec<_>>().join(": ")
    }
}

impl Client {
    pub fn new(settings: Settings) -> Self {
        let native = rustls_native_certs::load_native_certs().certs;
        let native: Vec<_> =
            native.iter().map(|der| Certificate::from_der(der).to_owned()).collect();
        let roots = if native.is_empty() { RootCerts::WebPki } else { native.into() };
        let tls = TlsConfig::builder().root_certs(roots);
        #[expect(deprecated, reason = "only for lacking post-quantum key exchange")]
        let tls =
            tls.unversioned_rustls_crypto_provider(rustls::crypto::ring::default_provider().into());
        let config = ureq::Agent::config_builder()
            .http_status_as_error(false)
            // A redirect could carry a token to another host.
            .max_redirects(0)
            .user_agent(concat!("silverleaf/", env!("CARGO_PKG_VERSION")))
            .tls_config(tls.build())
            .max_idle_connections(settings.parallel)
            .max_idle_connections_per_host(settings.parallel)
            .timeout_resolve(Some(settings.timeout))
            .timeout_connect(Some(settings.timeout))
            .timeout_per_read(Some(settings.timeout))
            .timeout_per_write(Some(settings.timeout));
        Self { agent: config.build().new_agent(), settings, secrets: Mutex::default() }
    }

    /// A secret from the environment, for the API at `address`.
    pub fn token(&self, name: &str, address: &str) -> Result<String> {
        let refuse = |message: String, hint: &str| Err(Diagnostic::error(message).hint(hint));
        match variable(name) {
            None => {
                refuse(format!("{name} is not set"), "put the token in that environment variable")
            }
            Some(token) if !token.bytes().all(|byte| byte.is_ascii_graphic()) => refuse(
                format!("{name} has a space or a line break in it"),
                "set it to the token alone",
            ),
            Some(_) if address.starts_with("http:") && !is_loopback(address) => {
                refuse(format!("{name} would go to {address} unencrypted"), "use https")
            }
            Some(token) => {
                self.conceal(&token);
                Ok(token)
            }
        }
    }

    pub fn conceal(&self, secret: &str) {
        lock(&self.secrets).extend((!secret.is_empty()).then(|| secret.to_owned()));
    }

    /// Text from elsewhere, made fit to print.
    pub fn quote(&self, text: &str) -> String {
        let secrets = lock(&self.secrets);
        let text = secrets.iter().fold(text.to_owned(), |text, secret| text.replace(secret, "***"));
        let printable = text.chars().map(|c| if c.is_control() { ' ' } else { c });
        printable.take(MAX_QUOTED_CHARACTERS).collect()
    }

    pub fn failure(&self, action: &str, reason: &str) -> Diagnostic {
        Diagnostic::error(format!("could not {action}: {}", self.quote(reason)))
            .hint(self.settings.try_again)
    }

    pub fn refusal(&self, action: &str, reply: &Reply) -> Diagnostic {
        let failure = self.failure(action, &reply.explanation());
        match (reply.status, reply.header("x-amz-bucket-region")) {
            (301 | 307 | 400, Some(region)) => {
                failure.hint(format!("the bucket is in `region: {}`", self.quote(region)))
            }
            (401 | 403, _) => failure.hint("check the credentials, and what they may do"),
            (300..=399 | 404, _) => failure.hint(self.settings.check_address),
            _ => failure,
        }
    }

    /// Any reply but a success is an error.
    pub fn send(&self, request: &Request, sign: Sign) -> Result<Reply> {
        let reply = self.ask(request, sign)?;
        if (200..300).contains(&reply.status) {
            Ok(reply)
        } else {
            Err(self.refusal(request.action, &reply))
        }
    }

    /// The first reply that trying again would not change.
    pub fn ask(&self, request: &Request, sign: Sign) -> Result<Reply> {
        let reply = self.last_reply(request, sign)?;
        if reply.may_pass(request) { Err(self.refusal(request.action, &reply)) } else { Ok(reply) }
    }

    /// The same, or else the last reply of all.
    pub fn last_reply(&self, request: &Request, sign: Sign) -> Result<Reply> {
        let mut attempt = 0;
        loop {
            let (outcome, pause) = match self.once(request, sign(request)?) {
                Ok(reply) if !reply.may_pass(request) => return Ok(reply),
                Ok(reply) => {
                    let usual = if reply.status == 429 { THROTTLED_PAUSE } else { FIRST_PAUSE };
                    let pause = reply.asked_pause().unwrap_or(backoff(usual, attempt));
                    (Ok(reply), pause)
                }
                Err(error) => (
                    Err(self.failure(request.action, &error.to_string())),
                    backoff(FIRST_PAUSE, attempt),
                ),
            };
            attempt += 1;
            if attempt == self.settings.attempts || pause > LONGEST_PAUSE {
                return outcome;
            }
            std::thread::sleep(pause);
        }
    }

    fn once(&self, request: &Request, proof: Headers) -> std::result::Result<Reply, ureq::Error> {
        let start = http::Request::builder().method(request.method).uri(&request.url);
        let headers = request.headers.iter().chain(&proof);
        let start = headers.fold(start, |start, (name, value)| start.header(name, value));
        let (head, mut body) = match request.method {
            "PUT" | "POST" => self.run(start.body(request.body)?, &request.url),
            _ => self.run(start.body(())?, &request.url),
        }?
        .into_parts();
        let body = match body.with_config().limit(self.settings.max_reply_bytes).read_to_vec() {
            Err(ureq::Error::BodyExceedsLimit(_)) => {
                return Ok(Reply { status: TOO_LARGE, headers: head.headers, body: Vec::new() });
            }
            body => body?,
        };
        Ok(Reply { status: head.status.as_u16(), headers: head.headers, body })
    }

    fn run(
        &self,
        request: http::Request<impl ureq::AsSendBody>,
        url: &str,
    ) -> std::result::Result<http::Response<ureq::Body>, ureq::Error> {
        let proxy = self.agent.config().proxy().filter(|_| !is_loopback(url)).cloned();
        self.agent.run(self.agent.configure_request(request).proxy(proxy).build())
    }
}

/// It doubles each time, and varies so that parallel requests do not come back together.
fn backoff(first: Duration, attempt: u32) -> Duration {
    let per_cent = 75 + (RandomState::new().hash_one(attempt) % 50) as u32;
    first * (1 << attempt) * per_cent / 100
}
