//! Filters for dates, summaries, slugs and Markdown. An empty field passes through each as empty
//! text.

use silverleaf_core::diagnostic::Diagnostic;
use silverleaf_core::source::dates::{self, ParsedDate};
use silverleaf_core::{html, locale, segment};
use tera::{Kwargs, State, Tera, Value};

use super::arguments::Arguments;
use super::stack::{self, CallResult};
use super::values::page_id;
use super::{contents, languages};
use crate::render::marks;
use crate::render::richtext::markdown;

/// A filter's name, the names of its arguments, and its body.
type Filter = (&'static str, &'static [&'static str], fn(&Value, &Arguments) -> CallResult);

/// The filters that we add to Tera's own.
pub(super) const FILTERS: [Filter; 7] = [
    ("anchors", &["label"], contents::anchors),
    ("date", &["format"], date),
    ("number", &["format"], languages::number),
    ("plain", &[], plain),
    ("summary", &["words"], summary),
    ("slug", &[], slug),
    ("markdown", &[], to_html),
];

/// How the text that is safe to link to starts, as `javascript:` does not.
const LINK_STARTS: [&str; 6] = ["https://", "http://", "mailto:", "tel:", "/", "#"];
const DEFAULT_SUMMARY_WORDS: u32 = 50;

/// Adds the [`FILTERS`], and the tests `date` and `link`.
pub(super) fn register(tera: &mut Tera) {
    tera.register_test("date", |value: Value, _: Kwargs, _: &State| {
        value.as_str().is_some_and(|text| ParsedDate::parse(text).is_ok())
    });
    tera.register_test("link", |value: Value, _: Kwargs, _: &State| {
        value.as_str().is_some_and(|text| LINK_STARTS.iter().any(|start| text.starts_with(start)))
    });

    for (name, known, body) in FILTERS {
        tera.register_filter(name, move |value: Value, kwargs: Kwargs, _: &State| {
            stack::call(|scope| {
                let arguments = Arguments::new(scope, name, Some(known), &kwargs)?;
                if value.is_undefined() {
                    return Err(undefined_input(name).into());
                }
                if value.is_none() || value.as_str() == Some("") {
                    return Ok("".into());
                }
                body(&value, &arguments)
            })
        });
    }
}

fn undefined_input(filter: &str) -> Diagnostic {
    Diagnostic::error(format!("the value given to `{filter}` is not defined"))
        .hint("check its spelling, or declare the field in content/types.yml")
}

fn date(value: &Value, arguments: &Arguments) -> CallResult {
    let moment = ParsedDate::parse(&value.to_string())
        .map_err(|message| Diagnostic::error(message).hint(dates::HINT))?;
    let config = &arguments.scope.site().config;
    let time = moment.in_zone(&config.timezone);

    let expected = "a style such as `long`, or a pattern such as `d MMMM y` or `%-d %B %Y`";
    let formatted = locale::dates::format(&time, arguments.text("format")?, &config.locale);
    Ok(formatted.ok_or_else(|| arguments.invalid("format", expected))?.into())
}

/// A value as plain text, without marks, and without tags if it is markup.
fn text_of(value: &Value) -> String {
    let written = value.to_string();
    let text = marks::remove_all(&written);
    if value.is_safe() { html::plain_text(&text) } else { text.into_owned() }
}

fn plain(value: &Value, _: &Arguments) -> CallResult {
    Ok(text_of(value).into())
}

fn summary(value: &Value, arguments: &Arguments) -> CallResult {
    let limit = arguments.count("words")?.unwrap_or(DEFAULT_SUMMARY_WORDS) as usize;
    let scope = arguments.scope;
    let content = page_id(value, scope.site()).map(|page| scope.page_content(page));
    Ok(html::first_words(&text_of(content.as_ref().unwrap_or(value)), limit).into())
}

fn slug(value: &Value, _: &Arguments) -> CallResult {
    Ok(segment::slug(&text_of(value), "item").into())
}

/// The `markdown` filter. Only text that is already trusted as HTML may bring HTML into the result.
fn to_html(value: &Value, _: &Arguments) -> CallResult {
    let source = value.to_string();
    let html = if value.is_safe() {
        markdown::trusted_to_html(&source)
    } else {
        markdown::text_to_html(&source)
    };
    Ok(Value::safe_string(&html))
}
