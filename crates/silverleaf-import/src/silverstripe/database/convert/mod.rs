//! Records to the export model.

mod access;
mod areas;
mod classes;
mod column_types;
mod columns;
mod links;
mod order;
mod pages;
mod redirects;
mod site;
mod stored_files;

use std::collections::{BTreeMap, HashMap};

use silverleaf_content::SITE_TYPE;
use silverleaf_core::diagnostic::{Diagnostics, Result};

use super::catalogue::{Catalogue, ClassId};
use super::records::{self, DRAFT_EXPIRY, Joined, Record, Records, Row};
use super::relations::Relation;
use super::sorts::Sort;
use crate::model::{Export, Interest, Item, ItemId, Role, Value};
use crate::options::{self, Options};
use crate::public;
use crate::silverstripe::access::locks;
use crate::silverstripe::cms::robots;
use crate::silverstripe::schedule;

struct Converter<'a> {
    joined: Joined<'a>,
    catalogue: &'a Catalogue<'a>,
    options: &'a Options<'a>,
    diagnostics: &'a Diagnostics,
    /// Each record that is an item, in the order of the items.
    listed: Vec<Record>,
    subsite: Option<i64>,
    items: HashMap<Record, ItemId>,
    export: Export,
}

/// Also gives the record of each item but the files, which come last.
pub(super) fn to_export(
    catalogue: &Catalogue,
    records: &Records,
    relations: &[Relation],
    options: &Options,
    diagnostics: &Diagnostics,
) -> Result<(Export, Vec<Record>)> {
    let mut converter = Converter {
        joined: Joined { catalogue, records },
        catalogue,
        options,
        diagnostics,
        listed: Vec::new(),
        subsite: site::chosen_subsite(Joined { catalogue, records }, options)?,
        items: HashMap::new(),
        export: Export {
            has_served_segments: true,
            has_every_field: true,
            unused_record_reason: Some(public::UNUSED_RECORD),
            ..Export::default()
        },
    };
    converter.list_records();
    converter.add_items();
    converter.cut_page_circles();
    converter.add_files();
    converter.add_classes();
    converter.add_columns(relations);
    converter.add_shown_bookkeeping();
    converter.add_relations(relations);
    converter.add_site_settings();
    converter.add_blog_fields();
    converter.add_old_urls();
    converter.count_unread();
    robots::add_tags(&mut converter.export);
    Ok((converter.export, converter.listed))
}

