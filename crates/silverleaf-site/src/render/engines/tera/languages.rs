//! `t()`, `locales()` and the `number` filter.

use fixed_decimal::Decimal;
use silverleaf_core::diagnostic::Result;
use silverleaf_core::html::escape;
use silverleaf_core::locale::{Message, code, numbers, placeholders};
use tera::Value;

use super::arguments::Arguments;
use super::entries::map;
use super::functions::Outcome;
use crate::catalogue::with_context;

/// The arguments of `t()` that are no values for placeholders.
const SETTINGS: [&str; 5] = ["key", "default", "context", "comment", "args"];

fn decimal(value: &Value) -> Option<Decimal> {
    let text = value.to_string();
    // Tera prints a whole float as `2.0`, which plural rules would take for a fraction.
    Decimal::try_from_str(text.strip_suffix(".0").filter(|_| value.is_number()).unwrap_or(&text))
        .ok()
}

fn as_html(value: &Value) -> String {
    if value.is_safe() { value.to_string() } else { escape(&value.to_string()).into_owned() }
}

pub(super) fn translate(arguments: &Arguments) -> Outcome {
    let renderer = &arguments.scope.renderer;
    let (written, default) = (arguments.required_text("key")?, arguments.text("default")?);
    let key = with_context(written, arguments.text("context")?);
    let count = arguments
        .get("count")
        .map(|count| decimal(count).ok_or_else(|| arguments.wrong("count", "a number")));
    let count = count.transpose()?;
    let given = arguments.all().filter(|(name, _)| !SETTINGS.contains(name));
    let value = |(name, _)| Ok((name, as_html(arguments.required(name)?)));
    let named: Vec<(&str, String)> = given.map(value).collect::<Result<_>>()?;
    let in_order: Vec<String> = match arguments.get("args") {
        Some(list) => {
            list.as_array().unwrap_or(std::slice::from_ref(list)).iter().map(as_html).collect()
        }
        None => {
            let values = named.iter().filter(|(name, _)| *name != "count" || named.len() == 1);
            values.map(|(_, value)| value.clone()).collect()
        }
    };
    let found = renderer.message(&key, default.is_some());
    // Either may come from a field, so only a default that a template spells out is markup.
    let own = Message::Text(match arguments.get("default").zip(default) {
        Some((_, text)) if renderer.tools.templates.written_defaults.contains(text) => {
            text.to_owned()
        }
        Some((value, _)) => as_html(value),
        None => escape(written).into_owned(),
    });
    let config = &renderer.site.config;
    let (locale, message) = found.unwrap_or((&config.locales[config.locales.default].code, &own));
    Ok(Value::safe_string(&placeholders::fill(
        message.form(count.as_ref(), locale),
        &named,
        &in_order,
    )))
}

pub(super) fn locales(arguments: &Arguments) -> Outcome {
    let (here, page) = (arguments.scope.site(), arguments.subject()?);
    let described =
        arguments.scope.renderer.sites.switches(here, page).map(|(site, link, has_page)| {
            let own = site.config.own();
            map([
                ("locale", own.code.as_str().into()),
                ("lang", code::tag(&own.code).into()),
                ("dir", code::direction(&own.code).into()),
                ("name", own.name.as_str().into()),
                ("link", link.into()),
                ("has_page", has_page.into()),
                ("is_current", (site.config.current == here.config.current).into()),
            ])
        });
    Ok(described.collect::<Vec<_>>().into())
}

pub(super) fn number(value: &Value, arguments: &Arguments) -> Outcome {
    let not_a_number = || {
        silverleaf_core::diagnostic::Diagnostic::error(format!("`{value}` is not a number"))
            .hint("declare the field as `Int` or `Decimal`")
    };
    let pattern = arguments.text("format")?.unwrap_or(numbers::USUAL_PATTERN);
    let locale = &arguments.scope.site().config.locale;
    let text = numbers::format(decimal(value).ok_or_else(not_a_number)?, pattern, locale);
    Ok(text.ok_or_else(|| arguments.wrong("format", "an ICU pattern, such as `#,##0.00`"))?.into())
}
