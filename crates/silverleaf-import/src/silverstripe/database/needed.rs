//! Works out which tables hold something that a page may show, so that no other is loaded.

use std::collections::BTreeSet;

use super::catalogue::{Catalogue, ClassId};
use super::class_kind::ClassKind;
use super::dump::TableId;
use super::ownership;
use super::relations::{self, Relation, Storage};
use crate::options::{self, ImportOptions};

/// The families of all that a page may show, and the tables that link them.
#[derive(Default)]
pub(super) struct Needed {
    /// The base class of each family.
    pub families: BTreeSet<ClassId>,
    pub joins: BTreeSet<TableId>,
}

/// Starts from the families that every import reads, and follows relations until no more are found.
pub(super) fn find(catalogue: &Catalogue, options: &ImportOptions) -> Needed {
    let mut needed = Needed::default();
    for class in catalogue.ids() {
        if is_always_read(catalogue, class, options) {
            needed.families.insert(catalogue[class].base);
        }
    }

    // A table that no class has yet may turn out to be a page type's.
    let mut relations = relations::declared_and_stored(catalogue);
    for tables in catalogue.unclaimed_live_tables() {
        relations.extend(relations::has_ones(catalogue, catalogue.pages, tables));
    }

    loop {
        let count = needed.families.len();
        for relation in &relations {
            needed.follow(relation, catalogue);
        }
        if needed.families.len() == count {
            return needed;
        }
    }
}

fn is_always_read(catalogue: &Catalogue, class: ClassId, options: &ImportOptions) -> bool {
    use ClassKind::{Area, Block, File, Page, Redirect, Settings};

    matches!(catalogue[class].kind, Page | Block | Area | File | Settings | Redirect)
        || options
            .record_types
            .iter()
            .any(|name| options::class_matches(&catalogue[class].name, name))
}

impl Needed {
    /// Whether the family of this class is needed.
    pub(super) fn includes(&self, class: ClassId, catalogue: &Catalogue) -> bool {
        self.families.contains(&catalogue[class].base)
    }

    /// Adds the targets of a needed owner, or an owner that a needed target may list.
    fn follow(&mut self, relation: &Relation, catalogue: &Catalogue) {
        if !self.includes(relation.owner, catalogue) {
            if self.may_list_owner(relation, catalogue) {
                self.families.insert(catalogue[relation.owner].base);
            }
            return;
        }

        for &target in &relation.targets {
            if !relation.is_followed(target, catalogue) {
                continue;
            }
            self.families.insert(catalogue[target].base);
            if let Storage::Join(join) = &relation.storage {
                self.joins.insert(join.table);
            }
        }
    }

    /// Whether a needed class may have a has-many of the records that have this has-one.
    fn may_list_owner(&self, has_one: &Relation, catalogue: &Catalogue) -> bool {
        if !ownership::may_be_listed(catalogue, has_one) {
            return false;
        }
        has_one.targets.is_empty()
            || has_one.targets.iter().any(|&target| {
                self.includes(target, catalogue)
                    && ownership::names_owner(catalogue, has_one, target)
            })
    }
}
