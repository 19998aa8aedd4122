//! The files of a folder, parsed in parallel, and each again only when it has changed.

use std::collections::HashMap;
use std::path::Path;

use rayon::prelude::*;

use super::Changes;
use super::changes::below;
use super::walk::{self, Dotfiles, Found};
use crate::diagnostic::{Diagnostic, Diagnostics};

pub struct ParseCache<T> {
    folder: &'static str,
    parse: fn(&Found, &Diagnostics) -> T,
    /// In the order of their names.
    files: Vec<Parsed<T>>,
    listing_problems: Vec<Diagnostic>,
}

struct Parsed<T> {
    found: Found,
    contents: T,
    diagnostics: Vec<Diagnostic>,
}

impl<T: Send + Sync> ParseCache<T> {
    pub fn new(folder: &'static str, parse: fn(&Found, &Diagnostics) -> T) -> Self {
        Self { folder, parse, files: Vec::new(), listing_problems: Vec::new() }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Found, &T)> {
        self.files.iter().map(|file| (&file.found, &file.contents))
    }

    pub fn get(&self, position: usize) -> &T {
        &self.files[position].contents
    }

    /// Returns the position and the former contents of each file that was edited, or `None` if
    /// files may also have come or gone.
    pub fn refresh(
        &mut self,
        root: &Path,
        changes: &Changes,
        diagnostics: &Diagnostics,
    ) -> Option<Vec<(usize, T)>> {
        let edits = self.only_edited(root, changes).map(|positions| {
            let parsed: Vec<_> = positions
                .par_iter()
                .map(|&position| self.read(self.files[position].found.clone()))
                .collect();
            let replace = |(position, new): (usize, _)| {
                (position, std::mem::replace(&mut self.files[position], new).contents)
            };
            positions.into_iter().zip(parsed).map(replace).collect()
        });
        if edits.is_none() {
            self.list_again(root, changes);
        }
        let of_files = self.files.iter().flat_map(|file| &file.diagnostics);
        diagnostics.extend(self.listing_problems.iter().chain(of_files).cloned());
        edits
    }

    fn read(&self, found: Found) -> Parsed<T> {
        let (contents, diagnostics) =
            Diagnostics::during(|diagnostics| (self.parse)(&found, diagnostics));
        Parsed { found, contents, diagnostics }
    }

    fn only_edited(&self, root: &Path, changes: &Changes) -> Option<Vec<usize>> {
        if changes.cover(self.folder)
            || (changes.touch(self.folder) && !self.listing_problems.is_empty())
        {
            return None;
        }
        let mut positions = Vec::new();
        for name in changes.within(self.folder) {
            match self.files.binary_search_by(|file| file.found.relative.as_str().cmp(name)) {
                Ok(position) => {
                    self.files[position]
                        .found
                        .file
                        .path()?
                        .symlink_metadata()
                        .ok()
                        .filter(|now| now.is_file())?;
                    positions.push(position);
                }
                Err(next) => {
                    let mut alike = self.files[next..]
                        .iter()
                        .take_while(|file| file.found.relative.starts_with(name));
                    let was_folder = alike.any(|file| below(&file.found.relative, name).is_some());
                    // Otherwise it is an editor's temporary file, which has come and gone. On disk,
                    // a name outside ASCII may be in another Unicode form.
                    if was_folder
                        || !name.is_ascii()
                        || root.join(self.folder).join(name).symlink_metadata().is_ok()
                    {
                        return None;
                    }
                }
            }
        }
        Some(positions)
    }

    fn list_again(&mut self, root: &Path, changes: &Changes) {
        let (found, listing_problems) = Diagnostics::during(|diagnostics| {
            walk::list(root, self.folder, Dotfiles::Skip, diagnostics)
        });
        let unchanged = self.files.drain(..).filter(|file| !changes.cover(file.found.file.name()));
        let mut unchanged: HashMap<_, _> =
            unchanged.map(|file| (file.found.file.clone(), file)).collect();
        let known: Vec<_> = found
            .iter()
            .map(|found| (!unchanged.is_empty()).then(|| unchanged.remove(&found.file))?)
            .collect();
        let files = found
            .into_par_iter()
            .zip(known)
            .with_max_len(64)
            .map(|(found, known)| known.unwrap_or_else(|| self.read(found)));
        (self.files, self.listing_problems) = (files.collect(), listing_problems);
    }
}
