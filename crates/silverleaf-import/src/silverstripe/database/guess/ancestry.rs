//! Which class extends which, and whose a table is, going by the tables that have a record's id.

use std::collections::{BTreeMap, BTreeSet};

use crate::silverstripe::database::catalogue::{Catalogue, ClassId};
use crate::silverstripe::database::dump::Stages;
use crate::silverstripe::database::records::{Joined, Record, Records};
use crate::silverstripe::database::relations::{self, Storage};

/// A page that was once one of these keeps its row there, and to take it for one would hide it.
const WITHOUT_CONTENT: [&str; 3] = ["RedirectorPage", "VirtualPage", "ErrorPage"];

pub(in crate::silverstripe::database) fn ancestry(catalogue: &mut Catalogue, records: &Records) {
    let mut members: BTreeMap<ClassId, Vec<Record>> = BTreeMap::new();
    for record in records.families.keys().flat_map(|&base| records.of_family(base)) {
        members.entry(record.class).or_default().push(record);
    }
    for tables in catalogue.unplaced_tables().into_iter().filter(|tables| tables.live.is_some()) {
        if let Some(class) = owner_of(tables, &members, catalogue, records) {
            let guess = format!(
                "the table `{}` is that of `{}`",
                catalogue.name_of(tables),
                catalogue.short_name(class)
            );
            catalogue[class].tables = tables;
            catalogue[class].guesses.push(guess);
        }
    }
    for (&class, own) in &members {
        let joined = Joined { catalogue, records };
        let mut above: Vec<ClassId> = catalogue.family(catalogue[class].base).collect();
        above.retain(|&other| {
            !catalogue.is_a(class, other) && may_extend(joined, class, own, other)
        });
        above.sort_by_key(|&other| {
            (records.rows(catalogue.table(other)).by_id.len(), std::cmp::Reverse(other))
        });
        let chain: Vec<ClassId> = [class].into_iter().chain(above).collect();
        chain.windows(2).for_each(|pair| adopt(catalogue, pair[0], pair[1]));
    }
    // A class with nothing but a many-many has no table, but its subclasses' ids are in that one.
    for relation in relations::declared_and_stored(catalogue) {
        let Storage::Join { table, from, .. } = relation.storage else { continue };
        let (owner, base) = (relation.owner, catalogue[relation.owner].base);
        let ids = records.rows(Some(table)).iter().map(|row| row.number(&format!("{from}ID")));
        let classes: BTreeSet<ClassId> =
            ids.filter_map(|id| records.families.get(&base)?.get(&id).copied()).collect();
        for class in classes {
            let is_named_after = catalogue.short_name(class).ends_with(catalogue.short_name(owner));
            if is_named_after || !members.contains_key(&owner) {
                adopt(catalogue, class, owner);
            }
        }
    }
}

fn adopt(catalogue: &mut Catalogue, class: ClassId, parent: ClassId) {
    if !catalogue[class].is_parent_known
        && !catalogue.is_a(parent, class)
        && !catalogue.is_a(class, parent)
    {
        let guess =
            format!("`{}` extends `{}`", catalogue.short_name(class), catalogue.short_name(parent));
        let class = &mut catalogue[class];
        (class.parent, class.is_parent_known) = (Some(parent), true);
        class.guesses.push(guess);
    }
}

/// A record keeps its rows in the tables of classes that it had earlier. The history tells those
/// from the present ones, and so does the order of the classes, in which parents come first.
fn may_extend(joined: Joined, class: ClassId, own: &[Record], other: ClassId) -> bool {
    let catalogue = joined.catalogue;
    let last_version = |record: &Record| {
        joined.records.history.last_version(catalogue[other].tables.history?, record.id)
    };
    let is_current = |record: &Record| {
        last_version(record).map(|last| last >= joined.number(*record, "Version"))
    };
    if !own
        .iter()
        .all(|record| joined.row(other, record.id).is_some() && is_current(record) != Some(false))
    {
        return false;
    }
    let hides_content = WITHOUT_CONTENT.iter().find(|stock| catalogue.is_stock(other, stock));
    let is_named_after = |stock: &&str| catalogue.short_name(class).contains(&stock[..5]);
    let is_ordered = catalogue.lists_classes(catalogue[catalogue[class].base].tables);
    own.iter().all(|record| is_current(record) == Some(true))
        || hides_content.map_or(other < class || !is_ordered, is_named_after)
}

/// The one class without a table that has all of its records in this one, if the rest of the table
/// is whole classes too.
fn owner_of(
    tables: Stages,
    members: &BTreeMap<ClassId, Vec<Record>>,
    catalogue: &Catalogue,
    records: &Records,
) -> Option<ClassId> {
    let rows = records.rows(catalogue.at_stage(tables, true));
    let is_inside = |own: &Vec<Record>| own.iter().all(|record| rows.get(record.id).is_some());
    let owner_in = |base: ClassId| {
        let inside: Vec<_> = members
            .iter()
            .filter(|(class, own)| catalogue[**class].base == base && is_inside(own))
            .collect();
        let is_explained =
            inside.iter().map(|(_, own)| own.len()).sum::<usize>() == rows.by_id.len();
        let lacks_table = |class: &ClassId| {
            let name = &catalogue[*class].name;
            catalogue[*class].tables == Stages::default()
                && !catalogue.project.has_code(name)
                && !catalogue.project.is_stock(name)
        };
        inside.into_iter().map(|(class, _)| *class).find(lacks_table).filter(|_| is_explained)
    };
    let mut owners =
        catalogue.bases().filter(|&base| catalogue.is_staged(base)).filter_map(owner_in);
    owners.next().filter(|_| owners.next().is_none())
}
