//! Tera's errors as diagnostics, with a place and a hint.

use silverleaf_core::diagnostic::{Diagnostic, quoted_list};
use silverleaf_core::source::{SourceFile, Span};
use tera::{Error, ErrorKind, ReportError, Tera};

use super::filters::FILTERS;
use super::functions::FUNCTIONS;
use crate::theme::{Template, Themes};

const DOT_HINT: &str =
    "a dot cannot follow a call; write `{% set up = parent() %}`, then `{{ up.title }}`";
const SYNTAX_HINT: &str =
    "check that each `{{`, `{%` and quote is closed, and that each `if` and `for` has its end tag";

fn file<'a>(themes: &'a Themes, full_name: &str) -> Option<&'a SourceFile> {
    themes
        .all_templates
        .iter()
        .find(|template| template.full_name == full_name)
        .map(|template| &template.file)
}

fn report_place(report: &ReportError, themes: &Themes) -> Option<Span> {
    let span = report.span();
    let width = if span.start_line == span.end_line {
        span.end_col.saturating_sub(span.start_col)
    } else {
        usize::MAX
    };
    Some(file(themes, report.filename())?.span(span.start_line, span.start_col + 1, width))
}

/// Where rendering failed, which may be in a template that `template` includes.
fn span(error: &Error, template: &Template, themes: &Themes) -> Span {
    match error.kind() {
        ErrorKind::RenderingError(report) => report_place(report, themes),
        _ => None,
    }
    .unwrap_or_else(|| template.file.whole())
}

pub(super) fn from_rendering(error: &Error, template: &Template, themes: &Themes) -> Diagnostic {
    from_expression(error).at(&span(error, template, themes))
}

/// Without a place.
pub(super) fn from_expression(error: &Error) -> Diagnostic {
    let full = match error.kind() {
        ErrorKind::RenderingError(report) => report.message().to_owned(),
        ErrorKind::SyntaxError(report) => return syntax_error(report),
        _ if error.to_string().starts_with("error: ") => {
            return from_report(&error.to_string()["error: ".len()..], &Themes::default());
        }
        _ => error.to_string(),
    };
    let (message, available) =
        full.split_once(". Available ").map_or((full.as_str(), ""), |(message, rest)| {
            (message, rest.split_once(": ").map_or("", |(_, names)| names))
        });
    let diagnostic = Diagnostic::error(message.trim_end_matches('.'));
    let names: Vec<&str> =
        available.split(", ").filter(|name| !name.is_empty() && !name.starts_with("__")).collect();
    match quoted_name(message).filter(|_| message.contains("not defined")) {
        Some(name) if !names.is_empty() => {
            diagnostic.suggest(name, &names, format!("what is defined: {}", quoted_list(&names)))
        }
        Some(_) => diagnostic
            .hint("the value before the dot is empty here; test it first with `{% if … %}`"),
        None => {
            diagnostic.hint("check the values that this expression gets on the page named above")
        }
    }
}

fn syntax_error(report: &ReportError) -> Diagnostic {
    let hint = if report.message().starts_with("Found `.`") { DOT_HINT } else { SYNTAX_HINT };
    Diagnostic::error(report.message()).hint(hint)
}

/// Tera stops at the first syntax error, so each template is then parsed alone to find the others.
pub(super) fn from_compiling(
    error: &Error,
    tera: &Tera,
    sources: &[(&str, String)],
    themes: &Themes,
) -> Vec<Diagnostic> {
    let mut diagnostics = Vec::new();
    let mut parsed: Vec<(&str, &str)> = Vec::new();
    for (name, text) in sources {
        match tera.clone().add_raw_template(name, text).as_ref().map_err(Error::kind) {
            Err(ErrorKind::SyntaxError(report))
                if report.message() == "Unexpected end of input" =>
            {
                diagnostics.push(unclosed(text, file(themes, name)));
                parsed.push((name, ""));
            }
            Err(ErrorKind::SyntaxError(report)) => {
                diagnostics.push(syntax_error(report).at_known(report_place(report, themes)));
                parsed.push((name, ""));
            }
            _ => parsed.push((name, text)),
        }
    }
    if diagnostics.is_empty() {
        return from_linking(error, themes);
    }
    // With the unparsable templates left empty, only names that are unknown everywhere are real
    // problems.
    let follows_from_syntax = |diagnostic: &Diagnostic| {
        diagnostic.message.starts_with("Block ")
            || diagnostic.message.starts_with("Unknown component")
    };
    let others =
        tera.clone().add_raw_templates(parsed).err().map(|error| from_linking(&error, themes));
    diagnostics
        .extend(others.into_iter().flatten().filter(|diagnostic| !follows_from_syntax(diagnostic)));
    diagnostics
}

