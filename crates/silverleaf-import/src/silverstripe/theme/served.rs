//! The project's files that its web server served as they are.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use regex::Regex;
use silverleaf_core::pattern::pattern;
use silverleaf_core::source::walk::{self, Dotfiles, ListedFile};
use silverleaf_core::source::{SourceFile, Span};
use silverleaf_ss::resources::{self, APP_FOLDER};

use super::collector::ThemeCollector;
use crate::markup;
use crate::model::ProjectTheme;

/// The folder of a project's web root, and the name of the theme that holds its files.
const PUBLIC: &str = "public";
/// What a web root serves beside pictures, stylesheets and scripts.
const ROOT_EXTENSIONS: [&str; 4] = ["txt", "xml", "html", "json"];
/// Before there was a `public/`, the project was the web root, of which only these are for the web.
const TOP_LEVEL_FILES: [&str; 3] = ["favicon.ico", "robots.txt", "apple-touch-icon.png"];

/// A link to an upload. The slash is missing where a template's `<base>` supplies it.
static UPLOAD: LazyLock<Regex> =
    pattern!(r#"(?:["'(]|Base(?:Href|URL)\}?)(/?assets/[^"')?#$<\n]+)["')?#]"#);

impl ThemeCollector<'_> {
    /// Adds the files of the web root as a theme, and returns its name if there are any.
    pub(super) fn add_web_root(&mut self) -> Option<String> {
        let skipped = ["assets", "resources", "_resources", &self.theme.resources];
        let mut files =
            walk::list_without(self.root, PUBLIC, &skipped, Dotfiles::Skip, self.diagnostics);
        files.retain(|file| is_served_from_web_root(&file.relative));

        for name in TOP_LEVEL_FILES {
            let path = self.root.join(name);
            if path.is_file() && !path.is_symlink() {
                files.push(ListedFile {
                    relative: name.to_owned(),
                    file: SourceFile::on_disk(name, path),
                });
            }
        }

        let destination = format!("themes/{PUBLIC}/static");
        self.copy(files, &destination);
        if self.has_files_in(&destination) { Some(PUBLIC.to_owned()) } else { None }
    }

    /// Adds the stylesheets, scripts and pictures of a theme's `folder`. What a build would not
    /// serve at its old URL from `destination` becomes a static file.
    pub(super) fn add_resources(&mut self, folder: &str, destination: &str) {
        let exposed_by_theme = resources::exposed(&self.root.join(folder));
        let mut exposed = exposed_by_theme.clone().unwrap_or_default();
        exposed.extend(self.exposed_by_project(folder));

        // Since CMS 4, the project's code is outside the web root. A theme is there to be seen.
        let is_all_served =
            exposed.is_empty() && (destination != APP_FOLDER || self.theme.version < 4);
        let only = if is_all_served { None } else { Some(&exposed[..]) };
        let files = resources::list(self.root, folder, only, &[], self.diagnostics);

        let (theme_files, mut static_files): (Vec<_>, Vec<_>) =
            files.into_iter().partition(|file| {
                resources::is_served(&file.relative, exposed_by_theme.as_deref())
                    && !resources::is_within(&file.relative, "static")
            });
        if folder != destination {
            static_files.extend(theme_files.iter().cloned());
        }
        self.copy(static_files, &self.served_at(&format!("{destination}/static"), folder));
        self.copy(theme_files, destination);

        if exposed_by_theme.is_some() {
            let manifest = self.root.join(folder).join("composer.json");
            self.theme.files.insert(format!("{destination}/composer.json"), manifest);
        }
    }

    /// The paths inside `folder` that the project's own `composer.json` exposes, relative to it.
    fn exposed_by_project(&self, folder: &str) -> Vec<String> {
        let mut paths = Vec::new();
        for path in resources::exposed(self.root).unwrap_or_default() {
            if resources::is_within(&path, folder)
                && let Some(relative) = path.strip_prefix(folder)
            {
                paths.push(relative.trim_start_matches('/').to_owned());
            }
        }
        paths
    }

    /// Where, in a `static/` folder, a path of the project has the URL that it had.
    pub(super) fn served_at(&self, static_folder: &str, path: &str) -> String {
        let parts = [static_folder, &self.theme.resources, path];
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("/")
    }
}

/// Whether a file of the web root belongs in the site. The CMS's installer and index page do not.
fn is_served_from_web_root(path: &str) -> bool {
    let is_cms_page =
        path.ends_with(".html") && (path.starts_with("install") || path == "index.html");
    resources::is_for_web(path)
        || (ROOT_EXTENSIONS.contains(&&*walk::split_extension(path).1) && !is_cms_page)
}

impl ProjectTheme {
    /// Takes the web root off the list of themes, if none of its files is left.
    pub(crate) fn drop_empty_web_root(&mut self) {
        let folder = format!("themes/{PUBLIC}/");
        if !self.files.keys().any(|path| path.starts_with(&folder)) {
            self.names.retain(|name| name != PUBLIC);
        }
    }

    /// The paths below the assets folder that its templates and stylesheets name.
    pub(crate) fn uploads(&self) -> BTreeSet<(String, Span)> {
        let mut uploads = BTreeSet::new();
        for (name, path) in &self.files {
            let is_template = name.ends_with(".ss");
            if !is_template && !name.ends_with(".css") {
                continue;
            }

            let file = SourceFile::at(path.clone());
            for (_, [link]) in
                UPLOAD.captures_iter(&file.lossy_text()).map(|groups| groups.extract())
            {
                // In a stylesheet, a link without the slash is relative to the stylesheet.
                if (is_template || link.starts_with('/'))
                    && let Some(upload) = markup::asset_path_of_link(link)
                {
                    uploads.insert((upload, file.whole().narrowed_to(link)));
                }
            }
        }
        uploads
    }
}
