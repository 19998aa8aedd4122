//! `i18n collect`: the templates' keys into the default locale's YAML, and what each locale lacks.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Serialize;
use silverleaf_content::config::Config;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::locale::{FOLDER, Message, code};
use silverleaf_core::source::SourceFile;

use super::calls::{self, Call};
use super::insert;
use crate::catalogue::Catalogues;
use crate::theme::{BuiltInThemes, Themes};

#[derive(Serialize)]
pub struct Report {
    pub file: String,
    pub added: Vec<String>,
    pub locales: BTreeMap<String, Findings>,
}

#[derive(Serialize)]
pub struct Findings {
    pub missing: Vec<String>,
    pub unused: Vec<String>,
    pub conflicting: Vec<String>,
}

pub fn run(
    root: &Path,
    built_in: BuiltInThemes,
    config: &Config,
    themes: &Themes,
    diagnostics: &Diagnostics,
) -> Result<Report> {
    // A built-in template that a theme replaces is never shown.
    let is_shown = |template: &&crate::theme::Template| {
        let name = template.full_name.split_once("/templates/").map_or("", |(_, name)| name);
        template.file.path().is_some()
            || themes.template(name).is_some_and(|it| it.file == template.file)
    };
    let calls = themes.all_templates.iter().filter(is_shown).flat_map(calls::find);
    let (computed, calls): (Vec<Call>, _) = calls.partition(|call| call.is_computed);
    for call in computed.iter().filter(|call| call.span.file.path().is_some()) {
        let note =
            Diagnostic::note("this key is worked out as the page renders, so it is not collected");
        diagnostics.push(note.at(&call.span).hint("add its messages by hand"));
    }
    let (wanted, disputed) = merge(calls, diagnostics);
    let (file, added) = write(root, &wanted, config, &themes.catalogues)?;
    let catalogues = &Themes::load(root, built_in, config, &Diagnostics::default()).catalogues;
    for (locale, key, [first, second]) in &catalogues.conflicts {
        diagnostics.push(
            Diagnostic::warning(format!("`{key}` has two texts in {locale}"))
                .at(second)
                .related("this one is used", first)
                .hint("keep one"),
        );
    }
    let is_used = |key: &String| {
        wanted.contains_key(key) || computed.iter().any(|call| key.starts_with(&call.key))
    };
    let findings = |locale: &str| {
        let is_own = |other: &str| code::is_same_language(other, locale);
        let entries = catalogues.by_locale.iter().filter(|(other, _)| is_own(other));
        let entries: BTreeMap<_, _> = entries.flat_map(|(_, entries)| entries).collect();
        let used_places: Vec<_> =
            entries.iter().filter(|(key, _)| is_used(key)).map(|(_, it)| &it.span).collect();
        let unused = entries.iter().filter(|(_, entry)| {
            !entry.is_alias
                && entry.span.file.path().is_some()
                && !used_places.contains(&&entry.span)
        });
        let conflicts = catalogues.conflicts.iter().filter(|(other, ..)| is_own(other));
        let disputed = disputed.iter().filter(|_| locale == config.locale);
        Findings {
            missing: wanted
                .keys()
                .filter(|key| catalogues.find(key, locale).is_none())
                .map(shown)
                .collect(),
            unused: unused.map(|(key, _)| shown(key)).collect(),
            conflicting: conflicts.map(|(_, key, _)| key).chain(disputed).map(shown).collect(),
        }
    };
    let locales = config.locales.iter().map(|locale| (locale.code.clone(), findings(&locale.code)));
    Ok(Report { file, added, locales: locales.collect() })
}

fn shown(key: &String) -> String {
    key.split_once('\u{4}').map_or(key.to_owned(), |(context, key)| format!("{key} ({context})"))
}

/// One call for each key, and the keys that are given two defaults.
fn merge(calls: Vec<Call>, diagnostics: &Diagnostics) -> (BTreeMap<String, Call>, Vec<String>) {
    let (mut wanted, mut disputed) = (BTreeMap::<String, Call>::new(), Vec::new());
    for call in calls {
        match wanted.get_mut(&call.key) {
            Some(first) if first.default.is_none() => {
                *first = Call { comment: first.comment.take().or(call.comment), ..call }
            }
            Some(first) if call.default.is_some() && call.default != first.default => {
                diagnostics.push(
                    Diagnostic::warning(format!(
                        "`{}` has two different defaults",
                        shown(&call.key)
                    ))
                    .at(&call.span)
                    .related("this one is collected", &first.span)
                    .hint("make them the same, or give one of them another key"),
                );
                disputed.extend((!disputed.contains(&call.key)).then_some(call.key));
            }
            Some(first) => first.comment = first.comment.take().or(call.comment),
            None => _ = wanted.insert(call.key.clone(), call),
        }
    }
    (wanted, disputed)
}

/// Gives the file's name, and the keys that are new in it.
fn write(
    root: &Path,
    wanted: &BTreeMap<String, Call>,
    config: &Config,
    catalogues: &Catalogues,
) -> Result<(String, Vec<String>)> {
    let locale = &*config.locale;
    let stems =
        [locale, &code::tag(locale), code::language(locale)].map(|it| format!("{FOLDER}/{it}"));
    let mut names =
        stems.iter().flat_map(|stem| ["yml", "yaml"].map(|kind| format!("{stem}.{kind}")));
    let name = names.find(|name| root.join(name).is_file()).unwrap_or(format!("{}.yml", stems[0]));
    let (path, mut added) = (root.join(&name), Vec::new());
    let file = SourceFile::on_disk(&name, path.clone());
    silverleaf_core::source::walk::check_link(root, &file)?;
    let mut text = if path.is_file() { file.text()? } else { String::new() };
    if text.trim().is_empty() {
        text = format!("'{locale}':\n").replace('\'', if locale == "no" { "'" } else { "" });
    }
    for (key, call) in wanted.iter().filter(|(key, _)| catalogues.find(key, locale).is_none()) {
        let english = catalogues.find(key, "en").and_then(|(_, entry)| match &entry.message {
            Message::Text(text) => Some(text.as_str()),
            _ => None,
        });
        // In gettext's manner, a key that is a sentence is its own default.
        let sentence = key.rsplit('\u{4}').next().filter(|key| key.contains(' '));
        let value = call.default.as_deref().or(english).or(sentence).unwrap_or_default();
        if let Some(longer) =
            insert::insert(&text, &file, locale, (key, value, call.comment.as_deref()))?
        {
            text = longer;
            added.push(shown(key));
        }
    }
    if !added.is_empty() {
        let has_returns = file.bytes().is_ok_and(|bytes| bytes.contains(&b'\r'));
        let text = if has_returns { text.replace('\n', "\r\n") } else { text };
        silverleaf_core::transaction::replace_file(&path, text.as_bytes())
            .map_err(|error| Diagnostic::io("write", &path, &error))?;
    }
    Ok((name, added))
}
