//! The state that is shared while a project's files are gathered into a [`ProjectTheme`].

use std::path::Path;

use silverleaf_core::diagnostic::Diagnostics;
use silverleaf_core::source::walk::ListedFile;

use crate::model::ProjectTheme;
use crate::silverstripe::project::Project;

/// Gathers the files of a project's themes. The files beside this one add methods to it.
pub(super) struct ThemeCollector<'a> {
    /// The project's folder.
    pub root: &'a Path,
    pub project: &'a Project,
    pub theme: ProjectTheme,
    pub diagnostics: &'a Diagnostics,
}

impl ThemeCollector<'_> {
    /// Whether any file has been gathered into this folder of the site.
    pub(super) fn has_files_in(&self, folder: &str) -> bool {
        let prefix = format!("{folder}/");
        self.theme.files.keys().any(|path| path.starts_with(&prefix))
    }

    /// Adds `files` to the folder `destination` of the site. A path that is taken keeps its file.
    pub(super) fn copy(&mut self, files: Vec<ListedFile>, destination: &str) {
        for ListedFile { relative, file } in files {
            let Some(path) = file.path() else { continue };
            self.theme
                .files
                .entry(format!("{destination}/{relative}"))
                .or_insert_with(|| path.to_owned());
        }
    }
}
