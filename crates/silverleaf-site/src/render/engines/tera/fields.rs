//! `block_fields()` and `page_fields()`, with which a template can show a type that it does not know.

use silverleaf_content::{FieldType, Fields, TypeId};
use silverleaf_core::diagnostic::Diagnostic;
use tera::Value;
use tera::value::Key;

use super::arguments::Arguments;
use super::entries::map;
use super::functions::Outcome;
use super::scope::Scope;

/// The fields that the site's types add to the built-in ones, and that have a value.
pub(super) fn page_fields(arguments: &Arguments) -> Outcome {
    let (scope, site) = (arguments.scope, arguments.scope.site());
    let id = scope.current_page()?;
    let own = site.types[site[id].shown_as].fields.values().filter(|field| !field.is_built_in);
    Ok(describe(own, &site[id].fields, &scope.whole_page_value(id), scope, true))
}

/// The fields that the current block's type adds to `Block`, and that have a value.
pub(super) fn block_fields(arguments: &Arguments) -> Outcome {
    let (scope, types) = (arguments.scope, &arguments.scope.site().types);
    let outside = || {
        Diagnostic::error("`block_fields` works only in a block's template")
            .hint("on a page, name each field: `page.teaser`")
    };
    let block = scope.current_block().ok_or_else(outside)?;
    let is_own = |key: &str| !types[TypeId::BLOCK].fields.contains_key(key);
    let own = types[block.ty].fields.iter().filter(|(key, _)| is_own(key)).map(|(_, field)| field);
    Ok(describe(own, &block.fields, &scope.block_value(), scope, true))
}

fn describe<'a>(
    declared: impl Iterator<Item = &'a silverleaf_content::Field>,
    fields: &Fields,
    owner: &Value,
    scope: &Scope,
    opens_records: bool,
) -> Value {
    let site = scope.site();
    let open = |value: &silverleaf_content::Value| {
        let &silverleaf_content::Value::Record(id) = value else { return None };
        let record = &site.records[id.0];
        let declared = site.types[record.ty].fields.values();
        opens_records
            .then(|| describe(declared, &record.fields, &scope.record_value(id), scope, false))
    };
    let description = |field: &silverleaf_content::Field| {
        let stored = Some(fields.get(field.name)).filter(|stored| !stored.is_empty())?;
        let value = owner.as_map()?.get(&Key::Str(field.name))?;
        let (item_type, values, items) = match (&field.ty, stored) {
            (FieldType::List(item_type), silverleaf_content::Value::List(items)) => {
                (&**item_type, value.clone(), &items[..])
            }
            (other, _) => (other, vec![value.clone()].into(), std::slice::from_ref(stored)),
        };
        Some(map([
            ("name", Value::normal_string(field.name)),
            ("label", field.label().into()),
            ("kind", item_type.kind(&site.types).into()),
            ("values", values),
            ("records", items.iter().filter_map(open).collect::<Vec<_>>().into()),
        ]))
    };
    declared.filter(|field| !field.is_hidden).filter_map(description).collect::<Vec<_>>().into()
}
