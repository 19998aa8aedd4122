//! Which blocks are on a page, or inside another block.

use std::collections::{HashMap, HashSet};

use silverleaf_content::{MAIN_AREA, MAX_BLOCK_DEPTH};
use silverleaf_core::diagnostic::Diagnostic;
use silverleaf_core::source::keys;

use super::converter::Converter;
use super::links::Links;
use crate::model::ItemId;
use crate::silverstripe::cms;
use crate::silverstripe::database::class_kind::ClassKind;
use crate::silverstripe::database::records::Record;
use crate::silverstripe::database::relations::Relation;

/// Elemental's blocks in order, by the id of their area.
pub(super) type ElementsByArea = HashMap<i64, Vec<Record>>;

impl Converter<'_> {
    /// Groups Elemental's blocks by their areas.
    pub(super) fn elements_by_area(&self) -> ElementsByArea {
        let mut by_area = ElementsByArea::new();
        let Some(base) = self.catalogue.base_of("BaseElement") else { return by_area };

        let mut elements: Vec<Record> = self.database.records_of(base).collect();
        elements.sort_by_cached_key(|&element| self.database.number(element, "Sort"));
        for element in elements {
            by_area.entry(self.database.number(element, "ParentID")).or_default().push(element);
        }
        by_area
    }

    /// Puts the blocks that a relation leads to into areas of their owners.
    pub(super) fn add_area(
        &mut self,
        relation: &Relation,
        links: &Links,
        elements: &ElementsByArea,
    ) {
        for (owner, owner_links) in links {
            let Some(&owner) = self.items.get(owner) else { continue };

            for link in owner_links {
                let records = self.blocks_at(&link.target, elements);
                let blocks: Vec<ItemId> =
                    records.iter().filter_map(|&block| self.shown_block(block)).collect();
                let area = area_name(link.area.unwrap_or(&relation.name));
                self.export.items[owner.0].areas.entry(area).or_default().extend(blocks);
            }
        }

        if let Some(class) = self.class_mut(relation.owner) {
            class.areas.push(area_name(&relation.name));
        }
    }

    /// The blocks that a link to an area or to one block puts on its owner.
    fn blocks_at<'b>(&self, target: &'b Record, elements: &'b ElementsByArea) -> &'b [Record] {
        if self.kind_of(*target) == ClassKind::Area {
            return elements.get(&target.id).map_or(&[], Vec::as_slice);
        }

        // An element with an area is shown there, and under that page's permissions.
        let is_element = self.catalogue.is_stock(target.class, "BaseElement");
        if is_element && self.database.number(*target, "ParentID") != 0 {
            return &[];
        }
        std::slice::from_ref(target)
    }

    /// The item to show for a block.
    ///
    /// A virtual element stands for the one that it links to, which so becomes a shared block.
    /// One with a schedule of its own stays, with the other inside it.
    fn shown_block(&mut self, block: Record) -> Option<ItemId> {
        let id = *self.items.get(&block)?;
        if !self.catalogue.is_stock(block.class, "ElementVirtual")
            || !self.export[id].access.is_open()
        {
            return Some(id);
        }

        let linked = self.linked_item(block, "LinkedElementID", "BaseElement")?;
        let item = &mut self.export.items[id.0];
        if item.publish_at.is_none() && item.expire_at.is_none() {
            return Some(linked);
        }
        item.areas.insert(MAIN_AREA.to_owned(), vec![linked]);
        Some(id)
    }

    /// Warns that the blocks of a record or of the settings are left out, if there are any.
    pub(super) fn warn_of_blocks_in(&self, relation: &Relation, links: &Links) {
        let Some(&first) = links.keys().min_by_key(|record| record.id) else { return };
        let holder = self.catalogue.short_name(relation.owner);

        let hint = match self.catalogue[relation.owner].kind {
            ClassKind::Settings => "put what they show into your theme".to_owned(),
            _ => format!("if it is a part of a page, import again with --block-type {holder}"),
        };
        self.diagnostics.push(
            Diagnostic::warning(format!(
                "the blocks in `{holder}.{}` are left out, because only pages and blocks can hold \
                 blocks",
                relation.name
            ))
            .at(&self.database.span(first))
            .hint(hint),
        );
    }

    /// Takes each block out of those that it contains, as a virtual element may link to its own parent.
    pub(super) fn cut_block_cycles(&mut self) {
        let mut finished = HashSet::new();
        for owner in self.export.ids() {
            self.cut_cycles_below(&mut vec![owner], &mut finished);
        }
    }

    /// Searches depth first from the last item of `path`, which is inside all the others.
    fn cut_cycles_below(&mut self, path: &mut Vec<ItemId>, finished: &mut HashSet<ItemId>) {
        let Some(&owner) = path.last() else { return };
        if path.len() > MAX_BLOCK_DEPTH || finished.contains(&owner) {
            return;
        }

        if self.export[owner].blocks().any(|block| path.contains(&block)) {
            let item = &mut self.export.items[owner.0];
            for blocks in item.areas.values_mut() {
                blocks.retain(|block| !path.contains(block));
            }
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
            path.push(block);
            self.cut_cycles_below(path, finished);
            path.pop();
        }
        finished.insert(owner);
    }
}

/// The site's name for the area that the CMS calls this.
fn area_name(cms_name: &str) -> String {
    if cms::MAIN_AREAS.contains(&keys::canonical(cms_name).as_str()) {
        MAIN_AREA.to_owned()
    } else {
        keys::snake_case(cms_name)
    }
}
