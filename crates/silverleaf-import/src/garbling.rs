//! Text that was UTF-8, and was read in a single-byte code page on its way into the export.
//!
//! A database that keeps UTF-8 in latin1 tables does that, and so does PowerShell's `>`.

use std::collections::BTreeMap;

use encoding_rs::{MACINTOSH, WINDOWS_1252};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, counted};
use yore::code_pages::{CP437, CP850, CP852, CP866, CP1250, CP1251};

use crate::model::{Export, Item, ItemId, Value};
use crate::public::Selection;

/// How often text may have been garbled, and still be repaired.
const MAX_LAYERS: usize = 3;
const EXPORT_HINT: &str = "export again with `mysqldump --default-character-set=utf8mb4 \
    --result-file=FILE`, or with `latin1` if the tables are that and hold UTF-8";

/// A code page that UTF-8 may have been mistaken for.
#[derive(Clone, Copy)]
struct CodePage {
    name: &'static str,
    byte_of: fn(char) -> Option<u8>,
}

/// The code pages in which sound text is next to never valid UTF-8, so that one word can tell.
const WESTERN_PAGES: [CodePage; 4] = [
    // MySQL's latin1 also has the control characters that Windows-1252 leaves out.
    CodePage {
        name: "Windows-1252",
        byte_of: |character| u8::try_from(character).ok().or(byte_in(WINDOWS_1252, character)),
    },
    CodePage { name: "code page 437", byte_of: |character| CP437.encode_char(character) },
    CodePage { name: "code page 850", byte_of: |character| CP850.encode_char(character) },
    CodePage { name: "Mac OS Roman", byte_of: |character| byte_in(MACINTOSH, character) },
];
/// The code pages that count only if all of the text fits them.
const OTHER_PAGES: [CodePage; 4] = [
    CodePage { name: "code page 852", byte_of: |character| CP852.encode_char(character) },
    CodePage { name: "code page 866", byte_of: |character| CP866.encode_char(character) },
    CodePage { name: "Windows-1250", byte_of: |character| CP1250.encode_char(character) },
    CodePage { name: "Windows-1251", byte_of: |character| CP1251.encode_char(character) },
];

fn byte_in(encoding: &'static encoding_rs::Encoding, character: char) -> Option<u8> {
    let mut buffer = [0; 4];
    let (bytes, _, has_failed) = encoding.encode(character.encode_utf8(&mut buffer));
    if has_failed { None } else { bytes.first().copied() }
}

impl CodePage {
    /// The text as it was, if its bytes in this code page are UTF-8.
    fn undo(self, text: &str) -> Option<String> {
        let mut bytes = Vec::new();
        for character in text.chars() {
            bytes.push(if character.is_ascii() {
                character as u8
            } else {
                (self.byte_of)(character)?
            });
        }
        String::from_utf8(bytes).ok()
    }

    /// All the texts as they were, if each can be undone and one of them evidently needs it.
    fn undo_all(self, texts: &[&mut String]) -> Option<Vec<String>> {
        let repaired = texts.iter().map(|text| self.undo(text)).collect::<Option<_>>()?;
        if texts.iter().any(|text| self.is_evident_in(text)) { Some(repaired) } else { None }
    }

    /// Whether a run of the text undoes to something that people write, which chance would not give.
    fn is_evident_in(self, text: &str) -> bool {
        let runs = text.split(|character: char| character.is_ascii());
        let mut undone =
            runs.filter(|run| run.chars().nth(1).is_some()).filter_map(|run| self.undo(run));
        undone.any(|run| run.chars().all(is_common) || run.chars().count() >= 3)
    }
}

/// Whether a character is among the usual ones of Latin text.
fn is_common(character: char) -> bool {
    matches!(
        character,
        '\u{a0}'..='\u{17f}' | '\u{2010}'..='\u{203a}' | '€' | '™' | '\u{1f300}'..='\u{1faff}'
    )
}

