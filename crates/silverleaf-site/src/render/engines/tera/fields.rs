//! `block_fields()` and `page_fields()`, with which a template can show a type that it does not
//! know.

use silverleaf_content::{Field, FieldType, Fields, RecordId, TypeId, Value as Stored};
use silverleaf_core::diagnostic::Diagnostic;
use tera::value::Key;
use tera::{Map, Value};

use super::arguments::Arguments;
use super::entries::map;
use super::stack::CallResult;
use crate::render::engines::scope::Scope;

/// Whether the records that a field refers to have their own fields described.
#[derive(Clone, Copy, PartialEq)]
enum Records {
    Describe,
    Skip,
}

/// `page_fields()`: the fields that the site's types add to the built-in ones, and that have a
/// value.
pub(super) fn page_fields(arguments: &Arguments) -> CallResult {
    let scope = arguments.scope;
    let site = scope.site();
    let id = scope.current_page()?;

    let added = site.types[site[id].shown_as].fields.values().filter(|field| !field.is_built_in);
    Ok(describe_all(scope, added, &site[id].fields, &scope.whole_page_value(id), Records::Describe))
}

/// `block_fields()`: the fields that the current block's type adds to `Block`, and that have a
/// value.
pub(super) fn block_fields(arguments: &Arguments) -> CallResult {
    let scope = arguments.scope;
    let types = &scope.site().types;
    let Some(block) = scope.current_block() else {
        return Err(Diagnostic::error("`block_fields` works only in a block's template")
            .hint("on a page, name each field: `page.teaser`")
            .into());
    };

    let built_in = &types[TypeId::BLOCK].fields;
    let added = types[block.ty]
        .fields
        .iter()
        .filter(|(key, _)| !built_in.contains_key::<str>(key))
        .map(|(_, field)| field);
    Ok(describe_all(scope, added, &block.fields, &scope.block_value(), Records::Describe))
}

/// Describes the `declared` fields that have a value and are not hidden. `fields` holds the stored
/// values of a page, block or record, and `owner` is that same item as templates see it.
fn describe_all<'a>(
    scope: &Scope,
    declared: impl Iterator<Item = &'a Field>,
    fields: &Fields,
    owner: &Value,
    records: Records,
) -> Value {
    let shown = declared.filter(|field| !field.is_hidden);
    shown
        .filter_map(|field| describe(scope, field, fields, owner, records))
        .collect::<Vec<_>>()
        .into()
}

/// The map that a template gets for one field, or `None` if the field is empty.
fn describe(
    scope: &Scope,
    field: &Field,
    fields: &Fields,
    owner: &Value,
    records: Records,
) -> Option<Map> {
    let stored = fields.get(field.name);
    if stored.is_empty() {
        return None;
    }

    let value = owner.as_map()?.get(&Key::Str(field.name))?;
    // A single value is treated as a list of one, so that a template can always loop.
    let (item_type, values, items) = match (&field.ty, stored) {
        (FieldType::List(item_type), Stored::List(items)) => {
            (&**item_type, value.clone(), &items[..])
        }
        (other, _) => (other, vec![value.clone()].into(), std::slice::from_ref(stored)),
    };

    let mut described_records = Vec::new();
    for item in items {
        if records == Records::Describe
            && let Stored::Record(id) = item
        {
            described_records.push(describe_record(scope, *id));
        }
    }

    Some(map([
        ("name", Value::normal_string(field.name)),
        ("label", field.label().into()),
        ("kind", item_type.kind(&scope.site().types).into()),
        ("values", values),
        ("records", described_records.into()),
    ]))
}

fn describe_record(scope: &Scope, id: RecordId) -> Value {
    let site = scope.site();
    let record = &site.records[id.0];
    let declared = site.types[record.ty].fields.values();
    describe_all(scope, declared, &record.fields, &scope.record_value(id), Records::Skip)
}
