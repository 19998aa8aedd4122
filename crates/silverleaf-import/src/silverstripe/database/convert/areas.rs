//! Which blocks are on a page, or inside another block.

use std::collections::{HashMap, HashSet};

use silverleaf_content::{MAIN_AREA, MAX_BLOCK_DEPTH};
use silverleaf_core::diagnostic::Diagnostic;
use silverleaf_core::source::keys;

use super::Converter;
use super::links::Links;
use crate::model::ItemId;
use crate::silverstripe::cms;
use crate::silverstripe::database::records::Record;
use crate::silverstripe::database::relations::Relation;
use crate::silverstripe::database::sorts::Sort;

impl Converter<'_> {
    pub(super) fn elements_by_area(&self) -> HashMap<i64, Vec<Record>> {
        let family = self.catalogue.find("BaseElement").map(|element| self.catalogue[element].base);
        let mut elements: Vec<Record> =
            family.into_iter().flat_map(|base| self.joined.all(base)).collect();
        elements.sort_by_cached_key(|&element| self.joined.number(element, "Sort"));
        let mut by_area: HashMap<i64, Vec<Record>> = HashMap::new();
        for element in elements {
            by_area.entry(self.joined.number(element, "ParentID")).or_default().push(element);
        }
        by_area
    }

    /// A virtual element stands for the one that it links to, which so becomes a shared block.
    /// One with a schedule of its own stays, with the other inside it.
    fn shown_block(&mut self, block: Record) -> Option<ItemId> {
        let id = *self.items.get(&block)?;
        if !self.catalogue.is_stock(block.class, "ElementVirtual")
            || !self.export[id].access.is_open()
        {
            return Some(id);
        }
        let number = self.joined.number(block, "LinkedElementID");
        let linked = self.item(self.catalogue.find("BaseElement"), number)?;
        let own = &mut self.export.items[id.0];
        if own.publish_at.is_none() && own.expire_at.is_none() {
            return Some(linked);
        }
        own.areas.insert(MAIN_AREA.to_owned(), vec![linked]);
        Some(id)
    }

    pub(super) fn add_area(
        &mut self,
        relation: &Relation,
        links: &Links,
        elements: &HashMap<i64, Vec<Record>>,
    ) {
        let area_name = |written: &str| match cms::MAIN_AREAS.contains(&&*keys::canonical(written))
        {
            true => MAIN_AREA.to_owned(),
            false => keys::snake_case(written),
        };
        for (owner, targets) in links {
            let Some(&owner) = self.items.get(owner) else { continue };
            for (target, area) in targets {
                let blocks = match self.catalogue[target.class].sort {
                    Sort::Area => elements.get(&target.id).map_or(&[][..], Vec::as_slice),
                    // An element with an area is shown there, and under that page's permissions.
                    _ if self.catalogue.is_stock(target.class, "BaseElement")
                        && self.joined.number(*target, "ParentID") != 0 =>
                    {
                        &[]
                    }
                    _ => std::slice::from_ref(target),
                };
                let blocks: Vec<ItemId> =
                    blocks.iter().filter_map(|&block| self.shown_block(block)).collect();
                self.export.items[owner.0]
                    .areas
                    .entry(area_name(area.unwrap_or(&relation.name)))
                    .or_default()
                    .extend(blocks);
            }
        }
        if let Some(class) = self.class_mut(relation.owner) {
            class.areas.push(area_name(&relation.name));
        }
    }

    pub(super) fn warn_of_blocks_in(&self, relation: &Relation, links: &Links) {
        let holder = self.catalogue.short_name(relation.owner);
        let Some(&first) = links.keys().min_by_key(|record| record.id) else { return };
        let hint = match self.catalogue[relation.owner].sort {
            Sort::Settings => "put what they show into your theme".to_owned(),
            _ => format!("if it is a part of a page, import again with --block-type {holder}"),
        };
        self.diagnostics.push(
            Diagnostic::warning(format!(
                "the blocks in `{holder}.{}` are left out, because only pages and blocks can hold \
                 blocks",
                relation.name
            ))
            .at(&self.joined.span(first))
            .hint(hint),
        );
    }

    /// A virtual element can be inside the one that it links to.
    pub(super) fn cut_block_circles(&mut self) {
        let mut finished = HashSet::new();
        for owner in self.export.ids() {
            self.cut_circles_below(&mut vec![owner], &mut finished);
        }
    }

    fn cut_circles_below(&mut self, way: &mut Vec<ItemId>, finished: &mut HashSet<ItemId>) {
        let Some(&owner) =
            way.last().filter(|owner| way.len() <= MAX_BLOCK_DEPTH && !finished.contains(owner))
        else {
            return;
        };
        if self.export[owner].blocks().any(|block| way.contains(&block)) {
            let item = &mut self.export.items[owner.0];
            item.areas.values_mut().for_each(|blocks| blocks.retain(|block| !way.contains(block)));
            self.diagnostics.push(
                Diagnostic::warning(
                    "this block holds one that it is inside of, which is left out here",
                )
                .at(&item.span)
                .about(item.label())
                .hint("remove it in the CMS"),
            );
        }
        for block in self.export[owner].blocks().collect::<Vec<_>>() {
            way.push(block);
            self.cut_circles_below(way, finished);
            way.pop();
        }
        finished.insert(owner);
    }
}