/// Tera points past the end of a template that ends too early; this finds the tag left open.
fn unclosed(text: &str, file: Option<&SourceFile>) -> Diagnostic {
    let mut open: Vec<(&str, usize)> = Vec::new();
    for (line, number) in text.lines().zip(1..) {
        for tag in line.split("{%").skip(1).filter_map(|tag| {
            tag.trim_start_matches('-').split([' ', '%', '-']).find(|word| !word.is_empty())
        }) {
            if ["if", "for", "block", "filter", "component", "raw"].contains(&tag) {
                open.push((tag, number));
            } else if open
                .last()
                .is_some_and(|(opening, _)| tag.strip_prefix("end") == Some(*opening))
            {
                open.pop();
            }
        }
    }
    let (diagnostic, line) = match open.pop() {
        Some((tag, line)) => (
            Diagnostic::error(format!("this `{tag}` is never closed"))
                .hint(format!("add `{{% end{tag} %}}`")),
            line,
        ),
        None => (
            Diagnostic::error("the template ends too early").hint(SYNTAX_HINT),
            text.lines().count(),
        ),
    };
    diagnostic.at_known(file.map(|file| file.span(line, 1, usize::MAX)))
}

/// Problems between templates: an unknown name, a missing parent, a circle.
fn from_linking(error: &Error, themes: &Themes) -> Vec<Diagnostic> {
    let locate = |diagnostic: Diagnostic, name: &str, needle: &str| {
        diagnostic.at_known(file(themes, name).map(|file| file.whole().narrowed_to(needle)))
    };
    let circle = |verb: &str, chain: &[String]| {
        Diagnostic::error(format!("templates {verb} each other in a circle: {}", chain.join(" → ")))
    };
    match error.kind() {
        ErrorKind::MissingParent { current, parent } => vec![locate(
            unknown_template(
                Diagnostic::error(format!("Unknown template `{parent}`")),
                parent,
                themes,
            ),
            current,
            parent,
        )],
        ErrorKind::CircularExtend { tpl, inheritance_chain } => {
            vec![locate(
                circle("extend", inheritance_chain).hint(
                    "to extend a later theme's file of the same name, write \
                     `themes/NAME/templates/…`",
                ),
                tpl,
                "extends",
            )]
        }
        ErrorKind::CircularInclude { tpl, include_chain } => vec![locate(
            circle("include", include_chain)
                .hint("for a nested menu, use `partial()` or a component, which may call itself"),
            tpl,
            "include",
        )],
        _ => format!("\n{error}")
            .split("\nerror: ")
            .filter(|report| !report.trim().is_empty())
            .map(|report| from_report(report, themes))
            .collect(),
    }
}

/// Tera gives unknown names only as text: the message, then ` --> file:line:column`.
fn from_report(report: &str, themes: &Themes) -> Diagnostic {
    let message = report.trim().lines().next().unwrap_or_default();
    let name = quoted_name(message).unwrap_or_default();
    let span = || {
        let mut parts =
            report.lines().find_map(|line| line.trim().strip_prefix("--> "))?.rsplitn(3, ':');
        let (column, line) = (parts.next()?.parse().ok()?, parts.next()?.parse().ok()?);
        Some(file(themes, parts.next()?)?.span(line, column, name.chars().count()))
    };
    let diagnostic = Diagnostic::error(message).at_known(span());
    let functions = FUNCTIONS.map(|(name, ..)| name);
    let filters = FILTERS.map(|(name, ..)| name);
    match message.split('`').next() {
        Some("Unknown function ") => diagnostic.suggest(
            name,
            functions,
            format!("the functions are {}", quoted_list(functions)),
        ),
        Some("Unknown filter ") => diagnostic.suggest(
            name,
            filters.into_iter().chain(COMMON_FILTERS),
            format!("beside Tera's own filters there are {}", quoted_list(filters)),
        ),
        Some("Unknown template ") => unknown_template(diagnostic, name, themes),
        _ => diagnostic.hint("check the name against the templates that define it"),
    }
}

/// Tera does not list its filters; these are the ones worth suggesting.
const COMMON_FILTERS: [&str; 12] = [
    "safe", "default", "upper", "lower", "trim", "replace", "truncate", "length", "join", "sort",
    "reverse", "first",
];

fn unknown_template(diagnostic: Diagnostic, name: &str, themes: &Themes) -> Diagnostic {
    diagnostic.suggest(
        name,
        themes.template_names(),
        "name it from below templates/, such as `Includes/Footer.html`",
    )
}

fn quoted_name(message: &str) -> Option<&str> {
    message.split('`').nth(1)
}
