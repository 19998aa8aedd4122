//! Whether a site has a search, which a template can decide while it is being rendered.

use std::collections::HashMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use silverleaf_content::PageId;
use silverleaf_core::memo::lock;

/// Whether the site has a search, and the text of the pages that have been rendered since it has.
pub struct Searchable {
    /// `search` in site.yml.
    setting: Option<bool>,
    is_asked_for: AtomicBool,
    texts: Mutex<HashMap<PageId, String>>,
}

impl Searchable {
    /// Starts with no texts. Without a `setting`, the search is off until a template uses it.
    pub(super) fn new(setting: Option<bool>) -> Self {
        Self { setting, is_asked_for: AtomicBool::default(), texts: Mutex::default() }
    }

    /// Notes that a template uses the search. Returns false if site.yml has it turned off.
    pub(super) fn switch_on(&self) -> bool {
        self.is_asked_for.store(true, Ordering::Relaxed);
        self.is_on()
    }

    /// Whether the site has a search, as far as is known from the pages rendered so far.
    pub fn is_on(&self) -> bool {
        self.setting.unwrap_or(self.is_asked_for.load(Ordering::Relaxed))
    }

    /// Keeps a page's text, so that indexing need not render the page again.
    pub(super) fn insert_text(&self, page: PageId, text: String) {
        lock(&self.texts).insert(page, text);
    }

    /// Removes and returns the text that was kept for a page.
    pub(super) fn take_text(&self, page: PageId) -> Option<String> {
        lock(&self.texts).remove(&page)
    }
}
