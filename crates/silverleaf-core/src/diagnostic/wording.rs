//! Parts of messages: counts, lists of names, and corrections for typos.

use crate::paths;

/// A typo may have one edit for so many characters of the name.
const CHARACTERS_PER_EDIT: usize = 3;
const MAX_EDITS: usize = 4;

/// The candidate that `given` is most likely a typo of.
pub fn nearest<S: AsRef<str>>(
    given: &str,
    candidates: impl IntoIterator<Item = S>,
) -> Option<String> {
    let given = given.to_lowercase();
    let tolerance = tolerated_edits(&given);

    let mut near = Vec::new();
    for candidate in candidates {
        let name = candidate.as_ref();
        if name.len().abs_diff(given.len()) > 2 * tolerance {
            continue;
        }
        let distance = edit_distance(&given, &name.to_lowercase());
        if distance <= tolerance {
            near.push((distance, name.to_owned()));
        }
    }

    let (_, name) = near.into_iter().min()?;
    Some(name)
}

/// How many edits a typo of `name` may have. Only the stem counts, since a shared folder or
/// extension does not make two names alike.
fn tolerated_edits(name: &str) -> usize {
    let (_, file_name) = paths::split_folder(name.trim_end_matches('/'));
    let (stem, _) = paths::split_extension(file_name);
    (stem.chars().count() / CHARACTERS_PER_EDIT).clamp(1, MAX_EDITS)
}

/// The number of edits between two names. It skips their common start, which is most of a path,
/// since a large site has many paths to compare.
fn edit_distance(a: &str, b: &str) -> usize {
    let common_start = a.chars().zip(b.chars()).take_while(|(a, b)| a == b);
    let length: usize = common_start.map(|(character, _)| character.len_utf8()).sum();
    strsim::osa_distance(&a[length..], &b[length..])
}

/// Lists names for a message: `` `a`, `b` ``.
pub fn quoted_list<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    let quoted: Vec<String> =
        names.into_iter().map(|name| format!("`{}`", name.as_ref())).collect();
    quoted.join(", ")
}

/// A count with its noun: `1 page` or `2 pages`.
pub fn counted(count: usize, noun: &str) -> String {
    let ending = if count == 1 { "" } else { "s" };
    format!("{count} {noun}{ending}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_close_name_is_suggested() {
        assert_eq!(nearest("titel", ["title", "type"]).as_deref(), Some("title"));
        assert_eq!(nearest("Layout/Nope.html", ["Layout/Page.html"]), None);
        assert_eq!(nearest("colour_scheme", ["title", "type"]), None);
    }
}
