//! Fluent's locales, and its `_Localised` tables. The base tables will not do for any locale, since
//! they hold whichever was saved last.

use std::collections::{HashMap, HashSet};

use silverleaf_core::locale::code;
use silverleaf_core::url::BaseUrl;

use super::catalogue::{Catalogue, ClassId};
use super::dump::TableId;
use super::records::{Record, Records, Row, Rows};
use crate::model::{Locale, Locales};
use crate::sql::Cell;

const LOCALES: &str = "Fluent_Locale";
const FALLBACKS: &str = "Fluent_FallbackLocale";
const DOMAINS: &str = "Fluent_Domain";
const DIRECTOR: &str = "TractorCow\\Fluent\\Extension\\FluentDirectorExtension";
const STRUCTURE: [&str; 3] = ["ID", "RecordID", "Locale"];

fn localised_table(catalogue: &Catalogue, class: ClassId) -> Option<TableId> {
    let name = format!("{}_Localised", catalogue.name_of(catalogue[class].tables));
    catalogue.at_stage(catalogue.dump.named(&name), catalogue.is_staged(class))
}

/// With `FluentFilteredExtension`, a record is shown only in the locales that this lists for it.
fn filter_table(catalogue: &Catalogue, class: ClassId) -> Option<TableId> {
    catalogue
        .dump
        .named(&format!("{}_FilteredLocales", catalogue.name_of(catalogue[class].tables)))
        .draft
}

pub(super) fn tables(
    catalogue: &Catalogue,
    classes: impl Iterator<Item = ClassId>,
) -> Vec<TableId> {
    let own = [LOCALES, FALLBACKS, DOMAINS].map(|name| catalogue.dump.named(name).draft);
    let of_classes = classes
        .flat_map(|class| [localised_table(catalogue, class), filter_table(catalogue, class)]);
    of_classes.chain(own).flatten().take_while(|_| own[0].is_some()).collect()
}

/// In the order of the CMS's menu.
fn locale_rows<'a>(records: &'a Records, catalogue: &Catalogue) -> Vec<Row<'a>> {
    let mut seen = HashSet::new();
    let rows = records.rows(catalogue.dump.named(LOCALES).draft).iter();
    let mut rows: Vec<Row> = rows
        .filter(|row| row.text("Locale").and_then(code::parse).is_some_and(|it| seen.insert(it)))
        .collect();
    rows.sort_by_key(|row| row.number("Sort"));
    rows
}

pub(super) fn default_locale<'a>(records: &'a Records, catalogue: &Catalogue) -> Option<Row<'a>> {
    locale_rows(records, catalogue).into_iter().min_by_key(|row| row.number("IsGlobalDefault") == 0)
}

/// A class's localised table, and the row for each record and locale.
struct Localised {
    rows: Rows,
    by_record: HashMap<(i64, usize), i64>,
}

pub(super) struct Fluent {
    pub locales: Locales,
    /// Each locale, and then its own fallbacks. Unlike a site's, theirs do not count.
    chains: Vec<Vec<usize>>,
    localised: HashMap<ClassId, Localised>,
    /// Each record and locale that a filter allows.
    filters: HashMap<ClassId, HashSet<(i64, usize)>>,
    /// What `switch` has replaced: the table, the row, the column and the cell.
    replaced: Vec<(TableId, i64, usize, Cell)>,
}

impl Fluent {
    /// Takes its tables out of `records`. `None` for a site without it.
    pub(super) fn take(records: &mut Records, catalogue: &Catalogue) -> Option<Self> {
        let (rows, default) =
            (locale_rows(records, catalogue), default_locale(records, catalogue)?.id);
        let ids: Vec<i64> = rows.iter().map(|row| row.id).collect();
        let number = |id: i64| ids.iter().position(|other| *other == id);
        let mut links: Vec<Row> =
            records.rows(catalogue.dump.named(FALLBACKS).draft).iter().collect();
        links.sort_by_key(|link| link.number("Sort"));
        let chain = |own: usize| {
            let links = links.iter().filter(|link| link.number("ParentID") == ids[own]);
            let others = links.filter_map(|link| number(link.number("LocaleID")));
            [own].into_iter().chain(others.filter(|other| *other != own)).collect()
        };
        let chains: Vec<Vec<usize>> = (0..ids.len()).map(chain).collect();
        let describe = |(own, row): (usize, &Row)| Locale {
            fallbacks: expressible_fallbacks(own, &chains),
            ..address(*row, &rows, row.id == default, records, catalogue)
        };
        let locales = Locales {
            all: rows.iter().enumerate().map(describe).collect(),
            default: number(default)?,
        };

        let (mut localised, mut filters) = (HashMap::new(), HashMap::new());
        for class in catalogue.ids() {
            let mut take = |table: Option<TableId>| records.tables.remove(&table?);
            if let Some(rows) = take(filter_table(catalogue, class)) {
                let owner = format!("{}ID", catalogue.name_of(catalogue[class].tables));
                let pair =
                    |row: Row| Some((row.number(&owner), number(row.number("Fluent_LocaleID"))?));
                filters.insert(class, rows.iter().filter_map(pair).collect());
            }
            if let Some(table) = localised_table(catalogue, class) {
                let rows = take(Some(table)).unwrap_or_default();
                let entry = |row: Row| {
                    let code = code::parse(row.text("Locale")?)?;
                    Some((
                        (
                            row.number("RecordID"),
                            locales.all.iter().position(|it| it.code == code)?,
                        ),
                        row.id,
                    ))
                };
                localised.insert(
                    class,
                    Localised { by_record: rows.iter().filter_map(entry).collect(), rows },
                );
            }
        }
        Some(Self { locales, chains, localised, filters, replaced: Vec::new() })
    }

