//! Between the two languages: templates that call each other, and the values that they pass.

use std::sync::Arc;

use silverleaf_content::Computed;
use silverleaf_core::diagnostic::Result;
use silverleaf_core::source::dates::ParsedDate;
use silverleaf_core::source::{SourceFile, keys};
use silverleaf_ss::{Frame, Host, Precision, Style};
use tera::value::Key;

use super::blocks::Placed;
use super::{File, Given, Named, Object, Value, Visit, page_value};
use crate::render::engines::tera::{Owner, Scope, Subject};
use crate::render::fragments::OnMiss;
use crate::render::page::Language;
use crate::theme::Template;

/// The argument that names the item of a template in the other language.
const ITEM: &str = "me";

type TeraArguments<'a> = &'a [(&'a str, tera::Value)];

/// A `.ss` template, for Tera.
pub(in crate::render) fn show(
    scope: &Scope,
    template: &Template,
    arguments: TeraArguments,
) -> Result<String> {
    let visit = Visit::new(scope);
    visit.for_tera(arguments, |top, named, html| visit.render(template, top, named, html))
}

/// A piece of `.ss`, written inside a Tera template.
pub(in crate::render) fn show_code(
    scope: &Scope,
    code: &str,
    arguments: TeraArguments,
) -> Result<String> {
    let (visit, file) = (Visit::new(scope), SourceFile::built_in("ss()", &[]));
    let parse = || silverleaf_ss::Template::parse(&file, code.to_owned()).map(Arc::new);
    let shown = visit.shared().code.get_or(code.to_owned(), parse).and_then(|template| {
        visit.for_tera(arguments, |top, named, html| {
            silverleaf_ss::render(&visit, &template, top, named, html)
        })
    });
    // The call's own place says more.
    shown.map_err(
        |diagnostic| {
            if diagnostic.mentions(&file) { diagnostic.at_known(None) } else { diagnostic }
        },
    )
}

impl Visit<'_> {
    fn for_tera(
        &self,
        arguments: TeraArguments,
        render: impl FnOnce(Frame<Object>, &Named, &mut String) -> Result<()>,
    ) -> Result<String> {
        self.scope.language.set(Language::Silverstripe);

        let named: Vec<_> = arguments.iter().map(|(name, it)| (*name, self.for_ss(it))).collect();
        let given =
            named.iter().find(|(name, _)| *name == ITEM).map(|(_, it)| Frame::of(it.clone()));
        let block = || {
            let (page, route) = (self.scope.page?, self.scope.block.as_ref()?.route.clone());
            Some(self.frame_of(&Placed { page, route }, Object::Block))
        };
        let top = given.or_else(block).unwrap_or_else(|| Frame::of(self.controller()));
        let mut html = String::new();
        render(top, &named, &mut html).map(|()| html)
    }

    pub(super) fn render_tera(
        &self,
        template: &Template,
        item: &Value,
        arguments: &Named,
        html: &mut String,
    ) -> Result<()> {
        self.is_personal.set(true);
        // A `.ss` template cannot stop to wait for another page's fragment.
        let scope = Scope { on_miss: OnMiss::RenderOwn, ..self.scope.clone() };
        let scope = match item {
            Value::Object(Object::Block(it) | Object::Held(it)) => scope.at(it.page, &it.route),
            _ => scope,
        };
        let names: Vec<String> = arguments.iter().map(|(name, _)| keys::snake_case(name)).collect();
        let values = arguments.iter().map(|(_, value)| value);
        let named = [(ITEM, item)].into_iter().chain(names.iter().map(|it| &**it).zip(values));
        let named = named.map(|(name, value)| Ok((name, self.to_tera(value)?)));
        let shown = scope.show(template, &named.collect::<Result<Vec<_>>>()?);
        shown.map(|shown| *html += &shown).map_err(|stop| stop.into_problem())
    }

    pub(super) fn computed(
        &self,
        owner: Owner,
        computed: &Computed,
        given: Given,
    ) -> Result<Value> {
        let compute = || {
            let arguments =
                given.0.iter().map(|it| self.to_tera(it)).collect::<Result<Vec<_>>>()?;
            Ok(Some(self.for_ss(&self.scope.compute(owner, computed, &arguments)?)))
        };
        let number = match owner {
            _ if !given.0.is_empty() => None,
            Owner::Site => Some(0),
            Owner::Page(page) => Some(page.0),
            Owner::Record(record) => Some(record.0),
            Owner::Block(..) => None,
        };
        let key = number.map(|number| (std::ptr::from_ref(computed).addr(), number));
        Ok(key.map_or_else(compute, |key| self.remember(key, &compute))?.into())
    }

    fn to_tera(&self, value: &Value) -> Result<tera::Value> {
        let scope = self.scope;
        let each =
            |items: &[Value]| items.iter().map(|it| self.to_tera(it)).collect::<Result<Vec<_>>>();
        Ok(match value {
            Value::Null => tera::Value::none(),
            Value::Bool(flag) => (*flag).into(),
            Value::Number(number, Style::Flag) => (*number != 0.0).into(),
            Value::Number(number, _) if number.fract() == 0.0 => (*number as i64).into(),
            Value::Number(number, _) => (*number).into(),
            Value::Html(html) => tera::Value::safe_string(html),
            Value::Date(time, Precision::Datetime) => {
                scope.lone_value(&silverleaf_content::Value::Datetime(time.timestamp()))
            }
            Value::Text(_) | Value::Date(..) => tera::Value::normal_string(&value.raw()),
            Value::List(list) => each(&list.items)?.into(),
            Value::Map(entries) => {
                let entry = |(name, value): &(Arc<str>, Value)| {
                    Ok((Key::String(keys::snake_case(name).into()), self.to_tera(value)?))
                };
                entries.iter().map(entry).collect::<Result<tera::Map>>()?.into()
            }
            Value::Object(object) => match object {
                Object::Controller(page) | Object::Page(page) => scope.page_value(*page),
                Object::Record(record) => scope.record_value(*record),
                Object::Site => scope.site_value(),
                Object::Block(it) | Object::Held(it) => scope.at(it.page, &it.route).block_value(),
                Object::File(file) => {
                    scope.lone_value(&silverleaf_content::Value::Asset(file.asset.clone()))
                }
                Object::Term(list) => scope.list_value(list, None),
                Object::Paged(list, number) => scope.list_value(list, Some(*number)),
                Object::Area(_) => {
                    each(&self.items(object).map(|it| it.items).unwrap_or_default())?.into()
                }
            },
        })
    }

    fn for_ss(&self, value: &tera::Value) -> Value {
        if let Some(subject) = self.scope.subject_of(value) {
            return match subject {
                Subject::Page(page) => page_value(page),
                Subject::Record(record) => Object::Record(record).into(),
                Subject::File(asset, steps) => File::resized(asset, steps).into(),
            };
        }
        if let Some(entries) = value.as_map() {
            let entry =
                |(name, value): (&Key, _)| Some((name.as_str()?.into(), self.for_ss(value)));
            return Value::Map(entries.iter().filter_map(entry).collect());
        }
        match (value.as_array(), value.as_str(), value.as_bool()) {
            (Some(items), ..) => items.iter().map(|item| self.for_ss(item)).collect(),
            (_, Some(html), _) if value.is_safe() => Value::html(html),
            (_, Some(text), _) => self.as_date(text).unwrap_or_else(|| text.into()),
            (.., Some(flag)) => flag.into(),
            _ => {
                let style = if value.is_f64() { Style::Float } else { Style::Int };
                let number = value.as_f64().or(value.as_i64().map(|number| number as f64));
                number.map(|number| Value::Number(number, style)).into()
            }
        }
    }

    /// Tera has a date as text, in one of two forms.
    fn as_date(&self, text: &str) -> Option<Value> {
        let precision = match text.as_bytes() {
            [_, _, _, _, b'-', _, _, b'-', _, _] => Precision::Date,
            [_, _, _, _, b'-', _, _, b'-', _, _, b'T', .., b':', _, _] => Precision::Datetime,
            _ => return None,
        };
        Some(Value::Date(
            ParsedDate::parse(text).ok()?.in_zone(&self.site().config.timezone),
            precision,
        ))
    }
}
