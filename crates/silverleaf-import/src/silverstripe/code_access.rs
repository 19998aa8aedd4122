//! Withholds the pages and blocks that the project's PHP may keep from an anonymous visitor.

use std::collections::{BTreeMap, BTreeSet};

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result, counted, quoted_list};
use silverleaf_core::source::keys;

use super::cms;
use super::project::{Guard, Project};
use crate::model::{Access, Export, Item, ItemId, Role, Value};
use crate::options::{self, ImportOptions};
use crate::public;

const CLASSES_NAMED: usize = 6;

/// The items that would be public, by class.
type ItemsByClass = BTreeMap<String, Vec<ItemId>>;

/// Restricts what a guard or `--private-class` applies to, with a warning for each guard.
pub(crate) fn restrict(
    export: &mut Export,
    project: &mut Project,
    options: &ImportOptions,
    diagnostics: &Diagnostics,
) -> Result<()> {
    let items = viewable_items(export);
    let mut guards = BTreeMap::new();
    let mut site_guards = Vec::new();
    let mut item_guards = Vec::new();
    if options.project.is_some() && !export.is_foreign {
        project.read_modules_for_guards(&items.keys().map(String::as_str).collect::<Vec<_>>());
        for (class, ids) in &items {
            guards.insert(class.clone(), guards_of(class, ids[0], export, project));
        }
        site_guards = project.site_guards();
        item_guards = guards_by_item(&items, export, project);
        note_missing_code(&items, export, project, diagnostics);
    }

    let mut all_guards: Vec<&Guard> = guards.values().flatten().chain(&site_guards).collect();
    all_guards.extend(item_guards.iter().map(|(guard, _)| guard));
    check_flags(export, project, &all_guards, options)?;
    let declaring_classes: BTreeSet<&str> = all_guards.iter().map(|it| it.class.as_str()).collect();
    let is_public =
        |class: &str| options.public_classes.iter().any(|it| options::class_matches(class, it));
    let is_private =
        |class: &str| options.private_classes.iter().any(|it| options::class_matches(class, it));

    let mut withheld: BTreeMap<&Guard, ItemsByClass> = BTreeMap::new();
    for (class, ids) in &items {
        let own_guards = guards.get(class).map_or(&[][..], Vec::as_slice);
        let has_private_class =
            export.ancestry(class).chain(project.ancestry(class)).any(is_private);
        if has_private_class || own_guards.iter().any(|guard| is_private(&guard.class)) {
            restrict_all(export, ids);
            continue;
        }

        // A class with a guard of its own is named for that guard, and keeps those that it inherits.
        if is_public(class) && !declaring_classes.contains(class.as_str()) {
            continue;
        }
        for guard in own_guards.iter().filter(|guard| !is_public(&guard.class)) {
            restrict_all(export, ids);
            withheld.entry(guard).or_default().insert(class.clone(), ids.clone());
        }
    }

    for (guard, id) in item_guards.iter().filter(|(guard, _)| !is_public(&guard.class)) {
        restrict_all(export, &[*id]);
        if !is_private(&guard.class) {
            let class = export[*id].class.clone();
            withheld.entry(guard).or_default().entry(class).or_default().push(*id);
        }
    }
    diagnostics.extend(withheld.iter().map(|(guard, items)| warning(guard, items, export)));

    for guard in site_guards.iter().filter(|guard| !is_public(&guard.class)) {
        export.site_access = Access::Restricted;
        if !is_private(&guard.class) {
            let what = "the pages that inherit their access";
            diagnostics.push(guard_warning(guard, what));
        }
    }
    Ok(())
}

fn viewable_items(export: &Export) -> ItemsByClass {
    let mut items = ItemsByClass::new();
    for id in export.ids() {
        if matches!(export[id].role, Role::Page(_) | Role::Block) && public::is_viewable(export, id)
        {
            items.entry(export[id].class.clone()).or_default().push(id);
        }
    }
    items
}

