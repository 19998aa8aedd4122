//! Tera's errors as diagnostics, with a span and a hint.
//!
//! Kinds and spans are read from the error's structure. Only two things exist in Tera as text
//! alone: the names that an undefined variable could have been, and the reports on unknown names.

use std::collections::BTreeMap;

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

const EXTEND_HINT: &str =
    "to extend a later theme's file of the same name, write `themes/NAME/templates/…`";
const INCLUDE_HINT: &str =
    "for a nested menu, use `partial()` or a component, which may call itself";

/// The tags that need an end tag.
const BLOCK_TAGS: [&str; 6] = ["if", "for", "block", "filter", "component", "raw"];

/// Those of Tera's filters that are worth suggesting. Tera does not list them.
const COMMON_FILTERS: [&str; 12] = [
    "safe", "default", "upper", "lower", "trim", "replace", "truncate", "length", "join", "sort",
    "reverse", "first",
];

/// The diagnostic for a failure to render `template`. It may point into a template that this one
/// includes.
pub(super) fn from_rendering(error: &Error, template: &Template, themes: &Themes) -> Diagnostic {
    let span = match error.kind() {
        ErrorKind::RenderingError(report) => report_span(report, themes),
        _ => None,
    };
    from_expression(error).at(&span.unwrap_or_else(|| template.file.whole()))
}

/// The diagnostic for an error in an expression, without a span.
pub(super) fn from_expression(error: &Error) -> Diagnostic {
    match error.kind() {
        ErrorKind::RenderingError(report) => evaluation_error(report.message()),
        ErrorKind::SyntaxError(report) => syntax_error(report),
        ErrorKind::Msg(text) => match text.strip_prefix("error: ") {
            Some(report) => from_report_text(report, &Themes::default()),
            None => evaluation_error(text),
        },
        other => evaluation_error(&other.to_string()),
    }
}

/// The diagnostics for a failure to compile `sources`. Tera stops at the first syntax error, so
/// each template is parsed alone to find the others.
pub(super) fn from_compiling(
    error: &Error,
    tera: &Tera,
    sources: &BTreeMap<String, String>,
    themes: &Themes,
) -> Vec<Diagnostic> {
    let mut diagnostics = Vec::new();
    let mut parsable: Vec<(&str, &str)> = Vec::new();
    for (name, text) in sources {
        let added = tera.clone().add_raw_template(name, text);
        let Err(ErrorKind::SyntaxError(report)) = added.as_ref().map_err(Error::kind) else {
            parsable.push((name, text));
            continue;
        };

        parsable.push((name, ""));
        if report.message() == "Unexpected end of input" {
            diagnostics.push(unclosed_tag_error(text, template_file(themes, name)));
        } else {
            diagnostics.push(syntax_error(report).at_optional(report_span(report, themes)));
        }
    }
    if diagnostics.is_empty() {
        return from_linking(error, themes);
    }

    // Compile again with the unparsable templates left empty, to find the errors between templates.
    if let Err(error) = tera.clone().add_raw_templates(parsable) {
        let others = from_linking(&error, themes).into_iter();
        diagnostics.extend(others.filter(|diagnostic| !may_follow_from_syntax_error(diagnostic)));
    }
    diagnostics
}

/// Whether the error is about a block or a component, which an emptied template may have defined.
fn may_follow_from_syntax_error(diagnostic: &Diagnostic) -> bool {
    diagnostic.message.starts_with("Block ") || diagnostic.message.starts_with("Unknown component")
}

fn template_file<'a>(themes: &'a Themes, full_name: &str) -> Option<&'a SourceFile> {
    let template = themes.all_templates.iter().find(|template| template.full_name == full_name)?;
    Some(&template.file)
}

fn report_span(report: &ReportError, themes: &Themes) -> Option<Span> {
    let span = report.span();
    let width = if span.start_line == span.end_line {
        span.end_col.saturating_sub(span.start_col)
    } else {
        usize::MAX
    };
    Some(template_file(themes, report.filename())?.span(span.start_line, span.start_col + 1, width))
}

/// The diagnostic for a message of Tera's, which may end in a list such as
/// `. Available fields: a, b`.
fn evaluation_error(text: &str) -> Diagnostic {
    let (message, rest) = text.split_once(". Available ").unwrap_or((text, ""));
    let diagnostic = Diagnostic::error(message.trim_end_matches('.'));
    let name = match quoted_name(message) {
        Some(name) if message.contains("not defined") => name,
        _ => {
            return diagnostic
                .hint("check the values that this expression gets on the page named above");
        }
    };

    let available = rest.split_once(": ").map_or("", |(_, names)| names);
    let names: Vec<&str> =
        available.split(", ").filter(|name| !name.is_empty() && !name.starts_with("__")).collect();
    if names.is_empty() {
        return diagnostic
            .hint("the value before the dot is empty here; test it first with `{% if … %}`");
    }
    diagnostic.suggest(name, &names, format!("what is defined: {}", quoted_list(&names)))
}

