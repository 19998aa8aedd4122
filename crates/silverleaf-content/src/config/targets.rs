//! The `deploy` section of `site.yml`.

use std::time::Duration;

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::source::{Entry, Node, Shape, Span};
use silverleaf_core::url::BaseUrl;

use super::duration::{DAY, MINUTE, read_seconds};

const COMMON_KEYS: [&str; 5] = ["type", "locale", "preview", "timeout", "parallel"];
const S3_KEYS: [&str; 10] = [
    "bucket",
    "region",
    "endpoint",
    "prefix",
    "acl",
    "folder_keys",
    "grace",
    "max_delete",
    "cloudfront",
    "fastly",
];
const NETLIFY_KEYS: [&str; 2] = ["site", "api_url"];
const SECRET_WORDS: [&str; 6] = ["secret", "token", "password", "accesskey", "apikey", "auth"];

const DEFAULT_TIMEOUT_SECONDS: u32 = MINUTE;
const DEFAULT_GRACE_SECONDS: u32 = DAY;
const DEFAULT_MAX_DELETE_PERCENT: u32 = 30;
const MAX_PARALLEL: u32 = 256;
const NETLIFY_API: &str = "https://api.netlify.com/api/v1";
const CLOUDFRONT_API: &str = "https://cloudfront.amazonaws.com";
const FASTLY_API: &str = "https://api.fastly.com";

/// A place that `silverleaf deploy` can upload the site to.
pub struct DeployTarget {
    /// Its key in the `deploy` section.
    pub name: String,
    /// Where it is written.
    pub span: Span,
    /// One of the locales on the host that it serves, if that is not the default one's.
    pub locale: Option<Node>,
    /// Whether it may get a build with drafts.
    pub is_preview: bool,
    /// How long a request may take.
    pub timeout: Duration,
    /// How many requests are made at once.
    pub parallel: usize,
    /// The service that hosts the site.
    pub service: Service,
}

/// A hosting service, with the settings that only it has.
pub enum Service {
    /// Amazon S3, or a store with the same API.
    S3(Box<S3>),
    /// Netlify.
    Netlify(Netlify),
}

/// The settings of a target with `type: s3`.
pub struct S3 {
    /// The name of the bucket.
    pub bucket: String,
    /// The bucket's region.
    pub region: Option<String>,
    /// The address of the API, for a store other than Amazon's.
    pub endpoint: Option<String>,
    /// The folder of the site in the bucket: empty, or with a closing slash.
    pub prefix: Option<String>,
    /// The canned ACL of each object, such as `public-read`.
    pub acl: Option<String>,
    /// Whether a page is also stored under the name of its folder.
    pub has_folder_keys: bool,
    /// How long a file with a hash in its name stays after it has left the site.
    pub grace_seconds: u32,
    /// The largest share of the files that one deploy may delete.
    pub max_delete_percent: u32,
    /// The CloudFront distribution to purge.
    pub cloudfront: Option<CloudFront>,
    /// The address of Fastly's API, if its cache is to be purged.
    pub fastly: Option<String>,
}

/// A CloudFront distribution in front of a bucket.
pub struct CloudFront {
    /// The id of the distribution.
    pub distribution: String,
    /// The address of CloudFront's API.
    pub endpoint: String,
}

/// The settings of a target with `type: netlify`.
pub struct Netlify {
    /// The name or id of the site at Netlify.
    pub site: Option<String>,
    /// The address of Netlify's API.
    pub api_url: String,
}

/// The value of a target's `type`.
#[derive(Clone, Copy)]
enum ServiceKind {
    S3,
    Netlify,
}

impl ServiceKind {
    const NAMES: [(&str, Self); 2] = [("s3", Self::S3), ("netlify", Self::Netlify)];

    fn keys(self) -> &'static [&'static str] {
        match self {
            Self::S3 => &S3_KEYS,
            Self::Netlify => &NETLIFY_KEYS,
        }
    }

    fn default_parallel(self) -> u32 {
        match self {
            Self::S3 => 16,
            Self::Netlify => 5,
        }
    }
}

/// Reads the section. A target with an error is reported and left out.
pub(super) fn read(node: &Node, diagnostics: &Diagnostics) -> Result<Vec<DeployTarget>> {
    refuse_secrets(node)?;
    let targets = node.entries()?.iter().map(|entry| DeployTarget::read(entry, diagnostics));
    Ok(targets.filter_map(|target| diagnostics.keep(target)).collect())
}

/// Gives an error if the section seems to hold a secret.
///
/// This comes before any other check, and the error has no line, since a message quotes its line.
fn refuse_secrets(section: &Node) -> Result<()> {
    let Some(entry) = find_secret(section) else { return Ok(()) };
    let message = format!("`{}` on line {} seems to hold a secret", entry.name, entry.span.line);
    Err(Diagnostic::error(message).at(&entry.span.file.whole()).hint(
        "take it out; secrets come from the environment, such as AWS_SECRET_ACCESS_KEY or \
         NETLIFY_AUTH_TOKEN",
    ))
}

fn find_secret(node: &Node) -> Option<&Entry> {
    let Shape::Map(entries) = &node.shape else {
        let mut maps = node.items().iter().filter(|item| matches!(item.shape, Shape::Map(_)));
        return maps.find_map(find_secret);
    };
    entries
        .iter()
        .find_map(|entry| if is_secret(entry) { Some(entry) } else { find_secret(&entry.value) })
}

