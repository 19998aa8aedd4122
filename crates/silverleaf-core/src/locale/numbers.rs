//! Numbers in a locale, by ICU patterns such as `#,##0.00` or `0.#%`.

use fixed_decimal::{Decimal, Sign};
use icu_decimal::DecimalFormatter;
use icu_decimal::options::GroupingStrategy;

use super::code;

pub const USUAL_PATTERN: &str = "#,##0.###";

/// `None` for a pattern that cannot be used.
pub fn format(mut number: Decimal, pattern: &str, locale: &str) -> Option<String> {
    let (positive, negative) = pattern.split_once(';').unwrap_or((pattern, ""));
    let (mut before, digits, mut after) = split(positive)?;
    if let Some((start, _, end)) = split(negative).filter(|_| number.sign() == Sign::Negative) {
        (before, after) = (start, end);
        number.set_sign(Sign::None);
    }
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let zeros = |part: &str| i16::try_from(part.matches('0').count()).ok();
    if fraction.contains(['.', ',']) {
        return None;
    }
    if [before, after].iter().any(|text| text.split('\'').step_by(2).any(|it| it.contains('%'))) {
        number.absolute.multiply_pow10(2);
        number.absolute.trim_start();
    }
    number.round(-i16::try_from(fraction.len()).ok()?);
    number.absolute.trim_end();
    number.absolute.pad_end(-zeros(fraction)?);
    number.absolute.pad_start(zeros(whole)?);
    if number.is_zero() {
        number.set_sign(Sign::None);
    }
    let grouping =
        if whole.contains(',') { GroupingStrategy::Auto } else { GroupingStrategy::Never };
    let formatter = DecimalFormatter::try_new(code::icu(locale).into(), grouping.into()).ok()?;
    // The sign goes before a currency's symbol.
    let sign = if number.sign() == Sign::Negative && !before.is_empty() { "-" } else { "" };
    let number = if sign.is_empty() { number } else { number.with_sign(Sign::None) };
    Some(format!("{sign}{before}{}{after}", formatter.format(&number)).replace('\'', ""))
}

/// The text before the digits, the digits, and the text after.
fn split(pattern: &str) -> Option<(&str, &str, &str)> {
    let (start, end) = (pattern.find(['#', '0'])?, pattern.rfind(['#', '0'])? + 1);
    let digits = &pattern[start..end];
    digits.chars().all(|c| "#0,.".contains(c)).then_some((
        &pattern[..start],
        digits,
        &pattern[end..],
    ))
}
