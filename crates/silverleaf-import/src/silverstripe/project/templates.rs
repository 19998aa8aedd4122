//! The names that a project's templates use.

use std::collections::HashSet;
use std::path::Path;

use silverleaf_ss::Template;
use silverleaf_ss::syntax::{self, Argument, Call, Node, Part, Test, key_of};
use walkdir::{DirEntry, WalkDir};

use super::layout::source_file;

const SKIPPED_FOLDERS: [&str; 6] =
    ["vendor", "node_modules", "framework", "cms", "public", "assets"];

/// The names that templates use, each normalised by [`key_of`].
#[derive(Default)]
pub(super) struct TemplateNames {
    /// Every name, and every field that a list is sorted or filtered by.
    pub used: HashSet<String>,
    /// The names tested by an `<% if %>` that prints data when they are false, as `IsLocked` is in
    /// `<% if not $IsLocked %>$Content<% end_if %>`. A PHP method cannot run in a build and counts
    /// as false, so such a branch could publish what the method guarded.
    pub printing_when_false: HashSet<String>,
}

impl TemplateNames {
    /// Adds the names of every `.ss` template below a folder.
    pub(super) fn add_folder(&mut self, root: &Path) {
        let entries = WalkDir::new(root).follow_links(true).into_iter().filter_entry(is_searched);
        for entry in entries.flatten() {
            if entry.path().extension().is_none_or(|extension| extension != "ss") {
                continue;
            }
            let Ok(template) = Template::read(&source_file(entry.path())) else { continue };

            syntax::walk(&template.body, &mut |part| match part {
                Part::Call(call) => self.add_call(call),
                Part::Node(node) => self.add_conditions(node),
            });
        }
    }

    fn add_call(&mut self, call: &Call) {
        self.used.insert(without_get(&call.key).to_owned());

        match (call.key.as_str(), call.arguments.first()) {
            // `$Page(12)` and its like look a record up by its id.
            ("childrenof" | "page" | "byid", Some(Argument::Number(_))) => {
                self.used.insert("id".to_owned());
            }
            // Any word of a text may name a field, as in `$Sort("Date DESC")`.
            (_, Some(Argument::Text(text))) => {
                self.used.extend(text.split(|c: char| !c.is_alphanumeric()).map(key_of));
            }
            _ => {}
        }
    }

    fn add_conditions(&mut self, node: &Node) {
        let Node::If { branches, otherwise } = node else { return };

        for (position, (condition, body)) in branches.iter().enumerate() {
            let later_branches = &branches[position + 1..];
            let prints_later =
                prints_data(otherwise) || later_branches.iter().any(|(_, body)| prints_data(body));

            for test in condition.iter().flatten() {
                let (calls, prints_when_false) = match test {
                    Test::Exists(Argument::Lookup(calls)) => (calls, prints_later),
                    Test::Not(Argument::Lookup(calls)) => (calls, prints_data(body)),
                    _ => continue,
                };
                if let Some(call) = calls.last()
                    && prints_when_false
                {
                    self.printing_when_false.insert(without_get(&call.key).to_owned());
                }
            }
        }
    }
}

/// The key of a name without its `get`, since `$Rota` also calls `getRota()`.
pub(super) fn without_get(key: &str) -> &str {
    key.strip_prefix("get").unwrap_or(key)
}

fn is_searched(entry: &DirEntry) -> bool {
    let name = entry.file_name().to_string_lossy();
    entry.depth() == 0 || !(name.starts_with('.') || SKIPPED_FOLDERS.contains(&&*name))
}

/// Whether these nodes print a value or include a template, rather than only literal text.
fn prints_data(nodes: &[Node]) -> bool {
    let mut has_data = false;
    syntax::walk(nodes, &mut |part| {
        has_data |= matches!(part, Part::Node(Node::Print(_) | Node::Include { .. }));
    });
    has_data
}
