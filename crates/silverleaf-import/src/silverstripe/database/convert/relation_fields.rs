//! Makes a field or an area of each relation.

use silverleaf_content::ItemKind;

use super::converter::Converter;
use super::links::Links;
use crate::model::{DataType, ItemId, RelationTarget, Value};
use crate::silverstripe::database::class_kind::ClassKind;
use crate::silverstripe::database::relations::{Relation, Storage};

impl Converter<'_> {
    /// Gives the items their links to each other, and their blocks.
    pub(super) fn add_relations(&mut self, relations: &[Relation]) {
        self.export.records_of_absent_owners = relations
            .iter()
            .flat_map(|relation| self.records_of_absent_owners(relation))
            .filter_map(|record| self.items.get(&record).copied())
            .collect();

        // A page's own elements come before the strips that every page may have.
        let mut ordered: Vec<&Relation> =
            relations.iter().filter(|relation| !self.is_placement(relation, relations)).collect();
        ordered.sort_by_key(|relation| relation.is_list);

        let elements = self.elements_by_area();
        for relation in ordered {
            let Some(owner_kind) = self.catalogue[relation.owner].kind.type_kind() else {
                continue;
            };
            let links = self.links(relation);
            if let Storage::Join(join) = &relation.storage {
                self.count_extra_fields(relation, join);
            }

            let holds_blocks = match relation.target().map(|target| self.catalogue[target].kind) {
                Some(ClassKind::Area) => true,
                Some(ClassKind::Block) => owner_kind == ItemKind::Page || relation.is_list,
                _ => false,
            };
            if !holds_blocks {
                self.add_field(relation, &links);
            } else if owner_kind == ItemKind::Record {
                self.warn_of_blocks_in(relation, &links);
            } else {
                self.add_area(relation, &links, &elements);
            }
        }
        self.cut_block_cycles();
    }

    /// Whether a relation only says where something is, and so is no field.
    ///
    /// Such are a block's or a link's has-one to what it is on, and a blog's list of terms, some of
    /// which only drafts use.
    fn is_placement(&self, relation: &Relation, relations: &[Relation]) -> bool {
        let catalogue = self.catalogue;
        match relation.storage {
            Storage::Column => {
                let is_block_or_link = catalogue[relation.owner].kind == ClassKind::Block
                    || relation.targets.is_empty();
                is_block_or_link && relations.iter().any(|list| self.is_inverse(list, relation))
            }
            Storage::Reverse(_) => {
                relation.targets.iter().any(|&target| catalogue.is_blog_term(target))
            }
            Storage::Join(_) => false,
        }
    }

    /// Whether `list` is this has-one turned round.
    fn is_inverse(&self, list: &Relation, has_one: &Relation) -> bool {
        matches!(&list.storage, Storage::Reverse(name) if *name == has_one.name)
            && list.targets.iter().any(|&target| self.catalogue.is_a(target, has_one.owner))
    }

    /// Sets a relation's field on each owner, and declares it on their class.
    fn add_field(&mut self, relation: &Relation, links: &Links) {
        let name = self.field_name(relation.owner, &relation.name);

        let mut has_only_images = true;
        for (&owner, owner_links) in links {
            let targets: Vec<ItemId> = owner_links
                .iter()
                .filter(|link| self.kind_of(link.target) != ClassKind::Settings)
                .filter_map(|link| self.items.get(&link.target).copied())
                .collect();
            has_only_images &= targets
                .iter()
                .all(|&id| RelationTarget::of(&self.export[id]) == Some(RelationTarget::Image));

            let Some(&first) = targets.first() else { continue };
            let value = if relation.is_list { Value::Many(targets) } else { Value::One(first) };
            self.set_field(owner, &name, value);
        }

        let Some(class) = relation.target() else { return };
        let is_guessed_from_links = !relation.is_certain && !links.is_empty();
        let is_for_images = is_guessed_from_links || self.catalogue.is_stock(class, "Image");
        let target = match self.catalogue[class].kind {
            ClassKind::Page => RelationTarget::Page(self.class_name(class).to_owned()),
            ClassKind::Record | ClassKind::Contact => {
                RelationTarget::Record(self.class_name(class).to_owned())
            }
            ClassKind::File if self.catalogue.is_stock(class, "Folder") => return,
            ClassKind::File if is_for_images && has_only_images => RelationTarget::Image,
            ClassKind::File => RelationTarget::File,
            _ => return,
        };

        let is_worth_declaring = relation.is_certain
            || !links.is_empty()
            || !self.catalogue.project.is_stock_table(&self.catalogue[relation.owner].name);
        if is_worth_declaring && let Some(class) = self.class_mut(relation.owner) {
            class.fields.insert(name, DataType::Links { target, many: relation.is_list });
        }
    }
}
