//! Guesses which class a has-one refers to. A has-one is Silverstripe's foreign key, a column
//! `<Name>ID`. The best candidate is the class that has records with the ids in that column.

use silverleaf_core::source::keys;

use crate::silverstripe::cms;
use crate::silverstripe::database::candidates;
use crate::silverstripe::database::catalogue::{Catalogue, ClassId};
use crate::silverstripe::database::class_kind::ClassKind;
use crate::silverstripe::database::records::{Database, Record};
use crate::silverstripe::database::relations::Relation;

/// What the rows and the name of one has-one say about its target.
struct Evidence<'a> {
    database: Database<'a>,
    /// Each record whose has-one is set, with the id that it holds.
    links: Vec<(Record, i64)>,
    /// Whether the candidates come from the has-one's name, and are not merely the usual ones.
    is_suggested_by_name: bool,
}

/// The class among `relation.targets` that the rows support. If the choice is in doubt, a sentence
/// about it is added to `guesses`, with the class that owns the has-one.
pub(super) fn choose(
    database: Database,
    relation: &Relation,
    guesses: &mut Vec<(ClassId, String)>,
) -> Option<ClassId> {
    let catalogue = database.catalogue;
    if relation.targets.is_empty() || is_structural(catalogue, relation) {
        return None;
    }

    let evidence = Evidence::gather(database, relation);
    let target = evidence.best_of(&relation.targets);

    let is_plainly_area = evidence.is_suggested_by_name
        && target.is_some_and(|target| catalogue[target].kind == ClassKind::Area);
    if !evidence.links.is_empty() && !is_plainly_area {
        let subject = format!("`{}.{}`", catalogue.short_name(relation.owner), relation.name);
        let guess = match target {
            Some(target) => format!("{subject} refers to `{}`", catalogue.short_name(target)),
            None => {
                format!("{subject} is left out, because the tables do not show what it refers to")
            }
        };
        guesses.push((relation.owner, guess));
    }
    target
}

impl<'a> Evidence<'a> {
    fn gather(database: Database<'a>, relation: &Relation) -> Self {
        let column = format!("{}ID", relation.name);
        let links = database
            .records_of(relation.owner)
            .map(|record| (record, database.number(record, &column)))
            .filter(|(_, id)| *id != 0)
            .collect();

        let suggested = candidates::by_name(database.catalogue, relation.owner, &relation.name);
        Self { database, links, is_suggested_by_name: !suggested.is_empty() }
    }

    /// The candidate that fits best. One that the name does not suggest has to fit every link.
    fn best_of(&self, candidates: &[ClassId]) -> Option<ClassId> {
        if self.is_suggested_by_name {
            // `max_by_key` gives the last of equals, and the likeliest candidate is the first.
            return candidates.iter().copied().rev().max_by_key(|&class| self.count_fitting(class));
        }
        if self.links.is_empty() {
            return None;
        }

        let mut fitting = candidates.to_vec();
        fitting.retain(|&class| self.count_fitting(class) == self.links.len());
        // An area wins even if others fit, since `fits` checked that it names its owner's class.
        match fitting[..] {
            [area, ..] if self.database.catalogue[area].kind == ClassKind::Area => Some(area),
            [only] => Some(only),
            _ => None,
        }
    }

    fn count_fitting(&self, class: ClassId) -> usize {
        self.links.iter().filter(|&&(owner, id)| self.fits(owner, id, class)).count()
    }

    /// Whether the id that `owner` holds may be that of a record of this class.
    fn fits(&self, owner: Record, id: i64, class: ClassId) -> bool {
        let catalogue = self.database.catalogue;
        let Some(target) = self.database.find(class, id) else { return false };

        match catalogue[class].kind {
            ClassKind::File => !catalogue.is_stock(target.class, "Folder"),
            // An area knows the class of its owner.
            ClassKind::Area if !self.is_suggested_by_name => {
                let owner_class = self.database.text(target, "OwnerClassName");
                owner_class.and_then(|name| catalogue.find(name)) == Some(owner.class)
            }
            _ => true,
        }
    }
}

/// Whether the CMS itself gives this has-one a meaning, so that it is no field.
fn is_structural(catalogue: &Catalogue, relation: &Relation) -> bool {
    let key = keys::canonical(&relation.name);
    if cms::BOOKKEEPING.contains(&format!("{key}id").as_str()) {
        return true;
    }

    let owner = relation.owner;
    match catalogue[owner].kind {
        ClassKind::Page => {
            cms::PAGE_STRUCTURE.contains(&key.as_str())
                && catalogue.project.is_stock(&catalogue[owner].name)
        }
        // The `Parent` that Elemental's base class declares is the area that holds the block.
        ClassKind::Block => {
            key == "parent"
                && catalogue
                    .find("BaseElement")
                    .is_some_and(|element| catalogue.is_a(element, owner))
        }
        // A class that becomes no type in `types.yml` has no fields at all.
        kind => kind.type_kind().is_none(),
    }
}
