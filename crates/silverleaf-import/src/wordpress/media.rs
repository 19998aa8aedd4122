//! The media library, and which of its files a URL means.

use std::collections::{BTreeSet, HashMap};
use std::sync::LazyLock;

use ::url::{Position, Url};
use regex::Regex;
use silverleaf_core::pattern::pattern;
use silverleaf_core::source::Span;
use silverleaf_core::url;

use super::channel::Channel;
use super::post::{ATTACHMENT, Post};
use crate::asset_paths;
use crate::model::{Access, Export, Item, ItemId, Redirect, RedirectTarget, Role, StoredFile};

const USUAL_FOLDER: &str = "wp-content/uploads/";

/// The end of the name of a smaller copy, such as `-300x200.jpg`.
static SIZE_SUFFIX: LazyLock<Regex> = pattern!(r"-(\d+)x(\d+)(\.\w+)$");
/// A URL or a path up to the end of its uploads folder.
static UPLOADS: LazyLock<Regex> = pattern!(r"^.*?/(?:uploads/(?:sites/\d+/)?|files/)");
/// Jetpack's servers, before the picture's own address.
static PROXY: LazyLock<Regex> = pattern!(r"^i\d\.wp\.com/");

/// The width and height of a picture, in pixels.
#[derive(Clone, Copy)]
pub(super) struct Size {
    pub width: u32,
    pub height: u32,
}

/// What a URL below the uploads folder refers to.
pub(super) struct Upload {
    /// The path of the original file, below the uploads folder.
    original_path: String,
    /// The path in the URL, which may be that of a smaller copy.
    linked_path: String,
    /// The URL up to that path.
    folder_url: String,
    /// The size of the smaller copy, if the URL names one.
    pub copy_size: Option<Size>,
}

impl Upload {
    /// The link to the original file in the imported site.
    pub(super) fn link(&self) -> String {
        StoredFile::at(self.original_path.clone()).link()
    }
}

/// One of the addresses that the uploads folder has.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct UploadsFolder {
    /// As [`comparable_address`] gives it.
    address: String,
    url: String,
}

/// The media library: the site's attachments, and the folders that they are in.
#[derive(Default)]
pub(super) struct Media {
    folders: BTreeSet<UploadsFolder>,
    /// The path of each attachment, also under the name that its copies have.
    originals: HashMap<String, String>,
    files_by_attachment: HashMap<i64, ItemId>,
    /// The attachments of each post, in order.
    attachments_by_post: HashMap<i64, Vec<i64>>,
    /// The folders that have a rule to lead to the files' new place.
    redirected_folders: BTreeSet<String>,
}

impl Media {
    /// Adds each attachment of `channel` to `export`, as a file.
    pub(super) fn new(channel: &Channel, export: &mut Export) -> Self {
        let mut media = Self::default();
        for site in &channel.addresses {
            let url = format!("{}/{USUAL_FOLDER}", site.trim_end_matches('/'));
            if let Ok(parsed) = Url::parse(&url) {
                media.folders.insert(UploadsFolder { address: comparable_address(&parsed), url });
            }
        }

        let mut attachments: Vec<&Post> =
            channel.posts.values().filter(|post| post.kind == ATTACHMENT).collect();
        attachments.sort_by_key(|attachment| attachment.order);
        for attachment in attachments {
            media.add_attachment(attachment, export);
        }
        media
    }

    fn add_attachment(&mut self, attachment: &Post, export: &mut Export) {
        let Some((folder, path)) = locate(attachment) else { return };
        self.folders.insert(UploadsFolder {
            address: comparable_address(&folder),
            url: folder.to_string(),
        });

        let upload = Upload {
            original_path: path.clone(),
            linked_path: path.clone(),
            folder_url: folder.into(),
            copy_size: None,
        };
        self.add(upload, export, &attachment.span);

        let file = export.files_by_path[&path];
        let item = &mut export.items[file.0];
        match attachment.meta.get("_wp_attachment_image_alt") {
            "" => item.set_text("title", &attachment.title),
            alt => item.set_text("title", alt),
        }
        let is_withheld = attachment.status.is_empty();
        if is_withheld {
            item.access = Access::Restricted;
        }

        // WordPress shrinks a large upload, and names the copies after the upload.
        self.originals.entry(path.replace("-scaled.", ".")).or_insert(path.clone());
        self.originals.insert(path.clone(), path);
        self.files_by_attachment.insert(attachment.id, file);
        self.attachments_by_post.entry(attachment.parent).or_default().push(attachment.id);
    }

