//! The objects that stand for a built site.

use std::collections::{BTreeMap, BTreeSet};

use silverleaf_content::config::targets::S3;
use silverleaf_content::routes;
use silverleaf_core::diagnostic::{Diagnostic, quoted_list};
use silverleaf_core::static_paths::{content_type, file_for, folder_of_index};
use silverleaf_http::{Headers, header};
use silverleaf_site::output::{FileEntry, redirects};

use super::bucket::REDIRECT_HEADER;
use crate::Deploy;
use crate::site::BuiltSite;

/// The headers that S3 stores with an object and sends with it, besides its type and `X-Amz-*`.
const STORED_HEADERS: [&str; 5] =
    ["Cache-Control", "Content-Disposition", "Content-Encoding", "Content-Language", "Expires"];
const DIGEST_DIGITS: usize = 32;

/// Where an object's bytes come from.
#[derive(Clone)]
pub(super) enum Body<'a> {
    /// A file of the site, by its path in the manifest.
    File(&'a str, &'a FileEntry),
    /// A refresh page that is made for the deploy.
    Text(String),
}

/// What an object is to the site, which decides when it is uploaded and how it is purged.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Asset,
    Page,
    /// A file that lists pages, such as a feed.
    Index,
    Redirect,
}

/// An object that the bucket should hold.
#[derive(Clone)]
pub(super) struct SiteObject<'a> {
    pub body: Body<'a>,
    pub headers: Headers,
    pub role: Role,
    /// Whether it is a file of the site under its own name, and not an alias or a generated
    /// redirect.
    pub is_file: bool,
}

/// The objects of a site, by their keys without the prefix.
pub(super) type SiteObjects<'a> = BTreeMap<String, SiteObject<'a>>;

impl SiteObject<'_> {
    /// A copy to store under a further key.
    fn to_alias(&self) -> Self {
        Self { is_file: false, ..self.clone() }
    }

    /// The length of the body in bytes.
    pub(super) fn size(&self) -> u64 {
        match &self.body {
            Body::File(_, entry) => entry.size,
            Body::Text(text) => text.len() as u64,
        }
    }

    /// A hash of the body and the headers, which tells whether the object must be uploaded again.
    pub(super) fn digest(&self) -> String {
        let (Body::File(_, FileEntry { hash: content, .. }) | Body::Text(content)) = &self.body;
        let lines = self.headers.iter().flat_map(|(name, value)| [name, ":", value, "\n"]);
        let fingerprint: String = lines.chain([content.as_str()]).collect();
        blake3::hash(fingerprint.as_bytes()).to_hex()[..DIGEST_DIGITS].to_owned()
    }
}

fn is_stored(name: &str) -> bool {
    STORED_HEADERS.contains(&name) || name.starts_with("X-Amz-")
}

/// The headers that a bucket's policy may demand of every object, for a private ACL and encryption,
/// as the site's first file has them.
pub(super) fn storage_headers(objects: &SiteObjects) -> Headers {
    let Some(file) = objects.values().find(|object| matches!(object.body, Body::File(..))) else {
        return Headers::new();
    };

    let headers = file.headers.iter().filter(|(name, value)| {
        name.starts_with("X-Amz-Server-Side-Encryption") || value.starts_with("bucket-owner-")
    });
    headers.cloned().collect()
}

/// The objects that the bucket should hold: the site's files, its redirects, and the aliases that
/// its pages need. What S3 cannot do is reported in notes.
pub(super) fn for_site<'a>(deploy: &Deploy<'a>, settings: &S3) -> SiteObjects<'a> {
    let site = deploy.site;
    let mut objects = SiteObjects::new();
    for file in site.served_files() {
        objects.insert(file.to_owned(), file_object(file, &site.manifest.files[file]));
    }

    add_redirects(&mut objects, site);
    add_bare_keys(&mut objects, site);
    if settings.has_folder_keys {
        add_folder_keys(&mut objects, site);
    }

    let storage_headers = storage_headers(&objects);
    for object in objects.values_mut() {
        if let Body::Text(_) = object.body {
            object.headers.extend(storage_headers.iter().cloned());
        }
        if let Some(acl) = &settings.acl {
            object.headers.push(header("x-amz-acl", acl));
        }
    }

    note_unsupported_features(deploy);
    objects
}

fn file_object<'a>(file: &'a str, entry: &'a FileEntry) -> SiteObject<'a> {
    let mut headers = Headers::new();
    for (name, value) in entry.headers.iter() {
        if is_stored(name) {
            headers.push(header(name, value));
        }
    }
    headers.push(header("Content-Type", &entry.content_type));

    let role = if content_type(file).starts_with("text/html") {
        Role::Page
    } else if routes::may_be_generated(&format!("/{file}")) && !file.ends_with(".js") {
        Role::Index
    } else {
        Role::Asset
    };
    SiteObject { body: Body::File(file, entry), headers, role, is_file: true }
}

