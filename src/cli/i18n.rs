//! `i18n collect`.

use silverleaf_core::diagnostic::{Diagnostics, Result, counted};
use silverleaf_site::i18n::collect;
use silverleaf_site::theme::Themes;

use super::args::Common;
use super::report::Outcome;

const KEYS_NAMED: usize = 20;

pub(super) fn collect(common: &Common, diagnostics: &Diagnostics) -> Result<Outcome> {
    let options = common.build_options()?;
    let config = options.config(diagnostics)?;
    let themes = Themes::load(&options.root, options.built_in_themes, &config, diagnostics);
    // A catalogue that cannot be read may have the very keys that would be added.
    if diagnostics.is_fatal(false) {
        return Ok(Outcome::summary(String::new(), serde_json::json!({})));
    }
    let report =
        collect::run(&options.root, options.built_in_themes, &config, &themes, diagnostics)?;
    let mut text = format!("Added {} to {}", counted(report.added.len(), "key"), report.file);
    for (locale, found) in &report.locales {
        let lists = [
            ("missing", &found.missing),
            ("unused", &found.unused),
            ("conflicting", &found.conflicting),
        ];
        let counts = lists.map(|(what, keys)| format!("{} {what}", keys.len()));
        text += &format!("\n{locale}: {}", counts.join(", "));
        for (what, keys) in lists {
            text.extend(keys.iter().take(KEYS_NAMED).map(|key| format!("\n  {what:11} {key}")));
            text.extend(
                (keys.len() > KEYS_NAMED).then_some("\n  … (--message-format json lists all)"),
            );
        }
    }
    Ok(Outcome::answer(text, serde_json::json!(report)))
}
