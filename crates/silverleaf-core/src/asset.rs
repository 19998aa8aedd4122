//! A file of `content/assets/`, and what the site says about it.

use std::sync::Arc;

use crate::location::SourceFile;

/// The path below which the originals are served.
pub const PATH: &str = "/assets/";

/// The point of a picture that must stay in view, in fractions of the width and the height.
pub type Focus = [f64; 2];

/// A file of `content/assets/`.
#[derive(Clone, Debug)]
pub struct Asset {
    /// The path below `content/assets/`.
    pub name: Arc<str>,
    /// The original file.
    pub file: SourceFile,
    /// What `content/assets.yml` says about it.
    pub metadata: Arc<AssetMetadata>,
}

impl Asset {
    /// An asset without notes.
    pub fn new(name: &str, file: SourceFile) -> Self {
        Self { name: name.into(), file, metadata: Arc::default() }
    }

    /// The path at which the original is served.
    pub fn path(&self) -> String {
        format!("{PATH}{}", self.name)
    }
}

/// What `content/assets.yml` says about a file.
#[derive(Debug, Default)]
pub struct AssetMetadata {
    /// The file's title.
    pub title: Option<String>,
    /// The alternative text as it was given. [`Self::alt()`] falls back to the title.
    pub alt: Option<String>,
    /// The point that a crop must keep in view.
    pub focus: Option<Focus>,
    /// Whether to encode it without loss. `None` leaves that to the pixels.
    pub lossless: Option<bool>,
}

impl AssetMetadata {
    /// The alternative text. As in the CMS, the title stands in for it.
    pub fn alt(&self) -> Option<&str> {
        self.alt.as_deref().or(self.title.as_deref())
    }
}
