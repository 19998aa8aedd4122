//! How classes are linked, as far as the project and the tables' columns show.

use std::collections::BTreeSet;

use super::catalogue::{Catalogue, ClassId, owner_column, relation_name};
use super::dump::{Stages, TableId};
use super::guess;
use super::sorts::Sort;
use crate::options::{self, Options};
use crate::silverstripe::project::Setting;
use crate::sql::Column;

/// Relations by which the CMS tracks links, and the one with which a page switches blocks off.
const NOT_CONTENT: [&str; 5] =
    ["linktracking", "imagetracking", "filetracking", "backlinktracking", "disabledblocks"];

#[derive(Clone)]
pub(super) struct Relation {
    pub owner: ClassId,
    pub name: String,
    /// The classes that it may lead to, the likeliest first. Empty if each record names its own.
    pub targets: Vec<ClassId>,
    pub storage: Storage,
    pub is_list: bool,
    /// Otherwise only the rows can tell which of the targets it has, if any.
    pub is_certain: bool,
}

#[derive(Clone, PartialEq)]
pub(super) enum Storage {
    /// The owner has the column `<Name>ID`.
    Column,
    /// The target has a has-one of this name to the owner.
    Reverse(String),
    /// Each row of a table links the two, by the columns `<from>ID` and `<to>ID`.
    Join { table: TableId, from: String, to: String },
}

impl Relation {
    pub(super) fn certain(owner: ClassId, name: &str, target: ClassId, storage: Storage) -> Self {
        let is_list = storage != Storage::Column;
        Self {
            owner,
            name: name.to_owned(),
            targets: vec![target],
            storage,
            is_list,
            is_certain: true,
        }
    }
}

pub(super) fn declared_and_stored(catalogue: &Catalogue) -> Vec<Relation> {
    let mut all = Vec::new();
    for class in catalogue.ids() {
        all.extend(has_ones(catalogue, class, catalogue[class].tables));
        all.extend(declared_lists(catalogue, class));
    }
    all.extend(stored_many_manys(catalogue));
    let inverses: Vec<Relation> =
        catalogue.ids().flat_map(|class| belongs_many_manys(catalogue, class, &all)).collect();
    all.extend(inverses);
    all.retain(|relation| !NOT_CONTENT.contains(&&*relation.name.to_lowercase()));
    all
}

fn declared(catalogue: &Catalogue, class: ClassId, property: &str) -> Setting {
    catalogue.project.get(&catalogue[class].name, property).unwrap_or(Setting::Null)
}

/// A class, and the relation of it that is meant, as in `Article.Author`.
fn split_target<'a>(
    catalogue: &Catalogue,
    written: &'a Setting,
) -> Option<(ClassId, Option<&'a str>)> {
    let written = written.text().or_else(|| written.get("class")?.text())?;
    let (class, relation) = written
        .split_once('.')
        .map_or((written, None), |(class, relation)| (class, Some(relation)));
    Some((catalogue.find(class)?, relation))
}

/// Those whose columns are in `tables`.
fn has_ones(catalogue: &Catalogue, class: ClassId, tables: Stages) -> Vec<Relation> {
    let Some(table) = catalogue.definition(tables) else { return Vec::new() };
    let (has_one, db) = (declared(catalogue, class, "has_one"), declared(catalogue, class, "db"));
    let is_complete = catalogue.project.knows_all_of(&catalogue[class].name);
    let is_link = |column: &&Column| db.get(&column.name).is_none() && column.may_be_integer();
    let names =
        table.columns.iter().filter(is_link).filter_map(|column| relation_name(&column.name));
    let relation = |name: &str| {
        let written = has_one.get(name);
        let is_to_any = written.is_some_and(|written| {
            let class = written.text().or_else(|| written.get("class")?.text());
            class.is_some_and(|class| catalogue.project.is(class, "DataObject"))
        });
        let (targets, is_certain) =
            match written.and_then(|written| split_target(catalogue, written)) {
                Some((target, _)) => (vec![target], true),
                // Elemental is often added by a recipe's configuration, which may not be at hand.
                None if written.is_none() && is_complete && name != "ElementalArea" => return None,
                None if is_to_any || catalogue.is_polymorphic(table, name) => (Vec::new(), true),
                None => (guess::candidates(catalogue, class, name), false),
            };
        Some(Relation {
            owner: class,
            name: name.to_owned(),
            targets,
            storage: Storage::Column,
            is_list: false,
            is_certain,
        })
    };
    names.filter_map(relation).collect()
}

