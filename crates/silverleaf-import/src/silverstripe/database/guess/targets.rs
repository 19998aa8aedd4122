//! What a column `<Name>ID` refers to.

use indexmap::IndexSet;
use silverleaf_core::source::keys;

use crate::silverstripe::cms;
use crate::silverstripe::database::catalogue::{Catalogue, ClassId};
use crate::silverstripe::database::records::{Joined, Record};
use crate::silverstripe::database::relations::Relation;
use crate::silverstripe::database::sorts::{self, PERSON_WORDS, Sort};

/// Words in a relation's name, and the stock class that they suggest.
const HINTS: [(&str, &[&str]); 4] = [
    ("ElementalArea", &["area", "elemental", "elements"]),
    (
        "Image",
        &[
            "image",
            "img",
            "photo",
            "picture",
            "pic",
            "logo",
            "icon",
            "favicon",
            "banner",
            "hero",
            "thumbnail",
            "thumb",
            "background",
            "avatar",
            "cover",
            "poster",
            "portrait",
            "headshot",
            "illustration",
            "graphic",
        ],
    ),
    (
        "File",
        &[
            "file",
            "document",
            "pdf",
            "brochure",
            "attachment",
            "download",
            "video",
            "audio",
            "flyer",
            "media",
        ],
    ),
    ("SiteTree", &["page", "link", "target", "destination", "cta", "button"]),
];
/// What a class's name ends in that its children's names leave out.
const ROLES: [&str; 5] = ["Page", "Holder", "Block", "Element", "Section"];

pub(super) fn stem(class: &str) -> &str {
    ROLES.iter().find_map(|role| class.strip_suffix(role)).unwrap_or(class)
}

/// The classes that the name suggests, the likeliest first.
fn by_name(catalogue: &Catalogue, owner: ClassId, name: &str) -> IndexSet<ClassId> {
    let words = sorts::words(name.trim_end_matches(|c: char| c.is_ascii_digit()));
    let own = catalogue.short_name(owner);
    let mut classes: Vec<ClassId> = catalogue
        .ids()
        .filter(|&id| catalogue[id].sort.is_content() || catalogue[id].sort == Sort::Settings)
        .collect();
    let shared_start = |id: ClassId| {
        catalogue.short_name(id).bytes().zip(own.bytes()).take_while(|(a, b)| a == b).count()
    };
    classes.sort_by_key(|&id| std::cmp::Reverse(shared_start(id)));
    let named = |fits: &dyn Fn(&[String]) -> bool| -> Vec<ClassId> {
        classes
            .iter()
            .copied()
            .filter(|&id| fits(&sorts::words(catalogue.short_name(id))))
            .collect()
    };
    let exact = named(&|class| class == words);
    if words.last().is_none_or(|word| PERSON_WORDS.contains(&word.as_str())) {
        return exact.into_iter().chain(named(&|class| words.ends_with(class))).collect();
    }
    if name == "Parent" {
        let is_parent = |id: &ClassId| {
            let stem = stem(catalogue.short_name(*id));
            *id != owner && stem.len() > 2 && (own.starts_with(stem) || stem.starts_with(own))
        };
        let is_block = catalogue[owner].sort == Sort::Block;
        let otherwise = if is_block { catalogue.pages } else { catalogue[owner].base };
        return classes.iter().copied().filter(is_parent).chain([otherwise]).collect();
    }
    let hinted = words.iter().rev().filter_map(|word| {
        catalogue.find(HINTS.iter().find(|(_, hints)| hints.contains(&word.as_str()))?.0)
    });
    // A site that has a class for links uses it rather than a plain page.
    let links = named(&|class| class == ["link"])
        .into_iter()
        .filter(|_| !words.contains(&"page".to_owned()));
    let with_files = hinted.flat_map(|class| {
        links
            .clone()
            .filter(move |_| class == catalogue.pages)
            .chain([class, catalogue[class].base])
    });
    let with_role = classes.iter().copied().filter(|&id| stem(catalogue.short_name(id)) == name);
    let ending_in_class = named(&|class| words.ends_with(class));
    let ending_in_name = named(&|class| class.ends_with(&words));
    exact
        .into_iter()
        .chain(ending_in_class)
        .chain(with_files)
        .chain(ending_in_name)
        .chain(with_role)
        .collect()
}

