//! A CMS theme's stylesheets, scripts, pictures and fonts, which keep the URLs that the CMS gave them.

use silverleaf_core::diagnostic::Diagnostics;
use silverleaf_core::source::walk::ListedFile;
use silverleaf_ss::resources::{self, APP_FOLDER, is_within, project_path};

use super::Themes;

/// The resource folders that templates written for any version of the CMS may name.
const USUAL_FOLDERS: [&str; 2] = ["_resources/", "resources/"];

/// Where a resource is looked for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ResourceScope {
    /// In the project only.
    Project,
    /// In each theme, and then in the project.
    AnyTheme,
}

impl Themes {
    /// Adds the files that the CMS would have exposed to the static files.
    pub(super) fn add_resources(&mut self, diagnostics: &Diagnostics) {
        for folder in &self.folders {
            let mut templates = self.all_templates.iter();
            let has_ss = templates
                .any(|template| template.is_ss() && is_within(&template.full_name, folder));
            // Only in a theme that was written for the CMS is `assets/` a folder like any other.
            let skipped: &[&str] = if has_ss { &["static"] } else { &["static", "assets"] };

            let exposed = resources::exposed(&self.root.join(folder));
            let files =
                resources::list(&self.root, folder, exposed.as_deref(), skipped, diagnostics);
            for ListedFile { relative, file } in files {
                let path = format!("{}{folder}/{relative}", self.resources);
                self.static_files.entry(path).or_insert(file);
            }
        }
    }

    /// The static file for a resource's path as a template gives it.
    pub fn resource(&self, written: &str) -> Option<&str> {
        let path = &*project_path(written);
        let bare =
            USUAL_FOLDERS.iter().find_map(|folder| path.strip_prefix(folder)).unwrap_or(path);
        let names = [path.to_owned(), [self.resources.as_str(), bare].concat()];
        let (name, _) = names.iter().find_map(|name| self.static_files.get_key_value(name))?;
        Some(name)
    }

    /// The static file for the first of `paths` that any theme has, below its own folder.
    pub(crate) fn themed_resource(&self, paths: &[String]) -> Option<&str> {
        for path in paths {
            for folder in &self.folders {
                let as_resource = format!("{}{folder}/{path}", self.resources);
                for name in [&as_resource, path] {
                    if let Some((name, file)) = self.static_files.get_key_value(name)
                        && is_within(file.name(), folder)
                    {
                        return Some(name);
                    }
                }
            }
        }
        None
    }

    fn serves_folder(&self, folder: &str) -> bool {
        let prefix = format!("{folder}/");
        let next_file = self.static_files.range(prefix.clone()..).next();
        next_file.is_some_and(|(name, _)| name.starts_with(&prefix))
    }

    /// Where a folder of the project is served, or a folder of any theme if `scope` allows it.
    pub(crate) fn resource_folder(&self, written: &str, scope: ResourceScope) -> Option<String> {
        let path = project_path(written.trim_end_matches('/'));
        let resources = &self.resources;
        let themes: &[String] = match scope {
            ResourceScope::Project => &[],
            ResourceScope::AnyTheme => &self.folders,
        };

        let in_themes = themes.iter().map(|folder| format!("{resources}{folder}/{path}"));
        in_themes.chain([format!("{resources}{path}")]).find(|folder| self.serves_folder(folder))
    }

    /// Where the first theme's resources are served, without slashes around it. CMS 3 has a
    /// `subtheme` in a folder beside it.
    pub(crate) fn theme_folder(&self, subtheme: Option<&str>) -> String {
        let themes =
            self.folders.iter().map(|folder| (folder, [&*self.resources, folder].concat()));
        let first = themes
            .min_by_key(|(folder, served)| (*folder == APP_FOLDER, !self.serves_folder(served)));

        let mut served = first.map(|(_, served)| served).unwrap_or_default();
        if let Some(name) = subtheme {
            served.extend(["_", name]);
        }
        served
    }
}
