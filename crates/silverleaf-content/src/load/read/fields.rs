//! Reads the fields of a page, block or record as its type declares them.

use jiff::tz::TimeZone;
use rayon::prelude::*;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::source::dates::ParsedDate;
use silverleaf_core::source::{Entry, Node, Shape, keys};

use super::RawRecords;
use crate::ids::TypeId;
use crate::load::publication::field_keys::{declared_position, undeclared_key};
use crate::model::{Assets, PageIndex, Record};
use crate::types::{Field, FieldType, ItemKind, Type, Types, conventional};
use crate::value::{Fields, Value};

/// Reads fields, with all that a field can refer to.
#[derive(Clone, Copy)]
pub(crate) struct FieldReader<'a> {
    pub types: &'a Types,
    pub assets: &'a Assets,
    pub pages: &'a PageIndex,
    pub records: &'a RawRecords,
    pub timezone: &'a TimeZone,
    pub diagnostics: &'a Diagnostics,
}

impl FieldReader<'_> {
    /// Reads every field that `ty` declares, and then the undeclared ones that the node has.
    pub(super) fn read(&self, node: &Node, ty: TypeId) -> Fields {
        let ty = &self.types[ty];
        let mut given: Vec<Option<&Entry>> = vec![None; ty.fields.len()];
        let mut undeclared = Vec::new();

        for entry in ty.kind.field_entries(node, self.diagnostics) {
            match declared_position(ty, entry) {
                Some(_) if entry.value.is_blank() => {}
                Some(position) => {
                    if let Some(first) = given[position].replace(entry) {
                        self.report_second_name(first, entry, ty.kind);
                    }
                }
                None if entry.is_one_of(ty.kind.structural_keys()) => {}
                None => {
                    self.diagnostics.push(undeclared_key(ty, entry));
                    undeclared
                        .push((keys::field_name(entry.name), Value::undeclared(&entry.value)));
                }
            }
        }

        let declared = ty.fields.values().zip(given);
        let declared =
            declared.map(|(field, entry)| (field.name, self.read_field(field, entry, node, ty)));
        Fields(declared.chain(undeclared).collect())
    }

    /// Reports a field that is set under two names. One name used twice has been reported already.
    fn report_second_name(&self, first: &Entry, second: &Entry, kind: ItemKind) {
        if kind.field_key(first.name) == kind.field_key(second.name) {
            return;
        }
        let message = format!("`{}` and `{}` set the same field", first.name, second.name);
        let error =
            Diagnostic::error(message).at(&second.span).related("first set here", &first.span);
        self.diagnostics.push(error.hint("keep one; the body of a .md file is its `markdown`"));
    }

    /// Reads the `fields` of site.yml. Unlike a page's, these need no declaration.
    pub(crate) fn site_fields(&self, entries: &[Entry]) -> Fields {
        let site_type = self.types.of_site();
        let (declared, undeclared): (Vec<_>, Vec<_>) = entries.iter().cloned().partition(|entry| {
            site_type.is_some_and(|ty| declared_position(&self.types[ty], entry).is_some())
        });

        let mut fields = Fields::default();
        if let Some(ty) = site_type {
            let node = Node { shape: Shape::Map(declared), span: self.types[ty].span.clone() };
            fields = self.read(&node, ty);
        }
        for entry in undeclared {
            fields.set(&keys::snake_case(entry.name), Value::undeclared(&entry.value));
        }
        fields
    }

    /// Reads the fields of every public record, in parallel.
    pub(crate) fn public_records(&self) -> Vec<Record> {
        let records = self.records.public.par_iter();
        records
            .map(|raw| Record {
                id: raw.id.clone(),
                ty: raw.ty,
                fields: self.read(&raw.yaml, raw.ty),
            })
            .collect()
    }

    /// The value of a declared field of `owner`: from its entry, or else its default.
    fn read_field(&self, field: &Field, entry: Option<&Entry>, owner: &Node, ty: &Type) -> Value {
        let mut node = entry.map(|entry| &entry.value).or(field.default.as_ref());
        if node.is_none() && field.name == conventional::PUBLISH_DATE && ty.is_a(TypeId::BLOG_POST)
        {
            node = owner.get("publishat");
        }
        if field.required && node.is_none_or(|node| node.items().is_empty()) {
            let message =
                format!("this `{}` has no `{}`, which is required", ty.short_name(), field.name);
            self.diagnostics.push(owner.error(message).hint(format!("add `{}: …`", field.name)));
        }

        let is_markdown = entry.is_some_and(|entry| entry.key == "markdown");
        let read_as = if is_markdown { &FieldType::Markdown } else { &field.ty };
        let value = node.and_then(|node| self.diagnostics.keep(self.read_value(node, read_as)));
        value.unwrap_or_else(|| empty_value(&field.ty))
    }

    fn read_value(&self, node: &Node, ty: &FieldType) -> Result<Value> {
        Ok(match ty {
            FieldType::Text => Value::Text(node.shared_text()?.clone()),
            FieldType::Html => Value::Html(node.shared_text()?.clone(), node.span.clone().into()),
            FieldType::Markdown => {
                Value::Markdown(node.shared_text()?.clone(), node.span.clone().into())
            }
            FieldType::Int => Value::Int(node.integer()?),
            FieldType::Decimal => Value::Decimal(node.decimal()?),
            FieldType::Boolean => Value::Bool(node.boolean()?),
            FieldType::Date => Value::Date(ParsedDate::read(node)?.date),
            FieldType::Datetime => {
                Value::Datetime(ParsedDate::read(node)?.in_zone(self.timezone).timestamp())
            }
            FieldType::Enum(choices) => {
                let position = node.position_in("a value of this field", choices)?;
                Value::Text(choices[position].as_str().into())
            }
            FieldType::Image | FieldType::File => {
                let asset = self.assets.find(node.text()?).map_err(|error| error.at(&node.span))?;
                Value::Asset(asset.clone())
            }
            FieldType::Reference(target) if self.types[*target].kind == ItemKind::Record => {
                self.records.find(node, *target, self.types)?.map_or(Value::Empty, Value::Record)
            }
            FieldType::Reference(target) => self.read_page_reference(node, *target)?,
            FieldType::List(item_type) => Value::List(self.read_list(node, item_type)),
        })
    }

    /// Leaves out the items that are null, wrong or not public.
    fn read_list(&self, node: &Node, item_type: &FieldType) -> Vec<Value> {
        node.items()
            .iter()
            .filter(|item| !item.is_null())
            .filter_map(|item| self.diagnostics.keep(self.read_value(item, item_type)))
            .filter(|value| !matches!(value, Value::Empty))
            .collect()
    }

    /// The value is empty when the page is not built.
    fn read_page_reference(&self, node: &Node, expected: TypeId) -> Result<Value> {
        let reference = node.name()?;
        let Some(position) = self.pages.position(reference) else {
            return Err(self.pages.unknown(Diagnostic::error, reference).at(&node.span));
        };

        if let Some(actual) = self.pages.type_at(position)
            && !self.types[actual].is_a(expected)
        {
            let actual = self.types[actual].short_name();
            let expected = self.types[expected].short_name();
            let message =
                format!("`{reference}` is of type `{actual}`, but this field needs `{expected}`");
            let hint =
                format!("refer to a page of type `{expected}`, or declare the field as `Page`");
            return Err(node.error(message).hint(hint));
        }
        Ok(self.pages.id_at(position).map_or(Value::Empty, Value::Page))
    }
}

/// The value of a field that is not set and has no default.
fn empty_value(ty: &FieldType) -> Value {
    match ty {
        FieldType::Text | FieldType::Html | FieldType::Markdown | FieldType::Enum(_) => {
            Value::Text(Default::default())
        }
        FieldType::Boolean => Value::Bool(false),
        FieldType::List(_) => Value::List(Vec::new()),
        _ => Value::Empty,
    }
}
