//! Locale codes, which are kept in the form `de_AT` or `zh_Hant_TW`.

use icu_locale::{LanguageIdentifier, Locale, LocaleDirectionality, LocaleExpander};
use isolang::Language;

use crate::source::keys::capitalised;

const LEFT_TO_RIGHT_MARK: char = '\u{200e}';

/// Normalises a locale code: `de-at` is `de_AT`. `None` if it does not have the shape of one.
pub fn parse(text: &str) -> Option<String> {
    let identifier = LanguageIdentifier::try_from_str(&tag(text.trim())).ok()?;
    if identifier.language.is_unknown() {
        return None;
    }
    Some(identifier.to_string().replace('-', "_"))
}

/// Like [`parse`], for a name that may be anything else: `js` and `old` are not languages.
pub fn recognise(text: &str) -> Option<String> {
    let code = parse(text)?;
    let is_locale = to_icu(&code).id.variants.is_empty() && is_known_language(language(&code));
    if is_locale { Some(code) } else { None }
}

/// Whether CLDR knows which script the language is written in.
fn is_known_language(language: &str) -> bool {
    LocaleExpander::new_common().get_likely_script(&to_icu(language).id).is_some()
}

/// The language of a code: `de` for `de_AT`.
pub fn language(code: &str) -> &str {
    code.split('_').next().unwrap_or(code)
}

/// Whether two codes have one language. `no` and `nb` both stand for written Norwegian.
pub fn is_same_language(a: &str, b: &str) -> bool {
    match (language(a), language(b)) {
        ("no", "nb") | ("nb", "no") => true,
        (a, b) => a == b,
    }
}

/// A code as the language tag that HTML takes: `de-AT` for `de_AT`.
pub fn tag(code: &str) -> String {
    code.replace('_', "-")
}

/// A code as ICU's type. One that cannot be parsed is the unknown locale.
pub(super) fn to_icu(code: &str) -> Locale {
    Locale::try_from_str(&tag(code)).unwrap_or(Locale::UNKNOWN)
}

/// The direction of writing, as a value for HTML's `dir`.
pub fn direction(code: &str) -> &'static str {
    let is_right_to_left = LocaleDirectionality::new_common().is_right_to_left(&to_icu(code).id);
    if is_right_to_left { "rtl" } else { "ltr" }
}

/// What its speakers call the language: `Deutsch` for `de_AT`.
pub fn autonym(code: &str) -> Option<String> {
    let iso_code = language(code);
    let language = Language::from_639_1(iso_code).or(Language::from_639_3(iso_code))?;

    let without_remark = language.to_autonym()?.split(" (").next()?;
    Some(capitalised(without_remark.trim_matches(LEFT_TO_RIGHT_MARK)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_agree_and_other_words_are_not_languages() {
        assert_eq!(
            ["de-at", "ZH_hant", "no"].map(|text| recognise(text).unwrap()),
            ["de_AT", "zh_Hant", "no"]
        );
        for word in ["js", "old", "v2", "messages", "de_messages", "und", ""] {
            assert_eq!(recognise(word), None, "{word}");
        }
        assert_eq!(["ar_EG", "he", "de"].map(direction), ["rtl", "rtl", "ltr"]);
        assert_eq!(["de_AT", "fr"].map(|code| autonym(code).unwrap()), ["Deutsch", "Français"]);
    }
}
