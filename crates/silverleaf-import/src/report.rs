//! What an import tells its user. A report ends up in CI logs, so it names only classes, and pages
//! and files that are public.

use std::collections::BTreeMap;

use serde::Serialize;
use silverleaf_core::diagnostic::counted;
use silverleaf_core::source::keys;

use crate::model::{Export, LeftOut, Role};
use crate::public::{NOT_PUBLIC_NOW, Selection};

#[derive(Default, Serialize)]
pub struct Report {
    pub pages: usize,
    pub blocks: usize,
    pub records: usize,
    pub assets: usize,
    pub redirects: usize,
    /// How many pages, blocks and records each class has.
    pub types: BTreeMap<String, usize>,
    /// Those that came from the project.
    pub themes: Vec<String>,
    pub written: usize,
    pub unchanged: usize,
    pub removed: usize,
    pub left_out: Vec<LeftOut>,
    /// As `Class.field`: in the site folder, but not shown until the owner says so.
    pub hidden_fields: Vec<String>,
    pub guessed: Vec<String>,
    pub missing_files: Vec<String>,
    pub broken_links: Vec<Finding>,
    pub needs_server: Vec<Finding>,
}

#[derive(Serialize, PartialEq, Eq, PartialOrd, Ord)]
pub struct Finding {
    /// Such as "the page /about/".
    pub subject: String,
    pub what: String,
}

impl Report {
    pub(super) fn count(export: &Export, selection: &Selection) -> Self {
        let mut report = Self { left_out: selection.left_out(export), ..Self::default() };
        for item in selection.kept().filter(|&id| Some(id) != export.site).map(|id| &export[id]) {
            match &item.role {
                Role::Page(_) => report.pages += 1,
                Role::Block => report.blocks += 1,
                Role::Record { .. } => report.records += 1,
                Role::File(file) if file.source.is_some() => report.assets += 1,
                Role::File(_) => {}
            }
            if item.file().is_none() {
                *report.types.entry(keys::short_name(&item.class).to_owned()).or_default() += 1;
            }
        }
        report.missing_files = missing_files(export, selection);
        let mut classes: Vec<&str> = selection.kept().map(|id| &export[id].class[..]).collect();
        classes.sort_unstable();
        classes.dedup();
        let lineages = classes.into_iter().flat_map(|class| export.ancestry(class));
        let known = lineages.filter_map(|class| export.classes.get(class));
        report.guessed = known.flat_map(|class| class.guesses.clone()).collect();
        report.guessed.sort();
        report.guessed.dedup();
        report
    }
}

/// The paths of the missing files that may be named, and then the number of the others.
fn missing_files(export: &Export, selection: &Selection) -> Vec<String> {
    let mut lines = selection.public_missing_paths(export);
    let unnamed = selection.missing_files(export).count() - lines.len();
    if unnamed > 0 {
        lines.push(format!("{} ({NOT_PUBLIC_NOW})", counted(unnamed, "file")));
    }
    lines
}
