//! The template searches that a page and its blocks cause, for people to look at.

use serde::Serialize;
use silverleaf_content::{Areas, Page, Site};

use super::Themes;
use super::lookup::Candidates;

#[derive(Serialize)]
pub struct Search {
    pub purpose: String,
    /// In order, up to the name that was found.
    pub tried: Vec<String>,
    pub winner: Option<String>,
}

impl Search {
    fn new(purpose: String, candidates: Candidates, themes: &Themes) -> Self {
        let winner = candidates.winner(themes);
        let mut tried = candidates.names(themes);
        tried.truncate(winner.map_or(usize::MAX, |(position, _)| position + 1));
        Self { purpose, tried, winner: winner.map(|(_, template)| template.file.name().to_owned()) }
    }
}

pub fn for_page(site: &Site, themes: &Themes, page: &Page, action: &str) -> Vec<Search> {
    if page.redirects_to.is_some() {
        return Vec::new();
    }
    let mut searches = vec![
        Search::new(
            "shell".to_owned(),
            Candidates::shell(&site.types, page.shown_as, action),
            themes,
        ),
        Search::new(
            "layout".to_owned(),
            Candidates::layout(&site.types, page.shown_as, action),
            themes,
        ),
    ];
    add_blocks(site, themes, page, &page.areas, "block ", &mut searches);
    searches
}

fn add_blocks(
    site: &Site,
    themes: &Themes,
    page: &Page,
    areas: &Areas,
    label: &str,
    searches: &mut Vec<Search>,
) {
    for (area, blocks) in areas.iter() {
        for (index, block) in blocks.iter().enumerate() {
            let label = format!("{label}{area}[{}]", index + 1);
            let ancestry = site.types.ancestry(block.ty).join(" → ");
            let candidates = Candidates::block(&site.types, block, area, page.shown_as);
            searches.push(Search::new(
                format!("{label}: {ancestry} ({})", block.span),
                candidates,
                themes,
            ));
            add_blocks(site, themes, page, &block.areas, &format!("{label}."), searches);
        }
    }
}
