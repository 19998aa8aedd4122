//! Finds a few patterns that give each file its value of one header.
//!
//! The patterns never overlap, since hosts differ in what they do where two rules set one header.

use std::collections::BTreeMap;

use silverleaf_core::source::walk;

/// The files that a rule applies to. A folder is empty, or ends in a slash.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Scope<'a> {
    /// Everything below a folder.
    Folder(&'a str),
    /// Everything below a folder that has an extension.
    Extension { folder: &'a str, extension: &'a str },
    /// One file.
    File(&'a str),
}

/// A file, and the value that the header must have there. `None` is no header.
#[derive(Clone, Copy)]
pub(super) struct FileValue<'a> {
    pub file: &'a str,
    pub value: Option<&'a str>,
}

/// The header's value in a scope. `None` is no header.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct ScopedRule<'a> {
    pub scope: Scope<'a>,
    pub value: Option<&'a str>,
}

/// Turns the values of single files into few rules that do not overlap. `files` must be sorted.
pub(super) fn minimize_rules<'a>(files: &[FileValue<'a>]) -> Vec<ScopedRule<'a>> {
    let mut rules = Vec::new();
    add_folder("", files, &mut rules);
    rules
}

/// Adds the rules for `files`, which are all those below `folder`.
fn add_folder<'a>(folder: &'a str, files: &[FileValue<'a>], rules: &mut Vec<ScopedRule<'a>>) {
    let Some(first) = files.first() else { return };
    if files.iter().all(|file| file.value == first.value) {
        rules.push(ScopedRule { scope: Scope::Folder(folder), value: first.value });
        return;
    }

    let start = rules.len();
    let groups = files.chunk_by(|a, b| {
        subfolder(folder, a.file).is_some_and(|name| subfolder(folder, b.file) == Some(name))
    });
    for group in groups {
        let FileValue { file, value } = group[0];
        match subfolder(folder, file) {
            Some(subfolder) => add_folder(subfolder, group, rules),
            None => rules.push(ScopedRule { scope: Scope::File(file), value }),
        }
    }

    if let Some(by_extension) = rules_by_extension(folder, files)
        && count_with_value(&by_extension) < count_with_value(&rules[start..])
    {
        rules.splice(start.., by_extension);
    }
}

/// The folder directly below `folder` that `file` is in, if it is in one.
fn subfolder<'a>(folder: &str, file: &'a str) -> Option<&'a str> {
    let slash = file[folder.len()..].find('/')?;
    Some(&file[..=folder.len() + slash])
}

fn count_with_value(rules: &[ScopedRule]) -> usize {
    rules.iter().filter(|rule| rule.value.is_some()).count()
}

/// One rule for each extension, if the extension alone decides the value.
///
/// A page's URL has no extension, so no page may then have a value.
fn rules_by_extension<'a>(folder: &'a str, files: &[FileValue<'a>]) -> Option<Vec<ScopedRule<'a>>> {
    // The first file's value and spelling, by the extension in lower case.
    let mut extensions = BTreeMap::new();
    for &FileValue { file, value } in files {
        let (stem, lowercase) = walk::split_extension(file);
        let extension = file[stem.len()..].trim_start_matches('.');
        let is_in_url = !extension.is_empty() && !lowercase.starts_with("htm");

        let (first_value, first_spelling) =
            *extensions.entry(lowercase).or_insert((value, extension));
        if value != first_value {
            return None;
        }
        // Some hosts ignore case and others do not, so there must be only one spelling.
        if value.is_some() && (!is_in_url || extension != first_spelling) {
            return None;
        }
    }

    let with_value = extensions.into_values().filter(|(value, _)| value.is_some());
    let rules = with_value.map(|(value, extension)| ScopedRule {
        scope: Scope::Extension { folder, extension },
        value,
    });
    Some(rules.collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Minimises files written as `path=value`, and writes the rules in the same way.
    fn minimized(files: &str) -> String {
        let pairs = files.split_whitespace().map(|pair| pair.split_once('=').unwrap());
        let files: Vec<FileValue> = pairs
            .map(|(file, value)| FileValue { file, value: Some(value).filter(|it| !it.is_empty()) })
            .collect();

        let rules = minimize_rules(&files).into_iter().map(|rule| {
            let value = rule.value.unwrap_or_default();
            match rule.scope {
                Scope::Folder(folder) => format!("{folder}*={value}"),
                Scope::Extension { folder, extension } => format!("{folder}*.{extension}={value}"),
                Scope::File(file) => format!("{file}={value}"),
            }
        });
        rules.collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn files_are_grouped_by_folder_or_else_by_extension() {
        for (files, expected) in [
            ("", ""),
            ("a/x.css=1 index.html=1", "*=1"),
            ("a/x.css= index.html=", "*="),
            ("a/x.css=1 a/y.js=1 index.html=2", "a/*=1 index.html=2"),
            ("a/b/x.css=1 a/b/y.js=1 a/index.html=2", "a/b/*=1 a/index.html=2"),
            ("a-b/index.html=1 a/index.html=2", "a-b/*=1 a/*=2"),
            ("a/x.pdf=1 b/y.pdf=1 index.html=", "*.pdf=1"),
            ("a/x.css= a/x.pdf=1 a/y.pdf=1 z.pdf=", "a/*.pdf=1 z.pdf="),
            // An extension is used only where it saves a rule.
            ("index.html= x.pdf=1", "index.html= x.pdf=1"),
            // Hosts differ on letter case.
            ("index.html= x.pdf=1 y.PDF=1", "index.html= x.pdf=1 y.PDF=1"),
            // These URLs have no extension to match.
            ("a.html=1 b.html=1 x.css=", "a.html=1 b.html=1 x.css="),
            ("a=1 b=1 x.css=", "a=1 b=1 x.css="),
        ] {
            assert_eq!(minimized(files), expected, "{files}");
        }
    }

    fn applies(scope: Scope, file: &str) -> bool {
        match scope {
            Scope::Folder(folder) => file.starts_with(folder),
            Scope::Extension { folder, extension } => {
                file.starts_with(folder) && file.to_lowercase().ends_with(&extension.to_lowercase())
            }
            Scope::File(named) => file == named,
        }
    }

    #[test]
    fn each_file_of_a_random_site_has_one_rule_with_its_value() {
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..2000 {
            let mut site = BTreeMap::new();
            let is_by_extension = random.bool();
            for _ in 0..random.usize(1..12) {
                let folder = ["", "a/", "a/b/", "a-b/", "c/"][random.usize(..5)];
                let name =
                    ["index.html", "x.pdf", "y.pdf", "z.PDF", "x.css", "x"][random.usize(..6)];
                let any = [None, Some("1"), Some("2")][random.usize(..3)];
                let value =
                    if is_by_extension { name.ends_with("pdf").then_some("1") } else { any };
                site.insert([folder, name].concat(), value);
            }

            let files: Vec<_> =
                site.iter().map(|(file, &value)| FileValue { file, value }).collect();
            let rules = minimize_rules(&files);
            for &FileValue { file, value } in &files {
                let applying = rules.iter().filter(|rule| applies(rule.scope, file));
                let values: Vec<_> = applying.filter_map(|rule| rule.value).collect();
                assert_eq!(values, Vec::from_iter(value), "{file}: {rules:?}");
            }
        }
    }
}
