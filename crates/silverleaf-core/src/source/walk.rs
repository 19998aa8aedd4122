//! Lists the files of a site's folder, without the litter that editors and systems leave there.

use std::path::Path;

use walkdir::WalkDir;

use super::{SourceFile, nfc};
use crate::diagnostic::{Diagnostic, Diagnostics, Result};

#[derive(Clone)]
pub struct Found {
    /// The path below the listed folder, in NFC, with forward slashes.
    pub relative: String,
    pub file: SourceFile,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Dotfiles {
    Skip,
    /// For `static/`, where `.well-known` and `.htaccess` belong to the site.
    Keep,
}

/// The files below `root/folder`, sorted. A folder that does not exist has none.
pub fn list(
    root: &Path,
    folder: &str,
    dotfiles: Dotfiles,
    diagnostics: &Diagnostics,
) -> Vec<Found> {
    list_without(root, folder, &[], dotfiles, diagnostics)
}

/// `passed` names subfolders of `folder` itself.
pub fn list_without(
    root: &Path,
    folder: &str,
    passed: &[&str],
    dotfiles: Dotfiles,
    diagnostics: &Diagnostics,
) -> Vec<Found> {
    let top = root.join(folder);
    if !top.is_dir() {
        return Vec::new();
    }
    let name_of = |path: &Path| slashed(path.strip_prefix(root).unwrap_or(path));
    let is_wanted = |path: &Path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let is_passed = passed.contains(&&*name) && path.parent() == Some(&top);
        path == top || !(is_passed || is_ignored_file(&name, dotfiles))
    };
    let stays_inside = |path: &Path| {
        let inside = is_inside(path, root);
        diagnostics.extend((!inside).then(|| leads_outside(&name_of(path))));
        inside
    };
    if !stays_inside(&top) {
        return Vec::new();
    }
    let walker = WalkDir::new(&top).follow_links(true).into_iter().filter_entry(|entry| {
        is_wanted(entry.path()) && (!entry.path_is_symlink() || stays_inside(entry.path()))
    });
    let (mut found, top_length) = (Vec::new(), name_of(&top).len());
    for entry in walker {
        match entry {
            Ok(entry) if entry.file_type().is_file() => {
                let name = name_of(entry.path());
                found.push(Found {
                    relative: name
                        .get(top_length..)
                        .unwrap_or_default()
                        .trim_start_matches('/')
                        .to_owned(),
                    file: SourceFile::on_disk(name, entry.into_path()),
                });
            }
            Err(error) if error.path().is_none_or(is_wanted) => {
                diagnostics.push(
                    Diagnostic::error(format!("could not list {folder}: {error}"))
                        .hint("check its permissions and any links in it"),
                );
            }
            _ => {}
        }
    }
    found.sort_unstable_by(|a, b| a.relative.cmp(&b.relative));
    found
}

fn is_inside(path: &Path, root: &Path) -> bool {
    let real = path.canonicalize().ok().zip(root.join(".").canonicalize().ok());
    real.is_some_and(|(path, root)| path.starts_with(root))
}

fn leads_outside(name: &str) -> Diagnostic {
    Diagnostic::error(format!("{name} is a link to a place outside the site"))
        .hint("copy it into the site instead")
}

/// An error if the file, or the nearest folder above it that exists, is not in the site.
pub fn check_link(root: &Path, file: &SourceFile) -> Result<()> {
    let mut places = file.path().into_iter().flat_map(Path::ancestors);
    match places.find(|path| path.symlink_metadata().is_ok()) {
        Some(path) if !is_inside(path, root) => Err(leads_outside(file.name())),
        _ => Ok(()),
    }
}

/// The files that have one of these names in `folder`, in any letter case.
pub fn find(root: &Path, folder: &str, names: &[&str]) -> Vec<SourceFile> {
    let entries = root.join(".").join(folder).read_dir().into_iter().flatten().flatten();
    let mut present: Vec<String> =
        entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
    present.sort_by(|a, b| b.cmp(a));
    let spellings =
        names.iter().flat_map(|name| present.iter().filter(|it| it.eq_ignore_ascii_case(name)));
    let names =
        spellings.map(|name| [folder, name].concat()).filter(|name| root.join(name).is_file());
    names.map(|name| SourceFile::on_disk(&name, root.join(&name))).collect()
}

pub fn slashed(path: &Path) -> String {
    nfc(&path.to_string_lossy()).replace(std::path::MAIN_SEPARATOR, "/")
}

pub fn is_ignored_file(name: &str, dotfiles: Dotfiles) -> bool {
    let name = name.to_ascii_lowercase();
    (name.starts_with('.') && dotfiles == Dotfiles::Skip)
        || matches!(
            name.as_str(),
            ".ds_store"
                | ".git"
                | ".gitkeep"
                | ".gitignore"
                | ".env"
                | ".svn"
                | ".hg"
                | ".idea"
                | ".vscode"
                | "thumbs.db"
                | "desktop.ini"
                | "__macosx"
        )
        || ["._", ".#", "~$", ".env."].iter().any(|prefix| name.starts_with(prefix))
        || ["~", ".swp", ".swo", ".bak", ".orig", ".tmp"]
            .iter()
            .any(|suffix| name.ends_with(suffix))
        || (name.starts_with('#') && name.ends_with('#'))
}

/// A path without its extension, and the extension in lower case.
pub fn split_extension(path: &str) -> (&str, String) {
    match path.rsplit_once('.') {
        Some((stem, extension)) if !extension.contains('/') => {
            (stem, extension.to_ascii_lowercase())
        }
        _ => (path, String::new()),
    }
}

/// The folder and the name of a path with forward slashes.
pub fn split_folder(path: &str) -> (&str, &str) {
    path.rsplit_once('/').unwrap_or(("", path))
}

/// Whether `path` is relative and cannot leave the folder that it is joined to.
pub fn is_contained(path: &str) -> bool {
    let is_reserved = |c: char| c.is_control() || c == '\\' || (cfg!(windows) && c == ':');
    path.split('/').all(|part| !matches!(part, "" | "." | "..") && !part.contains(is_reserved))
}
