//! Between the two languages: templates that call each other, and the values that they pass.

use silverleaf_content::{Computed, Site, Value as Stored};
use silverleaf_core::diagnostic::Result;
use silverleaf_core::source::dates::ParsedDate;
use silverleaf_core::source::keys;
use silverleaf_ss::{NumberCast, Precision, ScopeFrame};
use tera::value::Key;

use crate::render::context::FieldOwner;
use crate::render::engines::scope::{Scope, Variables};
use crate::render::engines::tera::values::Referent;
use crate::render::fragments::{OnMiss, Stop};
use crate::render::language::Language;
use crate::render::silverstripe::SsContext;
use crate::render::silverstripe::object::{
    Arguments, BlockRef, File, NamedArguments, Object, Property, Value, page_value,
};
use crate::theme::Template;

/// The argument that names the item of a template in the other language.
const ITEM: &str = "me";

/// Calls `render` for `.ss` that Tera has asked for. Its item is `me`, or else the current block,
/// or else the page.
pub(super) fn render_for_tera(
    scope: &Scope,
    cms: &SsContext,
    variables: Variables,
    render: impl FnOnce(ScopeFrame<Object>, &NamedArguments, &mut String) -> Result<()>,
) -> Result<String> {
    scope.language.set(Language::Silverstripe);

    let arguments: Vec<_> =
        variables.iter().map(|(name, value)| (*name, from_tera(value, scope.site()))).collect();
    let top = if let Some((_, item)) = arguments.iter().find(|(name, _)| *name == ITEM) {
        ScopeFrame::new(item.clone())
    } else if let (Some(page), Some(route)) = (scope.page, &scope.route) {
        cms.block_frame(&BlockRef { page, route: route.clone() }, Object::Block)
    } else {
        ScopeFrame::new(cms.controller())
    };

    let mut html = String::new();
    render(top, &arguments, &mut html)?;
    Ok(html)
}

/// Renders a Tera template that `.ss` has asked for. It gets `item` as `me`, and the arguments in
/// snake case.
pub(super) fn render_tera(
    scope: &Scope,
    cms: &SsContext,
    template: &Template,
    item: &Value,
    arguments: &NamedArguments,
    html: &mut String,
) -> Result<()> {
    cms.note_dependence_on_page();

    let mut inner = match item {
        Value::Object(Object::Block(block) | Object::BlockHolder(block)) => {
            scope.at(block.page, &block.route)
        }
        _ => scope.clone(),
    };
    // A `.ss` template cannot stop to wait for another page's fragment.
    inner.context.on_miss = OnMiss::RenderOwn;

    let names: Vec<String> = arguments.iter().map(|(name, _)| keys::snake_case(name)).collect();
    let mut variables = Vec::with_capacity(arguments.len() + 1);
    variables.push((ITEM, to_tera(item, scope, cms)?));
    for (name, (_, value)) in names.iter().zip(arguments) {
        variables.push((name.as_str(), to_tera(value, scope, cms)?));
    }

    *html += &inner.render(template, &variables).map_err(Stop::into_diagnostic)?;
    Ok(())
}

/// Evaluates a computed field for `.ss`. Without arguments, and outside a block, the answer is
/// remembered.
pub(super) fn compute(
    scope: &Scope,
    cms: &SsContext,
    owner: FieldOwner,
    computed: &Computed,
    arguments: Arguments,
) -> Result<Value> {
    let evaluate = || -> Property {
        let value = scope.compute(owner, computed, &all_to_tera(arguments.0, scope, cms)?)?;
        Ok(Some(from_tera(&value, scope.site())))
    };

    let owner_number = match owner {
        FieldOwner::Site => Some(0),
        FieldOwner::Page(page) => Some(page.0),
        FieldOwner::Record(record) => Some(record.0),
        FieldOwner::Block(..) => None,
    };
    let value = match owner_number {
        Some(number) if arguments.0.is_empty() => {
            cms.memoize((std::ptr::from_ref(computed).addr(), number), &evaluate)?
        }
        _ => evaluate()?,
    };
    Ok(value.into())
}

