//! Which files of a theme or a module the CMS serves: its stylesheets, scripts, pictures and fonts.

use std::path::Path;

use silverleaf_core::diagnostic::Diagnostics;
use silverleaf_core::source::SourceFile;
use silverleaf_core::source::walk::{self, Dotfiles, ListedFile};
use silverleaf_core::url;

/// The folder of a project's own templates and resources, beside its themes.
pub const APP_FOLDER: &str = "app";

/// The extensions of files for browsers. Sources, tools' settings and source maps are not among
/// them.
const WEB_EXTENSIONS: [&str; 26] = [
    "css",
    "js",
    "mjs",
    "png",
    "jpg",
    "jpeg",
    "gif",
    "svg",
    "webp",
    "avif",
    "ico",
    "cur",
    "bmp",
    "woff",
    "woff2",
    "ttf",
    "otf",
    "eot",
    "mp4",
    "webm",
    "mp3",
    "ogg",
    "pdf",
    "htc",
    "wasm",
    "webmanifest",
];
const WEB_NAMES: [&str; 2] = ["manifest.json", "browserconfig.xml"];
/// The extensions that are not served even from an exposed folder.
const SOURCE_EXTENSIONS: [&str; 11] =
    ["php", "ss", "scss", "sass", "less", "ts", "map", "md", "yml", "lock", ""];
/// The folders at the top of a theme or module that are served only if they are exposed.
const PRIVATE_FOLDERS: [&str; 7] =
    ["templates", "lang", "node_modules", "tests", "docs", "_config", "code"];
/// Parts of the names of build tools' scripts.
const BUILD_SCRIPT_NAMES: [&str; 4] = ["gulpfile", "gruntfile", "webpack.", ".config."];

/// Whether a file's name marks it as one for browsers.
pub fn is_for_web(path: &str) -> bool {
    WEB_EXTENSIONS.contains(&walk::split_extension(path).1.as_str())
        || WEB_NAMES.contains(&walk::split_folder(path).1)
}

/// The paths that the `composer.json` of a folder exposes, if it names any.
pub fn exposed(folder: &Path) -> Option<Vec<String>> {
    let file = SourceFile::on_disk("composer.json", folder.join("composer.json"));
    let composer: serde_json::Value = serde_json::from_str(&file.lossy_text()).ok()?;

    let paths = composer["extra"]["expose"].as_array()?.iter().filter_map(|path| path.as_str());
    Some(paths.map(|path| path.trim_start_matches("./").trim_matches('/').to_owned()).collect())
}

/// Whether `path` is `folder`, or lies below it.
pub fn is_within(path: &str, folder: &str) -> bool {
    path.strip_prefix(folder).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

/// Whether the CMS serves a file. `path` is relative to a theme or module, and `exposed` is what
/// [`exposed`] gives for that.
pub fn is_served(path: &str, exposed: Option<&[String]>) -> bool {
    let Some(exposed) = exposed else {
        return is_for_web(path)
            && !is_build_script(path)
            && !PRIVATE_FOLDERS.iter().any(|folder| is_within(path, folder));
    };

    let is_source = SOURCE_EXTENSIONS.contains(&&*walk::split_extension(path).1);
    !is_source && exposed.iter().any(|folder| folder.is_empty() || is_within(path, folder))
}

/// Lists the served files of the theme or module in `folder`, apart from those in the subfolders
/// `excluded`.
pub fn list(
    root: &Path,
    folder: &str,
    exposed: Option<&[String]>,
    excluded: &[&str],
    diagnostics: &Diagnostics,
) -> Vec<ListedFile> {
    let mut skipped = PRIVATE_FOLDERS.to_vec();
    if root.join(folder).join("vendor/autoload.php").exists() {
        skipped.push("vendor");
    }
    skipped.retain(|name| !exposed.unwrap_or_default().iter().any(|path| is_within(path, name)));
    skipped.extend(excluded);

    let mut files = walk::list_without(root, folder, &skipped, Dotfiles::Skip, diagnostics);
    files.retain(|file| is_served(&file.relative, exposed));
    files
}

/// Whether a file configures a build tool, at the top of a theme or module.
fn is_build_script(path: &str) -> bool {
    let path = path.to_lowercase();
    !path.contains('/') && BUILD_SCRIPT_NAMES.iter().any(|name| path.contains(name))
}

/// Normalizes a reference to a resource into a path from the project's root. The reference is such
/// a path in any spelling, or `vendor/module: path`.
pub fn project_path(reference: &str) -> String {
    let path = match reference.split_once(':') {
        Some((module, path)) => format!("vendor/{}/{}", module.trim(), path.trim()),
        None => reference.to_owned(),
    };
    url::join("/", path.replace("//", "/").trim_start_matches('/')).split_off(1)
}
