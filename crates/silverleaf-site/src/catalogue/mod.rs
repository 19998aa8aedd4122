//! The files of `lang/`, in any format, as messages by locale and key.

mod gettext;
mod reader;
mod tables;
mod tree;
mod xml;

use std::collections::BTreeMap;

use rayon::prelude::*;
use silverleaf_content::config::Config;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::locale::code;
use silverleaf_core::source::Span;
use silverleaf_core::source::walk::{self, ListedFile};

pub use reader::Entry;
pub(crate) use reader::{CONTEXT_SEPARATOR, with_context};
use reader::{CatalogueFile, KeyedEntry};

/// The messages of a site and its themes.
#[derive(Default)]
pub struct Catalogues {
    /// The entries by locale, and then by key.
    pub(crate) by_locale: BTreeMap<String, BTreeMap<String, Entry>>,
    pub(crate) conflicts: Vec<Conflict>,
}

/// A key that one `lang/` folder gives two texts in a locale.
pub(crate) struct Conflict {
    pub locale: String,
    pub key: String,
    pub used: Span,
    pub ignored: Span,
}

impl Catalogues {
    /// Reads the files of one `lang/` folder. What has been added before wins.
    pub(crate) fn add_folder(
        &mut self,
        files: Vec<ListedFile>,
        config: &Config,
        diagnostics: &Diagnostics,
    ) {
        let by_file: Vec<Vec<KeyedEntry>> = files
            .par_iter()
            .filter(|file| !has_source(file, &files) && is_needed(file, config))
            .filter_map(|file| diagnostics.keep(read(file, config)))
            .collect();
        let mut entries: Vec<KeyedEntry> = by_file.into_iter().flatten().collect();
        entries.sort_by_key(|keyed| keyed.entry.is_alias);

        let mut in_folder: BTreeMap<(String, String), Entry> = BTreeMap::new();
        for KeyedEntry { locale, key, entry } in entries {
            let first =
                in_folder.entry((locale.clone(), key.clone())).or_insert_with(|| entry.clone());
            if first.message != entry.message && !entry.is_alias {
                let used = first.span.clone();
                self.conflicts.push(Conflict { locale, key, used, ignored: entry.span });
            }
        }

        for ((locale, key), entry) in in_folder {
            self.by_locale.entry(locale).or_default().entry(key).or_insert(entry);
        }
    }

    /// Looks a key up, and also gives the locale that has it.
    ///
    /// For `de_AT` it looks there, then in `de`, and then in any other German.
    pub fn find(&self, key: &str, locale: &str) -> Option<(&str, &Entry)> {
        let parents = locale.rmatch_indices('_').map(|(end, _)| &locale[..end]);
        let nearest = [locale]
            .into_iter()
            .chain(parents)
            .filter_map(|code| self.by_locale.get_key_value(code));
        let related =
            self.by_locale.iter().filter(|(other, _)| code::is_same_language(other, locale));
        nearest.chain(related).find_map(|(code, entries)| Some((code.as_str(), entries.get(key)?)))
    }
}

/// Whether `file` is a `.mo` whose `.po` is there too. The compiled copy may be the older one.
fn has_source(file: &ListedFile, files: &[ListedFile]) -> bool {
    let Some(stem) = file.relative.strip_suffix(".mo") else { return false };
    files.iter().any(|other| other.relative.strip_suffix(".po") == Some(stem))
}

/// Whether to read a file. A built-in one is read only for English or a language of the site.
fn is_needed(file: &ListedFile, config: &Config) -> bool {
    if file.file.path().is_some() {
        return true;
    }
    let Some(code) = locale_in_path(&file.relative) else { return false };
    code == "en" || config.locales.iter().any(|locale| code::is_same_language(&locale.code, &code))
}

/// The locale in a path such as `de/a.po`, `de.yml`, `messages.de.xlf` or `messages_de_AT.ini`.
fn locale_in_path(path: &str) -> Option<String> {
    let (folders, name) = walk::split_folder(walk::split_extension(path).0);
    let endings = name.match_indices(['_', '-']).map(|(at, _)| &name[at + 1..]);
    let mut candidates = folders.split('/').chain(name.rsplit('.')).chain(endings);
    candidates.find_map(code::recognise)
}

/// Reads one file, in the format that its extension names.
fn read(ListedFile { relative, file }: &ListedFile, config: &Config) -> Result<Vec<KeyedEntry>> {
    let (stem, extension) = walk::split_extension(relative);
    // A site may use a code that CLDR does not know.
    let names = [stem.split('/').next(), stem.rsplit(['/', '.']).next()].into_iter().flatten();
    let configured = names.filter_map(code::parse).find(|code| config.locales.find(code).is_some());
    let locale = configured.or_else(|| locale_in_path(relative));

    let mut catalogue = CatalogueFile { file, locale, entries: Vec::new() };
    match extension.as_str() {
        "yml" | "yaml" | "json" => tree::read(&mut catalogue)?,
        "po" => gettext::read_po(&mut catalogue)?,
        "mo" => gettext::read_mo(&mut catalogue)?,
        "xlf" | "xliff" | "tmx" | "xml" => xml::read(&mut catalogue)?,
        "csv" | "tsv" => tables::read_csv(&mut catalogue)?,
        "ini" => tables::read_ini(&mut catalogue)?,
        // gettext's templates, and what Silverstripe's modules keep here.
        "pot" | "php" | "js" | "md" | "" => {}
        _ => {
            return Err(Diagnostic::warning("this file is not a catalogue, and is ignored")
                .at(&file.whole())
                .hint("catalogues are .yml, .json, .po, .mo, .xlf, .tmx, .csv or .ini files"));
        }
    }
    Ok(catalogue.entries)
}
