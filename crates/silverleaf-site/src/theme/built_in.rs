//! The themes that are embedded in the program.

use include_dir::{Dir, DirEntry};
use silverleaf_core::source::SourceFile;
use silverleaf_core::source::walk::ListedFile;

/// What messages give as the folder of the stand-in templates.
pub(super) const STAND_INS_NAME: &str = "<stand-ins>";
const DEFAULT_NAME: &str = "<built-in theme>";

/// The themes that are part of the program. The command line embeds them, and passes them in.
#[derive(Clone, Copy)]
pub struct BuiltInThemes {
    /// The theme `default`.
    pub default: &'static Dir<'static>,
    /// The templates that the CMS and its usual modules would have brought.
    pub stand_ins: &'static Dir<'static>,
}

impl BuiltInThemes {
    /// The files in one folder of the default theme.
    pub(super) fn default_files(self, folder: &str) -> Vec<ListedFile> {
        list(self.default, DEFAULT_NAME, folder)
    }

    /// The templates that stand in for those of the CMS.
    pub(super) fn stand_in_templates(self) -> Vec<ListedFile> {
        list(self.stand_ins, STAND_INS_NAME, "templates")
    }
}

fn list(theme: &'static Dir, theme_name: &str, folder: &str) -> Vec<ListedFile> {
    let mut pending: Vec<&DirEntry> = theme.get_entry(folder).into_iter().collect();
    let mut files = Vec::new();
    while let Some(entry) = pending.pop() {
        pending.extend(entry.children());
        let Some(file) = entry.as_file() else { continue };

        let name = file.path().to_string_lossy().replace('\\', "/");
        files.push(ListedFile {
            relative: name[folder.len() + 1..].to_owned(),
            file: SourceFile::built_in(format!("{theme_name}/{name}"), file.contents()),
        });
    }
    files
}
