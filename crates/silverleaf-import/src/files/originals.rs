//! The file that one of the CMS's resized copies was made from.

use silverleaf_core::source::walk;

/// The folder in which CMS 3 keeps resized copies.
const RESAMPLED: &str = "_resampled/";
/// How much of its hash names the folder of a file.
const HASH_FOLDER_LENGTH: usize = 10;
/// What the names of CMS 3's image methods have in them, in lower case.
const METHOD_WORDS: [&str; 12] = [
    "resize",
    "setwidth",
    "setheight",
    "setsize",
    "setratio",
    "crop",
    "pad",
    "fill",
    "fit",
    "scale",
    "thumbnail",
    "focus",
];

/// The paths that the original may have, the likeliest first. Empty if `path` is not a copy.
pub(super) fn candidates(path: &str) -> Vec<String> {
    match path.split_once(RESAMPLED) {
        Some((folder, copy)) if folder.is_empty() || folder.ends_with('/') => {
            let names = names_before_cms_4(copy).into_iter();
            names.map(|name| [folder, name].concat()).collect()
        }
        _ => without_variant(path).into_iter().collect(),
    }
}

/// The names that the original of a copy in `_resampled/` may have. The copy is
/// `FillWzEwLDEwXQ/a.jpg`, or `SetWidth10-a.jpg`, where the name may have hyphens of its own.
fn names_before_cms_4(copy: &str) -> Vec<&str> {
    if let Some((_, name)) = copy.rsplit_once('/') {
        return vec![name];
    }

    let mut names: Vec<&str> = copy.match_indices('-').map(|(at, _)| &copy[at + 1..]).collect();
    // After the first step, only those that look like a method's are taken off.
    names.truncate(1 + copy.split('-').skip(1).take_while(|part| is_method(part)).count());
    names.retain(|name| !name.is_empty() && !name.starts_with('.'));
    names.reverse();
    names
}

/// Whether a part of a name looks like an image method with its arguments, as `SetWidth10` does.
fn is_method(part: &str) -> bool {
    let is_sized = part.ends_with(|last: char| last.is_ascii_digit()) || has_arguments(part);
    let part = part.to_lowercase();
    METHOD_WORDS.iter().any(|word| part.contains(word)) && (is_sized || part.ends_with("thumbnail"))
}

/// The original of a copy from CMS 4 or later: `a.jpg` for `a__FillWzEwLDEwXQ.jpg`.
fn without_variant(path: &str) -> Option<String> {
    let (stem, extension) = path.rsplit_once('.')?;
    let (original, variant) = stem.rsplit_once("__")?;
    let is_variant = !variant.contains('/') && has_arguments(variant);
    if !is_variant || walk::split_folder(original).1.is_empty() {
        return None;
    }
    Some(format!("{original}.{extension}"))
}

/// Whether a method's name is followed by arguments. They are a JSON array in base64, which starts
/// in one of a few ways.
fn has_arguments(step: &str) -> bool {
    step.starts_with(char::is_alphabetic)
        && ["Wz", "Wy", "W10", "W2", "W3"]
            .iter()
            .any(|start| step.find(start).is_some_and(|at| at > 0))
}

/// The path without its hash folder, if it has one. Before CMS 4.4, a file was in a folder named
/// after the start of its hash.
pub(super) fn without_hash_folder(path: &str) -> Option<String> {
    let (folder, name) = walk::split_folder(path);
    let hash = walk::split_folder(folder).1;
    if hash.len() != HASH_FOLDER_LENGTH || !hash.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        return None;
    }
    Some([&folder[..folder.len() - hash.len()], name].concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_versions_copies_lead_to_the_original() {
        for (copy, original) in [
            ("a/_resampled/ResizedImage600278-my-photo.png", Some("a/my-photo.png")),
            ("_resampled/SetRatioSize3040-CMSThumbnail-fit-kids.png", Some("fit-kids.png")),
            ("a/_resampled/ScaleWidthWyI2MCJd-b.jpg", Some("a/b.jpg")),
            ("a/_resampled/FillWzEwXQ/PadWzEwXQ/b-c.jpg", Some("a/b-c.jpg")),
            ("a/b__ScaleWidthWzMwMF0_CropHeightWzgwXQ.jpg", Some("a/b.jpg")),
            ("a/report__Final.pdf", None),
            ("a/not_resampled/b-c.jpg", None),
        ] {
            assert_eq!(candidates(copy).first().map(String::as_str), original, "{copy}");
        }
    }
}
