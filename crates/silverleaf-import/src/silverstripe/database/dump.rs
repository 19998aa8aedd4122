//! The tables of one Silverstripe database, and their rows on request.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use silverleaf_core::diagnostic::{Diagnostic, Result, counted, quoted_list};
use silverleaf_core::source::{SourceFile, Span};

use super::sqlite;
use super::table_names::{self, PAGES, Stage};
use crate::silverstripe::cms;
use crate::source::{self, Format, Source};
use crate::sql::{self, Cell, RowVisitor, Table};

/// The type of SQLite's `TEXT` columns, in which the CMS also keeps its dates.
pub(super) const TEXT_OR_DATE: &str = "text or date";
/// The table in which the CMS lists each `enum`'s choices, since SQLite has no such type.
const SQLITE_ENUMS: &str = "SQLiteEnums";
const MAX_CLASSES_PER_TABLE: usize = 5000;
/// A position at which no table has a column, so that its cells are all `NULL`.
const MISSING_COLUMN: usize = usize::MAX;

/// A position in [`Dump::tables`].
pub(super) type TableId = usize;

/// The names of the columns to read, by table.
pub(super) type ColumnRequest = HashMap<TableId, Vec<String>>;

/// The tables that share a name but for its ending.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Stages {
    /// For a class without versions, the only table.
    pub draft: Option<TableId>,
    pub live: Option<TableId>,
    pub history: Option<TableId>,
}

impl Stages {
    /// Whether the dump has none of these tables.
    pub(super) fn is_empty(self) -> bool {
        self == Self::default()
    }
}

/// The definitions of a database's tables. Rows are read only on request.
pub(super) struct Dump<'a> {
    sources: &'a [&'a Source],
    pub tables: Vec<Table>,
    /// For each table, the file that first has it.
    files: Vec<SourceFile>,
    /// The tables of the site's database, by their common name in lower case.
    pub stages: BTreeMap<String, Stages>,
    /// What was taken off the start of the tables' names. It is usually empty.
    pub prefix: String,
    class_names: ClassNames,
}

/// Collects the values in each table's `ClassName` column.
#[derive(Default)]
struct ClassNames(HashMap<TableId, BTreeSet<String>>);

impl RowVisitor for ClassNames {
    fn select(&mut self, _: TableId, table: &Table) -> Vec<usize> {
        if table.name.to_lowercase().ends_with("_versions") {
            return Vec::new();
        }
        Vec::from_iter(table.column_position("ClassName"))
    }

    fn row(&mut self, table: TableId, cells: &[Cell], _: usize) {
        let names = self.0.entry(table).or_default();
        if let [Some(name)] = cells
            && names.len() < MAX_CLASSES_PER_TABLE
            && !names.contains(name)
        {
            names.insert(name.clone());
        }
    }
}

/// Passes the requested columns of each row to a callback.
struct RowForwarder<'a> {
    request: &'a ColumnRequest,
    /// The surveyed tables, whose columns have the names that the request uses.
    tables: &'a [Table],
    on_row: &'a mut dyn FnMut(TableId, &[Cell], usize),
}

impl RowVisitor for RowForwarder<'_> {
    fn select(&mut self, id: TableId, _: &Table) -> Vec<usize> {
        let Some(names) = self.request.get(&id) else { return Vec::new() };
        names
            .iter()
            .map(|name| self.tables[id].column_position(name).unwrap_or(MISSING_COLUMN))
            .collect()
    }

    fn row(&mut self, table: TableId, cells: &[Cell], line: usize) {
        (self.on_row)(table, cells, line)
    }
}