/// The guards of a class, of which `example` is an item. The CMS asks no other block than Elemental's.
fn guards_of(class: &str, example: ItemId, export: &Export, project: &Project) -> Vec<Guard> {
    if export[example].position().is_some() {
        return project.page_guards(class);
    }

    let mut lineage = export.ancestry(class).chain(project.ancestry(class));
    if lineage.any(|above| project.is(above, "BaseElement")) {
        return project.element_guards(class);
    }
    Vec::new()
}

/// The guards that apply to single items, for a page's URL or for a shortcode in an item's text.
fn guards_by_item(
    items: &ItemsByClass,
    export: &Export,
    project: &Project,
) -> Vec<(Guard, ItemId)> {
    let passwords = project.url_passwords();
    let shortcodes = project.shortcode_guards();

    let mut guards = Vec::new();
    for &id in items.values().flatten() {
        if export[id].position().is_some() && passwords.cover(&export.path(id)) {
            guards.push((passwords.guard.clone(), id));
        }
        for (name, guard) in &shortcodes {
            if encloses_in_shortcode(&export[id], name) {
                guards.push((guard.clone(), id));
            }
        }
    }
    guards
}

/// Whether an item has text between the tags of this shortcode.
fn encloses_in_shortcode(item: &Item, name: &str) -> bool {
    let end_tag = format!("[/{name}]");
    let values = item.versions().flat_map(|version| version.fields.values());
    values.filter_map(Value::as_html).any(|html| html.contains(&end_tag))
}

fn restrict_all(export: &mut Export, ids: &[ItemId]) {
    for id in ids {
        export.items[id.0].access = Access::Restricted;
    }
}

/// An error if `--public-class` or `--private-class` names a class that is nowhere.
fn check_flags(
    export: &Export,
    project: &Project,
    guards: &[&Guard],
    options: &ImportOptions,
) -> Result<()> {
    let mut known: BTreeSet<&str> = export.items.iter().map(|item| item.class.as_str()).collect();
    known.extend(export.classes.keys().map(String::as_str));
    known.extend(project.own_classes());
    known.extend(guards.iter().map(|guard| guard.class.as_str()));

    for name in options.public_classes.iter().chain(options.private_classes) {
        if !known.iter().any(|class| options::class_matches(class, name)) {
            return Err(cms::unknown_class(
                name,
                known.iter().map(|class| keys::short_name(class)),
            ));
        }
    }
    Ok(())
}

fn warning(guard: &Guard, items: &ItemsByClass, export: &Export) -> Diagnostic {
    let ids = || items.values().flatten();
    let has_pages = ids().any(|id| export[*id].position().is_some());
    let count = counted(ids().count(), if has_pages { "page" } else { "block" });

    let classes = class_list(items.keys().map(|class| keys::short_name(class)).collect());
    guard_warning(guard, &format!("{count} of {classes}"))
}

fn guard_warning(guard: &Guard, what: &str) -> Diagnostic {
    let class = keys::short_name(&guard.class);
    Diagnostic::warning(format!(
        "{} may keep visitors from {what}, which the import leaves out",
        guard.description
    ))
    .at_optional(guard.span.clone())
    .hint(format!(
        "PHP is not run. If it hides none of them, import again with --public-class {class}; \
         --private-class {class} leaves them out without this warning"
    ))
}

fn note_missing_code(
    items: &ItemsByClass,
    export: &Export,
    project: &Project,
    diagnostics: &Diagnostics,
) {
    let page_classes = items.iter().filter(|(_, ids)| export[ids[0]].position().is_some());
    let missing: BTreeSet<String> =
        page_classes.flat_map(|(class, _)| project.missing_page_code(class)).collect();
    if missing.is_empty() {
        return;
    }

    let classes = class_list(missing.iter().map(String::as_str).collect());
    diagnostics.push(
        Diagnostic::note(format!(
            "the project lacks the code of {classes}, so whether that hides any page is unknown"
        ))
        .hint("run `composer install` there, and import again"),
    );
}

fn class_list(classes: Vec<&str>) -> String {
    let named = quoted_list(classes.iter().take(CLASSES_NAMED));
    match classes.len().saturating_sub(CLASSES_NAMED) {
        0 => named,
        more => format!("{named} and {more} more"),
    }
}
