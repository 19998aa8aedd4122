//! Numbers, which the CMS writes in English whatever the locale.

use fixed_decimal::{Decimal, SignedRoundingMode, UnsignedRoundingMode};
use silverleaf_core::locale::numbers;

use crate::{Style, Value};

const MAX_TIMES: f64 = 100_000.0;

fn grouped(number: f64, places: u8) -> Option<String> {
    let mut exact = Decimal::try_from_str(&number.to_string()).ok()?;
    let away_from_zero = SignedRoundingMode::Unsigned(UnsignedRoundingMode::HalfExpand);
    exact.round_with_mode(-i16::from(places), away_from_zero);
    let pattern = format!("#,##0.{}", "0".repeat(places.into()));
    numbers::format(exact, pattern.trim_end_matches('.'), "en")
}

pub(super) fn call<O>(number: f64, style: Style, key: &str) -> Option<Value<O>> {
    let money = |places| {
        let amount = grouped(number.abs(), places)?;
        Some(if number < 0.0 { format!("(${amount})") } else { format!("${amount}") })
    };
    let word = |words: [&str; 2]| words[usize::from(number != 0.0)].into();
    Some(match (key, style) {
        ("nice", Style::Flag) => word(["No", "Yes"]),
        ("niceasboolean", Style::Flag) => word(["false", "true"]),
        ("nice", Style::Int) => number.to_string().into(),
        ("nice", Style::Decimal(places, _)) => grouped(number, places).into(),
        ("nice", Style::Currency) => money(2).into(),
        ("nice", Style::Percentage(places)) => {
            grouped(number * 100.0, places.saturating_sub(2)).map(|it| it + "%").into()
        }
        ("nice", _) => grouped(number, 2).into(),
        ("whole", Style::Currency) => money(0).into(),
        ("formatted", _) => grouped(number, 0).into(),
        ("int", _) => Value::Number(number.floor(), Style::Int),
        ("round", _) => Value::Number((number * 1000.0).round() / 1000.0, Style::Float),
        ("niceround", _) => grouped(number, 3).into(),
        ("times", _) => (1..=number.min(MAX_TIMES) as usize)
            .map(|it| Value::map([("Number", it.into())]))
            .collect(),
        _ => return None,
    })
}
