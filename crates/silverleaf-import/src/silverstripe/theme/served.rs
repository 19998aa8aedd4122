//! The project's files that its web server served as they are.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use regex::Regex;
use silverleaf_core::pattern::pattern;
use silverleaf_core::source::walk::{self, Dotfiles, Found};
use silverleaf_core::source::{SourceFile, Span};
use silverleaf_ss::resources::{self, APP_FOLDER};

use super::{Collector, PUBLIC};
use crate::markup;
use crate::model::Theme;

/// What a web root serves beside pictures, stylesheets and scripts.
const ROOT_EXTENSIONS: [&str; 4] = ["txt", "xml", "html", "json"];

/// The slash is missing where a template's `<base>` supplies it.
static UPLOAD: LazyLock<Regex> =
    pattern!(r#"(?:["'(]|Base(?:Href|URL)\}?)(/?assets/[^"')?#$<\n]+)["')?#]"#);

impl Collector<'_> {
    /// Before there was a `public/`, the project was the web root, of which little is for the web.
    pub(super) fn add_web_root(&mut self) -> Option<String> {
        let passed = ["assets", "resources", "_resources", &self.theme.resources];
        let mut found =
            walk::list_without(self.root, PUBLIC, &passed, Dotfiles::Skip, self.diagnostics);
        found.retain(|Found { relative, .. }| {
            let is_page = relative.ends_with(".html")
                && (relative.starts_with("install") || relative == "index.html");
            resources::is_for_web(relative)
                || (ROOT_EXTENSIONS.contains(&&*walk::split_extension(relative).1) && !is_page)
        });
        let at_top = ["favicon.ico", "robots.txt", "apple-touch-icon.png"]
            .map(|name| (name, self.root.join(name)));
        let at_top = at_top.into_iter().filter(|(_, path)| path.is_file() && !path.is_symlink());
        found.extend(at_top.map(|(name, path)| Found {
            relative: name.to_owned(),
            file: SourceFile::on_disk(name, path),
        }));
        let to = format!("themes/{PUBLIC}/static");
        self.copy(found, &to);
        self.has(&format!("{to}/")).then(|| PUBLIC.to_owned())
    }

    /// What a build would not serve at its URL from the new folder becomes a static file.
    pub(super) fn add_resources(&mut self, folder: &str, to: &str) {
        let own = resources::exposed(&self.root.join(folder));
        let of_project =
            resources::exposed(self.root).unwrap_or_default().into_iter().filter_map(|path| {
                let rest =
                    path.strip_prefix(folder).filter(|_| resources::is_within(&path, folder));
                Some(rest?.trim_start_matches('/').to_owned())
            });
        let exposed: Vec<String> = own.iter().flatten().cloned().chain(of_project).collect();
        // Since CMS 4, the project's code is outside the web root. A theme is there to be seen.
        let is_all = exposed.is_empty() && (to != APP_FOLDER || self.theme.version < 4);
        let found = resources::list(
            self.root,
            folder,
            (!is_all).then_some(&exposed),
            &[],
            self.diagnostics,
        );
        let (usual, mut others): (Vec<_>, Vec<_>) =
            found.into_iter().partition(|Found { relative, .. }| {
                resources::is_served(relative, own.as_deref())
                    && !resources::is_within(relative, "static")
            });
        others.extend(usual.iter().filter(|_| folder != to).cloned());
        self.copy(others, &self.served_at(&format!("{to}/static"), folder));
        self.copy(usual, to);
        let composer = own.map(|_| self.root.join(folder).join("composer.json"));
        self.theme.files.extend(composer.map(|file| (format!("{to}/composer.json"), file)));
    }

    /// Where, in a `static/` folder, a path of the project has the URL that it had.
    pub(super) fn served_at(&self, static_folder: &str, path: &str) -> String {
        let parts = [static_folder, &self.theme.resources, path];
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("/")
    }
}

impl Theme {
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
        for (name, path) in
            self.files.iter().filter(|(name, _)| name.ends_with(".ss") || name.ends_with(".css"))
        {
            let file = SourceFile::at(path.clone());
            for (_, [link]) in UPLOAD.captures_iter(&file.lossy_text()).map(|found| found.extract())
            {
                let path = markup::path_of(link)
                    .filter(|_| link.starts_with('/') || name.ends_with(".ss"));
                uploads.extend(path.map(|path| (path, file.whole().narrowed_to(link))));
            }
        }
        uploads
    }
}
