//! The tables of one Silverstripe database, and their rows on request.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use silverleaf_core::diagnostic::{Diagnostic, Result, counted, quoted_list};
use silverleaf_core::source::{SourceFile, Span};

use super::{prefix, sqlite};
use crate::silverstripe::cms;
use crate::source::{self, Format, Source};
use crate::sql::{self, Cell, Table, Visitor};

pub(super) const PAGES: &str = "SiteTree";
/// The type of SQLite's `TEXT` columns, in which the CMS also keeps its dates.
pub(super) const TEXT_OR_DATE: &str = "text or date";
/// The table in which the CMS lists each `enum`'s choices, since SQLite has no such type.
const SQLITE_ENUMS: &str = "SQLiteEnums";
const MAX_CLASSES_PER_TABLE: usize = 5000;

/// A position in [`Dump::tables`].
pub(super) type TableId = usize;

/// The tables that share a name but for its ending.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Stages {
    /// For a class without versions, the only one.
    pub draft: Option<TableId>,
    pub live: Option<TableId>,
    pub history: Option<TableId>,
}

pub(super) struct Dump<'a> {
    sources: &'a [&'a Source],
    pub tables: Vec<Table>,
    /// For each table, the file that first has it.
    files: Vec<SourceFile>,
    /// By name in lower case.
    pub stages: BTreeMap<String, Stages>,
    /// What was taken off the start of the tables' names. It is usually empty.
    pub prefix: String,
    class_names: ClassNames,
}

/// The values in each table's `ClassName` column.
#[derive(Default)]
struct ClassNames(HashMap<TableId, BTreeSet<String>>);

impl Visitor for ClassNames {
    fn select(&mut self, _: TableId, table: &Table) -> Vec<usize> {
        let is_history = table.name.to_lowercase().ends_with("_versions");
        table.position("ClassName").filter(|_| !is_history).into_iter().collect()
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

/// The names of the columns to read, by table.
pub(super) type Request = HashMap<TableId, Vec<String>>;

struct Loader<'a> {
    request: &'a Request,
    /// The surveyed tables, whose columns have the names that the request uses.
    tables: &'a [Table],
    on_row: &'a mut dyn FnMut(TableId, &[Cell], usize),
}

impl Visitor for Loader<'_> {
    fn select(&mut self, id: TableId, _: &Table) -> Vec<usize> {
        let names = self.request.get(&id).into_iter().flatten();
        names.map(|name| self.tables[id].position(name).unwrap_or(usize::MAX)).collect()
    }

    fn row(&mut self, table: TableId, cells: &[Cell], line: usize) {
        (self.on_row)(table, cells, line)
    }
}

