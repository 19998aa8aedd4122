//! A few patterns that give each file its value of one header, and never overlap. Hosts differ in
//! what they do where two rules set one header.

use std::collections::BTreeMap;

use silverleaf_core::source::walk;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Scope<'a> {
    /// Everything in a folder, which is empty or ends in a slash.
    Below(&'a str),
    /// The same, with this extension.
    Kind(&'a str, &'a str),
    File(&'a str),
}

/// A file or a scope, and the header's value there.
pub(super) type Valued<'a, T> = (T, Option<&'a str>);

/// `files` are sorted.
pub(super) fn cover<'a>(files: &[Valued<'a, &'a str>]) -> Vec<Valued<'a, Scope<'a>>> {
    let mut rules = Vec::new();
    add_folder("", files, &mut rules);
    rules
}

fn add_folder<'a>(
    folder: &'a str,
    files: &[Valued<'a, &'a str>],
    rules: &mut Vec<Valued<'a, Scope<'a>>>,
) {
    let Some(&(_, first)) = files.first() else { return };
    if files.iter().all(|(_, value)| *value == first) {
        return rules.push((Scope::Below(folder), first));
    }
    let child =
        |file: &'a str| file[folder.len()..].find('/').map(|at| &file[..=folder.len() + at]);
    let start = rules.len();
    for part in files.chunk_by(|a, b| child(a.0).is_some() && child(a.0) == child(b.0)) {
        match child(part[0].0) {
            Some(child) => add_folder(child, part, rules),
            None => rules.push((Scope::File(part[0].0), part[0].1)),
        }
    }
    let count = |rules: &[Valued<Scope>]| rules.iter().filter(|(_, value)| value.is_some()).count();
    if let Some(kinds) =
        by_kind(folder, files).filter(|kinds| count(kinds) < count(&rules[start..]))
    {
        rules.splice(start.., kinds);
    }
}

/// `None` unless the extension alone decides, in which case a page, whose URL has none, must have
/// no value.
fn by_kind<'a>(
    folder: &'a str,
    files: &[Valued<'a, &'a str>],
) -> Option<Vec<Valued<'a, Scope<'a>>>> {
    let mut kinds = BTreeMap::new();
    for &(file, value) in files {
        let (stem, folded) = walk::split_extension(file);
        let extension = file[stem.len()..].trim_start_matches('.');
        let is_usable = !extension.is_empty() && !folded.starts_with("htm");
        let spellings = kinds.entry(folded).or_insert((value, Vec::new()));
        (spellings.0 == value && (is_usable || value.is_none())).then_some(())?;
        if is_usable && !spellings.1.contains(&extension) {
            spellings.1.push(extension);
        }
    }
    // Some hosts ignore case, and others do not.
    kinds.values().all(|(value, spellings)| value.is_none() || spellings.len() == 1).then(|| {
        let used = kinds.into_values().filter(|(value, _)| value.is_some());
        used.map(|(value, spellings)| (Scope::Kind(folder, spellings[0]), value)).collect()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_file_of_a_random_site_has_one_rule_with_its_value() {
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..2000 {
            let mut site = BTreeMap::new();
            let is_by_kind = random.bool();
            for _ in 0..random.usize(1..12) {
                let folder = ["", "a/", "a/b/", "a-b/", "c/"][random.usize(..5)];
                let name =
                    ["index.html", "x.pdf", "y.pdf", "z.PDF", "x.css", "x"][random.usize(..6)];
                let any = [None, Some("1"), Some("2")][random.usize(..3)];
                let value = if is_by_kind { name.ends_with("pdf").then_some("1") } else { any };
                site.insert([folder, name].concat(), value);
            }
            let files: Vec<_> = site.iter().map(|(file, value)| (file.as_str(), *value)).collect();
            let rules = cover(&files);
            for &(file, value) in &files {
                let applies = |scope: Scope| match scope {
                    Scope::Below(folder) => file.starts_with(folder),
                    Scope::Kind(folder, kind) => {
                        file.starts_with(folder)
                            && file.to_lowercase().ends_with(&kind.to_lowercase())
                    }
                    Scope::File(named) => file == named,
                };
                let given = rules.iter().filter(|rule| applies(rule.0)).filter_map(|rule| rule.1);
                assert_eq!(given.collect::<Vec<_>>(), Vec::from_iter(value), "{file}: {rules:?}");
            }
        }
    }
}
