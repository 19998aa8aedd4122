//! What the crate's tests share.

use silverleaf_core::diagnostic::Diagnostics;
use silverleaf_core::source::{Node, SourceFile, yaml};

/// A file that is only in memory.
pub(crate) fn file(name: &str, text: &str) -> SourceFile {
    SourceFile::built_in(name, text.to_owned().leak().as_bytes())
}

/// Parses YAML that is known to be valid.
pub(crate) fn node(text: &str) -> Node {
    yaml::read(&file("test.yml", text)).unwrap_or_else(|error| panic!("{}", error.message))
}

/// Takes the diagnostics, and gives their messages.
pub(crate) fn messages(diagnostics: &Diagnostics) -> Vec<String> {
    diagnostics.take_sorted().iter().map(|diagnostic| diagnostic.message.clone()).collect()
}
