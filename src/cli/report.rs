//! Prints problems to standard error and a command's result to standard output. A closed pipe is no
//! failure.

use std::collections::BTreeMap;
use std::io::Write;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};
use anstream::AutoStream;
use serde_json::{Value, json};
use silverleaf_core::diagnostic::{Diagnostic, Severity, counted};
use silverleaf_core::source::{Lines, Place, SourceFile};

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
    pub(super) fn report(mut self, problems: &[Diagnostic], outcome: Option<Outcome>) {
        let (shown, succeeded) = (self.problems(problems), outcome.is_some());
        let mut outcome = outcome.unwrap_or_else(|| Outcome::summary(String::new(), json!({})));
        if self.common.message_format == MessageFormat::Json {
            // Each problem is a line on standard error, and the report has them all too.
            outcome.data["ok"] = succeeded.into();
            outcome.data["problems"] =
                shown.iter().map(|problem| self.problem_json(problem)).collect();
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
    pub(super) fn problems<'p>(&mut self, problems: &'p [Diagnostic]) -> Vec<&'p Diagnostic> {
        let shown: Vec<&Diagnostic> = problems
            .iter()
            .filter(|problem| !self.common.quiet || problem.severity > Severity::Note)
            .collect();
        // Standard error has no buffer, and would take each word or colour on its own.
        let text = match self.common.message_format {
            MessageFormat::Human => {
                let mut text = AutoStream::new(Vec::new(), AutoStream::choice(&std::io::stderr()));
                self.write_text(&shown, &mut text);
                text.into_inner()
            }
            MessageFormat::Json => {
                shown.iter().for_each(|problem| self.read_excerpts(problem));
                let lines = shown.iter().map(|it| format!("{}\n", self.problem_json(it)));
                lines.collect::<String>().into_bytes()
            }
        };
        _ = AutoStream::always(std::io::stderr()).write_all(&text);
        shown
    }

    fn read_excerpts(&mut self, problem: &Diagnostic) {
        let places = problem.place.iter().chain(problem.related.iter().map(|(_, place)| place));
        for place in places.filter(|place| place.line > 0) {
            self.lines.entry(place.file.clone()).or_insert_with(|| Lines::of(&place.file));
        }
    }

    fn write_text(&mut self, problems: &[&Diagnostic], errors: &mut impl Write) {
        let mut repeats: BTreeMap<&str, usize> = BTreeMap::new();
        for problem in problems {
            let seen = repeats.entry(&problem.message).or_default();
            *seen += usize::from(problem.severity < Severity::Error);
            if *seen <= REPEATS_SHOWN {
                self.read_excerpts(problem);
                _ = writeln!(errors, "{}\n", Renderer::styled().render(&[self.group(problem)]));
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

    fn group<'p>(&'p self, problem: &'p Diagnostic) -> Group<'p> {
        let level = match problem.severity {
            Severity::Note => Level::NOTE,
            Severity::Warning => Level::WARNING,
            Severity::Error => Level::ERROR,
        };
        let mut group = Group::with_title(level.primary_title(&problem.message)).elements(
            problem.place.iter().map(|place| self.excerpt(place, AnnotationKind::Primary, None)),
        );
        group = group.elements(
            problem
                .related
                .iter()
                .map(|(label, place)| self.excerpt(place, AnnotationKind::Context, Some(label))),
        );
        group = group.elements(
            problem.subject.iter().map(|subject| Level::NOTE.message(format!("in {subject}"))),
        );
        if !problem.pages.is_empty() {
            let (named, others) = problem.pages.split_at(problem.pages.len().min(PAGES_NAMED));
            let more = if others.is_empty() {
                String::new()
            } else {
                format!(" and {} more", others.len())
            };
            group = group.element(
                Level::NOTE.message(format!("while rendering {}{more}", named.join(", "))),
            );
        }
        group.elements(problem.hint.iter().map(|hint| Level::HELP.with_name("hint").message(hint)))
    }

    fn line(&self, place: &Place) -> Option<&str> {
        self.lines.get(&place.file)?.get(place.line)
    }

    fn excerpt<'p>(
        &'p self,
        place: &'p Place,
        kind: AnnotationKind,
        label: Option<&'p str>,
    ) -> Element<'p> {
        let Some(line) = self.line(place) else {
            let origin = Origin::path(place.file.name());
            return if place.line > 0 { origin.line(place.line as usize) } else { origin }.into();
        };
        Snippet::source(line)
            .line_start(place.line as usize)
            .path(place.file.name())
            .fold(false)
            .annotation(kind.span(place.span_in(line)).label(label))
            .into()
    }

    fn problem_json(&self, problem: &Diagnostic) -> Value {
        let place = |place: Option<&Place>, message: &str| {
            let number =
                |number: fn(&Place) -> u32| place.filter(|place| place.line > 0).map(number);
            json!({
                "message": message,
                "file": place.map(|place| place.file.name()),
                "line": number(|place| place.line),
                "column": number(|place| place.column),
                "excerpt": place.and_then(|place| self.line(place)),
            })
        };
        let mut json = place(problem.place.as_ref(), &problem.message);
        json["severity"] = format!("{:?}", problem.severity).to_lowercase().into();
        json["hint"] = problem.hint.clone().into();
        json["subject"] = problem.subject.clone().into();
        json["related"] =
            problem.related.as_ref().map(|(label, other)| place(Some(other), label)).into();
        json["pages"] = problem.pages.clone().into();
        json
    }
}

fn print_failure(problems: &[&Diagnostic]) {
    let count =
        |severity: Severity| problems.iter().filter(|problem| problem.severity == severity).count();
    let because = if count(Severity::Error) == 0 { " under --strict" } else { "" };
    let (errors, warnings) =
        (counted(count(Severity::Error), "error"), counted(count(Severity::Warning), "warning"));
    _ = writeln!(std::io::stderr(), "Failed with {errors} and {warnings}{because}.");
}
