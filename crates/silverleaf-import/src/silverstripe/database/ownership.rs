//! Recognises the has-one with which a record points back at what lists it.
//!
//! That has-one is the only trace that a has-many leaves in the tables.

use super::catalogue::{Catalogue, ClassId};
use super::class_kind::ClassKind;
use super::relations::{Relation, Storage};
use super::{candidates, schema};

/// Whether the records with this has-one might be listed by what it leads to.
///
/// Where the project has their class, it says so itself.
pub(super) fn may_be_listed(catalogue: &Catalogue, relation: &Relation) -> bool {
    let class = &catalogue[relation.owner];
    if relation.storage != Storage::Column
        || !matches!(class.kind, ClassKind::Record | ClassKind::Block)
    {
        return false;
    }

    let is_element = catalogue.base_of("BaseElement") == Some(class.base);
    if is_element
        || catalogue.is_blog_term(relation.owner)
        || catalogue.project.has_code(&class.name)
    {
        return false;
    }

    let is_polymorphic = relation.is_certain && relation.targets.is_empty();
    !relation.targets.is_empty() || (is_polymorphic && schema::is_curated(catalogue, class.base))
}

/// Whether the has-one is named as one to an owner is: `Holder`, but not `FeaturedPage`.
pub(super) fn names_owner(catalogue: &Catalogue, relation: &Relation, target: ClassId) -> bool {
    let target_name = catalogue.short_name(target);
    let is_named_after_target = relation.name == "Parent"
        || target_name.ends_with(&relation.name)
        || candidates::stem(target_name) == relation.name;

    // The link module's `Page` is where a link leads.
    if !is_named_after_target || catalogue.project.is_stock(&catalogue[relation.owner].name) {
        return false;
    }

    match catalogue[target].kind {
        ClassKind::Page | ClassKind::Block | ClassKind::Settings => true,
        ClassKind::Record => schema::is_curated(catalogue, catalogue[relation.owner].base),
        _ => false,
    }
}
