//! What the name of a table says: its stage, and any prefix, as sites that share a database have.

use std::collections::{BTreeSet, HashSet};

use crate::sql::Table;

/// The base table of pages.
pub(super) const PAGES: &str = "SiteTree";

/// Which version of its records a table holds, going by the ending of its name.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    /// No ending.
    Draft,
    /// `_Live`.
    Live,
    /// `_Versions`.
    History,
}

/// Splits a table's name into its stem and the stage that its ending stands for.
pub(super) fn split_stage(name: &str) -> (&str, Stage) {
    match name.rsplit_once('_') {
        Some((stem, ending)) if ending.eq_ignore_ascii_case("live") => (stem, Stage::Live),
        Some((stem, ending)) if ending.eq_ignore_ascii_case("versions") => (stem, Stage::History),
        _ => (name, Stage::Draft),
    }
}

/// A table's name without the ending that says its stage.
pub(super) fn without_stage(name: &str) -> &str {
    split_stage(name).0
}

/// What comes before `SiteTree` in the name of each table of pages. It is empty for a plain name.
pub(super) fn find_prefixes(tables: &[Table]) -> BTreeSet<String> {
    let mut prefixes = BTreeSet::new();
    for table in tables {
        let name = without_stage(&table.name);
        let prefix_length = name.len().saturating_sub(PAGES.len());
        let Some((prefix, end)) = name.split_at_checked(prefix_length) else { continue };

        // The CMS puts `_obsolete_` before the name of a table that it has retired.
        let holds_pages = table.has_column("URLSegment") && !name.starts_with('_');
        if end.eq_ignore_ascii_case(PAGES) && (prefix.is_empty() || holds_pages) {
            prefixes.insert(prefix.to_owned());
        }
    }
    prefixes
}

/// A name without the prefix, if it has that in any letter case.
pub(super) fn strip_prefix<'a>(name: &'a str, prefix: &str) -> Option<&'a str> {
    let (start, rest) = name.split_at_checked(prefix.len())?;
    if start.eq_ignore_ascii_case(prefix) && !rest.is_empty() { Some(rest) } else { None }
}

/// Takes the prefix off the tables, and off the columns of a many-many that are named after them.
///
/// A table that had one of the resulting names already belongs to something else, and is retired.
pub(super) fn remove_prefix(tables: &mut [Table], prefix: &str) {
    let new_names: HashSet<String> = tables
        .iter()
        .filter_map(|table| strip_prefix(&table.name, prefix))
        .map(|name| without_stage(name).to_lowercase())
        .collect();

    for table in tables {
        let Some(name) = strip_prefix(&table.name, prefix) else {
            if new_names.contains(&without_stage(&table.name).to_lowercase()) {
                table.name.insert(0, '_');
            }
            continue;
        };
        table.name = name.to_owned();

        for column in &mut table.columns {
            if let Some(name) = strip_prefix(&column.name, prefix)
                && let Some(linked_table) = name.strip_suffix("ID")
                && new_names.contains(&linked_table.to_lowercase())
            {
                column.name = name.to_owned();
            }
        }
    }
}
