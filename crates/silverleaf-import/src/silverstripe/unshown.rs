//! What a database import without the project's theme cannot know to have been shown.
//!
//! Custom fields come along, marked as hidden. The `Content` that is left on a page which has moved
//! to Elemental's blocks stays out.

use std::collections::{BTreeMap, BTreeSet};

use silverleaf_content::{ItemKind, MAIN_AREA, is_conventional};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result, counted, quoted_list};
use silverleaf_core::source::keys;

use super::access;
use super::project::Project;
use crate::model::{DataType, Export, ItemId, RelationTarget};
use crate::options::{self, ImportOptions};
use crate::public::Selection;

/// The CMS's bookkeeping, which comes along only because a template of the project names it.
const BOOKKEEPING_FIELDS: [&str; 2] = ["cms_id", "created"];
const ELEMENTAL_EXTENSION: &str = "DNADesign\\Elemental\\Extensions\\ElementalAreasExtension";
/// How many pages a note names.
const PAGES_NAMED: usize = 5;

/// Whether nothing tells which fields the site showed.
fn lacks_evidence(export: &Export) -> bool {
    export.has_every_field && export.theme.is_none()
}

/// Whether a field of a class is to be marked as hidden in `types.yml`.
pub(crate) fn is_hidden(
    kind: ItemKind,
    class: &str,
    field: &str,
    ty: &DataType,
    export: &Export,
    options: &ImportOptions,
) -> bool {
    // A record's fields are shown only through the field that lists it.
    if !lacks_evidence(export) || kind == ItemKind::Record {
        return false;
    }
    if BOOKKEEPING_FIELDS.contains(&field) {
        return true;
    }

    if let DataType::Links { target: RelationTarget::Record(target), .. } = ty {
        let is_asked_for =
            options.record_types.iter().any(|name| options::class_matches(target, name));
        let is_blog_term = matches!(keys::short_name(target), "BlogTag" | "BlogCategory");
        if is_asked_for || is_blog_term {
            return false;
        }
    }

    let mut flags = options.shown_fields.iter().chain(options.kept_fields);
    let is_shown = options.shows_all_fields
        || is_conventional(kind, field, shown_kind(ty))
        || flags.any(|flag| names_field(flag, class, field, export));
    !is_shown
}

/// Whether a flag's `Field` or `Class.Field` means this field of the class, which may be inherited.
fn names_field(flag: &str, class: &str, field: &str, export: &Export) -> bool {
    let field = field.strip_suffix("_field").unwrap_or(field);
    let Some((owner, name)) = flag.split_once('.') else { return keys::same(flag, field) };
    if !keys::same(name.strip_suffix("_field").unwrap_or(name), field) {
        return false;
    }

    let mut named_classes =
        export.classes.keys().filter(|other| options::class_matches(other, owner));
    options::class_matches(class, owner)
        || named_classes.any(|named| export.ancestry(named).any(|ancestor| ancestor == class))
}

/// The kind of a field, or of its items, as `page_fields()` names it.
fn shown_kind(ty: &DataType) -> &'static str {
    match ty {
        DataType::Text | DataType::Texts => "text",
        DataType::Html => "html",
        DataType::Bit | DataType::Int | DataType::Decimal => "number",
        DataType::Boolean => "boolean",
        DataType::Date | DataType::Datetime => "date",
        DataType::Choice(_) => "choice",
        DataType::Links { target: RelationTarget::Image, .. } => "image",
        DataType::Links { target: RelationTarget::File, .. } => "file",
        DataType::Links { target: RelationTarget::Page(_), .. } => "page",
        DataType::Links { target: RelationTarget::Record(_), .. } => "record",
    }
}

/// Checks that each `--show-field` names a field of the export.
pub(crate) fn check_flags(export: &Export, options: &ImportOptions) -> Result<()> {
    let mut fields: BTreeSet<(&str, &str)> = BTreeSet::new();
    for (name, class) in &export.classes {
        fields.extend(class.fields.keys().map(|field| (name.as_str(), field.as_str())));
    }
    for item in &export.items {
        fields.extend(item.fields.keys().map(|field| (item.class.as_str(), field.as_str())));
    }

    for flag in options.shown_fields {
        if !fields.iter().any(|(class, field)| names_field(flag, class, field, export)) {
            let name = flag.rsplit('.').next().unwrap_or(flag);
            return Err(Diagnostic::error(format!("the export has no field `{flag}`")).suggest(
                &keys::snake_case(name),
                fields.iter().map(|(_, field)| field),
                "write it as the report lists it under \"Hidden fields\"",
            ));
        }
    }
    Ok(())
}

/// The hidden fields that are worth a line in the report, as `Class.field`.
pub(crate) fn hidden_field_names(hidden: &BTreeMap<String, Vec<String>>) -> Vec<String> {
    let mut names = Vec::new();
    for (class, fields) in hidden {
        let custom = fields.iter().filter(|field| !BOOKKEEPING_FIELDS.contains(&field.as_str()));
        names.extend(custom.map(|field| format!("{}.{field}", keys::short_name(class))));
    }
    names
}

/// Takes the `Content` off each page whose main area has Elemental's blocks, and returns those pages.
///
/// The CMS hides that field from the editors of such a page, so it holds what the page said before.
pub(crate) fn withhold_stale_content(
    export: &mut Export,
    project: &Project,
    options: &ImportOptions,
) -> Vec<ItemId> {
    let setting = project.text(ELEMENTAL_EXTENSION, "keep_content_fields");
    if !lacks_evidence(export) || access::switch(setting) == Some(true) {
        return Vec::new();
    }

    let mut pages: Vec<ItemId> = export.pages().map(|(id, _)| id).collect();
    pages.retain(|&page| has_stale_content(page, export, project, options));

    for page in &pages {
        export.items[page.0].for_each_version_mut(&mut |version| {
            version.fields.shift_remove("content");
        });
    }
    pages
}

/// Whether a page has both `Content` and Elemental's blocks, and the user has not asked for the first.
fn has_stale_content(
    page: ItemId,
    export: &Export,
    project: &Project,
    options: &ImportOptions,
) -> bool {
    let page = &export[page];
    if !page.versions().any(|version| version.fields.contains_key("content")) {
        return false;
    }

    let mut blocks = page.versions().filter_map(|version| version.areas.get(MAIN_AREA)).flatten();
    let has_elements = blocks.any(|&block| {
        export.ancestry(&export[block].class).any(|class| project.is(class, "BaseElement"))
    });
    has_elements && !export.ancestry(&page.class).any(|class| options.keeps_field(class, "Content"))
}

/// Names the public ones among the pages whose `Content` was withheld.
pub(crate) fn note_stale_content(
    pages: &[ItemId],
    export: &Export,
    selection: &Selection,
    diagnostics: &Diagnostics,
) {
    let public = pages.iter().filter(|&&page| selection.keeps(page));
    let paths: Vec<String> = public.map(|&page| export.path(page)).collect();
    if paths.is_empty() {
        return;
    }

    let more = if paths.len() > PAGES_NAMED { " and more" } else { "" };
    diagnostics.push(
        Diagnostic::note(format!(
            "the `Content` of {} with Elemental's blocks is left out, since it may be old: {}{more}",
            counted(paths.len(), "page"),
            quoted_list(paths.iter().take(PAGES_NAMED))
        ))
        .hint("if the site shows it beside the blocks, import again with --keep-field Content"),
    );
}
