//! Key spelling: `URLSegment`, `urlSegment` and `url_segment` are one key.

use std::cell::RefCell;
use std::sync::{LazyLock, Mutex};

use rustc_hash::FxHashMap;

use crate::memo::lock;

type Spellings = FxHashMap<&'static str, &'static str>;

/// The name and its canonical form, kept for good. A site has few names, and each on every page, so
/// this spares both the copies and a count of references that all threads would fight over.
pub fn intern(name: &str) -> (&'static str, &'static str) {
    static ALL: LazyLock<Mutex<Spellings>> = LazyLock::new(Mutex::default);
    thread_local!(static OWN: RefCell<Spellings> = RefCell::default());
    let find = |known: &Spellings| known.get_key_value(name).map(|(name, key)| (*name, *key));
    OWN.with_borrow_mut(|own| {
        find(own).unwrap_or_else(|| {
            let mut all = lock(&ALL);
            let (name, key) =
                find(&all).unwrap_or_else(|| (name.to_owned().leak(), canonical(name).leak()));
            all.insert(name, key);
            own.insert(name, key);
            (name, key)
        })
    })
}

/// The interned name that templates see.
pub fn field_name(written: &str) -> &'static str {
    intern(&snake_case(written)).0
}

/// A key without its letter case and its separators. A record's fields are compared in this form,
/// since `sections` and `blocks` are one thing only on a page.
pub fn literal(key: &str) -> String {
    let mut folded = match key.is_ascii() {
        true => key.to_ascii_lowercase(),
        false => key.chars().flat_map(char::to_lowercase).collect(),
    };
    folded.retain(|c| !matches!(c, '_' | '-' | ' '));
    folded
}

/// The form in which keys are compared: the literal one, or the key that it is another word for.
pub fn canonical(key: &str) -> String {
    let folded = literal(key);
    let synonym = match folded.as_str() {
        "classname" => "type",
        "strips" | "sections" => "blocks",
        "allowedstrips" | "allowedsections" => "allowedblocks",
        "excludestrips" | "excludesections" => "excludeblocks",
        "showstrips" | "showsections" => "showblocks",
        "colour" => "color",
        "colours" => "colors",
        _ => return folded,
    };
    synonym.to_owned()
}

/// Whether two spellings are one key.
pub fn same(a: &str, b: &str) -> bool {
    a == b || canonical(a) == canonical(b)
}

/// The spelling that Tera templates see.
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

/// The spelling that the CMS has, but for acronyms.
pub fn pascal_case(name: &str) -> String {
    name.split(['_', '-', ' ']).map(capitalised).collect()
}

pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// Whether the capital at `index` starts a word other than the first: the `S` of `URLSegment`.
fn starts_word(characters: &[char], index: usize) -> bool {
    let Some(previous) = index.checked_sub(1).map(|before| characters[before]) else {
        return false;
    };
    let ends_acronym = match &characters[index + 1..] {
        ['s'] => false,
        rest => rest.first().is_some_and(|next| next.is_lowercase()),
    };
    previous.is_lowercase() || previous.is_numeric() || (previous.is_uppercase() && ends_acronym)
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
}
