//! Files to start from: a new site, templates for its types, and schemas for editors.

mod scaffold;
mod schemas;

use std::fs;
use std::io::Write;
use std::path::Path;

use silverleaf_content::{Types, config};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};

pub(crate) use scaffold::scaffold;
pub(crate) use schemas::write as write_schemas;

/// The name and text of each file of a new site.
const FILES: [(&str, &str); 9] = [
    ("site.yml", include_str!("site/site.yml")),
    ("content/types.yml", include_str!("site/types.yml")),
    ("content/pages/home.yml", include_str!("site/home.yml")),
    ("content/pages/about.md", include_str!("site/about.md")),
    ("content/pages/news.yml", include_str!("site/news.yml")),
    ("content/pages/news/first-post.md", include_str!("site/first-post.md")),
    ("content/pages/not-found.yml", include_str!("site/not-found.yml")),
    (".gitignore", "/public/\n/.silverleaf/\n"),
    (".vscode/settings.json", include_str!("site/settings.json")),
];

/// Writes a new file and its folders. Fails if the file is there already.
fn create(path: &Path, text: &str) -> Result<()> {
    fs::create_dir_all(path.parent().unwrap_or(path))
        .and_then(|()| fs::File::create_new(path)?.write_all(text.as_bytes()))
        .map_err(|error| Diagnostic::io("write", path, &error))
}

/// Starts a site in `root`, and returns the names of the files that it wrote.
pub(crate) fn init(root: &Path) -> Result<Vec<String>> {
    let mut in_the_way =
        config::FILE_NAMES.into_iter().chain(["content"]).map(|name| root.join(name));
    if let Some(path) = in_the_way.find(|path| path.symlink_metadata().is_ok()) {
        return Err(Diagnostic::error(format!("{} is there already", path.display()))
            .hint("name a new folder: silverleaf init my-site"));
    }

    let mut written = Vec::new();
    for (name, text) in FILES.iter().filter(|(name, _)| !root.join(name).exists()) {
        create(&root.join(name), text)?;
        written.push((*name).to_owned());
    }
    if !root.join(schemas::FOLDER).exists() {
        written.extend(write_schemas(root, &Types::load(root, &Diagnostics::default()))?);
    }
    Ok(written)
}
