//! What a page's templates printed of its content and its blocks.
//!
//! The search and the feeds have only that, since what no template prints may be for members, or an
//! editor's own note. Both languages put [marks](super::marks) around a part as they print it.

use silverleaf_content::PageId;
use silverleaf_content::lists::View;
use silverleaf_core::html::{self, searchable_text};

use super::environment::Twin;
use super::fragments::OnMiss;
use super::marks::{self, Mark, PagePart};
use super::page::PageRenderer;
use super::richtext::headings;

/// The markup of a page's parts, as it is on the page.
#[derive(Default)]
pub(super) struct PrintedParts {
    content: String,
    /// The blocks of the main area.
    main_blocks: String,
    other_blocks: String,
}

impl PrintedParts {
    /// The parts of `page` in `markup`, which `renderer` has rendered for it.
    pub(super) fn of_markup(renderer: &PageRenderer, markup: &str, page: PageId) -> Self {
        let mut printed = Self::read(markup, page);

        // Content that has been through a filter is no longer known when it is printed.
        if printed.content.is_empty() && !renderer.env.site[page].fields.get("content").is_empty() {
            let traced = renderer.twin(Twin::Tracer).render(&View::of(page), OnMiss::RenderOwn);
            if let Ok(traced) = traced {
                printed.content = Self::read(&traced.html, page).content;
            }
        }
        printed
    }

    /// The parts of a page that has no template, and so shows all of its content and main area.
    pub(super) fn of_fields(content: String, main_blocks: &str) -> Self {
        let main_blocks = marks::remove_all(main_blocks).into_owned();
        Self { content, main_blocks, ..Self::default() }
    }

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

    /// The words of all the parts, for the search index.
    pub(super) fn search_text(&self) -> String {
        let texts = [&self.content, &self.main_blocks, &self.other_blocks]
            .map(|markup| searchable_text(markup));
        texts.into_iter().filter(|text| !text.is_empty()).collect::<Vec<_>>().join(" ")
    }

    /// The content without its headings' links to themselves, or else the blocks of the main area.
    pub(super) fn into_feed_body(self) -> String {
        if self.content.is_empty() {
            return self.main_blocks;
        }
        headings::without_links(&self.content)
    }
}
