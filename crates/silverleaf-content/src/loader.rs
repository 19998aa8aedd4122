//! Reads `content/`, and keeps what it has parsed for the next time.

use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, nearest};
use silverleaf_core::source::{Cached, Changes, Node, ParseCache, SourceFile, walk};

use crate::config::Config;
use crate::page_files::{self, PageFile};
use crate::tree::{Ingredients, Tree};
use crate::{Assets, PreviewIndex, PublishOptions, Sites, Types, assets, nesting, records, types};

/// With more edits at once, starting again is quicker.
const MAX_PATCHED_FILES: usize = 32;

pub struct Loader {
    types: Cached<Types>,
    assets: Cached<Assets>,
    pages: ParseCache<PageFile>,
    blocks: ParseCache<Option<Node>>,
    records: ParseCache<Option<Node>>,
    /// One for each locale.
    trees: Vec<Tree>,
    nesting_problems: Vec<Diagnostic>,
}

impl Default for Loader {
    fn default() -> Self {
        Self {
            types: Cached::default(),
            assets: Cached::default(),
            pages: ParseCache::new("content/pages", page_files::parse),
            blocks: ParseCache::new("content/blocks", records::parse_data_file),
            records: ParseCache::new("content/records", records::parse_data_file),
            trees: Vec::new(),
            nesting_problems: Vec::new(),
        }
    }
}

impl Loader {
    /// Reads as much of the site as it can, so that later stages can report their problems too.
    /// The first time, everything has changed.
    pub fn load(
        &mut self,
        root: &Path,
        changes: &Changes,
        config: Arc<Config>,
        publish_options: PublishOptions,
        diagnostics: &Diagnostics,
    ) -> Sites {
        report_strays(root, diagnostics);
        let is_touched =
            |names: &[&str]| names.iter().any(|name| changes.touch(&format!("content/{name}")));
        let types =
            self.types.refresh(is_touched(&types::FILE_NAMES), diagnostics, |_, diagnostics| {
                Types::load(root, diagnostics)
            });
        let has_other_assets = is_touched(&["assets"]) || is_touched(&assets::NOTES_FILE_NAMES);
        let assets = self.assets.refresh(has_other_assets, diagnostics, |_, diagnostics| {
            Assets::list(root, diagnostics)
        });
        let data_edits = [&mut self.blocks, &mut self.records]
            .map(|parse_cache| parse_cache.refresh(root, changes, diagnostics));
        let has_same_data =
            data_edits.iter().all(|edits| edits.as_ref().is_some_and(Vec::is_empty));
        let page_edits = self
            .pages
            .refresh(root, changes, diagnostics)
            .filter(|edits| has_same_data && edits.len() <= MAX_PATCHED_FILES);

        let ingredients = Ingredients { config, types, assets, publish_options };
        // Only a site without translations can follow an edit without starting again.
        let may_patch = !ingredients.config.locales.are_listed && self.nesting_problems.is_empty();
        let earlier = std::mem::take(&mut self.trees).pop().filter(|_| may_patch);
        let patched = earlier.zip(page_edits).and_then(|(mut tree, edits)| {
            let edits = edits.iter().map(|(position, former)| (former, self.pages.get(*position)));
            tree.patch(&ingredients, edits).map(|()| tree)
        });
        self.trees = patched.map_or_else(|| self.grow(&ingredients), |tree| vec![tree]);
        diagnostics.extend(
            self.nesting_problems
                .iter()
                .chain(self.trees.iter().flat_map(Tree::diagnostics))
                .cloned(),
        );
        Sites::new(self.trees.iter().map(|tree| tree.site.clone()).collect())
    }

    fn grow(&mut self, ingredients: &Ingredients) -> Vec<Tree> {
        let config = &ingredients.config;
        let roots;
        (roots, self.nesting_problems) = Diagnostics::during(|diagnostics| {
            nesting::nest(&self.pages, &config.locales, diagnostics)
        });
        let (blocks, records) = (&self.blocks, &self.records);
        let tree = |number: usize| {
            let own = config.locales.are_listed.then(|| config.in_locale(number).into());
            let config = own.unwrap_or(config.clone());
            Tree::new(Ingredients { config, ..ingredients.clone() }, &roots, blocks, records)
        };
        let trees = (0..config.locales.len()).into_par_iter().map(tree).collect();
        rayon::spawn(|| drop(roots));
        trees
    }

    /// One for each locale.
    pub fn rosters(&self) -> Vec<Arc<PreviewIndex>> {
        self.trees.iter().map(Tree::preview_index).collect()
    }
}

/// A misnamed `pages/` would otherwise build an empty site over the last good one.
fn report_strays(root: &Path, diagnostics: &Diagnostics) {
    const FOLDERS: [&str; 4] = ["pages", "blocks", "records", "assets"];
    let known = || FOLDERS.into_iter().chain(types::FILE_NAMES).chain(assets::NOTES_FILE_NAMES);
    for entry in std::fs::read_dir(root.join("content")).into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        if known().any(|known| {
            known == name || (known.contains('.') && known.eq_ignore_ascii_case(&name))
        }) || walk::is_ignored_file(&name, walk::Dotfiles::Skip)
        {
            continue;
        }
        let message = format!("`{name}` is not a part of content/, and is not read");
        let diagnostic = match nearest(&name, known())
            .filter(|meant| !root.join("content").join(meant).exists())
        {
            Some(meant) => Diagnostic::error(message).hint(format!("did you mean `{meant}`?")),
            None => Diagnostic::warning(message)
                .hint("pages go in content/pages/, and files in content/assets/"),
        };
        diagnostics.push(
            diagnostic.at(&SourceFile::on_disk(format!("content/{name}"), entry.path()).whole()),
        );
    }
}
