//! Filters for dates, summaries, slugs and Markdown. An empty field passes through each as empty
//! text.

use tera::{Kwargs, State, Tera, Value};

use super::arguments::Arguments;
use super::functions::Outcome;
use super::scope::Scope;
use crate::content::segment;
use crate::diagnostic::Diagnostic;
use crate::render::{html, markdown};
use crate::source::dates::{self, Moment};

/// The name, the arguments, and the body.
type Filter = (&'static str, &'static [&'static str], fn(&Value, &Arguments) -> Outcome);

pub(super) const FILTERS: [Filter; 5] = [
    ("date", &["format"], date),
    ("plain", &[], plain),
    ("summary", &["words"], summary),
    ("slug", &[], slug),
    ("markdown", &[], to_html),
];

const DEFAULT_DATE_FORMAT: &str = "%-d %B %Y";
const DEFAULT_SUMMARY_WORDS: u32 = 50;
/// Scripts without spaces have no words to count, so a summary is cut by length as well.
const MAX_BYTES_PER_WORD: usize = 16;

pub(super) fn register(tera: &mut Tera) {
    tera.register_test("date", |value: Value, _: Kwargs, _: &State| {
        value.as_str().is_some_and(|text| Moment::parse(text).is_ok())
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
    let moment = Moment::parse(&value.to_string())
        .map_err(|message| Diagnostic::error(message).hint(dates::HINT))?;
    let format = arguments.text("format")?.unwrap_or(DEFAULT_DATE_FORMAT);
    let formatted = jiff::fmt::strtime::format(
        format,
        &moment.in_zone(&arguments.scope.site().config.timezone),
    );
    Ok(formatted
        .map_err(|_| arguments.wrong("format", "a strftime pattern, such as `%-d %B %Y`"))?
        .into())
}

fn text_of(value: &Value) -> String {
    if value.is_safe() { html::plain_text(&value.to_string()) } else { value.to_string() }
}

fn plain(value: &Value, _: &Arguments) -> Outcome {
    Ok(text_of(value).into())
}

fn summary(value: &Value, arguments: &Arguments) -> Outcome {
    let limit = arguments.count("words")?.unwrap_or(DEFAULT_SUMMARY_WORDS) as usize;
    let text = text_of(value);
    let mut words = text.split_whitespace();
    let start = words.by_ref().take(limit).collect::<Vec<_>>().join(" ");
    let kept = &start[..start.floor_char_boundary(limit.max(4).saturating_mul(MAX_BYTES_PER_WORD))];
    let is_whole = kept.len() == start.len() && words.next().is_none();
    Ok(if is_whole {
        kept.into()
    } else {
        format!("{}…", kept.trim_end_matches([' ', ',', ';', ':', '.'])).into()
    })
}

fn slug(value: &Value, _: &Arguments) -> Outcome {
    Ok(segment::slug(&text_of(value), "item").into())
}

/// Only text that is already trusted as HTML may bring HTML into the result.
fn to_html(value: &Value, _: &Arguments) -> Outcome {
    let source = value.to_string();
    Ok(Value::safe_string(&if value.is_safe() {
        markdown::to_html(&source, &|_| false)
    } else {
        markdown::text_to_html(&source)
    }))
}
