//! Brings a project's themes into the site, with the settings under which the CMS ran them.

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
use silverleaf_core::source::walk::{self, Dotfiles, Found};
use silverleaf_ss::resources::APP_FOLDER;

use super::project::Project;
use crate::model::{Export, Theme};

const VIEWER: [&str; 2] = ["SilverStripe\\View\\SSViewer", "SSViewer"];
const CONTROLLER: [&str; 1] = ["SilverStripe\\Control\\Controller"];
/// The themes that hold the web root's files, and what is needed of the installed modules.
const PUBLIC: &str = "public";
const MODULES: &str = "modules";

struct Collector<'a> {
    root: &'a Path,
    project: &'a Project,
    theme: Theme,
    diagnostics: &'a Diagnostics,
}

/// `None` if the project has no template for a page, so that the built-in theme does better.
pub(crate) fn find(
    root: &Path,
    project: &Project,
    export: &Export,
    diagnostics: &Diagnostics,
) -> Option<Theme> {
    let version = composer::version(root).or(export.cms_version).unwrap_or(4);
    let flag = |classes: &[&str], name: &str| parse_bool(&project.first_text(classes, name)?);
    let theme = Theme {
        files: BTreeMap::new(),
        names: Vec::new(),
        version,
        resources: composer::resources_folder(root, version),
        has_trailing_slash: version < 5 || flag(&CONTROLLER, "add_trailing_slash") == Some(true),
        rewrites_hash_links: flag(&VIEWER, "rewrite_hash_links") != Some(false),
    };
    let mut collector = Collector { root, project, theme, diagnostics };
    let entries = collector.entries(export.cms_theme.as_deref());
    let mut names: IndexSet<String> = entries.iter().filter_map(|it| collector.add(it)).collect();
    let has_shell = |path: &String| path.ends_with("/templates/Page.ss");
    if !collector.theme.files.keys().any(has_shell) {
        diagnostics.extend(root.join("themes").is_dir().then(|| {
            Diagnostic::note("no theme of the project has a Page.ss, so the built-in theme is used")
                .hint("check `SSViewer.themes` in its configuration")
        }));
        return None;
    }
    collector.add_modules(export);
    diagnostics.extend(project.unread_requirements.iter().cloned());
    names.extend(collector.has(&format!("themes/{MODULES}/")).then(|| MODULES.to_owned()));
    Some(Theme { names: names.into_iter().collect(), ..collector.theme })
}

impl Collector<'_> {
    /// As `SSViewer.themes` has them. CMS 3 has one theme, which its settings may choose.
    fn entries(&self, chosen: Option<&str>) -> Vec<String> {
        let listed = VIEWER.iter().find_map(|class| self.project.get(class, "themes"));
        let mut names: Vec<String> =
            listed.iter().flat_map(|listed| listed.texts()).map(str::to_owned).collect();
        if names.is_empty() {
            let folders =
                std::fs::read_dir(self.root.join("themes")).into_iter().flatten().flatten();
            let mut present: Vec<String> = folders
                .filter(|entry| entry.path().join("templates").is_dir())
                .filter_map(|entry| entry.file_name().into_string().ok())
                .collect();
            present.sort();
            let chosen =
                chosen.filter(|name| present.iter().any(|it| it == name)).map(str::to_owned);
            let only = || present.first().filter(|_| present.len() == 1).cloned();
            let main = chosen.or_else(|| self.project.first_text(&VIEWER, "theme")).or_else(only);
            let parts = main.iter().flat_map(|main| {
                present.iter().filter(move |it| it.starts_with(&format!("{main}_"))).chain([main])
            });
            // There, the project's own templates come before the theme's.
            let first = (self.theme.version < 4).then(|| "$default".to_owned());
            names = first.into_iter().chain(parts.cloned()).collect();
        }
        names.extend(["$default", "$public"].map(str::to_owned));
        names
    }

    fn has(&self, folder: &str) -> bool {
        self.theme.files.keys().any(|path| path.starts_with(folder))
    }

    /// Returns its name in site.yml, if it has any files.
    fn add(&mut self, entry: &str) -> Option<String> {
        let (name, folder) = match (entry, entry.split_once(':')) {
            ("$public", _) => return self.add_web_root(),
            ("$default" | "/app" | "/mysite", _) => return self.add_app(),
            (_, Some((module, ""))) => (module.replace('/', "-"), format!("vendor/{module}")),
            (_, Some((module, name))) => {
                (name.to_owned(), format!("vendor/{module}/themes/{name}"))
            }
            _ if entry.starts_with('/') => {
                let folder = entry.trim_matches('/');
                (walk::split_folder(folder).1.to_owned(), folder.to_owned())
            }
            _ if entry.contains('/') && !self.root.join("themes").join(entry).is_dir() => {
                (entry.replace('/', "-"), format!("vendor/{entry}"))
            }
            _ => (entry.to_owned(), format!("themes/{entry}")),
        };
        if !walk::is_contained(&folder) || !self.root.join(&folder).is_dir() {
            self.diagnostics.push(
                Diagnostic::warning(format!("the project lacks its theme `{entry}`"))
                    .hint("run `composer install` there, and import again"),
            );
            return None;
        }
        let own = format!("themes/{name}");
        self.add_part(&folder, "templates", &format!("{own}/templates"));
        self.add_part(&folder, locale::FOLDER, &format!("{own}/{}", locale::FOLDER));
        self.add_resources(&folder, &own);
        self.has(&format!("{own}/")).then_some(name)
    }

    fn add_app(&mut self) -> Option<String> {
        let manifest = ["SilverStripe\\Core\\Manifest\\ModuleManifest"];
        let named =
            self.project.first_text(&manifest, "project").filter(|it| walk::is_contained(it));
        let folders = named.into_iter().chain([APP_FOLDER, "mysite"].map(str::to_owned));
        for folder in folders.collect::<IndexSet<_>>() {
            self.add_part(&folder, "templates", &format!("{APP_FOLDER}/templates"));
            self.add_part(&folder, locale::FOLDER, locale::FOLDER);
            self.add_resources(&folder, APP_FOLDER);
        }
        self.has(&format!("{APP_FOLDER}/")).then(|| APP_THEME.to_owned())
    }

    fn add_part(&mut self, folder: &str, part: &str, to: &str) {
        let wanted: &[&str] = if part == locale::FOLDER { &["yml", "yaml"] } else { &["ss"] };
        let mut found =
            walk::list(self.root, &format!("{folder}/{part}"), Dotfiles::Skip, self.diagnostics);
        found.retain(|found| wanted.contains(&&*walk::split_extension(&found.relative).1));
        self.copy(found, to);
    }

    fn copy(&mut self, found: Vec<Found>, to: &str) {
        for Found { relative, file } in found {
            let Some(path) = file.path() else { continue };
            self.theme.files.entry(format!("{to}/{relative}")).or_insert_with(|| path.to_owned());
        }
    }
}
