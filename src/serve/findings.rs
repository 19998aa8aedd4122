//! The problems of one snapshot. They grow as its pages are rendered.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, MutexGuard};

use silverleaf_core::diagnostic::{Diagnostic, Identity, Severity};
use silverleaf_core::memo::lock;
use silverleaf_core::source::SourceFile;

const MAX_RECHECKED: usize = 5;

struct Finding {
    diagnostic: Diagnostic,
    pages: BTreeSet<String>,
}

impl Finding {
    fn is_in(&self, file: &SourceFile) -> bool {
        self.diagnostic.span.as_ref().is_some_and(|span| span.file == *file)
    }
}

#[derive(Default)]
pub(super) struct Findings(Mutex<BTreeMap<Identity, Finding>>);

type Locked<'a> = MutexGuard<'a, BTreeMap<Identity, Finding>>;

fn at_least<'a>(
    known: &'a Locked,
    least: Severity,
) -> impl DoubleEndedIterator<Item = &'a Finding> {
    known.range((least, None, String::new(), None, None)..).map(|(_, finding)| finding)
}

impl Findings {
    pub(super) fn new(diagnostics: Vec<Diagnostic>) -> Self {
        let findings = Self::default();
        findings.add(diagnostics);
        findings
    }

    /// Returns those that were not known.
    pub(super) fn add(&self, mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
        let mut known = lock(&self.0);
        diagnostics.retain(|diagnostic| {
            let count = known.len();
            let finding = known.entry(diagnostic.identity()).or_insert_with(|| Finding {
                diagnostic: diagnostic.clone(),
                pages: BTreeSet::new(),
            });
            finding.pages.extend(diagnostic.pages.iter().cloned());
            known.len() > count
        });
        diagnostics
    }

    pub(super) fn all(&self) -> Vec<Diagnostic> {
        lock(&self.0).values().map(|finding| finding.diagnostic.clone()).collect()
    }

    pub(super) fn errors(&self) -> usize {
        at_least(&lock(&self.0), Severity::Error).count()
    }

    /// A page for each of the first few errors that rendering has found.
    pub(super) fn failed_pages(&self) -> Vec<String> {
        at_least(&lock(&self.0), Severity::Error)
            .filter_map(|finding| finding.pages.first().cloned())
            .take(MAX_RECHECKED)
            .collect()
    }

    /// Whether the file has an error that was found without rendering anything.
    pub(super) fn is_unsound(&self, file: &SourceFile) -> bool {
        at_least(&lock(&self.0), Severity::Error)
            .any(|finding| finding.is_in(file) && finding.pages.is_empty())
    }

    /// The first few of what is `fatal` anywhere and of this page's warnings, and how many there
    /// are. The page's own come first.
    pub(super) fn for_page(
        &self,
        page: Option<(&str, &SourceFile)>,
        fatal: Severity,
        most: usize,
    ) -> (Vec<Diagnostic>, usize) {
        let is_own = |finding: &Finding| {
            page.is_some_and(|(path, file)| finding.is_in(file) || finding.pages.contains(path))
        };
        let known = lock(&self.0);
        let mut shown: Vec<_> = at_least(&known, Severity::Warning)
            .filter(|finding| finding.diagnostic.severity >= fatal || is_own(finding))
            .collect();
        shown.sort_by_cached_key(|finding| (finding.diagnostic.severity < fatal, !is_own(finding)));
        (shown.iter().take(most).map(|finding| finding.diagnostic.clone()).collect(), shown.len())
    }
}
