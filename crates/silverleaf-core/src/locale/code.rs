//! Locale codes, which are kept in the form `de_AT` or `zh_Hant_TW`.

use icu_locale::{LanguageIdentifier, Locale, LocaleDirectionality, LocaleExpander};

use crate::source::keys::capitalised;

/// `de-at` is `de_AT`. `None` if it does not have the shape of a code.
pub fn parse(text: &str) -> Option<String> {
    let identifier = LanguageIdentifier::try_from_str(&text.trim().replace('_', "-")).ok()?;
    (!identifier.language.is_unknown()).then(|| identifier.to_string().replace('-', "_"))
}

/// The same for a name that may be anything else, so that `js` and `old` are not languages.
pub fn recognise(text: &str) -> Option<String> {
    let code = parse(text)?;
    let has_script = |code: &str| LocaleExpander::new_common().get_likely_script(&icu(code).id);
    (icu(&code).id.variants.is_empty() && has_script(language(&code)).is_some()).then_some(code)
}

pub fn language(code: &str) -> &str {
    code.split('_').next().unwrap_or(code)
}

/// `no` and `nb` both stand for written Norwegian.
pub fn is_same_language(a: &str, b: &str) -> bool {
    let usual = |code| Some(language(code)).filter(|language| *language != "nb").unwrap_or("no");
    usual(a) == usual(b)
}

/// As HTML writes it.
pub fn tag(code: &str) -> String {
    code.replace('_', "-")
}

pub(super) fn icu(code: &str) -> Locale {
    Locale::try_from_str(&tag(code)).unwrap_or(Locale::UNKNOWN)
}

pub fn direction(code: &str) -> &'static str {
    if LocaleDirectionality::new_common().is_right_to_left(&icu(code).id) { "rtl" } else { "ltr" }
}

/// What its speakers call the language.
pub fn own_name(code: &str) -> Option<String> {
    let language = language(code);
    let known = isolang::Language::from_639_1(language).or(isolang::Language::from_639_3(language));
    Some(capitalised(known?.to_autonym()?.split(" (").next()?.trim_matches('\u{200e}')))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_agree_and_other_words_are_not_languages() {
        assert_eq!(
            ["de-at", "ZH_hant", "no"].map(|it| recognise(it).unwrap()),
            ["de_AT", "zh_Hant", "no"]
        );
        for word in ["js", "old", "v2", "messages", "de_messages", "und", ""] {
            assert_eq!(recognise(word), None, "{word}");
        }
        assert_eq!(["ar_EG", "he", "de"].map(direction), ["rtl", "rtl", "ltr"]);
        assert_eq!(["de_AT", "fr"].map(|it| own_name(it).unwrap()), ["Deutsch", "Français"]);
    }
}
