//! The images and documents that the pages use.

use ::url::Url;
use silverleaf_core::diagnostic::Result;
use silverleaf_core::segment;
use silverleaf_core::source::walk::{split_extension, split_folder};

use super::addresses;
use super::convert::{Converter, MAX_REDIRECTS};
use super::walk::{self, Found, Site};
use crate::download::Response;
use crate::files;
use crate::model::{Item, ItemId, Role, StoredFile};

impl Converter<'_> {
    fn fetch(&mut self, url: &Url) -> Result<Option<Response>> {
        let mut url = url.clone();
        for _ in 0..MAX_REDIRECTS {
            let Site { origin, found, left_out, .. } = &mut self.site;
            let refusal = (!origin.allows(&url))
                .then_some(walk::BY_ROBOTS)
                .or(self.rules.skips(&url).then_some(walk::BY_RULE));
            let response = match found.get(&url) {
                Some(Found::File(response)) => response.clone(),
                Some(_) => return Ok(None),
                None if refusal.is_some()
                    || origin.is_spent()
                    || addresses::is_off_limits(&url) =>
                {
                    refusal
                        .filter(|_| !addresses::may_be_page(&url))
                        .into_iter()
                        .for_each(|it| *left_out.entry(it).or_default() += 1);
                    return Ok(None);
                }
                None => origin.get(&url)?.unless_busy(&origin.span(&url))?,
            };
            match response.redirect(&url) {
                Some(next) if next.origin() == url.origin() => url = next,
                _ if self.rules.schema(&url, &response.media_type()).is_some_and(|it| it.skips) => {
                    *left_out.entry(walk::BY_RULE).or_default() += 1;
                    return Ok(None);
                }
                _ => return Ok(Some(response).filter(|it| it.status == 200 && !walk::is_html(it))),
            }
        }
        Ok(None)
    }

    /// `url` is the site's own.
    pub(super) fn file_at(&mut self, url: &Url) -> Option<ItemId> {
        if let Some(known) = self.files.get(url) {
            return *known;
        }
        let response = self.fetch(url).unwrap_or_else(|failure| {
            self.failure.get_or_insert(failure);
            None
        });
        let file = response.and_then(|response| self.add_file(url, response));
        *self.files.entry(url.clone()).or_insert(file)
    }

    fn add_file(&mut self, url: &Url, response: Response) -> Option<ItemId> {
        let path = addresses::decode(
            url.path().strip_prefix(self.site.origin.top.path()).unwrap_or(url.path()),
        );
        let (folder, name) = split_folder(path.trim_matches('/'));
        let name = response
            .file_name
            .as_deref()
            .filter(|_| addresses::may_be_page(url))
            .map_or(name, |it| split_folder(it).1);
        let (stem, own) = split_extension(name);
        // A script's name says nothing of what it sends.
        let ending = if addresses::is_page_extension(&own) {
            format!(".{}", extension_for(&response.media_type()))
        } else {
            name[stem.len()..].to_owned()
        };
        let stem = files::asset_path(&format!("{folder}/{stem}"))?;
        let digest = |path: &std::path::Path| silverleaf_core::transaction::digest_of(path).ok();
        for path in segment::alternatives(&stem, &stem).map(|stem| stem + &ending) {
            let Some(&known) = self.export.files_by_path.get(&path) else {
                let file =
                    StoredFile { source: Some(response.body), ..StoredFile::at(path.clone()) };
                let id = self.export.add(Item::new(
                    "File",
                    &path,
                    Role::File(file),
                    &self.site.origin.span(url),
                ));
                self.export.files_by_path.insert(path, id);
                return Some(id);
            };
            if self.export[known].file()?.source.as_deref().and_then(digest)
                == digest(&response.body)
            {
                return Some(known);
            }
        }
        None
    }
}

fn extension_for(media_type: &str) -> &'static str {
    const USUAL: [&str; 14] = [
        "pdf", "jpg", "png", "gif", "webp", "svg", "zip", "doc", "docx", "xlsx", "csv", "txt",
        "mp3", "mp4",
    ];
    USUAL
        .into_iter()
        .find(|it| mime_guess::from_ext(it).first_raw() == Some(media_type))
        .unwrap_or("bin")
}