/// A page that sends the browser on to `link`.
fn refresh_page(link: &str, site: &BuiltSite) -> SiteObject<'static> {
    SiteObject {
        body: Body::Text(redirects::page(link, &site.base)),
        headers: vec![
            header("Cache-Control", "public, max-age=60"),
            header("Content-Type", content_type(".html")),
        ],
        role: Role::Redirect,
        is_file: false,
    }
}

/// A permanent redirect to a key of the site. The website endpoint follows its header, and the REST
/// endpoint serves its refresh page.
fn redirect_to_key(key: &str, site: &BuiltSite) -> SiteObject<'static> {
    let link = site.base.link(&format!("/{key}"));
    let mut object = refresh_page(&link, site);
    object.headers.push(header(REDIRECT_HEADER, &link));
    object
}

/// Adds a refresh page for each redirect from a plain path, unless another file is at that path.
fn add_redirects(objects: &mut SiteObjects, site: &BuiltSite) {
    for redirect in &site.manifest.redirects {
        if !redirect.query.is_empty() || redirect.from.ends_with('*') {
            continue;
        }

        // The build may have written the same page already.
        let key = file_for(&redirects::page_path(&redirect.from));
        let page = refresh_page(&redirect.to, site);
        if objects.get(&key).is_some_and(|existing| !is_file_of_text(&existing.body, &page.body)) {
            continue;
        }

        let object = objects.entry(key).or_insert(page);
        object.role = Role::Redirect;
        // S3 knows only 301, which a browser would remember in place of a temporary one.
        if matches!(redirect.status, 301 | 308) {
            object.headers.push(header(REDIRECT_HEADER, &redirect.to));
        }
    }
}

/// Whether `file` is a file of the site with the same bytes as the generated `text`.
fn is_file_of_text(file: &Body, text: &Body) -> bool {
    let (Body::File(_, entry), Body::Text(text)) = (file, text) else { return false };
    blake3::hash(text.as_bytes()).to_hex().as_str() == entry.hash
}

/// Adds the keys for `trailing_slash: false`. Then a page `a/index.html` is also `a.html`, which S3
/// must have as `a`; and `a/` redirects to that.
fn add_bare_keys(objects: &mut SiteObjects, site: &BuiltSite) {
    let mut aliases = Vec::new();
    for (key, object) in objects.iter() {
        if object.role == Role::Page
            && let Some(bare_key) = key.strip_suffix(".html")
            && let Some(page) = objects.get(&format!("{bare_key}/index.html"))
            && let (Body::File(_, entry), Body::File(_, page_entry)) = (&object.body, &page.body)
            && entry.hash == page_entry.hash
        {
            aliases.push((format!("{bare_key}/"), redirect_to_key(bare_key, site)));
            aliases.push((bare_key.to_owned(), page.to_alias()));
        }
    }

    for (key, alias) in aliases {
        objects.entry(key).or_insert(alias);
    }
}

/// Adds the keys `a/` and `a` for each `a/index.html`, as the REST endpoint has no index documents.
fn add_folder_keys(objects: &mut SiteObjects, site: &BuiltSite) {
    let mut aliases = Vec::new();
    for (key, page) in objects.iter() {
        let Some(folder) = folder_of_index(key) else { continue };
        if let Some(bare_key) = folder.strip_suffix('/') {
            let is_redirect = page.role == Role::Redirect;
            let alias = if is_redirect { page.to_alias() } else { redirect_to_key(folder, site) };
            aliases.push((bare_key.to_owned(), alias));
        }
        aliases.push((folder.to_owned(), page.to_alias()));
    }

    for (key, alias) in aliases {
        objects.entry(key).or_insert(alias);
    }
}

/// Notes the headers and the redirects of the site that S3 cannot serve.
fn note_unsupported_features(deploy: &Deploy) {
    let manifest = &deploy.site.manifest;
    let names = manifest.files.values().flat_map(|entry| entry.headers.keys());
    let unsupported: BTreeSet<_> = names.filter(|name| !is_stored(name)).collect();
    if !unsupported.is_empty() {
        let message = format!("S3 cannot send {}", quoted_list(unsupported));
        let hint = "set such headers at the CDN, as in a CloudFront response headers policy";
        deploy.diagnostics.push(Diagnostic::note(message).hint(hint));
    }

    let mut redirects = manifest.redirects.iter();
    if let Some(rule) = redirects.find(|rule| !rule.query.is_empty() || rule.from.ends_with('*')) {
        let message =
            format!("S3 has no redirects with `*` or a query, as the one from {}", rule.from);
        deploy.diagnostics.push(Diagnostic::note(message).hint("set them up at the CDN"));
    }
}