fn syntax_error(report: &ReportError) -> Diagnostic {
    let hint = if report.message().starts_with("Found `.`") { DOT_HINT } else { SYNTAX_HINT };
    Diagnostic::error(report.message()).hint(hint)
}

/// The diagnostic for a template that ends too early. Tera points past its end, and this finds the
/// tag that is left open.
fn unclosed_tag_error(text: &str, file: Option<&SourceFile>) -> Diagnostic {
    let mut open: Vec<(&str, usize)> = Vec::new();
    for (line, number) in text.lines().zip(1..) {
        for tag in line.split("{%").skip(1).filter_map(tag_name) {
            if BLOCK_TAGS.contains(&tag) {
                open.push((tag, number));
            } else if let Some((opening, _)) = open.last()
                && tag.strip_prefix("end") == Some(*opening)
            {
                open.pop();
            }
        }
    }

    let line = open.last().map_or_else(|| text.lines().count(), |(_, line)| *line);
    let diagnostic = match open.last() {
        Some((tag, _)) => Diagnostic::error(format!("this `{tag}` is never closed"))
            .hint(format!("add `{{% end{tag} %}}`")),
        None => Diagnostic::error("the template ends too early").hint(SYNTAX_HINT),
    };
    diagnostic.at_optional(file.map(|file| file.span(line, 1, usize::MAX)))
}

/// The first word of what follows a `{%`.
fn tag_name(tag: &str) -> Option<&str> {
    tag.trim_start_matches('-').split([' ', '%', '-']).find(|word| !word.is_empty())
}

/// The diagnostics for errors between templates: an unknown name, a missing parent, a cycle.
fn from_linking(error: &Error, themes: &Themes) -> Vec<Diagnostic> {
    let (diagnostic, template, needle) = match error.kind() {
        ErrorKind::MissingParent { current, parent } => {
            let diagnostic = Diagnostic::error(format!("Unknown template `{parent}`"));
            (suggest_template(diagnostic, parent, themes), current, parent.as_str())
        }
        ErrorKind::CircularExtend { tpl, inheritance_chain } => {
            (cycle("extend", inheritance_chain).hint(EXTEND_HINT), tpl, "extends")
        }
        ErrorKind::CircularInclude { tpl, include_chain } => {
            (cycle("include", include_chain).hint(INCLUDE_HINT), tpl, "include")
        }
        _ => {
            let text = format!("\n{error}");
            let reports = text.split("\nerror: ").filter(|report| !report.trim().is_empty());
            return reports.map(|report| from_report_text(report, themes)).collect();
        }
    };

    let span = template_file(themes, template).map(|file| file.whole().narrowed_to(needle));
    vec![diagnostic.at_optional(span)]
}

fn cycle(verb: &str, chain: &[String]) -> Diagnostic {
    Diagnostic::error(format!("templates {verb} each other in a circle: {}", chain.join(" → ")))
}

/// The diagnostic for an unknown name, which Tera gives only as text: the message, then
/// ` --> file:line:column`.
fn from_report_text(report: &str, themes: &Themes) -> Diagnostic {
    let message = report.trim().lines().next().unwrap_or_default();
    let name = quoted_name(message).unwrap_or_default();
    let diagnostic = Diagnostic::error(message).at_optional(span_in_text(report, name, themes));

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
        Some("Unknown template ") => suggest_template(diagnostic, name, themes),
        _ => diagnostic.hint("check the name against the templates that define it"),
    }
}

/// The span of `name`, from the ` --> file:line:column` line of a report.
fn span_in_text(report: &str, name: &str, themes: &Themes) -> Option<Span> {
    let location = report.lines().find_map(|line| line.trim().strip_prefix("--> "))?;
    let mut parts = location.rsplitn(3, ':');
    let column = parts.next()?.parse().ok()?;
    let line = parts.next()?.parse().ok()?;
    let file = template_file(themes, parts.next()?)?;
    Some(file.span(line, column, name.chars().count()))
}

fn suggest_template(diagnostic: Diagnostic, name: &str, themes: &Themes) -> Diagnostic {
    diagnostic.suggest(
        name,
        themes.template_names(),
        "name it from below templates/, such as `Includes/Footer.html`",
    )
}

/// The first name in backticks.
fn quoted_name(message: &str) -> Option<&str> {
    message.split('`').nth(1)
}
