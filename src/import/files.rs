//! Finds the bytes of an export's files, and adds the files that only its HTML mentions.

use std::path::{Path, PathBuf};

use super::markup;
use super::model::{Access, Export, Item, ItemId, Role, StoredFile, Value};
use crate::source::{nfc, walk};

pub(super) fn locate(export: &mut Export, assets: Option<&Path>) {
    let mut mentioned = Vec::new();
    for item in &export.items {
        for value in item.fields.values() {
            if let Value::Html(html) = value {
                mentioned.extend(
                    markup::asset_paths(html).into_iter().map(|path| (path, item.place.clone())),
                );
            }
        }
    }
    for (path, place) in mentioned {
        if !export.files_by_path.contains_key(&path) {
            export.files_by_path.insert(path.clone(), ItemId(export.items.len()));
            let role = Role::File(StoredFile { path: path.clone(), source: None });
            export.items.push(Item {
                class: "File".to_owned(),
                name: path,
                role,
                access: Access::Inherit,
                fields: Default::default(),
                areas: Default::default(),
                place,
            });
        }
    }
    for item in &mut export.items {
        if let Role::File(file @ StoredFile { source: None, .. }) = &mut item.role {
            file.source = assets.and_then(|folder| file_inside(folder, &file.path));
        }
    }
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
