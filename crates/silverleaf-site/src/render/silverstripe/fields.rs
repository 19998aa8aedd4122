//! The fields of pages, blocks, records and the site, each with its cast.

use std::sync::Arc;

use silverleaf_content::{Areas, Cast, Fields, PageId, TypeId, Value as Stored};
use silverleaf_core::source::dates::ParsedDate;
use silverleaf_ss::{NumberCast, Precision};

use super::context::{ListKey, SsContext};
use super::object::{Arguments, File, Object, Property, Value, page_value};
use crate::render::context::FieldOwner;
use crate::render::environment::Twin;
use crate::render::marks::{self, PagePart};
use crate::render::richtext::{self, RichText, headings};

/// What has fields, as the CMS's `DataObject` does: a page, a block, a record or the site.
#[derive(Clone, Copy)]
pub(super) struct DataObject<'a> {
    pub ty: Option<TypeId>,
    pub fields: &'a Fields,
    /// The page that its shortcodes and links belong to.
    pub page: Option<PageId>,
    /// Stands in for the CMS's id.
    pub number: usize,
}

/// Whether a name in snake case is `key`, which has no underscores.
pub(super) fn matches_key(snake_case: &str, key: &str) -> bool {
    snake_case.len() >= key.len() && snake_case.bytes().filter(|byte| *byte != b'_').eq(key.bytes())
}

impl<'a> DataObject<'a> {
    /// The stored field that `key` names.
    pub(super) fn get(self, key: &str) -> Option<&'a Stored> {
        self.fields.0.iter().find(|(name, _)| matches_key(name, key)).map(|(_, value)| value)
    }
}

impl<'a> SsContext<'a> {
    /// A computed field, or else a stored one.
    pub(super) fn field(
        &self,
        owner: FieldOwner,
        item: DataObject,
        key: &str,
        arguments: Arguments,
    ) -> Property {
        let computed = self.computed_field(owner, item.ty, key, arguments)?;
        Ok(computed.or_else(|| item.get(key).map(|value| self.cast(item, key, value))))
    }

    /// A computed field. Like the method that it stands for, it hides any other meaning of its
    /// name.
    pub(super) fn computed_field(
        &self,
        owner: FieldOwner,
        ty: Option<TypeId>,
        key: &str,
        arguments: Arguments,
    ) -> Property {
        let Some(ty) = ty else { return Ok(None) };
        let fields = &self.site().types[ty].rules.computed;
        let Some(computed) = fields.iter().find(|computed| matches_key(&computed.name, key)) else {
            return Ok(None);
        };
        self.host.compute(self, owner, computed, arguments).map(Some)
    }

    fn cast_of(&self, item: DataObject, key: &str) -> Option<Cast> {
        self.site().types[item.ty?].fields.get(key)?.cast
    }

    /// Converts the stored field `key`, as the field type that it had in the CMS.
    fn cast(&self, item: DataObject, key: &str, value: &Stored) -> Value {
        match value {
            Stored::Decimal(number) => {
                let style = match self.cast_of(item, key) {
                    Some(Cast::Currency) => NumberCast::Currency,
                    Some(Cast::Percentage(places)) => NumberCast::Percentage(places),
                    Some(Cast::Decimal(places)) => NumberCast::Decimal { places, is_padded: true },
                    _ => NumberCast::Float,
                };
                Value::Number(*number, style)
            }
            Stored::Text(text)
                if text.contains(':') && self.cast_of(item, key) == Some(Cast::Time) =>
            {
                let Ok(time) = ParsedDate::parse(&format!("1970-01-01 {text}")) else {
                    return Value::Text(text.clone());
                };
                Value::Date(time.in_zone(&self.site().config.timezone), Precision::Time)
            }
            other => self.stored(other, item.page),
        }
    }

    /// Converts a value that is stored in the site, in a field of `page` or of no page.
    pub(super) fn stored(&self, value: &Stored, page: Option<PageId>) -> Value {
        let address = std::ptr::from_ref(value).addr();
        let may_share = self.context.has_full_values();

        match value {
            Stored::Empty => Value::Null,
            Stored::Text(text) => Value::Text(text.clone()),
            Stored::Html(..) | Stored::Markdown(..) if may_share => Value::Html(
                self.caches.markup.get_or_init_racy(address, || self.markup(value, page)),
            ),
            Stored::Html(..) | Stored::Markdown(..) => Value::Html(self.markup(value, page)),
            Stored::Int(number) => Value::Number(*number as f64, NumberCast::Int),
            Stored::Decimal(number) => Value::Number(*number, NumberCast::Float),
            Stored::Bool(flag) => Value::Number(f64::from(*flag), NumberCast::Flag),
            Stored::Date(_) => self.date(value, Precision::Date),
            Stored::Datetime(_) => self.date(value, Precision::Datetime),

            Stored::Asset(asset) => File::new(asset, Vec::new()).into(),
            Stored::Page(page) => page_value(*page),
            Stored::Record(record) => Object::Record(*record).into(),

            Stored::List(items) if may_share => self.shared_list(ListKey::Address(address), || {
                items.iter().map(|item| self.stored(item, page))
            }),
            Stored::List(items) => items.iter().map(|item| self.stored(item, page)).collect(),
            Stored::Map(Fields(entries)) => Value::Map(
                entries
                    .iter()
                    .map(|(name, field)| ((*name).into(), self.stored(field, page)))
                    .collect(),
            ),
        }
    }