impl Converter<'_> {
    /// Numbers the items first, since they refer to each other.
    fn list_records(&mut self) {
        for &base in self
            .joined
            .records
            .families
            .keys()
            .filter(|&&base| self.catalogue[base].sort.kind().is_some())
        {
            let (mut listed, others): (Vec<Record>, Vec<Record>) = self
                .joined
                .all(base)
                .partition(|&record| site::is_in_subsite(self.joined, record, self.subsite));
            for other in others {
                self.export.skip(
                    &self.catalogue[other.class].name,
                    1,
                    "it is in another subsite (see --subsite)",
                );
            }
            match self.catalogue[base].sort {
                Sort::Settings => listed.truncate(1),
                Sort::Record | Sort::Contact => {
                    order::sort_by_default(self.joined, base, &mut listed)
                }
                _ => {}
            }
            self.listed.extend(listed);
        }
        self.items = self.listed.iter().copied().zip((0..).map(ItemId)).collect();
    }

    fn add_items(&mut self) {
        for record in self.listed.clone() {
            let class = &self.catalogue[record.class];
            let is_asked_for = |name: &String| {
                self.catalogue
                    .ancestry(record.class)
                    .any(|above| options::is_named(&self.catalogue[above].name, name))
            };
            let (id, name) = (self.items[&record], record.id.to_string());
            let role = match class.sort {
                Sort::Page => {
                    self.export.page_ids.insert(name.clone(), id);
                    Role::Page(self.position(record))
                }
                Sort::Block => {
                    self.export.block_ids.extend(
                        self.catalogue
                            .is_stock(record.class, "BaseElement")
                            .then(|| (name.clone(), id)),
                    );
                    Role::Block
                }
                Sort::Contact => Role::Record { interest: Interest::Personal },
                Sort::Record if !self.options.record_types.iter().any(is_asked_for) => {
                    Role::Record { interest: Interest::IfUsed }
                }
                _ => Role::Record { interest: Interest::Always },
            };
            let span = self.joined.span(record);
            let mut item = Item {
                access: access::of(self.joined, record, self.options),
                ..Item::new(self.class_name(record.class), &name, role, &span)
            };
            if class.sort != Sort::Settings {
                let is_kept = |column: &str| self.keeps_column(record.class, column);
                locks::apply(&mut item, self.cells(record), is_kept, self.diagnostics);

                let dates = self.dates(record).into_iter();
                schedule::apply(&mut item, dates, self.options, self.diagnostics);
            }
            self.export.add(item);
        }
    }

    /// Whether `--keep-field` names this column of the class, or of one that it extends.
    fn keeps_column(&self, class: ClassId, column: &str) -> bool {
        let mut ancestry = self.catalogue.ancestry(class);
        ancestry.any(|ancestor| self.options.keeps_field(&self.catalogue[ancestor].name, column))
    }

    /// Each column of a record that is not `NULL`, with its value.
    fn cells(&self, record: Record) -> impl Iterator<Item = (&str, &str)> {
        let ancestry = self.catalogue.ancestry(record.class);
        ancestry.filter_map(move |class| self.joined.row(class, record.id)).flat_map(Row::cells)
    }

    /// The columns of a record that hold a date, with their values.
    fn dates(&self, record: Record) -> Vec<(&str, &str)> {
        let mut cells: Vec<(&str, &str)> = self.cells(record).collect();

        // A job withdraws a page at the time that its draft has, which may not be published yet.
        let base = &self.catalogue[self.catalogue[record.class].base];
        let draft = self.joined.records.rows(base.tables.draft).get(record.id);
        cells.extend(draft.and_then(|row| row.text(DRAFT_EXPIRY)).map(|date| (DRAFT_EXPIRY, date)));

        cells.retain(|(_, text)| {
            text.starts_with(|c: char| c.is_ascii_digit()) && column_types::is_date(text)
        });
        cells
    }

    fn class_name(&self, class: ClassId) -> &str {
        if self.catalogue[class].sort == Sort::Settings {
            SITE_TYPE
        } else {
            &self.catalogue[class].name
        }
    }

    /// The item for the record of that class and id.
    fn item(&self, class: Option<ClassId>, id: i64) -> Option<ItemId> {
        self.items.get(&self.joined.find(class?, id)?).copied()
    }

    fn set_field(&mut self, record: Record, name: &str, value: Value) {
        if let Some(id) = self.items.get(&record) {
            self.export.items[id.0].fields.insert(name.to_owned(), value);
        }
    }

    /// Tells the report about the rows that never became items.
    fn count_unread(&mut self) {
        let (catalogue, records) = (self.catalogue, self.joined.records);
        let rows_in = |table: Option<usize>| table.map_or(0, |id| catalogue.dump.tables[id].rows);
        for base in catalogue.bases() {
            let class = &catalogue[base];
            let Some(family) = records.families.get(&base) else {
                self.export.skip(
                    &class.name,
                    rows_in(class.tables.draft.or(class.tables.live)),
                    class.sort.why_skipped(),
                );
                continue;
            };
            if class.sort == Sort::Area {
                continue;
            }
            self.export.skip(
                &class.name,
                rows_in(class.tables.history),
                "it is in the version history",
            );
            let mut drafts: BTreeMap<ClassId, usize> = BTreeMap::new();
            for row in
                records.rows(class.tables.draft).iter().filter(|row| !family.contains_key(&row.id))
            {
                *drafts.entry(records::class_of(row, base, catalogue)).or_default() += 1;
            }
            // A draft file is an item, and is counted as one.
            for (class, count) in drafts.into_iter().filter(|_| class.sort != Sort::File) {
                self.export.skip(&catalogue[class].name, count, public::DRAFT);
            }
        }
        for tables in catalogue.unplaced_tables() {
            let reason = "no class is known to have this table (see --project)";
            self.export.skip(
                catalogue.name_of(tables),
                rows_in(catalogue.at_stage(tables, true).filter(|_| tables.live.is_some())),
                reason,
            );
        }
    }
}
