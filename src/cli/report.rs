//! Prints problems to standard error and a command's result to standard output. A closed pipe is no
//! failure.

use std::collections::BTreeMap;
use std::io::Write;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};
use anstream::AutoStream;
use serde_json::{Value, json};
use silverleaf_core::diagnostic::{Diagnostic, Severity, counted};
use silverleaf_core::source::{Lines, SourceFile, Span};

use super::args::{Common, MessageFormat};

const PAGES_NAMED: usize = 3;
/// One warning on thousands of pages must not bury everything else.
const REPEATS_SHOWN: usize = 10;

/// A command's result, for people and for programs.
pub(super) struct Outcome {
    text: String,
    data: Value,
    /// What was asked for is printed even under `--quiet`.
    is_answer: bool,
}

impl Outcome {
    pub(super) fn summary(text: String, data: Value) -> Self {
        Self { text, data, is_answer: false }
    }

    pub(super) fn answer(text: String, data: Value) -> Self {
        Self { text, data, is_answer: true }
    }
}

pub(super) struct Reporter<'a> {
    common: &'a Common,
    lines: BTreeMap<SourceFile, Arc<Lines>>,
}

impl<'a> Reporter<'a> {
    pub(super) fn new(common: &'a Common) -> Self {
        Self { common, lines: BTreeMap::new() }
    }

    /// `outcome` is `None` when the command failed.
    pub(super) fn report(mut self, diagnostics: &[Diagnostic], outcome: Option<Outcome>) {
        let (shown, succeeded) = (self.diagnostics(diagnostics), outcome.is_some());
        let mut outcome = outcome.unwrap_or_else(|| Outcome::summary(String::new(), json!({})));
        if self.common.message_format == MessageFormat::Json {
            // Each problem is a line on standard error, and the report has them all too.
            outcome.data["ok"] = succeeded.into();
            outcome.data["problems"] =
                shown.iter().map(|diagnostic| self.problem_json(diagnostic)).collect();
        } else if !succeeded {
            return print_failure(&shown);
        }
        self.event(outcome);
    }

    pub(super) fn event(&self, outcome: Outcome) {
        match self.common.message_format {
            MessageFormat::Json => {
                _ = std::io::stdout().write_all(format!("{}\n", outcome.data).as_bytes())
            }
            MessageFormat::Human if self.common.quiet && !outcome.is_answer => {}
            MessageFormat::Human => _ = writeln!(std::io::stdout(), "{}", outcome.text),
        }
    }

    /// Returns those that it shows.
    pub(super) fn diagnostics<'p>(&mut self, diagnostics: &'p [Diagnostic]) -> Vec<&'p Diagnostic> {
        let shown: Vec<&Diagnostic> = diagnostics
            .iter()
            .filter(|diagnostic| !self.common.quiet || diagnostic.severity > Severity::Note)
            .collect();
        // Standard error has no buffer, and would take each word or colour on its own.
        let text = match self.common.message_format {
            MessageFormat::Human => {
                let mut text = AutoStream::new(Vec::new(), AutoStream::choice(&std::io::stderr()));
                self.write_text(&shown, &mut text);
                text.into_inner()
            }
            MessageFormat::Json => {
                shown.iter().for_each(|diagnostic| self.read_excerpts(diagnostic));
                let lines = shown.iter().map(|it| format!("{}\n", self.problem_json(it)));
                lines.collect::<String>().into_bytes()
            }
        };
        _ = AutoStream::always(std::io::stderr()).write_all(&text);
        shown
    }

    fn read_excerpts(&mut self, diagnostic: &Diagnostic) {
        let places = diagnostic.span.iter().chain(diagnostic.related.iter().map(|(_, span)| span));
        for span in places.filter(|span| span.line > 0) {
            self.lines.entry(span.file.clone()).or_insert_with(|| Lines::of(&span.file));
        }
    }

    fn write_text(&mut self, diagnostics: &[&Diagnostic], errors: &mut impl Write) {
        let mut repeats: BTreeMap<&str, usize> = BTreeMap::new();
        for diagnostic in diagnostics {
            let seen = repeats.entry(&diagnostic.message).or_default();
            *seen += usize::from(diagnostic.severity < Severity::Error);
            if *seen <= REPEATS_SHOWN {
                self.read_excerpts(diagnostic);
                _ = writeln!(errors, "{}\n", Renderer::styled().render(&[self.group(diagnostic)]));
            }
        }
        for (message, seen) in repeats.into_iter().filter(|(_, seen)| *seen > REPEATS_SHOWN) {
            _ = writeln!(
                errors,
                "{} of: {message} (--message-format json lists all)\n",
                counted(seen - REPEATS_SHOWN, "more warning")
            );
        }
    }

    fn group<'p>(&'p self, diagnostic: &'p Diagnostic) -> Group<'p> {
        let level = match diagnostic.severity {
            Severity::Note => Level::NOTE,
            Severity::Warning => Level::WARNING,
            Severity::Error => Level::ERROR,
        };
        let mut group = Group::with_title(level.primary_title(&diagnostic.message)).elements(
            diagnostic.span.iter().map(|span| self.excerpt(span, AnnotationKind::Primary, None)),
        );
        group = group.elements(
            diagnostic
                .related
                .iter()
                .map(|(label, span)| self.excerpt(span, AnnotationKind::Context, Some(label))),
        );
        group = group.elements(
            diagnostic.subject.iter().map(|subject| Level::NOTE.message(format!("in {subject}"))),
        );
        if !diagnostic.pages.is_empty() {
            let (named, others) =
                diagnostic.pages.split_at(diagnostic.pages.len().min(PAGES_NAMED));
            let more = if others.is_empty() {
                String::new()
            } else {
                format!(" and {} more", others.len())
            };
            group = group.element(
                Level::NOTE.message(format!("while rendering {}{more}", named.join(", "))),
            );
        }
        group.elements(
            diagnostic.hint.iter().map(|hint| Level::HELP.with_name("hint").message(hint)),
        )
    }

    fn line(&self, span: &Span) -> Option<&str> {
        self.lines.get(&span.file)?.get(span.line)
    }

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
            .annotation(kind.span(span.span_in(line)).label(label))
            .into()
    }

    fn problem_json(&self, diagnostic: &Diagnostic) -> Value {
        let span = |span: Option<&Span>, message: &str| {
            let number = |number: fn(&Span) -> u32| span.filter(|span| span.line > 0).map(number);
            json!({
                "message": message,
                "file": span.map(|span| span.file.name()),
                "line": number(|span| span.line),
                "column": number(|span| span.column),
                "excerpt": span.and_then(|span| self.line(span)),
            })
        };
        let mut json = span(diagnostic.span.as_ref(), &diagnostic.message);
        json["severity"] = format!("{:?}", diagnostic.severity).to_lowercase().into();
        json["hint"] = diagnostic.hint.clone().into();
        json["subject"] = diagnostic.subject.clone().into();
        json["related"] =
            diagnostic.related.as_ref().map(|(label, other)| span(Some(other), label)).into();
        json["pages"] = diagnostic.pages.clone().into();
        json
    }
}

fn print_failure(diagnostics: &[&Diagnostic]) {
    let count = |severity: Severity| {
        diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity).count()
    };
    let because = if count(Severity::Error) == 0 { " under --strict" } else { "" };
    let (errors, warnings) =
        (counted(count(Severity::Error), "error"), counted(count(Severity::Warning), "warning"));
    _ = writeln!(std::io::stderr(), "Failed with {errors} and {warnings}{because}.");
}
