//! Blocks: as Elemental's elements in their areas and holders, and as strips or sections.

use std::sync::Arc;

use silverleaf_content::{Areas, Block, MAIN_AREA, PageId};
use silverleaf_core::diagnostic::Result;
use silverleaf_core::html::escape;
use silverleaf_ss::Frame;

use super::fields::{Item, has_key};
use super::{Found, Given, Object, Value, Visit, page_value};
use crate::render::engines::tera::{Owner, Step};
use crate::render::marks::{self, PagePart};

const AREA_TEMPLATE: &str = "DNADesign/Elemental/Models/ElementalArea";
const HOLDER_TEMPLATE: &str = "DNADesign/Elemental/Layout/ElementHolder";

#[derive(Clone)]
pub(in crate::render) struct Placed {
    pub page: PageId,
    /// From the page down. Never empty.
    pub route: Arc<[Step]>,
}

#[derive(Clone)]
pub(in crate::render) struct Area {
    page: PageId,
    /// To the block that has it, if any.
    route: Arc<[Step]>,
    /// `None` if it has no blocks.
    position: Option<usize>,
    takes: Takes,
}

/// A site may have both elements and strips in its main area, and show them in different places.
#[derive(Clone, Copy, PartialEq)]
enum Takes {
    Elements,
    Strips,
    All,
    /// All blocks, of an area that is asked for by its declared name.
    Named,
}

