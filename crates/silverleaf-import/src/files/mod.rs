//! The files of an export: which one each URL in its HTML means, and where their bytes are.

mod locate;
mod originals;
mod store;

use std::collections::{HashMap, HashSet};

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::source::{Span, fold, walk};

use crate::markup;
use crate::model::{Export, Item, ItemId, PageKind, RedirectTarget, Role, StoredFile};
use crate::public::{NOT_PUBLIC_NOW, Selection};
pub(super) use locate::file_inside;
pub(super) use store::FileStore;

/// Enters every path that the HTML, a redirect or the theme mentions in `files_by_path`. A resized
/// copy stands for its original, whose permissions it shares, and a file without a record is added.
pub(super) fn resolve_mentions(export: &mut Export) {
    let mut mentions = mentions_in_content(export);
    let in_theme = export.theme.as_ref().map(|theme| theme.uploads()).unwrap_or_default();
    mentions.extend(in_theme.iter().cloned());

    let mut index = FileIndex::new(export);
    for (path, span) in mentions {
        if export.files_by_path.contains_key(&path) {
            continue;
        }

        let originals = originals::candidates(&path);
        let id = index.find(&path, &originals).unwrap_or_else(|| {
            let original = originals.first().unwrap_or(&path);
            let role = Role::File(StoredFile::at(original.clone()));
            export.add(Item::new("File", original, role, &span))
        });
        if let Role::File(file) = &mut export.items[id.0].role {
            index.by_path.entry(fold(&file.path)).or_insert(id);
            // If the original is lost, the copy that visitors saw is the next best thing.
            if walk::split_extension(&path).1 == walk::split_extension(&file.path).1 {
                file.stored_as.push(path.clone());
            }
        }
        export.files_by_path.insert(path, id);
    }

    export.theme_uploads = in_theme.iter().map(|(path, _)| export.files_by_path[path]).collect();
}

/// The paths below the assets folder that HTML and redirects mention, each with where it is.
fn mentions_in_content(export: &Export) -> Vec<(String, Span)> {
    let mut mentions = Vec::new();
    for (item, html) in export.markup() {
        for path in markup::asset_paths(html, export) {
            mentions.push((path, item.span.clone()));
        }
    }

    for (id, position) in export.pages() {
        if let PageKind::RedirectToUrl(link, _) = &position.kind
            && let Some(path) = markup::asset_path_of_link(link)
        {
            mentions.push((path, export[id].span.clone()));
        }
    }

    for redirect in &export.redirects {
        if let RedirectTarget::Link(link) = &redirect.to
            && !link.ends_with('*')
            && let Some(path) = markup::asset_path_of_link(link)
        {
            mentions.push((path, redirect.span.clone()));
        }
    }
    mentions
}

/// The export's files by their folded paths. Some servers ignore letter case, so another spelling
/// must not get around a restriction.
#[derive(Default)]
struct FileIndex {
    by_path: HashMap<String, ItemId>,
    /// By the path without its extension.
    by_stem: HashMap<String, ItemId>,
}

impl FileIndex {
    fn new(export: &Export) -> Self {
        let mut index = Self::default();
        for id in export.ids() {
            let Some(file) = export[id].file() else { continue };
            index.by_path.entry(fold(&file.path)).or_insert(id);
            index.by_stem.entry(fold(walk::split_extension(&file.path).0)).or_insert(id);
        }
        index
    }

    /// The file at `path`, or at one of the `originals` that it may be a resized copy of.
    fn find(&self, path: &String, originals: &[String]) -> Option<ItemId> {
        let spellings = std::iter::once(path).chain(originals);
        let unhashed = spellings.clone().filter_map(|path| originals::without_hash_folder(path));
        for spelling in spellings.cloned().chain(unhashed) {
            if let Some(&id) = self.by_path.get(&fold(&spelling)) {
                return Some(id);
            }
        }

        // A copy may have been converted to another format.
        let stem = walk::split_extension(originals.first()?).0;
        self.by_stem.get(&fold(stem)).copied()
    }
}

/// Renames each file that differs from an earlier one only in letter case. Many hosts and file
/// systems cannot hold both `Form.pdf` and `form.pdf`.
pub(super) fn rename_case_twins(
    export: &mut Export,
    selection: &Selection,
    diagnostics: &Diagnostics,
) {
    let mut first_spellings = HashMap::new();
    let mut twins = Vec::new();
    for id in selection.kept() {
        let Some(file) = export[id].file() else { continue };
        let first = *first_spellings.entry(fold(&file.path)).or_insert(&file.path);
        if *first != file.path {
            twins.push(id);
        }
    }

    let mut taken: HashSet<String> = first_spellings.into_keys().collect();
    for id in twins {
        let Item { role: Role::File(file), span, .. } = &mut export.items[id.0] else { continue };
        let (stem, extension) = file.path.split_at(walk::split_extension(&file.path).0.len());
        let mut names = (2..).map(|number| format!("{stem}-{number}{extension}"));
        let free = names.find(|name| taken.insert(fold(name))).unwrap_or_default();

        let change = if selection.may_name(id) {
            format!("the file `{}` becomes `{free}`", file.path)
        } else {
            format!("a file that is {NOT_PUBLIC_NOW} gets another name")
        };
        diagnostics.push(
            Diagnostic::warning(change + ", since another differs from it only in letter case")
                .at(&selection.printable_span(id, span))
                .hint("rename one of them in the CMS"),
        );
        file.path = free;
    }
}
