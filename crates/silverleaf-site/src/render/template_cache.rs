//! Finds the template of a block, once for each kind of block.

use silverleaf_content::{PageId, Site, TypeId};
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::memo::Memo;

use crate::theme::lookup::Candidates;
use crate::theme::{Template, Themes};

/// One step on the way down to a block: the position of an area, and a position in that area.
pub(crate) type RouteStep = (usize, usize);

/// All that the choice of a block's template depends on.
#[derive(PartialEq, Eq, Hash)]
struct BlockKey {
    block_type: TypeId,
    layout: String,
    area: String,
    page_type: TypeId,
}

/// The block templates that have been looked up in the themes, in either language.
#[derive(Default)]
pub(crate) struct TemplateCache {
    blocks: Memo<BlockKey, Result<Template>>,
}

impl TemplateCache {
    /// The template of the block at the end of `route`.
    pub(crate) fn block_template(
        &self,
        site: &Site,
        themes: &Themes,
        page: PageId,
        route: &[RouteStep],
    ) -> Result<Template> {
        let page = &site[page];
        let (&(area, position), outer_route) = route.split_last().ok_or_else(no_block)?;
        let areas = page.areas.follow(outer_route).map_or(&page.areas, |outer| &outer.areas);
        let (area, blocks) = areas.iter().nth(area).ok_or_else(no_block)?;
        let block = &blocks[position];

        let key = BlockKey {
            block_type: block.ty,
            layout: block.fields.text("layout").to_owned(),
            area: area.to_owned(),
            page_type: page.shown_as,
        };
        let template = self.blocks.get_or_init(key, || {
            Candidates::block(&site.types, block, area, page.shown_as).resolve(themes).cloned()
        });
        template.map_err(|diagnostic| diagnostic.at(&block.span))
    }
}

fn no_block() -> Diagnostic {
    Diagnostic::error("there is no block here")
}
