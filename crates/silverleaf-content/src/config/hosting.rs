//! The keys `host`, `cache`, `headers` and `deny` of `site.yml`.

use serde::{Deserialize, Serialize};
use silverleaf_core::diagnostic::{Diagnostics, Result};
use silverleaf_core::source::{Entry, Node};
use silverleaf_core::static_paths::file_for;

use super::duration::{MINUTE, read_seconds};
use super::{HeaderRule, PathPattern, headers};

const HOSTS: [(&str, Option<Host>); 4] = [
    ("netlify", Some(Host::Netlify)),
    ("cloudflare", Some(Host::Cloudflare)),
    ("nginx", Some(Host::Nginx)),
    ("none", None),
];
const CACHE_KEYS: [&str; 3] = ["browser", "cdn", "stale"];

/// A host for which a build writes files of redirect and header rules.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Host {
    /// Netlify.
    Netlify,
    /// Cloudflare Pages.
    Cloudflare,
    /// The nginx web server.
    Nginx,
}

/// How the built site is served.
pub struct Hosting {
    /// The hosts to write rules for.
    pub hosts: Vec<Host>,
    /// How long responses may be cached.
    pub cache: CacheTtl,
    /// The rules for HTTP headers. A later rule wins.
    pub headers: Vec<HeaderRule>,
    /// The paths that are kept out of the output.
    pub deny: Vec<PathPattern>,
}

/// How long a file without a hash in its name may be cached, in seconds.
pub struct CacheTtl {
    /// The time in a visitor's browser.
    pub browser: u32,
    /// The time in a CDN or another shared cache.
    pub cdn: u32,
    /// The time for which a stale copy may be served while it is revalidated.
    pub stale: u32,
}

impl Default for Hosting {
    fn default() -> Self {
        Self {
            hosts: vec![Host::Netlify],
            cache: CacheTtl { browser: MINUTE, cdn: 5 * MINUTE, stale: MINUTE },
            headers: Vec::new(),
            deny: Vec::new(),
        }
    }
}

impl Hosting {
    /// Reads an entry of `site.yml`, whose key must be `host`, `cache`, `headers` or `deny`.
    pub(super) fn set(&mut self, entry: &Entry, diagnostics: &Diagnostics) -> Result<()> {
        let value = &entry.value;
        match entry.key {
            "host" => self.hosts = read_hosts(value)?,
            "cache" => {
                for setting in value.settings(diagnostics) {
                    diagnostics.keep(self.cache.set(setting));
                }
            }
            "headers" => self.headers = headers::read(value, diagnostics)?,
            _ => self.deny = read_denied_paths(value, diagnostics),
        }
        Ok(())
    }

    /// Whether rules are written for this host.
    pub fn has(&self, host: Host) -> bool {
        self.hosts.contains(&host)
    }

    /// The first `deny` rule that keeps a path out of the output.
    pub fn denial(&self, path: &str) -> Option<&PathPattern> {
        // Every rule is asked, so that each one that matches is marked as used.
        self.deny.iter().filter(|rule| rule.covers(&file_for(path))).min_by_key(|rule| &rule.span)
    }

    /// Whether a `deny` rule keeps a path out of the output.
    pub fn denies(&self, path: &str) -> bool {
        self.denial(path).is_some()
    }
}

fn read_hosts(node: &Node) -> Result<Vec<Host>> {
    let mut hosts = Vec::new();
    for item in node.items() {
        if let Some(host) = item.choice("a host", &HOSTS)? {
            hosts.push(host);
        }
    }

    if hosts.contains(&Host::Netlify) && hosts.contains(&Host::Cloudflare) {
        return Err(node
            .error("Netlify and Cloudflare Pages read files of the same names in different ways")
            .hint("name one of the two"));
    }
    Ok(hosts)
}

fn read_denied_paths(node: &Node, diagnostics: &Diagnostics) -> Vec<PathPattern> {
    let patterns = node.items().iter().map(|item| PathPattern::read(item.name()?, &item.span));
    patterns.filter_map(|pattern| diagnostics.keep(pattern)).collect()
}

impl CacheTtl {
    fn set(&mut self, entry: &Entry) -> Result<()> {
        let seconds = match entry.key {
            "browser" => &mut self.browser,
            "cdn" => &mut self.cdn,
            "stale" | "stalewhilerevalidate" => &mut self.stale,
            _ => return Err(entry.unknown_key_error(&CACHE_KEYS)),
        };
        *seconds = read_seconds(&entry.value)?;
        Ok(())
    }
}
