//! What each page's templates showed of its content and blocks. Only that is searched, since what
//! no template prints may be an editor's own note.

use std::collections::HashMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::content::PageId;
use crate::memo::lock;

/// A shorter run of text may be on the page by chance.
const TELLING_BYTES: usize = 16;

/// Filters may change the content's tags, so a run of its text is looked for. It is a late one,
/// since a summary or a title repeats the first.
pub(super) fn shows(markup: &str, content: &str, title: &str) -> bool {
    let is_own_text = |run: &&str| {
        let text = html_escape::decode_html_entities(run);
        !text.trim().is_empty() && text != title
    };
    let mut runs = content
        .rsplit('<')
        .map(|piece| piece.split_once('>').map_or(piece, |(_, text)| text).trim())
        .filter(is_own_text);
    let telling = runs.clone().find(|run| run.len() >= TELLING_BYTES);
    telling.or_else(|| runs.next()).is_some_and(|run| markup.contains(run))
}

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

    pub(super) fn note(&self, page: PageId, has_content: bool, blocks: String) {
        lock(&self.pages).insert(page, Shown { has_content, blocks });
    }

    pub(crate) fn shown(&self, page: PageId) -> Shown {
        lock(&self.pages).get(&page).cloned().unwrap_or_default()
    }
}
