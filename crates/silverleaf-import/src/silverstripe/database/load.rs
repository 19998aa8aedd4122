//! The second pass over the dump, which loads the tables and columns that the import needs.

use std::collections::BTreeSet;

use silverleaf_core::diagnostic::Result;

use super::catalogue::{Catalogue, ClassId};
use super::dump::{ColumnRequest, TableId};
use super::needed::Needed;
use super::records::{Records, Rows};
use super::{fluent, history};

/// The many-many that links a blog's posts to the members who wrote them.
pub(super) const POST_AUTHORS: &str = "BlogPost_Authors";
/// The column that says when a published record is withdrawn, even if only its draft has it.
pub(super) const DRAFT_EXPIRY: &str = "UnPublishOnDate";
/// All that is ever read of a member, and only for a blog's bylines.
const AUTHOR_COLUMNS: [&str; 3] = ["ID", "FirstName", "Surname"];
/// What is read of the stage that is not imported: enough to count the drafts, and to know a file
/// that is one when a URL names it.
const DRAFT_COLUMNS: [&str; 8] = [
    "ID",
    "ClassName",
    "ParentID",
    "Name",
    "FileFilename",
    "FileHash",
    "CanViewType",
    DRAFT_EXPIRY,
];

/// Loads the records of the needed families, and what the history says about them.
pub(super) fn read_records(catalogue: &Catalogue, needed: &Needed) -> Result<Records> {
    let plan = Plan::new(catalogue, needed);

    let mut records = Records::default();
    catalogue.dump.read(&plan.request, &mut |table, cells, line| {
        if Some(table) == plan.page_history {
            records.history.add_page_version(cells);
        } else if plan.subclass_histories.contains(&table) {
            records.history.add_subclass_version(table, cells);
        } else {
            let rows = records.tables.entry(table).or_insert_with(|| Rows {
                columns: plan.request[&table].clone(),
                ..Rows::default()
            });
            rows.insert(cells, line);
        }
    })?;

    for &base in &needed.families {
        let rows = records.rows(catalogue.table(base)).iter();
        let classes = rows.map(|row| (row.id, row.class(base, catalogue))).collect();
        records.families.insert(base, classes);
    }
    Ok(records)
}

/// What to read of each table.
#[derive(Default)]
struct Plan {
    request: ColumnRequest,
    page_history: Option<TableId>,
    /// The history tables of the subclasses whose ancestry has to be guessed.
    subclass_histories: BTreeSet<TableId>,
}

impl Plan {
    fn new(catalogue: &Catalogue, needed: &Needed) -> Self {
        let dump = catalogue.dump;
        let classes: Vec<ClassId> =
            catalogue.ids().filter(|&class| needed.includes(class, catalogue)).collect();
        let mut plan = Self::default();

        let mut whole_tables = needed.joins.clone();
        for &class in &classes {
            whole_tables.extend(catalogue.table(class));
            plan.ask_for_other_stages(class, catalogue);
        }
        for tables in catalogue.unclaimed_live_tables() {
            whole_tables.extend(catalogue.staged_table(tables));
        }
        whole_tables.extend(fluent::tables(catalogue, &classes));

        plan.page_history = catalogue[catalogue.pages].tables.history;
        plan.ask(plan.page_history, &history::PAGE_COLUMNS);
        if let Some(authors) = dump.named(POST_AUTHORS).draft
            && dump.tables[authors].row_count > 0
        {
            whole_tables.insert(authors);
            plan.ask(dump.named("Member").draft, &AUTHOR_COLUMNS);
        }
        plan.ask(dump.named("Subsite").draft, &["ID"]);

        // These come last, and so replace any request for only some of their columns.
        for table in whole_tables {
            let columns = dump.tables[table].columns.iter().map(|column| column.name.clone());
            plan.request.insert(table, columns.collect());
        }
        plan
    }

    /// Asks for the little that is needed of a class's tables at the stages that are not imported.
    fn ask_for_other_stages(&mut self, class: ClassId, catalogue: &Catalogue) {
        let tables = catalogue[class].tables;
        let base = catalogue[class].base;

        if class == base {
            self.ask(tables.draft, &DRAFT_COLUMNS);
            self.ask(tables.live, &DRAFT_COLUMNS);
        } else if catalogue.family(base).any(|member| !catalogue[member].is_parent_known) {
            self.subclass_histories.extend(tables.history);
            self.ask(tables.history, &history::SUBCLASS_COLUMNS);
        }
    }

    /// Asks for these columns of a table, if the dump has it.
    fn ask(&mut self, table: Option<TableId>, columns: &[&str]) {
        if let Some(table) = table {
            self.request.insert(table, columns.iter().map(|&name| name.to_owned()).collect());
        }
    }
}
