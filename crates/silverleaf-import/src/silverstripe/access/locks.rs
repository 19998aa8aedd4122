//! Recognises the fields with which a project locks or hides something under a name of its own.
//!
//! Every word of the name has to be about access, and the value has to be of the right type. So
//! `IsPrivate` counts if it is on, while `PrivateParking` and `HideFromMenu` never do.

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::source::{keys, parse_bool};

use crate::model::{Access, Item, Role};
use crate::silverstripe::cms;

/// A longer value is neither a switch nor a password.
const MAX_VALUE_LENGTH: usize = 255;

/// Words that add nothing to the meaning of a name.
const FILLERS: &str =
    "is has this the flag on in from to for by with site website web frontend front end";
/// Words that say by themselves that not everyone may view something.
const LOCKED: &str = "private restricted restrict protected protect locked confidential secured gated paywall paywalled";
/// Words for those who alone may view something.
const AUDIENCES: &str = "member members user users staff employees admin admins subscriber \
                         subscribers logged loggedin signed authenticated registered internal";
/// Words for logging in.
const LOGINS: &str = "login log signin sign auth authentication";
/// Words that make a condition of an audience, a login or a secret.
const DEMANDS: &str =
    "only require requires required need needs must force behind enable enabled use protection";
/// Words for what a visitor must type in.
const SECRETS: &str = "password passcode passphrase pwd";
/// Words that name a secret only after one of `CODE_PURPOSES`.
const CODES: &str = "code pin";
const CODE_PURPOSES: &str = "access unlock pass secret";
/// Words that may stand in the name of a lock without making it one.
const LOCK_DETAILS: &str = "access content view viewing visible show be basic";
/// Words for those who are not logged in.
const ANONYMOUS: &str = "public publicly guest guests anonymous visitors everyone";
/// Words that hide anything when their switch is on.
const HIDING: &str = "hide hidden invisible unpublish unpublished";
/// Words that hide a block or a record when their switch is on.
const DISABLING: &str =
    "disable disabled deactivate deactivated inactive offline draft archived deleted suspended";
/// Words that hide a block or a record when their switch is off.
const SHOWING: &str = "show shown display displayed visible publish published live online active \
                       enable enabled approved";
/// The values of a field such as `Visibility` that keep visitors out, by canonical key.
const CLOSED_CHOICES: &str = "private restricted protected hidden internal staff member members \
                              membersonly loggedin loggedinusers loggedinonly";

/// What a field does to the item that has it.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Effect {
    /// Only some visitors may view the item.
    Locks,
    /// Nobody sees the item.
    Hides,
}

/// The kind of item that a field is on, which decides the nouns that mean the item itself.
#[derive(Clone, Copy, PartialEq)]
enum Subject<'a> {
    Page,
    Block,
    Record { class: &'a str },
}

/// Closes an item if one of its fields locks or hides it, and warns of each such field.
///
/// `fields` are names with their values. `is_kept` says whether `--keep-field` has named one.
pub(crate) fn apply<'a>(
    item: &mut Item,
    fields: impl Iterator<Item = (&'a str, impl AsRef<str>)>,
    is_kept: impl Fn(&str) -> bool,
    diagnostics: &Diagnostics,
) {
    if !item.access.is_open() {
        return;
    }
    let subject = match item.role {
        Role::Page(_) => Subject::Page,
        Role::Block => Subject::Block,
        Role::Record { .. } => Subject::Record { class: &item.class },
        Role::File(_) => return,
    };

    for (name, value) in fields {
        let Some(effect) = effect_of(name, value.as_ref(), subject) else { continue };
        if is_kept(name) {
            continue;
        }

        // A hidden page is only restricted, since a public page below it can still be reached.
        let is_switched_off = effect == Effect::Hides && subject != Subject::Page;
        item.access = if is_switched_off { Access::Unpublished } else { Access::Restricted };
        diagnostics.push(warning(&item.class, name, effect));
    }
}

fn warning(class: &str, field: &str, effect: Effect) -> Diagnostic {
    let field = format!("{}.{field}", keys::short_name(class));
    let meaning = match effect {
        Effect::Locks => "a lock, so what it locks is left out",
        Effect::Hides => "a switch, so what it hides is left out",
    };
    Diagnostic::warning(format!("`{field}` is read as {meaning}"))
        .hint(format!("if it hides nothing from visitors, import again with --keep-field {field}"))
}