/// `has_many`, `belongs_to`, and a `many_many` through a class of its own.
fn declared_lists(catalogue: &Catalogue, class: ClassId) -> Vec<Relation> {
    let mut lists = Vec::new();
    for property in ["has_many", "belongs_to"] {
        for (name, written) in declared(catalogue, class, property).entries() {
            let Some((target, named)) = split_target(catalogue, written) else { continue };
            let back = named.map(str::to_owned).or_else(|| way_back(catalogue, target, class));
            let relation = Relation::certain(
                class,
                name,
                target,
                Storage::Reverse(back.unwrap_or("Parent".to_owned())),
            );
            lists.push(Relation { is_list: property == "has_many", ..relation });
        }
    }
    let through = |(name, written): (&str, &Setting)| {
        let (link, _) = split_target(catalogue, written.get("through")?)?;
        let (from, to) = (written.get("from")?.text()?, written.get("to")?.text()?);
        let holder = catalogue
            .ancestry(link)
            .find(|&above| declared(catalogue, above, "has_one").get(to).is_some())?;
        let (target, _) = split_target(catalogue, declared(catalogue, holder, "has_one").get(to)?)?;
        let storage = Storage::Join {
            table: catalogue.table(holder)?,
            from: from.to_owned(),
            to: to.to_owned(),
        };
        Some(Relation::certain(class, name, target, storage))
    };
    lists.extend(declared(catalogue, class, "many_many").entries().filter_map(through));
    lists
}

/// The has-one of `child` that leads to `owner`, or else to the nearest class that it extends.
fn way_back(catalogue: &Catalogue, child: ClassId, owner: ClassId) -> Option<String> {
    let has_ones: Vec<Setting> =
        catalogue.ancestry(child).map(|above| declared(catalogue, above, "has_one")).collect();
    catalogue.ancestry(owner).find_map(|owner| {
        let leads_there = |(_, written): &(&str, &Setting)| {
            split_target(catalogue, written).is_some_and(|(target, _)| target == owner)
        };
        has_ones
            .iter()
            .flat_map(Setting::entries)
            .find(leads_there)
            .map(|(name, _)| name.to_owned())
    })
}

fn stored_many_manys(catalogue: &Catalogue) -> Vec<Relation> {
    let relation = |(name, &tables): (&String, &Stages)| {
        let (id, table) =
            (catalogue.at_stage(tables, tables.live.is_some())?, catalogue.definition(tables)?);
        let from = relation_name(&table.columns[owner_column(name, table)?].name)?;
        let owner = catalogue.with_table_name(from)?;
        let stored_name = catalogue.name_of(tables).get(from.len() + 1..)?;
        let many_many = declared(catalogue, owner, "many_many");
        let known = many_many.entries().find(|(name, _)| name.eq_ignore_ascii_case(stored_name));
        let is_leftover = known.map_or_else(
            || catalogue.project.knows_all_of(&catalogue[owner].name),
            |(_, written)| written.get("through").is_some(),
        );
        let known_target = known
            .and_then(|(_, written)| split_target(catalogue, written))
            .map(|(target, _)| target);
        let others: Vec<&str> = table
            .columns
            .iter()
            .filter_map(|column| relation_name(&column.name))
            .filter(|other| *other != from)
            .collect();
        let class_of = |other: &str| {
            if other == "Child" { Some(owner) } else { catalogue.with_table_name(other) }
        };
        // A relation whose target has changed has the old target's column too.
        let fits = |other: &&&str| {
            class_of(other).is_some_and(|class| known_target.is_none_or(|known| known == class))
        };
        let to = *others.iter().find(fits).or(others.first())?;
        let storage = Storage::Join { table: id, from: from.to_owned(), to: to.to_owned() };
        let name = known.map_or(stored_name, |(name, _)| name);
        let target = known_target.or_else(|| class_of(to)).filter(|_| !is_leftover)?;
        Some(Relation::certain(owner, name, target, storage))
    };
    catalogue.dump.stages.iter().filter_map(relation).collect()
}

