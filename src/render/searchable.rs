//! What each page's templates showed of its content and blocks. Only that is searched, since what
//! no template prints may be an editor's own note.

use std::collections::HashMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::content::PageId;
use crate::memo::lock;

/// A shorter run of text, such as `&nbsp;`, may be on the page by chance.
const TELLING_BYTES: usize = 16;
const SAMPLED_RUNS: usize = 8;

#[derive(Clone, Default)]
pub(crate) struct Shown {
    pub has_content: bool,
    /// The rendered blocks.
    pub blocks: String,
}

pub(crate) struct Searchable {
    /// `search` in site.yml.
    setting: Option<bool>,
    is_asked_for: AtomicBool,
    pages: Mutex<HashMap<PageId, Shown>>,
}

impl Searchable {
    pub(super) fn new(setting: Option<bool>) -> Self {
        Self { setting, is_asked_for: AtomicBool::default(), pages: Mutex::default() }
    }

    pub(super) fn is_possible(&self) -> bool {
        self.setting != Some(false)
    }

    pub(super) fn switch_on(&self) -> bool {
        self.is_asked_for.store(true, Ordering::Relaxed);
        self.is_possible()
    }

    pub(crate) fn is_on(&self) -> bool {
        self.setting.unwrap_or(self.is_asked_for.load(Ordering::Relaxed))
    }

    /// Filters may change the content's tags, so a run of its text is looked for.
    pub(super) fn note(&self, page: PageId, markup: &str, content: &str, blocks: String) {
        let runs = content
            .split('<')
            .map(|piece| piece.split_once('>').map_or(piece, |(_, text)| text).trim());
        let longest = |run: &&str| run.len();
        let telling = runs.clone().filter(|run| run.len() >= TELLING_BYTES).take(SAMPLED_RUNS);
        let sample = telling.max_by_key(longest).or_else(|| runs.max_by_key(longest));
        let has_content = sample.is_some_and(|run| !run.is_empty() && markup.contains(run));
        lock(&self.pages).insert(page, Shown { has_content, blocks });
    }

    pub(crate) fn shown(&self, page: PageId) -> Shown {
        lock(&self.pages).get(&page).cloned().unwrap_or_default()
    }
}
