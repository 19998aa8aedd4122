//! `i18n collect`: the templates' keys into the default locale's YAML, and what each locale lacks.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Serialize;
use silverleaf_content::config::Config;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::locale::{FOLDER, Message, code};
use silverleaf_core::source::{SourceFile, walk};
use silverleaf_core::transaction::replace_file;

use super::calls::{self, Call};
use super::insert::{NewMessage, insert};
use crate::catalogue::{CONTEXT_SEPARATOR, Catalogues};
use crate::theme::{BuiltInThemes, Template, Themes};

/// What `i18n collect` did and found.
#[derive(Serialize)]
pub struct Report {
    /// The default locale's catalogue, relative to the site.
    pub file: String,
    /// The keys that were added to it.
    pub added: Vec<String>,
    /// The state of each locale's messages afterwards.
    pub locales: BTreeMap<String, LocaleReport>,
}

/// The keys that need attention in one locale.
#[derive(Serialize)]
pub struct LocaleReport {
    /// The keys that templates use, and that the locale has no text for.
    pub missing: Vec<String>,
    /// The keys of the site's own catalogues that no template uses.
    pub unused: Vec<String>,
    /// The keys that have two texts, or two defaults.
    pub conflicting: Vec<String>,
}

/// The keys that a site's templates ask for.
#[derive(Default)]
struct UsedKeys {
    /// One call for each key that is written out.
    literal: BTreeMap<String, Call>,
    /// The calls whose key is worked out as the page renders.
    computed: Vec<Call>,
    with_two_defaults: Vec<String>,
}

/// Adds the templates' keys to the default locale's YAML catalogue, and reports on every locale.
pub fn run(
    root: &Path,
    built_in: BuiltInThemes,
    config: &Config,
    themes: &Themes,
    diagnostics: &Diagnostics,
) -> Result<Report> {
    let used = UsedKeys::find(themes, diagnostics);
    let file = catalogue_name(root, &config.locale);
    let added = add_missing(root, &file, &used, &config.locale, &themes.catalogues)?;

    // They are read again, for the keys that have just been added.
    let catalogues = Themes::load(root, built_in, config, &Diagnostics::default()).catalogues;
    for conflict in &catalogues.conflicts {
        diagnostics.push(
            Diagnostic::warning(format!("`{}` has two texts in {}", conflict.key, conflict.locale))
                .at(&conflict.ignored)
                .related("this one is used", &conflict.used)
                .hint("keep one"),
        );
    }

    let mut locales = BTreeMap::new();
    for locale in config.locales.iter() {
        let mut report = LocaleReport::new(&locale.code, &used, &catalogues);
        if locale.code == config.locale {
            report.conflicting.extend(used.with_two_defaults.iter().map(|key| display_key(key)));
        }
        locales.insert(locale.code.clone(), report);
    }
    Ok(Report { file, added, locales })
}

impl UsedKeys {
    fn find(themes: &Themes, diagnostics: &Diagnostics) -> Self {
        let mut used = Self::default();
        let templates = themes.all_templates.iter().filter(|template| is_in_use(template, themes));
        for call in templates.flat_map(calls::find) {
            if !call.is_computed {
                used.add_literal(call, diagnostics);
                continue;
            }

            if call.span.file.path().is_some() {
                let message = "this key is worked out as the page renders, so it is not collected";
                let note = Diagnostic::note(message).at(&call.span);
                diagnostics.push(note.hint("add its messages by hand"));
            }
            used.computed.push(call);
        }
        used
    }

    /// Merges a call with earlier ones for its key. The first default and the first comment win.
    fn add_literal(&mut self, call: Call, diagnostics: &Diagnostics) {
        let Some(first) = self.literal.get_mut(&call.key) else {
            self.literal.insert(call.key.clone(), call);
            return;
        };

        if first.default.is_none() {
            *first = Call { comment: first.comment.take().or(call.comment), ..call };
        } else if call.default.is_none() || call.default == first.default {
            first.comment = first.comment.take().or(call.comment);
        } else {
            let key = display_key(&call.key);
            diagnostics.push(
                Diagnostic::warning(format!("`{key}` has two different defaults"))
                    .at(&call.span)
                    .related("this one is collected", &first.span)
                    .hint("make them the same, or give one of them another key"),
            );
            if !self.with_two_defaults.contains(&call.key) {
                self.with_two_defaults.push(call.key);
            }
        }
    }

