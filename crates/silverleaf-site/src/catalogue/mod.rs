//! The files of `lang/`, in any format, as messages by locale and key.

mod gettext;
mod tables;
mod tree;
mod xml;

use std::collections::BTreeMap;

use rayon::prelude::*;
use silverleaf_content::config::Config;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::locale::{Message, code};
use silverleaf_core::source::walk::{self, Found};
use silverleaf_core::source::{SourceFile, Span};

#[derive(Clone)]
pub struct Entry {
    pub message: Message,
    pub span: Span,
    /// A further name for a message, or for a part of one.
    pub is_alias: bool,
}

/// What a reader finds in one file.
struct Sheet<'a> {
    file: &'a SourceFile,
    /// From the file's path, which has the last word where a file holds one locale.
    locale: Option<String>,
    entries: Vec<(String, String, Entry)>,
}

#[derive(Default)]
pub struct Catalogues {
    pub(super) by_locale: BTreeMap<String, BTreeMap<String, Entry>>,
    /// A key that one `lang/` gives two texts in a locale.
    pub(super) conflicts: Vec<(String, String, [Span; 2])>,
}

/// As gettext joins them.
pub(crate) fn with_context(key: &str, context: Option<&str>) -> String {
    context.map_or(key.to_owned(), |context| format!("{context}\u{4}{key}"))
}

/// `de/a.po`, `de.yml`, `messages.de.xlf` or `messages_de_AT.ini`.
fn locale_in(path: &str) -> Option<String> {
    let (folders, name) = walk::split_folder(walk::split_extension(path).0);
    let endings = name.match_indices(['_', '-']).map(|(at, _)| &name[at + 1..]);
    let mut candidates = folders.split('/').chain(name.rsplit('.')).chain(endings);
    candidates.find_map(code::recognise)
}

impl Sheet<'_> {
    /// The path's, or else what the file says of itself.
    fn one_locale(&self, stated: Option<&str>) -> Result<String> {
        self.locale.clone().or_else(|| code::parse(stated?)).ok_or_else(|| {
            Diagnostic::error("nothing says which locale this catalogue is in")
                .at(&self.file.whole())
                .hint(
                    "name it after its locale, as in `de_AT`, or put it into a folder of that name",
                )
        })
    }

    /// An empty text is one that has not been translated yet.
    fn add(&mut self, locale: &str, key: &str, entry: Entry) {
        if !matches!(&entry.message, Message::Text(text) if text.trim().is_empty()) {
            self.entries.push((locale.to_owned(), key.to_owned(), entry));
        }
    }

    fn add_text(&mut self, locale: &str, key: &str, text: &str, line: usize) {
        let (message, span) = (Message::Text(text.to_owned()), self.line(line));
        self.add(locale, key, Entry { message, span, is_alias: false });
    }

    fn line(&self, line: usize) -> Span {
        self.file.span(line, 1, usize::MAX)
    }

    fn broken(&self, line: usize, message: impl Into<String>, hint: &str) -> Diagnostic {
        Diagnostic::error(message).at(&self.line(line)).hint(hint)
    }
}

fn read(found: &Found, config: &Config) -> Result<Vec<(String, String, Entry)>> {
    let (stem, extension) = walk::split_extension(&found.relative);
    // A site may use a code that CLDR does not know.
    let named = [stem.split('/').next(), stem.rsplit(['/', '.']).next()].into_iter().flatten();
    let own = named.filter_map(code::parse).find(|code| config.locales.find(code).is_some());
    let locale = own.or_else(|| locale_in(&found.relative));
    let mut sheet = Sheet { file: &found.file, locale, entries: Vec::new() };
    match extension.as_str() {
        "yml" | "yaml" | "json" => tree::read(&mut sheet),
        "po" => gettext::read_text(&mut sheet),
        "mo" => gettext::read_compiled(&mut sheet),
        "xlf" | "xliff" | "tmx" | "xml" => xml::read(&mut sheet),
        "csv" | "tsv" => tables::read_csv(&mut sheet),
        "ini" => tables::read_ini(&mut sheet),
        // gettext's templates, and what Silverstripe's modules keep here.
        "pot" | "php" | "js" | "md" | "" => Ok(()),
        _ => Err(Diagnostic::warning("this file is not a catalogue, and is ignored")
            .at(&found.file.whole())
            .hint("catalogues are .yml, .json, .po, .mo, .xlf, .tmx, .csv or .ini files")),
    }?;
    Ok(sheet.entries)
}

impl Catalogues {
    /// One `lang/`. What has been added before wins.
    pub(crate) fn add_folder(
        &mut self,
        mut files: Vec<Found>,
        config: &Config,
        diagnostics: &Diagnostics,
    ) {
        let sources: Vec<String> = files.iter().map(|found| found.relative.clone()).collect();
        files.retain(|found| {
            // A compiled copy may be older than its source.
            let source = found.relative.strip_suffix(".mo").map(|stem| format!("{stem}.po"));
            let is_wanted = |code: String| {
                code == "en"
                    || config.locales.iter().any(|it| code::is_same_language(&it.code, &code))
            };
            source.is_none_or(|source| !sources.contains(&source))
                && (found.file.path().is_some()
                    || locale_in(&found.relative).is_some_and(is_wanted))
        });
        let sheets: Vec<_> =
            files.par_iter().map(|found| diagnostics.keep(read(found, config))).collect();
        let mut own: BTreeMap<(String, String), Entry> = BTreeMap::new();
        let mut entries: Vec<_> = sheets.into_iter().flatten().flatten().collect();
        entries.sort_by_key(|(.., entry)| entry.is_alias);
        for (locale, key, entry) in entries {
            let first = own.entry((locale.clone(), key.clone())).or_insert_with(|| entry.clone());
            if first.message != entry.message && !entry.is_alias {
                self.conflicts.push((locale, key, [first.span.clone(), entry.span]));
            }
        }
        for ((locale, key), entry) in own {
            self.by_locale.entry(locale).or_default().entry(key).or_insert(entry);
        }
    }

    /// In `de_AT`, then in `de`, then in any other German. Gives the locale that has it.
    pub fn find(&self, key: &str, locale: &str) -> Option<(&str, &Entry)> {
        let shorter = locale.rmatch_indices('_').map(|(end, _)| &locale[..end]);
        let own =
            [locale].into_iter().chain(shorter).filter_map(|it| self.by_locale.get_key_value(it));
        let related =
            self.by_locale.iter().filter(|(other, _)| code::is_same_language(other, locale));
        own.chain(related).find_map(|(locale, entries)| Some((locale.as_str(), entries.get(key)?)))
    }
}
