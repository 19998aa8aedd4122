//! The fields of pages, blocks, records and the site, each with its cast.

use std::sync::Arc;

use silverleaf_content::{Cast, Fields, PageId, RecordId, TypeId};
use silverleaf_core::diagnostic::Result;
use silverleaf_core::html::Tag;
use silverleaf_core::source::dates::ParsedDate;
use silverleaf_ss::{Frame, Host, Precision, Style};

use super::{File, Found, Given, Object, SharedList, Value, Visit, page_value};
use crate::render::engines::tera::Owner;
use crate::render::marks::{self, PagePart};
use crate::render::twins::Twin;
use crate::theme::lookup::Candidates;

/// The record types of the CMS's link field.
const LINK_TYPES: [&str; 6] =
    ["Link", "SiteTreeLink", "ExternalLink", "EmailLink", "PhoneLink", "FileLink"];

/// A page, block or record, or the site.
#[derive(Clone, Copy)]
pub(super) struct Item<'a> {
    pub ty: Option<TypeId>,
    pub fields: &'a Fields,
    /// The page that its shortcodes and links belong to.
    pub page: Option<PageId>,
    /// Stands in for the CMS's id.
    pub number: usize,
}

pub(super) fn has_key(snake_case: &str, key: &str) -> bool {
    snake_case.len() >= key.len() && snake_case.bytes().filter(|it| *it != b'_').eq(key.bytes())
}

impl<'a> Item<'a> {
    fn get(self, key: &str) -> Option<&'a silverleaf_content::Value> {
        self.fields.0.iter().find(|(name, _)| has_key(name, key)).map(|(_, value)| value)
    }
}

impl<'a> Visit<'a> {
    /// A computed field, or else a stored one.
    pub(super) fn field(&self, owner: Owner, item: Item, key: &str, given: Given) -> Found {
        let computed = self.stand_in(owner, item.ty, key, given)?;
        Ok(computed.or_else(|| item.get(key).map(|value| self.cast(item, key, value))))
    }

    /// A computed field. Like the method that it stands for, it hides any other meaning of its name.
    pub(super) fn stand_in(
        &self,
        owner: Owner,
        ty: Option<TypeId>,
        key: &str,
        given: Given,
    ) -> Found {
        let mut all = ty.iter().flat_map(|ty| &self.site().types[*ty].rules.computed);
        let found = all.find(|computed| has_key(&computed.name, key));
        found.map(|computed| self.computed(owner, computed, given)).transpose()
    }

    fn cast(&self, item: Item, key: &str, value: &silverleaf_content::Value) -> Value {
        let cast = || item.ty.and_then(|ty| self.site().types[ty].fields.get(key)?.cast);
        match value {
            &silverleaf_content::Value::Decimal(number) => Value::Number(
                number,
                match cast() {
                    Some(Cast::Currency) => Style::Currency,
                    Some(Cast::Percentage(places)) => Style::Percentage(places),
                    Some(Cast::Decimal(places)) => Style::Decimal(places, true),
                    _ => Style::Float,
                },
            ),
            silverleaf_content::Value::Text(text)
                if text.contains(':') && cast() == Some(Cast::Time) =>
            {
                let time = ParsedDate::parse(&format!("1970-01-01 {text}"));
                let time = time.map(|time| time.in_zone(&self.site().config.timezone));
                time.map_or(Value::Text(text.clone()), |time| Value::Date(time, Precision::Time))
            }
            other => self.stored(other, item.page),
        }
    }

    pub(super) fn stored(&self, value: &silverleaf_content::Value, page: Option<PageId>) -> Value {
        use silverleaf_content::Value as Field;
        let address = std::ptr::from_ref(value).addr();
        let date = |precision| {
            value.time(&self.site().config.timezone).map(|it| Value::Date(it, precision)).into()
        };
        match value {
            Field::Empty => Value::Null,
            Field::Text(text) => Value::Text(text.clone()),
            Field::Html(..) | Field::Markdown(..) => {
                let expand = || self.traced(self.scope.markup_as_in_cms(value, page), value, page);
                Value::Html(match self.scope.sees_everything() {
                    true => self.shared().markup.get_or_race(address, expand),
                    false => expand(),
                })
            }
            Field::Int(number) => Value::Number(*number as f64, Style::Int),
            Field::Decimal(number) => Value::Number(*number, Style::Float),
            Field::Bool(flag) => Value::Number(f64::from(*flag), Style::Flag),
            Field::Date(_) => date(Precision::Date),
            Field::Datetime(_) => date(Precision::Datetime),
            Field::Asset(asset) => File::of(asset).into(),
            Field::Page(page) => page_value(*page),
            Field::Record(record) => Object::Record(*record).into(),
            Field::List(items) if self.scope.sees_everything() => self
                .shared_list(SharedList::Of(address), || {
                    items.iter().map(|item| self.stored(item, page))
                }),
            Field::List(items) => items.iter().map(|item| self.stored(item, page)).collect(),
            Field::Map(Fields(entries)) => Value::Map(
                entries.iter().map(|(name, it)| ((*name).into(), self.stored(it, page))).collect(),
            ),
        }
    }

    /// The markup of a field, which for the tracer has marks around it if it is a page's content.
    fn traced(
        &self,
        markup: Arc<str>,
        field: &silverleaf_content::Value,
        owner: Option<PageId>,
    ) -> Arc<str> {
        let (Some(Twin::Tracer), Some(page)) = (self.scope.renderer.role, owner) else {
            return markup;
        };
        if !std::ptr::eq(field, self.site()[page].fields.get("content")) {
            return markup;
        }

        let mut marked = String::new();
        marks::wrap(PagePart::Content, page.0, &markup, &mut marked);
        marked.into()
    }

