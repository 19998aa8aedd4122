//! One build, from the site folder to the output folder, in four stages.
//!
//! 1. `load` reads the configuration, the themes and the content.
//! 2. `render` produces every file but the converted images, and stages those that changed.
//! 3. `encode_images` converts the images that the pages asked for, into the cache.
//! 4. `commit` moves the staged files into place, and writes the manifest.
//!
//! [`BuildMode::Check`] stops after the second stage, and [`BuildMode::Shard`] after the
//! third. Only `commit` changes what the output folder serves.

mod cache_folder;
mod commit;
mod context;
mod encode_images;
mod host_folders;
mod load;
mod options;
mod render;

use std::sync::Arc;

use silverleaf_core::diagnostic::{Diagnostics, Result};
use silverleaf_core::progress::Progress;
use silverleaf_image::EncodeSummary;

use crate::output::{self, WriteSummary};
use cache_folder::UnfinishedMarker;
pub use cache_folder::{UNFINISHED, lock};
use commit::commit;
use context::BuildContext;
use encode_images::encode_images;
pub use load::{Loaded, load};
pub use options::{BuildMode, BuildOptions, HostFolders, Teardown};
use render::render;
pub use render::{HostRender, Sink};

/// The counts of a build. Those of a stage that did not run are zero.
#[derive(Default)]
pub struct Summary {
    /// The number of pages rendered, with each page of a list.
    pub pages: usize,
    /// The number of redirects that have a refresh page.
    pub redirects: usize,
    /// The images that were encoded or found in the cache.
    pub images: EncodeSummary,
    /// The number of entries removed from the image cache.
    pub pruned: usize,
    /// What changed in the output folder.
    pub files: WriteSummary,
    /// When a schedule next publishes or withdraws something.
    pub next_change: Option<jiff::ZonedDateTime>,
}

/// Runs the stages that `mode` has.
///
/// If `diagnostics` ends up with a fatal one, the output folder is as it was.
pub fn run(
    options: &BuildOptions,
    mode: BuildMode,
    progress: &dyn Progress,
    diagnostics: &Arc<Diagnostics>,
) -> Result<Summary> {
    output::guard::check(&options.root, &options.out, &options.cache_dir)?;
    let context = BuildContext { options, mode, progress, diagnostics };
    let unfinished = UnfinishedMarker::begin(&options.cache_dir, mode);

    let loaded = load(options, diagnostics)?;
    if options.teardown == Teardown::Leak {
        std::mem::forget(loaded.sites.clone());
    }
    let _lock = if context.may_encode() { Some(lock(&options.cache_dir)?) } else { None };

    let rendered = render(&context, &loaded)?;
    let mut summary = Summary {
        pages: rendered.pages,
        redirects: rendered.redirects,
        next_change: loaded.next_change(),
        ..Summary::default()
    };
    if !rendered.has_templates || !context.may_encode() {
        return Ok(summary);
    }

    summary.images = encode_images(&context, &rendered);
    if !context.may_write() {
        return Ok(summary);
    }

    let committed = commit(&context, &loaded, rendered, unfinished)?;
    summary.files = committed.files;
    summary.pruned = committed.pruned;
    Ok(summary)
}
