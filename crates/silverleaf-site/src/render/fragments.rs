//! `cached()` fragments. A fragment may depend on the page that renders it, so which page that is
//! must not be left to a race between threads.

use std::collections::HashSet;

use rayon::prelude::*;
use silverleaf_content::lists::View;
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::memo::Memo;

use super::language::Language;

/// What tells one fragment from another.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct FragmentKey {
    pub template: String,
    /// The `key` argument of the call, or empty.
    pub key: String,
}

/// A rendered fragment. Its language goes with it to every page that it is on.
#[derive(Clone)]
pub(crate) struct Fragment {
    pub markup: String,
    pub language: Language,
}

/// The fragments that have been rendered. A failure is kept too, or every page would wait for its
/// own turn to fail.
pub(crate) type Fragments = Memo<FragmentKey, Result<Fragment>>;

/// What a page does about a fragment that has not been rendered.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum OnMiss {
    /// Stops, to be rendered again in a later round.
    Wait,
    /// Renders the fragment for all pages.
    Fill,
    /// Renders the fragment for itself alone.
    RenderOwn,
}

/// Why a page's rendering ended early.
pub(crate) enum Stop {
    Failed(Diagnostic),
    /// It needs a fragment that no page has rendered yet.
    Waits(FragmentKey),
}

impl Stop {
    /// Turns the stop into an error, for a caller that has no later round to wait for.
    pub(crate) fn into_diagnostic(self) -> Diagnostic {
        match self {
            Self::Failed(diagnostic) => diagnostic,
            Self::Waits(_) => Diagnostic::error("a cached fragment cannot be waited for here"),
        }
    }
}

impl From<Diagnostic> for Stop {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Failed(diagnostic)
    }
}

/// Renders in rounds. In parallel, a page that misses a fragment stops and waits; then the first
/// page to wait for each fragment is rendered alone, and may fill it in.
///
/// `render` returns the fragment that the page waits for, or `None` when it is done.
pub(crate) fn schedule(
    mut pages: Vec<View>,
    render: impl Fn(&View, OnMiss) -> Option<FragmentKey> + Sync,
) {
    // The first page fills in the fragments that all pages share, so most sites need one round.
    if !pages.is_empty() {
        render(&pages.remove(0), OnMiss::Fill);
    }

    while !pages.is_empty() {
        let waiting: Vec<(View, FragmentKey)> = pages
            .par_iter()
            // In longer runs, one thread would be left with the last of them.
            .with_max_len(64)
            .filter_map(|page| render(page, OnMiss::Wait).map(|key| (page.clone(), key)))
            .collect();

        let mut claimed = HashSet::new();
        pages.clear();
        for (page, key) in waiting {
            if claimed.insert(key) {
                render(&page, OnMiss::Fill);
            } else {
                pages.push(page);
            }
        }
    }
}
