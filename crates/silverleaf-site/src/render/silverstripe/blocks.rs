//! Blocks: as Elemental's elements in their areas and holders, and as strips or sections.

use silverleaf_content::{Areas, Block, MAIN_AREA, PageId};
use silverleaf_core::diagnostic::Result;
use silverleaf_core::html::escape;
use silverleaf_ss::ScopeFrame;

use super::context::SsContext;
use super::fields::{DataObject, matches_key};
use super::object::{Area, Arguments, BlockFilter, BlockRef, Object, Property, Value, page_value};
use crate::render::context::FieldOwner;
use crate::render::marks::{self, PagePart};
use crate::render::template_cache::RouteStep;

const AREA_TEMPLATE: &str = "DNADesign/Elemental/Models/ElementalArea";
const HOLDER_TEMPLATE: &str = "DNADesign/Elemental/Layout/ElementHolder";

impl<'a> SsContext<'a> {
    /// The areas of the block at the end of `route`, or else of the page.
    fn areas_at(&self, page: PageId, route: &[RouteStep]) -> &'a Areas {
        let areas = &self.site()[page].areas;
        areas.follow(route).map_or(areas, |block| &block.areas)
    }

    /// All the blocks of the area that a block is in, and its position among them.
    fn siblings(&self, BlockRef { page, route }: &BlockRef) -> (&'a [Block], usize) {
        let (area, position) = route[route.len() - 1];
        (self.areas_at(*page, &route[..route.len() - 1]).at(area), position)
    }

    fn is_strip(&self, block: &Block) -> bool {
        self.site().types[block.ty].rules.is_strip
    }

    /// The blocks of an area that pass its filter.
    pub(super) fn blocks_in(&self, area: &Area) -> impl Iterator<Item = BlockRef> {
        let blocks = match area.position {
            Some(position) => self.areas_at(area.page, &area.route).at(position),
            None => &[],
        };
        let area_position = area.position.unwrap_or_default();

        let passing = blocks.iter().enumerate().filter(move |(_, block)| match area.filter {
            BlockFilter::All | BlockFilter::Named => true,
            BlockFilter::Strips => self.is_strip(block),
            BlockFilter::Elements => !self.is_strip(block),
        });
        passing.map(move |(position, _)| BlockRef {
            page: area.page,
            route: area.route.iter().copied().chain([(area_position, position)]).collect(),
        })
    }

    /// An area of a page or a block, under any of its names, or the id of Elemental's.
    pub(super) fn area(
        &self,
        page: PageId,
        route: &[RouteStep],
        key: &str,
        arguments: Arguments,
    ) -> Option<Value> {
        if key != "elementalareaid" {
            return Some(Object::Area(self.find_area(page, route, key, arguments)?).into());
        }

        let area = self.find_area(page, route, "elements", arguments)?;
        let id = if self.blocks_in(&area).next().is_some() { page.0 + 1 } else { 0 };
        Some(id.into())
    }

    fn find_area(
        &self,
        page: PageId,
        route: &[RouteStep],
        key: &str,
        arguments: Arguments,
    ) -> Option<Area> {
        let site = self.site();
        let written = arguments.text(0);

        let (name, filter) = match key {
            "area" => (written.as_deref().unwrap_or(MAIN_AREA), BlockFilter::All),
            "elementalarea" | "elementarea" | "elements" => (MAIN_AREA, BlockFilter::Elements),
            "strips" | "sections" | "blocks" => {
                let has_strips = site.types.iter().any(|(_, ty)| ty.rules.is_strip);
                (MAIN_AREA, if has_strips { BlockFilter::Strips } else { BlockFilter::All })
            }
            _ => {
                let ty =
                    site[page].areas.follow(route).map_or(site[page].shown_as, |block| block.ty);
                let declared =
                    site.types[ty].rules.areas.iter().find(|name| matches_key(name, key))?;
                (declared.as_str(), BlockFilter::Named)
            }
        };

        Some(Area {
            page,
            route: route.into(),
            position: self.areas_at(page, route).position(name),
            filter,
        })
    }

    /// A property of an `ElementalArea`.
    pub(super) fn area_property(&self, area: &Area, key: &str) -> Option<Value> {
        Some(match key {
            "elementcontrollers" => {
                self.blocks_in(area).map(Object::BlockHolder).map(Value::from).collect()
            }
            "elements" => self.blocks_in(area).map(Object::Block).map(Value::from).collect(),
            "ownerpage" => page_value(area.page),
            "fortemplate" => Object::Area(area.clone()).into(),
            _ => return None,
        })
    }

    /// A property of a block: a field, a method of an element, or an area.
    pub(super) fn block_property(
        &self,
        block_ref: &BlockRef,
        key: &str,
        arguments: Arguments,
    ) -> Property {
        let BlockRef { page, route } = block_ref;
        let (siblings, position) = self.siblings(block_ref);
        let block = &siblings[position];
        let item = DataObject {
            ty: Some(block.ty),
            fields: &block.fields,
            page: Some(*page),
            number: block_number(route),
        };

        if let Some(value) = self.field(FieldOwner::Block(*page, route), item, key, arguments)? {
            // An import renames a field of the class that has the name of one of ours.
            let is_renamed = block.fields.0.iter().any(|(name, _)| {
                name.strip_suffix("_field").is_some_and(|name| matches_key(name, key))
            });
            return if is_renamed {
                self.by_other_name(item, key, arguments)
            } else {
                Ok(Some(value))
            };
        }

        match self
            .element_method(block_ref, key)
            .or_else(|| self.area(*page, route, key, arguments))
        {
            Some(value) => Ok(Some(value)),
            None => self.data_object_property(item, key, arguments),
        }
    }

    /// The methods that Elemental's elements, and strips, have.
    fn element_method(&self, block_ref: &BlockRef, key: &str) -> Option<Value> {
        let site = self.site();
        let BlockRef { page, route } = block_ref;
        let (siblings, position) = self.siblings(block_ref);
        let block = &siblings[position];
        let fields = &block.fields;
        let ty = &site.types[block.ty];

        Some(match key {
            "style" | "cssstyle" => fields.text("layout").into(),
            "stylevariant" => fields.text("layout").to_lowercase().into(),
            "colour" => fields.text("color").into(),
            "extraclass" => silverleaf_content::authored_classes(fields).into(),
            "simpleclassname" => ty.name.replace('\\', "__").to_lowercase().into(),
            "anchorattr" => Value::html(format!(" id=\"{}\"", escape(fields.text("anchor")))),
            "classattr" => Value::html(format!("class=\"{}\"", escape(fields.text("class")))),
            "type" => {
                ty.short_name().trim_start_matches("Element").trim_end_matches("Block").into()
            }

            "link" => self.block_link(*page, block).into(),
            "absolutelink" => site.config.base_url.absolute(&self.block_link(*page, block)).into(),
            "page" | "ownerpage" | "toppage" => page_value(*page),
            "fortemplate" => Object::Block(block_ref.clone()).into(),
            "controller" => Object::BlockHolder(block_ref.clone()).into(),
            "parent" => {
                let ((area, _), outer_route) = route.split_last()?;
                Object::Area(Area {
                    page: *page,
                    route: outer_route.into(),
                    position: Some(*area),
                    filter: BlockFilter::Named,
                })
                .into()
            }

            "sort" => (position + 1).into(),
            // Elemental's own, which CMS 5 has kept.
            "first" => (position == 0).into(),
            "last" => (position + 1 == siblings.len()).into(),
            _ => return None,
        })
    }

    fn block_link(&self, page: PageId, block: &Block) -> String {
        format!("{}#{}", self.site()[page].link(&self.site().config), block.fields.text("anchor"))
    }

    /// Prints an area. Elemental puts a template around it, and one around each of its blocks.
    pub(super) fn print_area(&self, area: &Area, html: &mut String) -> Result<()> {
        let is_elemental = match area.filter {
            BlockFilter::Elements => true,
            BlockFilter::Strips | BlockFilter::All => false,
            BlockFilter::Named => !self.blocks_in(area).any(|block| {
                let (siblings, position) = self.siblings(&block);
                self.is_strip(&siblings[position])
            }),
        };
        if is_elemental {
            let top = ScopeFrame::new(Object::Area(area.clone()).into());
            return self.render(&self.find_template(AREA_TEMPLATE)?, top, &[], html);
        }

        for block in self.blocks_in(area) {
            self.print_block(&block, html)?;
        }
        Ok(())
    }

    /// A block as the item of a template, with its position in its area. `wrap` makes the object.
    pub(crate) fn block_frame(
        &self,
        block: &BlockRef,
        wrap: fn(BlockRef) -> Object,
    ) -> ScopeFrame<Object> {
        let (siblings, position) = self.siblings(block);
        ScopeFrame { item: wrap(block.clone()).into(), position, count: siblings.len() }
    }

    /// Prints a block inside Elemental's holder.
    pub(super) fn print_block_holder(&self, block: &BlockRef, html: &mut String) -> Result<()> {
        let top = self.block_frame(block, Object::BlockHolder);
        self.render(&self.find_template(HOLDER_TEMPLATE)?, top, &[], html)
    }

    /// Prints a block with its own template, between marks if it is directly on the current page.
    pub(super) fn print_block(&self, block: &BlockRef, html: &mut String) -> Result<()> {
        let env = self.env();
        let start = html.len();
        let template =
            env.template_cache.block_template(&env.site, &env.themes, block.page, &block.route)?;
        self.render(&template, self.block_frame(block, Object::Block), &[], html)?;

        if let [(area, _)] = *block.route
            && self.context.page == Some(block.page)
        {
            let part = PagePart::of_area(&env.site[block.page].areas, area);
            let markup = html.split_off(start);
            marks::wrap(part, block.page.0, &markup, html);
        }
        Ok(())
    }
}

/// A number that stands in for a block's id. Each step has three digits: one for the area, and two
/// for the position.
fn block_number(route: &[RouteStep]) -> usize {
    route
        .iter()
        .fold(0, |id: usize, (area, position)| id.wrapping_mul(1000) + area * 100 + position + 1)
}
