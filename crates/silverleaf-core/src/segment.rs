//! URL segments, made as the CMS makes them, except that no script's letters vanish.

use unicode_normalization::char::is_combining_mark;

use crate::source::keys;
use crate::unicode::nfc;
use crate::url;

/// The segment of the home page: the root page that has it is served at `/`.
pub const HOME: &str = "home";
/// The length of the longest segment. It leaves room for an extension within the 255 bytes that
/// file systems allow a name.
pub const MAX_BYTES: usize = 240;

/// The punctuation that stays in a segment which came percent-encoded.
const ENCODED_PUNCTUATION: &str = "!$%'(),;@[]^`{}~";
/// What some file system or host does not allow in a folder's name.
const FORBIDDEN_IN_FOLDER: &str = "/\\?#*:\"<>|";
/// How many digits of its hash name a text that has no letters.
const HASH_DIGITS: usize = 8;

/// The segment for a title: Latin, Cyrillic and Greek become ASCII, other scripts stay.
/// It is empty when the title has no letter or digit.
pub fn from_title(title: &str) -> String {
    let segment = hyphenate(&romanise(title), |_| false);
    let length = segment.floor_char_boundary(MAX_BYTES);
    segment[..length].trim_end_matches('-').to_owned()
}

/// Normalises a segment that was set by hand or stored by the CMS.
///
/// Whatever is not ASCII is kept, and so is punctuation that came percent-encoded, since the page
/// is already known under that URL.
pub fn from_given(segment: &str) -> String {
    let decoded = url::decode(segment);
    let was_encoded = segment.contains('%') && decoded != nfc(segment);
    hyphenate(&decoded, |character| was_encoded && ENCODED_PUNCTUATION.contains(character))
}

/// Decodes a segment that is to stay as it is. `None` unless it can name a folder on every system.
pub fn exact(segment: &str) -> Option<String> {
    let decoded = url::decode(segment);
    let is_usable = (1..=MAX_BYTES).contains(&decoded.len())
        && !decoded.contains(|c: char| c.is_control() || FORBIDDEN_IN_FOLDER.contains(c))
        && decoded.trim_matches(['.', ' ']) == decoded
        && !decoded.eq_ignore_ascii_case("index.html");
    if is_usable { Some(decoded.into_owned()) } else { None }
}

/// The segment for a value of `url_segment`. A value between slashes is taken as written.
pub fn from_key(value: &str) -> String {
    let between_slashes = value.strip_prefix('/').and_then(|rest| rest.strip_suffix('/'));
    between_slashes.and_then(exact).unwrap_or_else(|| from_given(value))
}

/// Like [`from_title`], but never empty: text without letters gets a name from its hash.
pub fn slug(text: &str, fallback_prefix: &str) -> String {
    let slug = from_title(text);
    if !slug.is_empty() {
        return slug;
    }

    let hash = blake3::hash(text.as_bytes()).to_hex();
    format!("{fallback_prefix}-{}", &hash[..HASH_DIGITS])
}

/// The names to try until one is free: `preferred`, then `stem-2`, `stem-3` and so on.
pub fn alternatives(preferred: &str, stem: &str) -> impl Iterator<Item = String> {
    let numbered = (2..).map(move |number| format!("{stem}-{number}"));
    std::iter::once(preferred.to_owned()).chain(numbered)
}

/// A stand-in title for a page that has only a segment: `About us` for `about-us`.
pub fn to_title(segment: &str) -> String {
    keys::capitalised(&segment.replace('-', " "))
}

/// Joins the words of `text` with hyphens, in lower case and without other ASCII punctuation.
fn hyphenate(text: &str, keeps_punctuation: impl Fn(char) -> bool) -> String {
    let mut text = text.to_lowercase();
    if text.contains('&') {
        text = text.replace("&amp;", "&").replace('&', "-and-");
    }

    let mut segment = String::with_capacity(text.len());
    let mut needs_hyphen = false;
    for character in text.chars() {
        if character.is_whitespace() || matches!(character, '+' | '_' | '.' | '-') {
            needs_hyphen = !segment.is_empty();
        } else if is_word_character(character) || keeps_punctuation(character) {
            if needs_hyphen {
                segment.push('-');
                needs_hyphen = false;
            }
            segment.push(character);
        }
    }

    if segment.is_ascii() { segment } else { nfc(&segment).into_owned() }
}

