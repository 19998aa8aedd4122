//! The classes that a column `<Name>ID` may refer to, going by its name alone.

use std::cmp::Reverse;

use indexmap::IndexSet;

use super::catalogue::{Catalogue, ClassId};
use super::class_kind::ClassKind;
use crate::silverstripe::cms;

/// Each stock class, with the words in a relation's name that suggest it.
const HINTS: [(&str, &[&str]); 4] = [
    ("ElementalArea", &["area", "elemental", "elements"]),
    (
        "Image",
        &[
            "image",
            "img",
            "photo",
            "picture",
            "pic",
            "logo",
            "icon",
            "favicon",
            "banner",
            "hero",
            "thumbnail",
            "thumb",
            "background",
            "avatar",
            "cover",
            "poster",
            "portrait",
            "headshot",
            "illustration",
            "graphic",
        ],
    ),
    (
        "File",
        &[
            "file",
            "document",
            "pdf",
            "brochure",
            "attachment",
            "download",
            "video",
            "audio",
            "flyer",
            "media",
        ],
    ),
    ("SiteTree", &["page", "link", "target", "destination", "cta", "button"]),
];
/// What a class's name ends in that its children's names leave out.
const ROLES: [&str; 5] = ["Page", "Holder", "Block", "Element", "Section"];
/// The words that end the name of a relation to an account.
const PERSON_WORDS: [&str; 10] = [
    "member",
    "user",
    "author",
    "owner",
    "editor",
    "publisher",
    "approver",
    "creator",
    "by",
    "group",
];
/// What a has-one most often leads to.
const USUAL_TARGETS: [&str; 3] = ["ElementalArea", "File", "SiteTree"];
/// A shorter stem would be the start of too many names.
const MIN_STEM_LENGTH: usize = 3;

/// A class's short name without its role: `Article` for `ArticleHolder`.
pub(super) fn stem(class: &str) -> &str {
    ROLES.iter().find_map(|role| class.strip_suffix(role)).unwrap_or(class)
}

/// The classes that a has-one's name suggests, or else the usual ones.
pub(super) fn for_has_one(catalogue: &Catalogue, owner: ClassId, name: &str) -> Vec<ClassId> {
    let suggested = by_name(catalogue, owner, name);
    let is_to_person = cms::words(name).last().is_some_and(|word| is_person_word(word));
    let is_to_skipped_class =
        catalogue.with_table_name(name).is_some_and(|class| !catalogue[class].kind.is_content());

    if !suggested.is_empty() || is_to_person || is_to_skipped_class {
        return suggested.into_iter().collect();
    }
    USUAL_TARGETS.iter().filter_map(|stock| catalogue.find(stock)).collect()
}

/// The classes that a has-one's name suggests, the likeliest first.
pub(super) fn by_name(catalogue: &Catalogue, owner: ClassId, name: &str) -> IndexSet<ClassId> {
    let words = cms::words(name.trim_end_matches(|c: char| c.is_ascii_digit()));
    let pool = Pool::new(catalogue, owner);

    let mut suggested = IndexSet::new();
    suggested.extend(pool.with_words(|class| class == words));
    suggested.extend(pool.with_words(|class| words.ends_with(class)));
    if words.last().is_none_or(|word| is_person_word(word)) {
        return suggested;
    }
    if name == "Parent" {
        return pool.parents_of(owner);
    }

    for class in words.iter().rev().filter_map(|word| hinted_class(catalogue, word)) {
        // A site that has a class for links uses it rather than a plain page.
        if class == catalogue.pages && !words.iter().any(|word| word == "page") {
            suggested.extend(pool.with_words(|class| class == ["link"]));
        }
        suggested.extend([class, catalogue[class].base]);
    }

    suggested.extend(pool.with_words(|class| class.ends_with(&words)));
    suggested.extend(pool.classes.iter().filter(|&&id| stem(catalogue.short_name(id)) == name));
    suggested
}

fn is_person_word(word: &str) -> bool {
    PERSON_WORDS.contains(&word)
}

/// The stock class that one word of a relation's name suggests.
fn hinted_class(catalogue: &Catalogue, word: &str) -> Option<ClassId> {
    let (stock, _) = HINTS.iter().find(|(_, hints)| hints.contains(&word))?;
    catalogue.find(stock)
}

/// The classes that a has-one may lead to. Those whose names start like the owner's come first.
struct Pool<'a> {
    catalogue: &'a Catalogue<'a>,
    classes: Vec<ClassId>,
}

impl<'a> Pool<'a> {
    fn new(catalogue: &'a Catalogue<'a>, owner: ClassId) -> Self {
        let mut classes: Vec<ClassId> = catalogue
            .ids()
            .filter(|&id| {
                catalogue[id].kind.is_content() || catalogue[id].kind == ClassKind::Settings
            })
            .collect();

        let owner_name = catalogue.short_name(owner);
        classes.sort_by_key(|&id| Reverse(shared_start(catalogue.short_name(id), owner_name)));
        Self { catalogue, classes }
    }

    /// The classes for which `matches` accepts the words of the short name.
    fn with_words(&self, matches: impl Fn(&[String]) -> bool) -> impl Iterator<Item = ClassId> {
        let classes = self.classes.iter().copied();
        classes.filter(move |&id| matches(&cms::words(self.catalogue.short_name(id))))
    }

    /// The classes that the `Parent` of `child` may be, the likeliest first.
    fn parents_of(&self, child: ClassId) -> IndexSet<ClassId> {
        let catalogue = self.catalogue;
        let child_name = catalogue.short_name(child);

        let mut parents = IndexSet::new();
        for &class in &self.classes {
            let stem = stem(catalogue.short_name(class));
            let starts_alike = child_name.starts_with(stem) || stem.starts_with(child_name);
            if class != child && stem.len() >= MIN_STEM_LENGTH && starts_alike {
                parents.insert(class);
            }
        }

        let is_block = catalogue[child].kind == ClassKind::Block;
        parents.insert(if is_block { catalogue.pages } else { catalogue[child].base });
        parents
    }
}

/// The number of bytes with which two names both start.
fn shared_start(first: &str, second: &str) -> usize {
    first.bytes().zip(second.bytes()).take_while(|(a, b)| a == b).count()
}
