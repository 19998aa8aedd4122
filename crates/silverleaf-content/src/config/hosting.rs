//! The keys `host`, `cache`, `headers` and `deny` of `site.yml`.

use serde::{Deserialize, Serialize};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::source::{Entry, Node, keys};
use silverleaf_core::static_paths::file_for;

use super::PathPattern;

const HOSTS: [(&str, Option<Host>); 4] = [
    ("netlify", Some(Host::Netlify)),
    ("cloudflare", Some(Host::Cloudflare)),
    ("nginx", Some(Host::Nginx)),
    ("none", None),
];
const RULE_HINT: &str = "give each path its headers: `/*: {X-Frame-Options: DENY}`";
const CACHE_KEYS: [&str; 3] = ["browser", "cdn", "stale"];
const SERVERS_OWN_HEADERS: [&str; 5] =
    ["Connection", "Content-Length", "Content-Range", "Location", "Transfer-Encoding"];

/// Whose files of rules a build writes.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Host {
    Netlify,
    Cloudflare,
    Nginx,
}

pub struct Hosting {
    pub hosts: Vec<Host>,
    pub cache: CacheTtl,
    /// A later rule wins.
    pub headers: Vec<HeaderRule>,
    pub deny: Vec<PathPattern>,
}

/// In seconds, for whatever has no hash in its name.
pub struct CacheTtl {
    pub browser: u32,
    pub cdn: u32,
    pub stale: u32,
}

pub struct HeaderRule {
    pub pattern: PathPattern,
    /// An empty value takes the header away.
    pub values: Vec<(String, String)>,
}

impl Default for Hosting {
    fn default() -> Self {
        Self {
            hosts: vec![Host::Netlify],
            cache: CacheTtl { browser: 60, cdn: 300, stale: 60 },
            headers: Vec::new(),
            deny: Vec::new(),
        }
    }
}

impl Hosting {
    pub(super) fn set(&mut self, entry: &Entry, diagnostics: &Diagnostics) -> Result<()> {
        let value = &entry.value;
        match entry.key {
            "host" => self.hosts = read_hosts(value)?,
            "cache" => value.settings(diagnostics).iter().for_each(|entry| {
                diagnostics.keep(self.cache.set(entry));
            }),
            "headers" => {
                let rules = value
                    .entries()
                    .map_err(|diagnostic| diagnostic.hint(RULE_HINT))?
                    .iter()
                    .map(HeaderRule::read);
                self.headers = rules.filter_map(|rule| diagnostics.keep(rule)).collect()
            }
            _ => {
                let patterns =
                    value.items().iter().map(|item| PathPattern::read(item.name()?, item));
                self.deny = patterns.filter_map(|pattern| diagnostics.keep(pattern)).collect()
            }
        }
        Ok(())
    }

    pub fn has(&self, host: Host) -> bool {
        self.hosts.contains(&host)
    }

    /// The rule that keeps a path out of the output.
    pub fn denial(&self, path: &str) -> Option<&PathPattern> {
        // Every rule is asked, so that each learns that it is of use.
        self.deny.iter().filter(|rule| rule.covers(&file_for(path))).min_by_key(|rule| &rule.span)
    }

    pub fn denies(&self, path: &str) -> bool {
        self.denial(path).is_some()
    }
}

fn read_hosts(node: &Node) -> Result<Vec<Host>> {
    let hosts = node.items().iter().filter_map(|item| item.choice("a host", &HOSTS).transpose());
    let hosts: Vec<Host> = hosts.collect::<Result<_>>()?;
    if hosts.contains(&Host::Netlify) && hosts.contains(&Host::Cloudflare) {
        return Err(node
            .error("Netlify and Cloudflare Pages read files of the same names in different ways")
            .hint("name one of the two"));
    }
    Ok(hosts)
}

impl CacheTtl {
    fn set(&mut self, entry: &Entry) -> Result<()> {
        let lifespan = match entry.key {
            "browser" => &mut self.browser,
            "cdn" => &mut self.cdn,
            "stale" | "stalewhilerevalidate" => &mut self.stale,
            _ => return Err(entry.unknown(&CACHE_KEYS)),
        };
        *lifespan = read_seconds(&entry.value)?;
        Ok(())
    }
}

/// `90`, `5m`, `2 hours` or `7d`.
pub(super) fn read_seconds(node: &Node) -> Result<u32> {
    let text = node.name()?.to_lowercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let factor = match unit {
        "" | "s" | "sec" | "second" | "seconds" => Some(1),
        "m" | "min" | "minute" | "minutes" => Some(60),
        "h" | "hour" | "hours" => Some(3600),
        "d" | "day" | "days" => Some(86_400),
        "w" | "week" | "weeks" => Some(7 * 86_400),
        "y" | "year" | "years" => Some(365 * 86_400),
        _ => None,
    };
    let seconds = factor.and_then(|factor| number.trim().parse::<u32>().ok()?.checked_mul(factor));
    seconds.ok_or_else(|| {
        node.error(format!("`{text}` is not a length of time"))
            .hint("write a number of seconds, or one with a unit: 5m, 2h, 7d")
    })
}

impl HeaderRule {
    fn read(entry: &Entry) -> Result<Self> {
        let key = Node { span: entry.span.clone(), ..entry.value.clone() };
        Ok(Self {
            pattern: PathPattern::read(entry.name, &key)?,
            values: entry
                .value
                .entries()
                .map_err(|diagnostic| diagnostic.hint(RULE_HINT))?
                .iter()
                .map(read_header)
                .collect::<Result<_>>()?,
        })
    }
}

/// `x-frame-options` is `X-Frame-Options`.
pub fn header_name(written: &str) -> String {
    written
        .trim()
        .to_lowercase()
        .split(['-', '_'])
        .map(keys::capitalised)
        .collect::<Vec<_>>()
        .join("-")
}

/// A value on several lines becomes one, so that none can start a rule in a host's file.
fn read_header(entry: &Entry) -> Result<(String, String)> {
    let name = header_name(entry.name);
    let refuse = |message: String, hint| Err(Diagnostic::error(message).at(&entry.span).hint(hint));
    if !name.starts_with(|c: char| c.is_ascii_alphabetic())
        || !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-')
    {
        let message = format!("`{}` is not the name of a header", entry.name.escape_debug());
        return refuse(message, "use letters, digits and hyphens");
    }
    if SERVERS_OWN_HEADERS.contains(&name.as_str()) {
        let message = format!("`{name}` is set by the server");
        return refuse(message, "remove it; for a redirect, use `redirects`");
    }
    let separator = if name.starts_with("Content-Security-Policy") { "; " } else { ", " };
    let one_line = |item: &Node| Ok(item.text()?.split_whitespace().collect::<Vec<_>>().join(" "));
    let value =
        entry.value.items().iter().map(one_line).collect::<Result<Vec<_>>>()?.join(separator);
    if !value.chars().all(|c| c == ' ' || c.is_ascii_graphic()) {
        let message = format!("the value of `{name}` has a character that a header cannot hold");
        return refuse(message, "use ASCII, and percent-encode the rest");
    }
    Ok((name, value))
}
