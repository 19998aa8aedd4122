//! What a page's templates printed of its content and its blocks.
//!
//! The search and the feeds have only that, since what no template prints may be for members, or an
//! editor's own note. Both languages put [marks](super::marks) around a part as they print it.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use silverleaf_content::PageId;
use silverleaf_content::lists::View;
use silverleaf_core::html::{self, searchable_text};
use silverleaf_core::memo::lock;

use super::Renderer;
use super::fragments::OnMiss;
use super::marks::{self, Mark, PagePart};
use super::richtext::headings;
use super::twins::Twin;

/// The markup of a page's parts, as it is on the page.
#[derive(Default)]
struct Printed {
    content: String,
    /// The blocks of the main area.
    main_blocks: String,
    other_blocks: String,
}

impl Printed {
    /// Collects the parts of `page` that are between marks, where a browser would show them.
    fn read(markup: &str, page: PageId) -> Self {
        let mut printed = Self::default();
        let mut open: Vec<(PagePart, usize, usize)> = Vec::new();

        html::for_each_shown_text(markup, |offset, text| {
            for (range, mark) in marks::find_all(text) {
                match mark {
                    Some(Mark::Start(part, owner)) => open.push((part, owner, offset + range.end)),
                    Some(Mark::End) => {
                        let Some((part, owner, start)) = open.pop() else { continue };
                        if owner == page.0 {
                            printed.add(part, &markup[start..offset + range.start]);
                        }
                    }
                    Some(Mark::Requires(_)) | None => {}
                }
            }
        });
        printed
    }

    fn add(&mut self, part: PagePart, markup: &str) {
        let markup = marks::remove_all(markup);
        match part {
            // A template may print the start of the content, and then all of it.
            PagePart::Content if markup.len() > self.content.len() => self.content = markup.into(),
            PagePart::Content => {}
            PagePart::MainBlock => self.main_blocks.extend([&*markup, "\n"]),
            PagePart::OtherBlock => self.other_blocks.extend([&*markup, "\n"]),
        }
    }

    fn search_text(&self) -> String {
        let texts =
            [&self.content, &self.main_blocks, &self.other_blocks].map(|it| searchable_text(it));
        texts.into_iter().filter(|text| !text.is_empty()).collect::<Vec<_>>().join(" ")
    }
}

/// Whether the site has a search, and the text of the pages that have been rendered since it has.
pub struct Searchable {
    /// `search` in site.yml.
    setting: Option<bool>,
    is_asked_for: AtomicBool,
    texts: Mutex<HashMap<PageId, String>>,
}

impl Searchable {
    pub(in crate::render) fn new(setting: Option<bool>) -> Self {
        Self { setting, is_asked_for: AtomicBool::default(), texts: Mutex::default() }
    }

    /// Notes that a template uses the search. Returns false if site.yml has it turned off.
    pub(in crate::render) fn switch_on(&self) -> bool {
        self.is_asked_for.store(true, Ordering::Relaxed);
        self.is_on()
    }

    pub fn is_on(&self) -> bool {
        self.setting.unwrap_or(self.is_asked_for.load(Ordering::Relaxed))
    }
}

impl Renderer {
    /// Keeps the text of a page that has just been rendered, if the search will want it.
    pub(in crate::render) fn note_for_search(self: &Arc<Self>, view: &View, markup: &str) {
        if view.part.is_none() && self.searchable.is_on() && self.site.is_findable(view.page) {
            let text = self.printed_in(markup, view.page).search_text();
            lock(&self.searchable.texts).insert(view.page, text);
        }
    }

    /// The words of a page's printed content and blocks.
    pub(crate) fn search_text(self: &Arc<Self>, page: PageId) -> String {
        let noted = lock(&self.searchable.texts).remove(&page);
        noted.unwrap_or_else(|| self.printed(page).search_text())
    }

    /// What a feed has of a page: its printed content, or else the printed blocks of its main area.
    pub(crate) fn printed_body(self: &Arc<Self>, page: PageId) -> String {
        let printed = self.printed(page);
        if printed.content.is_empty() {
            return printed.main_blocks;
        }
        headings::without_links(&printed.content)
    }

    /// Renders a page to see what it prints. One that cannot be rendered prints nothing.
    fn printed(self: &Arc<Self>, page: PageId) -> Printed {
        // A page that is only JSON has no template to go by, and shows everything there.
        if !self.site.has_html(page) {
            let content = self.content_of(page);
            let main_blocks = marks::remove_all(&self.blocks_of(page)).into_owned();
            return Printed { content, main_blocks, ..Printed::default() };
        }
        if self.has_stopped() {
            return Printed::default();
        }

        match self.page_markup(&View::of(page), OnMiss::RenderOwn) {
            Ok(markup) => self.printed_in(&markup.html, page),
            Err(_) => Printed::default(),
        }
    }

    fn printed_in(self: &Arc<Self>, markup: &str, page: PageId) -> Printed {
        let mut printed = Printed::read(markup, page);

        // Content that has been through a filter is no longer known when it is printed.
        if printed.content.is_empty() && !self.site[page].fields.get("content").is_empty() {
            let traced = self.twin(Twin::Tracer).page_markup(&View::of(page), OnMiss::RenderOwn);
            if let Ok(traced) = traced {
                printed.content = Printed::read(&traced.html, page).content;
            }
        }
        printed
    }
}
