//! What a project's Composer files say about its CMS.

use std::path::Path;

use serde_json::Value as Json;
use silverleaf_core::source::{SourceFile, walk};

const FRAMEWORK: &str = "silverstripe/framework";
/// The packages that have the version of the CMS.
const CORE_PACKAGES: [&str; 4] =
    [FRAMEWORK, "silverstripe/cms", "silverstripe/recipe-cms", "silverstripe/recipe-core"];

/// The major version of the CMS that the project has installed, or else that it asks for.
pub(super) fn cms_version(root: &Path) -> Option<u32> {
    let lock = read_json(root, "composer.lock");
    let packages = lock["packages"].as_array().into_iter().flatten();
    let installed =
        packages.filter(|package| package["name"] == FRAMEWORK).map(|package| &package["version"]);

    let manifest = read_json(root, "composer.json");
    let required = CORE_PACKAGES.iter().map(|name| &manifest["require"][name]);

    installed.chain(required).find_map(|version| major_version(version.as_str()?))
}

/// The first number in a version or a constraint, such as `^5.2`.
fn major_version(version: &str) -> Option<u32> {
    let mut numbers = version.split(|character: char| !character.is_ascii_digit());
    match numbers.find_map(|number| number.parse().ok())? {
        // The recipes of CMS 4.0 and 4.1 have the version 1.
        1 => Some(4),
        major => Some(major),
    }
}

/// The folder of the web root in which the files of themes and modules are served. CMS 3 has none.
pub(super) fn resources_folder(root: &Path, cms_version: u32) -> String {
    let manifest = read_json(root, "composer.json");
    if let Some(folder) = manifest["extra"]["resources-dir"].as_str()
        && walk::is_contained(folder)
    {
        return folder.to_owned();
    }

    let usual = match cms_version {
        ..4 => "",
        4 if manifest.is_object() => "resources",
        _ => "_resources",
    };
    usual.to_owned()
}

/// The contents of a JSON file, or `null` if it is missing or damaged.
fn read_json(root: &Path, name: &str) -> Json {
    let text = SourceFile::on_disk(name, root.join(name)).lossy_text();
    serde_json::from_str(&text).unwrap_or_default()
}
