//! Runs templates over plain data: our own cases, and any file of recorded ones.

use std::collections::HashMap;
use std::convert::Infallible;

use fixed_decimal::Decimal;
use jiff::ZonedDateTime;
use jiff::tz::TimeZone;
use serde_json::{Value as Json, json};
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::locale::Message;
use silverleaf_core::source::dates::ParsedDate;
use silverleaf_core::source::{SourceFile, Span};

use crate::syntax::Call;
use crate::{
    Arguments, Host, List, NamedValues, NumberCast, Precision, ScopeFrame, Template, render,
};

type Value = crate::Value<Infallible>;
type Given<'a> = Arguments<'a, Infallible>;

struct Includes(HashMap<String, Result<Template>>);

impl Host for Includes {
    type Object = Infallible;

    fn property(&self, object: &Infallible, _: &str, _: Given) -> Result<Option<Value>> {
        match *object {}
    }

    fn global(&self, _: &str, _: Given) -> Result<Option<Value>> {
        Ok(None)
    }

    fn items(&self, object: &Infallible) -> Option<List<Infallible>> {
        match *object {}
    }

    fn print(&self, object: &Infallible, _: &mut String) -> Result<()> {
        match *object {}
    }

    fn include(
        &self,
        name: &str,
        _: &Value,
        _: &NamedValues<Infallible>,
        _: &mut String,
    ) -> Result<Option<&Template>> {
        let found = self.0.get(name).ok_or_else(|| Diagnostic::error("no such include"))?;
        found.as_ref().map(Some).map_err(Clone::clone)
    }

    fn require(&self, _: &Call, _: Given, _: &dyn Fn() -> Span) -> String {
        String::new()
    }

    fn message(&self, _: &str, default: Option<&str>, count: Option<&Decimal>) -> String {
        let message = Message::Text(default.unwrap_or_default().to_owned());
        message.form_as_in_cms(count, self.locale()).to_owned()
    }

    fn locale(&self) -> &str {
        "en_US"
    }

    fn now(&self) -> ZonedDateTime {
        ParsedDate::parse("2026-01-01").unwrap().in_zone(&TimeZone::UTC)
    }

    fn has_php_dates(&self) -> bool {
        false
    }

    fn memoize(
        &self,
        _: (usize, usize),
        compute: &dyn Fn() -> Result<Option<Value>>,
    ) -> Result<Option<Value>> {
        compute()
    }
}

fn value(data: &Json, cast: &str, casting: &Json) -> Value {
    let text = match data {
        Json::Null => return Value::Null,
        Json::Array(items) => return items.iter().map(|it| value(it, cast, casting)).collect(),
        Json::Object(fields) => {
            let field = |(name, data): (&String, _)| {
                (name.as_str().into(), value(data, casting[name].as_str().unwrap_or(""), casting))
            };
            return Value::Map(fields.iter().map(field).collect());
        }
        Json::Bool(flag) => return Value::Bool(*flag),
        Json::String(text) => text.clone(),
        Json::Number(number) => number.to_string(),
    };
    let (name, arguments) = cast.split_once('(').unwrap_or((cast, ""));
    let places = arguments.trim_end_matches(')').rsplit(',').next().unwrap().trim().parse().ok();
    let number = |style| text.parse().map_or(Value::Null, |number| Value::Number(number, style));
    let date = |text: &str, precision| {
        ParsedDate::parse(text)
            .map_or(Value::Null, |it| Value::Date(it.in_zone(&TimeZone::UTC), precision))
    };
    match name {
        "HTMLText" | "HTMLVarchar" | "HTMLFragment" => Value::html(text),
        "Int" => number(NumberCast::Int),
        "Boolean" => number(NumberCast::Flag),
        "Float" | "Double" => number(NumberCast::Float),
        "Decimal" => {
            number(NumberCast::Decimal { places: places.unwrap_or(2), is_padded: data.is_string() })
        }
        "Currency" => number(NumberCast::Currency),
        "Percentage" => number(NumberCast::Percentage(places.unwrap_or(4))),
        "Date" => date(&text, Precision::Date),
        "Datetime" => date(&text, Precision::Datetime),
        "Time" => date(&format!("2000-01-01 {text}"), Precision::Time),
        _ if data.is_number() => number(NumberCast::Plain),
        _ => text.into(),
    }
}

