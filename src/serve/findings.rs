//! The diagnostics of one snapshot. They grow as its pages are rendered.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;

use silverleaf_core::diagnostic::{Diagnostic, DiagnosticKey, Severity};
use silverleaf_core::memo::lock;
use silverleaf_core::source::SourceFile;

/// How many failed pages are rendered again at once after a change.
const MAX_RECHECKED: usize = 5;

/// A diagnostic, with every page whose rendering has given it.
struct Finding {
    diagnostic: Diagnostic,
    pages: BTreeSet<String>,
}

impl Finding {
    fn is_in(&self, file: &SourceFile) -> bool {
        self.diagnostic.span.as_ref().is_some_and(|span| span.file == *file)
    }

    fn concerns(&self, page: Option<ShownPage>) -> bool {
        page.is_some_and(|page| self.is_in(page.file) || self.pages.contains(page.path))
    }
}

/// The page that a browser is shown.
#[derive(Clone, Copy)]
pub(super) struct ShownPage<'a> {
    pub path: &'a str,
    pub file: &'a SourceFile,
}

/// The diagnostics for a page's overlay.
pub(super) struct PageDiagnostics {
    /// The first few.
    pub listed: Vec<Diagnostic>,
    /// How many there are in all.
    pub count: usize,
}

/// A set of diagnostics that any thread can add to, in order of severity.
#[derive(Default)]
pub(super) struct Findings(Mutex<BTreeMap<DiagnosticKey, Finding>>);

impl Findings {
    /// Starts with the diagnostics from reading the site.
    pub(super) fn new(diagnostics: Vec<Diagnostic>) -> Self {
        let findings = Self::default();
        findings.add(diagnostics);
        findings
    }

    /// Adds diagnostics, and returns those that were not known.
    pub(super) fn add(&self, mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
        let mut known = lock(&self.0);
        diagnostics.retain(|diagnostic| {
            let count = known.len();
            let finding = known.entry(diagnostic.key()).or_insert_with(|| Finding {
                diagnostic: diagnostic.clone(),
                pages: BTreeSet::new(),
            });
            finding.pages.extend(diagnostic.pages.iter().cloned());
            known.len() > count
        });
        diagnostics
    }

    /// Every diagnostic so far.
    pub(super) fn all(&self) -> Vec<Diagnostic> {
        lock(&self.0).values().map(|finding| finding.diagnostic.clone()).collect()
    }

    /// The number of errors so far.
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
    pub(super) fn has_load_error(&self, file: &SourceFile) -> bool {
        at_least(&lock(&self.0), Severity::Error)
            .any(|finding| finding.is_in(file) && finding.pages.is_empty())
    }

    /// Up to `limit` of what is `fatal` anywhere, and then of this page's warnings. The page's own
    /// come first.
    pub(super) fn for_page(
        &self,
        page: Option<ShownPage>,
        fatal: Severity,
        limit: usize,
    ) -> PageDiagnostics {
        let known = lock(&self.0);
        let mut relevant: Vec<_> = at_least(&known, Severity::Warning)
            .filter(|finding| finding.diagnostic.severity >= fatal || finding.concerns(page))
            .collect();
        relevant.sort_by_cached_key(|finding| {
            (finding.diagnostic.severity < fatal, !finding.concerns(page))
        });

        let listed = relevant.iter().take(limit).map(|finding| finding.diagnostic.clone());
        PageDiagnostics { listed: listed.collect(), count: relevant.len() }
    }
}

/// The findings of this severity or a worse one. A key starts with its severity.
fn at_least(
    known: &BTreeMap<DiagnosticKey, Finding>,
    least: Severity,
) -> impl Iterator<Item = &Finding> {
    known.range(DiagnosticKey::first_of(least)..).map(|(_, finding)| finding)
}
