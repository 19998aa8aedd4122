//! The fields of an item as YAML, each in the form that its type has.

use serde_yaml::{Mapping, Value as Yaml};
use silverleaf_content::{Field, FieldType, ItemKind};
use silverleaf_core::diagnostic::Diagnostic;
use silverleaf_core::source::dates::ParsedDate;
use silverleaf_core::source::parse_bool;

use super::layout::Layout;
use super::mapping::MappingExt;
use super::schema::FieldSlot;
use crate::markup;
use crate::model::{DataType, Item, PageKind, RelationTarget, Value};

/// The fields of a redirector, which has only a place in the menus.
const REDIRECTOR_FIELDS: [&str; 5] =
    ["title", "menu_title", "show_in_menus", "show_in_search", "cms_id"];
/// The fields of a virtual page, which takes even its title from the original.
const VIRTUAL_FIELDS: [&str; 3] = ["show_in_menus", "show_in_search", "cms_id"];

impl Layout<'_> {
    /// An item's schedule and fields. Markup goes last, where it does not bury the short fields.
    pub(super) fn fields(&self, item: &Item) -> Mapping {
        let mut written: Vec<_> =
            item.fields.iter().filter(|(name, _)| is_written(item, name)).collect();
        written.sort_by_key(|(_, value)| matches!(value, Value::Html(_)));

        let mut fields = Mapping::new();
        fields.set_some("publish_at", item.publish_at.as_deref());
        fields.set_some("expire_at", item.expire_at.as_deref());
        for (name, value) in written {
            match self.schema.slot(item, name, value) {
                Some(FieldSlot::BuiltIn(field)) => {
                    fields.set_some(field.name, self.built_in_value(item, field, value))
                }
                Some(FieldSlot::Declared(field)) => {
                    let yaml = self.typed_value(item, &field.name, &field.ty, value);
                    fields.set_some(&field.name, yaml.filter(|yaml| *yaml != false));
                }
                None => {}
            }
        }
        fields
    }

    /// The value of a built-in field, unless it is the default or is invalid.
    fn built_in_value(&self, item: &Item, field: &Field, value: &Value) -> Option<Yaml> {
        if field.name == "heading_level" && !item.text(field.name).is_some_and(is_heading_level) {
            return None;
        }

        let ty = match field.ty {
            FieldType::Boolean => DataType::Boolean,
            FieldType::Int => DataType::Int,
            FieldType::Html => DataType::Html,
            FieldType::Image => DataType::Links { target: RelationTarget::File, many: false },
            _ => DataType::Text,
        };
        let yaml = self.typed_value(item, field.name, &ty, value)?;

        let default = field.default.as_ref().and_then(|default| default.boolean().ok());
        if default.is_some() && yaml.as_bool() == default { None } else { Some(yaml) }
    }

    /// A value as a field of this type holds it. `None` if nothing of it can be written.
    fn typed_value(&self, item: &Item, name: &str, ty: &DataType, value: &Value) -> Option<Yaml> {
        if let DataType::Links { target, many } = ty {
            let names = self.link_names(item, name, target, value);
            let first = *names.first()?;
            return Some(if *many { names.into() } else { first.into() });
        }

        match value {
            Value::Text(text) => {
                let text = text.replace("\r\n", "\n");
                Some(parse_scalar(&text, ty).unwrap_or_else(|| text.into()))
            }
            Value::Html(html) => Some(self.markup(html).into()),
            Value::Texts(texts) => Some(texts.clone().into()),
            Value::One(_) | Value::Many(_) => None,
        }
    }

    /// The site's names for what a field refers to. Warns of whatever does not fit its type.
    fn link_names(
        &self,
        item: &Item,
        field: &str,
        target: &RelationTarget,
        value: &Value,
    ) -> Vec<&str> {
        let mut names = Vec::new();
        let mut has_misfit = value.links().is_empty();
        for &id in value.links() {
            let linked = &self.export[id];
            // A missing file has been reported, and a reference to it would stop the build.
            let is_missing_file = linked.file().is_some_and(|file| file.source.is_none());
            if !self.selection.keeps(id) || is_missing_file {
                continue;
            }
            if self.fits(linked, target) {
                names.extend(self.names.of(id));
            } else {
                has_misfit = true;
            }
        }

        if has_misfit {
            let message = format!(
                "some of `{field}` is left out, because the field holds things of more than one type"
            );
            let warning = Diagnostic::warning(message).at(&item.span);
            self.diagnostics.push(warning.hint("add it by hand, under a field of its own"));
        }
        names
    }

    /// Whether a field with this target can refer to an item.
    fn fits(&self, linked: &Item, target: &RelationTarget) -> bool {
        match target {
            RelationTarget::Page(class) => {
                linked.kind() == Some(ItemKind::Page) && self.schema.is_a(linked, class)
            }
            RelationTarget::Record(class) => {
                linked.kind() == Some(ItemKind::Record) && self.schema.is_a(linked, class)
            }
            RelationTarget::Image | RelationTarget::File => {
                RelationTarget::of(linked).is_some_and(|actual| target.accepts(&actual))
            }
        }
    }

    fn markup(&self, html: &str) -> String {
        markup::rewrite(html, self.export, &|id| self.names.of(id).map(str::to_owned))
            .replace("\r\n", "\n")
    }
}

/// Whether a field means anything on this item.
fn is_written(item: &Item, name: &str) -> bool {
    if name == "menu_title" && item.text(name) == item.text("title") {
        return false;
    }
    match item.position().map(|position| &position.kind) {
        None | Some(PageKind::Content | PageKind::Error(_)) => true,
        Some(PageKind::Virtual(_)) => VIRTUAL_FIELDS.contains(&name),
        Some(_) => REDIRECTOR_FIELDS.contains(&name),
    }
}

/// Whether a text is `1` to `6`, or `h1` to `h6`.
fn is_heading_level(text: &str) -> bool {
    matches!(text.trim_start_matches(['h', 'H']).parse(), Ok(1..=6_u8))
}

/// A text as a Boolean, a date or a number, if the type is that and the text is one.
fn parse_scalar(text: &str, ty: &DataType) -> Option<Yaml> {
    match ty {
        DataType::Boolean => parse_bool(text).map(Yaml::from),
        DataType::Date => Some(ParsedDate::parse(text).ok()?.date.to_string().into()),
        DataType::Int | DataType::Decimal => match text.parse::<i64>() {
            Ok(integer) => Some(integer.into()),
            Err(_) => text.parse::<f64>().ok().map(Yaml::from),
        },
        _ => None,
    }
}