    fn may_include(&self, key: &str) -> bool {
        self.literal.contains_key(key) || self.computed.iter().any(|call| call.may_use(key))
    }
}

/// Whether a template counts. A built-in one that a theme replaces is never shown.
fn is_in_use(template: &Template, themes: &Themes) -> bool {
    let name = template.full_name.split_once("/templates/").map_or("", |(_, name)| name);
    template.file.path().is_some()
        || themes.template(name).is_some_and(|winner| winner.file == template.file)
}

impl LocaleReport {
    fn new(locale: &str, used: &UsedKeys, catalogues: &Catalogues) -> Self {
        let missing = used.literal.keys().filter(|key| catalogues.find(key, locale).is_none());
        let conflicts = catalogues.conflicts.iter();
        let conflicts = conflicts.filter(|other| code::is_same_language(&other.locale, locale));
        Self {
            missing: missing.map(|key| display_key(key)).collect(),
            unused: unused_keys(locale, used, catalogues),
            conflicting: conflicts.map(|conflict| display_key(&conflict.key)).collect(),
        }
    }
}

fn unused_keys(locale: &str, used: &UsedKeys, catalogues: &Catalogues) -> Vec<String> {
    let mut entries = BTreeMap::new();
    for (other, of_other) in &catalogues.by_locale {
        if code::is_same_language(other, locale) {
            entries.extend(of_other);
        }
    }

    // A message is in use if any of its keys is, and they all have its span.
    let used_entries = entries.iter().filter(|(key, _)| used.may_include(key));
    let used_spans: Vec<_> = used_entries.map(|(_, entry)| &entry.span).collect();
    let unused = entries.iter().filter(|(_, entry)| {
        !entry.is_alias && entry.span.file.path().is_some() && !used_spans.contains(&&entry.span)
    });
    unused.map(|(key, _)| display_key(key)).collect()
}

/// A key for people to read, with its context in brackets.
fn display_key(key: &str) -> String {
    match key.split_once(CONTEXT_SEPARATOR) {
        Some((context, key)) => format!("{key} ({context})"),
        None => key.to_owned(),
    }
}

/// The name of the site's YAML catalogue for a locale, or the name for a new one.
fn catalogue_name(root: &Path, locale: &str) -> String {
    for stem in [locale, &code::tag(locale), code::language(locale)] {
        for extension in ["yml", "yaml"] {
            let name = format!("{FOLDER}/{stem}.{extension}");
            if root.join(&name).is_file() {
                return name;
            }
        }
    }
    format!("{FOLDER}/{locale}.yml")
}

/// Adds the keys that `locale` lacks to the catalogue `name`, and returns them.
fn add_missing(
    root: &Path,
    name: &str,
    used: &UsedKeys,
    locale: &str,
    catalogues: &Catalogues,
) -> Result<Vec<String>> {
    let path = root.join(name);
    let file = SourceFile::on_disk(name, path.clone());
    walk::check_link(root, &file)?;
    let mut text = if path.is_file() { file.text()? } else { String::new() };
    if text.trim().is_empty() {
        // Some YAML parsers would read Norwegian's bare `no` as false.
        text = if locale == "no" { "'no':\n".to_owned() } else { format!("{locale}:\n") };
    }

    let mut added = Vec::new();
    for (key, call) in &used.literal {
        if catalogues.find(key, locale).is_some() {
            continue;
        }
        let comment = call.comment.as_deref();
        let message = NewMessage { key, text: initial_text(call, catalogues), comment };
        if let Some(longer) = insert(&text, &file, locale, &message)? {
            text = longer;
            added.push(display_key(key));
        }
    }

    if !added.is_empty() {
        if file.bytes().is_ok_and(|bytes| bytes.contains(&b'\r')) {
            text = text.replace('\n', "\r\n");
        }
        replace_file(&path, text.as_bytes())
            .map_err(|error| Diagnostic::io("write", &path, &error))?;
    }
    Ok(added)
}

/// The text for a new key: its default, or else its English text.
fn initial_text<'a>(call: &'a Call, catalogues: &'a Catalogues) -> &'a str {
    if let Some(default) = &call.default {
        return default;
    }
    if let Some((_, entry)) = catalogues.find(&call.key, "en")
        && let Message::Text(english) = &entry.message
    {
        return english;
    }

    // In gettext's manner, a key that is a sentence is its own default.
    let key = call.key.rsplit(CONTEXT_SEPARATOR).next().unwrap_or_default();
    if key.contains(' ') { key } else { "" }
}
