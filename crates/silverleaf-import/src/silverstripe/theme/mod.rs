//! Brings a project's themes into the site, with the settings under which the CMS ran them.
//!
//! This file follows the project's list of themes, and takes their templates and translations.
//! `served` adds the files that the web server gave out, and `modules` what is needed of the
//! installed modules.

mod collector;
mod composer;
mod modules;
mod served;

use std::collections::BTreeMap;
use std::path::Path;

use indexmap::IndexSet;
use silverleaf_content::config::APP_THEME;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::locale;
use silverleaf_core::source::parse_bool;
use silverleaf_core::source::walk::{self, Dotfiles};
use silverleaf_ss::resources::APP_FOLDER;

use super::project::Project;
use crate::model::{Export, ProjectTheme};
use collector::ThemeCollector;
use modules::MODULES_THEME;

/// The names of the classes whose configuration is read.
const VIEWER: [&str; 2] = ["SilverStripe\\View\\SSViewer", "SSViewer"];
const CONTROLLER: [&str; 1] = ["SilverStripe\\Control\\Controller"];
const MODULE_MANIFEST: [&str; 1] = ["SilverStripe\\Core\\Manifest\\ModuleManifest"];

/// The version of the CMS that is assumed if neither the project nor the export tells.
const DEFAULT_VERSION: u32 = 4;

/// Gathers the themes of the project at `root`. `None` if it has no template for a page, so that
/// the built-in theme does better.
pub(crate) fn collect(
    root: &Path,
    project: &Project,
    export: &Export,
    diagnostics: &Diagnostics,
) -> Option<ProjectTheme> {
    let theme = empty_theme(root, project, export);
    let mut collector = ThemeCollector { root, project, theme, diagnostics };

    let mut names = IndexSet::new();
    for entry in collector.theme_list(export.cms_theme.as_deref()) {
        names.extend(collector.add_entry(&entry));
    }

    if !collector.theme.files.keys().any(|path| path.ends_with("/templates/Page.ss")) {
        if root.join("themes").is_dir() {
            diagnostics.push(
                Diagnostic::note(
                    "no theme of the project has a Page.ss, so the built-in theme is used",
                )
                .hint("check `SSViewer.themes` in its configuration"),
            );
        }
        return None;
    }

    collector.add_modules(export);
    diagnostics.extend(project.unread_requirements.iter().cloned());
    if collector.has_files_in(&format!("themes/{MODULES_THEME}")) {
        names.insert(MODULES_THEME.to_owned());
    }
    Some(ProjectTheme { names: names.into_iter().collect(), ..collector.theme })
}

/// A theme with the project's settings, and no files yet.
fn empty_theme(root: &Path, project: &Project, export: &Export) -> ProjectTheme {
    let version = composer::cms_version(root).or(export.cms_version).unwrap_or(DEFAULT_VERSION);
    ProjectTheme {
        files: BTreeMap::new(),
        names: Vec::new(),
        version,
        resources: composer::resources_folder(root, version),
        has_trailing_slash: version < 5
            || switch(project, &CONTROLLER, "add_trailing_slash") == Some(true),
        rewrites_hash_links: switch(project, &VIEWER, "rewrite_hash_links") != Some(false),
    }
}

/// A Boolean setting in the project's configuration.
fn switch(project: &Project, classes: &[&str], name: &str) -> Option<bool> {
    parse_bool(&project.first_text(classes, name)?)
}

/// Where one entry of the list of themes is.
struct ThemeLocation {
    /// The name that the theme gets in the site.
    name: String,
    /// Its folder in the project.
    folder: String,
}

impl ThemeLocation {
    /// Reads an entry such as `simple`, `/themes/simple`, `vendor/module` or
    /// `vendor/module:simple`.
    fn of(entry: &str, root: &Path) -> Self {
        match entry.split_once(':') {
            Some((module, "")) => Self::of_module(module),
            Some((module, name)) => {
                Self { name: name.to_owned(), folder: format!("vendor/{module}/themes/{name}") }
            }
            None if entry.starts_with('/') => {
                let folder = entry.trim_matches('/');
                Self { name: walk::split_folder(folder).1.to_owned(), folder: folder.to_owned() }
            }
            None if entry.contains('/') && !root.join("themes").join(entry).is_dir() => {
                Self::of_module(entry)
            }
            None => Self { name: entry.to_owned(), folder: format!("themes/{entry}") },
        }
    }

