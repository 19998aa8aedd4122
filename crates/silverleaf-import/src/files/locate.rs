//! Finds the stored copies of files, in an assets folder and in archives.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::{SourceFile, fold, nfc, walk};
use unicode_normalization::UnicodeNormalization;

use crate::htaccess::{self, AccessRules};
use crate::source::AssetArchive;

/// The URL of the assets folder on the CMS's server.
pub(super) const ASSETS_URL: &str = "/assets/";

/// A file as it is stored.
pub(super) struct StoredCopy {
    /// Its path below the assets folder, in the letter case that it has there.
    pub path: String,
    /// The file on disk that has its contents.
    pub bytes: PathBuf,
}

/// The copies that were found of the wanted paths, in any letter case.
#[derive(Default)]
pub(super) struct Copies {
    by_folded_path: HashMap<String, Vec<StoredCopy>>,
}

impl Copies {
    /// The copy with exactly this path.
    pub(super) fn exact(&self, path: &str) -> Option<&StoredCopy> {
        self.by_folded_path.get(&fold(path))?.iter().find(|copy| copy.path == path)
    }

    /// The copies whose paths are this one in any letter case.
    pub(super) fn in_any_case(&self, path: &str) -> &[StoredCopy] {
        self.by_folded_path.get(&fold(path)).map_or(&[], Vec::as_slice)
    }

    fn insert(&mut self, path: String, bytes: PathBuf) {
        if self.exact(&path).is_none() {
            self.by_folded_path.entry(fold(&path)).or_default().push(StoredCopy { path, bytes });
        }
    }

    /// Looks for the `wanted` paths in an assets folder: as they are written, or else in any letter
    /// case.
    pub(super) fn add_from_folder(&mut self, folder: &Path, wanted: &HashSet<&str>) {
        let mut listings = Listings::default();
        for &path in wanted {
            if let Some(bytes) = file_inside(folder, path) {
                self.insert(path.to_owned(), bytes);
                continue;
            }
            for spelling in listings.spellings(folder, path) {
                if let Some(bytes) = file_inside(folder, &spelling) {
                    self.insert(spelling, bytes);
                }
            }
        }
    }

    /// Extracts the `wanted` paths into the new folder `scratch`. The archive's `.htaccess` files
    /// go to `rules`.
    pub(super) fn add_from_archive(
        &mut self,
        archive: &AssetArchive,
        wanted: &HashSet<&str>,
        scratch: &Path,
        rules: &mut AccessRules,
    ) -> Result<()> {
        std::fs::create_dir(scratch).map_err(|error| Diagnostic::io("make", scratch, &error))?;
        let folded: HashSet<String> = wanted.iter().map(|path| fold(path)).collect();
        let is_wanted = |path: &str| is_access_file(path) || folded.contains(&fold(path));

        for file in archive.extract(&is_wanted, scratch)? {
            if !is_access_file(&file.path) {
                self.insert(file.path, file.copy);
                continue;
            }
            let url = format!("{ASSETS_URL}{}", file.path);
            let folder = url.trim_end_matches(htaccess::FILE_NAME);
            let name = format!("{}{url}", archive.name());
            rules.add(folder, &name, &SourceFile::at(file.copy).lossy_text());
        }
        Ok(())
    }
}

fn is_access_file(path: &str) -> bool {
    walk::split_folder(path).1 == htaccess::FILE_NAME
}

/// The names in each folder that has been listed, by their folded form.
#[derive(Default)]
struct Listings(HashMap<PathBuf, HashMap<String, Vec<String>>>);

impl Listings {
    /// The paths that exist below `root`, and differ from `path` only in letter case.
    fn spellings(&mut self, root: &Path, path: &str) -> Vec<String> {
        let mut paths = vec![String::new()];
        for part in path.split('/') {
            let mut longer = Vec::new();
            for start in paths {
                let names =
                    self.0.entry(root.join(&start)).or_insert_with_key(|folder| list(folder));
                let matching = names.get(&fold(part)).into_iter().flatten();
                longer.extend(matching.map(|name| format!("{start}{name}/")));
            }
            paths = longer;
        }
        paths.iter().map(|path| nfc(path.trim_end_matches('/')).into_owned()).collect()
    }
}

/// The names in a folder, by their folded form.
fn list(folder: &Path) -> HashMap<String, Vec<String>> {
    let mut names: HashMap<String, Vec<String>> = HashMap::new();
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        if let Ok(name) = entry.file_name().into_string() {
            names.entry(fold(&name)).or_default().push(name);
        }
    }
    names
}

/// The real path of a file that is inside `folder`. `None` if it is missing, or is a link that
/// leads out of the folder or into a hidden part of it.
pub(crate) fn file_inside(folder: &Path, relative: &str) -> Option<PathBuf> {
    let folder = folder.canonicalize().ok()?;
    let decomposed: String = relative.nfd().collect();
    let file = [relative, &decomposed]
        .iter()
        .find_map(|spelling| folder.join(spelling).canonicalize().ok())?;

    let is_as_hidden =
        is_hidden(file.strip_prefix(&folder).ok()?) == is_hidden(Path::new(relative));
    if is_as_hidden && file.is_file() { Some(file) } else { None }
}

fn is_hidden(path: &Path) -> bool {
    path.iter().any(|part| part.to_string_lossy().starts_with('.'))
}
