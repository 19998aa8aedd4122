//! The `deploy` section of `site.yml`.

use std::time::Duration;

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::source::{Entry, Node, Shape, Span};
use silverleaf_core::url::BaseUrl;

use super::hosting::read_seconds;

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

pub struct Target {
    pub name: String,
    pub span: Span,
    /// One of the locales on the host that it serves, if that is not the default one's.
    pub locale: Option<Node>,
    /// Whether it may get a build with drafts.
    pub is_preview: bool,
    pub timeout: Duration,
    pub parallel: usize,
    pub service: Service,
}

pub enum Service {
    S3(Box<S3>),
    Netlify(Netlify),
}

pub struct S3 {
    pub bucket: String,
    pub region: Option<String>,
    pub endpoint: Option<String>,
    /// Empty, or with a closing slash.
    pub prefix: Option<String>,
    pub acl: Option<String>,
    pub has_folder_keys: bool,
    pub grace_seconds: u32,
    pub max_delete_percent: u32,
    pub cloudfront: Option<CloudFront>,
    /// The address of its API.
    pub fastly: Option<String>,
}

pub struct CloudFront {
    pub distribution: String,
    pub endpoint: String,
}

pub struct Netlify {
    pub site: Option<String>,
    pub api_url: String,
}

pub(super) fn read(node: &Node, diagnostics: &Diagnostics) -> Result<Vec<Target>> {
    refuse_secrets(node)?;
    let targets = node.entries()?.iter().map(|entry| Target::read(entry, diagnostics));
    Ok(targets.filter_map(|target| diagnostics.keep(target)).collect())
}

/// It comes before any other check, and has no line, since a message quotes its line.
fn refuse_secrets(section: &Node) -> Result<()> {
    fn find(node: &Node) -> Option<&Entry> {
        let Shape::Map(entries) = &node.shape else { return node.items().iter().find_map(in_list) };
        entries.iter().find_map(|entry| {
            let has_login = entry.value.as_text().is_some_and(|text| {
                text.split_once("://").is_some_and(|(_, rest)| rest.contains('@'))
            });
            let is_named = entry.value.as_text().is_some()
                && (entry.key == "key" || SECRET_WORDS.iter().any(|word| entry.key.contains(word)));
            (has_login || is_named).then_some(entry).or_else(|| find(&entry.value))
        })
    }
    fn in_list(item: &Node) -> Option<&Entry> {
        matches!(item.shape, Shape::Map(_)).then(|| find(item))?
    }
    let Some(entry) = find(section) else { return Ok(()) };
    let message = format!("`{}` on line {} seems to hold a secret", entry.name, entry.span.line);
    Err(Diagnostic::error(message).at(&entry.span.file.whole()).hint(
        "take it out; secrets come from the environment, such as AWS_SECRET_ACCESS_KEY or \
         NETLIFY_AUTH_TOKEN",
    ))
}

fn required<'a>(node: &'a Node, key: &str, example: &str) -> Result<&'a Node> {
    node.get(key).ok_or_else(|| {
        node.error(format!("this target has no `{key}`")).hint(format!("add `{key}: {example}`"))
    })
}

/// Text that can stand in a host name or a URL's path.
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
    let address = BaseUrl::parse(node.name()?).ok().filter(|url| !url.origin().is_empty());
    address.map(|url| [url.origin(), url.prefix()].concat()).ok_or_else(|| {
        node.error("this is not a web address").hint("write it as https://api.example.com")
    })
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

impl Target {
    fn read(entry: &Entry, diagnostics: &Diagnostics) -> Result<Self> {
        let node = &entry.value;
        node.entries()?;
        let kinds = [("s3", true), ("netlify", false)];
        let is_s3 = required(node, "type", "s3")?.choice("a kind of target", &kinds)?;
        let own_keys: &[&str] = if is_s3 { &S3_KEYS } else { &NETLIFY_KEYS };
        node.check_keys(&[&COMMON_KEYS, own_keys].concat(), diagnostics)?;
        let service = if is_s3 {
            Service::S3(S3::read(node, diagnostics)?.into())
        } else {
            Service::Netlify(Netlify {
                site: optional(node, "site", read_id)?,
                api_url: optional(node, "apiurl", read_address)?
                    .unwrap_or("https://api.netlify.com/api/v1".to_owned()),
            })
        };
        let parallel = optional(node, "parallel", |count| count.integer_in(1..=256))?;
        let timeout = optional(node, "timeout", read_seconds)?.unwrap_or(60);
        Ok(Self {
            name: entry.name.to_owned(),
            span: entry.span.clone(),
            locale: node.get("locale").cloned(),
            is_preview: optional(node, "preview", Node::boolean)?.unwrap_or(false),
            timeout: Duration::from_secs(timeout.max(1).into()),
            parallel: parallel.unwrap_or(if is_s3 { 16 } else { 5 }) as usize,
            service,
        })
    }
}

impl S3 {
    fn read(node: &Node, diagnostics: &Diagnostics) -> Result<Self> {
        let cloudfront = |node: &Node| {
            let is_id = node.as_text().is_some();
            if !is_id {
                node.check_keys(&["distribution", "endpoint"], diagnostics)?;
            }
            let id = if is_id { node } else { required(node, "distribution", "E2EXAMPLE")? };
            Ok(CloudFront {
                distribution: read_id(id)?,
                endpoint: optional(node, "endpoint", read_address)?
                    .unwrap_or("https://cloudfront.amazonaws.com".to_owned()),
            })
        };
        let fastly = |node: &Node| {
            let is_on = match node.as_text() {
                Some(_) => node.boolean()?,
                None => node.check_keys(&["api_url"], diagnostics).map(|()| true)?,
            };
            let address = optional(node, "apiurl", read_address)?;
            Ok(is_on.then(|| address.unwrap_or("https://api.fastly.com".to_owned())))
        };
        Ok(Self {
            bucket: read_id(required(node, "bucket", "my-site")?)?,
            region: optional(node, "region", read_id)?,
            endpoint: optional(node, "endpoint", read_address)?,
            prefix: optional(node, "prefix", |it| it.folder("write it as `sites/main`"))?,
            acl: optional(node, "acl", read_id)?,
            has_folder_keys: optional(node, "folderkeys", Node::boolean)?.unwrap_or(true),
            grace_seconds: optional(node, "grace", read_seconds)?.unwrap_or(86_400),
            max_delete_percent: optional(node, "maxdelete", read_percent)?.unwrap_or(30),
            cloudfront: optional(node, "cloudfront", cloudfront)?,
            fastly: optional(node, "fastly", fastly)?.flatten(),
        })
    }
}
