//! Which class extends which, and whose a table is, going by the tables that have a record's id.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use crate::silverstripe::database::catalogue::{Catalogue, ClassId};
use crate::silverstripe::database::dump::Stages;
use crate::silverstripe::database::records::{Database, Record, Records, Rows};
use crate::silverstripe::database::relations::{self, Storage};

/// The page types without content of their own, each with what a subclass's name would contain.
///
/// A page that was once one of these keeps its row there, and to take it for one would hide it.
const WITHOUT_CONTENT: [(&str, &str); 3] =
    [("RedirectorPage", "Redir"), ("VirtualPage", "Virtu"), ("ErrorPage", "Error")];

/// The records of each class that has any, without those of its subclasses.
type Instances = BTreeMap<ClassId, Vec<Record>>;

/// Gives unclaimed tables their classes, and classes the parents that the project does not name.
pub(in crate::silverstripe::database) fn infer_ancestry(
    catalogue: &mut Catalogue,
    records: &Records,
) {
    let mut instances = Instances::new();
    for record in records.families.keys().flat_map(|&base| records.of_family(base)) {
        instances.entry(record.class).or_default().push(record);
    }

    claim_tables(catalogue, records, &instances);
    infer_from_tables(catalogue, records, &instances);
    infer_from_joins(catalogue, records, &instances);
}

/// Gives each unclaimed table to the class whose records it holds, if only one family has such a class.
fn claim_tables(catalogue: &mut Catalogue, records: &Records, instances: &Instances) {
    for tables in catalogue.unclaimed_live_tables() {
        let rows = records.rows(catalogue.staged_table(tables));
        let owners: Vec<ClassId> = catalogue
            .bases()
            .filter(|&base| catalogue.is_staged(base))
            .filter_map(|base| owner_in_family(catalogue, base, rows, instances))
            .collect();

        if let [owner] = owners[..] {
            claim(catalogue, owner, tables);
        }
    }
}

fn claim(catalogue: &mut Catalogue, class: ClassId, tables: Stages) {
    let table_name = catalogue.name_of(tables);
    let guess = format!("the table `{table_name}` is that of `{}`", catalogue.short_name(class));
    catalogue[class].tables = tables;
    catalogue[class].guesses.push(guess);
}

/// The first class of a family without a table that has all of its records among `rows`, if the
/// rest of the rows are whole classes too.
fn owner_in_family(
    catalogue: &Catalogue,
    base: ClassId,
    rows: &Rows,
    instances: &Instances,
) -> Option<ClassId> {
    let mut contained = Vec::new();
    let mut explained_rows = 0;
    for (&class, records) in instances {
        if catalogue[class].base == base
            && records.iter().all(|record| rows.get(record.id).is_some())
        {
            contained.push(class);
            explained_rows += records.len();
        }
    }
    if explained_rows != rows.by_id.len() {
        return None;
    }

    contained.into_iter().find(|&class| {
        let name = &catalogue[class].name;
        catalogue[class].tables.is_empty()
            && !catalogue.project.has_code(name)
            && !catalogue.project.is_stock(name)
    })
}

/// Makes each class extend those whose tables have all of its records, the smallest table first.
fn infer_from_tables(catalogue: &mut Catalogue, records: &Records, instances: &Instances) {
    for (&class, class_records) in instances {
        let database = Database { catalogue, records };
        let mut ancestors: Vec<ClassId> = catalogue.family(catalogue[class].base).collect();
        ancestors.retain(|&other| {
            !catalogue.is_a(class, other) && may_extend(database, class, class_records, other)
        });
        ancestors.sort_by_key(|&other| {
            (records.rows(catalogue.table(other)).by_id.len(), Reverse(other))
        });

        let mut child = class;
        for parent in ancestors {
            set_parent(catalogue, child, parent);
            child = parent;
        }
    }
}

/// Makes a class extend the owner of a many-many that has its records' ids.
///
/// A class with nothing but a many-many has no table of its own to go by.
fn infer_from_joins(catalogue: &mut Catalogue, records: &Records, instances: &Instances) {
    for relation in relations::declared_and_stored(catalogue) {
        let Storage::Join(join) = relation.storage else { continue };
        let owner = relation.owner;
        let Some(family) = records.families.get(&catalogue[owner].base) else { continue };

        let column = format!("{}ID", join.from);
        let ids = records.rows(Some(join.table)).iter().map(|row| row.number(&column));
        let classes: BTreeSet<ClassId> = ids.filter_map(|id| family.get(&id).copied()).collect();

        for class in classes {
            let is_named_after = catalogue.short_name(class).ends_with(catalogue.short_name(owner));
            if is_named_after || !instances.contains_key(&owner) {
                set_parent(catalogue, class, owner);
            }
        }
    }
}

/// Makes `class` extend `parent`, unless its parent is known or one already extends the other.
fn set_parent(catalogue: &mut Catalogue, class: ClassId, parent: ClassId) {
    if catalogue[class].is_parent_known
        || catalogue.is_a(parent, class)
        || catalogue.is_a(class, parent)
    {
        return;
    }

    let guess =
        format!("`{}` extends `{}`", catalogue.short_name(class), catalogue.short_name(parent));
    let class = &mut catalogue[class];
    class.parent = Some(parent);
    class.is_parent_known = true;
    class.guesses.push(guess);
}

/// Whether `class`, which has these records, may extend `other`.
///
/// A record keeps its rows in the tables of classes that it had earlier. The history tells those
/// from the present ones, and so does the order of the classes, in which parents come first.
fn may_extend(database: Database, class: ClassId, records: &[Record], other: ClassId) -> bool {
    let catalogue = database.catalogue;

    let mut is_confirmed_by_history = true;
    for &record in records {
        if database.row(other, record.id).is_none() {
            return false;
        }
        let history = catalogue[other].tables.history;
        match history.and_then(|table| database.records.history.last_version(table, record.id)) {
            Some(last) if last < database.number(record, "Version") => return false,
            Some(_) => {}
            None => is_confirmed_by_history = false,
        }
    }
    if is_confirmed_by_history {
        return true;
    }

    for (stock, name_part) in WITHOUT_CONTENT {
        if catalogue.is_stock(other, stock) {
            return catalogue.short_name(class).contains(name_part);
        }
    }
    let has_parents_first = catalogue.lists_classes(catalogue[catalogue[class].base].tables);
    other < class || !has_parents_first
}
