//! Filters for dates, summaries, slugs and Markdown. An empty field passes through each as empty
//! text.

use silverleaf_core::diagnostic::Diagnostic;
use silverleaf_core::source::dates::{self, ParsedDate};
use silverleaf_core::{locale, segment};
use tera::{Kwargs, State, Tera, Value};

use super::arguments::Arguments;
use super::functions::Outcome;
use super::scope::Scope;
use super::values::page_id;
use crate::render::richtext::markdown;
use crate::render::{html, marks};

/// The name, the arguments, and the body.
type Filter = (&'static str, &'static [&'static str], fn(&Value, &Arguments) -> Outcome);

pub(super) const FILTERS: [Filter; 7] = [
    ("anchors", &["label"], super::contents::anchors),
    ("date", &["format"], date),
    ("number", &["format"], super::languages::number),
    ("plain", &[], plain),
    ("summary", &["words"], summary),
    ("slug", &[], slug),
    ("markdown", &[], to_html),
];

const DEFAULT_SUMMARY_WORDS: u32 = 50;

pub(super) fn register(tera: &mut Tera) {
    tera.register_test("date", |value: Value, _: Kwargs, _: &State| {
        value.as_str().is_some_and(|text| ParsedDate::parse(text).is_ok())
    });
    // Text that is safe to link to, as `javascript:` is not.
    tera.register_test("link", |value: Value, _: Kwargs, _: &State| {
        let starts = ["https://", "http://", "mailto:", "tel:", "/", "#"];
        value.as_str().is_some_and(|text| starts.iter().any(|start| text.starts_with(start)))
    });
    for (name, known, body) in FILTERS {
        tera.register_filter(name, move |value: Value, kwargs: Kwargs, _: &State| {
            Scope::run(|scope| {
                let arguments = Arguments::new(scope, name, Some(known), &kwargs)?;
                if value.is_undefined() {
                    return Err(Diagnostic::error(format!(
                        "the value given to `{name}` is not defined"
                    ))
                    .hint("check its spelling, or declare the field in content/types.yml")
                    .into());
                }
                if value.is_none() || value.as_str() == Some("") {
                    Ok("".into())
                } else {
                    body(&value, &arguments)
                }
            })
        });
    }
}

fn date(value: &Value, arguments: &Arguments) -> Outcome {
    let moment = ParsedDate::parse(&value.to_string())
        .map_err(|message| Diagnostic::error(message).hint(dates::HINT))?;
    let config = &arguments.scope.site().config;
    let time = moment.in_zone(&config.timezone);
    let expected = "a style such as `long`, or a pattern such as `d MMMM y` or `%-d %B %Y`";
    let formatted = locale::dates::format(&time, arguments.text("format")?, &config.locale);
    Ok(formatted.ok_or_else(|| arguments.wrong("format", expected))?.into())
}

fn text_of(value: &Value) -> String {
    let written = value.to_string();
    let text = marks::remove_all(&written);
    if value.is_safe() { html::plain_text(&text) } else { text.into_owned() }
}

fn plain(value: &Value, _: &Arguments) -> Outcome {
    Ok(text_of(value).into())
}

fn summary(value: &Value, arguments: &Arguments) -> Outcome {
    let limit = arguments.count("words")?.unwrap_or(DEFAULT_SUMMARY_WORDS) as usize;
    let scope = arguments.scope;
    let content = page_id(value, scope.site()).map(|page| scope.page_content(page));
    Ok(html::start_of(&text_of(content.as_ref().unwrap_or(value)), limit).into())
}

fn slug(value: &Value, _: &Arguments) -> Outcome {
    Ok(segment::slug(&text_of(value), "item").into())
}

/// Only text that is already trusted as HTML may bring HTML into the result.
fn to_html(value: &Value, _: &Arguments) -> Outcome {
    let source = value.to_string();
    Ok(Value::safe_string(&if value.is_safe() {
        markdown::to_html(&source, &|_| false, None)
    } else {
        markdown::text_to_html(&source)
    }))
}
