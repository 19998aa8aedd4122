//! Reads the fields of a page, block or record as its type declares them.

use jiff::tz::TimeZone;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result, Severity, nearest};
use silverleaf_core::source::dates::ParsedDate;
use silverleaf_core::source::{Entry, Node, Shape, keys};

use crate::index::PageIndex;
use crate::publication::STATUSES;
use crate::records::RecordFiles;
use crate::types::{Field, FieldType};
use crate::{Assets, Fields, Kind, Type, TypeId, Types, Value};

/// A typo in one of these would publish something, so it is more than a warning.
const PUBLICATION_KEYS: [&str; 3] = ["status", "publish_at", "expire_at"];

/// The record type that, if a site has it, declares the `fields` of site.yml.
pub const SITE_TYPE: &str = "SiteConfig";

#[derive(Clone, Copy)]
pub(super) struct FieldReader<'a> {
    pub types: &'a Types,
    pub assets: &'a Assets,
    pub pages: &'a PageIndex,
    pub records: &'a RecordFiles,
    pub timezone: &'a TimeZone,
    pub diagnostics: &'a Diagnostics,
}

impl FieldReader<'_> {
    /// Every declared field, then the undeclared ones that the node has.
    pub(super) fn read(&self, node: &Node, ty: TypeId) -> Fields {
        let ty = &self.types[ty];
        let mut given: Vec<Option<&Entry>> = vec![None; ty.fields.len()];
        let mut undeclared = Vec::new();
        for entry in ty.kind.field_entries(node, self.diagnostics) {
            match declared_position(ty, entry) {
                Some(_) if entry.value.is_blank() => {}
                Some(position) => {
                    if let Some(first) = given[position].replace(entry).filter(|first| {
                        ty.kind.field_key(first.name) != ty.kind.field_key(entry.name)
                    }) {
                        let message =
                            format!("`{}` and `{}` set the same field", first.name, entry.name);
                        self.diagnostics.push(
                            Diagnostic::error(message)
                                .at(&entry.span)
                                .related("first set here", &first.span)
                                .hint("keep one; the body of a .md file is its `markdown`"),
                        );
                    }
                }
                None if entry.is_one_of(ty.kind.structural_keys()) => {}
                None => {
                    self.diagnostics.push(undeclared_problem(ty, entry));
                    undeclared
                        .push((keys::field_name(entry.name), Value::undeclared(&entry.value)));
                }
            }
        }
        let declared = ty
            .fields
            .values()
            .zip(given)
            .map(|(field, entry)| (field.name, self.field_value(field, entry, node, ty)));
        Fields(declared.chain(undeclared).collect())
    }

    /// Unlike a page's, these need no declaration.
    pub(super) fn site_fields(&self, entries: &[Entry]) -> Fields {
        let ty = self.types.of_site();
        let (declared, others): (Vec<_>, Vec<_>) = entries.iter().cloned().partition(|entry| {
            ty.is_some_and(|ty| declared_position(&self.types[ty], entry).is_some())
        });
        let mut fields = ty.map_or_else(Fields::default, |ty| {
            self.read(&Node { shape: Shape::Map(declared), span: self.types[ty].span.clone() }, ty)
        });
        for entry in others {
            fields.set(&keys::snake_case(entry.name), Value::undeclared(&entry.value));
        }
        fields
    }

    fn field_value(&self, field: &Field, entry: Option<&Entry>, owner: &Node, ty: &Type) -> Value {
        let read_as = if entry.is_some_and(|entry| entry.key == "markdown") {
            &FieldType::Markdown
        } else {
            &field.ty
        };
        let is_post_date = ty.is_a(TypeId::BLOG_POST) && field.name == "publish_date";
        let node = entry.map(|entry| &entry.value).or(field.default.as_ref());
        let node = node.or_else(|| is_post_date.then(|| owner.get("publishat")).flatten());
        if field.required && node.is_none_or(|node| node.items().is_empty()) {
            let message =
                format!("this `{}` has no `{}`, which is required", ty.short_name(), field.name);
            self.diagnostics.push(owner.error(message).hint(format!("add `{}: …`", field.name)));
        }
        node.and_then(|node| self.diagnostics.keep(self.value(node, read_as)))
            .unwrap_or_else(|| empty(&field.ty))
    }

    fn value(&self, node: &Node, ty: &FieldType) -> Result<Value> {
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
            FieldType::Enum(choices) => Value::Text(
                choices[node.position_in("a value of this field", choices)?].as_str().into(),
            ),
            FieldType::Image | FieldType::File => Value::Asset(
                self.assets
                    .find(node.text()?)
                    .map_err(|diagnostic| diagnostic.at(&node.span))?
                    .clone(),
            ),
            FieldType::Reference(target) if self.types[*target].kind == Kind::Record => {
                self.records.find(node, *target, self.types)?.map_or(Value::Empty, Value::Record)
            }
            FieldType::Reference(target) => self.page_reference(node, *target)?,
            FieldType::List(item_type) => {
                let items = node
                    .items()
                    .iter()
                    .filter(|item| !item.is_null())
                    .filter_map(|item| self.diagnostics.keep(self.value(item, item_type)));
                Value::List(items.filter(|item| !matches!(item, Value::Empty)).collect())
            }
        })
    }

    /// Empty when the page is not built.
    fn page_reference(&self, node: &Node, wanted: TypeId) -> Result<Value> {
        let reference = node.name()?;
        let position = self
            .pages
            .position(reference)
            .ok_or_else(|| self.pages.unknown(Diagnostic::error, reference).at(&node.span))?;
        if let Some(actual) =
            self.pages.type_at(position).map(|ty| &self.types[ty]).filter(|ty| !ty.is_a(wanted))
        {
            let wanted = self.types[wanted].short_name();
            return Err(node
                .error(format!(
                    "`{reference}` is of type `{}`, but this field needs `{wanted}`",
                    actual.short_name()
                ))
                .hint(format!(
                    "refer to a page of type `{wanted}`, or declare the field as `Page`"
                )));
        }
        Ok(self.pages.id_at(position).map_or(Value::Empty, Value::Page))
    }
}

