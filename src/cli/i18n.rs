//! `i18n collect`: gathers the templates' keys, and words the report.

use silverleaf_core::diagnostic::{Diagnostics, Result, counted};
use silverleaf_site::i18n::collect::{self, LocaleReport};
use silverleaf_site::theme::Themes;

use super::args::Common;
use super::report::Outcome;

/// The most keys of one kind that are printed for a locale. The JSON report has them all.
const KEYS_NAMED: usize = 20;

/// Adds missing keys to the default locale's catalogue.
pub(super) fn collect(common: &Common, diagnostics: &Diagnostics) -> Result<Outcome> {
    let options = common.build_options()?;
    let config = options.config(diagnostics)?;
    let themes = Themes::load(&options.root, options.built_in_themes, &config, diagnostics);
    // A catalogue that cannot be read may have the very keys that would be added.
    if diagnostics.has_errors() {
        return Ok(Outcome::empty());
    }

    let report =
        collect::run(&options.root, options.built_in_themes, &config, &themes, diagnostics)?;
    let mut text = format!("Added {} to {}", counted(report.added.len(), "key"), report.file);
    for (locale, keys) in &report.locales {
        text += &describe_locale(locale, keys);
    }
    Ok(Outcome::answer(text, serde_json::json!(report)))
}

fn describe_locale(locale: &str, report: &LocaleReport) -> String {
    let lists = [
        ("missing", &report.missing),
        ("unused", &report.unused),
        ("conflicting", &report.conflicting),
    ];
    let counts = lists.map(|(kind, keys)| format!("{} {kind}", keys.len()));

    let mut text = format!("\n{locale}: {}", counts.join(", "));
    for (kind, keys) in lists {
        text.extend(keys.iter().take(KEYS_NAMED).map(|key| format!("\n  {kind:11} {key}")));
        if keys.len() > KEYS_NAMED {
            text += "\n  … (--message-format json lists all)";
        }
    }
    text
}
