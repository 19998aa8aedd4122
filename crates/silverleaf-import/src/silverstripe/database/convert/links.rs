//! Finds the records that each relation links.

use std::collections::HashMap;

use super::converter::Converter;
use super::order;
use crate::silverstripe::cms;
use crate::silverstripe::database::catalogue::{ClassId, POLYMORPHIC_NAMES};
use crate::silverstripe::database::class_kind::ClassKind;
use crate::silverstripe::database::records::{Record, Row};
use crate::silverstripe::database::relations::{Join, Relation, Storage};
use crate::silverstripe::database::schema;

/// The columns with which a many-many says which area a block is in.
const AREA_COLUMNS: [&str; 2] = ["BlockArea", "Area"];

/// The links of one relation in order, by their owner.
pub(super) type Links<'a> = HashMap<Record, Vec<Link<'a>>>;

/// One link from an owner.
pub(super) struct Link<'a> {
    pub target: Record,
    /// The area that the row of a many-many names.
    pub area: Option<&'a str>,
}

impl<'a> Converter<'a> {
    /// All the links of a relation.
    pub(super) fn links(&self, relation: &Relation) -> Links<'a> {
        match &relation.storage {
            Storage::Column => self.column_links(relation),
            Storage::Reverse(has_one) => self.reverse_links(relation, has_one),
            Storage::Join(join) => self.join_links(relation, join),
        }
    }

    fn column_links(&self, relation: &Relation) -> Links<'a> {
        let mut links = Links::new();
        for owner in self.database.records_of(relation.owner) {
            if let Some(target) = self.follow_record(owner, &relation.name, relation.target()) {
                links.insert(owner, vec![Link { target, area: None }]);
            }
        }
        links
    }

    fn reverse_links(&self, relation: &Relation, has_one: &str) -> Links<'a> {
        // The link module's has-one serves several lists, and this column says which.
        let list_column = format!("{has_one}Relation");

        let mut links = Links::new();
        for target in self.targets_in_order(relation) {
            let Some(owner) = self.follow_record(target, has_one, Some(relation.owner)) else {
                continue;
            };
            if self.database.text(target, &list_column).is_none_or(|list| list == relation.name) {
                links.entry(owner).or_default().push(Link { target, area: None });
            }
        }
        links
    }

    /// The links in a join's own order, if it has one, and then in that of their targets.
    fn join_links(&self, relation: &Relation, join: &Join) -> Links<'a> {
        let mut pairs = Vec::new();
        for row in self.database.records.rows(Some(join.table)).iter() {
            if let Some(owner) = self.follow_row(row, &join.from, Some(relation.owner))
                && let Some(target) = self.follow_row(row, &join.to, relation.target())
            {
                pairs.push((owner, target, row));
            }
        }

        let sort_column = self.sort_column(join);
        let ranks: HashMap<Record, usize> =
            self.targets_in_order(relation).into_iter().zip(0..).collect();
        pairs.sort_by_key(|(_, target, row)| {
            (sort_column.map(|column| row.number(column)), ranks.get(target))
        });

        let mut links = Links::new();
        for (owner, target, row) in pairs {
            let area = AREA_COLUMNS.iter().find_map(|column| row.text(column));
            links.entry(owner).or_default().push(Link { target, area });
        }
        links
    }

    /// Tells the report about the extra fields of a many-many, which are left out.
    pub(super) fn count_extra_fields(&mut self, relation: &Relation, join: &Join) {
        let rows = self.database.records.rows(Some(join.table));
        let sort_column = self.sort_column(join);

        for column in rows.columns.iter().map(String::as_str) {
            let is_key = [&join.from, &join.to]
                .iter()
                .any(|end| matches!(column.strip_prefix(end.as_str()), Some("ID" | "Class")));
            let is_read = is_key || Some(column) == sort_column || AREA_COLUMNS.contains(&column);
            if is_read || cms::BOOKKEEPING.contains(&column.to_lowercase().as_str()) {
                continue;
            }

            let values = rows.iter().filter_map(|row| row.text(column));
            let count = values.filter(|text| *text != "0").count();
            let field = format!("{}.{}.{column}", self.class_name(relation.owner), relation.name);
            self.export.skip(
                field,
                count,
                "a list has no place for the extra fields of a many-many",
            );
        }
    }

    /// The records that this relation ties to a page or block that is a draft, or gone.
    pub(super) fn records_of_absent_owners(&self, relation: &Relation) -> Vec<Record> {
        let target = relation.target();
        let starts_at_page_or_block = self.is_page_or_block(relation.owner);
        let may_end_at_page_or_block = target.is_none_or(|class| self.is_page_or_block(class));

        let mut records = Vec::new();
        match &relation.storage {
            Storage::Column if !starts_at_page_or_block && may_end_at_page_or_block => {
                let column = format!("{}ID", relation.name);
                for record in self.database.records_of(relation.owner) {
                    let is_set = self.database.number(record, &column) != 0;
                    if is_set && self.is_absent(self.follow_record(record, &relation.name, target))
                    {
                        records.push(record);
                    }
                }
            }
            Storage::Join(join) if starts_at_page_or_block => {
                for row in self.database.records.rows(Some(join.table)).iter() {
                    if self.is_absent(self.follow_row(row, &join.from, Some(relation.owner))) {
                        records.extend(self.follow_row(row, &join.to, target));
                    }
                }
            }
            _ => {}
        }
        records
    }

    fn is_page_or_block(&self, class: ClassId) -> bool {
        matches!(self.catalogue[class].kind, ClassKind::Page | ClassKind::Block)
    }

    fn is_absent(&self, owner: Option<Record>) -> bool {
        owner.is_none_or(|owner| !self.items.contains_key(&owner))
    }

    fn sort_column(&self, join: &Join) -> Option<&'a str> {
        let columns = &self.catalogue.dump.tables[join.table].columns;
        schema::sort_column(columns.iter()).map(|column| column.name.as_str())
    }

    /// Every record that a relation may lead to, in the default order of its class.
    fn targets_in_order(&self, relation: &Relation) -> Vec<Record> {
        let Some(class) = relation.target() else { return Vec::new() };
        let mut records: Vec<Record> = self.database.records_of(class).collect();
        order::sort_by_default(self.database, class, &mut records);
        records
    }

    fn follow_record(
        &self,
        record: Record,
        has_one: &str,
        expected: Option<ClassId>,
    ) -> Option<Record> {
        self.follow(has_one, expected, |column| self.database.text(record, column))
    }

    fn follow_row(&self, row: Row<'a>, has_one: &str, expected: Option<ClassId>) -> Option<Record> {
        self.follow(has_one, expected, |column| row.text(column))
    }

    /// The record that a has-one leads to, if it is of the `expected` class. `text` reads a column.
    fn follow(
        &self,
        has_one: &str,
        expected: Option<ClassId>,
        text: impl Fn(&str) -> Option<&'a str>,
    ) -> Option<Record> {
        let id = text(&format!("{has_one}ID"))?.parse().ok()?;

        // A polymorphic has-one names the class itself, but such a column may also be a CSS class.
        let named_class = text(&format!("{has_one}Class")).filter(|name| {
            expected.is_none()
                || POLYMORPHIC_NAMES.contains(&has_one)
                || name.contains('\\')
                || self.catalogue.find(name).is_some()
        });
        let class = match named_class {
            Some(name) => self.catalogue.base_of(name)?,
            None => expected?,
        };

        let record = self.database.find(class, id)?;
        match expected {
            Some(expected) if !self.catalogue.is_a(record.class, expected) => None,
            _ => Some(record),
        }
    }
}
