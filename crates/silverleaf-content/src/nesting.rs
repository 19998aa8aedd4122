//! Page files to one tree, by their folders, with each translation's file joined to its page.

use std::collections::{BTreeMap, HashMap};

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::locale::code;
use silverleaf_core::segment;
use silverleaf_core::source::{ParseCache, Span, walk};

use crate::config::Locales;
use crate::page_files::{Branch, PageFile};
use crate::translation::TranslationFile;

#[derive(Default)]
struct Folder<'a> {
    /// Each with its name in lower case.
    files: Vec<(String, &'a PageFile)>,
    folders: BTreeMap<&'a str, Folder<'a>>,
    /// One of the pages below, to point at.
    sample: Option<Span>,
}

pub(super) fn nest(
    files: &ParseCache<PageFile>,
    locales: &Locales,
    diagnostics: &Diagnostics,
) -> Vec<Branch> {
    let mut top = Folder::default();
    for (found, file) in files.iter().filter(|(_, file)| !file.branches.is_empty()) {
        let (folders, name) = walk::split_folder(&found.relative);
        let mut folder = &mut top;
        for part in folders.split('/').filter(|part| !part.is_empty()) {
            folder = folder.folders.entry(part).or_default();
            folder.sample.get_or_insert_with(|| found.file.span(1, 1, usize::MAX));
        }
        folder.files.push((walk::split_extension(name).0.to_lowercase(), file));
    }
    let home_first: Vec<_> =
        top.take_index_files(locales).map(|file| (String::new(), file)).collect();
    top.files.extend(home_first);
    let mut roots = Vec::new();
    attach(top, &mut roots, locales, diagnostics);
    sort(&mut roots);
    roots
}

impl<'a> Folder<'a> {
    fn take_index_files(&mut self, locales: &Locales) -> impl Iterator<Item = &'a PageFile> {
        // `index.old.md` is no translation. Outside its folder, it would escape the `status` there.
        let is_locale =
            |code: &str| locales.find(code).is_some() || code::recognise(code).is_some();
        let is_index = move |file: &PageFile| {
            let translation = file.translation.as_ref();
            file.is_index
                || translation.is_some_and(|(code, page)| page.is_index && is_locale(code))
        };
        self.files.extract_if(.., move |(_, file)| is_index(file)).map(|(_, file)| file)
    }
}

/// Adds a folder's pages to `siblings`, in the order of their names, and gives each subfolder's
/// pages to the page that it belongs to.
fn attach(
    mut folder: Folder,
    siblings: &mut Vec<Branch>,
    locales: &Locales,
    diagnostics: &Diagnostics,
) {
    for (name, subfolder) in &mut folder.folders {
        folder
            .files
            .extend(subfolder.take_index_files(locales).map(|file| (name.to_lowercase(), file)));
    }
    folder.files.sort_by(|a, b| a.0.cmp(&b.0));
    add_files(folder.files.iter().map(|(_, file)| *file), siblings, locales, diagnostics);
    if folder.folders.is_empty() {
        return;
    }
    let (mut by_stem, mut by_segment) = (HashMap::new(), HashMap::new());
    for (position, sibling) in siblings.iter().enumerate() {
        if let Some(stem) = &sibling.stem {
            by_stem.entry(stem.clone()).or_insert_with(Vec::new).push(position);
        }
        by_segment.entry(sibling.segment.clone()).or_insert_with(Vec::new).push(position);
    }
    for (name, subfolder) in folder.folders {
        let owners = by_stem
            .get(&*name.to_lowercase())
            .or_else(|| by_segment.get(&*segment::from_given(name)));
        match owners.map_or(&[][..], Vec::as_slice) {
            _ if subfolder.files.is_empty() && subfolder.folders.is_empty() => {}
            &[owner] => attach(subfolder, &mut siblings[owner].children, locales, diagnostics),
            // Guessing a parent could publish the children of a private page.
            &[first, second, ..] => diagnostics.push(
                siblings[second]
                    .node
                    .error(format!("the folder `{name}` could belong to either of two pages"))
                    .related("the other page", &siblings[first].node.span)
                    .hint("keep one of them, or rename one"),
            ),
            [] => diagnostics.extend(subfolder.sample.map(|span| {
                let hint = format!("add `{name}.yml` beside the folder, or `index.yml` inside it");
                Diagnostic::error(format!(
                    "this page has no parent: no page goes with the folder `{name}`"
                ))
                .at(&span)
                .suggest(name, by_stem.keys(), hint)
            })),
        }
    }
}

/// A translation joins its page. Without one, it is a page in only that locale.
fn add_files<'a>(
    files: impl Iterator<Item = &'a PageFile> + Clone,
    siblings: &mut Vec<Branch>,
    locales: &Locales,
    diagnostics: &Diagnostics,
) {
    let plain = files.clone().filter(|file| file.translation.is_none());
    siblings.extend(plain.flat_map(|file| file.branches.iter().cloned()));
    let mut named: Vec<_> =
        files.filter_map(|file| Some((file, file.translation.as_ref()?))).collect();
    let position = |code: &str| locales.find(code).filter(|_| locales.are_listed);
    named.sort_by_key(|(_, (code, _))| {
        (position(code) != Some(locales.default), position(code).is_none(), position(code))
    });
    let mut owners = HashMap::new();
    for (at, sibling) in siblings.iter().enumerate().filter(|_| !named.is_empty()) {
        owners.entry(sibling.segment.clone()).or_insert(at);
        owners.extend(sibling.stem.clone().map(|stem| (stem, at)));
    }
    for (file, (code, translated)) in named {
        let (page, locale) =
            (translated.branches.first().filter(|page| page.stem.is_some()), position(code));
        let stem = page.and_then(|page| page.stem.clone());
        let owner = stem
            .as_ref()
            .and_then(|stem| owners.get(stem).or(owners.get(&*segment::from_given(stem))));
        match (page, locale, owner.copied()) {
            (Some(page), Some(locale), None) => {
                owners.extend(stem.map(|stem| (stem, siblings.len())));
                siblings.push(Branch { locale: Some(locale), ..page.clone() });
            }
            (Some(page), Some(locale), Some(owner)) if page.children.is_empty() => siblings[owner]
                .translations
                .push(TranslationFile { locale, node: page.node.clone() }),
            (_, Some(_), _) => diagnostics.extend(file.branches.first().map(|page| {
                page.node.error("a translation's file holds one page, without children").hint(
                    "give each page a file of its own, or its `translations` where it is written",
                )
            })),
            // As a page of its own, it would escape its original's `status`.
            (Some(page), None, Some(_)) if code::recognise(code).is_some() => {
                let unknown = locales.called(code, &page.node.span, Diagnostic::warning).err();
                diagnostics.push(unknown.unwrap_or_else(|| {
                    Diagnostic::warning("this translation is ignored")
                        .at(&page.node.span)
                        .hint("list `locales` in site.yml")
                }));
            }
            _ => siblings.extend(file.branches.iter().cloned()),
        }
    }
}

/// Pages with a `sort` come first; the rest keep the order in which they were found.
fn sort(siblings: &mut [Branch]) {
    siblings.sort_by_key(|sibling| (sibling.sort.is_none(), sibling.sort));
    for sibling in siblings {
        sort(&mut sibling.children);
    }
}
