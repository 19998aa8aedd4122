//! Text to words. `search.js` must split a query in the same way.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Anything longer is data.
const MAX_BYTES: usize = 80;

/// Thai, Lao, Burmese, Khmer, Japanese and Chinese, which put no spaces between words.
fn is_unspaced(character: char) -> bool {
    matches!(character, '\u{e00}'..='\u{eff}' | '\u{1000}'..='\u{109f}' | '\u{1780}'..='\u{17ff}' | '\u{3040}'..='\u{9fff}' | '\u{20000}'..='\u{3ffff}')
}

/// Without case, Latin accents, soft hyphens, or the vowel marks of Hebrew and Arabic.
fn fold(text: &str) -> String {
    let is_dropped = |character: &char| matches!(character, '\u{ad}' | '\u{300}'..='\u{36f}' | '\u{591}'..='\u{5bd}' | '\u{64b}'..='\u{652}');
    let plain = text.nfkd().flat_map(char::to_lowercase).filter(|character| !is_dropped(character));
    let base_letter = |character| match character {
        'ς' => 'σ',
        'ø' => 'o',
        'ł' => 'l',
        'đ' => 'd',
        'ı' => 'i',
        other => other,
    };
    let plain: String = plain.map(base_letter).nfc().collect();
    plain.replace('ß', "ss")
}

/// Unspaced text gives each character with the one after it.
pub(super) fn each(text: &str, mut visit: impl FnMut(&str)) {
    let mut lower = String::new();
    for chunk in
        text.split(|character: char| character.is_ascii() && !character.is_ascii_alphanumeric())
    {
        if chunk.is_ascii() {
            lower.replace_range(.., chunk);
            lower.make_ascii_lowercase();
            (1..=MAX_BYTES).contains(&lower.len()).then(|| visit(&lower));
            continue;
        }
        for run in fold(chunk)
            .split(|character: char| !character.is_alphanumeric() && !is_combining_mark(character))
        {
            run.split(is_unspaced)
                .filter(|word| (1..=MAX_BYTES).contains(&word.len()))
                .for_each(&mut visit);
            for unspaced in run.split(|character| !is_unspaced(character)) {
                for (at, _) in unspaced.char_indices() {
                    let rest = &unspaced[at..];
                    visit(&rest[..rest.char_indices().nth(2).map_or(rest.len(), |(end, _)| end)]);
                }
            }
        }
    }
}
