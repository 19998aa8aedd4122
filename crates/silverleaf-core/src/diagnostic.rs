//! Problems as data: severity, place, message and hint. Only `cli` prints them.

use std::sync::Mutex;

use crate::memo::lock;
use crate::source::{SourceFile, Span, walk};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// Worth knowing, and never a failure.
    Note,
    /// A failure only under `--strict`.
    Warning,
    Error,
}

#[derive(Clone, Debug)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug)]
pub struct Details {
    pub severity: Severity,
    pub message: String,
    pub span: Option<Span>,
    /// A second place that is part of the problem, with its label.
    pub related: Option<(String, Span)>,
    pub hint: Option<String>,
    /// What is at the place, where a line cannot show it: "the page /about/".
    pub subject: Option<String>,
    /// The paths of the pages that were being rendered.
    pub pages: Vec<String>,
    /// Whether it took so long to find that no other page is worth trying.
    pub stops_the_build: bool,
}

pub type Result<T> = std::result::Result<T, Diagnostic>;

pub type Identity = (Severity, Option<Span>, String, Option<String>, Option<String>);

impl std::ops::Deref for Diagnostic {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

impl Diagnostic {
    fn new(severity: Severity, message: String) -> Self {
        Self(Box::new(Details {
            severity,
            message,
            span: None,
            related: None,
            hint: None,
            subject: None,
            pages: Vec::new(),
            stops_the_build: false,
        }))
    }

    pub fn error(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, message.into())
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, message.into())
    }

    pub fn note(message: impl Into<String>) -> Self {
        Self::new(Severity::Note, message.into())
    }

    /// A failed file operation; `action` completes "could not …".
    pub fn io(action: &str, path: &std::path::Path, error: &std::io::Error) -> Self {
        let is_ours =
            error.kind() == std::io::ErrorKind::FileTooLarge && error.raw_os_error().is_none();
        Self::error(format!("could not {action} {}: {error}", path.display())).hint(if is_ours {
            "split it, or make it smaller"
        } else {
            "check the path, its permissions and the free disk space"
        })
    }

    pub fn at(mut self, span: &Span) -> Self {
        self.0.span = Some(span.clone());
        self
    }

    pub fn at_known(mut self, span: Option<Span>) -> Self {
        self.0.span = span;
        self
    }

    pub fn into_warning(mut self) -> Self {
        self.0.severity = Severity::Warning;
        self
    }

    pub fn stopping_the_build(mut self) -> Self {
        self.0.stops_the_build = true;
        self
    }

    /// Keeps a place that the problem has already.
    pub fn or_at(self, span: &Span) -> Self {
        if self.span.is_some() { self } else { self.at(span) }
    }

    pub fn related(mut self, label: impl Into<String>, span: &Span) -> Self {
        self.0.related = Some((label.into(), span.clone()));
        self
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(hint.into());
        self
    }

    /// Hints at the candidate nearest to a misspelt name, or else with `otherwise`.
    pub fn suggest<S: AsRef<str>>(
        self,
        given: &str,
        candidates: impl IntoIterator<Item = S>,
        otherwise: impl Into<String>,
    ) -> Self {
        match nearest(given, candidates) {
            Some(name) => self.hint(format!("did you mean `{name}`?")),
            None => self.hint(otherwise),
        }
    }

    pub fn about(mut self, subject: impl Into<String>) -> Self {
        self.0.subject = Some(subject.into());
        self
    }

    pub fn mentions(&self, file: &SourceFile) -> bool {
        let related = self.related.iter().map(|(_, span)| span);
        self.span.iter().chain(related).any(|span| span.file.name() == file.name())
    }

    /// What two reports of one problem share, in the order in which problems are shown.
    pub fn identity(&self) -> Identity {
        let (span, message, hint, subject) = self.sameness();
        (self.severity, span.clone(), message.to_owned(), hint.clone(), subject.clone())
    }

    /// The rest of its identity, beside the severity.
    fn sameness(&self) -> (&Option<Span>, &str, &Option<String>, &Option<String>) {
        (&self.span, &self.message, &self.hint, &self.subject)
    }

    pub fn on_page(mut self, path: &str) -> Self {
        self.0.pages.push(path.to_owned());
        self
    }
}

