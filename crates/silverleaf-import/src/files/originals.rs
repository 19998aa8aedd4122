//! The file that one of the CMS's resized copies was made from.

use silverleaf_core::source::walk;

const RESAMPLED: &str = "_resampled/";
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
pub(super) fn of(path: &str) -> Vec<String> {
    match path.split_once(RESAMPLED) {
        Some((folder, copy)) if folder.is_empty() || folder.ends_with('/') => {
            let names = names_before_cms_4(copy).into_iter();
            names.map(|name| [folder, name].concat()).collect()
        }
        _ => without_variant(path).into_iter().collect(),
    }
}

/// `FillWzEwLDEwXQ/a.jpg`, or `SetWidth10-a.jpg`, where the name may have hyphens of its own.
fn names_before_cms_4(copy: &str) -> Vec<&str> {
    if let Some((_, name)) = copy.rsplit_once('/') {
        return vec![name];
    }
    let is_method = |part: &&str| {
        let is_sized = part.ends_with(|c: char| c.is_ascii_digit()) || has_arguments(part);
        let part = part.to_lowercase();
        METHOD_WORDS.iter().any(|word| part.contains(word))
            && (is_sized || part.ends_with("thumbnail"))
    };
    let mut names: Vec<&str> = copy.match_indices('-').map(|(at, _)| &copy[at + 1..]).collect();
    // After the first step, only those that look like a method's are taken off.
    names.truncate(1 + copy.split('-').skip(1).take_while(is_method).count());
    names.retain(|name| !name.is_empty() && !name.starts_with('.'));
    names.reverse();
    names
}

/// `a.jpg` for `a__FillWzEwLDEwXQ.jpg`.
fn without_variant(path: &str) -> Option<String> {
    let (stem, extension) = path.rsplit_once('.')?;
    let (original, variant) = stem.rsplit_once("__")?;
    let is_variant = !variant.contains('/') && has_arguments(variant);
    (is_variant && !walk::split_folder(original).1.is_empty())
        .then(|| format!("{original}.{extension}"))
}

/// Arguments are a JSON array in base64, which starts in one of a few ways.
fn has_arguments(step: &str) -> bool {
    step.starts_with(char::is_alphabetic)
        && ["Wz", "Wy", "W10", "W2", "W3"]
            .iter()
            .any(|start| step.find(start).is_some_and(|at| at > 0))
}

/// Before CMS 4.4, a file was in a folder named after the start of its hash.
pub(super) fn without_hash_folder(path: &str) -> Option<String> {
    let (folder, name) = walk::split_folder(path);
    let hash = walk::split_folder(folder).1;
    (hash.len() == 10 && hash.bytes().all(|byte| byte.is_ascii_hexdigit()))
        .then(|| [&folder[..folder.len() - hash.len()], name].concat())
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
            assert_eq!(of(copy).first().map(String::as_str), original, "{copy}");
        }
    }
}