impl<'a> Dump<'a> {
    /// Reads the whole dump, so it fails if any of it is damaged.
    pub(super) fn survey(sources: &'a [&'a Source]) -> Result<Self> {
        let (mut tables, mut files, mut class_names) =
            (Vec::new(), Vec::new(), ClassNames::default());
        for source in sources {
            stream(source, &mut tables, &mut class_names)?;
            files.resize(tables.len(), source.file());
        }

        let stages = BTreeMap::new();
        let mut dump = Self { sources, tables, files, stages, prefix: String::new(), class_names };
        dump.restore_sqlite_types()?;
        dump.remove_prefix()?;
        dump.stages = dump.group_stages(&dump.database()?);
        dump.check_pages()?;
        Ok(dump)
    }

    pub(super) fn read(
        &self,
        request: &Request,
        row: &mut dyn FnMut(TableId, &[Cell], usize),
    ) -> Result<()> {
        let changed =
            request.keys().filter_map(|&id| Some((self.tables[id].changed_at?, id))).min();
        if let Some((line, id)) = changed {
            return Err(Diagnostic::error(format!(
                "this statement changes the rows of `{}`, but SQL is not run",
                self.tables[id].name
            ))
            .at(&self.span(id, line))
            .hint("load the file into a database, and dump that"));
        }

        let mut tables = Vec::new();
        let mut loader = Loader { request, tables: &self.tables, on_row: row };
        self.sources.iter().try_for_each(|source| stream(source, &mut tables, &mut loader))
    }

    pub(super) fn span(&self, table: TableId, line: usize) -> Span {
        self.files[table].span(line, 1, 0)
    }

    pub(super) fn named(&self, name: &str) -> Stages {
        self.stages.get(&name.to_lowercase()).copied().unwrap_or_default()
    }

    /// The classes that a table may hold, in the CMS's order, and then any others that it does.
    pub(super) fn classes_in(&self, id: TableId) -> impl Iterator<Item = &str> {
        let table = &self.tables[id];
        let choices =
            table.position("ClassName").into_iter().flat_map(|at| &table.columns[at].choices);
        choices
            .chain(self.class_names.0.get(&id).into_iter().flatten())
            .map(String::as_str)
            .filter(|name| cms::is_class_name(name))
    }

    pub(super) fn class_names(&self) -> impl Iterator<Item = String> {
        (0..self.tables.len()).flat_map(|id| self.classes_in(id)).map(str::to_owned)
    }

    /// Gives the columns of an SQLite database the types that they have in any other.
    fn restore_sqlite_types(&mut self) -> Result<()> {
        let Some(enums) = self.tables.iter().position(|table| table.name == SQLITE_ENUMS) else {
            return Ok(());
        };

        let mut choices = HashMap::new();
        let request =
            Request::from([(enums, vec!["TableColumn".to_owned(), "EnumList".to_owned()])]);
        self.read(&request, &mut |_, cells, _| {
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
        let mut prefixes = prefix::find_all(&self.tables);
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

        if let Some(only) = prefixes.pop_first() {
            prefix::remove(&mut self.tables, &only);
            self.prefix = only;
        }
        Ok(())
    }

    /// A dump of a whole server has several.
    fn database(&self) -> Result<String> {
        let has_pages = |table: &&Table| split_stage(&table.name).0.eq_ignore_ascii_case(PAGES);
        let databases: BTreeSet<&str> =
            self.tables.iter().filter(has_pages).map(|table| &table.database[..]).collect();
        let whole = self.sources[0].file().whole();
        match Vec::from_iter(databases)[..] {
            [only] => Ok(only.to_owned()),
            [] => {
                let is_wordpress =
                    self.tables.iter().any(|table| table.name.ends_with("_postmeta"));
                let found = match self.tables.first() {
                    _ if is_wordpress => "it is from WordPress".to_owned(),
                    Some(first) => format!(
                        "it has {}, such as `{}`, but no `{PAGES}`",
                        counted(self.tables.len(), "table"),
                        first.name
                    ),
                    None => "it has no tables".to_owned(),
                };
                let hint = if is_wordpress {
                    "in WordPress, make an export under Tools and Export, and import that"
                } else {
                    "dump the database that SS_DATABASE_NAME names in the site's .env"
                };
                Err(Diagnostic::error(format!("this is not a Silverstripe CMS database: {found}"))
                    .at(&self.tables.first().map_or(whole, |first| self.span(0, first.line)))
                    .hint(hint))
            }
            ref several => Err(Diagnostic::error(format!(
                "this dump has several Silverstripe databases: {}",
                quoted_list(several)
            ))
            .at(&whole)
            .hint("dump only the one to import")),
        }
    }

    fn group_stages(&self, database: &str) -> BTreeMap<String, Stages> {
        let mut ids: Vec<TableId> = (0..self.tables.len()).collect();
        ids.retain(|&id| {
            let table = &self.tables[id];
            table.database == database && !table.columns.is_empty() && !table.name.starts_with('_')
        });
        // A site that has moved between servers has old tables in lower case beside the real ones.
        ids.sort_by_key(|&id| self.tables[id].name.bytes().filter(u8::is_ascii_uppercase).count());
        let mut all: BTreeMap<String, Stages> = BTreeMap::new();
        for id in ids {
            let (name, ending) = split_stage(&self.tables[id].name);
            // A relation may be called `Versions` too.
            let is_history = ending == "versions" && self.tables[id].has("RecordID");
            let name = if is_history || ending == "live" { name } else { &self.tables[id].name };
            let stages = all.entry(name.to_lowercase()).or_default();
            match ending {
                "live" => stages.live = Some(id),
                _ if is_history => stages.history = Some(id),
                _ => stages.draft = Some(id),
            }
        }
        all
    }

    fn check_pages(&self) -> Result<()> {
        let Stages { draft, live, history } = self.named(PAGES);
        let Some(id) = live.or(draft).or(history) else {
            return Err(Diagnostic::error("the dump does not define its table of pages")
                .hint("export the structure as well as the data"));
        };
        let (table, span) = (&self.tables[id], self.span(id, self.tables[id].line));
        // Version 2.4 brought the site's settings, nested URLs and the tables of version 3.
        let is_ancient = table.has("Viewers") && !table.has("CanViewType");
        if is_ancient || (table.has("ProvideComments") && self.named("SiteConfig").draft.is_none())
        {
            return Err(Diagnostic::error("this database is from Silverstripe CMS 2.3 or older")
                .at(&span)
                .hint("upgrade the site to 2.4 or later, run dev/build, and export it again"));
        }
        let lacking =
            ["ID", "ClassName", "URLSegment"].into_iter().find(|column| !table.has(column));
        match lacking {
            Some(column) if live.or(draft).is_some() => Err(Diagnostic::error(format!(
                "this is not a Silverstripe CMS database: `{}` has no column `{column}`",
                table.name
            ))
            .at(&span)
            .hint("export the site's database whole")),
            _ => Ok(()),
        }
    }
}

/// A table's name without the ending that says its stage, and that ending.
pub(super) fn split_stage(name: &str) -> (&str, &'static str) {
    let split = name.rsplit_once('_').and_then(|(stem, ending)| {
        Some((
            stem,
            ["live", "versions"].into_iter().find(|stage| stage.eq_ignore_ascii_case(ending))?,
        ))
    });
    split.unwrap_or((name, ""))
}

fn stream(source: &Source, tables: &mut Vec<Table>, visitor: &mut dyn Visitor) -> Result<()> {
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
