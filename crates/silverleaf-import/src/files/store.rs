//! Gets the bytes of the files that the site needs, from a folder, an archive or the web.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use ::url::Url;
use rayon::prelude::*;
use silverleaf_core::diagnostic::{Diagnostic, Result, quoted_list};
use silverleaf_core::source::SourceFile;
use silverleaf_core::url;
use tempfile::TempDir;

use super::locate::{ASSETS_URL, Copies, StoredCopy, file_inside};
use crate::download::{Downloads, is_same_host};
use crate::htaccess::{AccessRules, Resource};
use crate::model::{Access, Export, Item, ItemId, Role, StoredFile};
use crate::options::Options;
use crate::public::Selection;
use crate::source::AssetArchive;

pub(crate) struct Store<'a> {
    folder: Option<PathBuf>,
    archives: &'a [AssetArchive],
    /// What was taken out of the archives, which has to last until it is written.
    extracted: Option<TempDir>,
    /// With `--download`.
    downloads: Option<&'a Downloads>,
    options: &'a Options<'a>,
}

impl<'a> Store<'a> {
    /// With neither `--assets` nor an archive, the project's own folder is used.
    pub(crate) fn new(
        options: &'a Options,
        archives: &'a [AssetArchive],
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

    pub(crate) fn is_absent(&self) -> bool {
        self.folder.is_none() && self.archives.is_empty() && self.downloads.is_none()
    }

    /// Sets the `source` of each selected file that is stored here, and restricts each that the
    /// server refused to visitors. Returns the number of those. No other file is read.
    pub(crate) fn locate(
        &mut self,
        export: &mut Export,
        selection: &Selection,
        rules: &mut AccessRules,
    ) -> Result<usize> {
        let copies = self.find_copies(export, selection, rules)?;
        let all_files = export.items.iter().filter_map(Item::file);
        let recorded: HashSet<String> = all_files.flat_map(|file| file.stored_as.clone()).collect();

        let mut refused = 0;
        for id in selection.kept() {
            let Item { role: Role::File(file), access, .. } = &mut export.items[id.0] else {
                continue;
            };
            if file.source.is_some() {
                continue;
            }

            let copy = best_copy(file, &copies, &recorded);
            // The store of drafts is closed to everyone, and the CMS serves its files itself.
            let served_copy = copy.filter(|copy| !copy.path.starts_with('.'));
            let mut paths = [&file.path].into_iter().chain(served_copy.map(|copy| &copy.path));
            if paths.any(|path| rules.refuses(&format!("{ASSETS_URL}{path}"), Resource::File)) {
                *access = Access::Restricted;
                refused += 1;
                continue;
            }
            file.source = copy.map(|copy| copy.bytes.clone());
        }
        Ok(refused)
    }

    fn find_copies(
        &mut self,
        export: &Export,
        selection: &Selection,
        rules: &mut AccessRules,
    ) -> Result<Copies> {
        let files = selection.kept().filter_map(|id| export[id].file());
        let wanted: HashSet<&str> =
            files.flat_map(|file| &file.stored_as).map(String::as_str).collect();

        let mut copies = Copies::default();
        if let Some(folder) = &self.folder {
            rules.mount(ASSETS_URL, folder);
            copies.add_from_folder(folder, &wanted);
        }
        if self.archives.is_empty() || wanted.is_empty() {
            return Ok(copies);
        }

        let scratch = tempfile::tempdir()
            .map_err(|error| Diagnostic::io("make a folder in", &std::env::temp_dir(), &error))?;
        for (number, archive) in self.archives.iter().enumerate() {
            let folder = scratch.path().join(number.to_string());
            copies.add_from_archive(archive, &wanted, &folder, rules)?;
        }
        self.extracted = Some(scratch);
        Ok(copies)
    }

    /// Downloads the selected files that are still missing, and drops the pictures that are damaged.
    pub(crate) fn complete(&self, export: &mut Export, selection: &Selection) -> Result<()> {
        self.download(export, selection)?;
        export.items.par_iter_mut().enumerate().for_each(|(number, item)| {
            if let Role::File(file) = &mut item.role
                && selection.keeps(ItemId(number))
                && silverleaf_image::has_picture_extension(&file.path)
                && let Some(Err(damage)) = file
                    .source
                    .as_ref()
                    .map(|source| silverleaf_image::check_file(&file.path, source))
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

/// The copy to use for a file. Some servers ignore letter case, so the only copy in another case
/// will do, unless it is among the `recorded` paths: then it is another file, with its own access.
fn best_copy<'a>(
    file: &mut StoredFile,
    copies: &'a Copies,
    recorded: &HashSet<String>,
) -> Option<&'a StoredCopy> {
    if let Some(exact) = file.stored_as.iter().find_map(|path| copies.exact(path)) {
        return Some(exact);
    }

    let similar = file.stored_as.iter().map(|path| copies.in_any_case(path));
    let mut unclaimed: Vec<&StoredCopy> =
        similar.into_iter().find(|it| !it.is_empty())?.iter().collect();
    unclaimed.retain(|copy| !recorded.contains(&copy.path));
    if unclaimed.len() > 1 {
        unclaimed.sort_by_key(|copy| &copy.path);
        file.damage = Some(format!(
            "the file `{}` is used, but could be any of {}",
            file.path,
            quoted_list(unclaimed.iter().map(|copy| &copy.path))
        ));
        return None;
    }
    unclaimed.pop()
}
