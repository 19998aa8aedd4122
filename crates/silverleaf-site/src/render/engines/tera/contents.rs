//! `toc()`, and the filter that links headings to themselves.

use silverleaf_content::{Block, MAIN_AREA};
use silverleaf_core::url;
use tera::Value;

use super::arguments::Arguments;
use super::entries::map;
use super::functions::Outcome;
use crate::render::richtext::headings::{self, Heading};

const DEFAULT_DEPTH: u32 = 3;

pub(super) fn toc(arguments: &Arguments) -> Outcome {
    let (scope, depth) = (arguments.scope, arguments.count("depth")?.unwrap_or(DEFAULT_DEPTH));
    let Some(id) = arguments.subject()? else { return Ok(Vec::<Value>::new().into()) };
    let page = &scope.site()[id];
    let mut all = headings::list(scope.page_content(id).as_str().unwrap_or_default());
    all.extend(
        page.areas
            .position(MAIN_AREA)
            .into_iter()
            .flat_map(|area| page.areas.at(area))
            .filter_map(block_heading),
    );
    all.retain(|heading| (2..=depth).contains(&heading.level.into()));
    let start =
        if scope.page == Some(id) { String::new() } else { page.link(&scope.site().config) };
    Ok(nest(&all, &start))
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

fn nest(mut headings: &[Heading], start: &str) -> Value {
    let mut entries = Vec::new();
    while let Some((heading, rest)) = headings.split_first() {
        let below;
        (below, headings) =
            rest.split_at(rest.iter().take_while(|next| next.level > heading.level).count());
        entries.push(map([
            ("title", heading.title.as_str().into()),
            ("level", heading.level.into()),
            ("anchor", heading.anchor.as_str().into()),
            ("link", format!("{start}#{}", url::encode_path(&heading.anchor)).into()),
            ("children", nest(below, start)),
        ]));
    }
    entries.into()
}

pub(super) fn anchors(value: &Value, arguments: &Arguments) -> Outcome {
    let label = arguments.text("label")?.unwrap_or("Link to this section");
    let (true, Some(html)) = (value.is_safe(), value.as_str()) else { return Ok(value.clone()) };
    let with_links = Value::safe_string(&headings::with_links(html, label));

    let mut content_forms = arguments.scope.content_forms.borrow_mut();
    if content_forms.contains(value) && !content_forms.contains(&with_links) {
        content_forms.push(with_links.clone());
    }
    Ok(with_links)
}
