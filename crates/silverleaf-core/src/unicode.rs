//! The Unicode forms in which paths are compared.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

/// The text in the composed Unicode form, in which every path is compared and written.
pub fn nfc(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || unicode_normalization::is_nfc(text) {
        Cow::Borrowed(text)
    } else {
        Cow::Owned(text.nfc().collect())
    }
}

/// Folds the case of a path, as file systems and hosts that ignore case do to compare two.
pub fn fold(path: &str) -> String {
    if path.is_ascii() {
        path.to_ascii_lowercase()
    } else {
        nfc(&path.to_uppercase().to_lowercase()).into_owned()
    }
}
