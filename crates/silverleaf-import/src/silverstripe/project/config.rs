//! The YAML files of a `_config` folder.

use silverleaf_core::diagnostic::Result;
use silverleaf_core::source::{Entry, Node, SourceFile, yaml};

use super::setting::Setting;

const HEADER_KEYS: [&str; 5] = ["name", "before", "after", "only", "except"];

/// A value that the configuration gives to a property of a class.
pub(super) struct Assignment {
    pub class: String,
    pub property: String,
    pub value: Setting,
}

/// Says whether a package is installed, if that can be told.
pub(super) type HasModule<'a> = &'a dyn Fn(&str) -> Option<bool>;

/// A document of settings, with what the header before it says.
pub(super) struct Fragment {
    name: String,
    before: Vec<String>,
    after: Vec<String>,
    assignments: Vec<Assignment>,
}

/// The document that names the next one, and says when and in what order it applies.
struct Header(Option<Node>);

/// Reads the fragments of a file that count on a live site.
pub(super) fn read(file: &SourceFile, has_module: HasModule) -> Result<Vec<Fragment>> {
    let text: String = file.text()?.lines().map(|line| as_strict_yaml(line) + "\n").collect();

    let mut fragments = Vec::new();
    let mut pending_header = None;
    for document in yaml::parse_configuration(file, text)? {
        let entries = document.entries()?;
        if !entries.is_empty() && entries.iter().all(|entry| entry.is_one_of(&HEADER_KEYS)) {
            pending_header = Some(document);
            continue;
        }

        let header = Header(pending_header.take());
        if header.may_apply(has_module) {
            fragments.push(Fragment {
                name: header.names("name").concat(),
                before: header.names("before"),
                after: header.names("after"),
                assignments: assignments(entries),
            });
        }
    }
    Ok(fragments)
}

fn assignments(classes: &[Entry]) -> Vec<Assignment> {
    let mut assignments = Vec::new();
    for class in classes {
        for property in class.value.entries().unwrap_or_default() {
            assignments.push(Assignment {
                class: class.name.to_owned(),
                property: property.name.to_owned(),
                value: Setting::from_yaml(&property.value),
            });
        }
    }
    assignments
}

impl Header {
    fn items(&self, key: &str) -> &[Node] {
        self.0.as_ref().and_then(|header| header.get(key)).map_or(&[], Node::items)
    }

    /// The names of fragments under a key, in lower case.
    fn names(&self, key: &str) -> Vec<String> {
        let lists = self.items(key).iter().filter_map(Node::as_text);
        lists.flat_map(|list| list.split(',')).map(|name| name.trim().to_lowercase()).collect()
    }

    /// Whether neither `Only` nor `Except` is known to rule the fragment out on a live site.
    fn may_apply(&self, has_module: HasModule) -> bool {
        let only = self.conditions("only", has_module);
        let except = self.conditions("except", has_module);

        let is_excepted = !except.is_empty() && except.iter().all(|holds| *holds == Some(true));
        !only.contains(&Some(false)) && !is_excepted
    }

    /// Whether each condition under a key holds, where that can be told.
    fn conditions(&self, key: &str, has_module: HasModule) -> Vec<Option<bool>> {
        let entries = self.items(key).iter().flat_map(|map| map.entries().unwrap_or_default());
        entries.map(|condition| holds(condition, has_module)).collect()
    }
}

fn holds(condition: &Entry, has_module: HasModule) -> Option<bool> {
    let value = condition.value.as_text()?;
    match condition.key {
        "environment" => Some(value.eq_ignore_ascii_case("live")),
        "moduleexists" => has_module(value),
        _ => None,
    }
}

/// Quotes the value of a line where YAML demands it. CMS 3 read YAML loosely, and its own installer
/// wrote `After: 'framework/*','cms/*'`.
fn as_strict_yaml(line: &str) -> String {
    let Some(separator) = [": ", "- "].iter().find_map(|separator| line.find(separator)) else {
        return line.to_owned();
    };
    let (key, value) = line.split_at(separator + 2);
    let value = value.trim();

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

/// Quotes each reference to a service in a list, as in `[a, %$Service]`.
fn quote_services(line: &str) -> String {
    let mut pieces = line.split("%$");
    let mut quoted = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (name, rest) = piece.split_at(piece.find([',', ']', '}', ' ']).unwrap_or(piece.len()));
        quoted += &format!("'%${name}'{rest}");
    }
    quoted
}

/// The fragments' assignments in the order that `Before` and `After` ask for, and otherwise as given.
pub(super) fn in_order(mut fragments: Vec<Fragment>) -> Vec<Assignment> {
    fragments.sort_by_key(Fragment::rank);

    let mut assignments = Vec::new();
    while !fragments.is_empty() {
        let free = fragments
            .iter()
            .position(|fragment| !fragments.iter().any(|other| fragment.waits_for(other)));

        // In a cycle, every fragment waits, and the first one goes.
        assignments.extend(fragments.remove(free.unwrap_or(0)).assignments);
    }
    assignments
}

impl Fragment {
    /// -1 if it goes before all others, 1 if after them, and otherwise 0.
    fn rank(&self) -> i8 {
        let is_last = self.after.iter().any(|name| name == "*");
        let is_first = self.before.iter().any(|name| name == "*");
        i8::from(is_last) - i8::from(is_first)
    }

    fn waits_for(&self, other: &Self) -> bool {
        other.name != self.name && (other.is_among(&self.after) || self.is_among(&other.before))
    }

    /// Whether one of these references, such as `module/file#name`, means this fragment.
    fn is_among(&self, references: &[String]) -> bool {
        let mut names = references.iter().filter_map(|reference| reference.rsplit('#').next());
        !self.name.is_empty() && names.any(|name| name == self.name)
    }
}
