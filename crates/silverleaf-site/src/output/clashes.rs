//! Two things that want the same file.

use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::source::{SourceFile, Span, fold};

/// What wants a file.
pub struct Claim {
    pub what: String,
    pub span: Span,
}

impl Claim {
    pub fn of_file(file: &SourceFile) -> Self {
        Self { what: format!("the file `{}`", file.name()), span: file.whole() }
    }
}

/// Reports two files at one path, also where only letter case or Unicode form tells them apart.
pub fn report<'a>(files: impl Iterator<Item = (&'a str, &'a Claim)>, diagnostics: &Diagnostics) {
    let mut files: Vec<_> = files.collect();
    files.par_sort_by_key(|&(path, claim)| (path, &claim.span));
    let report = |(path, first): (&str, &Claim), (_, second): (&str, &Claim)| {
        let path = format!("/{}", path.strip_suffix("index.html").unwrap_or(path));
        diagnostics.push(
            Diagnostic::error(format!("{} and {} are both at {path}", first.what, second.what))
                .at(&second.span)
                .related(format!("{} is here", first.what), &first.span)
                .hint(
                    "give one of them another `url_segment` or name; letter case does not tell \
                     paths apart",
                ),
        );
    };
    let mut by_path = FxHashMap::with_capacity_and_hasher(files.len(), FxBuildHasher);
    for file in files {
        if let Some(first) = by_path.insert(fold(file.0), file) {
            report(first, file);
        }
    }
    by_path.par_iter().for_each(|(path, &file)| {
        if let Some(&in_the_way) =
            path.match_indices('/').find_map(|(end, _)| by_path.get(&path[..end]))
        {
            report(in_the_way, file);
        }
    });
}
