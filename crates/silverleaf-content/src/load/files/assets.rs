//! Lists `content/assets/`, and reads what `content/assets.yml` says of its files.

use std::path::Path;
use std::sync::Arc;

use silverleaf_core::asset::{Asset, AssetMetadata, Focus};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::source::walk::{self, Dotfiles};
use silverleaf_core::source::{Entry, Node, yaml};

use crate::model::Assets;

/// The names that the file of notes may have in `content/`.
pub(crate) const NOTES_FILE_NAMES: [&str; 3] = ["assets.yml", "assets.yaml", "assets.json"];

/// Lists the assets of the site in `root`, each with its notes.
pub(crate) fn list(root: &Path, diagnostics: &Diagnostics) -> Assets {
    let files = walk::list(root, "content/assets", Dotfiles::Skip, diagnostics);
    let assets = files.into_iter().map(|listed| Asset::new(&listed.relative, listed.file));
    let mut assets = Assets(assets.map(|asset| (asset.name.clone(), asset)).collect());

    for file in walk::find(root, "content/", &NOTES_FILE_NAMES) {
        let document = walk::check_link(root, &file).and_then(|()| yaml::read(&file));
        let Some(document) = diagnostics.keep(document) else { continue };
        for entry in diagnostics.keep(document.entries()).unwrap_or_default() {
            diagnostics.keep(annotate(&mut assets, entry, diagnostics));
        }
    }
    assets
}

/// Gives the asset that an entry names the notes of that entry.
fn annotate(assets: &mut Assets, entry: &Entry, diagnostics: &Diagnostics) -> Result<()> {
    let Some(asset) = assets.get(entry.name).cloned() else {
        return Err(assets.missing(Diagnostic::warning, entry.name).at(&entry.span));
    };
    let metadata = Arc::new(read_notes(&entry.value, diagnostics)?);
    assets.0.insert(asset.name.clone(), Asset { metadata, ..asset });
    Ok(())
}

fn read_notes(node: &Node, diagnostics: &Diagnostics) -> Result<AssetMetadata> {
    let mut notes = AssetMetadata::default();
    for entry in node.settings(diagnostics).iter().filter(|entry| !entry.value.is_null()) {
        let value = &entry.value;
        match entry.key {
            "title" => notes.title = Some(value.text()?.to_owned()),
            "alt" => notes.alt = Some(value.text()?.to_owned()),
            "lossless" => notes.lossless = Some(value.boolean()?),
            "focus" => notes.focus = Some(read_focus(value)?),
            _ => return Err(entry.unknown_key_error(&["title", "alt", "focus", "lossless"])),
        }
    }
    Ok(notes)
}

fn read_focus(node: &Node) -> Result<Focus> {
    let parts: Vec<&str> = node.items().iter().map(Node::text).collect::<Result<_>>()?;
    silverleaf_image::parse_focus(&parts).map_err(|error| error.at(&node.span))
}
