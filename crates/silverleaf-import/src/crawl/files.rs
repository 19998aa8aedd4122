//! The images and documents that the pages use.

use std::path::Path;

use ::url::Url;
use silverleaf_core::diagnostic::Result;
use silverleaf_core::segment;
use silverleaf_core::source::walk::{split_extension, split_folder};
use silverleaf_core::transaction::digest_of;

use super::addresses;
use super::convert::Converter;
use super::site::{BY_ROBOTS, BY_RULE, MAX_REDIRECTS, Resource, is_html};
use crate::asset_paths;
use crate::download::CachedResponse;
use crate::model::{Item, ItemId, Role, StoredFile};

/// The extensions that a file from a script may be given, by its media type.
const USUAL_EXTENSIONS: [&str; 14] = [
    "pdf", "jpg", "png", "gif", "webp", "svg", "zip", "doc", "docx", "xlsx", "csv", "txt", "mp3",
    "mp4",
];

impl Converter<'_> {
    /// The file at a normalized URL of the site. It is fetched the first time that it is asked for.
    pub(super) fn file_at(&mut self, url: &Url) -> Option<ItemId> {
        if let Some(known) = self.files.get(url) {
            return *known;
        }

        let file = match self.fetch_file(url) {
            Ok(Some(response)) => self.add_file(url, response),
            Ok(None) => None,
            Err(failure) => {
                self.failure.get_or_insert(failure);
                None
            }
        };
        self.files.insert(url.clone(), file);
        file
    }

    /// Follows the redirects from `url` within its origin. `None` unless they end at a file that
    /// may be kept.
    fn fetch_file(&mut self, url: &Url) -> Result<Option<CachedResponse>> {
        let mut url = url.clone();
        for _ in 0..MAX_REDIRECTS {
            let response = match self.site.resources.get(&url) {
                Some(Resource::File(response)) => Some(response.clone()),
                Some(_) => None,
                None => self.request(&url)?,
            };
            let Some(response) = response else { return Ok(None) };

            if let Some(next) = response.redirect(&url)
                && next.origin() == url.origin()
            {
                url = next;
                continue;
            }
            if self.rules.schema(&url, &response.media_type()).is_some_and(|schema| schema.skips) {
                self.site.leave_out(BY_RULE);
                return Ok(None);
            }
            let is_file = response.status == 200 && !is_html(&response);
            return Ok(if is_file { Some(response) } else { None });
        }
        Ok(None)
    }

    /// Asks the origin for `url`, unless it must not be fetched.
    fn request(&mut self, url: &Url) -> Result<Option<CachedResponse>> {
        let origin = &self.site.origin;
        let is_allowed = origin.allows(url);
        if !is_allowed || self.rules.skips(url) {
            // The walk has counted those that may be pages.
            if !addresses::may_be_page(url) {
                self.site.leave_out(if is_allowed { BY_RULE } else { BY_ROBOTS });
            }
            return Ok(None);
        }

        if origin.is_spent() || addresses::is_off_limits(url) {
            return Ok(None);
        }
        origin.get(url)?.unless_busy(&origin.span(url)).map(Some)
    }

    /// Adds a fetched file under a path that is free, or finds the same file under that path.
    fn add_file(&mut self, url: &Url, response: CachedResponse) -> Option<ItemId> {
        let url_path = addresses::decode(self.site.origin.relative_path(url));
        let (folder, mut name) = split_folder(url_path.trim_matches('/'));
        if let Some(download_name) = &response.file_name
            && addresses::may_be_page(url)
        {
            name = split_folder(download_name).1;
        }

        let (stem, extension) = split_extension(name);
        // A script's name says nothing of what it sends.
        let ending = if addresses::is_page_extension(&extension) {
            format!(".{}", extension_for(&response.media_type()))
        } else {
            name[stem.len()..].to_owned()
        };

        let stem = asset_paths::asset_path(&format!("{folder}/{stem}"))?;
        for path in segment::alternatives(&stem, &stem).map(|stem| stem + &ending) {
            let Some(&known) = self.export.files_by_path.get(&path) else {
                let file =
                    StoredFile { source: Some(response.body), ..StoredFile::at(path.clone()) };
                let span = self.site.origin.span(url);
                let id = self.export.add(Item::new("File", &path, Role::File(file), &span));
                self.export.files_by_path.insert(path, id);
                return Some(id);
            };
            if has_same_bytes(self.export[known].file()?, &response.body) {
                return Some(known);
            }
        }
        None
    }
}

fn has_same_bytes(file: &StoredFile, other: &Path) -> bool {
    file.source.as_deref().and_then(|path| digest_of(path).ok()) == digest_of(other).ok()
}

fn extension_for(media_type: &str) -> &'static str {
    USUAL_EXTENSIONS
        .into_iter()
        .find(|extension| mime_guess::from_ext(extension).first_raw() == Some(media_type))
        .unwrap_or("bin")
}
