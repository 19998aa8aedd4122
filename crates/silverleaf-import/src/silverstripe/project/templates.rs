//! The names that a project's templates use, which decide about the fields that only they would need.

use std::collections::HashSet;
use std::path::Path;

use silverleaf_ss::Template;
use silverleaf_ss::syntax::{self, Argument, Part, key_of};
use walkdir::WalkDir;

use super::source_file;

const PASSED: [&str; 6] = ["vendor", "node_modules", "framework", "cms", "public", "assets"];

/// As keys. A field that a list is sorted or filtered by counts too.
pub(super) fn names_in(root: &Path) -> HashSet<String> {
    let entries = WalkDir::new(root).follow_links(true).into_iter().filter_entry(|entry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0 || !(name.starts_with('.') || PASSED.contains(&&*name))
    });
    let files = entries.flatten().filter(|it| it.path().extension().is_some_and(|it| it == "ss"));
    let mut names = HashSet::new();
    for template in files.filter_map(|file| Template::read(&source_file(file.path())).ok()) {
        syntax::walk(&template.body, &mut |part| {
            let Part::Call(call) = part else { return };
            names.insert(call.key.strip_prefix("get").unwrap_or(&call.key).to_owned());
            match (call.key.as_str(), call.arguments.first()) {
                ("childrenof" | "page" | "byid", Some(Argument::Number(_))) => {
                    names.insert("id".to_owned());
                }
                (_, Some(Argument::Text(text))) => {
                    names.extend(text.split(|c: char| !c.is_alphanumeric()).map(key_of))
                }
                _ => {}
            }
        });
    }
    names
}
