//! What an import tells its user. A report ends up in CI logs, so it names only classes, and pages
//! and files that are public.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use silverleaf_core::diagnostic::counted;
use silverleaf_core::source::keys;

use crate::model::{Export, LeftOut, Role};
use crate::public::{NOT_PUBLIC_NOW, Selection};

/// What an import wrote, what it left out, and what needs a person's attention.
#[derive(Default, Serialize)]
pub struct Report {
    /// The number of pages in the site folder.
    pub pages: usize,
    /// The number of blocks.
    pub blocks: usize,
    /// The number of records, without the site's settings.
    pub records: usize,
    /// The number of files in use that were found.
    pub assets: usize,
    /// The number of redirect rules and aliases.
    pub redirects: usize,
    /// How many pages, blocks and records each class has.
    pub types: BTreeMap<String, usize>,
    /// The themes that came from the project.
    pub themes: Vec<String>,
    /// The number of files that were created or changed.
    pub written: usize,
    /// The number of files that were left as they were.
    pub unchanged: usize,
    /// The number of files of an earlier import that were removed.
    pub removed: usize,
    /// What stayed out, by reason and class.
    pub left_out: Vec<LeftOut>,
    /// The fields that are in the site folder, but not shown until the owner says so, as
    /// `Class.field`.
    pub hidden_fields: Vec<String>,
    /// What was guessed about the classes, each as a sentence.
    pub guessed: Vec<String>,
    /// The paths of the files in use that were not found or are damaged. A last line counts those
    /// that are not public now.
    pub missing_files: Vec<String>,
    /// The links and shortcodes that lead to nothing in the site.
    pub broken_links: Vec<Finding>,
    /// The forms, logins and other features that a static site cannot have.
    pub needs_server: Vec<Finding>,
}

/// One line of the report: a fault, and where it is.
#[derive(Serialize, PartialEq, Eq, PartialOrd, Ord)]
pub struct Finding {
    /// Where it is, such as "the page /about/".
    pub subject: String,
    /// The link or the feature.
    pub what: String,
}

impl Report {
    /// Starts a report with the counts of what was selected and what was left out.
    pub(super) fn count(export: &Export, selection: &Selection) -> Self {
        let mut report = Self {
            themes: export.theme.as_ref().map(|theme| theme.names.clone()).unwrap_or_default(),
            left_out: selection.left_out(export),
            guessed: guesses(export, selection),
            missing_files: missing_files(export, selection),
            ..Self::default()
        };

        for id in selection.kept().filter(|&id| Some(id) != export.site) {
            let item = &export[id];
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
        report
    }
}

/// What the reader guessed about the classes in use and their ancestors, in order.
fn guesses(export: &Export, selection: &Selection) -> Vec<String> {
    let in_use: BTreeSet<&str> = selection.kept().map(|id| export[id].class.as_str()).collect();

    let mut guesses = BTreeSet::new();
    for name in in_use.into_iter().flat_map(|class| export.ancestry(class)) {
        if let Some(class) = export.classes.get(name) {
            guesses.extend(class.guesses.iter().cloned());
        }
    }
    guesses.into_iter().collect()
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
