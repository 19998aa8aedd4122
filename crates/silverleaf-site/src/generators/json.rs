//! A page as JSON, for a program that does its own rendering.

use std::sync::Arc;

use serde_json::{Map, Value as Json, json};
use silverleaf_content::{Areas, Fields, PageId, TypeId, Value, routes};
use silverleaf_core::source::dates::RFC_3339;

use crate::render::Renderer;

/// Records may refer to each other in a circle.
const RECORD_DEPTH: usize = 2;

pub fn text(renderer: &Arc<Renderer>, id: PageId) -> String {
    let (site, writer) = (&renderer.site, Writer { renderer, page: id });
    let page = &site[id];
    let mut json = writer.fields(page.shown_as, &page.fields, RECORD_DEPTH);
    json.insert("content".to_owned(), renderer.portable(&renderer.content_of(id), id).into());
    json.extend(writer.reference(id));
    let children: Vec<_> =
        renderer.lists.holder(id).all.items.iter().map(|&child| writer.reference(child)).collect();
    let parent = site.at_level(id, page.level - 1).map(|parent| writer.reference(parent));
    json.extend([("parent".to_owned(), json!(parent)), ("children".to_owned(), json!(children))]);
    json.extend(writer.areas(&page.areas));
    Json::Object(json).to_string()
}

struct Writer<'a> {
    renderer: &'a Arc<Renderer>,
    page: PageId,
}

fn object<const N: usize>(entries: [(&str, Json); N]) -> Map<String, Json> {
    entries.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
}

impl Writer<'_> {
    fn reference(&self, id: PageId) -> Map<String, Json> {
        let site = &self.renderer.site;
        let (page, base) = (&site[id], &site.config.base_url);
        object([
            ("id", json!(page.id)),
            ("type", json!(site.types[page.shown_as].short_name())),
            ("title", json!(page.title())),
            ("link", json!(page.link(&site.config))),
            ("absolute_link", json!(page.absolute_link(&site.config))),
            ("json", json!(routes::json_path(site, id).map(|path| base.url(&path)))),
        ])
    }

    /// `blocks` is the main area, as in a page's file, and `areas` has the others.
    fn areas(&self, areas: &Areas) -> Map<String, Json> {
        let block = |block: &silverleaf_content::Block| {
            let mut json = self.fields(block.ty, &block.fields, RECORD_DEPTH);
            json.extend(object([
                ("type", json!(self.renderer.site.types[block.ty].short_name())),
                ("title", json!(block.shown_title())),
            ]));
            json.extend(self.areas(&block.areas));
            json
        };
        let mut all: Map<_, _> = areas
            .iter()
            .map(|(name, blocks)| (name.to_owned(), blocks.iter().map(block).collect()))
            .collect();
        object([
            ("blocks", all.remove(silverleaf_content::MAIN_AREA).unwrap_or(json!([]))),
            ("areas", all.into()),
        ])
    }

    /// Those that their type does not mark as hidden.
    fn fields(&self, ty: TypeId, fields: &Fields, depth: usize) -> Map<String, Json> {
        let ty = &self.renderer.site.types[ty];
        let shown = fields.0.iter().filter(|(name, _)| !ty.hides(name));
        shown.map(|(name, value)| (name.to_string(), self.value(value, depth))).collect()
    }

    fn value(&self, value: &Value, depth: usize) -> Json {
        let (renderer, site) = (self.renderer, &self.renderer.site);
        match value {
            Value::Empty => Json::Null,
            Value::Text(text) => json!(**text),
            Value::Html(..) | Value::Markdown(..) => json!(
                renderer
                    .markup_of(value, Some(self.page))
                    .map(|html| renderer.portable(&html, self.page))
            ),
            Value::Int(number) => json!(number),
            Value::Decimal(number) => json!(number),
            Value::Bool(flag) => json!(flag),
            Value::Date(date) => json!(date.to_string()),
            Value::Datetime(_) => json!(
                value.time(&site.config.timezone).map(|time| time.strftime(RFC_3339).to_string())
            ),
            Value::Asset(asset) => {
                let (link, size) = renderer.plain_file(asset, self.page);
                let (width, height) = (size.map(|size| size.width), size.map(|size| size.height));
                json!({ "url": site.config.base_url.absolute(&link), "title": asset.notes.title, "alt": asset.notes.alt(), "width": width, "height": height })
            }
            Value::Page(page) => self.reference(*page).into(),
            Value::Record(record) => {
                let record = &site.records[record.0];
                let mut json = object([
                    ("id", json!(record.id)),
                    ("type", json!(site.types[record.ty].short_name())),
                ]);
                json.extend(
                    depth
                        .checked_sub(1)
                        .into_iter()
                        .flat_map(|depth| self.fields(record.ty, &record.fields, depth)),
                );
                json.into()
            }
            Value::List(items) => items.iter().map(|item| self.value(item, depth)).collect(),
            Value::Map(Fields(entries)) => {
                entries.iter().map(|(name, value)| (*name, self.value(value, depth))).collect()
            }
        }
    }
}
