//! The methods that can follow a dot, for each cast.
//!
//! Each module's `call` takes the method's name as a `key`: in lower case, without underscores.

mod dates;
mod escaping;
mod filter;
pub(super) mod lists;
mod numbers;
mod ordering;
pub(super) mod text;

use silverleaf_core::diagnostic::Result;

use crate::{Arguments, Host, NumberCast, Value};
use text::TextCast;

/// Calls a method of a text, a number, a Boolean or a date. `None` if it has none of that name.
pub(super) fn call_on_scalar<H: Host>(
    value: &Value<H::Object>,
    key: &str,
    arguments: Arguments<H::Object>,
    host: &H,
) -> Result<Option<Value<H::Object>>> {
    let result = match value {
        Value::Date(time, precision) => dates::call(time, *precision, key, arguments, host)?,
        Value::Bool(flag) => numbers::call(f64::from(*flag), NumberCast::Flag, key),
        Value::Number(number, style) if *style != NumberCast::Plain => {
            numbers::call(*number, *style, key)
        }
        Value::Html(markup) => text::call(markup, TextCast::Html, key, arguments),
        _ => text::call(&value.raw(), TextCast::Plain, key, arguments),
    };
    Ok(result.or_else(|| escaping::call(value, key)))
}
