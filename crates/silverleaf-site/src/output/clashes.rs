//! Finds two things that want the same file.

use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::source::{SourceFile, Span, fold};

/// The origin of an output file, for the message if another wants its path.
pub struct Claim {
    /// A phrase such as "the page `About`".
    pub description: String,
    /// Where it is defined.
    pub span: Span,
}

impl Claim {
    /// The claim of a source file that is copied or converted.
    pub fn of_file(file: &SourceFile) -> Self {
        Self { description: format!("the file `{}`", file.name()), span: file.whole() }
    }
}

/// Reports two files at one path, and a file whose path another needs as a folder.
///
/// Paths that only letter case or Unicode form tells apart count as the same.
pub fn report<'a>(files: impl Iterator<Item = (&'a str, &'a Claim)>, diagnostics: &Diagnostics) {
    let mut files: Vec<_> = files.collect();
    files.par_sort_by_key(|&(path, claim)| (path, &claim.span));

    let mut by_path = FxHashMap::with_capacity_and_hasher(files.len(), FxBuildHasher);
    for (path, claim) in files {
        if let Some((first_path, first)) = by_path.insert(fold(path), (path, claim)) {
            diagnostics.push(clash(first_path, first, claim));
        }
    }

    by_path.par_iter().for_each(|(path, &(_, claim))| {
        let mut folders = path.match_indices('/').map(|(end, _)| &path[..end]);
        if let Some(&(folder, in_the_way)) = folders.find_map(|folder| by_path.get(folder)) {
            diagnostics.push(clash(folder, in_the_way, claim));
        }
    });
}

fn clash(file: &str, first: &Claim, second: &Claim) -> Diagnostic {
    let path = file.strip_suffix("index.html").unwrap_or(file);
    Diagnostic::error(format!(
        "{} and {} are both at /{path}",
        first.description, second.description
    ))
    .at(&second.span)
    .related(format!("{} is here", first.description), &first.span)
    .hint("give one of them another `url_segment` or name; letter case does not tell paths apart")
}
