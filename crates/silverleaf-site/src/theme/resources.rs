//! A CMS theme's stylesheets, scripts, pictures and fonts, which keep the URLs that the CMS gave them.

use silverleaf_ss::resources::{APP_FOLDER, is_within, project_path};

use super::Themes;

/// The folders that templates written for any version may name.
const USUAL_FOLDERS: [&str; 2] = ["_resources/", "resources/"];

impl Themes {
    /// The static file for such a path.
    pub fn resource(&self, written: &str) -> Option<&str> {
        let path = &*project_path(written);
        let bare = USUAL_FOLDERS.iter().find_map(|it| path.strip_prefix(it)).unwrap_or(path);
        let names = [path.to_owned(), [self.resources.as_str(), bare].concat()];
        names.iter().find_map(|name| Some(&**self.static_files.get_key_value(name)?.0))
    }

    /// The static file for the first of `paths` that any theme has, below its own folder.
    pub(crate) fn themed_resource(&self, paths: &[String]) -> Option<&str> {
        let mut pairs = paths.iter().flat_map(|it| self.folders.iter().map(move |at| (it, at)));
        pairs.find_map(|(path, folder)| {
            let names = [format!("{}{folder}/{path}", self.resources), path.clone()];
            let mut files = names.iter().filter_map(|name| self.static_files.get_key_value(name));
            files.find(|(_, file)| is_within(file.name(), folder)).map(|(name, _)| &**name)
        })
    }

    fn serves_folder(&self, folder: &str) -> bool {
        let start = format!("{folder}/");
        self.static_files.range(start.clone()..).next().is_some_and(|it| it.0.starts_with(&start))
    }

    /// Where a folder of the project is served, or with `is_themed` a folder of any theme.
    pub(crate) fn resource_folder(&self, written: &str, is_themed: bool) -> Option<String> {
        let (path, resources) = (project_path(written.trim_end_matches('/')), &self.resources);
        let in_themes = self.folders.iter().map(|folder| format!("{resources}{folder}/{path}"));
        let mut all = in_themes.filter(|_| is_themed).chain([format!("{resources}{path}")]);
        all.find(|folder| self.serves_folder(folder))
    }

    /// Where the first theme's resources are served, without slashes around it. CMS 3 has a
    /// `subtheme` in a folder beside it.
    pub(crate) fn theme_folder(&self, subtheme: Option<&str>) -> String {
        let all = self.folders.iter().map(|folder| (folder, [&*self.resources, folder].concat()));
        let first =
            all.min_by_key(|(own, served)| (*own == APP_FOLDER, !self.serves_folder(served)));
        let suffix = subtheme.map(|name| format!("_{name}")).unwrap_or_default();
        first.map(|(_, served)| served).unwrap_or_default() + &suffix
    }
}
