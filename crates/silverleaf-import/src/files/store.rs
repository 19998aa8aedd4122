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
use crate::download::{Downloader, is_same_host};
use crate::htaccess::{AccessRules, Resource};
use crate::model::{Access, Export, Item, ItemId, Role, StoredFile};
use crate::options::ImportOptions;
use crate::public::Selection;
use crate::source::AssetArchive;

/// The places where the bytes of an export's files may be.
pub(crate) struct FileStore<'a> {
    folder: Option<PathBuf>,
    archives: &'a [AssetArchive],
    /// What was taken out of the archives, which has to last until it is written.
    extracted: Option<TempDir>,
    /// Present with `--download`.
    downloads: Option<&'a Downloader>,
    options: &'a ImportOptions<'a>,
}

impl<'a> FileStore<'a> {
    /// Takes the sources that the options name. With neither `--assets` nor an archive, the
    /// project's own assets folder is used.
    pub(crate) fn new(
        options: &'a ImportOptions,
        archives: &'a [AssetArchive],
        downloads: &'a Downloader,
    ) -> Self {
        let folder = match (options.assets, options.project) {
            (Some(given), _) if is_assets_folder(given) => Some(given.to_owned()),
            (Some(given), _) => Some(assets_folder_in(given).unwrap_or_else(|| given.to_owned())),
            (None, Some(project)) if archives.is_empty() => assets_folder_in(project),
            (None, _) => None,
        };
        Self {
            folder,
            archives,
            extracted: None,
            downloads: if options.download { Some(downloads) } else { None },
            options,
        }
    }

    /// Whether there is no folder, archive or site to get files from.
    pub(crate) fn has_no_source(&self) -> bool {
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

        export.items.par_iter_mut().enumerate().for_each(|(index, item)| {
            if let Role::File(file) = &mut item.role
                && selection.keeps(ItemId(index))
                && silverleaf_image::has_picture_extension(&file.path)
                && let Some(source) = &file.source
                && let Err(damage) = silverleaf_image::check_file(&file.path, source)
            {
                file.source = None;
                file.damage = Some(damage.message.clone());
            }
        });
        Ok(())
    }

    /// Downloads the missing files, only from the hosts that the export itself names for them.
    fn download(&self, export: &mut Export, selection: &Selection) -> Result<()> {
        let Some(downloads) = self.downloads else { return Ok(()) };
        let assets_url = assets_url(export);
        let missing: Vec<ItemId> = selection.missing_files(export).map(|(id, _)| id).collect();

        self.options.progress.begin("Downloading", missing.len());
        for id in missing {
            let Role::File(file) = &mut export.items[id.0].role else { continue };
            // WordPress gives a changed upload a new name, so the last import's copy is still right.
            if !file.addresses.is_empty() {
                file.source = file_inside(&self.options.into.join("content/assets"), &file.path);
            }
            if file.source.is_none() {
                file.source = download_file(file, assets_url.as_ref(), downloads)?;
            }
            self.options.progress.step();
        }
        Ok(())
    }
}

/// Whether a folder is the assets folder itself, and not a project or web root that has one.
fn is_assets_folder(folder: &Path) -> bool {
    folder.canonicalize().is_ok_and(|path| path.ends_with("assets"))
        || folder.join("Uploads").is_dir()
}

fn assets_folder_in(root: &Path) -> Option<PathBuf> {
    ["public/assets", "assets"].into_iter().map(|name| root.join(name)).find(|path| path.is_dir())
}

/// Where a Silverstripe site has its assets folder on the web, if that is known.
fn assets_url(export: &Export) -> Option<Url> {
    if export.is_foreign {
        return None;
    }
    if let Some(url) = &export.assets_url {
        return Some(url.clone());
    }
    Url::parse(export.settings.get("base_url")?).ok()?.join("assets/").ok()
}

/// Tries each address that a file may have, and returns the first download that succeeds.
fn download_file(
    file: &StoredFile,
    assets_url: Option<&Url>,
    downloads: &Downloader,
) -> Result<Option<PathBuf>> {
    let served_paths = file.stored_as.iter().filter(|path| !path.starts_with('.'));
    let in_assets = served_paths.filter_map(|path| assets_url?.join(&url::encode_path(path)).ok());

    for address in file.addresses.iter().cloned().chain(in_assets) {
        if downloads.is_spent() {
            break;
        }
        let response = downloads
            .follow(&address, &|next| is_same_host(next, &address))?
            .unless_busy(&SourceFile::confidential(address.as_str()).whole())?;
        let is_error_page = response.media_type() == "text/html" && !file.path.contains(".htm");
        if response.status == 200 && !is_error_page {
            return Ok(Some(response.body));
        }
    }
    Ok(None)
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

    let mut by_path = file.stored_as.iter().map(|path| copies.in_any_case(path));
    let similar = by_path.find(|similar| !similar.is_empty())?;
    let mut unclaimed: Vec<&StoredCopy> =
        similar.iter().filter(|copy| !recorded.contains(&copy.path)).collect();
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
