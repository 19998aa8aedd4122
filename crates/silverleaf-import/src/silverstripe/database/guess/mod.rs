//! Works out from names and rows what only the project's code says for certain. Each guess is
//! noted on its class, for the report.

mod ancestry;
mod lists;
mod targets;

use super::catalogue::Catalogue;
use super::records::{Joined, Records};
use super::relations::{self, Relation};
use super::sorts::Sort;
pub(super) use ancestry::ancestry;
pub(super) use lists::{may_be_listed, names_owner};
pub(super) use targets::candidates;

/// Every relation that the import follows, each with one target unless its records name their own.
pub(super) fn relations(catalogue: &mut Catalogue, records: &Records) -> Vec<Relation> {
    let (joined, mut guesses) = (Joined { catalogue, records }, Vec::new());
    let mut all = relations::declared_and_stored(catalogue);
    all.retain(|relation| records.families.contains_key(&catalogue[relation.owner].base));
    all.retain_mut(|relation| {
        relation.is_certain || targets::settle(joined, relation, &mut guesses)
    });
    let lists = lists::infer(joined, &all, &mut guesses);
    all.extend(lists);
    all.retain(|relation| {
        relation.targets.iter().all(|&target| relations::is_followed(catalogue, relation, target))
    });
    for base in catalogue.bases().filter(|&base| catalogue[base].sort == Sort::Block) {
        if !catalogue.project.is_stock(&catalogue[base].name) {
            guesses.push((base, format!("`{}` is a block type", catalogue.short_name(base))));
        }
    }
    for (class, guess) in guesses {
        catalogue[class].guesses.push(guess);
    }
    all
}