/// The candidate that `given` is most likely a typo of.
pub fn nearest<S: AsRef<str>>(
    given: &str,
    candidates: impl IntoIterator<Item = S>,
) -> Option<String> {
    let given = given.to_lowercase();
    // A shared folder or extension does not make two names alike.
    let stem = walk::split_extension(walk::split_folder(given.trim_end_matches('/')).1).0;
    let tolerance = (stem.chars().count() / 3).clamp(1, 4);
    candidates
        .into_iter()
        .filter(|name| name.as_ref().len().abs_diff(given.len()) <= 2 * tolerance)
        .map(|name| (distance(&given, &name.as_ref().to_lowercase()), name))
        .filter(|(distance, _)| *distance <= tolerance)
        .map(|(distance, name)| (distance, name.as_ref().to_owned()))
        .min()
        .map(|(_, name)| name)
}

/// Skips the common start, which is most of a path, since a large site has many paths to compare.
fn distance(a: &str, b: &str) -> usize {
    let shared: usize =
        a.chars().zip(b.chars()).take_while(|(a, b)| a == b).map(|(same, _)| same.len_utf8()).sum();
    strsim::osa_distance(&a[shared..], &b[shared..])
}

/// Names for a message: `` `a`, `b` ``.
pub fn quoted_list<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    let quoted: Vec<String> =
        names.into_iter().map(|name| format!("`{}`", name.as_ref())).collect();
    quoted.join(", ")
}

/// `1 page` or `2 pages`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Collects problems from any thread, so that one run reports them all.
#[derive(Default)]
pub struct Diagnostics(Mutex<Vec<Diagnostic>>);

impl Diagnostics {
    /// What `work` gives, and the problems that it finds.
    pub fn during<T>(work: impl FnOnce(&Self) -> T) -> (T, Vec<Diagnostic>) {
        let diagnostics = Self::default();
        (work(&diagnostics), std::mem::take(&mut lock(&diagnostics.0)))
    }

    pub fn push(&self, diagnostic: Diagnostic) {
        lock(&self.0).push(diagnostic);
    }

    pub fn extend(&self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        diagnostics.into_iter().for_each(|diagnostic| self.push(diagnostic));
    }

    /// The value, or `None` after recording the problem.
    pub fn keep<T>(&self, result: Result<T>) -> Option<T> {
        result.map_err(|diagnostic| self.push(diagnostic)).ok()
    }

    /// Whether anything found so far fails the run.
    pub fn is_fatal(&self, strict: bool) -> bool {
        let least = if strict { Severity::Warning } else { Severity::Error };
        lock(&self.0).iter().any(|diagnostic| diagnostic.severity >= least)
    }

    /// Each problem once, errors last, in an order that does not depend on the threads.
    pub fn take_sorted(&self) -> Vec<Diagnostic> {
        let mut sorted = std::mem::take(&mut *lock(&self.0));
        sorted.sort_by(|a, b| (a.severity, a.sameness()).cmp(&(b.severity, b.sameness())));
        sorted.dedup_by(|later, first| {
            let is_same = later.severity == first.severity && later.sameness() == first.sameness();
            is_same.then(|| first.0.pages.append(&mut later.0.pages)).is_some()
        });
        // A warning of what may fail says nothing new once it has.
        let errors = sorted.split_off(sorted.partition_point(|it| it.severity < Severity::Error));
        sorted.retain(|diagnostic| {
            diagnostic.severity != Severity::Warning
                || errors
                    .binary_search_by_key(&diagnostic.sameness(), Diagnostic::sameness)
                    .is_err()
        });
        sorted.extend(errors);
        for diagnostic in &mut sorted {
            diagnostic.0.pages.sort();
            diagnostic.0.pages.dedup();
        }
        sorted
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_close_name_is_suggested() {
        assert_eq!(nearest("titel", ["title", "type"]).as_deref(), Some("title"));
        assert_eq!(nearest("Layout/Nope.html", ["Layout/Page.html"]), None);
        assert_eq!(nearest("colour_scheme", ["title", "type"]), None);
    }

    #[test]
    fn one_problem_on_many_pages_is_reported_once() {
        let diagnostics = Diagnostics::default();
        for page in ["/b/", "/a/", "/b/"] {
            diagnostics.push(Diagnostic::error("broken").on_page(page));
        }
        let sorted = diagnostics.take_sorted();
        assert_eq!(sorted.len(), 1);
        assert_eq!(sorted[0].pages, ["/a/", "/b/"]);
    }
}
