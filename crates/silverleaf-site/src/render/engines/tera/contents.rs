//! `toc()`, and the filter that links headings to themselves.

use silverleaf_content::{Block, MAIN_AREA};
use silverleaf_core::url;
use tera::Value;

use super::arguments::Arguments;
use super::entries::map;
use super::stack::CallResult;
use crate::render::richtext::headings::{self, Heading};

/// The deepest level of heading that `toc()` lists unless it is told otherwise.
const DEFAULT_DEPTH: u32 = 3;

/// `toc()`: the headings of a page's content and main area, as a tree.
pub(super) fn toc(arguments: &Arguments) -> CallResult {
    let scope = arguments.scope;
    let depth = arguments.count("depth")?.unwrap_or(DEFAULT_DEPTH);
    let Some(id) = arguments.subject()? else { return Ok(Vec::<Value>::new().into()) };
    let page = &scope.site()[id];

    let mut entries = headings::list(scope.page_content(id).as_str().unwrap_or_default());
    if let Some(area) = page.areas.position(MAIN_AREA) {
        entries.extend(page.areas.at(area).iter().filter_map(block_heading));
    }
    entries.retain(|heading| (2..=depth).contains(&heading.level.into()));

    let page_link =
        if scope.page == Some(id) { String::new() } else { page.link(&scope.site().config) };
    Ok(nest(&entries, &page_link))
}

fn block_heading(block: &Block) -> Option<Heading> {
    let &silverleaf_content::Value::Int(level) = block.fields.get("heading_level") else {
        return None;
    };
    let title = block.shown_title().filter(|title| !title.is_empty())?.to_owned();
    Some(Heading {
        level: level.try_into().ok()?,
        title,
        anchor: block.fields.text("anchor").to_owned(),
    })
}

/// Turns a flat list into a tree, in which each heading holds the deeper ones that follow it.
fn nest(mut headings: &[Heading], page_link: &str) -> Value {
    let mut entries = Vec::new();
    while let Some((heading, rest)) = headings.split_first() {
        let deeper = rest.iter().take_while(|next| next.level > heading.level).count();
        let (below, following) = rest.split_at(deeper);
        headings = following;

        entries.push(map([
            ("title", heading.title.as_str().into()),
            ("level", heading.level.into()),
            ("anchor", heading.anchor.as_str().into()),
            ("link", format!("{page_link}#{}", url::encode_path(&heading.anchor)).into()),
            ("children", nest(below, page_link)),
        ]));
    }
    entries.into()
}

/// The `anchors` filter: ends each heading in some markup with a link to itself.
pub(super) fn anchors(value: &Value, arguments: &Arguments) -> CallResult {
    let label = arguments.text("label")?.unwrap_or("Link to this section");
    let html = match value.as_str() {
        Some(html) if value.is_safe() => html,
        _ => return Ok(value.clone()),
    };
    let with_links = Value::safe_string(&headings::with_links(html, label));

    let mut content_forms = arguments.scope.content_forms.borrow_mut();
    if content_forms.contains(value) && !content_forms.contains(&with_links) {
        content_forms.push(with_links.clone());
    }
    Ok(with_links)
}
