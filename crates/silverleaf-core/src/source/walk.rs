//! Lists the files of a site's folder, without those that editors and systems leave there.

use std::path::Path;

use walkdir::{DirEntry, WalkDir};

use crate::diagnostic::{Diagnostic, Diagnostics, Result};
use crate::location::SourceFile;
pub use crate::paths::{is_contained, slashed, split_extension, split_folder};

/// Names, in lower case, that belong to a system, an editor or version control, or hold secrets.
const IGNORED_NAMES: [&str; 12] = [
    ".ds_store",
    ".git",
    ".gitkeep",
    ".gitignore",
    ".env",
    ".svn",
    ".hg",
    ".idea",
    ".vscode",
    "thumbs.db",
    "desktop.ini",
    "__macosx",
];
const IGNORED_PREFIXES: [&str; 4] = ["._", ".#", "~$", ".env."];
const IGNORED_SUFFIXES: [&str; 6] = ["~", ".swp", ".swo", ".bak", ".orig", ".tmp"];

/// A file in the listing of a folder.
#[derive(Clone)]
pub struct ListedFile {
    /// The path below the listed folder, in NFC, with forward slashes.
    pub relative: String,
    /// The file itself, named from the site's root.
    pub file: SourceFile,
}

/// What a listing does with the names that start with a dot.
#[derive(Clone, Copy, PartialEq)]
pub enum Dotfiles {
    /// Leaves them all out.
    Skip,
    /// Lists them, for `static/`, where `.well-known` and `.htaccess` belong to the site.
    Keep,
}

/// Lists the files below `root/folder`, sorted. A folder that does not exist has none.
///
/// Links are followed, but one that leads outside `root` is an error.
pub fn list(
    root: &Path,
    folder: &str,
    dotfiles: Dotfiles,
    diagnostics: &Diagnostics,
) -> Vec<ListedFile> {
    list_without(root, folder, &[], dotfiles, diagnostics)
}

/// Like [`list`], but leaves out the subfolders of `folder` itself that `excluded` names.
pub fn list_without(
    root: &Path,
    folder: &str,
    excluded: &[&str],
    dotfiles: Dotfiles,
    diagnostics: &Diagnostics,
) -> Vec<ListedFile> {
    let top = root.join(folder);
    let filter = ListingFilter { root, top: &top, excluded, dotfiles, diagnostics };
    if !top.is_dir() || !filter.check_inside(&top) {
        return Vec::new();
    }

    let top_length = name_from_root(&top, root).len();
    let walker = WalkDir::new(&top).follow_links(true).into_iter();
    let mut files = Vec::new();
    for entry in walker.filter_entry(|entry| filter.admits(entry)) {
        match entry {
            Ok(entry) if entry.file_type().is_file() => {
                let name = name_from_root(entry.path(), root);
                let below_top = name.get(top_length..).unwrap_or_default();
                let relative = below_top.trim_start_matches('/').to_owned();
                files.push(ListedFile {
                    relative,
                    file: SourceFile::on_disk(name, entry.into_path()),
                });
            }
            Err(error) if error.path().is_none_or(|path| filter.is_listed(path)) => {
                let failure = Diagnostic::error(format!("could not list {folder}: {error}"));
                diagnostics.push(failure.hint("check its permissions and any links in it"));
            }
            _ => {}
        }
    }

    files.sort_unstable_by(|a, b| a.relative.cmp(&b.relative));
    files
}

/// Decides which entries a listing takes.
struct ListingFilter<'a> {
    root: &'a Path,
    /// The folder that is being listed.
    top: &'a Path,
    excluded: &'a [&'a str],
    dotfiles: Dotfiles,
    diagnostics: &'a Diagnostics,
}

impl ListingFilter<'_> {
    fn admits(&self, entry: &DirEntry) -> bool {
        let path = entry.path();
        self.is_listed(path) && (!entry.path_is_symlink() || self.check_inside(path))
    }

    /// Whether a file or folder belongs in the listing, going by its name.
    fn is_listed(&self, path: &Path) -> bool {
        if path == self.top {
            return true;
        }

        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let is_excluded = self.excluded.contains(&&*name) && path.parent() == Some(self.top);
        !is_excluded && !is_ignored_file(&name, self.dotfiles)
    }

    /// Whether `path` leads to somewhere in the site. If not, that is reported.
    fn check_inside(&self, path: &Path) -> bool {
        if is_inside(path, self.root) {
            return true;
        }
        self.diagnostics.push(outside_link_error(&name_from_root(path, self.root)));
        false
    }
}

fn name_from_root(path: &Path, root: &Path) -> String {
    slashed(path.strip_prefix(root).unwrap_or(path))
}

/// Whether `path` is below `root`, once all the links in both have been followed.
fn is_inside(path: &Path, root: &Path) -> bool {
    let Ok(real_path) = path.canonicalize() else { return false };
    // The root may be the empty path, which cannot be resolved by itself.
    root.join(".").canonicalize().is_ok_and(|real_root| real_path.starts_with(real_root))
}

fn outside_link_error(name: &str) -> Diagnostic {
    Diagnostic::error(format!("{name} is a link to a place outside the site"))
        .hint("copy it into the site instead")
}

/// Checks that the file, or else the nearest folder above it that exists, is in the site.
pub fn check_link(root: &Path, file: &SourceFile) -> Result<()> {
    let Some(path) = file.path() else { return Ok(()) };
    match path.ancestors().find(|ancestor| ancestor.symlink_metadata().is_ok()) {
        Some(existing) if !is_inside(existing, root) => Err(outside_link_error(file.name())),
        _ => Ok(()),
    }
}

/// Finds the files that have one of these names in `folder`, in any letter case.
///
/// `folder` is empty, or ends in a slash.
pub fn find(root: &Path, folder: &str, names: &[&str]) -> Vec<SourceFile> {
    let Ok(entries) = root.join(".").join(folder).read_dir() else { return Vec::new() };
    let mut present: Vec<String> =
        entries.flatten().filter_map(|entry| entry.file_name().into_string().ok()).collect();
    // In this order, a spelling in lower case comes first.
    present.sort_by(|a, b| b.cmp(a));

    let mut files = Vec::new();
    for name in names {
        for spelling in present.iter().filter(|spelling| spelling.eq_ignore_ascii_case(name)) {
            let relative = [folder, spelling].concat();
            let path = root.join(&relative);
            if path.is_file() {
                files.push(SourceFile::on_disk(relative, path));
            }
        }
    }
    files
}

/// Whether a file or folder of this name is no part of a site, as a backup or `.git` is not.
pub fn is_ignored_file(name: &str, dotfiles: Dotfiles) -> bool {
    let name = name.to_ascii_lowercase();
    let is_emacs_autosave = name.starts_with('#') && name.ends_with('#');

    (name.starts_with('.') && dotfiles == Dotfiles::Skip)
        || IGNORED_NAMES.contains(&name.as_str())
        || IGNORED_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
        || IGNORED_SUFFIXES.iter().any(|suffix| name.ends_with(suffix))
        || is_emacs_autosave
}