fn declared_position(ty: &Type, entry: &Entry) -> Option<usize> {
    // A record's field answers to another word for its name only if no field has that word.
    if ty.kind == Kind::Record {
        let by_other_word =
            || ty.fields.values().position(|field| keys::same(field.name, entry.name));
        if let Some(position) =
            ty.fields.get_index_of(&keys::literal(entry.name)).or_else(by_other_word)
        {
            return Some(position);
        }
    }

    let as_column = || {
        let (position, _, field) = ty.fields.get_full(entry.key.strip_suffix("id")?)?;
        matches!(field.ty, FieldType::Reference(_) | FieldType::Image | FieldType::File)
            .then_some(position)
    };
    ty.fields
        .get_index_of(if entry.key == "markdown" { "content" } else { entry.key })
        .or_else(as_column)
}

/// The error for a key that was probably meant to hide the item, such as `staus: draft`.
pub(super) fn misspelt_terms(node: &Node, ty: &Type) -> Option<Diagnostic> {
    let is_undeclared = |entry: &&Entry| {
        declared_position(ty, entry).is_none() && !entry.is_one_of(ty.kind.structural_keys())
    };
    let undeclared = node.entries().ok()?.iter().filter(is_undeclared);
    undeclared.map(|entry| undeclared_problem(ty, entry)).find(|it| it.severity == Severity::Error)
}

fn undeclared_problem(ty: &Type, entry: &Entry) -> Diagnostic {
    let message = format!("`{}` is not a field of `{}`", entry.name, ty.short_name());
    let known = ty
        .fields
        .values()
        .map(|field| field.name)
        .chain(ty.kind.structural_keys().iter().copied())
        .chain(["markdown"]);
    let diagnostic = match nearest(&keys::snake_case(entry.name), known) {
        // A date to come would not hold the post back.
        _ if ty.is_a(TypeId::BLOG_POST) && entry.key == "date" => {
            Diagnostic::error(message).hint("did you mean `publish_date`?")
        }
        _ if entry.is_one_of(ty.kind.computed_names()) => Diagnostic::warning(message).hint(
            "silverleaf works this value out itself, so templates will not see yours; rename it",
        ),
        Some(name) if PUBLICATION_KEYS.contains(&name.as_str()) && hides(&name, &entry.value) => {
            Diagnostic::error(message).hint(format!("did you mean `{name}`?"))
        }
        Some(name) => Diagnostic::warning(message).hint(format!("did you mean `{name}`?")),
        None => Diagnostic::warning(message).hint(format!(
            "it is kept; declare it in the `fields` of `{}` in content/types.yml",
            ty.short_name()
        )),
    };
    diagnostic.at(&entry.span)
}

/// Whether `value` could hide an item if it stood under the publication key `key`.
fn hides(key: &str, value: &Node) -> bool {
    match key {
        "status" => value.choice("a status", &STATUSES).is_ok_and(|status| !status.is_visible()),
        _ => ParsedDate::read(value).is_ok(),
    }
}

fn empty(ty: &FieldType) -> Value {
    match ty {
        FieldType::Text | FieldType::Html | FieldType::Markdown | FieldType::Enum(_) => {
            Value::Text(Default::default())
        }
        FieldType::Boolean => Value::Bool(false),
        FieldType::List(_) => Value::List(Vec::new()),
        _ => Value::Empty,
    }
}
