//! The files of `content/assets/`.

use std::collections::HashMap;
use std::sync::Arc;

use silverleaf_core::asset::{self, Asset};
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::{SourceFile, nfc};
use silverleaf_core::url;

/// The files of `content/assets/`, by name. One is published only when a built page uses it.
pub struct Assets(pub(crate) HashMap<Arc<str>, Asset>);

impl Assets {
    /// The path below which assets are served.
    pub const PATH: &str = asset::PATH;

    /// The file of each asset, in no particular order.
    pub fn files(&self) -> impl Iterator<Item = &SourceFile> {
        self.0.values().map(|asset| &asset.file)
    }

    /// Whether the site has no assets.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The asset with exactly this name.
    pub fn named(&self, name: &str) -> Option<&Asset> {
        self.0.get(name)
    }

    /// Finds `a/b.jpg`, also when it is written as `/assets/a/b.jpg` or percent-encoded.
    pub fn get(&self, reference: &str) -> Option<&Asset> {
        let path =
            reference.trim().trim_start_matches("./").trim_start_matches('/').replace('\\', "/");
        self.at_path(&nfc(&path)).or_else(|| self.at_path(&url::decode(&path)))
    }

    /// Finds an asset by its name, which may have `assets/` or `content/assets/` before it.
    fn at_path(&self, path: &str) -> Option<&Asset> {
        if let Some(asset) = self.named(path) {
            return Some(asset);
        }
        self.named(path.strip_prefix("content/").unwrap_or(path).strip_prefix("assets/")?)
    }

    /// Finds an asset as [`Self::get`] does, or gives an error.
    pub fn find(&self, reference: &str) -> Result<&Asset> {
        self.get(reference).ok_or_else(|| self.missing(Diagnostic::error, reference))
    }

    /// The diagnostic for a reference to an asset that does not exist.
    pub fn missing(&self, severity: fn(String) -> Diagnostic, reference: &str) -> Diagnostic {
        let name = reference.strip_prefix(Self::PATH).unwrap_or(reference);
        let message = format!("there is no file `{name}` in content/assets/");
        severity(message).suggest(name, self.0.keys(), "add the file there, or correct the path")
    }
}
