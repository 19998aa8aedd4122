//! Sends requests, and turns their failures into diagnostics without secrets.

use std::net::IpAddr;
use std::sync::Mutex;
use std::time::Duration;

use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::memo::lock;
use ureq::http::{self, Uri};
use ureq::tls::{Certificate, RootCerts, TlsConfig};

use crate::reply::Response;
use crate::request::{Headers, Request, Sign};
use crate::retry;

/// The status that is given to a reply which is longer than the settings allow.
const TOO_LARGE: u16 = 413;
/// How much of a server's text a message quotes.
const MAX_QUOTED_CHARACTERS: usize = 300;

/// The limits of a [`Client`], and the hints for its errors.
pub struct ClientSettings {
    /// How many requests the caller makes at once, and so how many connections are kept open.
    pub parallel: usize,
    /// The longest wait for each step: resolving, connecting, and each read or write.
    pub timeout: Duration,
    /// How many times a request is sent at most.
    pub attempts: u32,
    /// The length of the longest body that is read.
    pub max_reply_bytes: u64,
    /// The hint for a failure that may pass.
    pub retry_hint: &'static str,
    /// The hint for an address that redirects or has nothing.
    pub address_hint: &'static str,
}

/// A blocking HTTP client that threads can share. It follows no redirects.
pub struct Client {
    agent: ureq::Agent,
    settings: ClientSettings,
    /// The texts that no message may show.
    secrets: Mutex<Vec<String>>,
}

/// The trimmed value of an environment variable, unless it is unset or blank.
pub fn env_var(name: &str) -> Option<String> {
    let value = std::env::var(name).ok()?;
    let value = value.trim();
    if value.is_empty() { None } else { Some(value.to_owned()) }
}

/// Whether the URL's host is this machine.
pub fn is_loopback(url: &str) -> bool {
    let uri = url.parse::<Uri>().unwrap_or_default();
    let host = uri.host().unwrap_or_default().trim_matches(['[', ']']);
    host == "localhost" || host.parse::<IpAddr>().is_ok_and(|address| address.is_loopback())
}

impl Client {
    /// A client that trusts the system's certificates, or the built-in ones if it has none.
    pub fn new(settings: ClientSettings) -> Self {
        let config = ureq::Agent::config_builder()
            .http_status_as_error(false)
            // A redirect could carry a token to another host.
            .max_redirects(0)
            .user_agent(concat!("silverleaf/", env!("CARGO_PKG_VERSION")))
            .tls_config(tls_config())
            .max_idle_connections(settings.parallel)
            .max_idle_connections_per_host(settings.parallel)
            .timeout_resolve(Some(settings.timeout))
            .timeout_connect(Some(settings.timeout))
            .timeout_per_read(Some(settings.timeout))
            .timeout_per_write(Some(settings.timeout));
        Self { agent: config.build().new_agent(), settings, secrets: Mutex::default() }
    }

    /// Reads a token for the API at `address` from the environment variable `name`, and conceals it.
    pub fn token(&self, name: &str, address: &str) -> Result<String> {
        let Some(token) = env_var(name) else {
            return Err(Diagnostic::error(format!("{name} is not set"))
                .hint("put the token in that environment variable"));
        };
        if !token.bytes().all(|byte| byte.is_ascii_graphic()) {
            return Err(Diagnostic::error(format!("{name} has a space or a line break in it"))
                .hint("set it to the token alone"));
        }
        if address.to_lowercase().starts_with("http:") && !is_loopback(address) {
            return Err(Diagnostic::error(format!("{name} would go to {address} unencrypted"))
                .hint("use https"));
        }

        self.conceal(&token);
        Ok(token)
    }

    /// Keeps a secret out of all that this client quotes from now on.
    pub fn conceal(&self, secret: &str) {
        if !secret.is_empty() {
            lock(&self.secrets).push(secret.to_owned());
        }
    }

    /// Makes text from elsewhere fit to print: short, and without secrets or control characters.
    pub fn quote(&self, text: &str) -> String {
        let mut text = text.to_owned();
        for secret in lock(&self.secrets).iter() {
            text = text.replace(secret, "***");
        }

        let printable = text.chars().map(|c| if c.is_control() { ' ' } else { c });
        printable.take(MAX_QUOTED_CHARACTERS).collect()
    }