impl<'a> Dump<'a> {
    /// Finds the tables and the names of their classes.
    ///
    /// This reads the whole dump, so it fails if any of it is damaged.
    pub(super) fn survey(sources: &'a [&'a Source]) -> Result<Self> {
        let mut dump = Self {
            sources,
            tables: Vec::new(),
            files: Vec::new(),
            stages: BTreeMap::new(),
            prefix: String::new(),
            class_names: ClassNames::default(),
        };
        for source in sources {
            stream(source, &mut dump.tables, &mut dump.class_names)?;
            dump.files.resize(dump.tables.len(), source.file());
        }

        dump.restore_sqlite_types()?;
        dump.remove_prefix()?;
        dump.stages = dump.group_stages(&dump.site_database()?);
        dump.check_pages()?;
        Ok(dump)
    }

    /// Reads the dump again, and calls `on_row` with the table, cells and line of each requested row.
    pub(super) fn read(
        &self,
        request: &ColumnRequest,
        on_row: &mut dyn FnMut(TableId, &[Cell], usize),
    ) -> Result<()> {
        let changes = request.keys().filter_map(|&id| Some((self.tables[id].changed_at?, id)));
        if let Some((line, id)) = changes.min() {
            return Err(Diagnostic::error(format!(
                "this statement changes the rows of `{}`, but SQL is not run",
                self.tables[id].name
            ))
            .at(&self.span(id, line))
            .hint("load the file into a database, and dump that"));
        }

        let mut tables = Vec::new();
        let mut forwarder = RowForwarder { request, tables: &self.tables, on_row };
        for source in self.sources {
            stream(source, &mut tables, &mut forwarder)?;
        }
        Ok(())
    }

    /// The span of a line in the file that has this table.
    pub(super) fn span(&self, table: TableId, line: usize) -> Span {
        self.files[table].span(line, 1, 0)
    }

    /// The span of the statement that defines a table.
    pub(super) fn definition_span(&self, table: TableId) -> Span {
        self.span(table, self.tables[table].line)
    }

    /// The tables of this name, in any letter case.
    pub(super) fn named(&self, name: &str) -> Stages {
        self.stages.get(&name.to_lowercase()).copied().unwrap_or_default()
    }

    /// The classes that a table may hold, in the CMS's order, and then any others that it does.
    pub(super) fn classes_in(&self, id: TableId) -> impl Iterator<Item = &str> {
        let table = &self.tables[id];
        let column = table.column_position("ClassName").map(|position| &table.columns[position]);
        let choices = column.into_iter().flat_map(|column| &column.choices);
        let stored = self.class_names.0.get(&id).into_iter().flatten();

        choices.chain(stored).map(String::as_str).filter(|name| cms::is_class_name(name))
    }

    /// The classes that any table may hold, with repeats.
    pub(super) fn class_names(&self) -> impl Iterator<Item = String> {
        (0..self.tables.len()).flat_map(|id| self.classes_in(id)).map(str::to_owned)
    }

    /// Gives the columns of an SQLite database the types that they have in any other.
    fn restore_sqlite_types(&mut self) -> Result<()> {
        let Some(enums) = self.tables.iter().position(|table| table.name == SQLITE_ENUMS) else {
            return Ok(());
        };

        let mut choices = HashMap::new();
        let columns = vec!["TableColumn".to_owned(), "EnumList".to_owned()];
        self.read(&ColumnRequest::from([(enums, columns)]), &mut |_, cells, _| {
            if let [Some(column), Some(list)] = cells {
                choices.insert(column.clone(), list.split(',').map(str::to_owned).collect());
            }
        })?;

        for table in &mut self.tables {
            for column in table.columns.iter_mut().filter(|column| column.sql_type == "text") {
                match choices.remove(&format!("{}.{}", table.name, column.name)) {
                    Some(listed) => {
                        column.sql_type = "enum".to_owned();
                        column.choices = listed;
                    }
                    None => column.sql_type = TEXT_OR_DATE.to_owned(),
                }
            }
        }
        Ok(())
    }

    /// Takes a prefix off the tables' names, if the only table of pages has one.
    fn remove_prefix(&mut self) -> Result<()> {
        let mut prefixes = table_names::find_prefixes(&self.tables);
        if prefixes.contains("") {
            return Ok(());
        }
        if prefixes.len() > 1 {
            let message = format!(
                "this dump has several Silverstripe sites, with the table prefixes {}",
                quoted_list(&prefixes)
            );
            return Err(Diagnostic::error(message)
                .at(&self.sources[0].file().whole())
                .hint("dump only the tables whose names start with one of them"));
        }

        if let Some(prefix) = prefixes.pop_first() {
            table_names::remove_prefix(&mut self.tables, &prefix);
            self.prefix = prefix;
        }
        Ok(())
    }

    /// The name of the one database that has pages. A dump of a whole server has several databases.
    fn site_database(&self) -> Result<String> {
        let mut databases = BTreeSet::new();
        for table in &self.tables {
            if table_names::without_stage(&table.name).eq_ignore_ascii_case(PAGES) {
                databases.insert(table.database.as_str());
            }
        }

        if databases.len() > 1 {
            return Err(Diagnostic::error(format!(
                "this dump has several Silverstripe databases: {}",
                quoted_list(&databases)
            ))
            .at(&self.sources[0].file().whole())
            .hint("dump only the one to import"));
        }
        match databases.first() {
            Some(&database) => Ok(database.to_owned()),
            None => Err(self.not_silverstripe_error()),
        }
    }

    /// The error for a dump without a table of pages.
    fn not_silverstripe_error(&self) -> Diagnostic {
        let mut hint = "dump the database that SS_DATABASE_NAME names in the site's .env";
        let reason = if self.tables.iter().any(|table| table.name.ends_with("_postmeta")) {
            hint = "in WordPress, make an export under Tools and Export, and import that";
            "it is from WordPress".to_owned()
        } else if let Some(first) = self.tables.first() {
            let count = counted(self.tables.len(), "table");
            format!("it has {count}, such as `{}`, but no `{PAGES}`", first.name)
        } else {
            "it has no tables".to_owned()
        };

        let span = if self.tables.is_empty() {
            self.sources[0].file().whole()
        } else {
            self.definition_span(0)
        };
        Diagnostic::error(format!("this is not a Silverstripe CMS database: {reason}"))
            .at(&span)
            .hint(hint)
    }

    /// Groups the tables of a database by their names without the ending for a stage.
    fn group_stages(&self, database: &str) -> BTreeMap<String, Stages> {
        let mut ids: Vec<TableId> = (0..self.tables.len()).collect();
        ids.retain(|&id| {
            let table = &self.tables[id];
            table.database == database && !table.columns.is_empty() && !table.name.starts_with('_')
        });
        // A site that has moved between servers has old tables in lower case beside the real ones.
        ids.sort_by_key(|&id| self.tables[id].name.bytes().filter(u8::is_ascii_uppercase).count());

        let mut groups: BTreeMap<String, Stages> = BTreeMap::new();
        for id in ids {
            let table = &self.tables[id];
            let (name, stage) = match table_names::split_stage(&table.name) {
                // A relation may be called `Versions` too.
                (_, Stage::History) if !table.has_column("RecordID") => {
                    (&table.name[..], Stage::Draft)
                }
                split => split,
            };

            let stages = groups.entry(name.to_lowercase()).or_default();
            match stage {
                Stage::Draft => stages.draft = Some(id),
                Stage::Live => stages.live = Some(id),
                Stage::History => stages.history = Some(id),
            }
        }
        groups
    }

    /// Checks that the table of pages is from a version of the CMS that can be read.
    fn check_pages(&self) -> Result<()> {
        let Stages { draft, live, history } = self.named(PAGES);
        let Some(id) = live.or(draft).or(history) else {
            return Err(Diagnostic::error("the dump does not define its table of pages")
                .hint("export the structure as well as the data"));
        };
        let table = &self.tables[id];
        let span = self.definition_span(id);

        // Version 2.4 brought the site's settings, nested URLs and the tables of version 3.
        let has_old_access = table.has_column("Viewers") && !table.has_column("CanViewType");
        let predates_settings =
            table.has_column("ProvideComments") && self.named("SiteConfig").draft.is_none();
        if has_old_access || predates_settings {
            return Err(Diagnostic::error("this database is from Silverstripe CMS 2.3 or older")
                .at(&span)
                .hint("upgrade the site to 2.4 or later, run dev/build, and export it again"));
        }

        let required = ["ID", "ClassName", "URLSegment"];
        if live.or(draft).is_some()
            && let Some(column) = required.into_iter().find(|column| !table.has_column(column))
        {
            return Err(Diagnostic::error(format!(
                "this is not a Silverstripe CMS database: `{}` has no column `{column}`",
                table.name
            ))
            .at(&span)
            .hint("export the site's database whole"));
        }
        Ok(())
    }
}

/// Adds the tables of one file to `tables`, and gives the visitor the rows that it selects.
fn stream(source: &Source, tables: &mut Vec<Table>, visitor: &mut dyn RowVisitor) -> Result<()> {
    if source.format == Format::Sqlite {
        return sqlite::read(source, tables, visitor);
    }

    let outcome = source.read(|bytes| match source::as_utf8(bytes) {
        Ok(mut text) => sql::read(&mut text, tables, visitor),
        Err(error) => Err(sql::Error::unreadable(1, &error)),
    })?;
    outcome.map_err(|error| {
        Diagnostic::error(error.message).at(&source.file().span(error.line, 1, 0)).hint(error.hint)
    })
}