fn belongs_many_manys(catalogue: &Catalogue, class: ClassId, all: &[Relation]) -> Vec<Relation> {
    let inverse = |(name, written): (&str, &Setting)| {
        let (other, named) = split_target(catalogue, written)?;
        all.iter().find_map(|relation| match &relation.storage {
            Storage::Join { table, from, to }
                if catalogue.is_a(other, relation.owner)
                    && relation.targets.iter().any(|&target| catalogue.is_a(class, target))
                    && named.is_none_or(|named| named == relation.name) =>
            {
                Some(Relation::certain(
                    class,
                    name,
                    other,
                    Storage::Join { table: *table, from: to.clone(), to: from.clone() },
                ))
            }
            _ => None,
        })
    };
    // The pages that a block is on are not among its fields.
    let belongs = declared(catalogue, class, "belongs_many_many");
    belongs.entries().filter(|_| catalogue[class].sort != Sort::Block).filter_map(inverse).collect()
}

/// Whether the import goes along a relation to one of its targets.
pub(super) fn is_followed(catalogue: &Catalogue, relation: &Relation, target: ClassId) -> bool {
    let from = catalogue[relation.owner].sort;
    match catalogue[target].sort {
        // An editor chose this one. A list of them may be of those who signed up.
        Sort::Contact => {
            relation.storage == Storage::Column
                && matches!(from, Sort::Page | Sort::Block | Sort::Settings)
        }
        sort => sort.is_content() && !matches!(from, Sort::File | Sort::Area),
    }
}

/// The base classes of all that a page may show, and the tables that link them.
pub(super) struct Needed {
    pub families: BTreeSet<ClassId>,
    pub joins: BTreeSet<TableId>,
}

pub(super) fn needed_families(catalogue: &Catalogue, options: &Options) -> Needed {
    let is_asked_for = |class: ClassId| {
        options.record_types.iter().any(|name| options::is_named(&catalogue[class].name, name))
    };
    let is_root = |&class: &ClassId| {
        use Sort::{Area, Block, File, Page, Redirect, Settings};
        matches!(catalogue[class].sort, Page | Block | Area | File | Settings | Redirect)
            || is_asked_for(class)
    };
    let mut families: BTreeSet<ClassId> =
        catalogue.ids().filter(is_root).map(|class| catalogue[class].base).collect();
    let mut relations = declared_and_stored(catalogue);
    let unplaced = catalogue.unplaced_tables().into_iter().filter(|tables| tables.live.is_some());
    relations.extend(unplaced.flat_map(|tables| has_ones(catalogue, catalogue.pages, tables)));
    let mut joins = BTreeSet::new();
    loop {
        let known = families.len();
        for relation in &relations {
            let owner = catalogue[relation.owner].base;
            let is_needed = |class: &ClassId| families.contains(&catalogue[*class].base);
            if is_needed(&owner) {
                let followed: Vec<_> = relation
                    .targets
                    .iter()
                    .filter(|&&target| is_followed(catalogue, relation, target))
                    .collect();
                if let (Storage::Join { table, .. }, false) =
                    (&relation.storage, followed.is_empty())
                {
                    joins.insert(*table);
                }
                families.extend(followed.into_iter().map(|&target| catalogue[target].base));
            } else if guess::may_be_listed(catalogue, relation)
                && (relation.targets.is_empty()
                    || relation.targets.iter().any(|target| {
                        is_needed(target) && guess::names_owner(catalogue, relation, *target)
                    }))
            {
                families.insert(owner);
            }
        }
        if families.len() == known {
            return Needed { families, joins };
        }
    }
}
