//! The objects that stand for a built site.

use std::collections::{BTreeMap, BTreeSet};

use silverleaf_content::config::targets::S3;
use silverleaf_content::routes;
use silverleaf_core::diagnostic::{Diagnostic, quoted_list};
use silverleaf_core::static_paths::{content_type, file_for, folder_of_index};
use silverleaf_http::{Headers, header};
use silverleaf_site::output::{FileEntry, redirects};

use super::bucket::REDIRECT;
use crate::Deploy;

const STORED_HEADERS: [&str; 5] =
    ["Cache-Control", "Content-Disposition", "Content-Encoding", "Content-Language", "Expires"];

#[derive(Clone)]
pub(super) enum Body<'a> {
    File(&'a str, &'a FileEntry),
    /// A refresh page.
    Text(String),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Asset,
    Page,
    /// A file that lists pages, such as a feed.
    Index,
    Redirect,
}

#[derive(Clone)]
pub(super) struct Object<'a> {
    pub body: Body<'a>,
    pub headers: Headers,
    pub role: Role,
    /// Whether it is a file of the site under its own name, and not a further key.
    pub is_file: bool,
}

pub(super) type Objects<'a> = BTreeMap<String, Object<'a>>;

impl Object<'_> {
    pub(super) fn size(&self) -> u64 {
        match &self.body {
            Body::File(_, entry) => entry.size,
            Body::Text(text) => text.len() as u64,
        }
    }

    /// Of the bytes and the headers.
    pub(super) fn digest(&self) -> String {
        let (Body::File(_, FileEntry { hash: content, .. }) | Body::Text(content)) = &self.body;
        let lines = self.headers.iter().flat_map(|(name, value)| [name, ":", value, "\n"]);
        let described: String = lines.chain([content.as_str()]).collect();
        blake3::hash(described.as_bytes()).to_hex()[..32].to_owned()
    }
}

fn is_stored(name: &str) -> bool {
    STORED_HEADERS.contains(&name) || name.starts_with("X-Amz-")
}

/// What a bucket's policy may demand of every object: a private ACL, and encryption.
pub(super) fn storage_headers(objects: &Objects) -> Headers {
    let file = objects.values().find(|object| matches!(object.body, Body::File(..)));
    let headers = file.iter().flat_map(|file| &file.headers).filter(|(name, value)| {
        name.starts_with("X-Amz-Server-Side-Encryption") || value.starts_with("bucket-owner-")
    });
    headers.cloned().collect()
}

pub(super) fn of_site<'a>(deploy: &Deploy<'a>, settings: &S3) -> Objects<'a> {
    let (built, mut objects) = (deploy.built, Objects::new());
    for file in built.served() {
        let entry = &built.manifest.files[file];
        let headers = entry.headers.iter().filter(|(name, _)| is_stored(name));
        let headers = headers.map(|(name, value)| header(name, value));
        let headers = headers.chain([header("Content-Type", &entry.content_type)]).collect();
        let role = match content_type(file) {
            kind if kind.starts_with("text/html") => Role::Page,
            _ if routes::may_be_generated(&format!("/{file}")) && !file.ends_with(".js") => {
                Role::Index
            }
            _ => Role::Asset,
        };
        let object = Object { body: Body::File(file, entry), headers, role, is_file: true };
        objects.insert(file.to_owned(), object);
    }
    add_redirects(&mut objects, deploy);
    add_bare_keys(&mut objects, deploy);
    if settings.has_folder_keys {
        add_folder_keys(&mut objects, deploy);
    }
    let storage = storage_headers(&objects);
    for object in objects.values_mut() {
        if let Body::Text(_) = object.body {
            object.headers.extend(storage.iter().cloned());
        }
        object.headers.extend(settings.acl.iter().map(|acl| header("x-amz-acl", acl)));
    }
    note_limits(deploy);
    objects
}

/// The website endpoint follows the header, and the REST endpoint serves the page.
fn refresh_page(to: &str, deploy: &Deploy) -> Object<'static> {
    Object {
        body: Body::Text(redirects::page(to, &deploy.built.base)),
        headers: vec![
            header("Cache-Control", "public, max-age=60"),
            header("Content-Type", content_type(".html")),
        ],
        role: Role::Redirect,
        is_file: false,
    }
}

