//! A prefix on the names of a database's tables, as sites that share one database have.

use std::collections::{BTreeSet, HashSet};

use super::dump::{PAGES, split_stage};
use crate::sql::Table;

/// What comes before `SiteTree` in the name of each table of pages. It is empty for a plain name.
pub(super) fn find_all(tables: &[Table]) -> BTreeSet<String> {
    let mut prefixes = BTreeSet::new();
    for table in tables {
        let name = split_stage(&table.name).0;
        let Some((prefix, end)) = name.split_at_checked(name.len().saturating_sub(PAGES.len()))
        else {
            continue;
        };

        // The CMS puts `_obsolete_` before the name of a table that it has retired.
        let holds_pages = table.has("URLSegment") && !name.starts_with('_');
        if end.eq_ignore_ascii_case(PAGES) && (prefix.is_empty() || holds_pages) {
            prefixes.insert(prefix.to_owned());
        }
    }
    prefixes
}

/// A name without the prefix, if it has that in any letter case.
pub(super) fn strip<'a>(name: &'a str, prefix: &str) -> Option<&'a str> {
    let (start, rest) = name.split_at_checked(prefix.len())?;
    (start.eq_ignore_ascii_case(prefix) && !rest.is_empty()).then_some(rest)
}

/// Takes the prefix off the tables, and off the columns of a many-many that are named after them.
/// A table that had one of the resulting names already belongs to something else, and is retired.
pub(super) fn remove(tables: &mut [Table], prefix: &str) {
    let new_names: HashSet<String> = tables
        .iter()
        .filter_map(|table| strip(&table.name, prefix))
        .map(|name| split_stage(name).0.to_lowercase())
        .collect();

    for table in tables {
        let Some(name) = strip(&table.name, prefix) else {
            if new_names.contains(&split_stage(&table.name).0.to_lowercase()) {
                table.name.insert(0, '_');
            }
            continue;
        };
        table.name = name.to_owned();

        for column in &mut table.columns {
            let Some(name) = strip(&column.name, prefix) else { continue };
            if name.strip_suffix("ID").is_some_and(|it| new_names.contains(&it.to_lowercase())) {
                column.name = name.to_owned();
            }
        }
    }
}
