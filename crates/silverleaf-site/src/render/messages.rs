//! Which catalogue a message comes from, and the warning when it is another language's.

use silverleaf_core::diagnostic::Diagnostic;
use silverleaf_core::locale::{FOLDER, Message, code};

use super::Renderer;
use crate::i18n::calls;

const LAST_RESORT: &str = "en";

impl Renderer {
    /// With the locale that it is in. `None` leaves it to the default text, or to the key.
    pub(in crate::render) fn message(
        &self,
        key: &str,
        has_default: bool,
    ) -> Option<(&str, &Message)> {
        let (config, catalogues) = (&self.site.config, &self.themes.catalogues);
        let default_locale = &*config.locales[config.locales.default].code;
        let chain = config.own().chain.iter().map(String::as_str).chain([default_locale]);
        let mut chain = chain.chain((!has_default).then_some(LAST_RESORT));
        let found = chain.find_map(|locale| catalogues.find(key, locale));
        // As in gettext, a sentence is its own text.
        let has_own_text = has_default || key.contains(' ');
        let language = found.map(|(locale, _)| locale).or(has_own_text.then_some(default_locale));
        if !language.is_some_and(|language| code::is_same_language(language, &config.locale)) {
            self.missing_messages
                .get_or(key.to_owned(), || self.diagnostics.push(self.missing(key, language)));
        }
        found.map(|(locale, entry)| (locale, &entry.message))
    }

    /// In the CMS, this comes before a template's default text.
    pub(in crate::render) fn in_english(&self, key: &str) -> Option<(&str, &Message)> {
        self.themes.catalogues.find(key, LAST_RESORT).map(|(locale, it)| (locale, &it.message))
    }

    fn missing(&self, key: &str, stand_in: Option<&str>) -> Diagnostic {
        let (config, locale) = (&self.site.config, &self.site.config.locale);
        let written = key.rsplit('\u{4}').next().unwrap_or(key);
        let span = calls::place_of(key, &self.themes.all_templates);
        let english = self.themes.catalogues.find(key, LAST_RESORT);
        if english.is_some_and(|(_, entry)| entry.span.file.path().is_none()) {
            let is_default = config.current == config.locales.default;
            let severity = if is_default { Diagnostic::note } else { Diagnostic::warning };
            return severity(format!("the built-in theme lacks words in {locale}")).hint(format!(
                "`silverleaf i18n collect` lists their keys, for {FOLDER}/{locale}.yml"
            ));
        }
        let instead = stand_in.map_or("its key".to_owned(), |other| format!("the text in {other}"));
        Diagnostic::warning(format!(
            "`{written}` has no message in {locale}, so {instead} is shown"
        ))
        .at_known(span)
        .hint(format!("add it to {FOLDER}/{locale}.yml"))
    }
}