    fn date(&self, value: &Stored, precision: Precision) -> Value {
        value.time(&self.site().config.timezone).map(|time| Value::Date(time, precision)).into()
    }

    /// Converts an HTML or Markdown field.
    fn markup(&self, field: &Stored, owner: Option<PageId>) -> Arc<str> {
        let Some(source) = RichText::of(field) else { return Arc::default() };

        let markup = richtext::render(
            self.context,
            source,
            owner,
            &|template, code, content| self.host.render_shortcode(owner, template, code, content),
            |html| match field {
                Stored::Html(text, _) if html == &**text => text.clone(),
                // The CMS gives headings no ids. Markdown, which it never had, has no other way to
                // get them.
                Stored::Markdown(..) => self.with_heading_ids(html, owner),
                _ => html.into(),
            },
        );
        self.traced(markup, field, owner)
    }

    fn with_heading_ids(&self, html: &str, owner: Option<PageId>) -> Arc<str> {
        let no_areas = Areas::default();
        let areas = owner.map_or(&no_areas, |page| &self.site()[page].areas);
        headings::with_ids(html, areas).as_deref().unwrap_or(html).into()
    }

    /// The markup of a field, which for the tracer has marks around it if it is a page's content.
    fn traced(&self, markup: Arc<str>, field: &Stored, owner: Option<PageId>) -> Arc<str> {
        let (Some(Twin::Tracer), Some(page)) = (self.env().twin, owner) else { return markup };
        if !std::ptr::eq(field, self.site()[page].fields.get("content")) {
            return markup;
        }

        let mut marked = String::new();
        marks::wrap(PagePart::Content, page.0, &markup, &mut marked);
        marked.into()
    }

    /// The name that a type's class has in the site's version of the CMS.
    fn class_name(&self, ty: TypeId) -> &'a str {
        let site = self.site();
        if site.config.silverstripe.is_before_namespaces() {
            site.types[ty].name.as_str()
        } else {
            site.types[ty].cms_class()
        }
    }

    /// A property that every class in the CMS's database has.
    pub(super) fn data_object_property(
        &self,
        item: DataObject,
        key: &str,
        arguments: Arguments,
    ) -> Property {
        let types = &self.site().types;

        Ok(Some(match key {
            "id" => match item.fields.get("cms_id") {
                Stored::Int(id) => (*id as usize).into(),
                _ => item.number.into(),
            },
            "classname" | "recordclassname" | "class" => {
                item.ty.map(|ty| self.class_name(ty)).into()
            }
            "cssclasses" => {
                let ancestry = item.ty.iter().flat_map(|ty| &types[*ty].ancestry);
                ancestry.map(|ty| types[*ty].short_name()).collect::<Vec<_>>().join(" ").into()
            }
            "cachekey" => {
                format!("{}-{}", item.ty.map_or("", |ty| self.class_name(ty)), item.number).into()
            }
            "canview" | "isindb" | "ispublished" => true.into(),
            "canedit" | "canpublish" | "candelete" => false.into(),
            "created" | "lastedited" => Value::Null,
            _ => return self.by_other_name(item, key, arguments),
        }))
    }

    /// A field that an import had to rename, or the id of one that refers to something.
    pub(super) fn by_other_name(
        &self,
        item: DataObject,
        key: &str,
        arguments: Arguments,
    ) -> Property {
        let renamed = format!("{key}field");
        if let Some(value) = item.get(&renamed) {
            return Ok(Some(self.cast(item, &renamed, value)));
        }

        let Some(reference) = key.strip_suffix("id").and_then(|key| item.get(key)) else {
            return Ok(None);
        };
        match self.stored(reference, item.page) {
            Value::Null => Ok(Some(0.into())),
            Value::Object(object) => self.property(&object, "id", arguments),
            _ => Ok(None),
        }
    }

    /// A property of `$SiteConfig`.
    pub(super) fn site_property(&self, key: &str, arguments: Arguments) -> Property {
        let site = self.site();
        let item =
            DataObject { ty: site.types.of_site(), fields: &site.fields, page: None, number: 1 };
        if let Some(value) = self.field(FieldOwner::Site, item, key, arguments)? {
            return Ok(Some(value));
        }

        match key {
            "title" => Ok(Some(site.config.title.as_str().into())),
            "tagline" => Ok(Some(Value::Null)),
            _ => self.data_object_property(item, key, arguments),
        }
    }
}
