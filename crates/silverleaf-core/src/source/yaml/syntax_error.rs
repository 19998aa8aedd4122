//! Turns the parser's errors into diagnostics that name the likely cause.

use saphyr_parser::ScanError;

use crate::diagnostic::Diagnostic;
use crate::location::SourceFile;

/// The diagnostic for an error that the parser found in `text`.
pub(super) fn explain(error: &ScanError, file: &SourceFile, text: &str) -> Diagnostic {
    let last_line = text.lines().count().max(1);
    let line = error.marker().line().clamp(1, last_line);

    if let Some(tabbed_line) = find_tab_indent(error, text, line) {
        return Diagnostic::error("invalid YAML: this line is indented with a tab")
            .at(&file.span(tabbed_line, 1, usize::MAX))
            .hint("indent with spaces");
    }

    Diagnostic::error(format!("invalid YAML: {}", error.info()))
        .at(&file.span(line, error.marker().col() + 1, 1))
        .hint(guess_hint(error, text, line))
}

/// The number of the line whose indentation with a tab has caused the error, if there is one.
fn find_tab_indent(error: &ScanError, text: &str, line_number: usize) -> Option<usize> {
    // The parser may blame the value before the tab.
    let lines_searched = if error.info().contains("tab") { usize::MAX } else { 1 };
    let mut lines = text.lines().zip(1..).skip(line_number - 1).take(lines_searched);

    let (_, number) = lines.find(|(line, _)| line.trim_start_matches(' ').starts_with('\t'))?;
    Some(number)
}

fn guess_hint(error: &ScanError, text: &str, line_number: usize) -> &'static str {
    let line = text.lines().nth(line_number - 1).unwrap_or_default();
    let mut nearby_lines = text.lines().skip(line_number.saturating_sub(2)).take(2);

    if nearby_lines.any(has_misplaced_no_break_space) {
        "there is a no-break space here or on the line above; type an ordinary space instead"
    } else if text.trim_start().starts_with("```") {
        "remove the ``` lines around the file"
    } else if error.info().contains("anchor") {
        "text that starts with `*` or `&` needs quotes"
    } else if line.matches(": ").count() > 1 {
        "text that holds `: ` needs quotes"
    } else {
        "check the indentation, and that every quote and bracket is closed"
    }
}

fn has_misplaced_no_break_space(line: &str) -> bool {
    line.contains(":\u{a0}") || line.trim_start_matches(' ').starts_with('\u{a0}')
}
