//! The functions that move around the page tree and look things up.

use silverleaf_content::{ItemKind, PageId, TypeId};
use tera::Value;

use super::arguments::Arguments;
use super::stack::CallResult;
use super::state::ListKey;
use crate::render::engines::scope::Scope;

fn empty_list() -> Value {
    Vec::<Value>::new().into()
}

fn menu_below(scope: &Scope, parent: Option<PageId>) -> Value {
    let site = scope.site();
    scope.values().lists.get_or_init(ListKey::Menu(parent), || {
        scope.page_list(site.children(parent).filter(|&child| site.in_menus(child)))
    })
}

/// `menu()`: the pages in the menu at one level, in the section that the page is in.
pub(super) fn menu(arguments: &Arguments) -> CallResult {
    let scope = arguments.scope;
    let level = arguments.count("level")?.unwrap_or(1);
    if level == 1 {
        return Ok(menu_below(scope, None));
    }

    let parent = arguments.subject()?.and_then(|page| scope.site().at_level(page, level - 1));
    Ok(parent.map_or_else(empty_list, |parent| menu_below(scope, Some(parent))))
}

/// `children()`: the children of a page that are in menus.
pub(super) fn children(arguments: &Arguments) -> CallResult {
    let Some(page) = arguments.subject()? else { return Ok(empty_list()) };
    Ok(menu_below(arguments.scope, Some(page)))
}

/// `all_children()`: the children of a page, in menus or not.
pub(super) fn all_children(arguments: &Arguments) -> CallResult {
    let scope = arguments.scope;
    let Some(page) = arguments.subject()? else { return Ok(empty_list()) };
    Ok(scope.values().lists.get_or_init(ListKey::AllChildren(page), || {
        scope.page_list(scope.site().children(Some(page)))
    }))
}

/// `siblings()`: the other pages in the menu that a page is in.
pub(super) fn siblings(arguments: &Arguments) -> CallResult {
    let site = arguments.scope.site();
    let Some(page) = arguments.subject()? else { return Ok(empty_list()) };

    let siblings = site.children(site[page].parent).filter(|&other| {
        other != page && site.in_menus(other) && site[other].level == site[page].level
    });
    Ok(arguments.scope.page_list(siblings))
}

/// `parent()`: the page one level up, or none.
pub(super) fn parent(arguments: &Arguments) -> CallResult {
    let site = arguments.scope.site();
    let parent = arguments.subject()?.and_then(|page| site.at_level(page, site[page].level - 1));
    Ok(parent.map(|parent| arguments.scope.page_value(parent)).into())
}

/// `breadcrumbs()`: the trail from the top of the site down to a page.
pub(super) fn breadcrumbs(arguments: &Arguments) -> CallResult {
    let Some(page) = arguments.subject()? else { return Ok(empty_list()) };
    Ok(arguments.scope.page_list(arguments.scope.site().breadcrumbs(page)))
}

/// `linking_mode()`: whether a page is the current one, is above it, or is neither.
pub(super) fn linking_mode(arguments: &Arguments) -> CallResult {
    let current = arguments.scope.current_page()?;
    let other = arguments.subject()?;

    let steps_up = arguments.scope.site().lineage(current).position(|above| Some(above) == other);
    let mode = match steps_up {
        Some(0) => "current",
        Some(_) => "section",
        None => "link",
    };
    Ok(mode.into())
}

/// `get_page()`: the page with an id or a path, or none.
pub(super) fn get_page(arguments: &Arguments) -> CallResult {
    let page = arguments.page(if arguments.given("path").is_some() { "path" } else { "id" })?;
    Ok(page.map(|page| arguments.scope.page_value(page)).into())
}

/// `pages()`: all pages, or all of one type.
pub(super) fn pages(arguments: &Arguments) -> CallResult {
    let scope = arguments.scope;
    let site = scope.site();
    let ty = match arguments.text("type")? {
        Some(name) => site.types.find(ItemKind::Page, name)?,
        None => TypeId::PAGE,
    };
    Ok(scope.values().lists.get_or_init(ListKey::Pages(ty), || scope.page_list(site.pages_of(ty))))
}

/// `records()`: all records of one type.
pub(super) fn records(arguments: &Arguments) -> CallResult {
    let scope = arguments.scope;
    let site = scope.site();
    let ty = site.types.find(ItemKind::Record, arguments.required_text("type")?)?;

    Ok(scope.values().lists.get_or_init(ListKey::Records(ty), || {
        let records = site.records_of(ty).into_iter();
        records.map(|record| scope.record_value(record)).collect::<Vec<_>>().into()
    }))
}
