//! The files of `content/assets/`. One is published only when a built page uses it.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use silverleaf_core::asset::{self, Asset, Notes};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::source::walk::{self, Dotfiles};
use silverleaf_core::source::{Entry, Node, SourceFile, nfc, yaml};
use silverleaf_core::url;

pub(super) const NOTES_FILE_NAMES: [&str; 3] = ["assets.yml", "assets.yaml", "assets.json"];

/// Reads the entry of one file in `content/assets.yml`.
fn read_notes(node: &Node, diagnostics: &Diagnostics) -> Result<Notes> {
    let mut notes = Notes::default();
    for entry in node.settings(diagnostics).iter().filter(|entry| !entry.value.is_null()) {
        let value = &entry.value;
        match entry.key {
            "title" => notes.title = Some(value.text()?.to_owned()),
            "alt" => notes.alt = Some(value.text()?.to_owned()),
            "lossless" => notes.lossless = Some(value.boolean()?),
            "focus" => {
                let parts: Vec<&str> =
                    value.items().iter().map(Node::text).collect::<Result<_>>()?;
                notes.focus = Some(
                    silverleaf_image::focus(&parts)
                        .map_err(|diagnostic| diagnostic.at(&value.span))?,
                );
            }
            _ => return Err(entry.unknown(&["title", "alt", "focus", "lossless"])),
        }
    }
    Ok(notes)
}

pub struct Assets(HashMap<Arc<str>, Asset>);

impl Assets {
    pub const PATH: &str = asset::PATH;

    pub(super) fn list(root: &Path, diagnostics: &Diagnostics) -> Self {
        let found = walk::list(root, "content/assets", Dotfiles::Skip, diagnostics);
        let assets = found.into_iter().map(|found| Asset::new(&found.relative, found.file));
        let mut assets = Self(assets.map(|asset| (asset.name.clone(), asset)).collect());
        let read = |file: &SourceFile| walk::check_link(root, file).and_then(|()| yaml::read(file));
        let files = walk::find(root, "content/", &NOTES_FILE_NAMES);
        for document in files.iter().filter_map(|file| diagnostics.keep(read(file))) {
            for entry in diagnostics.keep(document.entries()).unwrap_or_default() {
                diagnostics.keep(assets.annotate(entry, diagnostics));
            }
        }
        assets
    }

    fn annotate(&mut self, entry: &Entry, diagnostics: &Diagnostics) -> Result<()> {
        let missing = || self.missing(Diagnostic::warning, entry.name).at(&entry.span);
        let asset = self.get(entry.name).ok_or_else(missing)?.clone();
        let notes = Arc::new(read_notes(&entry.value, diagnostics)?);
        self.0.insert(asset.name.clone(), Asset { notes, ..asset });
        Ok(())
    }

    pub fn files(&self) -> impl Iterator<Item = &SourceFile> {
        self.0.values().map(|asset| &asset.file)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The asset with exactly this name.
    pub fn named(&self, name: &str) -> Option<&Asset> {
        self.0.get(name)
    }

    /// Finds `a/b.jpg`, also when it is written as `/assets/a/b.jpg` or percent-encoded.
    pub fn get(&self, reference: &str) -> Option<&Asset> {
        let lookup = |name: &str| {
            self.named(name).or_else(|| {
                self.named(name.strip_prefix("content/").unwrap_or(name).strip_prefix("assets/")?)
            })
        };
        let reference =
            reference.trim().trim_start_matches("./").trim_start_matches('/').replace('\\', "/");
        lookup(&nfc(&reference)).or_else(|| lookup(&url::decode(&reference)))
    }

    pub fn find(&self, reference: &str) -> Result<&Asset> {
        self.get(reference).ok_or_else(|| self.missing(Diagnostic::error, reference))
    }

    pub fn missing(&self, severity: fn(String) -> Diagnostic, reference: &str) -> Diagnostic {
        let name = reference.strip_prefix(Self::PATH).unwrap_or(reference);
        severity(format!("there is no file `{name}` in content/assets/")).suggest(
            name,
            self.0.keys(),
            "add the file there, or correct the path",
        )
    }
}