    /// The error "could not `action`: `reason`", with the hint to try again.
    pub fn failure(&self, action: &str, reason: &str) -> Diagnostic {
        Diagnostic::error(format!("could not {action}: {}", self.quote(reason)))
            .hint(self.settings.retry_hint)
    }

    /// The error for a reply that is not a success, with a hint that suits its status.
    pub fn refusal(&self, action: &str, reply: &Response) -> Diagnostic {
        let failure = self.failure(action, &reply.explanation());
        match (reply.status, reply.header("x-amz-bucket-region")) {
            (301 | 307 | 400, Some(region)) => {
                failure.hint(format!("the bucket is in `region: {}`", self.quote(region)))
            }
            (401 | 403, _) => failure.hint("check the credentials, and what they may do"),
            (300..=399 | 404, _) => failure.hint(self.settings.address_hint),
            _ => failure,
        }
    }

    /// Sends a request, with retries. Any reply but a success is an error.
    pub fn send(&self, request: &Request, sign: Sign) -> Result<Response> {
        let reply = self.send_allowing_refusal(request, sign)?;
        if !(200..300).contains(&reply.status) {
            return Err(self.refusal(request.action, &reply));
        }
        Ok(reply)
    }

    /// Sends a request, with retries, and returns the first reply that trying again would not
    /// change. That may be a refusal, such as 404.
    pub fn send_allowing_refusal(&self, request: &Request, sign: Sign) -> Result<Response> {
        let reply = self.last_reply(request, sign)?;
        if retry::is_transient(&reply, request) {
            return Err(self.refusal(request.action, &reply));
        }
        Ok(reply)
    }

    /// Like [`Self::send_allowing_refusal`], but when the attempts run out, it returns the last
    /// reply whatever its status.
    pub fn last_reply(&self, request: &Request, sign: Sign) -> Result<Response> {
        let mut attempt = 0;
        loop {
            let outcome = self
                .send_once(request, &sign(request)?)
                .map_err(|error| self.failure(request.action, &error.to_string()));

            let pause = match &outcome {
                Ok(reply) if !retry::is_transient(reply, request) => return outcome,
                Ok(reply) => retry::pause_after_reply(reply, attempt),
                Err(_) => retry::pause_after_error(attempt),
            };

            attempt += 1;
            if attempt == self.settings.attempts || pause > retry::LONGEST_PAUSE {
                return outcome;
            }
            std::thread::sleep(pause);
        }
    }

    fn send_once(
        &self,
        request: &Request,
        authentication: &Headers,
    ) -> std::result::Result<Response, ureq::Error> {
        let mut builder = http::Request::builder().method(request.method).uri(&request.url);
        for (name, value) in request.headers.iter().chain(authentication) {
            builder = builder.header(name, value);
        }

        let response = match request.method {
            "PUT" | "POST" => self.run(builder.body(request.body)?, &request.url)?,
            _ => self.run(builder.body(())?, &request.url)?,
        };

        let (head, mut body) = response.into_parts();
        match body.with_config().limit(self.settings.max_reply_bytes).read_to_vec() {
            Ok(body) => Ok(Response { status: head.status.as_u16(), headers: head.headers, body }),
            Err(ureq::Error::BodyExceedsLimit(_)) => {
                Ok(Response { status: TOO_LARGE, headers: head.headers, body: Vec::new() })
            }
            Err(error) => Err(error),
        }
    }

    /// Runs a request through the environment's proxy, unless it is for this machine.
    fn run(
        &self,
        request: http::Request<impl ureq::AsSendBody>,
        url: &str,
    ) -> std::result::Result<http::Response<ureq::Body>, ureq::Error> {
        let proxy = match self.agent.config().proxy() {
            Some(proxy) if !is_loopback(url) => Some(proxy.clone()),
            _ => None,
        };
        self.agent.run(self.agent.configure_request(request).proxy(proxy).build())
    }
}

fn tls_config() -> TlsConfig {
    let native = rustls_native_certs::load_native_certs().certs;
    let native: Vec<_> = native.iter().map(|der| Certificate::from_der(der).to_owned()).collect();
    let roots = if native.is_empty() { RootCerts::WebPki } else { native.into() };

    let tls = TlsConfig::builder().root_certs(roots);
    #[expect(deprecated, reason = "only for lacking post-quantum key exchange")]
    let tls =
        tls.unversioned_rustls_crypto_provider(rustls::crypto::ring::default_provider().into());
    tls.build()
}
