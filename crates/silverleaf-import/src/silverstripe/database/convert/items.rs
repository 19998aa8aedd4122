//! Makes an item of each page, block and record, with who may view it and when.

use super::converter::Converter;
use super::{column_types, order};
use crate::model::{Access, Item, ItemId, KeepPolicy, Role};
use crate::options;
use crate::silverstripe::access::{self, locks};
use crate::silverstripe::database::catalogue::ClassId;
use crate::silverstripe::database::class_kind::ClassKind;
use crate::silverstripe::database::load::DRAFT_EXPIRY;
use crate::silverstripe::database::records::Record;
use crate::silverstripe::schedule;

impl<'a> Converter<'a> {
    /// Gives each record the id that its item will have. This is first, since items refer to each other.
    pub(super) fn number_items(&mut self) {
        for &base in self.database.records.families.keys() {
            let kind = self.catalogue[base].kind;
            if kind.type_kind().is_none() {
                continue;
            }

            let mut records = Vec::new();
            for record in self.database.records_of(base) {
                if self.is_in_subsite(record) {
                    records.push(record);
                } else {
                    let class = &self.catalogue[record.class].name;
                    self.export.skip(class, 1, "it is in another subsite (see --subsite)");
                }
            }

            match kind {
                ClassKind::Settings => records.truncate(1),
                ClassKind::Record | ClassKind::Contact => {
                    order::sort_by_default(self.database, base, &mut records)
                }
                _ => {}
            }
            self.item_records.extend(records);
        }
        self.items = self.item_records.iter().copied().zip((0..).map(ItemId)).collect();
    }

    /// Whether a record may be imported with the chosen subsite.
    ///
    /// Pages and settings belong to one subsite. Anything else comes in if they use it.
    fn is_in_subsite(&self, record: Record) -> bool {
        !matches!(self.kind_of(record), ClassKind::Page | ClassKind::Settings)
            || self
                .subsite
                .is_none_or(|subsite| self.database.number(record, "SubsiteID") == subsite)
    }

    /// Adds the item of each numbered record, as yet without fields.
    pub(super) fn add_items(&mut self) {
        for record in self.item_records.clone() {
            let kind = self.kind_of(record);
            let cms_id = record.id.to_string();
            let span = self.database.span(record);
            let mut item =
                Item::new(self.class_name(record.class), &cms_id, self.role(record), &span);

            item.access = self.access(record);
            if kind != ClassKind::Settings {
                let is_kept = |column: &str| self.keeps_column(record.class, column);
                locks::apply(&mut item, self.database.cells(record), is_kept, self.diagnostics);
                schedule::apply(&mut item, self.dates(record), self.options, self.diagnostics);
            }

            let id = self.export.add(item);
            if kind == ClassKind::Page {
                self.export.page_ids.insert(cms_id, id);
            } else if kind == ClassKind::Block
                && self.catalogue.is_stock(record.class, "BaseElement")
            {
                self.export.block_ids.insert(cms_id, id);
            }
        }
    }

    fn role(&self, record: Record) -> Role {
        let keep = match self.kind_of(record) {
            ClassKind::Page => return Role::Page(self.position(record)),
            ClassKind::Block => return Role::Block,
            ClassKind::Contact => KeepPolicy::Personal,
            ClassKind::Record if !self.is_asked_for(record.class) => KeepPolicy::IfUsed,
            _ => KeepPolicy::Always,
        };
        Role::Record { keep }
    }

    /// Whether `--record-type` names this class, or one that it extends.
    fn is_asked_for(&self, class: ClassId) -> bool {
        self.options.record_types.iter().any(|name| {
            let mut ancestry = self.catalogue.ancestry(class);
            ancestry.any(|ancestor| options::class_matches(&self.catalogue[ancestor].name, name))
        })
    }

    /// Whether `--keep-field` names this column of the class, or of one that it extends.
    fn keeps_column(&self, class: ClassId, column: &str) -> bool {
        let mut ancestry = self.catalogue.ancestry(class);
        ancestry.any(|ancestor| self.options.keeps_field(&self.catalogue[ancestor].name, column))
    }

    /// Who may view a record, going by the columns whose meaning is certain.
    fn access(&self, record: Record) -> Access {
        let kind = self.kind_of(record);
        if kind == ClassKind::Settings {
            return Access::Anyone;
        }
        if kind != ClassKind::Page && access::is_switched_off(|column| self.switch(record, column))
        {
            return Access::Unpublished;
        }
        if access::needs_login(|column| self.switch(record, column)) {
            return Access::Restricted;
        }

        let view_type = self.database.text(record, "CanViewType");
        if kind == ClassKind::Page && view_type.is_none() && self.pages_have_view_type() {
            return Access::Anyone;
        }
        access::by_view_type(view_type)
    }

    /// The value of a column that may lock or hide a record.
    ///
    /// `--keep-field` says that a switch is only a field. It never says so of a password.
    fn switch(&self, record: Record, column: &str) -> Option<&'a str> {
        let class = &self.catalogue[record.class].name;
        if self.options.keeps_field(class, column) && !column.ends_with("Password") {
            return None;
        }
        self.database.text(record, column)
    }

    fn pages_have_view_type(&self) -> bool {
        let table = self.catalogue.class_definition(self.catalogue.pages);
        table.is_some_and(|table| table.has_column("CanViewType"))
    }

    /// The columns of a record that hold a date, with their values.
    fn dates(&self, record: Record) -> impl Iterator<Item = (&'a str, &'a str)> {
        // A job withdraws a page at the time that its draft has, which may not be published yet.
        let base = &self.catalogue[self.catalogue[record.class].base];
        let draft = self.database.records.rows(base.tables.draft).get(record.id);
        let draft_expiry = draft.and_then(|row| row.text(DRAFT_EXPIRY));

        let cells =
            self.database.cells(record).chain(draft_expiry.map(|date| (DRAFT_EXPIRY, date)));
        cells.filter(|(_, text)| {
            text.starts_with(|c: char| c.is_ascii_digit()) && column_types::is_date(text)
        })
    }
}
