//! A page as JSON, for a program that does its own rendering.

use serde_json::{Map, Value as Json, json};
use silverleaf_content::{
    Areas, Block, Fields, MAIN_AREA, PageId, RecordId, TypeId, Value, routes,
};
use silverleaf_core::source::dates::RFC_3339;

use crate::render::{FileLink, Renderer};

/// How many records deep fields are written. There is a limit because records may form a cycle.
const RECORD_DEPTH: usize = 2;

/// The JSON file of a page: its fields, its blocks, and references to its parent and children.
pub(super) fn text(renderer: &Renderer, id: PageId) -> String {
    let site = &renderer.site;
    let page = &site[id];
    let converter = JsonConverter { renderer, page: id };

    let mut json = converter.fields(page.shown_as, &page.fields, RECORD_DEPTH);
    json.insert("content".to_owned(), renderer.portable(&renderer.content_of(id), id).into());
    json.extend(converter.reference(id));

    let holder = renderer.lists.holder(id);
    let children: Vec<_> = holder.all.items.iter().map(|&id| converter.reference(id)).collect();
    let parent = site.at_level(id, page.level - 1).map(|parent| converter.reference(parent));
    json.extend(object([("parent", json!(parent)), ("children", json!(children))]));

    json.extend(converter.areas(&page.areas));
    Json::Object(json).to_string()
}

/// Converts the values of one page to JSON.
struct JsonConverter<'a> {
    renderer: &'a Renderer,
    page: PageId,
}

fn object<const N: usize>(entries: [(&str, Json); N]) -> Map<String, Json> {
    entries.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
}

impl JsonConverter<'_> {
    /// What identifies a page, and links to it.
    fn reference(&self, id: PageId) -> Map<String, Json> {
        let site = &self.renderer.site;
        let page = &site[id];
        object([
            ("id", json!(page.id)),
            ("type", json!(site.types[page.shown_as].short_name())),
            ("title", json!(page.title())),
            ("link", json!(page.link(&site.config))),
            ("absolute_link", json!(page.absolute_link(&site.config))),
            (
                "json",
                json!(routes::json_path(site, id).map(|path| site.config.base_url.url(&path))),
            ),
        ])
    }

    /// The keys `blocks`, which is the main area as in a page's file, and `areas`, with the others.
    fn areas(&self, areas: &Areas) -> Map<String, Json> {
        let mut by_name = Map::new();
        for (name, blocks) in areas.iter() {
            by_name.insert(name.to_owned(), blocks.iter().map(|block| self.block(block)).collect());
        }
        let main = by_name.remove(MAIN_AREA).unwrap_or(json!([]));
        object([("blocks", main), ("areas", by_name.into())])
    }

    fn block(&self, block: &Block) -> Map<String, Json> {
        let mut json = self.fields(block.ty, &block.fields, RECORD_DEPTH);
        json.extend(object([
            ("type", json!(self.renderer.site.types[block.ty].short_name())),
            ("title", json!(block.shown_title())),
        ]));
        json.extend(self.areas(&block.areas));
        json
    }

    /// A record's id and type, and its fields unless `depth` has run out.
    fn record(&self, id: RecordId, depth: usize) -> Map<String, Json> {
        let site = &self.renderer.site;
        let record = &site.records[id.0];
        let mut json =
            object([("id", json!(record.id)), ("type", json!(site.types[record.ty].short_name()))]);
        if depth > 0 {
            json.extend(self.fields(record.ty, &record.fields, depth - 1));
        }
        json
    }

    /// The fields that the type `ty` does not mark as hidden.
    fn fields(&self, ty: TypeId, fields: &Fields, depth: usize) -> Map<String, Json> {
        let ty = &self.renderer.site.types[ty];
        let shown = fields.0.iter().filter(|(name, _)| !ty.hides(name));
        shown.map(|(name, value)| (name.to_string(), self.value(value, depth))).collect()
    }

    fn value(&self, value: &Value, depth: usize) -> Json {
        let renderer = self.renderer;
        let site = &renderer.site;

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
                let FileLink { link, size } = renderer.plain_file(asset, self.page);
                json!({
                    "url": site.config.base_url.absolute(&link),
                    "title": asset.metadata.title,
                    "alt": asset.metadata.alt(),
                    "width": size.map(|size| size.width),
                    "height": size.map(|size| size.height),
                })
            }
            Value::Page(page) => self.reference(*page).into(),
            Value::Record(record) => self.record(*record, depth).into(),
            Value::List(items) => items.iter().map(|item| self.value(item, depth)).collect(),
            Value::Map(Fields(entries)) => {
                entries.iter().map(|(name, value)| (*name, self.value(value, depth))).collect()
            }
        }
    }
}
