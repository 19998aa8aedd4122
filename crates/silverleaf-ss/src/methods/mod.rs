//! What can follow a dot, for each cast.

mod dates;
pub(super) mod lists;
mod numbers;
pub(super) mod text;

use silverleaf_core::diagnostic::Result;

use crate::{Arguments, Host, Style, Value};

pub(super) fn of_scalar<H: Host>(
    value: &Value<H::Object>,
    key: &str,
    given: Arguments<H::Object>,
    host: &H,
) -> Result<Option<Value<H::Object>>> {
    let own = match value {
        Value::Date(time, precision) => dates::call(time, *precision, key, given, host)?,
        Value::Bool(flag) => numbers::call(f64::from(*flag), Style::Flag, key),
        Value::Number(number, style) if *style != Style::Plain => {
            numbers::call(*number, *style, key)
        }
        _ => text::call(&value.raw(), matches!(value, Value::Html(_)), key, given),
    };
    Ok(own.or_else(|| text::encode(value, key)))
}
