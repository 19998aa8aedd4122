//! Looks up translated messages, and warns when one has to come from another language.

use std::sync::Arc;

use silverleaf_content::Site;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::locale::{FOLDER, Message, code};
use silverleaf_core::memo::Memo;

use crate::i18n::calls;
use crate::theme::Themes;

/// The locale that is tried when no other has a message.
const LAST_RESORT: &str = "en";
/// What stands between the context and the text in a key, as in gettext.
const CONTEXT_SEPARATOR: char = '\u{4}';

/// The themes' messages, as one locale sees them.
pub(crate) struct Messages {
    site: Arc<Site>,
    themes: Arc<Themes>,
    diagnostics: Arc<Diagnostics>,
    /// The keys that have been reported as missing.
    reported: Memo<String, ()>,
}

impl Messages {
    /// The messages for the locale of `site`. Missing ones are reported to `diagnostics`.
    pub(crate) fn new(
        site: &Arc<Site>,
        themes: &Arc<Themes>,
        diagnostics: &Arc<Diagnostics>,
    ) -> Self {
        Self {
            site: site.clone(),
            themes: themes.clone(),
            diagnostics: diagnostics.clone(),
            reported: Memo::default(),
        }
    }

    /// The message for a key, with the locale that it is in. `None` leaves it to the `default`
    /// text, or to the key.
    pub(crate) fn get(&self, key: &str, default: Option<&str>) -> Option<(&str, &Message)> {
        let config = &self.site.config;
        let catalogues = &self.themes.catalogues;
        let default_locale = &*config.locales[config.locales.default].code;

        let mut chain =
            config.current_locale().chain.iter().map(String::as_str).chain([default_locale]);
        let mut translation = chain.find_map(|locale| catalogues.find(key, locale));
        if translation.is_none() && default.is_none() {
            translation = catalogues.find(key, LAST_RESORT);
        }

        let shown_locale = match translation {
            Some((locale, _)) => Some(locale),
            // As in gettext, a sentence is its own text.
            None if default.is_some() || key.contains(' ') => Some(default_locale),
            None => None,
        };
        if !shown_locale.is_some_and(|locale| code::is_same_language(locale, &config.locale)) {
            self.reported.get_or_init(key.to_owned(), || {
                self.diagnostics.push(self.missing(key, shown_locale))
            });
        }

        translation.map(|(locale, entry)| (locale, &entry.message))
    }

    /// The English message for a key. In the CMS, it comes before a template's default text.
    pub(crate) fn in_english(&self, key: &str) -> Option<(&str, &Message)> {
        let (locale, entry) = self.themes.catalogues.find(key, LAST_RESORT)?;
        Some((locale, &entry.message))
    }

    /// The warning for a key that this locale lacks.
    fn missing(&self, key: &str, shown_locale: Option<&str>) -> Diagnostic {
        let config = &self.site.config;
        let locale = &config.locale;

        let english = self.themes.catalogues.find(key, LAST_RESORT);
        let is_built_in = english.is_some_and(|(_, entry)| entry.span.file.path().is_none());
        if is_built_in {
            let is_default = config.current == config.locales.default;
            let severity = if is_default { Diagnostic::note } else { Diagnostic::warning };
            return severity(format!("the built-in theme lacks words in {locale}")).hint(format!(
                "`silverleaf i18n collect` lists their keys, for {FOLDER}/{locale}.yml"
            ));
        }

        let written = key.rsplit(CONTEXT_SEPARATOR).next().unwrap_or(key);
        let instead = match shown_locale {
            Some(other) => format!("the text in {other}"),
            None => "its key".to_owned(),
        };
        Diagnostic::warning(format!(
            "`{written}` has no message in {locale}, so {instead} is shown"
        ))
        .at_optional(calls::span_of(key, &self.themes.all_templates))
        .hint(format!("add it to {FOLDER}/{locale}.yml"))
    }
}
