//! A theme's files that would be used, but for their letter case.

use std::path::Path;

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::source::SourceFile;
use silverleaf_core::source::walk::Found;

const PARTS: [&str; 4] = ["templates", "assets", "static", "lang"];
/// What Tera templates are looked up by, in any site.
const STARTS: [&str; 4] = ["Page.", "Layout/", "Blocks/", "Shortcodes/"];

fn report(file: &SourceFile, written: &str, meant: &str, diagnostics: &Diagnostics) {
    diagnostics.extend((written != meant && written.eq_ignore_ascii_case(meant)).then(|| {
        Diagnostic::warning(format!("`{written}` is not looked for in this spelling"))
            .at(&file.whole())
            .hint(format!("did you mean `{meant}`?"))
    }));
}

pub(super) fn check(root: &Path, folder: &str, templates: &[Found], diagnostics: &Diagnostics) {
    for entry in root.join(folder).read_dir().into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        let file = SourceFile::on_disk(format!("{folder}/{name}"), entry.path());
        let absent = PARTS.iter().filter(|part| !root.join(folder).join(part).exists());
        absent.for_each(|part| report(&file, &name, part, diagnostics));
    }
    for Found { relative, file } in templates.iter().filter(|it| it.relative.ends_with(".html")) {
        for start in STARTS {
            report(file, relative.get(..start.len()).unwrap_or_default(), start, diagnostics);
        }
    }
}
