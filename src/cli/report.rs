//! Prints diagnostics to standard error and a command's result to standard output. A closed pipe is
//! no failure.

use std::collections::BTreeMap;
use std::io::Write;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};
use anstream::AutoStream;
use serde_json::{Value, json};
use silverleaf_core::diagnostic::{Diagnostic, Severity, counted};
use silverleaf_core::source::{Lines, SourceFile, Span};

use super::args::{Common, MessageFormat};

/// The most pages that one diagnostic names.
const PAGES_NAMED: usize = 3;
/// How often one warning is shown. One on thousands of pages must not bury everything else.
const REPEATS_SHOWN: usize = 10;

/// A command's result, for people and for programs.
pub(super) struct Outcome {
    text: String,
    data: Value,
    /// Whether it is what the user asked to see, and so is printed even under `--quiet`.
    is_answer: bool,
}

impl Outcome {
    /// An account of what a command did, which `--quiet` hides.
    pub(super) fn summary(text: String, data: Value) -> Self {
        Self { text, data, is_answer: false }
    }

    /// The result of a command that has nothing to say.
    pub(super) fn empty() -> Self {
        Self::summary(String::new(), json!({}))
    }

    /// What a command was asked to show, which `--quiet` does not hide.
    pub(super) fn answer(text: String, data: Value) -> Self {
        Self { text, data, is_answer: true }
    }
}

/// Prints in the format that the options ask for.
pub(super) struct Reporter<'a> {
    common: &'a Common,
    /// The files that excerpts come from.
    lines: BTreeMap<SourceFile, Arc<Lines>>,
}

impl<'a> Reporter<'a> {
    /// A reporter that has read no file yet.
    pub(super) fn new(common: &'a Common) -> Self {
        Self { common, lines: BTreeMap::new() }
    }

    /// Prints the end of a command: its diagnostics, and its result. That is `None` if it failed.
    pub(super) fn report(mut self, diagnostics: &[Diagnostic], outcome: Option<Outcome>) {
        let shown = self.diagnostics(diagnostics);
        match (self.common.message_format, outcome) {
            (MessageFormat::Human, Some(outcome)) => self.event(outcome),
            (MessageFormat::Human, None) => print_failure(&shown),
            (MessageFormat::Json, outcome) => {
                let succeeded = outcome.is_some();
                let mut outcome = outcome.unwrap_or_else(Outcome::empty);
                outcome.data["ok"] = succeeded.into();
                // Each diagnostic is a line on standard error, and the result has them all too.
                outcome.data["problems"] =
                    shown.iter().map(|diagnostic| self.diagnostic_json(diagnostic)).collect();
                self.event(outcome);
            }
        }
    }

    /// Prints one result to standard output.
    pub(super) fn event(&self, outcome: Outcome) {
        match self.common.message_format {
            MessageFormat::Json => {
                _ = std::io::stdout().write_all(format!("{}\n", outcome.data).as_bytes())
            }
            MessageFormat::Human if self.common.quiet && !outcome.is_answer => {}
            MessageFormat::Human => _ = writeln!(std::io::stdout(), "{}", outcome.text),
        }
    }

