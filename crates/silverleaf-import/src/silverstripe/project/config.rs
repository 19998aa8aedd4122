//! The YAML files of a `_config` folder.

use silverleaf_core::diagnostic::Result;
use silverleaf_core::source::{Node, SourceFile, yaml};

use super::Setting;

const HEADER_KEYS: [&str; 5] = ["name", "before", "after", "only", "except"];

/// A class, one of its properties, and the value.
pub(super) type Assignment = (String, String, Setting);

/// Says whether a package is installed, if that can be told.
pub(super) type HasModule<'a> = &'a dyn Fn(&str) -> Option<bool>;

/// A document of settings, with what the header before it says.
#[derive(Default)]
pub(super) struct Fragment {
    name: String,
    before: Vec<String>,
    after: Vec<String>,
    pub assignments: Vec<Assignment>,
}

/// The fragments that count on a live site.
pub(super) fn read(file: &SourceFile, has_module: HasModule) -> Result<Vec<Fragment>> {
    let text: String = file.text()?.lines().map(|line| as_strict_yaml(line) + "\n").collect();
    let (mut fragments, mut header) = (Vec::new(), None);
    for document in yaml::parse_configuration(file, text)? {
        let entries = document.entries()?;
        if !entries.is_empty() && entries.iter().all(|entry| entry.is_one_of(&HEADER_KEYS)) {
            header = Some(document);
            continue;
        }
        let header = header.take();
        let get = |key: &str| header.as_ref()?.get(key);
        let (only, except) =
            (conditions(get("only"), has_module), conditions(get("except"), has_module));
        if only.contains(&Some(false))
            || (!except.is_empty() && except.iter().all(|holds| *holds == Some(true)))
        {
            continue;
        }
        let names = |key: &str| -> Vec<String> {
            let written = get(key).into_iter().flat_map(Node::items).filter_map(Node::as_text);
            written
                .flat_map(|list| list.split(','))
                .map(|name| name.trim().to_lowercase())
                .collect()
        };
        let assignments = entries.iter().flat_map(|class| {
            class.value.entries().unwrap_or_default().iter().map(|property| {
                (
                    class.name.to_owned(),
                    property.name.to_owned(),
                    Setting::from_yaml(&property.value),
                )
            })
        });
        fragments.push(Fragment {
            name: names("name").concat(),
            before: names("before"),
            after: names("after"),
            assignments: assignments.collect(),
        });
    }
    Ok(fragments)
}

/// CMS 3 read YAML loosely, and its own installer wrote `After: 'framework/*','cms/*'`.
fn as_strict_yaml(line: &str) -> String {
    let Some(at) = [": ", "- "].iter().find_map(|before_value| line.find(before_value)) else {
        return line.to_owned();
    };
    let (key, value) = (&line[..at + 2], line[at + 2..].trim());
    let is_order = ["after: ", "before: "].contains(&&*key.to_lowercase());
    match value.chars().next() {
        Some(first) if is_order && first != '[' => {
            format!("{key}'{}'", value.replace(['\'', '"'], ""))
        }
        Some('%' | '`' | '@') => format!("{key}'{}'", value.replace('\'', "''")),
        Some('[' | '{') if !value.contains(['\'', '"']) => quote_services(line),
        _ => line.to_owned(),
    }
}

/// `[a, %$Service]`.
fn quote_services(line: &str) -> String {
    let mut pieces = line.split("%$");
    let start = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(start, |line, piece| {
        let (name, rest) = piece.split_at(piece.find([',', ']', '}', ' ']).unwrap_or(piece.len()));
        format!("{line}'%${name}'{rest}")
    })
}

/// Whether each condition holds, where that can be told.
fn conditions(header: Option<&Node>, has_module: HasModule) -> Vec<Option<bool>> {
    let maps = header.into_iter().flat_map(Node::items);
    let holds = |key: &str, value: &str| match key {
        "environment" => Some(value.eq_ignore_ascii_case("live")),
        "moduleexists" => has_module(value),
        _ => None,
    };
    maps.flat_map(|map| map.entries().unwrap_or_default())
        .map(|entry| holds(entry.key, entry.value.as_text()?))
        .collect()
}

/// Their assignments in the order that `Before` and `After` ask for, and otherwise as given.
pub(super) fn in_order(mut fragments: Vec<Fragment>) -> Vec<Assignment> {
    let has_all = |names: &[String]| names.iter().any(|name| name == "*");
    fragments.sort_by_key(|fragment| {
        i8::from(has_all(&fragment.after)) - i8::from(has_all(&fragment.before))
    });
    let names = |references: &[String], other: &Fragment| {
        references.iter().any(|reference| {
            !other.name.is_empty() && reference.rsplit('#').next() == Some(&other.name[..])
        })
    };
    let mut assignments = Vec::new();
    while !fragments.is_empty() {
        let waits = |this: &Fragment| {
            let mut others = fragments.iter().filter(|other| other.name != this.name);
            others.any(|other| names(&this.after, other) || names(&other.before, this))
        };
        let next = fragments.iter().position(|fragment| !waits(fragment)).unwrap_or(0);
        assignments.extend(fragments.remove(next).assignments);
    }
    assignments
}
