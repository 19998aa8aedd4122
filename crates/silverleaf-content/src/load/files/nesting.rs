//! Nests the page files into one tree by their folders, and joins each translation to its page.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::locale::code;
use silverleaf_core::segment;
use silverleaf_core::source::Span;
use silverleaf_core::source::walk::{self, ListedFile};

use super::page_files::{AsTranslation, PageFile, RawPage, TranslationFile};
use crate::config::Locales;

/// A folder of `content/pages/`.
#[derive(Default)]
struct Folder<'a> {
    files: Vec<NamedFile<'a>>,
    folders: BTreeMap<&'a str, Folder<'a>>,
    /// One of the pages below, for a diagnostic to point at.
    sample: Option<Span>,
}

struct NamedFile<'a> {
    /// What it is sorted by: its name, or for an `index` file its folder's, in lower case.
    name: String,
    file: &'a PageFile,
}

/// The root pages, each with its descendants in order.
pub(crate) fn nest<'a>(
    files: impl Iterator<Item = (&'a ListedFile, &'a PageFile)>,
    locales: &Locales,
    diagnostics: &Diagnostics,
) -> Vec<RawPage> {
    let mut top = Folder::default();
    for (listed, file) in files.filter(|(_, file)| !file.pages.is_empty()) {
        top.insert(listed, file);
    }
    // With an empty name, the home page is sorted first.
    let home = top.take_index_files("", locales);
    top.files.extend(home);

    let mut roots = Vec::new();
    attach(top, &mut roots, locales, diagnostics);
    sort(&mut roots);
    roots
}

impl<'a> Folder<'a> {
    fn insert(&mut self, listed: &'a ListedFile, file: &'a PageFile) {
        let (folders, name) = walk::split_folder(&listed.relative);
        let mut folder = self;
        for part in folders.split('/').filter(|part| !part.is_empty()) {
            folder = folder.folders.entry(part).or_default();
            folder.sample.get_or_insert_with(|| listed.file.span(1, 1, usize::MAX));
        }
        folder.files.push(NamedFile { name: walk::split_extension(name).0.to_lowercase(), file });
    }

    /// Takes out the folder's own page and its translations, and calls them `name`.
    fn take_index_files(&mut self, name: &str, locales: &Locales) -> Vec<NamedFile<'a>> {
        let index_files = self.files.extract_if(.., |named| is_index_file(named.file, locales));
        index_files.map(|named| NamedFile { name: name.to_lowercase(), ..named }).collect()
    }

    fn is_empty(&self) -> bool {
        self.files.is_empty() && self.folders.is_empty()
    }
}

/// Whether a file is its folder's page, or a translation of that.
fn is_index_file(file: &PageFile, locales: &Locales) -> bool {
    if file.is_index {
        return true;
    }
    let Some(AsTranslation { code, file }) = &file.translation else { return false };
    // `index.old.md` is no translation. Outside its folder, it would escape the `status` there.
    file.is_index && (locales.find(code).is_some() || code::recognise(code).is_some())
}

/// Adds a folder's pages to `siblings`, in the order of their names, and gives each subfolder's
/// pages to the page that it belongs to.
fn attach(
    mut folder: Folder,
    siblings: &mut Vec<RawPage>,
    locales: &Locales,
    diagnostics: &Diagnostics,
) {
    for (name, subfolder) in &mut folder.folders {
        folder.files.extend(subfolder.take_index_files(name, locales));
    }
    folder.files.sort_by(|a, b| a.name.cmp(&b.name));

    let originals = folder.files.iter().filter(|named| named.file.translation.is_none());
    siblings.extend(originals.flat_map(|named| named.file.pages.iter().cloned()));
    add_translations(&folder.files, siblings, locales, diagnostics);

    if !folder.folders.is_empty() {
        attach_subfolders(folder.folders, siblings, locales, diagnostics);
    }
}

