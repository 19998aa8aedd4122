//! Works out from names and rows what only the project's code says for certain.
//!
//! Each guess is noted on its class, for the report.

mod ancestry;
mod lists;
mod targets;

use super::catalogue::Catalogue;
use super::class_kind::ClassKind;
use super::records::{Database, Records};
use super::relations::{self, Relation};
pub(super) use ancestry::infer_ancestry;

/// Every relation that the import follows, each with one target unless its records name their own.
pub(super) fn settle_relations(catalogue: &mut Catalogue, records: &Records) -> Vec<Relation> {
    let database = Database { catalogue, records };
    let mut guesses = Vec::new();

    let mut settled = Vec::new();
    for mut relation in relations::declared_and_stored(catalogue) {
        if !database.is_loaded(relation.owner) {
            continue;
        }
        if !relation.is_certain {
            let Some(target) = targets::choose(database, &relation, &mut guesses) else { continue };
            relation.targets = vec![target];
        }
        settled.push(relation);
    }

    let lists = lists::infer(database, &settled, &mut guesses);
    settled.extend(lists);
    settled.retain(|relation| {
        relation.targets.iter().all(|&target| relation.is_followed(target, catalogue))
    });

    for base in catalogue.bases() {
        let class = &catalogue[base];
        if class.kind == ClassKind::Block && !catalogue.project.is_stock(&class.name) {
            guesses.push((base, format!("`{}` is a block type", catalogue.short_name(base))));
        }
    }
    for (class, guess) in guesses {
        catalogue[class].guesses.push(guess);
    }
    settled
}
