//! `t()`, `locales()` and the `number` filter.

use fixed_decimal::Decimal;
use silverleaf_content::LocaleLink;
use silverleaf_core::diagnostic::Diagnostic;
use silverleaf_core::html::escape;
use silverleaf_core::locale::{Message, code, numbers, placeholders};
use tera::Value;

use super::arguments::Arguments;
use super::entries::map;
use super::stack::CallResult;
use crate::catalogue::with_context;

/// The arguments of `t()` that are no values for placeholders.
const SETTINGS: [&str; 5] = ["key", "default", "context", "comment", "args"];

fn decimal(value: &Value) -> Option<Decimal> {
    let text = value.to_string();
    // Tera prints a whole float as `2.0`, which plural rules would take for a fraction.
    let digits = match text.strip_suffix(".0") {
        Some(whole) if value.is_number() => whole,
        _ => &text,
    };
    Decimal::try_from_str(digits).ok()
}

fn as_html(value: &Value) -> String {
    if value.is_safe() { value.to_string() } else { escape(&value.to_string()).into_owned() }
}

/// `t()`: the message for a key in this locale, with its placeholders filled in.
pub(super) fn translate(arguments: &Arguments) -> CallResult {
    let env = &arguments.scope.env;
    let written_key = arguments.required_text("key")?;
    let default = arguments.text("default")?;
    let key = with_context(written_key, arguments.text("context")?);
    let count = match arguments.get("count") {
        Some(count) => Some(decimal(count).ok_or_else(|| arguments.invalid("count", "a number"))?),
        None => None,
    };

    let mut named = Vec::new();
    for (name, _) in arguments.iter() {
        if !SETTINGS.contains(&name) {
            named.push((name, as_html(arguments.required(name)?)));
        }
    }
    let in_order = values_in_order(arguments, &named);

    let translation = env.messages.get(&key, default);
    let fallback = Message::Text(fallback_text(arguments, written_key));
    let locales = &env.site.config.locales;
    let (locale, message) = translation.unwrap_or((&locales[locales.default].code, &fallback));

    let text = placeholders::fill(message.form(count.as_ref(), locale), &named, &in_order);
    Ok(Value::safe_string(&text))
}

/// The values for placeholders without a name: those in `args`, or else the named ones.
fn values_in_order(arguments: &Arguments, named: &[(&str, String)]) -> Vec<String> {
    if let Some(list) = arguments.get("args") {
        return list.as_array().unwrap_or(std::slice::from_ref(list)).iter().map(as_html).collect();
    }

    let values = named.iter().filter(|(name, _)| *name != "count" || named.len() == 1);
    values.map(|(_, value)| value.clone()).collect()
}

/// The markup to show where there is no message: the default, or else the key. Either may come from
/// a field, so only a default that a template spells out is markup.
fn fallback_text(arguments: &Arguments, written_key: &str) -> String {
    let Some(default) = arguments.get("default") else { return escape(written_key).into_owned() };

    let written_defaults = &arguments.scope.engines.tera_state.templates.written_defaults;
    match default.as_str() {
        Some(text) if written_defaults.contains(text) => text.to_owned(),
        _ => as_html(default),
    }
}

/// `locales()`: the entries of a language switcher.
pub(super) fn locales(arguments: &Arguments) -> CallResult {
    let current = arguments.scope.site();
    let page = arguments.subject()?;

    let mut entries = Vec::new();
    let links = arguments.scope.env.sites.locale_links(current, page);
    for LocaleLink { site, link, is_same_page } in links {
        let locale = site.config.current_locale();
        entries.push(map([
            ("locale", locale.code.as_str().into()),
            ("lang", code::tag(&locale.code).into()),
            ("dir", code::direction(&locale.code).into()),
            ("name", locale.name.as_str().into()),
            ("link", link.into()),
            ("has_page", is_same_page.into()),
            ("is_current", (site.config.current == current.config.current).into()),
        ]));
    }
    Ok(entries.into())
}

/// The `number` filter: formats a number for this locale.
pub(super) fn number(value: &Value, arguments: &Arguments) -> CallResult {
    let pattern = arguments.text("format")?.unwrap_or(numbers::DEFAULT_PATTERN);
    let Some(number) = decimal(value) else {
        return Err(Diagnostic::error(format!("`{value}` is not a number"))
            .hint("declare the field as `Int` or `Decimal`")
            .into());
    };

    let text = numbers::format(number, pattern, &arguments.scope.site().config.locale);
    Ok(text
        .ok_or_else(|| arguments.invalid("format", "an ICU pattern, such as `#,##0.00`"))?
        .into())
}
