//! Blocks, which other systems call strips, sections or elements, and the areas that hold them.

use silverleaf_core::source::{Span, keys};

use crate::ids::TypeId;
use crate::types::conventional;
use crate::value::Fields;

/// The area that every page and block has, and that the key `blocks` fills.
pub const MAIN_AREA: &str = "main";
/// How deep blocks may be nested.
pub const MAX_BLOCK_DEPTH: usize = 24;

/// A public block, at one place on one page.
#[derive(Clone)]
pub struct Block {
    /// Its type.
    pub ty: TypeId,
    /// Its fields, with `anchor`, `class` and `heading_level` worked out for this place.
    pub fields: Fields,
    /// The blocks inside it.
    pub areas: Areas,
    /// Where it is written.
    pub span: Span,
}

impl Block {
    /// The title, if it is shown. One that is not is often a label for editors, and stays private.
    pub fn shown_title(&self) -> Option<&str> {
        if self.fields.flag(conventional::SHOW_TITLE) {
            Some(self.fields.text(conventional::TITLE))
        } else {
            None
        }
    }
}

/// The named lists of blocks that a page or a block holds.
#[derive(Clone, Default)]
pub struct Areas(Vec<(String, Vec<Block>)>);

impl Areas {
    /// Each area's name and blocks.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &[Block])> {
        self.0.iter().map(|(name, blocks)| (name.as_str(), blocks.as_slice()))
    }

    /// The position of an area, by its name in any spelling.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.0.iter().position(|(area, _)| keys::same(area, name))
    }

    /// The blocks of the area at this position.
    pub fn at(&self, position: usize) -> &[Block] {
        &self.0[position].1
    }

    /// The block at the end of a route, each step of which is an area and a position in it.
    pub fn follow(&self, route: &[(usize, usize)]) -> Option<&Block> {
        let mut block: Option<&Block> = None;
        for &(area, position) in route {
            let areas = block.map_or(self, |outer| &outer.areas);
            block = Some(&areas.at(area)[position]);
        }
        block
    }

    /// Adds blocks to the area of this name, which is made if there is none yet.
    pub(crate) fn append(&mut self, name: &str, blocks: Vec<Block>) {
        match self.position(name) {
            Some(position) => self.0[position].1.extend(blocks),
            None => {
                self.0.reserve_exact(1);
                self.0.push((name.to_owned(), blocks));
            }
        }
    }

    /// Visits every block, each before the blocks inside it.
    pub fn for_each(&self, visit: &mut impl FnMut(&Block)) {
        for block in self.0.iter().flat_map(|(_, blocks)| blocks) {
            visit(block);
            block.areas.for_each(visit);
        }
    }

    /// Lets `visit` change every block, each before the blocks inside it.
    pub(crate) fn for_each_mut(&mut self, visit: &mut impl FnMut(&mut Block)) {
        for block in self.0.iter_mut().flat_map(|(_, blocks)| blocks) {
            visit(block);
            block.areas.for_each_mut(visit);
        }
    }
}

/// The part of a block's `class` that the author wrote.
///
/// The classes before it are the name of the type, the layout and the colour.
pub fn authored_classes(fields: &Fields) -> String {
    let layouts = fields.text(conventional::LAYOUT).split_whitespace().count();
    let colors = fields.text(conventional::COLOR).split_whitespace().count();
    let classes: Vec<&str> =
        fields.text(conventional::CLASS).split(' ').skip(1 + layouts + colors).collect();
    classes.join(" ")
}
