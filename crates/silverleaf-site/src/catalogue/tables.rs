//! CSV and INI.

use silverleaf_core::diagnostic::Result;
use silverleaf_core::locale::code;

use super::Sheet;

const DELIMITERS: [char; 3] = [',', ';', '\t'];
const KEY_HEADINGS: [&str; 7] = ["", "key", "keys", "id", "msgid", "name", "source"];
const TEXT_HEADINGS: [&str; 7] =
    ["value", "text", "translation", "message", "msgstr", "target", "string"];

/// The one that the most lines have outside quotes, and of those the one that comes first.
fn delimiter(text: &str) -> u8 {
    let unquoted: String = text.split('"').step_by(2).collect();
    let firsts = unquoted.lines().filter(|line| !line.starts_with('#'));
    let firsts: Vec<char> =
        firsts.filter_map(|line| line.chars().find(|c| DELIMITERS.contains(c))).collect();
    let lines_with = |c: &char| unquoted.lines().filter(|line| line.contains(*c)).count();
    let best = DELIMITERS
        .into_iter()
        .max_by_key(|c| (lines_with(c), firsts.iter().filter(|it| *it == c).count()));
    best.unwrap_or(',') as u8
}

/// The locale of each column after the first, if this row names them.
fn headings(row: &[String], sheet: &Sheet) -> Option<Vec<Option<String>>> {
    let (first, others) = row.split_first()?;
    let is_text = |name: &String| TEXT_HEADINGS.contains(&&*name.to_lowercase());
    let locale =
        |name: &String| if is_text(name) { sheet.locale.clone() } else { code::recognise(name) };
    let locales: Vec<_> = others.iter().map(locale).collect();
    let may_be_headings = sheet.locale.is_none() || KEY_HEADINGS.contains(&&*first.to_lowercase());
    (may_be_headings && locales.iter().any(Option::is_some)).then_some(locales)
}

/// A key and a text on each row; or, under a row of headings, a column for each locale.
pub(super) fn read_csv(sheet: &mut Sheet) -> Result<()> {
    let whole = sheet.file.text()?;
    // Excel's note of the delimiter.
    let text = whole.strip_prefix("sep=").map_or(whole.clone(), |rest| format!("#{rest}"));
    let mut reader = csv::ReaderBuilder::new();
    reader.has_headers(false).flexible(true).comment(Some(b'#')).delimiter(delimiter(&text));
    let mut rows = Vec::new();
    for record in reader.from_reader(text.as_bytes()).records().flatten() {
        let before = &text[..record.position().map_or(0, |it| it.byte() as usize)];
        let skipped =
            text[before.len()..].lines().take_while(|it| it.is_empty() || it.starts_with('#'));
        let line = record.position().map_or(1, |it| it.line() as usize) + skipped.count();
        let mut cells: Vec<String> = record.iter().map(|cell| cell.trim().to_owned()).collect();
        let is_open = record.iter().any(|cell| cell.contains('\n'))
            && text[before.len()..].matches('"').count() % 2 == 1;
        if is_open {
            return Err(sheet.broken(
                line,
                "a quote on this line is not closed",
                "a quote inside quotes is written twice",
            ));
        }
        let width = cells.len();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        rows.extend((!cells.is_empty()).then_some((line, width, cells)));
    }
    // A title may stand above the headings.
    let first = rows.iter().position(|(.., cells)| cells.len() > 1).unwrap_or(0);
    let (columns, start) = match rows.get(first).and_then(|(.., cells)| headings(cells, sheet)) {
        Some(columns) => (columns, first + 1),
        None => (vec![Some(sheet.one_locale(None)?)], 0),
    };
    for (line, width, cells) in &rows[start..] {
        if *width == 1 || cells.len() > columns.len() + 1 || cells[0].is_empty() {
            let message = format!(
                "this row does not have a key and {}",
                silverleaf_core::diagnostic::counted(columns.len(), "text")
            );
            return Err(sheet.broken(
                *line,
                message,
                "put a text in quotes if it holds the delimiter",
            ));
        }
        for (locale, text) in
            columns.iter().zip(&cells[1..]).filter_map(|(it, text)| Some((it.as_ref()?, text)))
        {
            sheet.add_text(locale, &cells[0], text, *line);
        }
    }
    Ok(())
}

/// A section is the first part of its keys.
pub(super) fn read_ini(sheet: &mut Sheet) -> Result<()> {
    let (text, locale) = (sheet.file.text()?, sheet.one_locale(None)?);
    let mut section = String::new();
    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        if line.is_empty() || line.starts_with([';', '#']) {
            continue;
        }
        if let Some((name, _)) = line.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
            let is_locale =
                code::parse(name).is_some_and(|it| code::is_same_language(&it, &locale));
            section = if is_locale { String::new() } else { format!("{}.", name.trim()) };
            continue;
        }
        let pair = line
            .split_once('=')
            .and_then(|(key, value)| Some((key.trim(), ini_value(value.trim())?)));
        let hint = "write `key = text`, or `key = \"text\"`, on one line";
        let (key, value) =
            pair.ok_or_else(|| sheet.broken(number, "this is not a key and a text", hint))?;
        sheet.add_text(&locale, &[&section, key].concat(), &value, number);
    }
    Ok(())
}

/// As PHP reads it, but a comment needs a space before it.
fn ini_value(written: &str) -> Option<String> {
    let Some(rest) = written.strip_prefix('"') else {
        let bare = written.split(" ;").next()?.trim_end();
        return Some(
            bare.strip_prefix('\'').and_then(|it| it.strip_suffix('\'')).unwrap_or(bare).to_owned(),
        );
    };
    let is_end = |at: &usize| !rest[..*at].ends_with('\\');
    let end = rest.match_indices('"').map(|(at, _)| at).find(is_end)?;
    let after = rest[end + 1..].trim_start();
    (after.is_empty() || after.starts_with([';', '#'])).then(|| rest[..end].replace("\\\"", "\""))
}
