//! Numbers in a locale, by ICU patterns such as `#,##0.00` or `0.#%`.

use fixed_decimal::{Decimal, Sign};
use icu_decimal::DecimalFormatter;
use icu_decimal::options::GroupingStrategy;

use super::code;

/// The pattern for a number that is given none: grouped, with up to three decimals.
pub const DEFAULT_PATTERN: &str = "#,##0.###";

/// Formats a number by an ICU pattern. `None` for a pattern that cannot be used.
pub fn format(mut number: Decimal, pattern: &str, locale: &str) -> Option<String> {
    let (positive, negative) = pattern.split_once(';').unwrap_or((pattern, ""));
    let mut pattern = NumberPattern::parse(positive)?;
    if pattern.fraction.contains(['.', ',']) {
        return None;
    }

    // A pattern for negative numbers gives only the text around the digits, sign included.
    if number.sign() == Sign::Negative
        && let Some(negative) = NumberPattern::parse(negative)
    {
        pattern.prefix = negative.prefix;
        pattern.suffix = negative.suffix;
        number.set_sign(Sign::None);
    }
    pattern.round_and_pad(&mut number)?;

    // The sign goes before a currency's symbol.
    let mut sign = "";
    if number.sign() == Sign::Negative && !pattern.prefix.is_empty() {
        sign = "-";
        number.set_sign(Sign::None);
    }

    let preferences = code::to_icu(locale).into();
    let formatter = DecimalFormatter::try_new(preferences, pattern.grouping().into()).ok()?;
    let text = format!("{sign}{}{}{}", pattern.prefix, formatter.format(&number), pattern.suffix);
    Some(text.replace('\'', ""))
}

/// The parts of a pattern for numbers of one sign.
struct NumberPattern<'a> {
    /// The text before the digits.
    prefix: &'a str,
    /// The digits before the point.
    whole: &'a str,
    /// The digits after the point.
    fraction: &'a str,
    /// The text after the digits.
    suffix: &'a str,
}

impl<'a> NumberPattern<'a> {
    fn parse(pattern: &'a str) -> Option<Self> {
        let start = pattern.find(['#', '0'])?;
        let end = pattern.rfind(['#', '0'])? + 1;
        let digits = &pattern[start..end];
        if !digits.chars().all(|c| "#0,.".contains(c)) {
            return None;
        }

        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        Some(Self { prefix: &pattern[..start], whole, fraction, suffix: &pattern[end..] })
    }

    fn grouping(&self) -> GroupingStrategy {
        if self.whole.contains(',') { GroupingStrategy::Auto } else { GroupingStrategy::Never }
    }

    /// Gives the number the digits that the pattern asks for. `None` if those are too many.
    fn round_and_pad(&self, number: &mut Decimal) -> Option<()> {
        if has_percent_sign(self.prefix) || has_percent_sign(self.suffix) {
            number.absolute.multiply_pow10(2);
            number.absolute.trim_start();
        }

        number.round(-i16::try_from(self.fraction.len()).ok()?);
        number.absolute.trim_end();
        number.absolute.pad_end(-count_zeros(self.fraction)?);
        number.absolute.pad_start(count_zeros(self.whole)?);

        if number.is_zero() {
            number.set_sign(Sign::None);
        }
        Some(())
    }
}

/// Whether the text has a `%` that is not between quotes.
fn has_percent_sign(text: &str) -> bool {
    text.split('\'').step_by(2).any(|unquoted| unquoted.contains('%'))
}

fn count_zeros(digits: &str) -> Option<i16> {
    i16::try_from(digits.matches('0').count()).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_round_pad_and_group() {
        for (number, pattern, locale, expected) in [
            ("12345.6789", DEFAULT_PATTERN, "de", Some("12.345,679")),
            ("5", "00.00", "en", Some("05.00")),
            ("0.256", "0.#%", "en", Some("25.6%")),
            ("3", "0'%'", "en", Some("3%")),
            ("-5", "$0", "en", Some("-$5")),
            ("-5", "0.0;(0)", "en", Some("(5.0)")),
            ("-0.01", "0", "en", Some("0")),
            ("1", "0.0.0", "en", None),
            ("1", "none", "en", None),
        ] {
            let formatted = format(number.parse().unwrap(), pattern, locale);
            assert_eq!(formatted.as_deref(), expected, "{pattern}");
        }
    }
}
