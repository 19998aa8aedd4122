//! The tables of one Silverstripe database, and their rows on request.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::io::Read;

use crate::diagnostic::{Diagnostic, Result, counted, quoted_list};
use crate::import::source::{self, Format, Source};
use crate::import::sql::{self, Cell, Table, Visitor};
use crate::import::{cms, sspak};
use crate::source::{Place, SourceFile};

pub(super) const PAGES: &str = "SiteTree";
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

struct Loader<'a>(&'a Request, &'a mut dyn FnMut(TableId, &[Cell], usize));

impl Visitor for Loader<'_> {
    fn select(&mut self, id: TableId, table: &Table) -> Vec<usize> {
        let names = self.0.get(&id).into_iter().flatten();
        names.map(|name| table.position(name).unwrap_or(usize::MAX)).collect()
    }

    fn row(&mut self, table: TableId, cells: &[Cell], line: usize) {
        self.1(table, cells, line)
    }
}

impl<'a> Dump<'a> {
    /// Reads the whole dump, so it fails if any of it is damaged.
    pub(super) fn survey(sources: &'a [&'a Source]) -> Result<Self> {
        let (mut tables, mut files, mut class_names) =
            (Vec::new(), Vec::new(), ClassNames::default());
        for source in sources {
            stream(source, &mut tables, &mut class_names)?;
            files.resize(tables.len(), file_of(source));
        }
        let mut dump = Self { sources, tables, files, stages: BTreeMap::new(), class_names };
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
            .at(&self.place(id, line))
            .hint("load the file into a database, and dump that"));
        }
        let (mut tables, mut loader) = (Vec::new(), Loader(request, row));
        self.sources.iter().try_for_each(|source| stream(source, &mut tables, &mut loader))
    }

    pub(super) fn place(&self, table: TableId, line: usize) -> Place {
        self.files[table].place(line, 1, 0)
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

    /// A dump of a whole server has several.
    fn database(&self) -> Result<String> {
        let has_pages = |table: &&Table| split_stage(&table.name).0.eq_ignore_ascii_case(PAGES);
        let databases: BTreeSet<&str> =
            self.tables.iter().filter(has_pages).map(|table| &table.database[..]).collect();
        let whole = file_of(self.sources[0]).whole();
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
                Err(Diagnostic::error(format!("this is not a Silverstripe CMS database: {found}"))
                    .at(&self.tables.first().map_or(whole, |first| self.place(0, first.line)))
                    .hint("dump the database that SS_DATABASE_NAME names in the site's .env"))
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
        let (table, place) = (&self.tables[id], self.place(id, self.tables[id].line));
        // Version 2.4 brought the site's settings, nested URLs and the tables of version 3.
        let is_ancient = table.has("Viewers") && !table.has("CanViewType");
        if is_ancient || (table.has("ProvideComments") && self.named("SiteConfig").draft.is_none())
        {
            return Err(Diagnostic::error("this database is from Silverstripe CMS 2.3 or older")
                .at(&place)
                .hint("upgrade the site to 2.4 or later, run dev/build, and export it again"));
        }
        let lacking =
            ["ID", "ClassName", "URLSegment"].into_iter().find(|column| !table.has(column));
        match lacking {
            Some(column) if live.or(draft).is_some() => Err(Diagnostic::error(format!(
                "this is not a Silverstripe CMS database: `{}` has no column `{column}`",
                table.name
            ))
            .at(&place)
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

fn file_of(source: &Source) -> SourceFile {
    let inside = if source.format == Format::Sspak { "/database.sql.gz" } else { "" };
    SourceFile::confidential([&source.name, inside].concat())
}

fn stream(source: &Source, tables: &mut Vec<Table>, visitor: &mut dyn Visitor) -> Result<()> {
    let file = file_of(source);
    let mut outcome = Ok(());
    let mut read = |bytes: &mut dyn Read| {
        outcome = match source::decompressed(bytes).and_then(source::as_utf8) {
            Ok(mut text) => sql::read(&mut text, tables, visitor),
            Err(error) => Err(sql::Error::unreadable(1, &error)),
        }
    };
    match source.format {
        Format::Sspak => sspak::read_database(source, &mut read)?,
        _ => read(&mut source.open()?),
    }
    outcome.map_err(|error| {
        Diagnostic::error(error.message).at(&file.place(error.line, 1, 0)).hint(error.hint)
    })
}
