//! The state that the steps of a conversion share.

use std::collections::HashMap;

use silverleaf_content::SITE_TYPE;
use silverleaf_core::diagnostic::Diagnostics;
use silverleaf_core::source::keys;

use crate::model::{Class, Export, ItemId, Value};
use crate::options::ImportOptions;
use crate::public;
use crate::silverstripe::cms;
use crate::silverstripe::database::catalogue::{Catalogue, ClassId};
use crate::silverstripe::database::class_kind::ClassKind;
use crate::silverstripe::database::records::{Database, Record};

/// An export in the making, with the database that it is made from.
pub(super) struct Converter<'a> {
    pub database: Database<'a>,
    pub catalogue: &'a Catalogue<'a>,
    pub options: &'a ImportOptions<'a>,
    pub diagnostics: &'a Diagnostics,
    /// The id of the subsite that is imported. `None` without the subsites module.
    pub subsite: Option<i64>,
    /// Each record that is a page, a block or a record of the export, in the order of the items.
    pub item_records: Vec<Record>,
    /// The item of each of those records, and of each file.
    pub items: HashMap<Record, ItemId>,
    pub export: Export,
}

impl<'a> Converter<'a> {
    /// A converter whose export is still empty.
    pub(super) fn new(
        database: Database<'a>,
        subsite: Option<i64>,
        options: &'a ImportOptions<'a>,
        diagnostics: &'a Diagnostics,
    ) -> Self {
        Self {
            database,
            catalogue: database.catalogue,
            options,
            diagnostics,
            subsite,
            item_records: Vec::new(),
            items: HashMap::new(),
            export: Export {
                has_served_segments: true,
                has_every_field: true,
                unused_record_reason: Some(public::UNUSED_RECORD),
                ..Export::default()
            },
        }
    }

    /// The kind of a record's class.
    pub(super) fn kind_of(&self, record: Record) -> ClassKind {
        self.catalogue[record.class].kind
    }

    /// The name that a class has in the export.
    pub(super) fn class_name(&self, class: ClassId) -> &'a str {
        let class = &self.catalogue[class];
        if class.kind == ClassKind::Settings { SITE_TYPE } else { &class.name }
    }

    /// The export's declaration of a class, if it has one.
    pub(super) fn class_mut(&mut self, class: ClassId) -> Option<&mut Class> {
        let name = self.class_name(class);
        self.export.classes.get_mut(name)
    }

    /// The name that a column has as a field.
    ///
    /// On an element, `layout` and `class` are taken by Elemental's `Style` and `ExtraClass`.
    pub(super) fn field_name(&self, class: ClassId, column: &str) -> String {
        let name = keys::snake_case(column);
        if !self.catalogue.is_stock(class, "BaseElement") {
            return name;
        }

        match name.as_str() {
            "layout" | "class" => name + "_field",
            other => cms::block_field_name(other).to_owned(),
        }
    }

    /// The item for the record of that class and id.
    pub(super) fn item(&self, class: ClassId, id: i64) -> Option<ItemId> {
        self.items.get(&self.database.find(class, id)?).copied()
    }

    /// The item of a stock class whose id is in one of a record's columns.
    pub(super) fn linked_item(&self, record: Record, column: &str, stock: &str) -> Option<ItemId> {
        self.item(self.catalogue.find(stock)?, self.database.number(record, column))
    }

    /// Sets a field on a record's item, if it has one.
    pub(super) fn set_field(&mut self, record: Record, name: &str, value: Value) {
        if let Some(id) = self.items.get(&record) {
            self.export.items[id.0].fields.insert(name.to_owned(), value);
        }
    }
}
