//! Merges the exports of one site in each locale, with only the texts that visitors could see.
//!
//! Here a locale is known by its position in [`Locales::all`].

use std::collections::HashSet;

use silverleaf_core::segment;
use silverleaf_core::source::fold;

use crate::model::{Access, Export, Item, ItemId, Locales, Role, Translations};

/// For each locale, the one whose text an item has there. `None` where the item is not shown.
pub(crate) type TextSources = Vec<Option<usize>>;

/// A page's URL segment in each locale that has the page.
type Segments = Vec<Option<String>>;

/// Makes one export of `exports`, which are by locale and have the same items.
///
/// `sources` are by item, and `None` for one that is not translated.
pub(crate) fn merge(
    mut exports: Vec<Export>,
    mut sources: Vec<Option<TextSources>>,
    mut locales: Locales,
) -> Export {
    hide_where_closed(&exports, &mut sources);

    let mut segments: Vec<Segments> = vec![vec![None; exports.len()]; sources.len()];
    for (locale, export) in exports.iter().enumerate() {
        let reached = reachable(export, locale, &sources);
        hide_unreached(export, locale, &reached, &mut sources);
        for (page, segment) in served_segments(export, &reached) {
            segments[page.0][locale] = Some(segment);
        }
    }

    for (locale, export) in locales.all.iter_mut().zip(&exports) {
        locale.title = export.title.clone();
    }

    let mut items_by_locale: Vec<Vec<Option<Item>>> =
        exports.iter_mut().map(|export| export.items.drain(..).map(Some).collect()).collect();
    let mut merged = exports.swap_remove(locales.default);
    for other in exports {
        add_missing_fields(&mut merged, other);
    }

    for position in 0..items_by_locale[locales.default].len() {
        let mut versions = Versions { items_by_locale: &mut items_by_locale, position };
        let item = match sources.get(position) {
            Some(Some(sources)) => {
                let segments = std::mem::take(&mut segments[position]);
                merge_item(versions, sources, segments, &locales)
            }
            _ => versions.take(locales.default),
        };
        merged.items.extend(item);
    }

    if let Some(base_url) = &locales.all[locales.default].base_url {
        merged.settings.insert("base_url", base_url.clone());
    }
    Export { locales, ..merged }
}

/// Hides each translated item in the locales where visitors may not view it.
fn hide_where_closed(exports: &[Export], sources: &mut [Option<TextSources>]) {
    for (position, item_sources) in sources.iter_mut().enumerate() {
        let Some(item_sources) = item_sources else { continue };
        let id = ItemId(position);

        // One that is closed in every locale is refused later, and may still lend its segment.
        if !exports.iter().any(|export| export[id].access.is_open()) {
            continue;
        }
        for (source, export) in item_sources.iter_mut().zip(exports) {
            if !export[id].access.is_open() {
                *source = None;
            }
        }
    }
}

/// Whether an item is shown in a locale, as far as its own translations decide.
fn exists_in(id: ItemId, locale: usize, sources: &[Option<TextSources>]) -> bool {
    match sources.get(id.0) {
        Some(Some(item_sources)) => item_sources[locale].is_some(),
        _ => true,
    }
}

/// The pages that exist in a locale with all their ancestors, and their blocks that do.
fn reachable(export: &Export, locale: usize, sources: &[Option<TextSources>]) -> HashSet<ItemId> {
    let mut waiting: Vec<ItemId> = export.pages().map(|(id, _)| id).collect();
    waiting.retain(|&page| export.lineage(page).all(|id| exists_in(id, locale, sources)));

    let mut reached = HashSet::new();
    while let Some(id) = waiting.pop() {
        if exists_in(id, locale, sources) && reached.insert(id) {
            waiting.extend(export[id].blocks());
        }
    }
    reached
}

/// Hides in one locale the translated pages and blocks that cannot be reached there.
fn hide_unreached(
    export: &Export,
    locale: usize,
    reached: &HashSet<ItemId>,
    sources: &mut [Option<TextSources>],
) {
    for (id, item_sources) in export.ids().zip(sources) {
        if let Some(item_sources) = item_sources
            && matches!(export[id].role, Role::Page(_) | Role::Block)
            && !reached.contains(&id)
        {
            item_sources[locale] = None;
        }
    }
}

/// A segment for each reached page. Of two siblings with one segment, the CMS serves the first.
fn served_segments(export: &Export, reached: &HashSet<ItemId>) -> Vec<(ItemId, String)> {
    let mut pages: Vec<_> = export.pages().filter(|(id, _)| reached.contains(id)).collect();
    pages.sort_by_key(|(_, position)| position.sort);

    let mut taken = HashSet::new();
    let mut segments = Vec::new();
    for (id, position) in pages {
        let preferred = segment::exact(&position.segment).unwrap_or_else(|| {
            segment::slug(export[id].text("title").unwrap_or("New page"), "page")
        });
        let free = segment::alternatives(&preferred, &preferred)
            .find(|choice| taken.insert((position.parent.page(), fold(choice))));
        if let Some(segment) = free {
            segments.push((id, segment));
        }
    }
    segments
}

/// Declares the fields that only another locale has values for.
fn add_missing_fields(merged: &mut Export, other: Export) {
    for (class_name, class) in other.classes {
        let Some(known) = merged.classes.get_mut(&class_name) else { continue };
        for (name, ty) in class.fields {
            known.fields.entry(name).or_insert(ty);
        }
    }
}

/// One item as it reads in each locale.
struct Versions<'a> {
    items_by_locale: &'a mut [Vec<Option<Item>>],
    position: usize,
}

impl Versions<'_> {
    fn take(&mut self, locale: usize) -> Option<Item> {
        self.items_by_locale[locale].get_mut(self.position)?.take()
    }
}

/// Makes one item of its versions, with a translation only where the fallbacks would give another.
fn merge_item(
    mut versions: Versions,
    sources: &TextSources,
    segments: Segments,
    locales: &Locales,
) -> Option<Item> {
    // A locale comes after its fallbacks.
    let mut order: Vec<usize> = (0..sources.len()).collect();
    order.sort_by_key(|&locale| locales.all[locale].fallbacks.len());

    let mut candidates = std::iter::once(locales.default).chain(order.iter().copied());
    let Some(home) = candidates.find(|&locale| sources[locale].is_some()) else {
        let item = versions.take(locales.default)?;
        return Some(Item { access: Access::Unpublished, ..item });
    };
    let mut item = versions.take(home)?;
    let is_everywhere = item.position().is_none() && sources.iter().all(Option::is_some);
    let last_fallback = if is_everywhere { Some(home) } else { None };

    let mut written = vec![home];
    let mut others = Vec::new();
    for &locale in order.iter().filter(|&&locale| locale != home) {
        let fallback = locales.all[locale].fallbacks.iter().find(|other| written.contains(other));
        let inherited = fallback.copied().or(last_fallback).and_then(|other| sources[other]);
        if inherited == sources[locale] {
            continue;
        }

        if sources[locale].is_some() {
            written.push(locale);
            others.push((locale, versions.take(locale)));
        } else {
            others.push((locale, None));
        }
    }
    others.sort_by_key(|(locale, _)| *locale);

    let home = if is_everywhere { None } else { Some(home) };
    item.translations = Translations { own_locale: home, others, segments };
    Some(item)
}
