//! How the server talks to whoever started it.

use std::time::Duration;

use silverleaf_core::diagnostic::Diagnostic;
use silverleaf_core::source::Changes;

/// Receives the server's events, from any thread.
pub(crate) trait Console: Send + Sync {
    /// The server answers at `url`, with a site of this many pages.
    fn listening(&self, url: &str, pages: usize);
    /// The site was read again after `changes`, and has this many errors so far.
    fn reloaded(&self, changes: &Changes, took: Duration, errors: usize);
    /// There are diagnostics to print.
    fn diagnostics(&self, diagnostics: &[Diagnostic]);
}
