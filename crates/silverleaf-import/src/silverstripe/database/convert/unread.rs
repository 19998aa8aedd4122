//! Tells the report about the rows that never became items.

use std::collections::BTreeMap;

use super::converter::Converter;
use crate::public;
use crate::silverstripe::database::catalogue::ClassId;
use crate::silverstripe::database::class_kind::ClassKind;
use crate::silverstripe::database::dump::TableId;

impl Converter<'_> {
    /// Counts the families that were not loaded, versions, drafts, and tables without a class.
    pub(super) fn count_unread(&mut self) {
        let catalogue = self.catalogue;
        for base in catalogue.bases() {
            let class = &catalogue[base];
            if !self.database.is_loaded(base) {
                let table = class.tables.draft.or(class.tables.live);
                self.skip_table(&class.name, table, class.kind.why_skipped());
                continue;
            }
            if class.kind == ClassKind::Area {
                continue;
            }

            self.skip_table(&class.name, class.tables.history, "it is in the version history");
            // A draft file is an item, and is counted as one.
            if class.kind != ClassKind::File {
                self.count_drafts(base);
            }
        }

        for tables in catalogue.unclaimed_live_tables() {
            let reason = "no class is known to have this table (see --project)";
            self.skip_table(catalogue.name_of(tables), catalogue.staged_table(tables), reason);
        }
    }

    fn skip_table(&mut self, name: &str, table: Option<TableId>, reason: &'static str) {
        if let Some(table) = table {
            self.export.skip(name, self.catalogue.dump.tables[table].row_count, reason);
        }
    }

    /// Counts the records of a loaded family that exist only as drafts.
    fn count_drafts(&mut self, base: ClassId) {
        let records = self.database.records;
        let imported = &records.families[&base];

        let mut counts: BTreeMap<ClassId, usize> = BTreeMap::new();
        for row in records.rows(self.catalogue[base].tables.draft).iter() {
            if !imported.contains_key(&row.id) {
                *counts.entry(row.class(base, self.catalogue)).or_default() += 1;
            }
        }

        for (class, count) in counts {
            self.export.skip(&self.catalogue[class].name, count, public::DRAFT);
        }
    }
}