/// What a field with this value does, if it keeps anyone out.
fn effect_of(field: &str, value: &str, subject: Subject) -> Option<Effect> {
    if value.len() > MAX_VALUE_LENGTH || value.trim().is_empty() {
        return None;
    }
    let name = FieldName::new(field, subject);

    match parse_bool(value) {
        Some(true) if name.is_secret() || name.is_lock() => Some(Effect::Locks),
        Some(true) if name.hides(subject) => Some(Effect::Hides),
        Some(false) if name.opens_to_anyone() => Some(Effect::Locks),
        Some(false) if name.shows(subject) => Some(Effect::Hides),
        None if name.is_secret() => Some(Effect::Locks),
        None if name.is_access_level() && is_among(&keys::canonical(value), CLOSED_CHOICES) => {
            Some(Effect::Locks)
        }
        _ => None,
    }
}

/// Whether `word` is in a list of words with spaces between them.
fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// The words of a field's name that carry its meaning.
struct FieldName {
    words: Vec<String>,
    /// Whether it also had a noun for the item itself, as `HidePage` has.
    names_subject: bool,
}

impl FieldName {
    fn new(field: &str, subject: Subject) -> Self {
        let mut words = cms::words(field);
        words.retain(|word| !is_among(word, FILLERS));

        let count = words.len();
        match subject {
            Subject::Page => words.retain(|word| word != "page"),
            Subject::Block => words.retain(|word| !is_among(word, "block element section strip")),
            Subject::Record { class } => {
                let noun = cms::words(keys::short_name(class)).pop().unwrap_or_default();
                words.retain(|word| *word != noun && !is_among(word, "record item entry"));
            }
        }
        Self { names_subject: words.len() < count, words }
    }

    fn has(&self, list: &str) -> bool {
        self.words.iter().any(|word| is_among(word, list))
    }

    fn has_only(&self, lists: &[&str]) -> bool {
        self.words.iter().all(|word| lists.iter().any(|list| is_among(word, list)))
    }

    fn mentions_secret(&self) -> bool {
        self.has(SECRETS) || (self.has(CODES) && self.has(CODE_PURPOSES))
    }

    /// Whether it names what a visitor must type in, as `Passcode` and `AccessCode` do.
    fn is_secret(&self) -> bool {
        self.mentions_secret() && self.has_only(&[SECRETS, CODES, CODE_PURPOSES, "view protection"])
    }

    /// Whether it names a switch that locks when it is on, as `LoggedInOnly` does.
    fn is_lock(&self) -> bool {
        let is_condition = self.has(AUDIENCES) || self.has(LOGINS) || self.mentions_secret();
        let vocabulary =
            [LOCKED, AUDIENCES, LOGINS, DEMANDS, SECRETS, CODES, CODE_PURPOSES, LOCK_DETAILS];

        (self.has(LOCKED) || (is_condition && self.has(DEMANDS))) && self.has_only(&vocabulary)
    }

    /// Whether it names a switch that locks when it is off, as `IsPublic` does.
    fn opens_to_anyone(&self) -> bool {
        let is_about_viewing = self.has("public access view") || self.has(SHOWING);
        self.has(ANONYMOUS)
            && is_about_viewing
            && self.has_only(&[ANONYMOUS, SHOWING, "allow access view"])
    }

    /// Whether it names a switch that hides when it is on, as `HideBlock` does.
    fn hides(&self, subject: Subject) -> bool {
        let disables = self.has(DISABLING) && self.may_switch_off(subject);
        (self.has(HIDING) || disables) && self.has_only(&[HIDING, DISABLING, ANONYMOUS])
    }

    /// Whether it names a switch that hides when it is off, as `IsLive` does.
    fn shows(&self, subject: Subject) -> bool {
        self.has(SHOWING) && self.has_only(&[SHOWING]) && self.may_switch_off(subject)
    }

    /// Pages have stages, so their `Active` or `Archived` is usually about what they describe.
    fn may_switch_off(&self, subject: Subject) -> bool {
        subject != Subject::Page || self.names_subject
    }

    /// Whether it names a choice of who may view the item, as `Visibility` does.
    fn is_access_level(&self) -> bool {
        self.has("visibility access privacy")
            && self.has_only(&["visibility access privacy level type"])
    }
}
