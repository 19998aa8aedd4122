//! Finds the bytes of the files that the site needs, in a folder or in an sspak.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use ::url::Url;
use rayon::prelude::*;
use tempfile::TempDir;
use unicode_normalization::UnicodeNormalization;

use crate::diagnostic::{Diagnostic, Result};
use crate::import::download::{Downloads, is_same_host};
use crate::import::model::{Export, ItemId, Role};
use crate::import::public::Selection;
use crate::import::source::Source;
use crate::import::{Options, sspak};
use crate::source::SourceFile;
use crate::{image, url};

pub(in crate::import) struct Store<'a> {
    folder: Option<PathBuf>,
    archives: Vec<&'a Source>,
    /// What was taken out of the archives, which has to last until it is written.
    extracted: Option<TempDir>,
    /// With `--download`.
    downloads: Option<&'a Downloads>,
    options: &'a Options<'a>,
}

impl<'a> Store<'a> {
    /// With neither `--assets` nor an archive, the project's own folder is used.
    pub(in crate::import) fn new(
        options: &'a Options,
        archives: Vec<&'a Source>,
        downloads: &'a Downloads,
    ) -> Self {
        let below = |folder: &Path| {
            ["public/assets", "assets"]
                .map(|name| folder.join(name))
                .into_iter()
                .find(|path| path.is_dir())
        };
        let is_assets =
            |folder: &Path| folder.canonicalize().is_ok_and(|path| path.ends_with("assets"));
        let given = options.assets.map(|folder| {
            let has_files = is_assets(folder) || folder.join("Uploads").is_dir();
            below(folder).filter(|_| !has_files).unwrap_or_else(|| folder.to_owned())
        });
        let folder = given.or_else(|| below(options.project.filter(|_| archives.is_empty())?));
        Self {
            folder,
            archives,
            extracted: None,
            downloads: options.download.then_some(downloads),
            options,
        }
    }

    pub(in crate::import) fn is_absent(&self) -> bool {
        self.folder.is_none() && self.archives.is_empty() && self.downloads.is_none()
    }

    /// Sets the `source` of each selected file that can be found. No other file is read.
    pub(in crate::import) fn fetch(
        &mut self,
        export: &mut Export,
        selection: &Selection,
    ) -> Result<()> {
        let mut found = HashMap::new();
        let files = selection.kept().filter_map(|id| export[id].file());
        let wanted: HashSet<&str> =
            files.flat_map(|file| &file.stored_as).map(String::as_str).collect();
        if let Some(folder) = &self.folder {
            found.extend(
                wanted
                    .iter()
                    .filter_map(|&path| Some((path.to_owned(), file_inside(folder, path)?))),
            );
        }
        if !self.archives.is_empty() && !wanted.is_empty() {
            let folder = tempfile::tempdir().map_err(|error| {
                Diagnostic::io("make a folder in", &std::env::temp_dir(), &error)
            })?;
            for archive in &self.archives {
                sspak::extract_assets(archive, &wanted, folder.path(), &mut found)?;
            }
            self.extracted = Some(folder);
        }
        for id in selection.kept() {
            if let Role::File(file) = &mut export.items[id.0].role {
                let stored = file.stored_as.iter().find_map(|path| found.get(path));
                file.source = file.source.take().or(stored.cloned());
            }
        }
        self.download(export, selection)?;
        export.items.par_iter_mut().enumerate().for_each(|(number, item)| {
            if let Role::File(file) = &mut item.role
                && selection.keeps(ItemId(number))
                && image::has_picture_extension(&file.path)
                && let Some(Err(damage)) =
                    file.source.as_ref().map(|source| image::check_file(&file.path, source))
            {
                (file.source, file.damage) = (None, Some(damage.message.clone()));
            }
        });
        Ok(())
    }

    /// Only from the hosts that the export itself names for its files.
    fn download(&self, export: &mut Export, selection: &Selection) -> Result<()> {
        let Some(downloads) = self.downloads else { return Ok(()) };
        let by_base = || Url::parse(export.settings.get("base_url")?).ok()?.join("assets/").ok();
        let folder = export.assets_url.clone().or_else(by_base).filter(|_| !export.is_foreign);
        let is_missing = |id: &ItemId| export[*id].file().is_some_and(|file| file.source.is_none());
        let missing: Vec<ItemId> = selection.kept().filter(is_missing).collect();
        self.options.progress.begin("Downloading", missing.len());
        for id in missing {
            let Role::File(file) = &mut export.items[id.0].role else { continue };
            // WordPress gives a changed upload a new name, so the last import's copy is still right.
            let earlier = (!file.addresses.is_empty())
                .then(|| file_inside(&self.options.into.join("content/assets"), &file.path));
            file.source = earlier.flatten();
            let public = file.stored_as.iter().filter(|path| !path.starts_with('.'));
            let public =
                public.filter_map(|path| folder.as_ref()?.join(&url::encode_path(path)).ok());
            for address in file.addresses.iter().cloned().chain(public) {
                if file.source.is_none() && !downloads.is_spent() {
                    let response = downloads
                        .follow(&address, &|next| is_same_host(next, &address))?
                        .unless_busy(&SourceFile::confidential(address.as_str()).whole())?;
                    let is_error_page =
                        response.media_type() == "text/html" && !file.path.contains(".htm");
                    file.source =
                        (response.status == 200 && !is_error_page).then_some(response.body);
                }
            }
            self.options.progress.step();
        }
        Ok(())
    }
}

/// A file that really is inside `folder`, and is not a link into a hidden part of it.
pub(in crate::import) fn file_inside(folder: &Path, relative: &str) -> Option<PathBuf> {
    let folder = folder.canonicalize().ok()?;
    let decomposed: String = relative.nfd().collect();
    let file = [relative, &decomposed]
        .iter()
        .find_map(|spelling| folder.join(spelling).canonicalize().ok())?;
    let is_hidden = |path: &Path| path.iter().any(|part| part.to_string_lossy().starts_with('.'));
    let is_as_hidden =
        is_hidden(file.strip_prefix(&folder).ok()?) == is_hidden(Path::new(relative));
    (is_as_hidden && file.is_file()).then_some(file)
}
