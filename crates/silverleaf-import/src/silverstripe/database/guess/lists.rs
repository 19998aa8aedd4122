//! A has-many leaves no trace but the has-one that points back, so some of those are turned round.

use std::collections::BTreeSet;

use silverleaf_core::segment;

use super::targets;
use crate::silverstripe::database::catalogue::{Catalogue, ClassId};
use crate::silverstripe::database::records::Joined;
use crate::silverstripe::database::relations::{Relation, Storage};
use crate::silverstripe::database::sorts::{self, Sort};

/// Whether the records with this has-one might be listed by what it leads to. Where the project
/// has their class, it says so itself.
pub(in crate::silverstripe::database) fn may_be_listed(
    catalogue: &Catalogue,
    relation: &Relation,
) -> bool {
    let class = &catalogue[relation.owner];
    let is_element =
        catalogue.find("BaseElement").is_some_and(|element| catalogue[element].base == class.base);
    let is_term =
        ["BlogCategory", "BlogTag"].iter().any(|stock| catalogue.is_stock(relation.owner, stock));
    let names_own_class = relation.is_certain && relation.targets.is_empty();
    relation.storage == Storage::Column
        && matches!(class.sort, Sort::Record | Sort::Block)
        && !(is_element || is_term || catalogue.project.has_code(&class.name))
        && (!relation.targets.is_empty()
            || (names_own_class && sorts::is_curated(catalogue, catalogue[relation.owner].base)))
}

/// Whether the has-one is named as one to an owner is: `Holder`, but not `FeaturedPage`.
pub(in crate::silverstripe::database) fn names_owner(
    catalogue: &Catalogue,
    relation: &Relation,
    target: ClassId,
) -> bool {
    let class = catalogue.short_name(target);
    let is_named_so = relation.name == "Parent"
        || class.ends_with(&relation.name)
        || targets::stem(class) == relation.name;
    // The link module's `Page` is where a link leads.
    is_named_so
        && !catalogue.project.is_stock(&catalogue[relation.owner].name)
        && match catalogue[target].sort {
            Sort::Page | Sort::Block | Sort::Settings => true,
            Sort::Record => sorts::is_curated(catalogue, catalogue[relation.owner].base),
            _ => false,
        }
}

pub(super) fn infer(
    joined: Joined,
    known: &[Relation],
    guesses: &mut Vec<(ClassId, String)>,
) -> Vec<Relation> {
    let catalogue = joined.catalogue;
    let mut lists: Vec<Relation> = Vec::new();
    let mut backward: Vec<&Relation> =
        known.iter().filter(|relation| may_be_listed(catalogue, relation)).collect();
    // With another owner, a record's `Page` is where it links to.
    backward.sort_by_key(|relation| {
        let is_to_page =
            relation.targets.iter().all(|&target| catalogue[target].sort == Sort::Page);
        if sorts::joined_names(catalogue, relation.owner).is_some() {
            !is_to_page
        } else {
            relation.name == "Page"
        }
    });
    for back in backward {
        let child = back.owner;
        let lists_child = |list: &Relation| {
            list.is_list
                && list
                    .targets
                    .iter()
                    .any(|&target| catalogue[target].base == catalogue[child].base)
        };
        // The class that joins a page to something is turned round only once.
        let is_joined = |list: &Relation| match list.storage {
            Storage::Join { table, .. } => Some(table) == catalogue.table(child),
            _ => false,
        };
        if (back.name == "Page" && known.iter().chain(&lists).any(lists_child))
            || lists.iter().any(is_joined)
        {
            continue;
        }
        let owners: BTreeSet<(ClassId, Option<&str>)> = match back.targets[..] {
            [target] => {
                names_owner(catalogue, back, target).then_some((target, None)).into_iter().collect()
            }
            _ => named_owners(joined, back),
        };
        for (owner, name) in owners {
            let name = name.map_or_else(|| list_name(catalogue, owner, child), str::to_owned);
            let is_taken = |other: &Relation| {
                (catalogue.is_a(owner, other.owner) || catalogue.is_a(other.owner, owner))
                    && other.name.eq_ignore_ascii_case(&name)
            };
            if known.iter().chain(&lists).any(is_taken) || catalogue[owner].sort.kind().is_none() {
                continue;
            }
            let (holder, listed) = (catalogue.short_name(owner), catalogue.short_name(child));
            let list = through(joined, back, known).map_or_else(
                || Relation::certain(owner, &name, child, Storage::Reverse(back.name.clone())),
                |(target, storage)| {
                    Relation::certain(owner, &list_name(catalogue, owner, target), target, storage)
                },
            );
            guesses.push((child, format!("`{holder}.{}` lists its `{listed}` records", list.name)));
            lists.push(list);
        }
    }
    lists
}

/// The classes, and for the link module the relations, that a polymorphic has-one's records name.
fn named_owners<'a>(joined: Joined<'a>, back: &Relation) -> BTreeSet<(ClassId, Option<&'a str>)> {
    let owner = |record| {
        let class = joined.catalogue.find(joined.text(record, &format!("{}Class", back.name))?)?;
        let class = joined.find(class, joined.number(record, &format!("{}ID", back.name)))?.class;
        let relation = joined.text(record, &format!("{}Relation", back.name));
        Some((class, relation.filter(|name| name.chars().all(char::is_alphanumeric))))
    };
    joined.all(back.owner).filter_map(owner).collect()
}

/// A record with nothing but its owner, an order and one other link stands for that link.
fn through(joined: Joined, back: &Relation, known: &[Relation]) -> Option<(ClassId, Storage)> {
    let catalogue = joined.catalogue;
    let (table, names) =
        (catalogue.table(back.owner)?, sorts::joined_names(catalogue, back.owner)?);
    let is_other = |other: &&Relation| {
        other.owner == back.owner && other.name != back.name && names.contains(&other.name.as_str())
    };
    let other = known.iter().find(is_other)?;
    let storage = Storage::Join { table, from: back.name.clone(), to: other.name.clone() };
    (catalogue[back.owner].sort == Sort::Record).then_some((*other.targets.first()?, storage))
}

/// `Categories` for the `ArticleCategory` records of an `ArticleHolder`.
fn list_name(catalogue: &Catalogue, owner: ClassId, child: ClassId) -> String {
    if catalogue[child].sort == Sort::Block {
        return "Blocks".to_owned();
    }
    let (owner, words) =
        (sorts::words(catalogue.short_name(owner)), sorts::words(catalogue.short_name(child)));
    let shared = words
        .iter()
        .zip(&owner)
        .take_while(|(a, b)| a == b)
        .count()
        .min(words.len().saturating_sub(1));
    let capitalised = words[shared..].iter().map(|word| segment::to_title(word));
    let name: String = capitalised.collect();
    match name.strip_suffix('y').filter(|stem| !stem.ends_with(['a', 'e', 'o', 'u'])) {
        Some(stem) => format!("{stem}ies"),
        None if ["ss", "x", "ch", "sh"].iter().any(|ending| name.ends_with(ending)) => {
            format!("{name}es")
        }
        None if name.ends_with('s') => name,
        None => format!("{name}s"),
    }
}
