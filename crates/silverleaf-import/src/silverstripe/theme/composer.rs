//! What a project's Composer files say about its CMS.

use std::path::Path;

use serde_json::Value as Json;
use silverleaf_core::source::{SourceFile, walk};

const CORE: [&str; 4] = [
    "silverstripe/framework",
    "silverstripe/cms",
    "silverstripe/recipe-cms",
    "silverstripe/recipe-core",
];

fn read(root: &Path, name: &str) -> Json {
    serde_json::from_str(&SourceFile::on_disk(name, root.join(name)).lossy_text())
        .unwrap_or_default()
}

/// The major one.
pub(super) fn version(root: &Path) -> Option<u32> {
    let (lock, manifest) = (read(root, "composer.lock"), read(root, "composer.json"));
    let installed = lock["packages"].as_array().into_iter().flatten();
    let installed = installed.filter(|it| it["name"] == CORE[0]).map(|it| &it["version"]);
    let mut written = installed.chain(CORE.iter().map(|name| &manifest["require"][name]));
    written.find_map(|version| {
        let mut numbers = version.as_str()?.split(|c: char| !c.is_ascii_digit());
        // The recipes of CMS 4.0 and 4.1 have the version 1.
        numbers
            .find_map(|number| number.parse().ok())
            .map(|major| if major == 1 { 4 } else { major })
    })
}

pub(super) fn resources_folder(root: &Path, version: u32) -> String {
    let manifest = read(root, "composer.json");
    let named = manifest["extra"]["resources-dir"].as_str().filter(|it| walk::is_contained(it));
    let usual = match version {
        ..4 => "",
        4 if manifest.is_object() => "resources",
        _ => "_resources",
    };
    named.unwrap_or(usual).to_owned()
}
