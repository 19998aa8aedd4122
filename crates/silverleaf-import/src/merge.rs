//! A three-way merge, which brings what changed in the export into a `site.yml` or `types.yml` that
//! a person has edited too. It works on the text, so that comments stay.

use std::ops::Range;

use indexmap::IndexMap;

/// How the line starts that opens a key at the top.
const TOP_PREFIX: &str = "";
/// How the line starts that opens an item of `redirects`.
const ITEM_PREFIX: &str = "- ";
/// What each level of keys adds to the prefix.
const INDENT: &str = "  ";

/// The result of a merge.
pub(super) struct Merged {
    pub text: String,
    /// The keys that both sides changed. They stay as they were edited.
    pub conflicts: Vec<String>,
}

/// Applies to `edited` the change of each entry from `base`, which the last import wrote, to
/// `imported`.
pub(super) fn three_way(base: &str, imported: &str, edited: &str) -> Merged {
    let mut conflicts = Vec::new();
    let text = merge_entries(Versions { base, imported, edited }, TOP_PREFIX, &mut conflicts);
    Merged { text, conflicts }
}

/// The three versions of a file, or of a part of one.
#[derive(Clone, Copy)]
struct Versions<T> {
    base: T,
    imported: T,
    edited: T,
}

/// The lines of one entry, or a comment or blank line between entries, which has no key.
struct Chunk<'a> {
    key: Option<&'a str>,
    bytes: Range<usize>,
}

/// Cuts YAML into the entries whose first lines start with `prefix`.
fn chunks<'a>(yaml: &'a str, prefix: &str) -> Vec<Chunk<'a>> {
    let mut chunks: Vec<Chunk> = Vec::new();
    let mut end = 0;
    for line in yaml.split_inclusive('\n') {
        let start = end;
        end += line.len();

        let key = opened_key(line, prefix);
        let is_continuation = key.is_none() && !is_blank_or_comment(line);
        if is_continuation && let Some(last) = chunks.iter().rposition(|chunk| chunk.key.is_some())
        {
            // The comments since that entry began are inside it.
            chunks.truncate(last + 1);
            chunks[last].bytes.end = end;
        } else {
            chunks.push(Chunk { key, bytes: start..end });
        }
    }
    chunks
}

/// The key of the entry that a line opens. An item of a list is known by its whole first line.
fn opened_key<'a>(line: &'a str, prefix: &str) -> Option<&'a str> {
    let rest = line.strip_prefix(prefix)?;
    if rest.starts_with([' ', '\t', '-']) || is_blank_or_comment(line) {
        return None;
    }
    match rest.split_once(':') {
        Some((key, _)) if prefix != ITEM_PREFIX => Some(key),
        _ => Some(rest.trim_end()),
    }
}

fn is_blank_or_comment(line: &str) -> bool {
    line.trim().is_empty() || line.trim_start().starts_with('#')
}

/// The text of each entry, by its key.
type Entries<'a> = IndexMap<&'a str, &'a str>;

fn entries<'a>(yaml: &'a str, prefix: &str) -> Entries<'a> {
    let chunks = chunks(yaml, prefix).into_iter();
    chunks.filter_map(|chunk| Some((chunk.key?, yaml[chunk.bytes].trim_end()))).collect()
}

/// Merges one level of entries. They keep their edited order, and new ones come last.
fn merge_entries(yaml: Versions<&str>, prefix: &str, conflicts: &mut Vec<String>) -> String {
    let by_key = Versions {
        base: entries(yaml.base, prefix),
        imported: entries(yaml.imported, prefix),
        edited: entries(yaml.edited, prefix),
    };

    let mut merged = Vec::new();
    for chunk in chunks(yaml.edited, prefix) {
        match chunk.key {
            Some(key) => merged.extend(merge_entry(key, &by_key, prefix, conflicts)),
            None => merged.push(yaml.edited[chunk.bytes].trim_end().to_owned()),
        }
    }
    for key in by_key.imported.keys() {
        if !by_key.edited.contains_key(key) {
            merged.extend(merge_entry(key, &by_key, prefix, conflicts));
        }
    }
    merged.into_iter().map(|text| text + "\n").collect()
}

/// The merged text of one entry, or `None` if it is removed.
fn merge_entry(
    key: &str,
    by_key: &Versions<Entries>,
    prefix: &str,
    conflicts: &mut Vec<String>,
) -> Option<String> {
    let base = by_key.base.get(key).copied();
    let imported = by_key.imported.get(key).copied();
    let edited = by_key.edited.get(key).copied();

    if edited == base {
        return imported.map(str::to_owned);
    }
    if imported == base || imported == edited {
        return edited.map(str::to_owned);
    }
    if let Some(merged) = merge_nested(key, prefix, Versions { base, imported, edited }, conflicts)
    {
        return Some(merged);
    }

    conflicts.push(key.to_owned());
    edited.map(str::to_owned)
}

/// Merges the entries within an entry, if they are laid out as the import lays them out.
fn merge_nested(
    key: &str,
    prefix: &str,
    entry: Versions<Option<&str>>,
    conflicts: &mut Vec<String>,
) -> Option<String> {
    let inner_prefix = if prefix == TOP_PREFIX && key == "redirects" {
        ITEM_PREFIX.to_owned()
    } else {
        [prefix, INDENT].concat()
    };
    let heading = format!("{prefix}{key}:");
    let bodies = Versions {
        base: body(entry.base, &heading, &inner_prefix)?,
        imported: body(entry.imported, &heading, &inner_prefix)?,
        edited: body(entry.edited, &heading, &inner_prefix)?,
    };

    let merged = merge_entries(bodies, &inner_prefix, conflicts);
    Some(format!("{heading}\n{merged}").trim_end().to_owned())
}

/// The lines below an entry's heading, which are none if it is missing or `{}`. `None` if they are
/// anything but entries that start with `inner_prefix`.
fn body<'a>(entry: Option<&'a str>, heading: &str, inner_prefix: &str) -> Option<&'a str> {
    let Some(entry) = entry else { return Some("") };
    let rest = entry.strip_prefix(heading)?;
    if rest == " {}" {
        return Some("");
    }

    let body = rest.strip_prefix('\n')?;
    let has_only_entries = chunks(body, inner_prefix)
        .into_iter()
        .all(|chunk| chunk.key.is_some() || is_blank_or_comment(&body[chunk.bytes]));
    if has_only_entries { Some(body) } else { None }
}
