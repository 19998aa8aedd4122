//! Fluent's locales, and its `_Localised` tables.
//!
//! The base tables will not do for any locale, since they hold whichever was saved last. Here a
//! locale is known by its position in [`Locales::all`].

use std::collections::{HashMap, HashSet};

use silverleaf_core::locale::code;
use silverleaf_core::source::parse_bool;
use silverleaf_core::url::BaseUrl;

use super::catalogue::{Catalogue, ClassId};
use super::dump::TableId;
use super::records::{Database, Record, Records, Row, Rows};
use crate::model::{Locale, Locales};
use crate::silverstripe::translations::TextSources;
use crate::sql::Cell;

const LOCALES: &str = "Fluent_Locale";
const FALLBACKS: &str = "Fluent_FallbackLocale";
const DOMAINS: &str = "Fluent_Domain";
const DIRECTOR: &str = "TractorCow\\Fluent\\Extension\\FluentDirectorExtension";
/// The columns of a localised table that hold no translation.
const KEY_COLUMNS: [&str; 3] = ["ID", "RecordID", "Locale"];

/// The translations of a site, which can be swapped into its records one locale at a time.
pub(super) struct Fluent {
    pub locales: Locales,
    /// Each locale, and then its own fallbacks. Unlike a site's, theirs do not count.
    chains: Vec<Vec<usize>>,
    localised: HashMap<ClassId, LocalisedTable>,
    /// Each record and locale that a class's filter allows.
    filters: HashMap<ClassId, HashSet<(i64, usize)>>,
    /// What `switch` has to put back.
    replaced: Vec<ReplacedCell>,
}

/// The translations of one class's columns.
struct LocalisedTable {
    rows: Rows,
    /// The id of the row for each record and locale.
    by_record: HashMap<(i64, usize), i64>,
}

/// A cell of a base table that a translation has taken the place of.
struct ReplacedCell {
    table: TableId,
    row: i64,
    column: usize,
    original: Cell,
}

/// Fluent's own tables, and those that it adds for these classes. None for a site without it.
pub(super) fn tables(catalogue: &Catalogue, classes: &[ClassId]) -> Vec<TableId> {
    if catalogue.dump.named(LOCALES).draft.is_none() {
        return Vec::new();
    }

    let mut tables = Vec::new();
    for &class in classes {
        tables.extend(localised_table(catalogue, class));
        tables.extend(filter_table(catalogue, class));
    }
    for name in [LOCALES, FALLBACKS, DOMAINS] {
        tables.extend(catalogue.dump.named(name).draft);
    }
    tables
}