/// Those that its name suggests, or else the usual ones.
pub(in crate::silverstripe::database) fn candidates(
    catalogue: &Catalogue,
    owner: ClassId,
    name: &str,
) -> Vec<ClassId> {
    let named = by_name(catalogue, owner, name);
    let is_to_person =
        sorts::words(name).last().is_some_and(|word| PERSON_WORDS.contains(&word.as_str()));
    let is_to_skipped =
        catalogue.with_table_name(name).is_some_and(|class| !catalogue[class].sort.is_content());
    if !named.is_empty() || is_to_person || is_to_skipped {
        return named.into_iter().collect();
    }
    ["ElementalArea", "File", "SiteTree"].iter().filter_map(|stock| catalogue.find(stock)).collect()
}

/// Leaves the relation with the one target that the rows bear out, and says whether there is one.
pub(super) fn settle(
    joined: Joined,
    relation: &mut Relation,
    guesses: &mut Vec<(ClassId, String)>,
) -> bool {
    let (catalogue, column) = (joined.catalogue, format!("{}ID", relation.name));
    if relation.targets.is_empty() || is_structural(catalogue, relation) {
        return false;
    }
    let values = joined.all(relation.owner).map(|record| (record, joined.number(record, &column)));
    let values: Vec<(Record, i64)> = values.filter(|(_, id)| *id != 0).collect();
    let is_named = !by_name(catalogue, relation.owner, &relation.name).is_empty();
    let fitting = |class: ClassId| {
        let fits = |(owner, id): &&(Record, i64)| {
            joined.find(class, *id).is_some_and(|found| match catalogue[class].sort {
                Sort::File => !catalogue.is_stock(found.class, "Folder"),
                // An area knows the class of its owner.
                Sort::Area if !is_named => {
                    joined.text(found, "OwnerClassName").and_then(|name| catalogue.find(name))
                        == Some(owner.class)
                }
                _ => true,
            })
        };
        values.iter().filter(fits).count()
    };
    let scores: Vec<(ClassId, usize)> =
        relation.targets.iter().map(|&class| (class, fitting(class))).collect();
    let whole: Vec<ClassId> = scores
        .iter()
        .filter(|(_, score)| *score == values.len())
        .map(|(class, _)| *class)
        .collect();
    let target = match whole[..] {
        _ if is_named => {
            scores.iter().rev().max_by_key(|(_, score)| *score).map(|(class, _)| *class)
        }
        _ if values.is_empty() => None,
        [area, ..] if catalogue[area].sort == Sort::Area => Some(area),
        [only] => Some(only),
        _ => None,
    };
    let subject = format!("`{}.{}`", catalogue.short_name(relation.owner), relation.name);
    let is_plain = |target: ClassId| catalogue[target].sort == Sort::Area && is_named;
    match target {
        _ if values.is_empty() || target.is_some_and(is_plain) => {}
        Some(target) => guesses.push((
            relation.owner,
            format!("{subject} refers to `{}`", catalogue.short_name(target)),
        )),
        None => guesses.push((
            relation.owner,
            format!("{subject} is left out, because the tables do not show what it refers to"),
        )),
    }
    relation.targets = target.into_iter().collect();
    target.is_some()
}

/// What the CMS itself gives a meaning.
fn is_structural(catalogue: &Catalogue, relation: &Relation) -> bool {
    let (key, owner) = (keys::canonical(&relation.name), relation.owner);
    cms::BOOKKEEPING.contains(&&*format!("{key}id"))
        || match catalogue[owner].sort {
            Sort::Page => {
                cms::PAGE_STRUCTURE.contains(&&*key)
                    && catalogue.project.is_stock(&catalogue[owner].name)
            }
            Sort::Block => {
                key == "parent"
                    && catalogue
                        .find("BaseElement")
                        .is_some_and(|element| catalogue.is_a(element, owner))
            }
            sort => sort.kind().is_none(),
        }
}
