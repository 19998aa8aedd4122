//! What each family of classes is to a static site. When in doubt, its records stay out.

use silverleaf_content::Kind;
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::keys;

use super::catalogue::{Catalogue, ClassId, relation_name};
use super::relations;
use crate::options::{self, Options};
use crate::public;
use crate::silverstripe::cms;
use crate::sql::Column;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sort {
    Page,
    Block,
    Area,
    File,
    Settings,
    Redirect,
    Record,
    /// Records with a way to reach someone, and no sign that an editor wrote them.
    Contact,
    /// Records whose name says that visitors, staff or a program left them.
    Private,
    Account,
    Form,
    Bookkeeping,
}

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
const BOOKKEEPING_VENDORS: [&str; 3] =
    ["TractorCow\\Fluent\\", "Symbiote\\QueuedJobs\\", "Symbiote\\AdvancedWorkflow\\"];
/// The last word of a class's name.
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
/// Any word of it.
const PRIVATE_WORDS: [&str; 7] =
    ["submission", "workflow", "internal", "private", "confidential", "broken", "queued"];
/// The last word of a relation to an account.
pub(super) const PERSON_WORDS: [&str; 10] = [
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

impl Sort {
    pub(super) fn kind(self) -> Option<Kind> {
        match self {
            Self::Page => Some(Kind::Page),
            Self::Block => Some(Kind::Block),
            Self::Record | Self::Contact | Self::Settings => Some(Kind::Record),
            _ => None,
        }
    }

    /// Whether a field or an area may lead to it.
    pub(super) fn is_content(self) -> bool {
        matches!(
            self,
            Self::Page | Self::Block | Self::Area | Self::File | Self::Record | Self::Contact
        )
    }

    /// For a family that is not read at all.
    pub(super) fn why_skipped(self) -> &'static str {
        match self {
            Self::Account => cms::ACCOUNTS,
            Self::Form => cms::FORMS,
            Self::Bookkeeping | Self::Area => "the CMS keeps it for itself",
            Self::Contact | Self::Private => {
                "it may hold personal or private data (see --record-type)"
            }
            _ => public::UNUSED_RECORD,
        }
    }
}

pub(super) fn words(name: &str) -> Vec<String> {
    keys::snake_case(name).split('_').filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

fn is_named_sort(column: &Column) -> bool {
    column.may_be_integer()
        && words(&column.name)
            .iter()
            .any(|word| ["sort", "sorting", "sortorder"].contains(&word.as_str()))
}

/// The one that gives rows their order.
pub(super) fn sort_column<'a>(
    columns: impl Iterator<Item = &'a Column> + Clone,
) -> Option<&'a Column> {
    let is_like_one = |column: &&Column| {
        column.may_be_integer()
            && ["Order", "Position", "DisplayOrder"].contains(&column.name.as_str())
    };
    columns
        .clone()
        .find(|column| is_named_sort(column))
        .or_else(|| columns.clone().find(is_like_one))
}

/// Nobody publishes, or puts in order, what visitors send in. And only editors make links.
pub(super) fn is_curated(catalogue: &Catalogue, base: ClassId) -> bool {
    catalogue[base].tables.live.is_some()
        || columns(catalogue, base).any(is_named_sort)
        || catalogue.short_name(base) == "Link"
}

/// The two has-ones of a class that has nothing else but an order, and so stands for a many-many.
pub(super) fn joined_names<'a>(catalogue: &'a Catalogue, class: ClassId) -> Option<[&'a str; 2]> {
    let table = catalogue
        .definition(catalogue[class].tables)
        .filter(|_| catalogue.family(class).count() == 1)?;
    let is_own = |column: &&Column| {
        let is_class_of_link = column
            .name
            .strip_suffix("Class")
            .is_some_and(|name| catalogue.is_polymorphic(table, name));
        !(is_class_of_link
            || sort_column([*column].into_iter()).is_some()
            || cms::BOOKKEEPING.contains(&&*column.name.to_lowercase()))
    };
    let names = table.columns.iter().filter(is_own).map(|column| relation_name(&column.name));
    names.collect::<Option<Vec<_>>>()?.try_into().ok()
}