/// Whether an entry is named like a secret, or has a URL with a login in it.
fn is_secret(entry: &Entry) -> bool {
    let Some(text) = entry.value.as_text() else { return false };
    let has_login = text.split_once("://").is_some_and(|(_, rest)| rest.contains('@'));
    has_login || entry.key == "key" || SECRET_WORDS.iter().any(|word| entry.key.contains(word))
}

fn required<'a>(node: &'a Node, key: &str, example: &str) -> Result<&'a Node> {
    node.get(key).ok_or_else(|| {
        node.error(format!("this target has no `{key}`")).hint(format!("add `{key}: {example}`"))
    })
}

/// Reads text that can stand in a host name or a URL's path.
fn read_id(node: &Node) -> Result<String> {
    let id = node.name()?;
    if id.starts_with('.') || !id.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c)) {
        return Err(node
            .error(format!("`{}` is not a name or an id", id.escape_debug()))
            .hint("write it alone, without `s3://`, `https://` or a path"));
    }
    Ok(id.to_owned())
}

fn read_address(node: &Node) -> Result<String> {
    match BaseUrl::parse(node.name()?) {
        Ok(url) if !url.origin().is_empty() => Ok([url.origin(), url.prefix()].concat()),
        _ => {
            Err(node.error("this is not a web address").hint("write it as https://api.example.com"))
        }
    }
}

fn read_percent(node: &Node) -> Result<u32> {
    let percent = node.name()?.trim_end_matches('%').trim().parse().ok();
    percent.filter(|percent| *percent <= 100).ok_or_else(|| {
        node.error("this is not a share in per cent").hint("write it as `30%`, from 0% to 100%")
    })
}

fn optional<T>(node: &Node, key: &str, read: impl Fn(&Node) -> Result<T>) -> Result<Option<T>> {
    node.get(key).map(read).transpose()
}

impl DeployTarget {
    fn read(entry: &Entry, diagnostics: &Diagnostics) -> Result<Self> {
        let node = &entry.value;
        // Anything but a map is an error.
        node.entries()?;
        let kind = required(node, "type", "s3")?.choice("a kind of target", &ServiceKind::NAMES)?;
        node.check_keys(&[&COMMON_KEYS, kind.keys()].concat(), diagnostics)?;

        let service = match kind {
            ServiceKind::S3 => Service::S3(S3::read(node, diagnostics)?.into()),
            ServiceKind::Netlify => Service::Netlify(Netlify::read(node)?),
        };
        let parallel = optional(node, "parallel", |count| count.integer_in(1..=MAX_PARALLEL))?;
        let timeout = optional(node, "timeout", read_seconds)?.unwrap_or(DEFAULT_TIMEOUT_SECONDS);

        Ok(Self {
            name: entry.name.to_owned(),
            span: entry.span.clone(),
            locale: node.get("locale").cloned(),
            is_preview: optional(node, "preview", Node::boolean)?.unwrap_or(false),
            timeout: Duration::from_secs(timeout.max(1).into()),
            parallel: parallel.unwrap_or(kind.default_parallel()) as usize,
            service,
        })
    }
}

impl S3 {
    fn read(node: &Node, diagnostics: &Diagnostics) -> Result<Self> {
        Ok(Self {
            bucket: read_id(required(node, "bucket", "my-site")?)?,
            region: optional(node, "region", read_id)?,
            endpoint: optional(node, "endpoint", read_address)?,
            prefix: optional(node, "prefix", |prefix| prefix.folder("write it as `sites/main`"))?,
            acl: optional(node, "acl", read_id)?,
            has_folder_keys: optional(node, "folderkeys", Node::boolean)?.unwrap_or(true),
            grace_seconds: optional(node, "grace", read_seconds)?.unwrap_or(DEFAULT_GRACE_SECONDS),
            max_delete_percent: optional(node, "maxdelete", read_percent)?
                .unwrap_or(DEFAULT_MAX_DELETE_PERCENT),
            cloudfront: optional(node, "cloudfront", |cdn| CloudFront::read(cdn, diagnostics))?,
            fastly: optional(node, "fastly", |cdn| read_fastly(cdn, diagnostics))?.flatten(),
        })
    }
}

impl Netlify {
    fn read(node: &Node) -> Result<Self> {
        Ok(Self {
            site: optional(node, "site", read_id)?,
            api_url: optional(node, "apiurl", read_address)?.unwrap_or(NETLIFY_API.to_owned()),
        })
    }
}

impl CloudFront {
    /// Reads a distribution's id alone, or a map that has it.
    fn read(node: &Node, diagnostics: &Diagnostics) -> Result<Self> {
        let id = if node.as_text().is_some() {
            node
        } else {
            node.check_keys(&["distribution", "endpoint"], diagnostics)?;
            required(node, "distribution", "E2EXAMPLE")?
        };
        Ok(Self {
            distribution: read_id(id)?,
            endpoint: optional(node, "endpoint", read_address)?
                .unwrap_or(CLOUDFRONT_API.to_owned()),
        })
    }
}

/// Reads a Boolean or a map of settings, and gives the address of the API if Fastly is in use.
fn read_fastly(node: &Node, diagnostics: &Diagnostics) -> Result<Option<String>> {
    if node.as_text().is_none() {
        node.check_keys(&["api_url"], diagnostics)?;
    } else if !node.boolean()? {
        return Ok(None);
    }
    Ok(Some(optional(node, "apiurl", read_address)?.unwrap_or(FASTLY_API.to_owned())))
}