    /// Makes `records` read as they do in a locale. The first in its chain that has a row gives all
    /// its columns, empty ones too.
    pub(super) fn switch(&mut self, locale: usize, records: &mut Records, catalogue: &Catalogue) {
        for (table, id, column, cell) in self.replaced.drain(..) {
            let row = records.tables.get_mut(&table).and_then(|rows| rows.by_id.get_mut(&id));
            row.into_iter().for_each(|row| row.cells[column].clone_from(&cell));
        }
        for (&class, Localised { rows: translations, by_record }) in &self.localised {
            let Some(table) = catalogue.table(class) else { continue };
            let Some(Rows { columns, by_id }) = records.tables.get_mut(&table) else { continue };
            let is_localised = |name: &String| {
                translations.columns.contains(name) && !STRUCTURE.contains(&&**name)
            };
            for (&id, row) in by_id {
                let mut found =
                    self.chains[locale].iter().filter_map(|&it| by_record.get(&(id, it)));
                let Some(translation) = found.next().and_then(|it| translations.get(*it)) else {
                    continue;
                };
                for (at, (name, cell)) in columns
                    .iter()
                    .zip(&mut row.cells)
                    .enumerate()
                    .filter(|(_, (name, _))| is_localised(name))
                {
                    let former = std::mem::replace(cell, translation.text(name).map(str::to_owned));
                    self.replaced.push((table, id, at, former));
                }
            }
        }
    }

    /// For each locale, the one whose text the record has there, if visitors see it there. `None`
    /// for a record that is the same in all of them.
    pub(super) fn sources(
        &self,
        record: Record,
        catalogue: &Catalogue,
    ) -> Option<Vec<Option<usize>>> {
        let table =
            catalogue.ancestry(record.class).filter_map(|it| self.localised.get(&it)).last();
        let filter = catalogue.ancestry(record.class).find_map(|it| self.filters.get(&it));
        let has_row = |locale: &usize| {
            table.is_some_and(|it| it.by_record.contains_key(&(record.id, *locale)))
        };
        let has_any = (0..self.chains.len()).any(|locale| has_row(&locale));
        let is_page = catalogue[record.class].base == catalogue.pages;
        let needs_row =
            if is_page { table.is_some() } else { has_any && catalogue.is_staged(record.class) };
        let source = |(locale, chain): (usize, &Vec<usize>)| {
            let own = chain.iter().copied().find(has_row).or((!needs_row).then_some(locale));
            own.filter(|_| filter.is_none_or(|allowed| allowed.contains(&(record.id, locale))))
        };
        (is_page || has_any || filter.is_some())
            .then(|| self.chains.iter().enumerate().map(source).collect())
    }
}

/// None, unless following their fallbacks too changes nothing. Then each page gets its text itself.
fn expressible_fallbacks(locale: usize, chains: &[Vec<usize>]) -> Vec<usize> {
    let own = &chains[locale][1..];
    let is_closed =
        own.iter().all(|other| chains[*other].iter().all(|further| own.contains(further)));
    if is_closed { own.to_vec() } else { Vec::new() }
}

/// A locale has no prefix if it has a domain to itself, or is the default and the project says so.
fn address(
    row: Row,
    all: &[Row],
    is_default: bool,
    records: &Records,
    catalogue: &Catalogue,
) -> Locale {
    let domain = records.rows(catalogue.dump.named(DOMAINS).draft).get(row.number("DomainID"));
    let host = domain
        .and_then(|domain| domain.text("Domain"))
        .map(|host| format!("https://{}/", host.trim()));
    let is_alone = domain.is_some_and(|domain| {
        all.iter().filter(|it| it.number("DomainID") == domain.id).count() == 1
    });
    let is_default = domain.map_or(is_default, |domain| domain.number("DefaultLocaleID") == row.id);
    let setting = catalogue.project.text(DIRECTOR, "disable_default_prefix");
    let is_bare = is_alone
        || (is_default
            && setting.is_some_and(|it| silverleaf_core::source::parse_bool(&it) == Some(true)));
    let prefix = row.text("URLSegment").or(row.text("Locale")).filter(|_| !is_bare);
    Locale {
        code: row.text("Locale").and_then(code::parse).unwrap_or_default(),
        name: row.text("Title").map(str::to_owned),
        prefix: prefix.map(|prefix| prefix.trim().trim_matches('/').to_owned()),
        base_url: host.filter(|url| BaseUrl::parse(url).is_ok()),
        ..Locale::default()
    }
}