fn add_redirects(objects: &mut Objects, deploy: &Deploy) {
    let all = deploy.built.manifest.redirects.iter();
    for redirect in
        all.filter(|redirect| redirect.query.is_empty() && !redirect.from.ends_with('*'))
    {
        let key = file_for(&redirects::page_path(&redirect.from));
        let page = refresh_page(&redirect.to, deploy);
        let is_own_page = |object: &Object| match (&object.body, &page.body) {
            (Body::File(_, entry), Body::Text(text)) => {
                blake3::hash(text.as_bytes()).to_hex().as_str() == entry.hash
            }
            _ => false,
        };
        if objects.get(&key).is_some_and(|object| !is_own_page(object)) {
            continue;
        }
        let object = objects.entry(key).or_insert(page);
        object.role = Role::Redirect;
        // S3 knows only 301, which a browser would remember in place of a temporary one.
        if matches!(redirect.status, 301 | 308) {
            object.headers.push(header(REDIRECT, &redirect.to));
        }
    }
}

/// With `trailing_slash: false`, a page `a/index.html` is also `a.html`, which S3 must have as `a`.
fn add_bare_keys(objects: &mut Objects, deploy: &Deploy) {
    let is_twin = |(key, object): (&String, &Object)| {
        let bare = key.strip_suffix(".html").filter(|_| object.role == Role::Page)?;
        let (Body::File(_, own), Body::File(_, page)) =
            (&object.body, &objects.get(&format!("{bare}/index.html"))?.body)
        else {
            return None;
        };
        (own.hash == page.hash).then(|| bare.to_owned())
    };
    for bare in objects.iter().filter_map(is_twin).collect::<Vec<_>>() {
        let page = Object { is_file: false, ..objects[&format!("{bare}/index.html")].clone() };
        let onward = onward(&deploy.built.base.link(&format!("/{bare}")), deploy);
        objects.entry(format!("{bare}/")).or_insert(onward);
        objects.entry(bare).or_insert(page);
    }
}

fn onward(link: &str, deploy: &Deploy) -> Object<'static> {
    let mut object = refresh_page(link, deploy);
    object.headers.push(header(REDIRECT, link));
    object
}

/// The REST endpoint has no index documents, so `/a/` and `/a` need keys of their own.
fn add_folder_keys(objects: &mut Objects, deploy: &Deploy) {
    let mut added = Vec::new();
    for (key, page) in objects.iter() {
        let Some(folder) = folder_of_index(key) else { continue };
        let copy = Object { is_file: false, ..page.clone() };
        if let Some(bare) = folder.strip_suffix('/') {
            let onward = onward(&deploy.built.base.link(&format!("/{folder}")), deploy);
            let is_redirect = page.role == Role::Redirect;
            added.push((bare.to_owned(), if is_redirect { copy.clone() } else { onward }));
        }
        added.push((folder.to_owned(), copy));
    }
    for (key, object) in added {
        objects.entry(key).or_insert(object);
    }
}

fn note_limits(deploy: &Deploy) {
    let manifest = &deploy.built.manifest;
    let names = manifest.files.values().flat_map(|entry| entry.headers.keys());
    let unsent: BTreeSet<_> = names.filter(|name| !is_stored(name)).collect();
    deploy.diagnostics.extend((!unsent.is_empty()).then(|| {
        Diagnostic::note(format!("S3 cannot send {}", quoted_list(unsent)))
            .hint("set such headers at the CDN, as in a CloudFront response headers policy")
    }));
    let mut rules = manifest.redirects.iter();
    let rule = rules.find(|redirect| !redirect.query.is_empty() || redirect.from.ends_with('*'));
    deploy.diagnostics.extend(rule.map(|rule| {
        let from = &rule.from;
        Diagnostic::note(format!("S3 has no redirects with `*` or a query, as the one from {from}"))
            .hint("set them up at the CDN")
    }));
}
