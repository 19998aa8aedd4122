//! The functions that move around the page tree and look things up.

use silverleaf_content::{Kind, PageId, TypeId};
use tera::Value;

use super::arguments::Arguments;
use super::functions::Outcome;
use super::scope::Scope;
use super::values::List;

fn empty_list() -> Value {
    Vec::<Value>::new().into()
}

fn menu_below(scope: &Scope, parent: Option<PageId>) -> Value {
    let site = scope.site();
    scope.values().lists.get_or(List::Menu(parent), || {
        scope.page_list(site.children(parent).filter(|&child| site.in_menus(child)))
    })
}

pub(super) fn menu(arguments: &Arguments) -> Outcome {
    let scope = arguments.scope;
    Ok(match arguments.count("level")?.unwrap_or(1) {
        1 => menu_below(scope, None),
        level => arguments
            .subject()?
            .and_then(|page| scope.site().at_level(page, level - 1))
            .map_or_else(empty_list, |parent| menu_below(scope, Some(parent))),
    })
}

pub(super) fn children(arguments: &Arguments) -> Outcome {
    Ok(arguments.subject()?.map_or_else(empty_list, |page| menu_below(arguments.scope, Some(page))))
}

pub(super) fn all_children(arguments: &Arguments) -> Outcome {
    let scope = arguments.scope;
    let list = |page: PageId| {
        scope
            .values()
            .lists
            .get_or(List::AllChildren(page), || scope.page_list(scope.site().children(Some(page))))
    };
    Ok(arguments.subject()?.map_or_else(empty_list, list))
}

pub(super) fn siblings(arguments: &Arguments) -> Outcome {
    let site = arguments.scope.site();
    let Some(page) = arguments.subject()? else { return Ok(empty_list()) };
    let is_sibling = |&other: &PageId| {
        other != page && site.in_menus(other) && site[other].level == site[page].level
    };
    Ok(arguments.scope.page_list(site.children(site[page].parent).filter(is_sibling)))
}

pub(super) fn parent(arguments: &Arguments) -> Outcome {
    let site = arguments.scope.site();
    let parent = arguments.subject()?.and_then(|page| site.at_level(page, site[page].level - 1));
    Ok(parent.map(|parent| arguments.scope.page_value(parent)).into())
}

pub(super) fn breadcrumbs(arguments: &Arguments) -> Outcome {
    Ok(arguments.subject()?.map_or_else(empty_list, |page| {
        arguments.scope.page_list(arguments.scope.site().breadcrumbs(page))
    }))
}

pub(super) fn linking_mode(arguments: &Arguments) -> Outcome {
    let (current, other) = (arguments.scope.current_page()?, arguments.subject()?);
    let mode = match arguments.scope.site().lineage(current).position(|above| Some(above) == other)
    {
        Some(0) => "current",
        Some(_) => "section",
        None => "link",
    };
    Ok(mode.into())
}

pub(super) fn get_page(arguments: &Arguments) -> Outcome {
    let page = arguments.page(if arguments.given("path").is_some() { "path" } else { "id" })?;
    Ok(page.map(|page| arguments.scope.page_value(page)).into())
}

pub(super) fn pages(arguments: &Arguments) -> Outcome {
    let (scope, site) = (arguments.scope, arguments.scope.site());
    let ty = arguments
        .text("type")?
        .map_or(Ok(TypeId::PAGE), |name| site.types.find(Kind::Page, name))?;
    Ok(scope.values().lists.get_or(List::Pages(ty), || scope.page_list(site.pages_of(ty))))
}

pub(super) fn records(arguments: &Arguments) -> Outcome {
    let (scope, site) = (arguments.scope, arguments.scope.site());
    let ty = site.types.find(Kind::Record, arguments.required_text("type")?)?;
    Ok(scope.values().lists.get_or(List::Records(ty), || {
        site.records_of(ty)
            .into_iter()
            .map(|record| scope.record_value(record))
            .collect::<Vec<_>>()
            .into()
    }))
}
