//! Where rendered files go.

use std::sync::atomic::{AtomicUsize, Ordering};

use silverleaf_core::diagnostic::Diagnostics;
use silverleaf_core::progress::Progress;
use silverleaf_core::source::SourceFile;
use silverleaf_core::transaction::Body;

use crate::output::{Claim, Output};

/// Receives a host's files, from any thread. A build writes them, and a preview only checks them.
pub trait Sink: Sync {
    /// Takes a file that was rendered or generated.
    fn add_bytes(&self, path: &str, bytes: &[u8], claim: Claim);

    /// Takes a file that is published as it is, but for an image's metadata.
    fn add_file(&self, path: &str, file: &SourceFile);

    /// Announces how many pages are about to be rendered.
    fn expect_pages(&self, _count: usize) {}

    /// Reports that one of the announced pages has been rendered.
    fn page_is_done(&self) {}

    /// Whether the remaining pages can be left out, since nobody will look at the result.
    fn is_abandoned(&self) -> bool {
        false
    }
}

/// The sink of a build, which adds each file to an [`Output`] and reports progress.
pub(super) struct OutputSink<'a> {
    output: &'a Output<'a>,
    pages: AtomicUsize,
    progress: &'a dyn Progress,
    diagnostics: &'a Diagnostics,
}

impl<'a> OutputSink<'a> {
    /// A sink that has seen no page yet.
    pub(super) fn new(
        output: &'a Output<'a>,
        progress: &'a dyn Progress,
        diagnostics: &'a Diagnostics,
    ) -> Self {
        Self { output, pages: AtomicUsize::new(0), progress, diagnostics }
    }

    /// The number of pages that were announced.
    pub(super) fn page_count(&self) -> usize {
        self.pages.load(Ordering::Relaxed)
    }
}

impl Sink for OutputSink<'_> {
    fn add_bytes(&self, path: &str, bytes: &[u8], claim: Claim) {
        self.output.add(path, &Body::Bytes(bytes), claim);
    }

    fn add_file(&self, path: &str, file: &SourceFile) {
        self.diagnostics.extend(silverleaf_image::metadata_warning(file));
        let Some(stripped) = self.diagnostics.keep(silverleaf_image::without_metadata(file)) else {
            return;
        };

        let body = match &stripped {
            Some(bytes) => Body::Bytes(bytes),
            None => Body::Copy(file),
        };
        self.output.add(path, &body, Claim::of_file(file));
    }

    fn expect_pages(&self, count: usize) {
        self.pages.fetch_add(count, Ordering::Relaxed);
        self.progress.begin("Rendering pages", count);
    }

    fn page_is_done(&self) {
        self.progress.step();
    }
}