/// The row of the site's default locale. `None` for a site without Fluent.
pub(super) fn default_locale(database: Database<'_>) -> Option<Row<'_>> {
    let rows = locale_rows(database);
    rows.iter().find(|row| row.number("IsGlobalDefault") != 0).or(rows.first()).copied()
}

impl Fluent {
    /// Takes Fluent's tables out of `records`. `None` for a site without it.
    pub(super) fn take(records: &mut Records, catalogue: &Catalogue) -> Option<Self> {
        let database = Database { catalogue, records };
        let rows = locale_rows(database);
        let ids: Vec<i64> = rows.iter().map(|row| row.id).collect();
        let default = locale_with_id(&ids, default_locale(database)?.id)?;
        let chains = fallback_chains(database, &ids);

        let mut locales = Locales { all: Vec::new(), default };
        for locale in 0..rows.len() {
            let fallbacks = expressible_fallbacks(locale, &chains);
            locales.all.push(Locale {
                fallbacks,
                ..describe(rows[locale], &rows, ids[default], database)
            });
        }

        let mut localised = HashMap::new();
        let mut filters = HashMap::new();
        for class in catalogue.ids() {
            if let Some(table) = filter_table(catalogue, class)
                && let Some(rows) = records.tables.remove(&table)
            {
                let owner_column = format!("{}ID", catalogue.name_of(catalogue[class].tables));
                filters.insert(class, allowed_pairs(&rows, &owner_column, &ids));
            }
            if let Some(table) = localised_table(catalogue, class) {
                let rows = records.tables.remove(&table).unwrap_or_default();
                localised.insert(class, LocalisedTable::new(rows, &locales));
            }
        }
        Some(Self { locales, chains, localised, filters, replaced: Vec::new() })
    }

    /// Makes `records` read as they do in a locale.
    ///
    /// The first locale in its chain that has a row gives all its columns, empty ones too.
    pub(super) fn switch(&mut self, locale: usize, records: &mut Records, catalogue: &Catalogue) {
        self.restore(records);

        for (&class, localised) in &self.localised {
            let Some(table) = catalogue.table(class) else { continue };
            let Some(Rows { columns, by_id }) = records.tables.get_mut(&table) else { continue };

            for (&id, row) in by_id {
                let Some(translation) = localised.first_row(id, &self.chains[locale]) else {
                    continue;
                };
                for (column, (name, cell)) in columns.iter().zip(&mut row.cells).enumerate() {
                    if localised.translates(name) {
                        let original =
                            std::mem::replace(cell, translation.text(name).map(str::to_owned));
                        self.replaced.push(ReplacedCell { table, row: id, column, original });
                    }
                }
            }
        }
    }

    /// Puts back the cells that the last `switch` replaced.
    fn restore(&mut self, records: &mut Records) {
        for replaced in self.replaced.drain(..) {
            if let Some(rows) = records.tables.get_mut(&replaced.table)
                && let Some(row) = rows.by_id.get_mut(&replaced.row)
            {
                row.cells[replaced.column] = replaced.original;
            }
        }
    }

    /// Which locale's text a record has in each locale. `None` if it is the same in all of them.
    pub(super) fn text_sources(
        &self,
        record: Record,
        catalogue: &Catalogue,
    ) -> Option<TextSources> {
        let table =
            catalogue.ancestry(record.class).filter_map(|class| self.localised.get(&class)).last();
        let filter = catalogue.ancestry(record.class).find_map(|class| self.filters.get(&class));
        let has_row = |locale: usize| {
            table.is_some_and(|table| table.by_record.contains_key(&(record.id, locale)))
        };

        let is_translated = (0..self.chains.len()).any(has_row);
        let is_page = catalogue[record.class].base == catalogue.pages;
        if !is_page && !is_translated && filter.is_none() {
            return None;
        }
        let needs_row = if is_page {
            table.is_some()
        } else {
            is_translated && catalogue.is_staged(record.class)
        };

        let mut sources = Vec::with_capacity(self.chains.len());
        for (locale, chain) in self.chains.iter().enumerate() {
            let is_allowed = filter.is_none_or(|allowed| allowed.contains(&(record.id, locale)));
            let source = chain.iter().copied().find(|&other| has_row(other));
            if !is_allowed || (needs_row && source.is_none()) {
                sources.push(None);
            } else {
                sources.push(Some(source.unwrap_or(locale)));
            }
        }
        Some(sources)
    }
}

impl LocalisedTable {
    fn new(rows: Rows, locales: &Locales) -> Self {
        let mut by_record = HashMap::new();
        for row in rows.iter() {
            if let Some(code) = row.text("Locale").and_then(code::parse)
                && let Some(locale) = locales.all.iter().position(|locale| locale.code == code)
            {
                by_record.insert((row.number("RecordID"), locale), row.id);
            }
        }
        Self { rows, by_record }
    }

    /// A record's row in the first of these locales that has one.
    fn first_row(&self, record: i64, locales: &[usize]) -> Option<Row<'_>> {
        let id = locales.iter().find_map(|&locale| self.by_record.get(&(record, locale)))?;
        self.rows.get(*id)
    }

    fn translates(&self, column: &str) -> bool {
        self.rows.columns.iter().any(|name| name == column) && !KEY_COLUMNS.contains(&column)
    }
}

fn localised_table(catalogue: &Catalogue, class: ClassId) -> Option<TableId> {
    let name = format!("{}_Localised", catalogue.name_of(catalogue[class].tables));
    catalogue.table_for(class, catalogue.dump.named(&name))
}

