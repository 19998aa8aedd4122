//! The files of a folder, parsed in parallel, and each again only when it has changed.

use std::collections::HashMap;
use std::path::Path;

use rayon::prelude::*;

use super::changes::{Changes, strip_folder};
use super::walk::{self, Dotfiles, ListedFile};
use crate::diagnostic::{Diagnostic, Diagnostics};

/// The most files that a thread takes at once, so that a few large ones do not hold up the rest.
const FILES_PER_TASK: usize = 64;

/// The parsed contents of each file below one folder of the site.
pub struct ParseCache<T> {
    folder: &'static str,
    parse: fn(&ListedFile, &Diagnostics) -> T,
    /// In the order of their names.
    files: Vec<ParsedFile<T>>,
    listing_diagnostics: Vec<Diagnostic>,
}

struct ParsedFile<T> {
    source: ListedFile,
    contents: T,
    diagnostics: Vec<Diagnostic>,
}

impl<T: Send + Sync> ParseCache<T> {
    /// An empty cache for `folder`, which [`Self::refresh`] fills.
    pub fn new(folder: &'static str, parse: fn(&ListedFile, &Diagnostics) -> T) -> Self {
        Self { folder, parse, files: Vec::new(), listing_diagnostics: Vec::new() }
    }

    /// Each file with its contents, in the order of their names.
    pub fn iter(&self) -> impl Iterator<Item = (&ListedFile, &T)> {
        self.files.iter().map(|file| (&file.source, &file.contents))
    }

    /// The contents of the file at this position of [`Self::iter`].
    pub fn get(&self, position: usize) -> &T {
        &self.files[position].contents
    }

    /// Parses the files that have changed, and reports the diagnostics of all the files.
    ///
    /// Returns the position and the former contents of each file that was edited, or `None` if
    /// files may also have come or gone.
    pub fn refresh(
        &mut self,
        root: &Path,
        changes: &Changes,
        diagnostics: &Diagnostics,
    ) -> Option<Vec<(usize, T)>> {
        let edits = match self.edited_positions(root, changes) {
            Some(positions) => Some(self.parse_again(positions)),
            None => {
                self.list_again(root, changes);
                None
            }
        };

        diagnostics.extend(self.listing_diagnostics.iter().cloned());
        diagnostics.extend(self.files.iter().flat_map(|file| &file.diagnostics).cloned());
        edits
    }

    fn parse_file(&self, source: ListedFile) -> ParsedFile<T> {
        let (contents, diagnostics) =
            Diagnostics::capture(|diagnostics| (self.parse)(&source, diagnostics));
        ParsedFile { source, contents, diagnostics }
    }

    /// Parses the files at these positions, and returns each position with the former contents.
    fn parse_again(&mut self, positions: Vec<usize>) -> Vec<(usize, T)> {
        let parsed: Vec<_> = positions
            .par_iter()
            .map(|&position| self.parse_file(self.files[position].source.clone()))
            .collect();

        let mut edits = Vec::with_capacity(positions.len());
        for (position, file) in positions.into_iter().zip(parsed) {
            let former = std::mem::replace(&mut self.files[position], file);
            edits.push((position, former.contents));
        }
        edits
    }

    /// The positions of the files that have changed. `None` if the folder must be listed again.
    fn edited_positions(&self, root: &Path, changes: &Changes) -> Option<Vec<usize>> {
        let listing_failed = !self.listing_diagnostics.is_empty();
        if changes.covers(self.folder) || (listing_failed && changes.touches(self.folder)) {
            return None;
        }

        let mut positions = Vec::new();
        for name in changes.within(self.folder) {
            match self.files.binary_search_by(|file| file.source.relative.as_str().cmp(name)) {
                Ok(position) if is_regular_file(&self.files[position].source) => {
                    positions.push(position);
                }
                Err(next) if self.was_temporary(root, name, next) => {}
                _ => return None,
            }
        }
        Some(positions)
    }

    /// Whether a name that is not among the files was an editor's temporary file, which has come and
    /// gone. `next` is the position at which it would be.
    fn was_temporary(&self, root: &Path, name: &str, next: usize) -> bool {
        let later_names = self.files[next..].iter().map(|file| file.source.relative.as_str());
        let was_folder = later_names
            .take_while(|other| other.starts_with(name))
            .any(|other| strip_folder(other, name).is_some());

        // On disk, a name outside ASCII may be in another Unicode form.
        !was_folder
            && name.is_ascii()
            && root.join(self.folder).join(name).symlink_metadata().is_err()
    }

    /// Lists the folder, and parses the files that are new or have changed.
    fn list_again(&mut self, root: &Path, changes: &Changes) {
        let (sources, listing_diagnostics) = Diagnostics::capture(|diagnostics| {
            walk::list(root, self.folder, Dotfiles::Skip, diagnostics)
        });
        self.listing_diagnostics = listing_diagnostics;

        let mut unchanged = HashMap::new();
        for file in self.files.drain(..) {
            if !changes.covers(file.source.file.name()) {
                unchanged.insert(file.source.file.clone(), file);
            }
        }

        // On a first build there is nothing to look up, and so no need to hash each file.
        let reusable: Vec<_> = sources
            .iter()
            .map(|source| if unchanged.is_empty() { None } else { unchanged.remove(&source.file) })
            .collect();

        self.files = sources
            .into_par_iter()
            .zip(reusable)
            .with_max_len(FILES_PER_TASK)
            .map(|(source, parsed)| parsed.unwrap_or_else(|| self.parse_file(source)))
            .collect();
    }
}

/// Whether the file is still on disk, and is neither a link nor a folder.
fn is_regular_file(source: &ListedFile) -> bool {
    let Some(path) = source.file.path() else { return false };
    path.symlink_metadata().is_ok_and(|metadata| metadata.is_file())
}
