//! The files of an export: which one each URL in its HTML means, and where their bytes are.

mod locate;
mod originals;
mod store;

use std::collections::{HashMap, HashSet};

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::source::{fold, nfc, walk};

use crate::markup;
use crate::model::{Destination, Export, Item, Purpose, Role, StoredFile};
use crate::public::{NOT_PUBLIC_NOW, Selection};
pub(super) use locate::file_inside;
pub(super) use store::Store;

/// Enters every path that the HTML or a redirect mentions in `files_by_path`. A resized copy stands
/// for its original, whose permissions it shares, and a file without a record is added.
pub(super) fn resolve_mentions(export: &mut Export) {
    let mut mentioned: Vec<_> = export
        .markup()
        .flat_map(|(item, html)| {
            markup::asset_paths(html, export).into_iter().map(|path| (path, item.span.clone()))
        })
        .collect();
    let of_pages = export.pages().filter_map(|(id, position)| match &position.purpose {
        Purpose::RedirectTo(link, _) => Some((link, &export[id].span)),
        _ => None,
    });
    let of_rules = export.redirects.iter().filter_map(|rule| match &rule.to {
        Destination::Link(link) if !link.ends_with('*') => Some((link, &rule.span)),
        _ => None,
    });
    mentioned.extend(
        of_pages
            .chain(of_rules)
            .filter_map(|(link, span)| Some((markup::path_of(link)?, span.clone()))),
    );
    let of_theme = export.theme.iter().flat_map(|theme| theme.uploads());
    let of_theme: Vec<_> = of_theme.collect();
    mentioned.extend(of_theme.iter().cloned());
    // Some servers ignore letter case, so another spelling must not get around a restriction.
    let (mut by_folded, mut by_stem) = (HashMap::new(), HashMap::new());
    for (id, file) in export.ids().filter_map(|id| Some((id, export[id].file()?))) {
        by_folded.entry(fold(&file.path)).or_insert(id);
        by_stem.entry(fold(walk::split_extension(&file.path).0)).or_insert(id);
    }
    for (path, span) in mentioned {
        if export.files_by_path.contains_key(&path) {
            continue;
        }
        let originals = originals::of(&path);
        let spellings = [&path].into_iter().chain(&originals);
        let unhashed = spellings.clone().filter_map(|path| originals::without_hash_folder(path));
        let recorded =
            spellings.cloned().chain(unhashed).find_map(|path| by_folded.get(&fold(&path)));
        // A copy may have been converted to another format.
        let converted = || by_stem.get(&fold(walk::split_extension(originals.first()?).0));
        let id = recorded.or_else(converted).copied().unwrap_or_else(|| {
            let original = originals.first().unwrap_or(&path);
            let role = Role::File(StoredFile::at(original.clone()));
            export.add(Item::new("File", original, role, &span))
        });
        if let Role::File(file) = &mut export.items[id.0].role {
            by_folded.entry(fold(&file.path)).or_insert(id);
            // If the original is lost, the copy that visitors saw is the next best thing.
            if walk::split_extension(&path).1 == walk::split_extension(&file.path).1 {
                file.stored_as.push(path.clone());
            }
        }
        export.files_by_path.insert(path, id);
    }
    export.theme_uploads = of_theme.iter().map(|(path, _)| export.files_by_path[path]).collect();
}

/// Many hosts and file systems cannot hold both `Form.pdf` and `form.pdf`.
pub(super) fn rename_case_twins(
    export: &mut Export,
    selection: &Selection,
    diagnostics: &Diagnostics,
) {
    let mut spellings = HashMap::new();
    let mut twins = Vec::new();
    for (id, file) in selection.kept().filter_map(|id| Some((id, export[id].file()?))) {
        twins.extend(
            (*spellings.entry(fold(&file.path)).or_insert(&file.path) != &file.path).then_some(id),
        );
    }
    let mut taken: HashSet<String> = spellings.into_keys().collect();
    for id in twins {
        let Item { role: Role::File(file), span, .. } = &mut export.items[id.0] else { continue };
        let (stem, extension) = file.path.split_at(walk::split_extension(&file.path).0.len());
        let mut names = (2..).map(|number| format!("{stem}-{number}{extension}"));
        let free = names.find(|name| taken.insert(fold(name))).unwrap_or_default();
        let message = if selection.may_name(id) {
            format!("the file `{}` becomes `{free}`", file.path)
        } else {
            format!("a file that is {NOT_PUBLIC_NOW} gets another name")
        };
        diagnostics.push(
            Diagnostic::warning(message + ", since another differs from it only in letter case")
                .at(&selection.printable_span(id, span))
                .hint("rename one of them in the CMS"),
        );
        file.path = free;
    }
}

/// The path of a file below the assets folder, from any way that the CMS writes it. `None` for
/// one that would leave the folder or is hidden, as the CMS's `.protected` store is.
pub(super) fn asset_path(written: &str) -> Option<String> {
    let written = written.trim().trim_start_matches('/');
    below_assets(written.strip_prefix("assets/").unwrap_or(written))
}

/// The same for a path that starts inside the assets folder.
pub(super) fn below_assets(path: &str) -> Option<String> {
    let path = nfc(path.trim_end_matches('/')).into_owned();
    let is_hidden = |part: &str| walk::is_ignored_file(part, walk::Dotfiles::Skip);
    (walk::is_contained(&path) && !path.split('/').any(is_hidden)).then_some(path)
}