    /// Prints diagnostics to standard error, and returns those that `--quiet` has not dropped.
    pub(super) fn diagnostics<'d>(&mut self, diagnostics: &'d [Diagnostic]) -> Vec<&'d Diagnostic> {
        let shown: Vec<&Diagnostic> = diagnostics
            .iter()
            .filter(|diagnostic| !self.common.quiet || diagnostic.severity > Severity::Note)
            .collect();

        // Standard error has no buffer, and would take each word or colour on its own.
        let bytes = match self.common.message_format {
            MessageFormat::Human => self.format_text(&shown),
            MessageFormat::Json => self.format_json_lines(&shown),
        };
        _ = AutoStream::always(std::io::stderr()).write_all(&bytes);
        shown
    }

    /// Reads the files that a diagnostic points into, so that their lines can be shown.
    fn read_excerpts(&mut self, diagnostic: &Diagnostic) {
        let related = diagnostic.related.iter().map(|(_, span)| span);
        for span in diagnostic.span.iter().chain(related).filter(|span| span.line > 0) {
            self.lines.entry(span.file.clone()).or_insert_with(|| Lines::of(&span.file));
        }
    }

    fn format_json_lines(&mut self, diagnostics: &[&Diagnostic]) -> Vec<u8> {
        for diagnostic in diagnostics {
            self.read_excerpts(diagnostic);
        }

        let mut text = String::new();
        for diagnostic in diagnostics {
            text += &format!("{}\n", self.diagnostic_json(diagnostic));
        }
        text.into_bytes()
    }

    /// Formats diagnostics for people, in colour if standard error takes it.
    fn format_text(&mut self, diagnostics: &[&Diagnostic]) -> Vec<u8> {
        let mut text = AutoStream::new(Vec::new(), AutoStream::choice(&std::io::stderr()));
        let mut repeats: BTreeMap<&str, usize> = BTreeMap::new();
        for diagnostic in diagnostics {
            let count = repeats.entry(&diagnostic.message).or_default();
            if diagnostic.severity < Severity::Error {
                *count += 1;
            }
            if *count <= REPEATS_SHOWN {
                self.read_excerpts(diagnostic);
                _ = writeln!(text, "{}\n", Renderer::styled().render(&[self.group(diagnostic)]));
            }
        }

        for (message, count) in repeats {
            if count > REPEATS_SHOWN {
                let more = counted(count - REPEATS_SHOWN, "more warning");
                _ = writeln!(text, "{more} of: {message} (--message-format json lists all)\n");
            }
        }
        text.into_inner()
    }

    /// Lays a diagnostic out for `annotate_snippets`.
    fn group<'p>(&'p self, diagnostic: &'p Diagnostic) -> Group<'p> {
        let level = match diagnostic.severity {
            Severity::Note => Level::NOTE,
            Severity::Warning => Level::WARNING,
            Severity::Error => Level::ERROR,
        };
        let mut group = Group::with_title(level.primary_title(&diagnostic.message));

        if let Some(span) = &diagnostic.span {
            group = group.element(self.excerpt(span, AnnotationKind::Primary, None));
        }
        if let Some((label, span)) = &diagnostic.related {
            group = group.element(self.excerpt(span, AnnotationKind::Context, Some(label)));
        }
        if let Some(subject) = &diagnostic.subject {
            group = group.element(Level::NOTE.message(format!("in {subject}")));
        }
        if !diagnostic.pages.is_empty() {
            group = group.element(Level::NOTE.message(pages_note(&diagnostic.pages)));
        }
        if let Some(hint) = &diagnostic.hint {
            group = group.element(Level::HELP.with_name("hint").message(hint));
        }
        group
    }

    fn line(&self, span: &Span) -> Option<&str> {
        self.lines.get(&span.file)?.get(span.line)
    }

    /// The marked line of a span, or only its file's name if the line is not known.
    fn excerpt<'p>(
        &'p self,
        span: &'p Span,
        kind: AnnotationKind,
        label: Option<&'p str>,
    ) -> Element<'p> {
        let Some(line) = self.line(span) else {
            let origin = Origin::path(span.file.name());
            return if span.line > 0 { origin.line(span.line as usize) } else { origin }.into();
        };
        Snippet::source(line)
            .line_start(span.line as usize)
            .path(span.file.name())
            .fold(false)
            .annotation(kind.span(span.byte_range_in(line)).label(label))
            .into()
    }

    fn diagnostic_json(&self, diagnostic: &Diagnostic) -> Value {
        let related = diagnostic.related.as_ref();
        let mut json = self.message_json(&diagnostic.message, diagnostic.span.as_ref());
        json["severity"] = format!("{:?}", diagnostic.severity).to_lowercase().into();
        json["hint"] = diagnostic.hint.clone().into();
        json["subject"] = diagnostic.subject.clone().into();
        json["related"] = related.map(|(label, span)| self.message_json(label, Some(span))).into();
        json["pages"] = diagnostic.pages.clone().into();
        json
    }

    fn message_json(&self, message: &str, span: Option<&Span>) -> Value {
        let with_line = span.filter(|span| span.line > 0);
        json!({
            "message": message,
            "file": span.map(|span| span.file.name()),
            "line": with_line.map(|span| span.line),
            "column": with_line.map(|span| span.column),
            "excerpt": span.and_then(|span| self.line(span)),
        })
    }
}

/// Names the first of the pages on which a diagnostic arose.
fn pages_note(pages: &[String]) -> String {
    let (named, others) = pages.split_at(pages.len().min(PAGES_NAMED));
    let mut note = format!("while rendering {}", named.join(", "));
    if !others.is_empty() {
        note += &format!(" and {} more", others.len());
    }
    note
}

fn print_failure(diagnostics: &[&Diagnostic]) {
    let error_count = count_of(Severity::Error, diagnostics);
    let errors = counted(error_count, "error");
    let warnings = counted(count_of(Severity::Warning, diagnostics), "warning");
    let because = if error_count == 0 { " under --strict" } else { "" };
    _ = writeln!(std::io::stderr(), "Failed with {errors} and {warnings}{because}.");
}

fn count_of(severity: Severity, diagnostics: &[&Diagnostic]) -> usize {
    diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity).count()
}