/// A case has a `template` and `data`, and may have `casting` and `includes`.
pub(super) fn run(case: &Json) -> Result<String> {
    let parse = |name: &str, source: &Json| {
        let source = source.as_str().unwrap().trim_start_matches('\u{feff}');
        Template::parse(&SourceFile::built_in(name, &[]), source.to_owned())
    };
    let includes = case["includes"].as_object().into_iter().flatten();
    let host =
        Includes(includes.map(|(name, it)| (name.replace('\\', "/"), parse(name, it))).collect());
    let (top, mut html) =
        (ScopeFrame::new(value(&case["data"], "", &case["casting"])), String::new());
    let work = || render(&host, &parse("case.ss", &case["template"])?, top, &[], &mut html);
    silverleaf_core::workers::pool(1)?.install(work).map(|()| html)
}

#[test]
fn each_recorded_case_gives_what_the_cms_did() {
    let recorded = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/reference/ss-cases.jsonl");
    let file = std::env::var("SILVERLEAF_SS_CASES").unwrap_or(recorded.to_owned());
    let text = std::fs::read_to_string(file).unwrap();
    let cases = text.lines().filter(|line| !line.trim().is_empty());
    let cases = cases.map(|line| serde_json::from_str::<Json>(line).unwrap());
    let cases: Vec<Json> = cases.filter(|case| case["quirk"].is_null()).collect();
    let failure = |case: &Json| {
        let given = run(case).map_err(|diagnostic| diagnostic.message.clone());
        (given.as_deref().ok() != case["expected"].as_str()).then(|| {
            format!("{} {}: {given:?}, not {}", case["name"], case["template"], case["expected"])
        })
    };
    let failures: Vec<String> = cases.iter().filter_map(failure).collect();
    assert!(!cases.is_empty() && failures.is_empty(), "{}", failures.join("\n"));
    println!("{} cases passed", cases.len());
}

#[test]
fn what_older_themes_write_works_too() {
    let data = json!({ "L": [{ "N": "b", "K": 2 }, { "N": "A", "K": 1 }], "D": "2024-03-02 15:04", "P": -1234.5 });
    for (template, expected) in [
        (
            "<% control L %>$N<% if First %>,<% end_if %><% if Last %>.<% end_if %><% end_control %>",
            "b,A.",
        ),
        ("<% _t('A.B', 'Hi') %> <% sprintf(_t('C', 'Hi %s'), $L.First.N) %>", "Hi Hi b"),
        (
            "$D.Format('jS F Y, g:ia') $D.Format(d{o} MMM) $D.Ago",
            "2nd March 2024, 3:04pm 2nd Mar 2 years ago",
        ),
        ("$P.Nice $P.Whole $L.Sum(K) $L.max(N) $L.Sort('N').First.N", "($1,234.50) ($1,235) 3 b A"),
        ("<% loop $L %><% cached $Unknown %>$N<% end_cached %><% end_loop %>", "bA"),
        (
            "<% loop $L %><% cached %>$N<% uncached %>$K<% end_uncached %><% end_cached %><% end_loop %>",
            "b2b1",
        ),
        ("<% with $None %>x<% end_with %><% loop $None %>x<% end_loop %>", ""),
    ] {
        let casting = json!({ "D": "Datetime", "P": "Currency" });
        let case = json!({ "template": template, "data": data, "casting": casting });
        assert_eq!(run(&case).unwrap(), expected);
    }
}

#[test]
fn runaway_templates_are_errors() {
    let message = |template: String, includes| {
        let case = json!({ "template": template, "data": { "N": 100_000 }, "casting": { "N": "Int" }, "includes": includes });
        run(&case).unwrap_err().message.clone()
    };
    let circle = json!({ "A": "<% include B %>", "B": "<% if 1 %><% include A %><% end_if %>" });
    assert!(message("<% include A %>".into(), circle).contains("500 deep"));
    for opening in ["<% if $A %>", "<% cached %>", "$A(", "$A(B("] {
        assert!(message(opening.repeat(10_000), Json::Null).contains("100 deep"), "{opening}");
    }
    let long = format!("<% loop $N.Times %>{}<% end_loop %>", "x".repeat(10_000));
    assert!(message(long, Json::Null).contains("does not come to an end"));
}
