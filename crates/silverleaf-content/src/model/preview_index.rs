//! Every page that was written, public or not. It is for a preview's own pages, and is kept apart
//! from the [`Site`](super::Site) so that no template can reach it.

use std::collections::HashMap;

use jiff::Timestamp;
use silverleaf_core::source::SourceFile;

use crate::ids::{PageId, TypeId};
use crate::status::{PublishSettings, PublishState};

/// What a preview may tell of a page, public or not.
pub struct PreviewPage {
    /// The path that it has, or would have.
    pub path: String,
    /// The depth in the tree; root pages have 1.
    pub level: u32,
    /// Its type. `None` if that is unknown.
    pub ty: Option<TypeId>,
    /// The file that it is written in.
    pub file: SourceFile,
    /// Its id in the site. `None` if it is not built.
    pub page: Option<PageId>,
    /// The position of its parent.
    pub(crate) parent: Option<usize>,
    /// Its own status and schedule.
    pub(crate) settings: PublishSettings,
}

/// Every page of one locale, public or not.
#[derive(Default)]
pub struct PreviewIndex {
    /// The pages, each followed by its descendants.
    pub pages: Vec<PreviewPage>,
    by_path: HashMap<String, usize>,
}

impl PreviewIndex {
    /// Indexes pages that are in tree order. Of two with one path, that path finds the built one.
    pub(crate) fn new(pages: Vec<PreviewPage>) -> Self {
        let mut by_path = HashMap::with_capacity(pages.len());
        for (position, page) in pages.iter().enumerate() {
            let holder = by_path.entry(page.path.clone()).or_insert(position);
            if page.page.is_some() {
                *holder = position;
            }
        }
        Self { pages, by_path }
    }

    /// The position of the page with exactly this path, as a host looks for a file.
    pub fn position(&self, path: &str) -> Option<usize> {
        self.by_path.get(path).copied()
    }

    /// What a page is to visitors at that time, and the page that makes it so: itself or an
    /// ancestor.
    pub fn state(&self, position: usize, at: Timestamp) -> (PublishState, usize) {
        let mut is_privacy_overridden = false;
        for above in std::iter::successors(Some(position), |&below| self.pages[below].parent) {
            let settings = self.pages[above].settings;
            match settings.state(at) {
                PublishState::Public => is_privacy_overridden |= settings.overrides_privacy(),
                PublishState::Private if is_privacy_overridden => {}
                state => return (state, above),
            }
        }
        (PublishState::Public, position)
    }
}