/// The table in which `FluentFilteredExtension` lists the only locales that show each record.
fn filter_table(catalogue: &Catalogue, class: ClassId) -> Option<TableId> {
    let name = format!("{}_FilteredLocales", catalogue.name_of(catalogue[class].tables));
    catalogue.dump.named(&name).draft
}

/// Each record and locale that the rows of a filter's table pair.
fn allowed_pairs(rows: &Rows, owner_column: &str, locale_ids: &[i64]) -> HashSet<(i64, usize)> {
    let mut pairs = HashSet::new();
    for row in rows.iter() {
        if let Some(locale) = locale_with_id(locale_ids, row.number("Fluent_LocaleID")) {
            pairs.insert((row.number(owner_column), locale));
        }
    }
    pairs
}

/// The first row for each valid locale, in the order of the CMS's menu.
fn locale_rows(database: Database<'_>) -> Vec<Row<'_>> {
    let mut seen = HashSet::new();
    let mut rows = Vec::new();
    for row in database.rows_named(LOCALES).iter() {
        if let Some(code) = row.text("Locale").and_then(code::parse)
            && seen.insert(code)
        {
            rows.push(row);
        }
    }

    rows.sort_by_key(|row| row.number("Sort"));
    rows
}

fn locale_with_id(locale_ids: &[i64], id: i64) -> Option<usize> {
    locale_ids.iter().position(|&other| other == id)
}

/// For each locale, itself and then its fallbacks in order.
fn fallback_chains(database: Database, locale_ids: &[i64]) -> Vec<Vec<usize>> {
    let mut links: Vec<Row> = database.rows_named(FALLBACKS).iter().collect();
    links.sort_by_key(|link| link.number("Sort"));

    let mut chains = Vec::new();
    for (locale, &id) in locale_ids.iter().enumerate() {
        let mut chain = vec![locale];
        for link in links.iter().filter(|link| link.number("ParentID") == id) {
            if let Some(fallback) = locale_with_id(locale_ids, link.number("LocaleID"))
                && fallback != locale
            {
                chain.push(fallback);
            }
        }
        chains.push(chain);
    }
    chains
}

/// A locale's fallbacks for `site.yml`, where the fallbacks of a fallback count too.
///
/// If that would change the result, there are none, and each page gets its text itself.
fn expressible_fallbacks(locale: usize, chains: &[Vec<usize>]) -> Vec<usize> {
    let fallbacks = &chains[locale][1..];
    let mut reachable = fallbacks.iter().flat_map(|&fallback| &chains[fallback]);
    if reachable.all(|other| fallbacks.contains(other)) { fallbacks.to_vec() } else { Vec::new() }
}

/// A locale's code, name and address.
///
/// It has no prefix if it has a domain to itself, or is the default and the project says so.
fn describe(row: Row, locale_rows: &[Row], default_id: i64, database: Database) -> Locale {
    let domain = database.rows_named(DOMAINS).get(row.number("DomainID"));
    let host = domain.and_then(|domain| domain.text("Domain"));
    let base_url = host.map(|host| format!("https://{}/", host.trim()));

    let has_domain_to_itself = domain.is_some_and(|domain| {
        locale_rows.iter().filter(|other| other.number("DomainID") == domain.id).count() == 1
    });
    let is_default = row.id == domain.map_or(default_id, |domain| domain.number("DefaultLocaleID"));
    let setting = database.catalogue.project.text(DIRECTOR, "disable_default_prefix");
    let omits_default_prefix = setting.as_deref().and_then(parse_bool) == Some(true);
    let prefix = if has_domain_to_itself || (is_default && omits_default_prefix) {
        None
    } else {
        row.text("URLSegment").or(row.text("Locale"))
    };

    Locale {
        code: row.text("Locale").and_then(code::parse).unwrap_or_default(),
        name: row.text("Title").map(str::to_owned),
        prefix: prefix.map(|prefix| prefix.trim().trim_matches('/').to_owned()),
        base_url: base_url.filter(|url| BaseUrl::parse(url).is_ok()),
        ..Locale::default()
    }
}