impl<'a> Visit<'a> {
    fn areas_at(&self, page: PageId, route: &[Step]) -> &'a Areas {
        self.site()[page].areas.follow(route).map_or(&self.site()[page].areas, |block| &block.areas)
    }

    /// With the others of its area, and its position among them.
    fn locate(&self, Placed { page, route }: &Placed) -> (&'a [Block], usize) {
        let (area, position) = route[route.len() - 1];
        (self.areas_at(*page, &route[..route.len() - 1]).at(area), position)
    }

    pub(super) fn blocks_in(&self, area: &Area) -> impl Iterator<Item = Placed> {
        let (areas, types) = (self.areas_at(area.page, &area.route), &self.site().types);
        let blocks = area
            .position
            .into_iter()
            .flat_map(|at| (0..).map(move |it| (at, it)).zip(areas.at(at)));
        let is_taken = |block: &Block| match area.takes {
            Takes::All | Takes::Named => true,
            takes => types[block.ty].rules.is_strip == (takes == Takes::Strips),
        };
        blocks.filter(move |(_, block)| is_taken(block)).map(|(step, _)| Placed {
            page: area.page,
            route: area.route.iter().copied().chain([step]).collect(),
        })
    }

    /// An area of a page or a block, under any of its names.
    pub(super) fn area(
        &self,
        page: PageId,
        route: &[Step],
        key: &str,
        given: Given,
    ) -> Option<Value> {
        let (site, areas) = (self.site(), self.areas_at(page, route));
        let ty = site[page].areas.follow(route).map_or(site[page].shown_as, |block| block.ty);
        let declared = |key: &str| site.types[ty].rules.areas.iter().find(|it| has_key(it, key));
        let has_strips = || site.types.iter().any(|(_, ty)| ty.rules.is_strip);
        let written = given.text(0);
        let (name, takes) = match key {
            "area" => (written.as_deref().unwrap_or(MAIN_AREA), Takes::All),
            "elementalarea" | "elementarea" | "elements" => (MAIN_AREA, Takes::Elements),
            "strips" | "sections" | "blocks" if has_strips() => (MAIN_AREA, Takes::Strips),
            "strips" | "sections" | "blocks" => (MAIN_AREA, Takes::All),
            "elementalareaid" => {
                let Value::Object(Object::Area(area)) =
                    self.area(page, route, "elements", given)?
                else {
                    return None;
                };
                return Some(self.blocks_in(&area).next().map_or(0, |_| page.0 + 1).into());
            }
            _ => (declared(key)?.as_str(), Takes::Named),
        };
        let area = Area { page, route: route.into(), position: areas.position(name), takes };
        Some(Object::Area(area).into())
    }

    pub(super) fn of_area(&self, area: &Area, key: &str) -> Option<Value> {
        let each =
            |wrap: fn(Placed) -> Object| self.blocks_in(area).map(|it| wrap(it).into()).collect();
        Some(match key {
            "elementcontrollers" => each(Object::Held),
            "elements" => each(Object::Block),
            "ownerpage" => page_value(area.page),
            "fortemplate" => Object::Area(area.clone()).into(),
            _ => return None,
        })
    }

    pub(super) fn of_block(&self, placed: &Placed, key: &str, given: Given) -> Found {
        let (site, (row, position)) = (self.site(), self.locate(placed));
        let (block, Placed { page, route }) = (&row[position], placed);
        let (fields, ty) = (&block.fields, &site.types[block.ty]);
        let number = route
            .iter()
            .fold(0, |id: usize, (area, at)| id.wrapping_mul(1000) + area * 100 + at + 1);
        let item = Item { ty: Some(block.ty), fields, page: Some(*page), number };
        if let Some(found) = self.field(Owner::Block(*page, route), item, key, given)? {
            // An import renames a field of the class that has the name of one of ours.
            let is_renamed = fields.0.iter().any(|(name, _)| {
                name.strip_suffix("_field").is_some_and(|name| has_key(name, key))
            });
            return if is_renamed { self.by_other_name(item, key, given) } else { Ok(Some(found)) };
        }
        let attribute = |start: &str, name: &str| {
            Value::html(format!("{start}=\"{}\"", escape(fields.text(name))))
        };
        let link = || format!("{}#{}", site[*page].link(&site.config), fields.text("anchor"));
        Ok(Some(match key {
            "style" | "cssstyle" => fields.text("layout").into(),
            "stylevariant" => fields.text("layout").to_lowercase().into(),
            "colour" => fields.text("color").into(),
            "extraclass" => silverleaf_content::own_classes(fields).into(),
            "simpleclassname" => ty.name.replace('\\', "__").to_lowercase().into(),
            "anchorattr" => attribute(" id", "anchor"),
            "classattr" => attribute("class", "class"),
            "link" => link().into(),
            "absolutelink" => site.config.base_url.absolute(&link()).into(),
            "page" | "ownerpage" | "toppage" => page_value(*page),
            "fortemplate" => Object::Block(placed.clone()).into(),
            "controller" => Object::Held(placed.clone()).into(),
            "type" => {
                ty.short_name().trim_start_matches("Element").trim_end_matches("Block").into()
            }
            "parent" => {
                let (route, position) =
                    (route[..route.len() - 1].into(), Some(route[route.len() - 1].0));
                Object::Area(Area { page: *page, route, position, takes: Takes::Named }).into()
            }
            "sort" => (position + 1).into(),
            // Elemental's own, which CMS 5 has kept.
            "first" => (position == 0).into(),
            "last" => (position + 1 == row.len()).into(),
            _ => match self.area(*page, route, key, given) {
                Some(area) => area,
                None => return self.of_any(item, key, given),
            },
        }))
    }

    /// Elemental puts a template around an area, and one around each of its blocks.
    pub(super) fn print_area(&self, area: &Area, html: &mut String) -> Result<()> {
        let is_strip = |placed: Placed| {
            let (row, position) = self.locate(&placed);
            self.site().types[row[position].ty].rules.is_strip
        };
        let is_elemental = match area.takes {
            Takes::Named => !self.blocks_in(area).any(is_strip),
            takes => takes == Takes::Elements,
        };
        if !is_elemental {
            return self.blocks_in(area).try_for_each(|it| self.print_block(&it, false, html));
        }
        let top = Frame::of(Object::Area(area.clone()).into());
        self.render(&self.find(AREA_TEMPLATE)?, top, &[], html)
    }

    pub(super) fn frame_of(&self, placed: &Placed, wrap: fn(Placed) -> Object) -> Frame<Object> {
        let (row, position) = self.locate(placed);
        Frame { item: wrap(placed.clone()).into(), position, count: row.len() }
    }

    pub(super) fn print_block(
        &self,
        placed: &Placed,
        is_held: bool,
        html: &mut String,
    ) -> Result<()> {
        if is_held {
            let top = self.frame_of(placed, Object::Held);
            return self.render(&self.find(HOLDER_TEMPLATE)?, top, &[], html);
        }
        let start = html.len();
        let template = self.scope.renderer.block_template(placed.page, &placed.route)?;
        self.render(&template, self.frame_of(placed, Object::Block), &[], html)?;
        if placed.route.len() == 1 && self.scope.page == Some(placed.page) {
            let part = PagePart::of_area(&self.site()[placed.page].areas, placed.route[0].0);
            let block = html.split_off(start);
            marks::wrap(part, placed.page.0, &block, html);
        }
        Ok(())
    }
}
