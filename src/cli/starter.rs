//! `init`, `scaffold` and `schema`.

use std::path::{Path, PathBuf};

use serde_json::json;
use silverleaf_content::Types;
use silverleaf_core::diagnostic::{Diagnostics, Result, counted};
use silverleaf_site::theme::Themes;

use super::args::Common;
use super::report::Outcome;
use crate::starter;

/// Starts a site in `folder`, or in the current one.
pub(super) fn init(folder: Option<&PathBuf>) -> Result<Outcome> {
    let files = starter::init(folder.map_or(Path::new("."), PathBuf::as_path))?;
    let root = folder.map(|folder| format!(" --root {folder:?}")).unwrap_or_default();
    Ok(list_written(&files, &format!("\nNext: silverleaf serve --open{root}")))
}

/// Writes a template for each type that has none.
pub(super) fn scaffold(common: &Common, diagnostics: &Diagnostics) -> Result<Outcome> {
    let options = common.build_options()?;
    let root = &options.root;
    let config = options.config(diagnostics)?;
    let types = Types::load(root, diagnostics);
    if diagnostics.is_fatal(common.strict) {
        return Ok(Outcome::empty());
    }

    // A theme's folder need not exist yet, so the themes' diagnostics are dropped.
    let themes = Themes::load(root, options.built_in_themes, &config, &Diagnostics::default());
    let files = starter::scaffold(root, &config, &types, &themes)?;
    let remark = if files.is_empty() { ": every type has a template" } else { "" };
    Ok(list_written(&files, remark))
}

/// Writes the JSON Schemas for the site's types.
pub(super) fn schema(common: &Common, diagnostics: &Diagnostics) -> Result<Outcome> {
    let root = common.build_options()?.root;
    let types = Types::load(&root, diagnostics);
    if diagnostics.is_fatal(common.strict) {
        return Ok(Outcome::empty());
    }
    Ok(list_written(&starter::write_schemas(&root, &types)?, ""))
}

fn list_written(files: &[String], remark: &str) -> Outcome {
    let list: String = files.iter().flat_map(|file| ["\n  ", file]).collect();
    let text = format!("Wrote {}{list}{remark}", counted(files.len(), "file"));
    Outcome::summary(text, json!({ "files": files }))
}