fn all_to_tera(values: &[Value], scope: &Scope, cms: &SsContext) -> Result<Vec<tera::Value>> {
    values.iter().map(|value| to_tera(value, scope, cms)).collect()
}

fn to_tera(value: &Value, scope: &Scope, cms: &SsContext) -> Result<tera::Value> {
    Ok(match value {
        Value::Null => tera::Value::none(),
        Value::Bool(flag) => (*flag).into(),
        Value::Number(number, NumberCast::Flag) => (*number != 0.0).into(),
        Value::Number(number, _) if number.fract() == 0.0 => (*number as i64).into(),
        Value::Number(number, _) => (*number).into(),
        Value::Html(html) => tera::Value::safe_string(html),
        Value::Date(time, Precision::Datetime) => {
            scope.lone_value(&Stored::Datetime(time.timestamp()))
        }
        Value::Text(_) | Value::Date(..) => tera::Value::normal_string(&value.raw()),

        Value::List(list) => all_to_tera(&list.items, scope, cms)?.into(),
        Value::Map(entries) => {
            let mut map = tera::Map::default();
            for (name, value) in entries.iter() {
                map.insert(Key::String(keys::snake_case(name).into()), to_tera(value, scope, cms)?);
            }
            map.into()
        }
        Value::Object(object) => object_to_tera(object, scope, cms)?,
    })
}

fn object_to_tera(object: &Object, scope: &Scope, cms: &SsContext) -> Result<tera::Value> {
    Ok(match object {
        Object::Controller(page) | Object::Page(page) => scope.page_value(*page),
        Object::Record(record) => scope.record_value(*record),
        Object::Site => scope.site_value(),
        Object::Block(block) | Object::BlockHolder(block) => {
            scope.at(block.page, &block.route).block_value()
        }
        Object::File(file) => scope.lone_value(&Stored::Asset(file.asset.clone())),
        Object::Term(list) => scope.list_value(list, None),
        Object::PaginatedList(list, number) => scope.list_value(list, Some(*number)),
        Object::Area(_) => {
            let blocks = cms.items(object).map(|list| list.items).unwrap_or_default();
            all_to_tera(&blocks, scope, cms)?.into()
        }
    })
}

fn from_tera(value: &tera::Value, site: &Site) -> Value {
    match Referent::of(value, site) {
        Some(Referent::Page(page)) => return page_value(page),
        Some(Referent::Record(record)) => return Object::Record(record).into(),
        Some(Referent::File(asset, steps)) => return File::new(asset, steps).into(),
        None => {}
    }

    if let Some(map) = value.as_map() {
        let entries = map
            .iter()
            .filter_map(|(name, value)| Some((name.as_str()?.into(), from_tera(value, site))));
        return Value::Map(entries.collect());
    }
    if let Some(items) = value.as_array() {
        return items.iter().map(|item| from_tera(item, site)).collect();
    }

    if let Some(text) = value.as_str() {
        if value.is_safe() {
            return Value::html(text);
        }
        return parse_date(text, site).unwrap_or_else(|| text.into());
    }
    if let Some(flag) = value.as_bool() {
        return flag.into();
    }

    let style = if value.is_f64() { NumberCast::Float } else { NumberCast::Int };
    let number = value.as_f64().or(value.as_i64().map(|number| number as f64));
    number.map(|number| Value::Number(number, style)).into()
}

/// Reads a date, which Tera has as text in one of two forms.
fn parse_date(text: &str, site: &Site) -> Option<Value> {
    let precision = match text.as_bytes() {
        [_, _, _, _, b'-', _, _, b'-', _, _] => Precision::Date,
        [_, _, _, _, b'-', _, _, b'-', _, _, b'T', .., b':', _, _] => Precision::Datetime,
        _ => return None,
    };
    let time = ParsedDate::parse(text).ok()?.in_zone(&site.config.timezone);
    Some(Value::Date(time, precision))
}
