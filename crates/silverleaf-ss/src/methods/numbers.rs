//! The methods of numbers, which the CMS writes in English whatever the locale.

use fixed_decimal::{Decimal, SignedRoundingMode, UnsignedRoundingMode};
use silverleaf_core::locale::numbers;

use crate::{NumberCast, Value};

/// The most rows that `Times` gives.
const MAX_TIMES: f64 = 100_000.0;

/// Writes a number with thousands separators, rounded to `places` decimals.
fn grouped(number: f64, places: u8) -> Option<String> {
    let mut exact = Decimal::try_from_str(&number.to_string()).ok()?;
    let away_from_zero = SignedRoundingMode::Unsigned(UnsignedRoundingMode::HalfExpand);
    exact.round_with_mode(-i16::from(places), away_from_zero);

    let pattern = format!("#,##0.{}", "0".repeat(places.into()));
    numbers::format(exact, pattern.trim_end_matches('.'), "en")
}

/// Writes an amount in dollars, in brackets if it is negative.
fn money(number: f64, places: u8) -> Option<String> {
    let amount = grouped(number.abs(), places)?;
    Some(if number < 0.0 { format!("(${amount})") } else { format!("${amount}") })
}

/// Calls a method of a number or a Boolean. `None` if there is none of that name.
pub(super) fn call<O>(number: f64, style: NumberCast, key: &str) -> Option<Value<O>> {
    let is_true = number != 0.0;

    Some(match (key, style) {
        ("nice", NumberCast::Flag) => Value::from(if is_true { "Yes" } else { "No" }),
        ("niceasboolean", NumberCast::Flag) => Value::from(if is_true { "true" } else { "false" }),
        ("nice", NumberCast::Int) => number.to_string().into(),
        ("nice", NumberCast::Decimal { places, .. }) => grouped(number, places).into(),
        ("nice", NumberCast::Currency) => money(number, 2).into(),
        ("nice", NumberCast::Percentage(places)) => {
            grouped(number * 100.0, places.saturating_sub(2)).map(|digits| digits + "%").into()
        }
        ("nice", _) => grouped(number, 2).into(),
        ("whole", NumberCast::Currency) => money(number, 0).into(),
        ("formatted", _) => grouped(number, 0).into(),
        ("int", _) => Value::Number(number.floor(), NumberCast::Int),
        ("round", _) => Value::Number((number * 1000.0).round() / 1000.0, NumberCast::Float),
        ("niceround", _) => grouped(number, 3).into(),
        ("times", _) => (1..=number.min(MAX_TIMES) as usize)
            .map(|index| Value::map([("Number", index.into())]))
            .collect(),
        _ => return None,
    })
}
