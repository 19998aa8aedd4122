//! Infers has-many lists, by turning round the has-ones that point back at an owner.

use std::collections::BTreeSet;

use silverleaf_core::segment;

use crate::silverstripe::cms;
use crate::silverstripe::database::catalogue::{Catalogue, ClassId};
use crate::silverstripe::database::class_kind::ClassKind;
use crate::silverstripe::database::records::{Database, Record};
use crate::silverstripe::database::relations::{Join, Relation, Storage};
use crate::silverstripe::database::{ownership, schema};

/// A class that lists the records which point at it.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct ListOwner<'a> {
    class: ClassId,
    /// The name of its list, if the records give it, as those of the link module do.
    list_name: Option<&'a str>,
}

/// The lists that the has-ones among `known` imply. Each adds a sentence to `guesses`.
pub(super) fn infer(
    database: Database,
    known: &[Relation],
    guesses: &mut Vec<(ClassId, String)>,
) -> Vec<Relation> {
    let catalogue = database.catalogue;
    let mut has_ones: Vec<&Relation> =
        known.iter().filter(|relation| ownership::may_be_listed(catalogue, relation)).collect();
    has_ones.sort_by_key(|has_one| is_last_resort(catalogue, has_one));

    let mut lists: Vec<Relation> = Vec::new();
    for has_one in has_ones {
        let child = has_one.owner;
        if is_listed_already(catalogue, has_one, known, &lists) {
            continue;
        }

        for ListOwner { class: owner, list_name } in list_owners(database, has_one) {
            let name =
                list_name.map_or_else(|| default_name(catalogue, owner, child), str::to_owned);
            let is_name_taken = known.iter().chain(&lists).any(|other| {
                (catalogue.is_a(owner, other.owner) || catalogue.is_a(other.owner, owner))
                    && other.name.eq_ignore_ascii_case(&name)
            });
            if is_name_taken || catalogue[owner].kind.type_kind().is_none() {
                continue;
            }

            let list = many_many_through(catalogue, owner, has_one, known).unwrap_or_else(|| {
                Relation::certain(owner, &name, child, Storage::Reverse(has_one.name.clone()))
            });
            let guess = format!(
                "`{}.{}` lists its `{}` records",
                catalogue.short_name(owner),
                list.name,
                catalogue.short_name(child)
            );
            guesses.push((child, guess));
            lists.push(list);
        }
    }
    lists
}

/// Whether a has-one is turned round only after the others.
///
/// A join belongs to its page. But with another owner, a record's `Page` is where it links to.
fn is_last_resort(catalogue: &Catalogue, has_one: &Relation) -> bool {
    if schema::join_ends(catalogue, has_one.owner).is_some() {
        has_one.targets.iter().any(|&target| catalogue[target].kind != ClassKind::Page)
    } else {
        has_one.name == "Page"
    }
}

/// Whether another list of the records with this has-one makes one by it needless.
fn is_listed_already(
    catalogue: &Catalogue,
    has_one: &Relation,
    known: &[Relation],
    inferred: &[Relation],
) -> bool {
    let child = has_one.owner;
    if has_one.name == "Page" {
        let lists = known.iter().chain(inferred).filter(|relation| relation.is_list);
        let mut listed = lists.flat_map(|list| &list.targets);
        if listed.any(|&target| catalogue[target].base == catalogue[child].base) {
            return true;
        }
    }

    // The class that joins a page to something is turned round only once.
    inferred.iter().any(|list| match &list.storage {
        Storage::Join(join) => Some(join.table) == catalogue.table(child),
        _ => false,
    })
}

/// The owners that a has-one leads to: its target, or those that its records name.
fn list_owners<'a>(database: Database<'a>, has_one: &Relation) -> BTreeSet<ListOwner<'a>> {
    let [target] = has_one.targets[..] else {
        let records = database.records_of(has_one.owner);
        return records.filter_map(|record| named_owner(database, record, &has_one.name)).collect();
    };

    if ownership::names_owner(database.catalogue, has_one, target) {
        BTreeSet::from([ListOwner { class: target, list_name: None }])
    } else {
        BTreeSet::new()
    }
}

/// The owner that one record names in the columns of a polymorphic has-one.
fn named_owner<'a>(database: Database<'a>, record: Record, has_one: &str) -> Option<ListOwner<'a>> {
    let class = database.catalogue.find(database.text(record, &format!("{has_one}Class"))?)?;
    let owner = database.find(class, database.number(record, &format!("{has_one}ID")))?;

    let relation = database.text(record, &format!("{has_one}Relation"));
    let list_name = relation.filter(|name| name.chars().all(char::is_alphanumeric));
    Some(ListOwner { class: owner.class, list_name })
}

/// The owner's many-many, if the record with this has-one stands for a link.
///
/// It does so if it has nothing but its owner, an order and one other has-one.
fn many_many_through(
    catalogue: &Catalogue,
    owner: ClassId,
    has_one: &Relation,
    known: &[Relation],
) -> Option<Relation> {
    let join_class = has_one.owner;
    if catalogue[join_class].kind != ClassKind::Record {
        return None;
    }
    let table = catalogue.table(join_class)?;
    let ends = schema::join_ends(catalogue, join_class)?;

    let other_end = known.iter().find(|other| {
        other.owner == join_class
            && other.name != has_one.name
            && ends.contains(&other.name.as_str())
    })?;
    let target = other_end.target()?;

    let name = default_name(catalogue, owner, target);
    let join = Join { table, from: has_one.name.clone(), to: other_end.name.clone() };
    Some(Relation::certain(owner, &name, target, Storage::Join(join)))
}

/// A name for a list: `Categories` for the `ArticleCategory` records of an `ArticleHolder`.
fn default_name(catalogue: &Catalogue, owner: ClassId, child: ClassId) -> String {
    if catalogue[child].kind == ClassKind::Block {
        return "Blocks".to_owned();
    }

    let owner_words = cms::words(catalogue.short_name(owner));
    let words = cms::words(catalogue.short_name(child));
    let shared = words.iter().zip(&owner_words).take_while(|(a, b)| a == b).count();
    let start = shared.min(words.len().saturating_sub(1));

    plural(words[start..].iter().map(|word| segment::to_title(word)).collect())
}

/// The regular English plural of a noun. One that looks like a plural stays as it is.
fn plural(noun: String) -> String {
    if let Some(stem) = noun.strip_suffix('y')
        && !stem.ends_with(['a', 'e', 'o', 'u'])
    {
        format!("{stem}ies")
    } else if ["ss", "x", "ch", "sh"].iter().any(|ending| noun.ends_with(ending)) {
        format!("{noun}es")
    } else if noun.ends_with('s') {
        noun
    } else {
        format!("{noun}s")
    }
}
