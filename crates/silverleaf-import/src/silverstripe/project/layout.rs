//! Where a project keeps its code and configuration.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use silverleaf_core::source::SourceFile;
use walkdir::{DirEntry, WalkDir};

/// Folders without classes of the site, anywhere.
const SKIPPED: [&str; 7] =
    ["node_modules", "tests", "thirdparty", "vendor", "templates", "lang", "docs"];
/// Folders without classes of the site at its root, where CMS 3 also has itself.
const SKIPPED_AT_ROOT: [&str; 10] = [
    "public",
    "assets",
    "resources",
    "_resources",
    "silverstripe-cache",
    "framework",
    "sapphire",
    "cms",
    "siteconfig",
    "reports",
];

/// The PHP and YAML files of a project and of its installed modules.
#[derive(Default)]
pub(super) struct Layout {
    pub code: Vec<PathBuf>,
    pub config: Vec<PathBuf>,
    pub module_config: Vec<PathBuf>,
    /// The modules' PHP, by file name in lower case. It is too much to parse all of it.
    pub module_code: HashMap<String, Vec<PathBuf>>,
}

impl Layout {
    /// Lists the files of the project in `root`.
    pub(super) fn of(root: &Path) -> Self {
        let mut layout = Self::default();
        for file in files(root, &SKIPPED_AT_ROOT) {
            if has_extension(&file, &["php"]) {
                layout.code.push(file);
            } else if is_config(&file) {
                layout.config.push(file);
            }
        }

        let packages =
            WalkDir::new(root.join("vendor")).min_depth(2).max_depth(2).sort_by_file_name();
        for package in packages.into_iter().flatten().map(DirEntry::into_path) {
            if package.join("_config").is_dir() || package.join("_config.php").is_file() {
                layout.add_module(&package);
            }
        }
        layout
    }

    fn add_module(&mut self, folder: &Path) {
        for file in files(folder, &["client"]) {
            if has_extension(&file, &["php"]) {
                let name = file.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
                self.module_code.entry(name).or_default().push(file);
            } else if is_config(&file) {
                self.module_config.push(file);
            }
        }
    }
}

/// A file of the project, named in messages as the user gave its folder.
pub(super) fn source_file(path: &Path) -> SourceFile {
    let name = path.strip_prefix(".").unwrap_or(path).display().to_string();
    SourceFile::on_disk(name, path.to_owned())
}

/// Whether a file belongs to a module that is installed at the top of the project, as in CMS 3.
pub(super) fn is_in_module(file: &Path, root: &Path) -> bool {
    let top = file.strip_prefix(root).ok().and_then(|relative| relative.iter().next());
    top.is_some_and(|top| {
        top != "app" && top != "mysite" && root.join(top).join("composer.json").is_file()
    })
}

fn files(folder: &Path, skipped_at_top: &[&str]) -> impl Iterator<Item = PathBuf> {
    let entries = WalkDir::new(folder)
        .follow_links(true)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(|entry| entry.depth() == 0 || !is_skipped(entry, skipped_at_top));
    entries.flatten().filter(|entry| entry.file_type().is_file()).map(DirEntry::into_path)
}

fn is_skipped(entry: &DirEntry, skipped_at_top: &[&str]) -> bool {
    let name = entry.file_name().to_string_lossy();
    if name.starts_with('.') {
        return true;
    }

    entry.file_type().is_dir()
        && (SKIPPED.contains(&&*name)
            || (entry.depth() == 1 && skipped_at_top.contains(&&*name))
            || entry.path().join("_manifest_exclude").exists())
}

fn has_extension(file: &Path, extensions: &[&str]) -> bool {
    file.extension()
        .is_some_and(|own| extensions.iter().any(|other| own.eq_ignore_ascii_case(other)))
}

fn is_config(file: &Path) -> bool {
    has_extension(file, &["yml", "yaml"])
        && file.ancestors().take(4).any(|folder| folder.ends_with("_config"))
}
