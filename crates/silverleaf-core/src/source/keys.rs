//! Key spelling: `URLSegment`, `urlSegment` and `url_segment` are one key.

use std::cell::RefCell;
use std::sync::{LazyLock, Mutex};

use rustc_hash::FxHashMap;

use crate::memo::lock;

/// What may stand between the words of a key.
const SEPARATORS: [char; 3] = ['_', '-', ' '];

/// The canonical form of each name, by the name as written.
type Interner = FxHashMap<&'static str, &'static str>;

/// Returns the name and its canonical form, both kept for the rest of the run.
///
/// A site has few names, and each on every page, so this spares both the copies and a count of
/// references that all threads would fight over.
pub fn intern(name: &str) -> (&'static str, &'static str) {
    thread_local!(static LOCAL: RefCell<Interner> = RefCell::default());

    LOCAL.with_borrow_mut(|local| {
        if let Some((&name, &key)) = local.get_key_value(name) {
            return (name, key);
        }
        let (name, key) = intern_globally(name);
        local.insert(name, key);
        (name, key)
    })
}

/// The slow path of [`intern`], for a name that this thread has not seen.
fn intern_globally(name: &str) -> (&'static str, &'static str) {
    static GLOBAL: LazyLock<Mutex<Interner>> = LazyLock::new(Mutex::default);

    let mut global = lock(&GLOBAL);
    if let Some((&name, &key)) = global.get_key_value(name) {
        return (name, key);
    }

    let name: &'static str = name.to_owned().leak();
    let key: &'static str = canonical(name).leak();
    global.insert(name, key);
    (name, key)
}

/// The name under which templates see a field: in snake case, and interned.
pub fn field_name(written: &str) -> &'static str {
    let (name, _) = intern(&snake_case(written));
    name
}

/// A key without its letter case and its separators.
///
/// A record's fields are compared in this form, since `sections` and `blocks` are one thing only on
/// a page.
pub fn literal(key: &str) -> String {
    let mut folded = if key.is_ascii() {
        key.to_ascii_lowercase()
    } else {
        key.chars().flat_map(char::to_lowercase).collect()
    };
    folded.retain(|c| !matches!(c, '_' | '-' | ' '));
    folded
}

/// The form in which keys are compared: the [`literal`] one, or the key that it is a synonym for.
pub fn canonical(key: &str) -> String {
    let folded = literal(key);
    let usual = match folded.as_str() {
        "classname" => "type",
        "strips" | "sections" => "blocks",
        "allowedstrips" | "allowedsections" => "allowedblocks",
        "excludestrips" | "excludesections" => "excludeblocks",
        "showstrips" | "showsections" => "showblocks",
        "colour" => "color",
        "colours" => "colors",
        _ => return folded,
    };
    usual.to_owned()
}

/// Whether two spellings are one key.
pub fn same(a: &str, b: &str) -> bool {
    a == b || canonical(a) == canonical(b)
}

/// Spells a name as Tera templates see it: `url_segment` for `URLSegment`.
pub fn snake_case(name: &str) -> String {
    let characters: Vec<char> = name.chars().collect();
    let mut snake = String::with_capacity(name.len() + 4);
    for (index, &character) in characters.iter().enumerate() {
        if character.is_uppercase() && starts_word(&characters, index) {
            snake.push('_');
        }
        match character {
            '-' | ' ' => snake.push('_'),
            _ => snake.extend(character.to_lowercase()),
        }
    }
    snake
}

/// Whether the capital at `index` starts a word other than the first: the `S` of `URLSegment`.
fn starts_word(characters: &[char], index: usize) -> bool {
    let Some(previous) = characters[..index].last() else { return false };

    let is_before_lower_case = match &characters[index + 1..] {
        // The plural of an acronym, as in `ImageIDs`.
        ['s'] => false,
        rest => rest.first().is_some_and(|next| next.is_lowercase()),
    };
    previous.is_lowercase()
        || previous.is_numeric()
        || (previous.is_uppercase() && is_before_lower_case)
}

/// Spells a name as the CMS does, but for acronyms: `UrlSegment` for `url_segment`.
pub fn pascal_case(name: &str) -> String {
    name.split(SEPARATORS).map(capitalised).collect()
}

/// The text with its first letter in upper case.
pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    let Some(first) = letters.next() else { return String::new() };
    first.to_uppercase().chain(letters).collect()
}

/// The last part of a class name: `ArticlePage` for `App\Pages\ArticlePage`.
pub fn short_name(class: &str) -> &str {
    class.rsplit('\\').next().unwrap_or(class)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn snake_case_keeps_acronyms_whole() {
        for (name, snake) in [
            ("URLSegment", "url_segment"),
            ("HTML", "html"),
            ("ExternalURL", "external_url"),
            ("ImageIDs", "image_ids"),
            ("Line2Text", "line2_text"),
            ("Hero_Image", "hero_image"),
            ("hero-image", "hero_image"),
        ] {
            assert_eq!(snake_case(name), snake);
            assert_eq!(canonical(name), canonical(snake));
        }
    }

    #[test]
    fn synonyms_are_one_key_but_two_words() {
        for (a, b, is_same_key, is_same_word) in [
            ("URLSegment", "url segment", true, true),
            ("Größe", "GRÖßE", true, true),
            ("ClassName", "type", true, false),
            ("Sections", "strips", true, false),
            ("colour", "Color", true, false),
            ("block", "blocks", false, false),
        ] {
            assert_eq!(same(a, b), is_same_key, "{a}");
            assert_eq!(literal(a) == literal(b), is_same_word, "{a}");
        }
    }

    #[test]
    fn pascal_case_joins_the_words() {
        for (name, pascal) in
            [("url_segment", "UrlSegment"), ("été-chaud", "ÉtéChaud"), ("_ID", "ID"), ("", "")]
        {
            assert_eq!(pascal_case(name), pascal);
        }
    }

    #[test]
    fn threads_share_an_interned_name() {
        let (name, key) = intern("Class_Name");
        let (from_other_thread, _) = std::thread::spawn(|| intern("Class_Name")).join().unwrap();
        assert_eq!([name, key], ["Class_Name", "type"]);
        assert!(std::ptr::eq(name, from_other_thread));
    }
}
