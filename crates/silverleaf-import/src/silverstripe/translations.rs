//! Makes one export of the same one in each locale, with only the texts that visitors could see.

use std::collections::HashSet;

use silverleaf_core::segment;
use silverleaf_core::source::fold;

use crate::model::{Access, Export, Item, ItemId, Locales, Role, Translations};

/// For each locale, the one whose text an item has there, if it is there.
pub(crate) type Sources = Vec<Option<usize>>;

/// `exports` have the same items. `sources` are by item, and `None` for one that is not translated.
pub(crate) fn merge(
    mut exports: Vec<Export>,
    mut sources: Vec<Option<Sources>>,
    mut locales: Locales,
) -> Export {
    for (id, own) in exports[locales.default].ids().zip(&mut sources) {
        // One that is closed in every locale is refused later, and may still lend its segment.
        let is_open = |export: &Export| export[id].access.is_open();
        let own = own.iter_mut().filter(|_| exports.iter().any(is_open)).flatten();
        own.zip(&exports).filter(|(_, it)| !is_open(it)).for_each(|(source, _)| *source = None);
    }
    let mut segments = vec![vec![None; exports.len()]; sources.len()];
    for (locale, export) in exports.iter().enumerate() {
        let reached = reachable(export, &|id| {
            sources.get(id.0).and_then(Option::as_ref).is_none_or(|it| it[locale].is_some())
        });
        for (id, own) in export.ids().zip(&mut sources) {
            let is_hidden =
                matches!(export[id].role, Role::Page(_) | Role::Block) && !reached.contains(&id);
            own.iter_mut().filter(|_| is_hidden).for_each(|own| own[locale] = None);
        }
        served_segments(export, &reached)
            .for_each(|(id, segment)| segments[id.0][locale] = Some(segment));
    }
    locales
        .all
        .iter_mut()
        .zip(&exports)
        .for_each(|(locale, export)| locale.title = export.title.clone());
    let mut versions: Vec<Vec<Option<Item>>> =
        exports.iter_mut().map(|export| export.items.drain(..).map(Some).collect()).collect();
    let mut export = exports.swap_remove(locales.default);
    for (name, class) in exports.into_iter().flat_map(|other| other.classes) {
        let fields = export.classes.get_mut(&name).map(|known| &mut known.fields);
        fields.into_iter().for_each(|fields| {
            class
                .fields
                .iter()
                .for_each(|(name, ty)| _ = fields.entry(name.clone()).or_insert(ty.clone()))
        });
    }
    for at in 0..versions[locales.default].len() {
        let take = |locale: usize| versions[locale].get_mut(at)?.take();
        let own = sources.get(at).and_then(Option::as_ref);
        let segments = segments.get_mut(at).map(std::mem::take).unwrap_or_default();
        export.items.extend(one_item(own, segments, &locales, take));
    }
    let own_host = locales.all[locales.default].base_url.clone();
    export.settings.extend(own_host.map(|url| ("base_url", url)));
    Export { locales, ..export }
}

/// The pages whose ancestors exist too, and their blocks.
fn reachable(export: &Export, exists: &dyn Fn(ItemId) -> bool) -> HashSet<ItemId> {
    let pages = export.pages().map(|(id, _)| id).filter(|&id| export.lineage(id).all(exists));
    let (mut waiting, mut reached): (Vec<_>, _) = (pages.collect(), HashSet::new());
    while let Some(id) = waiting.pop() {
        if exists(id) && reached.insert(id) {
            waiting.extend(export[id].blocks());
        }
    }
    reached
}

/// Of two pages with one segment, the CMS serves the first.
fn served_segments(
    export: &Export,
    reached: &HashSet<ItemId>,
) -> impl Iterator<Item = (ItemId, String)> {
    let mut pages: Vec<_> = export.pages().filter(|(id, _)| reached.contains(id)).collect();
    pages.sort_by_key(|(_, position)| position.sort);
    let mut taken = HashSet::new();
    pages.into_iter().filter_map(move |(id, position)| {
        let from_title = || segment::slug(export[id].text("title").unwrap_or("New page"), "page");
        let wanted = segment::exact(&position.segment).unwrap_or_else(from_title);
        let is_free = |choice: &String| taken.insert((position.parent.page(), fold(choice)));
        Some((id, segment::alternatives(&wanted, &wanted).find(is_free)?))
    })
}

fn one_item(
    sources: Option<&Sources>,
    segments: Vec<Option<String>>,
    locales: &Locales,
    mut take: impl FnMut(usize) -> Option<Item>,
) -> Option<Item> {
    let Some(sources) = sources else { return take(locales.default) };
    let mut order: Vec<usize> = (0..sources.len()).collect();
    // A locale comes after its fallbacks.
    order.sort_by_key(|&locale| locales.all[locale].fallbacks.len());
    let mut present =
        [&locales.default].into_iter().chain(&order).filter(|it| sources[**it].is_some());
    let Some(&home) = present.next() else {
        return take(locales.default).map(|item| Item { access: Access::Unpublished, ..item });
    };
    let mut item = take(home)?;
    let is_everywhere = item.position().is_none() && sources.iter().all(Option::is_some);
    let (mut written, mut others) = (vec![home], Vec::new());
    for &locale in order.iter().filter(|locale| **locale != home) {
        let fallback = locales.all[locale].fallbacks.iter().find(|other| written.contains(other));
        let inherited = fallback.copied().or(is_everywhere.then_some(home));
        if inherited.and_then(|other| sources[other]) != sources[locale] {
            written.extend(sources[locale].map(|_| locale));
            others.push((locale, sources[locale].and_then(|_| take(locale))));
        }
    }
    others.sort_by_key(|(locale, _)| *locale);
    item.translations =
        Translations { home: Some(home).filter(|_| !is_everywhere), others, segments };
    Some(item)
}
