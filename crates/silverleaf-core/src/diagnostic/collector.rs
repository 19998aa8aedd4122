//! Gathers the diagnostics of a run, and puts them in a stable order.

use std::sync::Mutex;

use super::report::{Diagnostic, Result, Severity};
use crate::memo::lock;

/// Collects diagnostics from any thread, so that one run reports them all.
#[derive(Default)]
pub struct Diagnostics(Mutex<Vec<Diagnostic>>);

impl Diagnostics {
    /// Runs `work` with a collector of its own, and returns its value and what it reported.
    pub fn capture<T>(work: impl FnOnce(&Self) -> T) -> (T, Vec<Diagnostic>) {
        let diagnostics = Self::default();
        let value = work(&diagnostics);
        (value, diagnostics.take())
    }

    /// Records a diagnostic.
    pub fn push(&self, diagnostic: Diagnostic) {
        lock(&self.0).push(diagnostic);
    }

    /// Records several diagnostics. The iterator runs outside the lock, so it may record others.
    pub fn extend(&self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        for diagnostic in diagnostics {
            self.push(diagnostic);
        }
    }

    /// Returns the value of `result`, or else records its diagnostic.
    pub fn keep<T>(&self, result: Result<T>) -> Option<T> {
        match result {
            Ok(value) => Some(value),
            Err(diagnostic) => {
                self.push(diagnostic);
                None
            }
        }
    }

    /// Whether anything recorded so far fails the run. With `strict`, a warning does.
    pub fn is_fatal(&self, strict: bool) -> bool {
        self.has_any(if strict { Severity::Warning } else { Severity::Error })
    }

    /// Whether an error has been recorded so far.
    pub fn has_errors(&self) -> bool {
        self.has_any(Severity::Error)
    }

    fn has_any(&self, at_least: Severity) -> bool {
        lock(&self.0).iter().any(|diagnostic| diagnostic.severity >= at_least)
    }

    /// Takes out the diagnostics: each problem once, errors last, in an order that does not depend
    /// on the threads.
    pub fn take_sorted(&self) -> Vec<Diagnostic> {
        let mut sorted = self.take();
        sorted.sort_by(|a, b| (a.severity, a.sort_key()).cmp(&(b.severity, b.sort_key())));
        merge_duplicates(&mut sorted);
        drop_warnings_that_are_errors(&mut sorted);

        for diagnostic in &mut sorted {
            let pages = diagnostic.pages_mut();
            pages.sort();
            pages.dedup();
        }
        sorted
    }

    fn take(&self) -> Vec<Diagnostic> {
        std::mem::take(&mut lock(&self.0))
    }
}

/// Keeps the first report of each problem, with the pages of them all.
fn merge_duplicates(sorted: &mut Vec<Diagnostic>) {
    sorted.dedup_by(|later, first| {
        let is_duplicate = later.severity == first.severity && later.sort_key() == first.sort_key();
        if is_duplicate {
            first.pages_mut().append(later.pages_mut());
        }
        is_duplicate
    });
}

/// Drops each warning that is also reported as an error: a warning of what may fail says nothing
/// new once it has.
fn drop_warnings_that_are_errors(sorted: &mut Vec<Diagnostic>) {
    let first_error = sorted.partition_point(|diagnostic| diagnostic.severity < Severity::Error);
    let errors = sorted.split_off(first_error);

    sorted.retain(|diagnostic| {
        diagnostic.severity != Severity::Warning
            || errors.binary_search_by_key(&diagnostic.sort_key(), Diagnostic::sort_key).is_err()
    });
    sorted.extend(errors);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_problem_on_many_pages_is_reported_once() {
        let diagnostics = Diagnostics::default();
        for page in ["/b/", "/a/", "/b/"] {
            diagnostics.push(Diagnostic::error("broken").on_page(page));
        }
        diagnostics.push(Diagnostic::warning("broken"));

        let sorted = diagnostics.take_sorted();
        assert_eq!(sorted.len(), 1);
        assert_eq!(sorted[0].pages, ["/a/", "/b/"]);
    }
}
