//! The media library, and which of its files a URL means.

use std::collections::{BTreeSet, HashMap};
use std::sync::LazyLock;

use ::url::Url;
use regex::Regex;
use silverleaf_core::pattern::pattern;
use silverleaf_core::source::Span;
use silverleaf_core::url;

use super::channel::{ATTACHMENT, Channel, Post};
use crate::files;
use crate::model::{Access, Destination, Export, Item, ItemId, Redirect, Role, StoredFile};

const USUAL_FOLDER: &str = "wp-content/uploads/";

static SIZE: LazyLock<Regex> = pattern!(r"-(\d+)x(\d+)(\.\w+)$");
static UPLOADS: LazyLock<Regex> = pattern!(r"^.*?/(?:uploads/(?:sites/\d+/)?|files/)");
/// Jetpack's servers, before the picture's own address.
static PROXY: LazyLock<Regex> = pattern!(r"^i\d\.wp\.com/");

/// A URL below the uploads folder.
pub(super) struct Upload {
    /// Of the original.
    path: String,
    /// That of the URL, which may be a smaller copy.
    written: String,
    /// The URL up to that path.
    folder: String,
    /// The copy's.
    pub size: Option<[u32; 2]>,
}

impl Upload {
    pub(super) fn link(&self) -> String {
        StoredFile::at(self.path.clone()).link()
    }
}

pub(super) struct Media {
    /// The uploads folder under each address that it has: from the host on, and as a URL.
    folders: BTreeSet<(String, String)>,
    /// The path of each attachment, also under the name that its copies have.
    originals: HashMap<String, String>,
    by_id: HashMap<i64, ItemId>,
    /// The attachments of each post, in order.
    of_post: HashMap<i64, Vec<i64>>,
    /// The folders that have a rule to lead to the files' new place.
    redirected: BTreeSet<String>,
}

/// Decoded, and without scheme, `www.` and query.
fn from_host(url: &Url) -> String {
    let address =
        url::decode(&url[::url::Position::BeforeHost..::url::Position::AfterPath]).into_owned();
    PROXY.replace(&address, "").trim_start_matches("www.").to_owned()
}

/// The uploads folder's URL, and the path below it.
fn locate(attachment: &Post) -> Option<(Url, String)> {
    let url = Url::parse(&attachment.attachment_url).ok()?;
    let full = url::decode(url.path());
    let recorded = attachment.meta.get("_wp_attached_file");
    let start =
        full.strip_suffix(recorded).filter(|start| start.ends_with('/') && !recorded.is_empty());
    let start = start.or(UPLOADS.find(&full).map(|found| found.as_str())).unwrap_or("/");
    Some((
        url.join(&url::encode_path(start)).ok()?,
        files::below_assets(full.strip_prefix(start)?)?,
    ))
}

impl Media {
    pub(super) fn new(channel: &Channel, export: &mut Export) -> Self {
        let usual = channel
            .addresses
            .iter()
            .map(|site| format!("{}/{USUAL_FOLDER}", site.trim_end_matches('/')));
        let folders =
            usual.filter_map(|url| Some((from_host(&Url::parse(&url).ok()?), url))).collect();
        let (originals, by_id, of_post, redirected) = Default::default();
        let mut media = Self { folders, originals, by_id, of_post, redirected };
        let mut attachments: Vec<&Post> =
            channel.posts.values().filter(|post| post.kind == ATTACHMENT).collect();
        attachments.sort_by_key(|attachment| attachment.order);
        for attachment in attachments {
            let Some((folder, path)) = locate(attachment) else { continue };
            media.folders.insert((from_host(&folder), folder.to_string()));
            let upload = Upload {
                written: path.clone(),
                path: path.clone(),
                folder: folder.into(),
                size: None,
            };
            media.add(upload, export, &attachment.span);
            let file = export.files_by_path[&path];
            let alt =
                Some(attachment.meta.get("_wp_attachment_image_alt")).filter(|alt| !alt.is_empty());
            export.items[file.0].set_text("title", alt.unwrap_or(&attachment.title));
            if attachment.status.is_empty() {
                export.items[file.0].access = Access::Restricted;
            }
            // WordPress shrinks a large upload, and names the copies after the upload.
            media.originals.entry(path.replace("-scaled.", ".")).or_insert(path.clone());
            media.originals.insert(path.clone(), path);
            media.by_id.insert(attachment.id, file);
            media.of_post.entry(attachment.parent).or_default().push(attachment.id);
        }
        media
    }

    pub(super) fn file(&self, attachment: i64) -> Option<ItemId> {
        self.by_id.get(&attachment).copied()
    }

    pub(super) fn attached_to(&self, post: i64) -> &[i64] {
        self.of_post.get(&post).map_or(&[], Vec::as_slice)
    }

    pub(super) fn upload_at(&self, url: &Url) -> Option<Upload> {
        let address = from_host(url);
        let (start, folder) =
            self.folders.iter().rev().find(|(start, _)| address.starts_with(start))?;
        let written =
            files::below_assets(&address[start.len()..]).filter(|path| path.contains('.'))?;
        let copy = SIZE.captures(&written).filter(|_| !self.originals.contains_key(&written));
        let size =
            copy.as_ref().and_then(|copy| Some([copy[1].parse().ok()?, copy[2].parse().ok()?]));
        let path = if copy.is_some() {
            SIZE.replace(&written, "$3").into_owned()
        } else {
            written.clone()
        };
        let path = self.originals.get(&path).cloned().unwrap_or(path);
        Some(Upload { path, written, folder: folder.clone(), size })
    }

    /// Makes it a file of the export. If the original is lost, the copy that visitors saw will do.
    pub(super) fn add(&mut self, upload: Upload, export: &mut Export, span: &Span) {
        let Upload { path, written, folder, .. } = upload;
        let id = export.files_by_path.get(&path).copied().unwrap_or_else(|| {
            let file = StoredFile { stored_as: Vec::new(), ..StoredFile::at(path.clone()) };
            export.add(Item::new("File", &path, Role::File(file), span))
        });
        export.files_by_path.insert(path.clone(), id);
        let Role::File(file) = &mut export.items[id.0].role else { return };
        let within = UPLOADS
            .find(&folder)
            .and_then(|it| it.as_str().split_once("/uploads/"))
            .map_or("", |it| it.1);
        for path in [path, written] {
            if !file.stored_as.contains(&path) {
                // `--assets` may name the uploads folder, or one above it.
                let starts = [
                    within.to_owned(),
                    format!("uploads/{within}"),
                    format!("{USUAL_FOLDER}{within}"),
                ];
                file.stored_as
                    .extend([String::new()].into_iter().chain(starts).map(|start| start + &path));
                file.addresses.extend(Url::parse(&format!("{folder}{}", url::encode_path(&path))));
            }
        }
        let from =
            export.own_site.rooted(&folder).filter(|from| from != "/").map(|from| from + "*");
        if let Some(from) = from.filter(|from| self.redirected.insert(from.clone())) {
            let to = Destination::Link("/assets/*".to_owned());
            export.redirects.push(Redirect { from, to, status: 301, span: span.clone() });
        }
    }
}