    /// The file of the attachment with this id.
    pub(super) fn file(&self, attachment: i64) -> Option<ItemId> {
        self.files_by_attachment.get(&attachment).copied()
    }

    /// The ids of a post's attachments, in order.
    pub(super) fn attached_to(&self, post: i64) -> &[i64] {
        self.attachments_by_post.get(&post).map_or(&[], Vec::as_slice)
    }

    /// The upload that `url` names, if it is below an uploads folder.
    pub(super) fn upload_at(&self, url: &Url) -> Option<Upload> {
        let address = comparable_address(url);
        let folder =
            self.folders.iter().rev().find(|folder| address.starts_with(&folder.address))?;
        let linked_path = asset_paths::below_assets(&address[folder.address.len()..])?;
        if !linked_path.contains('.') {
            return None;
        }

        let mut original_path = linked_path.clone();
        let mut copy_size = None;
        if !self.originals.contains_key(&linked_path)
            && let Some(suffix) = SIZE_SUFFIX.captures(&linked_path)
        {
            original_path.replace_range(suffix.get_match().range(), &suffix[3]);
            if let (Ok(width), Ok(height)) = (suffix[1].parse(), suffix[2].parse()) {
                copy_size = Some(Size { width, height });
            }
        }

        let original_path = self.originals.get(&original_path).cloned().unwrap_or(original_path);
        Some(Upload { original_path, linked_path, folder_url: folder.url.clone(), copy_size })
    }

    /// Makes `upload` a file of the export. If the original is lost, the copy that visitors saw
    /// will do.
    pub(super) fn add(&mut self, upload: Upload, export: &mut Export, span: &Span) {
        let Upload { original_path, linked_path, folder_url, .. } = upload;
        let id = export.files_by_path.get(&original_path).copied().unwrap_or_else(|| {
            let file =
                StoredFile { stored_as: Vec::new(), ..StoredFile::at(original_path.clone()) };
            export.add(Item::new("File", &original_path, Role::File(file), span))
        });
        export.files_by_path.insert(original_path.clone(), id);

        let Role::File(file) = &mut export.items[id.0].role else { return };
        add_locations(file, &original_path, &folder_url);
        add_locations(file, &linked_path, &folder_url);

        self.redirect_folder(&folder_url, export, span);
    }

    /// Adds the rule that leads from an uploads folder to the assets, once for each folder.
    fn redirect_folder(&mut self, folder_url: &str, export: &mut Export, span: &Span) {
        let Some(folder) = export.own_site.root_relative(folder_url) else { return };
        if folder == "/" {
            return;
        }

        let from = folder + "*";
        if self.redirected_folders.insert(from.clone()) {
            let to = RedirectTarget::Link("/assets/*".to_owned());
            export.redirects.push(Redirect { from, to, status: 301, span: span.clone() });
        }
    }
}

/// Notes where the bytes of `file` may be found under `path`: on disk, and on the web.
fn add_locations(file: &mut StoredFile, path: &str, folder_url: &str) {
    if file.stored_as.iter().any(|known| known == path) {
        return;
    }

    // In a network of sites, this is such as `sites/2/`.
    let subfolder = UPLOADS
        .find(folder_url)
        .and_then(|uploads| uploads.as_str().split_once("/uploads/"))
        .map_or("", |(_, subfolder)| subfolder);

    // `--assets` may name the uploads folder, or one above it.
    file.stored_as.push(path.to_owned());
    for above in ["", "uploads/", USUAL_FOLDER] {
        file.stored_as.push(format!("{above}{subfolder}{path}"));
    }
    file.addresses.extend(Url::parse(&format!("{folder_url}{}", url::encode_path(path))));
}

/// The host and path of `url`: decoded, and without `www.` or Jetpack's proxy.
fn comparable_address(url: &Url) -> String {
    let address = url::decode(&url[Position::BeforeHost..Position::AfterPath]);
    PROXY.replace(&address, "").trim_start_matches("www.").to_owned()
}

/// The URL of an attachment's uploads folder, and its path below that.
fn locate(attachment: &Post) -> Option<(Url, String)> {
    let url = Url::parse(&attachment.attachment_url).ok()?;
    let full_path = url::decode(url.path());

    let recorded_path = attachment.meta.get("_wp_attached_file");
    let folder = match full_path.strip_suffix(recorded_path) {
        Some(folder) if folder.ends_with('/') && !recorded_path.is_empty() => folder,
        _ => UPLOADS.find(&full_path).map_or("/", |uploads| uploads.as_str()),
    };

    let folder_url = url.join(&url::encode_path(folder)).ok()?;
    Some((folder_url, asset_paths::below_assets(full_path.strip_prefix(folder)?)?))
}
