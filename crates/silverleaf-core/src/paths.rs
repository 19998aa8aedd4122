//! Paths of files as text, with forward slashes on every system.

use std::path::{MAIN_SEPARATOR, Path};

use crate::unicode::nfc;

/// The path as text, in NFC and with forward slashes.
pub fn slashed(path: &Path) -> String {
    nfc(&path.to_string_lossy()).replace(MAIN_SEPARATOR, "/")
}

/// Splits a path into what comes before its extension, and the extension in lower case.
pub fn split_extension(path: &str) -> (&str, String) {
    match path.rsplit_once('.') {
        Some((stem, extension)) if !extension.contains('/') => {
            (stem, extension.to_ascii_lowercase())
        }
        _ => (path, String::new()),
    }
}

/// Splits a path into its folder, which may be empty, and its name.
pub fn split_folder(path: &str) -> (&str, &str) {
    path.rsplit_once('/').unwrap_or(("", path))
}

/// Whether `path` is relative and cannot leave the folder that it is joined to.
pub fn is_contained(path: &str) -> bool {
    path.split('/').all(|part| !matches!(part, "" | "." | "..") && !part.contains(is_reserved))
}

fn is_reserved(character: char) -> bool {
    character.is_control() || character == '\\' || (cfg!(windows) && character == ':')
}
