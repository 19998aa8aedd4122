//! Where a project keeps its code and configuration.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

/// Folders without classes of the site, anywhere.
const PASSED: [&str; 7] =
    ["node_modules", "tests", "thirdparty", "vendor", "templates", "lang", "docs"];
/// The same at the root, where CMS 3 also has itself.
const PASSED_AT_ROOT: [&str; 10] = [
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

#[derive(Default)]
pub(super) struct Layout {
    pub code: Vec<PathBuf>,
    pub config: Vec<PathBuf>,
    pub module_config: Vec<PathBuf>,
    /// Too many to parse, so they are looked up by a class's short name in lower case.
    pub module_code: HashMap<String, Vec<PathBuf>>,
}

impl Layout {
    pub(super) fn of(root: &Path) -> Self {
        let mut layout = Self::default();
        for file in files(root, &PASSED_AT_ROOT) {
            layout.config.extend(is_config(&file).then(|| file.clone()));
            layout.code.extend(has_extension(&file, &["php"]).then_some(file));
        }
        let packages =
            WalkDir::new(root.join("vendor")).min_depth(2).max_depth(2).sort_by_file_name();
        let is_module = |package: &PathBuf| {
            package.join("_config").is_dir() || package.join("_config.php").is_file()
        };
        for module in packages.into_iter().flatten().map(DirEntry::into_path).filter(is_module) {
            for file in files(&module, &["client"]) {
                let name = file.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
                if has_extension(&file, &["php"]) {
                    layout.module_code.entry(name).or_default().push(file);
                } else if is_config(&file) {
                    layout.module_config.push(file);
                }
            }
        }
        layout
    }
}

/// Whether a file belongs to a module that is installed at the top of the project, as in CMS 3.
pub(super) fn is_in_module(file: &Path, root: &Path) -> bool {
    let top = file.strip_prefix(root).ok().and_then(|relative| relative.iter().next());
    top.is_some_and(|top| {
        top != "app" && top != "mysite" && root.join(top).join("composer.json").is_file()
    })
}

fn files(folder: &Path, passed_at_top: &[&str]) -> impl Iterator<Item = PathBuf> {
    let is_read = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        let is_passed = || {
            PASSED.contains(&&*name)
                || (entry.depth() == 1 && passed_at_top.contains(&&*name))
                || entry.path().join("_manifest_exclude").exists()
        };
        entry.depth() == 0
            || !(name.starts_with('.') || (entry.file_type().is_dir() && is_passed()))
    };
    let entries = WalkDir::new(folder)
        .follow_links(true)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(is_read);
    entries.flatten().filter(|entry| entry.file_type().is_file()).map(DirEntry::into_path)
}

fn has_extension(file: &Path, extensions: &[&str]) -> bool {
    file.extension()
        .is_some_and(|own| extensions.iter().any(|other| own.eq_ignore_ascii_case(other)))
}

fn is_config(file: &Path) -> bool {
    has_extension(file, &["yml", "yaml"])
        && file.ancestors().take(4).any(|folder| folder.ends_with("_config"))
}
