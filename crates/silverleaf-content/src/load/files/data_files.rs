//! Parses the files of `content/blocks/` and `content/records/`.

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::source::walk::{self, ListedFile};
use silverleaf_core::source::{Node, ParseCache, yaml};

/// The parsed files of one of the two folders.
pub(crate) type DataFiles = ParseCache<Option<Node>>;

/// Parses one file. `None` if it is empty or cannot be read.
pub(crate) fn parse(listed: &ListedFile, diagnostics: &Diagnostics) -> Option<Node> {
    let (_, extension) = walk::split_extension(&listed.relative);
    let document = match extension.as_str() {
        "yml" | "yaml" | "json" => yaml::read(&listed.file),
        "md" | "markdown" => yaml::read_markdown(&listed.file),
        _ => Err(Diagnostic::warning("this file is ignored")
            .at(&listed.file.whole())
            .hint("this folder holds .yml, .yaml, .json and .md files")),
    };
    diagnostics.keep(document).filter(|node| !node.is_null())
}

/// Each file that has a document, with that document.
pub(crate) fn documents(files: &DataFiles) -> impl Iterator<Item = (&ListedFile, &Node)> {
    files.iter().filter_map(|(listed, document)| Some((listed, document.as_ref()?)))
}
