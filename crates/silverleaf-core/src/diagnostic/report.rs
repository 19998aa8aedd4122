//! One diagnostic, and the methods that build it up.

use std::io;
use std::ops::Deref;
use std::path::Path;

use super::wording::nearest;
use crate::location::{SourceFile, Span};

/// How serious a diagnostic is. The least serious sorts first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// Worth knowing, and never a failure.
    Note,
    /// A failure only under `--strict`.
    Warning,
    /// Always a failure.
    Error,
}

/// An error, a warning or a note for the user.
///
/// It dereferences to its [`Details`], which are boxed so that a [`Result`] stays small.
#[derive(Clone, Debug)]
pub struct Diagnostic(Box<Details>);

/// The contents of a [`Diagnostic`].
#[derive(Clone, Debug)]
pub struct Details {
    /// Whether it fails the run.
    pub severity: Severity,
    /// What is wrong.
    pub message: String,
    /// Where it is wrong.
    pub span: Option<Span>,
    /// A second span that is part of the problem, after its label.
    pub related: Option<(String, Span)>,
    /// What the user can do about it.
    pub hint: Option<String>,
    /// What is at the span, where a line cannot show it: "the page /about/".
    pub subject: Option<String>,
    /// The paths of the pages that were being rendered.
    pub pages: Vec<String>,
    /// Whether it took so long to find that no other page is worth trying.
    pub stops_the_build: bool,
}

/// A value, or the diagnostic that says why there is none.
pub type Result<T> = std::result::Result<T, Diagnostic>;

/// What two reports of one problem share: severity, span, message, hint and subject. It sorts in
/// the order in which diagnostics are shown.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct DiagnosticKey {
    severity: Severity,
    span: Option<Span>,
    message: String,
    hint: Option<String>,
    subject: Option<String>,
}

impl DiagnosticKey {
    /// The key that sorts before every other of this severity.
    pub fn first_of(severity: Severity) -> Self {
        Self { severity, span: None, message: String::new(), hint: None, subject: None }
    }
}

/// A diagnostic's [`DiagnosticKey`] without the severity, and borrowed.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct SortKey<'a> {
    span: &'a Option<Span>,
    message: &'a str,
    hint: &'a Option<String>,
    subject: &'a Option<String>,
}

impl Deref for Diagnostic {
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

    /// An error, which fails the run.
    pub fn error(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, message.into())
    }

    /// A warning, which fails the run only under `--strict`.
    pub fn warning(message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, message.into())
    }

    /// A note, which never fails the run.
    pub fn note(message: impl Into<String>) -> Self {
        Self::new(Severity::Note, message.into())
    }

    /// The error for a failed file operation. `action` completes "could not …".
    pub fn io(action: &str, path: &Path, error: &io::Error) -> Self {
        // Without a code from the system, it is our own limit that the file exceeds.
        let exceeds_our_limit =
            error.kind() == io::ErrorKind::FileTooLarge && error.raw_os_error().is_none();
        let hint = if exceeds_our_limit {
            "split it, or make it smaller"
        } else {
            "check the path, its permissions and the free disk space"
        };
        Self::error(format!("could not {action} {}: {error}", path.display())).hint(hint)
    }

    /// Sets the span.
    pub fn at(mut self, span: &Span) -> Self {
        self.0.span = Some(span.clone());
        self
    }

    /// Sets the span, or clears it with `None`.
    pub fn at_optional(mut self, span: Option<Span>) -> Self {
        self.0.span = span;
        self
    }

    /// Sets the span, unless the diagnostic has one already.
    pub fn or_at(self, span: &Span) -> Self {
        if self.span.is_some() { self } else { self.at(span) }
    }

    /// Points at a second span, with a label that says what is there.
    pub fn related(mut self, label: impl Into<String>, span: &Span) -> Self {
        self.0.related = Some((label.into(), span.clone()));
        self
    }

    /// Sets the hint, which says what the user can do.
    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(hint.into());
        self
    }

    /// Hints at the candidate nearest to a misspelt name. If none is near, `otherwise` is the hint.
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

    /// Names what is at the span, where a line cannot show it.
    pub fn about(mut self, subject: impl Into<String>) -> Self {
        self.0.subject = Some(subject.into());
        self
    }

    /// Adds the path of a page that was being rendered.
    pub fn on_page(mut self, path: &str) -> Self {
        self.0.pages.push(path.to_owned());
        self
    }

    /// Turns the diagnostic into a warning.
    pub fn into_warning(mut self) -> Self {
        self.0.severity = Severity::Warning;
        self
    }

    /// Marks a diagnostic that took so long to find that no other page is worth trying.
    pub fn stopping_the_build(mut self) -> Self {
        self.0.stops_the_build = true;
        self
    }

    /// Whether its span, or its related span, is in `file`.
    pub fn mentions(&self, file: &SourceFile) -> bool {
        let related = self.related.iter().map(|(_, span)| span);
        self.span.iter().chain(related).any(|span| span.file.name() == file.name())
    }

    /// The key that this diagnostic shares with any other report of the same problem.
    pub fn key(&self) -> DiagnosticKey {
        let Details { severity, span, message, hint, subject, .. } = &*self.0;
        DiagnosticKey {
            severity: *severity,
            span: span.clone(),
            message: message.clone(),
            hint: hint.clone(),
            subject: subject.clone(),
        }
    }

    /// The key that orders diagnostics of one severity.
    pub(super) fn sort_key(&self) -> SortKey<'_> {
        let Details { span, message, hint, subject, .. } = &*self.0;
        SortKey { span, message, hint, subject }
    }

    /// The pages, for merging two reports of one problem.
    pub(super) fn pages_mut(&mut self) -> &mut Vec<String> {
        &mut self.0.pages
    }
}
