//! The output folder: collects a host's files from any thread, then writes those that changed.
//!
//! It also has what describes those files to a server: the [`Manifest`], the `headers`, the
//! `redirects`, and the configuration files of `hosts`. Nothing here renders.

pub mod clashes;
mod folder;
pub mod guard;
pub mod headers;
pub mod hosts;
mod manifest;
pub mod redirects;
mod rules;

pub use clashes::Claim;
pub use folder::WriteSummary;
pub(crate) use folder::{Output, WHOLE_SITE, WriteMode};
pub use manifest::{FileEntry, Manifest, PreviewSettings, RedirectEntry};
pub use rules::{RedirectMatch, RedirectRules};

/// The name of the file that lists what a build wrote.
///
/// It is kept in the output rather than the cache, so that deleting the cache cannot strand a
/// withdrawn page.
pub const LEDGER: &str = ".silverleaf-files";