fn is_word_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || (!character.is_ascii() && !character.is_control())
}

/// Spells Latin, Greek and Cyrillic letters in ASCII, and drops the symbols outside ASCII.
fn romanise(title: &str) -> String {
    let mut romanised = String::with_capacity(title.len());
    // Whether the last letter stayed in its own script, so that its marks belong with it.
    let mut follows_kept_letter = false;

    for character in nfc(title).chars() {
        if character.is_ascii() {
            romanised.push(character);
        } else if is_combining_mark(character) {
            if follows_kept_letter {
                romanised.push(character);
            }
            continue;
        } else if let Some(ascii) = ascii_spelling(character) {
            romanised.push_str(ascii);
        } else if character.is_alphanumeric() || character.is_whitespace() {
            romanised.push(character);
        }
        follows_kept_letter =
            character.is_alphabetic() && !character.is_ascii() && romanised.ends_with(character);
    }
    romanised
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

/// How a letter is spelt in ASCII. `None` for a letter that stays in its own script.
fn ascii_spelling(letter: char) -> Option<&'static str> {
    // Latin-1's ª, º, µ, ² and ½ count as letters and digits, but the CMS drops them as signs.
    if matches!(letter, '\u{80}'..='\u{bf}') && letter.is_alphanumeric() {
        return Some("");
    }

    // Latin with its extensions and modifier letters, Greek, Cyrillic, and the Latin ligatures.
    let is_romanised =
        matches!(letter, '\u{c0}'..='\u{52f}' | '\u{1e00}'..='\u{1fff}' | '\u{fb00}'..='\u{fb06}');
    if !is_romanised || !letter.is_alphabetic() {
        return None;
    }

    if let Some((_, ascii)) = CMS_SPELLINGS.iter().find(|(letters, _)| letters.contains(letter)) {
        return Some(ascii);
    }

    // Only a modifier letter may turn into mere punctuation, which is then dropped.
    let ascii = deunicode::deunicode_char(letter)?;
    let is_modifier = matches!(letter, '\u{2b0}'..='\u{2ff}');
    let is_usable = is_modifier || ascii.contains(|c: char| c.is_ascii_alphanumeric());
    if is_usable { Some(ascii) } else { None }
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

    #[test]
    fn an_exact_segment_must_be_able_to_name_a_folder() {
        for (segment, expected) in [
            ("Old_Page.php", Some("Old_Page.php")),
            ("a%20b", Some("a b")),
            ("", None),
            ("..", None),
            ("end.", None),
            ("a%2Fb", None),
            ("a:b", None),
            ("Index.HTML", None),
        ] {
            assert_eq!(exact(segment).as_deref(), expected, "{segment}");
        }
    }

    #[test]
    fn only_a_key_between_slashes_is_taken_as_written() {
        for (value, segment) in
            [("/Old_Page/", "Old_Page"), ("Old_Page", "old-page"), ("/A", "a"), ("/A:B/", "ab")]
        {
            assert_eq!(from_key(value), segment, "{value}");
        }
    }

    #[test]
    fn a_long_title_is_cut_between_characters() {
        assert_eq!(from_title(&format!("a{}", "京".repeat(100))).len(), MAX_BYTES - 2);
        assert!(from_title(&"ab ".repeat(100)).ends_with("-ab"));
    }

    #[test]
    fn there_is_always_a_name_to_try() {
        assert_eq!(slug("A b", "tag"), "a-b");
        assert_eq!(slug("?", "tag").len(), "tag-".len() + HASH_DIGITS);
        assert_ne!(slug("?", "tag"), slug("!", "tag"));
        assert_eq!(alternatives("a-1", "a").take(3).collect::<Vec<_>>(), ["a-1", "a-2", "a-3"]);
    }
}