pub(super) fn assign(catalogue: &mut Catalogue, options: &Options) -> Result<()> {
    for base in catalogue.bases().collect::<Vec<_>>() {
        set(catalogue, base, by_class(catalogue, base));
    }
    let blocks = relations::declared_and_stored(catalogue).into_iter().filter_map(|relation| {
        let base = catalogue[*relation.targets.first()?].base;
        let is_named_so = relation.is_list && keys::canonical(&relation.name) == "blocks";
        let is_on_page = catalogue[relation.owner].sort == Sort::Page;
        (is_on_page && (is_named_so || has_block_name(catalogue, base))).then_some(base)
    });
    let is_page = |name: &str| {
        name == "Parent"
            || catalogue
                .with_table_name(name)
                .is_some_and(|class| catalogue[class].sort == Sort::Page)
    };
    let pointing_at_pages =
        catalogue.bases().filter_map(|base| match joined_names(catalogue, base) {
            Some([page, other] | [other, page]) if is_page(page) => {
                catalogue.with_table_name(other).map(|class| catalogue[class].base)
            }
            _ => columns(catalogue, base)
                .filter_map(|column| relation_name(&column.name))
                .any(is_page)
                .then_some(base),
        });
    for base in blocks
        .chain(pointing_at_pages.filter(|&base| has_block_name(catalogue, base)))
        .collect::<Vec<_>>()
    {
        // Something with a URL segment is a way to group pages, not a part of one.
        let has_url = columns(catalogue, base).any(|column| column.name == "URLSegment");
        if matches!(catalogue[base].sort, Sort::Record | Sort::Contact) && !has_url {
            set(catalogue, base, Sort::Block);
        }
    }
    for (names, sort) in [
        (options.page_types, Sort::Page),
        (options.block_types, Sort::Block),
        (options.record_types, Sort::Record),
    ] {
        for name in names {
            let class = catalogue
                .ids()
                .find(|&id| options::is_named(&catalogue[id].name, name))
                .ok_or_else(|| {
                    let classes = catalogue.ids().map(|id| catalogue.short_name(id));
                    cms::unknown_class(name, classes)
                })?;
            let is_open = matches!(
                catalogue[class].sort,
                Sort::Record | Sort::Contact | Sort::Private | Sort::Block
            );
            if is_open && sort != Sort::Page {
                set(catalogue, catalogue[class].base, sort);
            } else if catalogue[class].sort != sort {
                return Err(Diagnostic::error(format!(
                    "`{name}` cannot be imported as this kind of type"
                ))
                .hint(
                    "a database says which classes are pages, and accounts and forms always stay \
                     out",
                ));
            }
        }
    }
    Ok(())
}

fn set(catalogue: &mut Catalogue, base: ClassId, sort: Sort) {
    for id in catalogue.family(base).collect::<Vec<_>>() {
        catalogue[id].sort = sort;
    }
}

fn columns<'a>(catalogue: &'a Catalogue, base: ClassId) -> impl Iterator<Item = &'a Column> {
    let tables = catalogue.family(base).filter_map(|id| catalogue.definition(catalogue[id].tables));
    tables.flat_map(|table| &table.columns)
}

fn has_block_name(catalogue: &Catalogue, base: ClassId) -> bool {
    cms::BLOCK_SUFFIXES.iter().any(|suffix| catalogue.short_name(base).ends_with(suffix))
}

fn by_class(catalogue: &Catalogue, base: ClassId) -> Sort {
    let name = &catalogue[base].name;
    let has_stock =
        |stock: &str| catalogue.find(stock).is_some_and(|class| catalogue[class].base == base);
    let has_column = |is_wanted: &dyn Fn(&str) -> bool| {
        columns(catalogue, base).any(|column| is_wanted(&column.name))
    };
    let is_about_person = |column: &str| {
        let link = relation_name(column).and_then(|name| words(name).pop());
        cms::is_contact_field(&keys::canonical(column))
            || link.is_some_and(|word| ["member", "user", "by"].contains(&word.as_str()))
    };
    let is_curated = is_curated(catalogue, base);
    let words = words(keys::short_name(name));
    let is_private_noun = |word: &String| {
        let singulars = [
            Some(word.clone()),
            word.strip_suffix('s').map(str::to_owned),
            word.strip_suffix("ies").map(|stem| format!("{stem}y")),
        ];
        singulars.iter().flatten().any(|noun| PRIVATE_NOUNS.contains(&noun.as_str()))
    };
    let seems_sent_in = words.last().is_some_and(is_private_noun)
        || words.iter().any(|word| word == "form")
        || has_column(&|column| {
            ["Message", "Comment", "Enquiry", "Inquiry", "Feedback"].contains(&column)
        });
    match () {
        _ if base == catalogue.pages => Sort::Page,
        _ if has_stock("File") => Sort::File,
        _ if has_stock("SiteConfig") => Sort::Settings,
        _ if has_stock("BaseElement") => Sort::Block,
        _ if has_stock("ElementalArea") => Sort::Area,
        _ if has_stock("RedirectedURL") => Sort::Redirect,
        _ if cms::is_account_class(name) => Sort::Account,
        _ if has_column(&|column| cms::ACCOUNT_FIELDS.contains(&&*keys::canonical(column))) => {
            Sort::Account
        }
        _ if cms::is_form_class(name) || words.first().is_some_and(|word| word == "editable") => {
            Sort::Form
        }
        _ if cms::is_in(name, &BOOKKEEPING_MODULES) => Sort::Bookkeeping,
        _ if BOOKKEEPING_VENDORS.iter().any(|vendor| name.starts_with(vendor)) => Sort::Bookkeeping,
        _ if ["ChangeSet", "ChangeSetItem", "SiteTreeLink", "FileLink", "Subsite"]
            .contains(&keys::short_name(name)) =>
        {
            Sort::Bookkeeping
        }
        _ if words.iter().any(|word| PRIVATE_WORDS.contains(&word.as_str())) => Sort::Private,
        _ if seems_sent_in && !is_curated => Sort::Private,
        _ if has_column(&is_about_person) && !is_curated => Sort::Contact,
        _ => Sort::Record,
    }
}
