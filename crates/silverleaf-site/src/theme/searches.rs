//! The template searches that a page and its blocks cause, for people to look at.

use serde::Serialize;
use silverleaf_content::{Areas, Page, Site};

use super::Themes;
use super::lookup::Candidates;

/// The record of one search for a template.
#[derive(Serialize)]
pub struct TemplateSearch {
    /// What the template is for, such as `layout`.
    pub purpose: String,
    /// The names that were tried, in order, up to the one that was found.
    pub tried: Vec<String>,
    /// The file of the template that was found.
    pub winner: Option<String>,
}

impl TemplateSearch {
    fn new(purpose: String, candidates: Candidates, themes: &Themes) -> Self {
        let winner = candidates.winner(themes);
        let mut tried = candidates.names(themes);
        if let Some((position, _)) = winner {
            tried.truncate(position + 1);
        }
        Self { purpose, tried, winner: winner.map(|(_, template)| template.file.name().to_owned()) }
    }
}

/// The searches for the shell, the layout and each block of a page.
///
/// `action` is the kind of list that the page shows, such as `tag`, or else empty.
pub fn for_page(site: &Site, themes: &Themes, page: &Page, action: &str) -> Vec<TemplateSearch> {
    if page.redirects_to.is_some() {
        return Vec::new();
    }

    let shell = Candidates::shell(&site.types, page.shown_as, action);
    let layout = Candidates::layout(&site.types, page.shown_as, action);
    let mut searches = vec![
        TemplateSearch::new("shell".to_owned(), shell, themes),
        TemplateSearch::new("layout".to_owned(), layout, themes),
    ];
    add_blocks(site, themes, page, &page.areas, "block ", &mut searches);
    searches
}

/// Adds the searches for the blocks in `areas`, and for those inside them.
fn add_blocks(
    site: &Site,
    themes: &Themes,
    page: &Page,
    areas: &Areas,
    label: &str,
    searches: &mut Vec<TemplateSearch>,
) {
    for (area, blocks) in areas.iter() {
        for (index, block) in blocks.iter().enumerate() {
            let label = format!("{label}{area}[{}]", index + 1);
            let ancestry = site.types.ancestry(block.ty).join(" → ");
            let candidates = Candidates::block(&site.types, block, area, page.shown_as);
            let purpose = format!("{label}: {ancestry} ({})", block.span);
            searches.push(TemplateSearch::new(purpose, candidates, themes));

            add_blocks(site, themes, page, &block.areas, &format!("{label}."), searches);
        }
    }
}