    /// What every class of the CMS's database has.
    pub(super) fn of_any(&self, item: Item, key: &str, given: Given) -> Found {
        let (types, silverstripe) = (&self.site().types, &self.site().config.silverstripe);
        let class = |ty: TypeId| match silverstripe.is_before_namespaces() {
            true => types[ty].name.as_str(),
            false => types[ty].cms_class(),
        };
        let id = || match item.fields.get("cms_id") {
            &silverleaf_content::Value::Int(id) => id as usize,
            _ => item.number,
        };
        Ok(Some(match key {
            "id" => id().into(),
            "classname" | "recordclassname" | "class" => item.ty.map(class).into(),
            "cssclasses" => {
                let ancestry = item.ty.iter().flat_map(|ty| &types[*ty].ancestry);
                ancestry.map(|ty| types[*ty].short_name()).collect::<Vec<_>>().join(" ").into()
            }
            "cachekey" => format!("{}-{}", item.ty.map_or("", class), item.number).into(),
            "canview" | "isindb" | "ispublished" => true.into(),
            "canedit" | "canpublish" | "candelete" => false.into(),
            "created" | "lastedited" => Value::Null,
            _ => return self.by_other_name(item, key, given),
        }))
    }

    /// A field that an import had to rename, or the id of one that refers to something.
    pub(super) fn by_other_name(&self, item: Item, key: &str, given: Given) -> Found {
        let renamed = format!("{key}field");
        if let Some(value) = item.get(&renamed) {
            return Ok(Some(self.cast(item, &renamed, value)));
        }
        let Some(target) = key.strip_suffix("id").and_then(|key| item.get(key)) else {
            return Ok(None);
        };
        match self.stored(target, item.page) {
            Value::Null => Ok(Some(0.into())),
            Value::Object(object) => self.property(&object, "id", given),
            _ => Ok(None),
        }
    }

    pub(super) fn of_site(&self, key: &str, given: Given) -> Found {
        let site = self.site();
        let item = Item { ty: site.types.of_site(), fields: &site.fields, page: None, number: 1 };
        match (self.field(Owner::Site, item, key, given)?, key) {
            (None, "title") => Ok(Some(site.config.title.as_str().into())),
            (None, "tagline") => Ok(Some(Value::Null)),
            (None, _) => self.of_any(item, key, given),
            (found, _) => Ok(found),
        }
    }

    pub(super) fn of_record(&self, id: RecordId, key: &str, given: Given) -> Found {
        let record = &self.site().records[id.0];
        let item =
            Item { ty: Some(record.ty), fields: &record.fields, page: None, number: id.0 + 1 };
        if let found @ Some(_) = self.field(Owner::Record(id), item, key, given)? {
            return Ok(found);
        }
        Ok(Some(match (key, self.link_of(id)) {
            ("url" | "link" | "linkurl", Some((link, _))) => link.into(),
            ("title", Some((_, title))) => title.into(),
            ("title", None) => item.get("name").map(|name| self.stored(name, None)).into(),
            _ => return self.of_any(item, key, given),
        }))
    }

    /// Where a record of the link field leads, and its text.
    fn link_of(&self, id: RecordId) -> Option<(String, &'a str)> {
        let site = self.site();
        let (fields, ty) = (&site.records[id.0].fields, &site.types[site.records[id.0].ty]);
        ty.ancestry.iter().find(|ty| LINK_TYPES.contains(&site.types[**ty].short_name()))?;
        let filled = |name: &str| Some(fields.text(name)).filter(|text| !text.is_empty());
        let marked = |mark: &str, name: &str| filled(name).map(|text| [mark, text].concat());
        let (link, title) = match (fields.get("page"), fields.get("file")) {
            (&silverleaf_content::Value::Page(page), _) => {
                let ends = [marked("?", "query_string"), marked("#", "anchor")];
                let ends: String = ends.into_iter().flatten().collect();
                (site[page].link(&site.config) + &ends, site[page].title())
            }
            (_, silverleaf_content::Value::Asset(asset)) => {
                let title = asset.notes.title.as_deref().unwrap_or(&asset.name);
                (site.config.base_url.link(&asset.path()), title)
            }
            _ => [("", "external_url"), ("mailto:", "email"), ("tel:", "phone")]
                .into_iter()
                .find_map(|(scheme, name)| marked(scheme, name).zip(filled(name)))
                .unwrap_or_default(),
        };
        Some((link, filled("link_text").unwrap_or(title)))
    }

    pub(super) fn print_record(&self, id: RecordId, html: &mut String) -> Result<()> {
        let (site, themes) = (self.site(), &self.scope.renderer.themes);
        let (record, top) = (&site.records[id.0], Frame::of(Object::Record(id).into()));
        match (Candidates::record(&site.types, record.ty).resolve(themes), self.link_of(id)) {
            (Ok(template), _) => self.render(template, top, &[], html)?,
            (Err(missing), None) => return Err(missing),
            (_, Some((link, _))) if link.is_empty() => {}
            (_, Some((link, title))) => {
                let mut tag = Tag::new("a");
                tag.set("href", &link);
                if record.fields.flag("open_in_new") {
                    tag.set("target", "_blank");
                    tag.set("rel", "noopener noreferrer");
                }
                tag.write(html);
                silverleaf_ss::escape(title, false, html);
                html.push_str("</a>");
            }
        }
        Ok(())
    }
}
