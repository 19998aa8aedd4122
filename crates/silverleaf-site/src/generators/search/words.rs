//! Text to words. `search.js` must split a query in the same way.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// The length of the longest word. Anything longer is data.
const MAX_BYTES: usize = 80;

/// Calls `visit` with each word of `text`, folded.
///
/// Text in a script without spaces gives each character with the one after it.
pub(super) fn for_each(text: &str, mut visit: impl FnMut(&str)) {
    let mut lowercase = String::new();
    for chunk in text.split(|c: char| c.is_ascii() && !c.is_ascii_alphanumeric()) {
        if !chunk.is_ascii() {
            for_each_in_unicode(&fold(chunk), &mut visit);
        } else if has_word_length(chunk) {
            lowercase.replace_range(.., chunk);
            lowercase.make_ascii_lowercase();
            visit(&lowercase);
        }
    }
}

fn for_each_in_unicode(folded: &str, visit: &mut impl FnMut(&str)) {
    for run in folded.split(|c: char| !c.is_alphanumeric() && !is_combining_mark(c)) {
        for word in run.split(is_unspaced).filter(|word| has_word_length(word)) {
            visit(word);
        }

        for unspaced in run.split(|c| !is_unspaced(c)) {
            for (start, _) in unspaced.char_indices() {
                let rest = &unspaced[start..];
                let end = rest.char_indices().nth(2).map_or(rest.len(), |(end, _)| end);
                visit(&rest[..end]);
            }
        }
    }
}

fn has_word_length(text: &str) -> bool {
    (1..=MAX_BYTES).contains(&text.len())
}

/// Whether a character is in a script that puts no spaces between words.
fn is_unspaced(character: char) -> bool {
    matches!(
        character,
        '\u{e00}'..='\u{eff}' // Thai and Lao
            | '\u{1000}'..='\u{109f}' // Burmese
            | '\u{1780}'..='\u{17ff}' // Khmer
            | '\u{3040}'..='\u{9fff}' // Japanese and Chinese
            | '\u{20000}'..='\u{3ffff}'
    )
}

/// Removes the differences that a search ignores, such as case and accents.
fn fold(text: &str) -> String {
    let letters = text.nfkd().flat_map(char::to_lowercase).filter(|&c| !is_ignored(c));
    let folded: String = letters.map(base_letter).nfc().collect();
    folded.replace('ß', "ss")
}

/// Whether a character is a soft hyphen, a Latin accent, or a vowel mark of Hebrew or Arabic.
fn is_ignored(character: char) -> bool {
    matches!(
        character,
        '\u{ad}' | '\u{300}'..='\u{36f}' | '\u{591}'..='\u{5bd}' | '\u{64b}'..='\u{652}'
    )
}

/// The plain form of a letter that Unicode does not decompose.
fn base_letter(character: char) -> char {
    match character {
        'ς' => 'σ',
        'ø' => 'o',
        'ł' => 'l',
        'đ' => 'd',
        'ı' => 'i',
        other => other,
    }
}
