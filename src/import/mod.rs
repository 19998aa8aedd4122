//! An export to a site folder.
//!
//! 1. A reader, such as `fixture`, turns its source into an [`Export`](model::Export).
//! 2. `files` finds the export's files on disk, and `segments` gives each page its URL.
//! 3. `public` selects what an anonymous visitor could see.
//! 4. `folder` lays that out as a site, and `write` puts it on disk.

mod files;
mod fixture;
mod folder;
mod markup;
mod model;
mod public;
mod segments;
mod write;

use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::diagnostic::{Diagnostic, Problems, Result};
use model::Role;

pub(crate) struct Options<'a> {
    pub sources: &'a [PathBuf],
    pub into: &'a Path,
    pub assets: Option<&'a Path>,
    pub project: Option<&'a Path>,
    pub page_types: &'a [String],
    pub block_types: &'a [String],
    pub record_types: &'a [String],
    pub base_url: Option<String>,
    pub force: bool,
    pub strict: bool,
}

#[derive(Default, Serialize)]
pub(crate) struct Report {
    pub pages: usize,
    pub blocks: usize,
    pub records: usize,
    pub assets: usize,
    pub written: usize,
    pub unchanged: usize,
    pub removed: usize,
    pub left_out: Vec<LeftOut>,
}

/// Classes and counts only: a report ends up in CI logs, where private titles must not.
#[derive(Serialize)]
pub(crate) struct LeftOut {
    pub class: String,
    pub count: usize,
    pub reason: &'static str,
}

/// If `problems` ends up with a fatal one, the target folder is as it was.
pub(crate) fn run(options: &Options, problems: &Problems) -> Result<Report> {
    for (flag, folder) in [("--assets", options.assets), ("--project", options.project)] {
        if let Some(folder) = folder.filter(|folder| !folder.is_dir()) {
            return Err(Diagnostic::error(format!("{} is not a folder", folder.display()))
                .hint(format!("check the path after {flag}")));
        }
    }
    let mut export = fixture::read(options, problems);
    problems.keep(export.check_depth());
    if problems.is_fatal(false) {
        return Ok(Report::default());
    }
    files::locate(&mut export, options.assets);
    markup::keep_linked_anchors(&mut export);
    folder::rename_shadowed_classes(&mut export);
    segments::assign(&mut export);
    let selection = public::select(&export, problems);
    let files = folder::lay_out(&export, &selection, options.base_url.as_deref(), problems)?;
    let count = |is_wanted: fn(&Role) -> bool| {
        selection.kept().filter(|&id| is_wanted(&export[id].role)).count()
    };
    let report = Report {
        pages: count(|role| matches!(role, Role::Page(_))),
        blocks: count(|role| matches!(role, Role::Block)),
        records: count(|role| matches!(role, Role::Record { .. })),
        assets: count(|role| matches!(role, Role::File(file) if file.source.is_some())),
        left_out: selection.left_out(&export),
        ..Report::default()
    };
    write::commit(&files, options, report, problems)
}
