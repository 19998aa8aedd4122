//! Which files of a theme or a module the CMS serves: its stylesheets, scripts, pictures and fonts.

use std::path::Path;

use silverleaf_core::diagnostic::Diagnostics;
use silverleaf_core::source::SourceFile;
use silverleaf_core::source::walk::{self, Dotfiles, Found};
use silverleaf_core::url;

/// The folder of a project's own templates and resources, beside its themes.
pub const APP_FOLDER: &str = "app";

/// Sources, tools' settings and source maps are not among them.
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
/// An exposed folder may have any other kind.
const SOURCE_EXTENSIONS: [&str; 11] =
    ["php", "ss", "scss", "sass", "less", "ts", "map", "md", "yml", "lock", ""];
/// At the top of a theme or module, these are served only if they are exposed.
const PASSED: [&str; 7] = ["templates", "lang", "node_modules", "tests", "docs", "_config", "code"];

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

pub fn is_within(path: &str, folder: &str) -> bool {
    path.strip_prefix(folder).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

/// `path` starts in a theme or module, and `exposed` is what [`exposed`] gives for that.
pub fn is_served(path: &str, exposed: Option<&[String]>) -> bool {
    match exposed {
        Some(folders) => {
            let is_source = SOURCE_EXTENSIONS.contains(&&*walk::split_extension(path).1);
            !is_source && folders.iter().any(|it| it.is_empty() || is_within(path, it))
        }
        None => {
            is_for_web(path)
                && !is_tool_setting(path)
                && !PASSED.iter().any(|it| is_within(path, it))
        }
    }
}

/// Those of the theme or module in `folder`, apart from what is in the subfolders `ours`.
pub fn list(
    root: &Path,
    folder: &str,
    exposed: Option<&[String]>,
    ours: &[&str],
    diagnostics: &Diagnostics,
) -> Vec<Found> {
    let of_composer = root.join(folder).join("vendor/autoload.php").exists().then_some("vendor");
    let is_exposed = |name: &str| exposed.unwrap_or_default().iter().any(|it| is_within(it, name));
    let passed = PASSED.into_iter().chain(of_composer).filter(|name| !is_exposed(name));
    let passed: Vec<&str> = passed.chain(ours.iter().copied()).collect();
    let mut found = walk::list_without(root, folder, &passed, Dotfiles::Skip, diagnostics);
    found.retain(|found| is_served(&found.relative, exposed));
    found
}

fn is_tool_setting(path: &str) -> bool {
    let path = path.to_lowercase();
    !path.contains('/')
        && ["gulpfile", "gruntfile", "webpack.", ".config."].iter().any(|it| path.contains(it))
}

/// For a path from the project's root in any spelling, or for `vendor/module: path`.
pub fn project_path(written: &str) -> String {
    let path = match written.split_once(':') {
        Some((module, path)) => format!("vendor/{}/{}", module.trim(), path.trim()),
        None => written.to_owned(),
    };
    url::join("/", path.replace("//", "/").trim_start_matches('/')).split_off(1)
}
