//! Finds the bytes of an export's files, and adds the files that only its HTML mentions.

use std::path::{Path, PathBuf};

use super::markup;
use super::model::{Export, Item, ItemId, Role, StoredFile};
use crate::source::{nfc, walk};

pub(super) fn locate(export: &mut Export, assets: Option<&Path>) {
    let mentioned: Vec<_> = export
        .markup()
        .flat_map(|(item, html)| {
            markup::asset_paths(html).into_iter().map(|path| (path, item.place.clone()))
        })
        .collect();
    for (path, place) in mentioned {
        if !export.files_by_path.contains_key(&path) {
            let access = original_of(&path)
                .and_then(|original| export.files_by_path.get(&original))
                .map(|&original| export[original].access);
            export.files_by_path.insert(path.clone(), ItemId(export.items.len()));
            let role = Role::File(StoredFile { path: path.clone(), source: None });
            export.items.push(Item {
                access: access.unwrap_or_default(),
                ..Item::new("File", &path, role, &place)
            });
        }
    }
    for item in &mut export.items {
        if let Role::File(file @ StoredFile { source: None, .. }) = &mut item.role {
            file.source = assets.and_then(|folder| file_inside(folder, &file.path));
        }
    }
}

/// The image that `a__FillWzEwLDEwXQ.jpg` was made from, and whose permissions it shares.
fn original_of(variant: &str) -> Option<String> {
    Some(format!("{}.{}", variant.rsplit_once("__")?.0, variant.rsplit_once('.')?.1))
}

/// The path of a file below the assets folder, from any way that the CMS writes it. `None` for
/// one that would leave the folder or is hidden, as the CMS's `.protected` store is.
pub(super) fn asset_path(written: &str) -> Option<String> {
    let written = written.trim().trim_start_matches('/');
    let path =
        nfc(written.strip_prefix("assets/").unwrap_or(written).trim_end_matches('/')).into_owned();
    (walk::is_contained(&path) && !path.split('/').any(|part| part.starts_with('.')))
        .then_some(path)
}

/// A file that really is inside `folder`, also after following links.
pub(super) fn file_inside(folder: &Path, relative: &str) -> Option<PathBuf> {
    let folder = folder.canonicalize().ok()?;
    let decomposed: String = unicode_normalization::UnicodeNormalization::nfd(relative).collect();
    [relative, &decomposed]
        .iter()
        .find_map(|spelling| folder.join(spelling).canonicalize().ok())
        .filter(|file| file.starts_with(&folder) && file.is_file())
}
