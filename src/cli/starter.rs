//! `init`, `scaffold` and `schema`.

use std::path::{Path, PathBuf};

use serde_json::json;
use silverleaf_content::Types;
use silverleaf_core::diagnostic::{Diagnostics, Result, counted};
use silverleaf_site::theme::Themes;

use super::args::Common;
use super::report::Outcome;
use crate::starter;

fn wrote(files: Vec<String>, next: &str) -> Outcome {
    let list: String = files.iter().flat_map(|file| ["\n  ", file]).collect();
    Outcome::summary(
        format!("Wrote {}{list}{next}", counted(files.len(), "file")),
        json!({ "files": files }),
    )
}

pub(super) fn init(folder: Option<&PathBuf>) -> Result<Outcome> {
    let files = starter::init(folder.map_or(Path::new("."), PathBuf::as_path))?;
    let root = folder.map(|folder| format!(" --root {folder:?}")).unwrap_or_default();
    Ok(wrote(files, &format!("\nNext: silverleaf serve --open{root}")))
}

pub(super) fn scaffold(common: &Common, diagnostics: &Diagnostics) -> Result<Outcome> {
    let options = common.build_options()?;
    let (root, config) = (&options.root, options.config(diagnostics)?);
    // A theme's folder need not exist yet.
    let (types, themes) = (
        Types::load(root, diagnostics),
        Themes::load(root, options.built_in_themes, &config, &Diagnostics::default()),
    );
    let files = if diagnostics.is_fatal(common.strict) {
        Vec::new()
    } else {
        starter::scaffold(root, &config, &types, &themes)?
    };
    let remark = if files.is_empty() { ": every type has a template" } else { "" };
    Ok(wrote(files, remark))
}

pub(super) fn schema(common: &Common, diagnostics: &Diagnostics) -> Result<Outcome> {
    let root = common.build_options()?.root;
    let types = Types::load(&root, diagnostics);
    Ok(wrote(
        if diagnostics.is_fatal(common.strict) {
            Vec::new()
        } else {
            starter::write_schemas(&root, &types)?
        },
        "",
    ))
}
