//! Splits a Markdown file into its front matter and its body.

use crate::diagnostic::{Diagnostic, Result};
use crate::location::SourceFile;

const FENCE: &str = "---";
/// The keys that give away front matter which is in another form.
const TELLTALE_KEYS: [&str; 3] = ["title", "status", "draft"];
/// How many lines are searched for those keys.
const LINES_SEARCHED: usize = 30;

/// Splits `text` into its front matter, which may be empty, and its body.
///
/// The front matter keeps its opening `---`, so that its line numbers are the file's.
pub(super) fn split<'a>(file: &SourceFile, text: &'a str) -> Result<(&'a str, &'a str)> {
    let mut offset = 0;
    let mut is_open = false;
    for line in text.split_inclusive('\n') {
        match line.trim_end() {
            FENCE | "..." if is_open => return Ok((&text[..offset], &text[offset + line.len()..])),
            _ if is_open => {}
            "" => {}
            FENCE => is_open = true,
            _ => break,
        }
        offset += line.len();
    }

    if is_open {
        return Err(Diagnostic::error("the front matter is never closed")
            .at(&file.span(1, 1, FENCE.len()))
            .hint("end it with a line that holds only `---`"));
    }
    if let Some(line) = find_stray_setting(text) {
        return Err(Diagnostic::error("this front matter cannot be read")
            .at(&file.span(line, 1, usize::MAX))
            .hint("write it as YAML between two `---` lines, at the very top of the file"));
    }
    Ok(("", text))
}

/// The number of a line near the top that looks like front matter in another form. Taking it for
/// text would publish a page that says it is a draft.
fn find_stray_setting(text: &str) -> Option<usize> {
    let (first_line, number) = text.lines().zip(1..).find(|(line, _)| !line.trim().is_empty())?;
    if matches!(first_line.trim(), "+++" | FENCE) {
        return Some(number);
    }

    // After comments or a heading, only a fence makes the lines below it look like settings.
    let preamble = text.lines().take_while(|line| is_comment_or_blank(line)).count();
    let has_fence = text.lines().nth(preamble).is_some_and(|line| line.trim() == FENCE);
    let skipped = if has_fence { preamble } else { 0 };

    // A heading or a block of code ends the search.
    let lines = text.lines().skip(skipped).take(LINES_SEARCHED);
    let index = lines.take_while(|line| !line.starts_with(['#', '`', '~'])).position(is_setting)?;
    Some(skipped + index + 1)
}

fn is_comment_or_blank(line: &str) -> bool {
    line.starts_with('#') || line.trim().is_empty()
}

/// Whether the line sets one of the [`TELLTALE_KEYS`] in YAML, TOML or JSON.
fn is_setting(line: &str) -> bool {
    let Some((key, _)) = line.split_once([':', '=']) else { return false };
    let key = key.trim_matches([' ', '\t', '{', '"']);
    TELLTALE_KEYS.iter().any(|telltale| key.eq_ignore_ascii_case(telltale))
}
