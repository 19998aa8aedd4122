//! Tells a browser of changes that its page's markup does not show.

use silverleaf_core::source::{Changes, SourceFile, walk};

/// Counters of the changes to files that keep their address, and so would not show in a page's
/// markup.
#[derive(Clone, Copy)]
pub(super) struct Stamps {
    pub stylesheets: i64,
    pub other_files: i64,
}

impl Stamps {
    /// Starts from the clock, so that the counters differ from those of a server that was stopped.
    pub(super) fn new() -> Self {
        let now = jiff::Timestamp::now().as_millisecond();
        Self { stylesheets: now, other_files: now }
    }

    /// Counts those of `files` that are among the changes.
    pub(super) fn count_changes<'a>(
        &mut self,
        changes: &Changes,
        files: impl Iterator<Item = &'a SourceFile>,
    ) {
        for file in files.filter(|file| changes.covers(file.name())) {
            match walk::split_extension(file.name()).1.as_str() {
                "css" => self.stylesheets += 1,
                _ => self.other_files += 1,
            }
        }
    }
}
