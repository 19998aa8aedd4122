//! Warns of a theme's files that would be used, but for their letter case.

use std::path::Path;

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::source::SourceFile;
use silverleaf_core::source::walk::ListedFile;

const SUBFOLDERS: [&str; 4] = ["templates", "assets", "static", "lang"];
/// The starts of the names that Tera templates are looked up by, in any site.
const TEMPLATE_PREFIXES: [&str; 4] = ["Page.", "Layout/", "Blocks/", "Shortcodes/"];

/// Checks the subfolders and the `templates` of the theme in `folder`.
pub(super) fn check(
    root: &Path,
    folder: &str,
    templates: &[ListedFile],
    diagnostics: &Diagnostics,
) {
    let theme = root.join(folder);
    for entry in theme.read_dir().into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        let file = SourceFile::on_disk(format!("{folder}/{name}"), entry.path());
        for absent in SUBFOLDERS.iter().filter(|subfolder| !theme.join(subfolder).exists()) {
            warn_if_case_differs(&file, &name, absent, diagnostics);
        }
    }

    for ListedFile { relative, file } in templates {
        if !relative.ends_with(".html") {
            continue;
        }
        for prefix in TEMPLATE_PREFIXES {
            let written = relative.get(..prefix.len()).unwrap_or_default();
            warn_if_case_differs(file, written, prefix, diagnostics);
        }
    }
}

fn warn_if_case_differs(file: &SourceFile, written: &str, meant: &str, diagnostics: &Diagnostics) {
    if written != meant && written.eq_ignore_ascii_case(meant) {
        diagnostics.push(
            Diagnostic::warning(format!("`{written}` is not looked for in this spelling"))
                .at(&file.whole())
                .hint(format!("did you mean `{meant}`?")),
        );
    }
}
