//! Catalogues in CSV and INI.

use silverleaf_core::diagnostic::{Result, counted};
use silverleaf_core::locale::code;

use super::reader::CatalogueFile;

const DELIMITERS: [char; 3] = [',', ';', '\t'];
const KEY_HEADINGS: [&str; 7] = ["", "key", "keys", "id", "msgid", "name", "source"];
const TEXT_HEADINGS: [&str; 7] =
    ["value", "text", "translation", "message", "msgstr", "target", "string"];

/// A row of a CSV file that is not empty.
struct Row {
    line: usize,
    /// The number of cells, with the empty ones at the end.
    width: usize,
    /// Trimmed, and without the empty ones at the end.
    cells: Vec<String>,
}

/// Reads a key and a text from each row; or, under a row of headings, a column for each locale.
pub(super) fn read_csv(catalogue: &mut CatalogueFile) -> Result<()> {
    let rows = parse_rows(catalogue)?;

    // A title may stand above the headings.
    let first = rows.iter().position(|row| row.cells.len() > 1).unwrap_or(0);
    let headings = rows.get(first).and_then(|row| column_locales(&row.cells, catalogue));
    let (locales, body) = match headings {
        Some(locales) => (locales, &rows[first + 1..]),
        None => (vec![Some(catalogue.single_locale(None)?)], &rows[..]),
    };

    for row in body {
        let key = &row.cells[0];
        let texts = &row.cells[1..];
        if row.width == 1 || texts.len() > locales.len() || key.is_empty() {
            let message =
                format!("this row does not have a key and {}", counted(locales.len(), "text"));
            let hint = "put a text in quotes if it holds the delimiter";
            return Err(catalogue.error_at(row.line, message, hint));
        }

        for (locale, text) in locales.iter().zip(texts) {
            if let Some(locale) = locale {
                catalogue.add_text(locale, key, text, row.line);
            }
        }
    }
    Ok(())
}

fn parse_rows(catalogue: &CatalogueFile) -> Result<Vec<Row>> {
    let mut text = catalogue.file.text()?;
    // Excel's note of the delimiter becomes a comment.
    if let Some(rest) = text.strip_prefix("sep=") {
        text = format!("#{rest}");
    }
    let mut reader = csv::ReaderBuilder::new();
    reader.has_headers(false).flexible(true).comment(Some(b'#')).delimiter(guess_delimiter(&text));

    let mut rows = Vec::new();
    for record in reader.from_reader(text.as_bytes()).records().flatten() {
        // A record's position is before the blank lines and comments above it.
        let position = record.position();
        let rest = &text[position.map_or(0, |position| position.byte() as usize)..];
        let skipped = rest.lines().take_while(|line| line.is_empty() || line.starts_with('#'));
        let line = position.map_or(1, |position| position.line() as usize) + skipped.count();

        if record.iter().any(|cell| cell.contains('\n')) && rest.matches('"').count() % 2 == 1 {
            let hint = "a quote inside quotes is written twice";
            return Err(catalogue.error_at(line, "a quote on this line is not closed", hint));
        }

        let mut cells: Vec<String> = record.iter().map(|cell| cell.trim().to_owned()).collect();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        if !cells.is_empty() {
            rows.push(Row { line, width: record.len(), cells });
        }
    }
    Ok(rows)
}

/// The delimiter that the most lines have outside quotes. Of several, the one that most often
/// comes first.
fn guess_delimiter(text: &str) -> u8 {
    let unquoted: String = text.split('"').step_by(2).collect();
    let first_on_each_line: Vec<char> = unquoted
        .lines()
        .filter(|line| !line.starts_with('#'))
        .filter_map(|line| line.chars().find(|c| DELIMITERS.contains(c)))
        .collect();

    let best = DELIMITERS.into_iter().max_by_key(|&delimiter| {
        let lines = unquoted.lines().filter(|line| line.contains(delimiter)).count();
        let times_first = first_on_each_line.iter().filter(|&&first| first == delimiter).count();
        (lines, times_first)
    });
    best.unwrap_or(',') as u8
}

/// The locale of each column after the first, if this row is one of headings.
fn column_locales(row: &[String], catalogue: &CatalogueFile) -> Option<Vec<Option<String>>> {
    let (key_heading, headings) = row.split_first()?;
    if catalogue.locale.is_some() && !KEY_HEADINGS.contains(&&*key_heading.to_lowercase()) {
        return None;
    }

    let mut locales = Vec::new();
    for heading in headings {
        if TEXT_HEADINGS.contains(&&*heading.to_lowercase()) {
            locales.push(catalogue.locale.clone());
        } else {
            locales.push(code::recognise(heading));
        }
    }
    if locales.iter().any(Option::is_some) { Some(locales) } else { None }
}

/// Reads an INI file. A section's name is the first part of its keys, unless it is the locale.
pub(super) fn read_ini(catalogue: &mut CatalogueFile) -> Result<()> {
    let text = catalogue.file.text()?;
    let locale = catalogue.single_locale(None)?;

    let mut prefix = String::new();
    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        if line.is_empty() || line.starts_with([';', '#']) {
            continue;
        }

        if let Some((section, _)) = line.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
            let is_locale =
                code::parse(section).is_some_and(|code| code::is_same_language(&code, &locale));
            prefix = if is_locale { String::new() } else { format!("{}.", section.trim()) };
        } else if let Some((key, value)) = line.split_once('=')
            && let Some(value) = ini_value(value.trim())
        {
            catalogue.add_text(&locale, &[&prefix, key.trim()].concat(), &value, number);
        } else {
            let hint = "write `key = text`, or `key = \"text\"`, on one line";
            return Err(catalogue.error_at(number, "this is not a key and a text", hint));
        }
    }
    Ok(())
}

/// Reads a value as PHP does, except that a comment needs a space before it.
fn ini_value(written: &str) -> Option<String> {
    let Some(rest) = written.strip_prefix('"') else {
        let bare = written.split(" ;").next()?.trim_end();
        let single_quoted = bare.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\''));
        return Some(single_quoted.unwrap_or(bare).to_owned());
    };

    let (end, _) = rest.match_indices('"').find(|(at, _)| !rest[..*at].ends_with('\\'))?;
    let after = rest[end + 1..].trim_start();
    if !after.is_empty() && !after.starts_with([';', '#']) {
        return None;
    }
    Some(rest[..end].replace("\\\"", "\""))
}
