//! Reads `content/`, and keeps what it has parsed for the next time.

use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, nearest};
use silverleaf_core::source::{Cached, Changes, ParseCache, SourceFile, walk};

use super::files::data_files::{self, DataFiles};
use super::files::page_files::{self, PageFile};
use super::files::{assets, nesting};
use super::tree::{LoadContext, Tree};
use crate::config::Config;
use crate::model::{Assets, PreviewIndex, Sites};
use crate::status::PublishOptions;
use crate::types::{self, Types};

/// With more edits at once, starting again is quicker than patching.
const MAX_PATCHED_FILES: usize = 32;
const FOLDERS: [&str; 4] = ["pages", "blocks", "records", "assets"];

/// The position of each edited page file, with what the file was before.
type PageEdits = Vec<(usize, PageFile)>;

/// Reads a site's content. It keeps what it has read, so that a later load parses only what
/// changed.
pub struct Loader {
    types: Cached<Types>,
    assets: Cached<Assets>,
    pages: ParseCache<PageFile>,
    blocks: DataFiles,
    records: DataFiles,
    /// One for each locale.
    trees: Vec<Tree>,
    nesting_diagnostics: Vec<Diagnostic>,
}

impl Default for Loader {
    fn default() -> Self {
        Self {
            types: Cached::default(),
            assets: Cached::default(),
            pages: ParseCache::new("content/pages", page_files::parse),
            blocks: ParseCache::new("content/blocks", data_files::parse),
            records: ParseCache::new("content/records", data_files::parse),
            trees: Vec::new(),
            nesting_diagnostics: Vec::new(),
        }
    }
}

impl Loader {
    /// Reads the site in `root`. The first time, `changes` must say that everything has changed.
    ///
    /// It reads as much as it can in spite of errors, so that later stages can report theirs too.
    pub fn load(
        &mut self,
        root: &Path,
        changes: &Changes,
        config: Arc<Config>,
        publish_options: PublishOptions,
        diagnostics: &Diagnostics,
    ) -> Sites {
        report_stray_entries(root, diagnostics);

        let are_types_stale = touches_any(changes, &types::FILE_NAMES);
        let types = self
            .types
            .refresh(are_types_stale, diagnostics, |_, diagnostics| Types::load(root, diagnostics));
        let are_assets_stale =
            touches_any(changes, &["assets"]) || touches_any(changes, &assets::NOTES_FILE_NAMES);
        let assets = self.assets.refresh(are_assets_stale, diagnostics, |_, diagnostics| {
            assets::list(root, diagnostics)
        });
        let page_edits = self.refresh_files(root, changes, diagnostics);

        let context = LoadContext { config, types, assets, publish_options };
        self.trees = match self.patch_tree(&context, page_edits) {
            Some(tree) => vec![tree],
            None => self.build_trees(&context),
        };

        diagnostics.extend(self.nesting_diagnostics.iter().cloned());
        diagnostics.extend(self.trees.iter().flat_map(Tree::diagnostics).cloned());
        Sites::new(self.trees.iter().map(|tree| tree.site.clone()).collect())
    }

    /// Parses the blocks, records and pages that have changed. Returns the edits if they are only
    /// to a few page files.
    fn refresh_files(
        &mut self,
        root: &Path,
        changes: &Changes,
        diagnostics: &Diagnostics,
    ) -> Option<PageEdits> {
        let block_edits = self.blocks.refresh(root, changes, diagnostics);
        let record_edits = self.records.refresh(root, changes, diagnostics);
        let page_edits = self.pages.refresh(root, changes, diagnostics)?;

        let has_same_data = block_edits?.is_empty() && record_edits?.is_empty();
        if has_same_data && page_edits.len() <= MAX_PATCHED_FILES { Some(page_edits) } else { None }
    }

    /// Takes the trees of the last load, and gives one back if it can follow the edits.
    fn patch_tree(&mut self, context: &LoadContext, edits: Option<PageEdits>) -> Option<Tree> {
        let mut tree = std::mem::take(&mut self.trees).pop()?;
        // Only a site without translations can follow an edit without starting again.
        if context.config.locales.are_listed || !self.nesting_diagnostics.is_empty() {
            return None;
        }

        let edits = edits?;
        let edits = edits.iter().map(|(position, before)| (before, self.pages.get(*position)));
        tree.patch(context, edits).ok()?;
        Some(tree)
    }

    /// Builds the tree of each locale from the parsed files.
    fn build_trees(&mut self, context: &LoadContext) -> Vec<Tree> {
        let locales = &context.config.locales;
        let (roots, nesting_diagnostics) = Diagnostics::capture(|diagnostics| {
            nesting::nest(self.pages.iter(), locales, diagnostics)
        });
        self.nesting_diagnostics = nesting_diagnostics;

        let trees = (0..locales.len())
            .into_par_iter()
            .map(|locale| Tree::new(context.in_locale(locale), &roots, &self.blocks, &self.records))
            .collect();
        // Nothing needs to wait for this.
        rayon::spawn(|| drop(roots));
        trees
    }

    /// The preview index of each locale, as of the last load.
    pub fn preview_indexes(&self) -> Vec<Arc<PreviewIndex>> {
        self.trees.iter().map(Tree::preview_index).collect()
    }
}

/// Whether anything has changed in these files or folders of `content/`.
fn touches_any(changes: &Changes, names: &[&str]) -> bool {
    names.iter().any(|name| changes.touches(&format!("content/{name}")))
}

/// The names of the files and folders that `content/` may have.
fn known_entries() -> impl Iterator<Item = &'static str> {
    FOLDERS.into_iter().chain(types::FILE_NAMES).chain(assets::NOTES_FILE_NAMES)
}

/// Reports what is in `content/` but is not read.
///
/// A misnamed `pages/` would otherwise build an empty site over the last good one.
fn report_stray_entries(root: &Path, diagnostics: &Diagnostics) {
    let folder = root.join("content");
    let Ok(entries) = std::fs::read_dir(&folder) else { return };

    for entry in entries.flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        // A file is found in any letter case, but a folder is not.
        let is_known = known_entries().any(|known| {
            known == name || (known.contains('.') && known.eq_ignore_ascii_case(&name))
        });
        if is_known || walk::is_ignored_file(&name, walk::Dotfiles::Skip) {
            continue;
        }

        let message = format!("`{name}` is not a part of content/, and is not read");
        let diagnostic = match nearest(&name, known_entries()) {
            Some(meant) if !folder.join(&meant).exists() => {
                Diagnostic::error(message).hint(format!("did you mean `{meant}`?"))
            }
            _ => Diagnostic::warning(message)
                .hint("pages go in content/pages/, and files in content/assets/"),
        };
        let file = SourceFile::on_disk(format!("content/{name}"), entry.path());
        diagnostics.push(diagnostic.at(&file.whole()));
    }
}
