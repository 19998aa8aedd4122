//! The files of `content/assets/`. One is published only when a built page uses it.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Problems, Result};
use crate::source::walk::{self, Dotfiles};
use crate::source::{SourceFile, nfc};
use crate::url;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Asset {
    /// The path below `content/assets/`.
    pub name: Arc<str>,
    pub file: SourceFile,
}

impl Asset {
    /// Where the original is served.
    pub(crate) fn path(&self) -> String {
        format!("{}{}", Assets::PATH, self.name)
    }
}

pub(crate) struct Assets(HashMap<Arc<str>, Asset>);

impl Assets {
    pub(crate) const PATH: &str = "/assets/";

    pub(super) fn list(root: &Path, problems: &Problems) -> Self {
        let found = walk::list(root, "content/assets", Dotfiles::Skip, problems);
        let assets =
            found.into_iter().map(|found| Asset { name: found.relative.into(), file: found.file });
        Self(assets.map(|asset| (asset.name.clone(), asset)).collect())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The asset with exactly this name.
    pub(crate) fn named(&self, name: &str) -> Option<&Asset> {
        self.0.get(name)
    }

    /// Finds `a/b.jpg`, also when it is written as `/assets/a/b.jpg` or percent-encoded.
    pub(crate) fn get(&self, reference: &str) -> Option<&Asset> {
        let lookup = |name: &str| {
            self.named(name).or_else(|| {
                self.named(name.strip_prefix("content/").unwrap_or(name).strip_prefix("assets/")?)
            })
        };
        let reference =
            reference.trim().trim_start_matches("./").trim_start_matches('/').replace('\\', "/");
        lookup(&nfc(&reference)).or_else(|| lookup(&url::decode(&reference)))
    }

    pub(crate) fn find(&self, reference: &str) -> Result<&Asset> {
        self.get(reference).ok_or_else(|| self.missing(Diagnostic::error, reference))
    }

    pub(crate) fn missing(
        &self,
        severity: fn(String) -> Diagnostic,
        reference: &str,
    ) -> Diagnostic {
        let name = reference.strip_prefix(Self::PATH).unwrap_or(reference);
        severity(format!("there is no file `{name}` in content/assets/")).suggest(
            name,
            self.0.keys(),
            "add the file there, or correct the path",
        )
    }
}
