//! URL segments, made as the CMS makes them, except that no script's letters vanish.

use unicode_normalization::char::is_combining_mark;

use crate::source::{keys, nfc};
use crate::url;

/// The root page with this segment is `/`.
pub const HOME: &str = "home";
/// Leaves room for an extension within the 255 bytes that file systems allow a name.
pub const MAX_BYTES: usize = 240;

/// The segment for a title: Latin, Cyrillic and Greek become ASCII, other scripts stay.
/// It is empty when the title has no letter or digit.
pub fn from_title(title: &str) -> String {
    let mut romanised = String::with_capacity(title.len());
    let mut follows_kept_letter = false;
    for character in nfc(title).chars() {
        if character.is_ascii() {
            romanised.push(character);
        } else if is_combining_mark(character) {
            romanised.extend(follows_kept_letter.then_some(character));
            continue;
        } else if let Some(ascii) = romanise(character) {
            romanised.push_str(ascii);
        } else if character.is_alphanumeric() || character.is_whitespace() {
            romanised.push(character);
        }
        follows_kept_letter =
            character.is_alphabetic() && !character.is_ascii() && romanised.ends_with(character);
    }
    let segment = hyphenate(&romanised, |_| false);
    segment[..segment.floor_char_boundary(MAX_BYTES)].trim_end_matches('-').to_owned()
}

/// A segment that was set by hand or stored by the CMS. Whatever is not ASCII is kept, and so is
/// punctuation that came percent-encoded, since the page is already known under that URL.
pub fn from_given(segment: &str) -> String {
    let decoded = url::decode(segment);
    let was_encoded = segment.contains('%') && decoded != nfc(segment);
    hyphenate(&decoded, |character| was_encoded && "!$%'(),;@[]^`{}~".contains(character))
}

/// A segment that is to stay as it is, if it can name a folder on every system.
pub fn exact(segment: &str) -> Option<String> {
    let decoded = url::decode(segment);
    let is_barred = |c: char| c.is_control() || "/\\?#*:\"<>|".contains(c);
    let is_usable = (1..=MAX_BYTES).contains(&decoded.len())
        && !decoded.contains(is_barred)
        && decoded.trim_matches(['.', ' ']) == decoded
        && !decoded.eq_ignore_ascii_case("index.html");
    is_usable.then(|| decoded.into_owned())
}

/// The value of `url_segment`, which between slashes is taken as written.
pub fn from_key(value: &str) -> String {
    let between_slashes = value.strip_prefix('/').and_then(|rest| rest.strip_suffix('/'));
    between_slashes.and_then(exact).unwrap_or_else(|| from_given(value))
}

/// Like [`from_title`], but never empty: text without letters gets a name from its hash.
pub fn slug(text: &str, fallback_prefix: &str) -> String {
    let slug = from_title(text);
    if slug.is_empty() {
        format!("{fallback_prefix}-{}", &blake3::hash(text.as_bytes()).to_hex()[..8])
    } else {
        slug
    }
}

/// `wanted`, then the names to try after a clash: `stem-2`, `stem-3` and so on.
pub fn alternatives(wanted: &str, stem: &str) -> impl Iterator<Item = String> {
    std::iter::once(wanted.to_owned()).chain((2..).map(move |number| format!("{stem}-{number}")))
}

/// A stand-in title: `About us` for `about-us`.
pub fn to_title(segment: &str) -> String {
    keys::capitalised(&segment.replace('-', " "))
}

fn hyphenate(text: &str, keeps_punctuation: impl Fn(char) -> bool) -> String {
    let mut text = text.to_lowercase();
    if text.contains('&') {
        text = text.replace("&amp;", "&").replace('&', "-and-");
    }
    let is_kept = |c: char| {
        c.is_ascii_alphanumeric() || (!c.is_ascii() && !c.is_control()) || keeps_punctuation(c)
    };
    let (mut words, mut is_after_break) = (String::with_capacity(text.len()), false);
    for character in text.chars() {
        if character.is_whitespace() || matches!(character, '+' | '_' | '.' | '-') {
            is_after_break = !words.is_empty();
        } else if is_kept(character) {
            words.extend(std::mem::take(&mut is_after_break).then_some('-'));
            words.push(character);
        }
    }
    if words.is_ascii() { words } else { nfc(&words).into_owned() }
}

/// Letters that the CMS spells otherwise than `deunicode`. Its oddities are kept: URLs depend on
/// them.
const CMS_SPELLINGS: [(&str, &str); 23] = [
    ("Ää", "ae"),
    ("Öö", "oe"),
    ("Üü", "ue"),
    ("Æ", "a"),
    ("Đđ", "dj"),
    ("Þþ", "b"),
    ("ð", "o"),
    ("Ёё", "yo"),
    ("Йй", "y"),
    ("Щщ", "shch"),
    ("Юю", "yu"),
    ("Яя", "ya"),
    ("ЪъЬь", ""),
    ("Ββ", "v"),
    ("Ηη", "i"),
    ("ΉήἨἠ", "n"),
    ("ΥυΎύὐ", "y"),
    ("Φφϕ", "f"),
    ("Χχ", "ch"),
    ("Ξξ", "x"),
    ("Ωω", "w"),
    ("ῤ", "rh"),
    ("ϱ", "r"),
];

fn romanise(letter: char) -> Option<&'static str> {
    // Latin with its extensions and modifier letters, Greek, Cyrillic, and the Latin ligatures.
    let is_romanised =
        matches!(letter, '\u{c0}'..='\u{52f}' | '\u{1e00}'..='\u{1fff}' | '\u{fb00}'..='\u{fb06}');
    if matches!(letter, '\u{80}'..='\u{bf}') && letter.is_alphanumeric() {
        // Latin-1's ª, º, µ, ² and ½ count as letters and digits, but the CMS drops them as signs.
        return Some("");
    }
    if !is_romanised || !letter.is_alphabetic() {
        return None;
    }
    let is_spelt = |ascii: &&str| {
        matches!(letter, '\u{2b0}'..='\u{2ff}')
            || ascii.contains(|c: char| c.is_ascii_alphanumeric())
    };
    let own_spelling = CMS_SPELLINGS.iter().find(|(letters, _)| letters.contains(letter));
    own_spelling
        .map(|(_, ascii)| *ascii)
        .or_else(|| deunicode::deunicode_char(letter).filter(is_spelt))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn titles_become_segments() {
        for (title, segment) in [
            ("Tips & tricks, v1.5", "tips-and-tricks-v1-5"),
            ("Köln Straße", "koeln-strasse"),
            ("Dvořák", "dvorak"),
            ("Hawaiʻi", "hawaii"),
            ("Ещё объявления", "eshchyo-obyavleniya"),
            ("京都の旅", "京都の旅"),
            ("हिन्दी समाचार", "हिन्दी-समाचार"),
            ("مرحبا بكم", "مرحبا-بكم"),
            ("I ❤\u{fe0f} e\u{301}te\u{301}", "i-ete"),
            (";)", ""),
        ] {
            assert_eq!(from_title(title), segment);
        }
    }

    #[test]
    fn given_segments_keep_their_letters_but_cannot_leave_their_folder() {
        assert_eq!(from_given("Malgre\u{301} tout"), "malgré-tout");
        assert_eq!(from_given("it%27s-%E3%80%87"), "it's-〇");
        assert_eq!(from_given("%2E%2E%2F..\\x"), "x");
    }
}
