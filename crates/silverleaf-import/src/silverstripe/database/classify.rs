//! Decides what each family of classes is to a static site. When in doubt, its records stay out.

use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::keys;

use super::catalogue::{Catalogue, ClassId, relation_name};
use super::class_kind::ClassKind;
use super::{relations, schema};
use crate::options::{self, ImportOptions};
use crate::silverstripe::cms;

/// The stock classes that decide the kind of their family.
const STOCK_KINDS: [(&str, ClassKind); 5] = [
    ("File", ClassKind::File),
    ("SiteConfig", ClassKind::Settings),
    ("BaseElement", ClassKind::Block),
    ("ElementalArea", ClassKind::Area),
    ("RedirectedURL", ClassKind::Redirect),
];
/// Modules below `SilverStripe\` that hold no content.
const BOOKKEEPING_MODULES: [&str; 9] = [
    "Versioned",
    "CMS",
    "Assets",
    "Reports",
    "ExternalLinks",
    "CronTask",
    "TestSession",
    "ContentReview",
    "ShareDraftContent",
];
/// The namespaces of other vendors' modules that hold no content.
const BOOKKEEPING_VENDORS: [&str; 3] =
    ["TractorCow\\Fluent\\", "Symbiote\\QueuedJobs\\", "Symbiote\\AdvancedWorkflow\\"];
/// Classes that hold no content, in any namespace.
const BOOKKEEPING_CLASSES: [&str; 5] =
    ["ChangeSet", "ChangeSetItem", "SiteTreeLink", "FileLink", "Subsite"];
/// Nouns that suggest private records when they end a class's name.
const PRIVATE_NOUNS: [&str; 44] = [
    "submission",
    "enquiry",
    "inquiry",
    "message",
    "comment",
    "feedback",
    "response",
    "request",
    "application",
    "applicant",
    "registration",
    "registrant",
    "attendee",
    "rsvp",
    "booking",
    "reservation",
    "subscriber",
    "subscription",
    "signup",
    "lead",
    "customer",
    "user",
    "account",
    "recipient",
    "order",
    "cart",
    "invoice",
    "payment",
    "transaction",
    "donation",
    "vote",
    "log",
    "audit",
    "note",
    "memo",
    "draft",
    "snapshot",
    "token",
    "session",
    "credential",
    "secret",
    "key",
    "track",
    "attempt",
];
/// Words that mean private records anywhere in a class's name.
const PRIVATE_WORDS: [&str; 7] =
    ["submission", "workflow", "internal", "private", "confidential", "broken", "queued"];
/// The columns that hold what a visitor wrote.
const MESSAGE_COLUMNS: [&str; 5] = ["Message", "Comment", "Enquiry", "Inquiry", "Feedback"];

/// Gives each class its kind: by its name and columns, by its relations, and last by the flags.
pub(super) fn assign_kinds(catalogue: &mut Catalogue, options: &ImportOptions) -> Result<()> {
    for base in catalogue.bases().collect::<Vec<_>>() {
        set_family_kind(catalogue, base, kind_by_class(catalogue, base));
    }

    for base in likely_blocks(catalogue) {
        // Something with a URL segment is a way to group pages, not a part of one.
        let has_url = has_column(catalogue, base, |column| column == "URLSegment");
        if matches!(catalogue[base].kind, ClassKind::Record | ClassKind::Contact) && !has_url {
            set_family_kind(catalogue, base, ClassKind::Block);
        }
    }

    for (names, kind) in [
        (options.page_types, ClassKind::Page),
        (options.block_types, ClassKind::Block),
        (options.record_types, ClassKind::Record),
    ] {
        for name in names {
            apply_flag(catalogue, name, kind)?;
        }
    }
    Ok(())
}

/// Gives a class that is named on the command line the kind that the flag asks for.
fn apply_flag(catalogue: &mut Catalogue, name: &str, kind: ClassKind) -> Result<()> {
    let Some(class) = catalogue.ids().find(|&id| options::class_matches(&catalogue[id].name, name))
    else {
        return Err(cms::unknown_class(name, catalogue.ids().map(|id| catalogue.short_name(id))));
    };

    let may_change = matches!(
        catalogue[class].kind,
        ClassKind::Record | ClassKind::Contact | ClassKind::Private | ClassKind::Block
    );
    if may_change && kind != ClassKind::Page {
        set_family_kind(catalogue, catalogue[class].base, kind);
    } else if catalogue[class].kind != kind {
        return Err(Diagnostic::error(format!("`{name}` cannot be imported as this kind of type"))
            .hint(
                "a database says which classes are pages, and accounts and forms always stay out",
            ));
    }
    Ok(())
}

fn set_family_kind(catalogue: &mut Catalogue, base: ClassId, kind: ClassKind) {
    for class in catalogue.family(base).collect::<Vec<_>>() {
        catalogue[class].kind = kind;
    }
}

