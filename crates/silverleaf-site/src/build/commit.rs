//! The last stage: moves the staged files into place, and removes what the site no longer has.

use std::collections::BTreeSet;

use silverleaf_content::Sites;
use silverleaf_core::diagnostic::{Diagnostic, Result};

use super::cache_folder::UnfinishedMarker;
use super::context::BuildContext;
use super::host_folders;
use super::load::Loaded;
use super::options::BuildOptions;
use super::render::Rendered;
use crate::output::{PreviewSettings, WHOLE_SITE, WriteSummary};

/// The result of the commit stage.
#[derive(Default)]
pub(super) struct Committed {
    pub files: WriteSummary,
    /// The number of entries removed from the image cache.
    pub pruned: usize,
}

/// Updates each host's output folder and manifest. A build of the whole site also cleans up.
pub(super) fn commit(
    context: &BuildContext,
    loaded: &Loaded,
    rendered: Rendered,
    unfinished: UnfinishedMarker,
) -> Result<Committed> {
    let options = context.options;
    let preview = preview(options, &loaded.sites);
    let host_names: BTreeSet<String> =
        loaded.sites.by_host().iter().filter_map(|sites| sites[0].config.host_folder()).collect();
    host_folders::record(options, &host_names)?;

    let mut committed = Committed::default();
    for host in rendered.hosts {
        committed.files += host.output.commit(&rendered.section, preview, &host.manifest_folder)?;
    }

    let is_whole_site = options.only.is_none();
    if is_whole_site {
        committed.files.removed += host_folders::clear_former(options, &host_names)?;
        committed.pruned = rendered.library.cache.prune();
    }
    // One section does not make up for a whole build that failed.
    if is_whole_site || !unfinished.has_failed_before {
        unfinished.remove();
    }

    if rendered.section != WHOLE_SITE && committed.files.removed > 0 {
        let note = Diagnostic::note(
            "files have left this section, but the search index, the sitemap and other pages may \
             still show them",
        );
        context.diagnostics.push(note.hint("build the whole site before you publish it"));
    }
    Ok(committed)
}

/// What the manifest records of the options that decide which pages are public.
fn preview(options: &BuildOptions, sites: &Sites) -> PreviewSettings {
    let config = &sites.default_site().config;
    PreviewSettings {
        drafts: options.drafts,
        at: options.at.map(|_| options.publish_options(config).at.as_second()),
        next_change: sites.next_change().map(|time| time.as_second()),
    }
}