/// Repairs the texts if all of them are garbled in one way, and returns a warning that says so.
///
/// If only some are, nothing says which, and [`warn_of_remains`] names them instead.
pub(super) fn repair_all(mut texts: Vec<&mut String>) -> Option<Diagnostic> {
    texts.retain(|text| !text.is_ascii());

    let mut first_page = None;
    for _ in 0..MAX_LAYERS {
        let mut pages = WESTERN_PAGES.into_iter().chain(OTHER_PAGES);
        let Some((page, repaired)) = pages.find_map(|page| Some((page, page.undo_all(&texts)?)))
        else {
            break;
        };

        first_page.get_or_insert(page);
        for (text, repaired) in texts.iter_mut().zip(repaired) {
            **text = repaired;
        }
    }

    let message = format!(
        "the export's UTF-8 was read as {} and encoded again; {} repaired",
        first_page?.name,
        counted(texts.len(), "text")
    );
    Some(Diagnostic::warning(message).hint(format!("check the accented letters, or {EXPORT_HINT}")))
}

/// Warns of the public items whose text is garbled: of the first of each kind, with their number.
pub(super) fn warn_of_remains(export: &Export, selection: &Selection, diagnostics: &Diagnostics) {
    let mut by_cause: BTreeMap<String, Vec<ItemId>> = BTreeMap::new();
    for id in selection.kept() {
        let mut texts = export[id].versions().flat_map(texts_of);
        if let Some(cause) = texts.find_map(|text| garbling_in(text)) {
            by_cause.entry(cause).or_default().push(id);
        }
    }

    for (cause, ids) in by_cause {
        let first = ids.iter().copied().find(|&id| selection.may_name(id)).unwrap_or(ids[0]);
        let span = selection.printable_span(first, &export[first].span);
        let others = match ids.len() - 1 {
            0 => String::new(),
            count => format!(", here and in {}", counted(count, "other item")),
        };
        let hint = if export.has_every_field {
            format!("if the live site shows it so, mend it in the CMS; otherwise {EXPORT_HINT}")
        } else {
            "mend it in the CMS, or save the export again as UTF-8".to_owned()
        };

        let diagnostic = Diagnostic::warning(format!("some text seems garbled{others}: {cause}"));
        diagnostics.push(diagnostic.at(&span).about(selection.describe(export, first)).hint(hint));
    }
}

fn texts_of(item: &Item) -> impl Iterator<Item = &String> {
    item.fields.values().flat_map(|value| match value {
        Value::Text(text) | Value::Html(text) => std::slice::from_ref(text),
        Value::Texts(texts) => texts,
        Value::One(_) | Value::Many(_) => &[],
    })
}

/// What seems to have happened to the text, if anything has.
fn garbling_in(text: &str) -> Option<String> {
    if text.is_ascii() {
        return None;
    }
    if text.contains(char::REPLACEMENT_CHARACTER) {
        return Some("it has U+FFFD where a character was lost in another encoding".to_owned());
    }

    let page = WESTERN_PAGES.into_iter().find(|page| page.is_evident_in(text))?;
    Some(format!("it looks like UTF-8 that was read as {}", page.name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sound_text_in_many_languages_is_left_alone() {
        for sound in [
            "Kōtuku – it’s a café",
            "« Un été\u{a0}» — CAFÉ\u{a0}: déjà vu…",
            "„Gruß“ aus Österreich, 3×½ m²",
            "Ação, IRMÃ, coração",
            "“¿Qué?” ¡Olé! «É»",
            "“Über” l’été – “écrit”",
            "сад",
            "Łódź, Příliš žluťoučký",
            "湿地へようこそ 🦆",
            "┌──┐",
        ] {
            let mut text = sound.to_owned();
            assert!(repair_all(vec![&mut text]).is_none(), "{sound}");
            assert_eq!(garbling_in(&text), None, "{sound}");
        }
    }
}