/// The base classes that are linked with pages, and whose name or relation is that of a block.
fn likely_blocks(catalogue: &Catalogue) -> Vec<ClassId> {
    let mut blocks = Vec::new();
    for relation in relations::declared_and_stored(catalogue) {
        let Some(&target) = relation.targets.first() else { continue };
        let base = catalogue[target].base;
        let is_named_blocks = relation.is_list && keys::canonical(&relation.name) == "blocks";
        let is_on_page = catalogue[relation.owner].kind == ClassKind::Page;
        if is_on_page && (is_named_blocks || has_block_name(catalogue, base)) {
            blocks.push(base);
        }
    }

    for base in catalogue.bases() {
        if let Some(family) = family_tied_to_pages(catalogue, base)
            && has_block_name(catalogue, family)
        {
            blocks.push(family);
        }
    }
    blocks
}

/// The family that this one's has-one ties to pages: itself, or for a join the one at the other end.
fn family_tied_to_pages(catalogue: &Catalogue, base: ClassId) -> Option<ClassId> {
    if let Some([first, second]) = schema::join_ends(catalogue, base) {
        for (end, other_end) in [(first, second), (second, first)] {
            if leads_to_page(catalogue, end) {
                return catalogue.with_table_name(other_end).map(|class| catalogue[class].base);
            }
        }
    }

    let mut has_ones =
        schema::family_columns(catalogue, base).filter_map(|column| relation_name(&column.name));
    if has_ones.any(|name| leads_to_page(catalogue, name)) { Some(base) } else { None }
}

/// Whether a has-one of this name is likely to lead to a page.
fn leads_to_page(catalogue: &Catalogue, has_one: &str) -> bool {
    has_one == "Parent"
        || catalogue
            .with_table_name(has_one)
            .is_some_and(|class| catalogue[class].kind == ClassKind::Page)
}

fn has_block_name(catalogue: &Catalogue, base: ClassId) -> bool {
    cms::BLOCK_SUFFIXES.iter().any(|suffix| catalogue.short_name(base).ends_with(suffix))
}

fn has_column(catalogue: &Catalogue, base: ClassId, matches: impl Fn(&str) -> bool) -> bool {
    schema::family_columns(catalogue, base).any(|column| matches(&column.name))
}

/// The kind that a family's name and columns suggest.
fn kind_by_class(catalogue: &Catalogue, base: ClassId) -> ClassKind {
    if base == catalogue.pages {
        return ClassKind::Page;
    }
    for (stock, kind) in STOCK_KINDS {
        if catalogue.base_of(stock) == Some(base) {
            return kind;
        }
    }

    let name = &catalogue[base].name;
    let words = cms::words(keys::short_name(name));
    if cms::is_account_class(name) || has_column(catalogue, base, is_account_column) {
        return ClassKind::Account;
    }
    if cms::is_form_class(name) || words.first().is_some_and(|word| word == "editable") {
        return ClassKind::Form;
    }
    if is_bookkeeping_class(name) {
        return ClassKind::Bookkeeping;
    }
    if words.iter().any(|word| PRIVATE_WORDS.contains(&word.as_str())) {
        return ClassKind::Private;
    }
    if schema::is_curated(catalogue, base) {
        return ClassKind::Record;
    }

    let seems_sent_in = words.last().is_some_and(|word| is_private_noun(word))
        || words.iter().any(|word| word == "form")
        || has_column(catalogue, base, |column| MESSAGE_COLUMNS.contains(&column));
    if seems_sent_in {
        ClassKind::Private
    } else if has_column(catalogue, base, is_about_person) {
        ClassKind::Contact
    } else {
        ClassKind::Record
    }
}

fn is_bookkeeping_class(class: &str) -> bool {
    cms::is_in_modules(class, &BOOKKEEPING_MODULES)
        || BOOKKEEPING_VENDORS.iter().any(|vendor| class.starts_with(vendor))
        || BOOKKEEPING_CLASSES.contains(&keys::short_name(class))
}

fn is_account_column(column: &str) -> bool {
    cms::ACCOUNT_FIELDS.contains(&keys::canonical(column).as_str())
}

/// Whether a column holds a way to reach someone, or leads to an account.
fn is_about_person(column: &str) -> bool {
    let last_word = relation_name(column).and_then(|name| cms::words(name).pop());
    cms::is_contact_field(&keys::canonical(column))
        || matches!(last_word.as_deref(), Some("member" | "user" | "by"))
}

/// Whether a word is one of `PRIVATE_NOUNS`, in the singular or the plural.
fn is_private_noun(word: &str) -> bool {
    PRIVATE_NOUNS.contains(&word)
        || word.strip_suffix('s').is_some_and(|singular| PRIVATE_NOUNS.contains(&singular))
        || word
            .strip_suffix("ies")
            .is_some_and(|stem| PRIVATE_NOUNS.contains(&format!("{stem}y").as_str()))
}
