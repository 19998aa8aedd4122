//! Brings what changed in the export into a `site.yml` or `types.yml` that a person has edited
//! too. It works on the text, so that comments stay.

use indexmap::IndexMap;

/// How the lines start that open a key and an item of `redirects`, and what each level adds.
const TOP: &str = "";
const ITEM: &str = "- ";
const NESTED_KEY: &str = "  ";

/// The lines of each entry, by its key. Comments and blank lines between entries have no key.
fn parts<'a>(yaml: &'a str, opening: &str) -> Vec<(Option<&'a str>, &'a str)> {
    let mut parts: Vec<(Option<&str>, usize, usize)> = Vec::new();
    let mut end = 0;
    for line in yaml.split_inclusive('\n') {
        let start = end;
        end += line.len();
        let opened = line.strip_prefix(opening).filter(|rest| !rest.starts_with([' ', '\t', '-']));
        let is_aside = line.trim().is_empty() || line.trim_start().starts_with('#');
        let key = opened.filter(|_| !is_aside).map(|rest| match rest.split_once(':') {
            Some((key, _)) if opening != ITEM => key,
            _ => rest.trim_end(),
        });
        match parts.iter().rposition(|(key, ..)| key.is_some()) {
            Some(last) if key.is_none() && !is_aside => {
                parts.truncate(last + 1);
                parts[last].2 = end;
            }
            _ => parts.push((key, start, end)),
        }
    }
    parts.into_iter().map(|(key, start, end)| (key, &yaml[start..end])).collect()
}

/// `edited` with each entry that changed from `earlier` to `now`, and the keys of those that both
/// changed, which stay as they were edited.
pub(super) fn merge(earlier: &str, now: &str, edited: &str) -> (String, Vec<String>) {
    let mut contested = Vec::new();
    (merge_entries([earlier, now, edited], TOP, &mut contested), contested)
}

fn merge_entries(versions: [&str; 3], opening: &str, contested: &mut Vec<String>) -> String {
    let [earlier, now, own] = versions.map(|yaml| -> IndexMap<&str, &str> {
        let parts = parts(yaml, opening).into_iter();
        parts.filter_map(|(key, text)| Some((key?, text.trim_end()))).collect()
    });
    let mut entry = |key: &str| {
        let [earlier, now, own] = [&earlier, &now, &own].map(|entries| entries.get(key).copied());
        let merged = match () {
            _ if own == earlier => now.map(str::to_owned),
            _ if now == earlier || now == own => own.map(str::to_owned),
            _ => merge_inside(key, opening, [earlier, now, own], contested).or_else(|| {
                contested.push(key.to_owned());
                own.map(str::to_owned)
            }),
        };
        merged.map(|text| text + "\n")
    };
    let mut merged: String = parts(versions[2], opening)
        .into_iter()
        .filter_map(|(key, text)| key.map_or(Some(format!("{}\n", text.trim_end())), &mut entry))
        .collect();
    merged.extend(now.keys().filter(|key| !own.contains_key(*key)).filter_map(|key| entry(key)));
    merged
}

/// For a key that holds many things, if they are laid out as the import lays them out.
fn merge_inside(
    key: &str,
    outer: &str,
    versions: [Option<&str>; 3],
    contested: &mut Vec<String>,
) -> Option<String> {
    let opening = &if (outer, key) == (TOP, "redirects") {
        ITEM.to_owned()
    } else {
        [outer, NESTED_KEY].concat()
    };
    let (heading, empty) = (format!("{outer}{key}:\n"), format!("{outer}{key}: {{}}"));
    let [earlier, now, own] = versions.map(|text| {
        text.filter(|text| *text != empty).map_or(Some(""), |text| text.strip_prefix(&heading))
    });
    let is_laid_out_so = |own: &&str| {
        parts(own, opening).iter().all(|(key, text)| {
            key.is_some() || text.trim().is_empty() || text.trim_start().starts_with('#')
        })
    };
    let [earlier, now, own] = [earlier, now, own].map(|text| text.filter(is_laid_out_so));
    let inside = merge_entries([earlier?, now?, own?], opening, contested);
    Some((heading + &inside).trim_end().to_owned())
}