/// A subfolder belongs to the page whose file has its name, or else to the one with that segment.
fn attach_subfolders(
    subfolders: BTreeMap<&str, Folder>,
    siblings: &mut [RawPage],
    locales: &Locales,
    diagnostics: &Diagnostics,
) {
    let mut by_stem: HashMap<Arc<str>, Vec<usize>> = HashMap::new();
    let mut by_segment: HashMap<Arc<str>, Vec<usize>> = HashMap::new();
    for (position, sibling) in siblings.iter().enumerate() {
        if let Some(stem) = &sibling.stem {
            by_stem.entry(stem.clone()).or_default().push(position);
        }
        by_segment.entry(sibling.segment.clone()).or_default().push(position);
    }

    for (name, subfolder) in subfolders {
        if subfolder.is_empty() {
            continue;
        }
        let parents = by_stem
            .get(&*name.to_lowercase())
            .or_else(|| by_segment.get(&*segment::from_given(name)));
        match *parents.map_or(&[][..], Vec::as_slice) {
            [parent] => attach(subfolder, &mut siblings[parent].children, locales, diagnostics),
            // Guessing a parent could publish the children of a private page.
            [first, second, ..] => {
                let message = format!("the folder `{name}` could belong to either of two pages");
                let error = siblings[second]
                    .yaml
                    .error(message)
                    .related("the other page", &siblings[first].yaml.span);
                diagnostics.push(error.hint("keep one of them, or rename one"));
            }
            [] => {
                let Some(span) = subfolder.sample else { continue };
                let message =
                    format!("this page has no parent: no page goes with the folder `{name}`");
                let hint = format!("add `{name}.yml` beside the folder, or `index.yml` inside it");
                diagnostics.push(Diagnostic::error(message).at(&span).suggest(
                    name,
                    by_stem.keys(),
                    hint,
                ));
            }
        }
    }
}

/// Adds the files whose names end in what may be a locale.
///
/// A translation joins its page. Without one, it is a page in only that locale.
fn add_translations(
    files: &[NamedFile],
    siblings: &mut Vec<RawPage>,
    locales: &Locales,
    diagnostics: &Diagnostics,
) {
    let mut candidates: Vec<_> = files
        .iter()
        .filter_map(|named| Some((named.file, named.file.translation.as_ref()?)))
        .collect();
    if candidates.is_empty() {
        return;
    }
    // The first file of a page is its original: the default locale's, or else the first listed.
    candidates.sort_by_key(|(_, translation)| {
        let locale = listed_locale(&translation.code, locales);
        (locale != Some(locales.default), locale.is_none(), locale)
    });

    let mut originals = positions_by_name(siblings);
    for (file, translation) in candidates {
        let code = &translation.code;
        let page = translation.file.pages.first().filter(|page| page.stem.is_some());
        let stem = page.and_then(|page| page.stem.as_ref());
        let original = stem
            .and_then(|stem| originals.get(stem).or(originals.get(&*segment::from_given(stem))));

        match (page, listed_locale(code, locales), original.copied()) {
            (Some(page), Some(locale), None) => {
                if let Some(stem) = stem {
                    originals.insert(stem.clone(), siblings.len());
                }
                siblings.push(RawPage { locale: Some(locale), ..page.clone() });
            }
            (Some(page), Some(locale), Some(original)) if page.children.is_empty() => {
                siblings[original]
                    .translations
                    .push(TranslationFile { locale, yaml: page.yaml.clone() });
            }
            (_, Some(_), _) => diagnostics.extend(file.pages.first().map(several_pages_error)),
            // As a page of its own, it would escape its original's `status`.
            (Some(page), None, Some(_)) if code::recognise(code).is_some() => {
                diagnostics.push(unlisted_locale_warning(code, &page.yaml.span, locales));
            }
            _ => siblings.extend(file.pages.iter().cloned()),
        }
    }
}

fn listed_locale(code: &str, locales: &Locales) -> Option<usize> {
    if locales.are_listed { locales.find(code) } else { None }
}

/// The position of each page by its stem and by its segment. A stem comes first.
fn positions_by_name(siblings: &[RawPage]) -> HashMap<Arc<str>, usize> {
    let mut positions = HashMap::new();
    for (position, sibling) in siblings.iter().enumerate() {
        positions.entry(sibling.segment.clone()).or_insert(position);
        if let Some(stem) = &sibling.stem {
            positions.insert(stem.clone(), position);
        }
    }
    positions
}

fn several_pages_error(page: &RawPage) -> Diagnostic {
    page.yaml
        .error("a translation's file holds one page, without children")
        .hint("give each page a file of its own, or its `translations` where it is written")
}

fn unlisted_locale_warning(code: &str, span: &Span, locales: &Locales) -> Diagnostic {
    match locales.resolve(code, span, Diagnostic::warning) {
        Err(unknown) => unknown,
        // It is the one locale of a site that lists none.
        Ok(_) => Diagnostic::warning("this translation is ignored")
            .at(span)
            .hint("list `locales` in site.yml"),
    }
}

/// Pages with a `sort` come first; the rest keep the order in which they were found.
fn sort(siblings: &mut [RawPage]) {
    siblings.sort_by_key(|sibling| (sibling.sort.is_none(), sibling.sort));
    for sibling in siblings {
        sort(&mut sibling.children);
    }
}