    fn of_module(module: &str) -> Self {
        Self { name: module.replace('/', "-"), folder: format!("vendor/{module}") }
    }
}

impl ThemeCollector<'_> {
    /// The project's themes in order, as `SSViewer.themes` has them. `chosen` is the theme that the
    /// site's own settings name, which they can in CMS 3.
    fn theme_list(&self, chosen: Option<&str>) -> Vec<String> {
        let configured = VIEWER.iter().find_map(|class| self.project.get(class, "themes"));
        let mut entries: Vec<String> =
            configured.iter().flat_map(|list| list.texts()).map(str::to_owned).collect();

        if entries.is_empty() {
            // In CMS 3, the project's own templates come before the theme's.
            if self.theme.version < 4 {
                entries.push("$default".to_owned());
            }
            entries.extend(self.single_theme(chosen));
        }

        entries.extend(["$default", "$public"].map(str::to_owned));
        entries
    }

    /// The one theme of a project that lists none, after its parts, such as `simple_blog`.
    fn single_theme(&self, chosen: Option<&str>) -> Vec<String> {
        let mut installed = self.installed_themes();
        let main = match chosen {
            Some(name) if installed.iter().any(|other| other == name) => name.to_owned(),
            _ => match self.project.first_text(&VIEWER, "theme") {
                Some(name) => name,
                None if installed.len() == 1 => installed[0].clone(),
                None => return Vec::new(),
            },
        };

        let part_prefix = format!("{main}_");
        installed.retain(|name| name.starts_with(&part_prefix));
        installed.push(main);
        installed
    }

    /// The folders in `themes/` that have templates, by name.
    fn installed_themes(&self) -> Vec<String> {
        let Ok(entries) = std::fs::read_dir(self.root.join("themes")) else { return Vec::new() };
        let mut names: Vec<String> = entries
            .flatten()
            .filter(|entry| entry.path().join("templates").is_dir())
            .filter_map(|entry| entry.file_name().into_string().ok())
            .collect();
        names.sort();
        names
    }

    /// Adds the files of one entry in the list of themes. Returns its name in site.yml, if it has
    /// any files.
    fn add_entry(&mut self, entry: &str) -> Option<String> {
        match entry {
            "$public" => self.add_web_root(),
            "$default" | "/app" | "/mysite" => self.add_app(),
            _ => self.add_theme(entry),
        }
    }

    fn add_theme(&mut self, entry: &str) -> Option<String> {
        let ThemeLocation { name, folder } = ThemeLocation::of(entry, self.root);
        if !walk::is_contained(&folder) || !self.root.join(&folder).is_dir() {
            self.diagnostics.push(
                Diagnostic::warning(format!("the project lacks its theme `{entry}`"))
                    .hint("run `composer install` there, and import again"),
            );
            return None;
        }

        let destination = format!("themes/{name}");
        self.add_templates(&folder, &destination);
        self.add_translations(&folder, &format!("{destination}/{}", locale::FOLDER));
        self.add_resources(&folder, &destination);
        if self.has_files_in(&destination) { Some(name) } else { None }
    }

    /// Adds the files of the project's own module.
    fn add_app(&mut self) -> Option<String> {
        let configured = self.project.first_text(&MODULE_MANIFEST, "project");
        let mut folders = IndexSet::new();
        folders.extend(configured.filter(|folder| walk::is_contained(folder)));
        folders.extend([APP_FOLDER, "mysite"].map(str::to_owned));

        for folder in folders {
            self.add_templates(&folder, APP_FOLDER);
            self.add_translations(&folder, locale::FOLDER);
            self.add_resources(&folder, APP_FOLDER);
        }
        if self.has_files_in(APP_FOLDER) { Some(APP_THEME.to_owned()) } else { None }
    }

    fn add_templates(&mut self, folder: &str, theme_folder: &str) {
        self.add_by_extension(
            &format!("{folder}/templates"),
            &["ss"],
            &format!("{theme_folder}/templates"),
        );
    }

    fn add_translations(&mut self, folder: &str, destination: &str) {
        self.add_by_extension(
            &format!("{folder}/{}", locale::FOLDER),
            &["yml", "yaml"],
            destination,
        );
    }

    fn add_by_extension(&mut self, folder: &str, extensions: &[&str], destination: &str) {
        let mut files = walk::list(self.root, folder, Dotfiles::Skip, self.diagnostics);
        files.retain(|file| extensions.contains(&&*walk::split_extension(&file.relative).1));
        self.copy(files, destination);
    }
}
