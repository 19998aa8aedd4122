//! Dates in a locale: by style, by ICU pattern, or by strftime pattern.

use icu_calendar::Gregorian;
use icu_calendar::week::WeekInformation;
use icu_datetime::FixedCalendarDateTimeFormatter as Formatter;
use icu_datetime::fieldsets::YM;
use icu_datetime::fieldsets::builder::{DateFields, FieldSetBuilder};
use icu_datetime::fieldsets::enums::CompositeDateTimeFieldSet;
use icu_datetime::input::{Date, DateTime, Time};
use icu_datetime::options::{self, TimePrecision};
use icu_datetime::pattern::{DateTimePattern, FixedCalendarDateTimeNames};
use jiff::ZonedDateTime;
use writeable::TryWriteable;

use super::code;

/// Stands in for `''` in an ICU pattern, which is an apostrophe and does not start quoted text.
const APOSTROPHE_PLACEHOLDER: &str = "\0";
/// Monday's number among the days of the week, in ICU and in ISO 8601.
const MONDAY: i8 = 1;

/// How fully a date is spelt out, as in CLDR.
#[derive(Clone, Copy, PartialEq)]
pub enum Length {
    /// In digits: `4/2/26`.
    Short,
    /// With the month abbreviated: `Apr 2, 2026`.
    Medium,
    /// With the name of the month: `April 2, 2026`.
    Long,
    /// With the day of the week too: `Thursday, April 2, 2026`.
    Full,
}

/// Formats a date by the name of a [`Length`], a strftime pattern or an ICU pattern. `None` for a
/// format that cannot be used.
pub fn format(time: &ZonedDateTime, format: Option<&str>, locale: &str) -> Option<String> {
    let length = match format {
        // English without a country is not taken for American.
        None if locale == "en" => return strftime(time, "%-d %B %Y", locale),
        None | Some("long") => Length::Long,
        Some("medium") => Length::Medium,
        Some("short") => Length::Short,
        Some("full") => Length::Full,
        Some(format) if format.contains('%') => return strftime(time, format, locale),
        Some(pattern) => return by_pattern(time, pattern, locale),
    };
    format_fields(time, date_fields(length), locale)
}

/// The smallest unit that a time of day is written with.
#[derive(Clone, Copy, PartialEq)]
pub enum ClockPrecision {
    /// The hour and the minute.
    Minute,
    /// The hour, the minute and the second.
    Second,
}

impl ClockPrecision {
    fn to_icu(self) -> TimePrecision {
        match self {
            Self::Minute => TimePrecision::Minute,
            Self::Second => TimePrecision::Second,
        }
    }
}

/// Formats a date in the locale's own style. With `clock`, the time of day is added.
pub fn of_length(
    time: &ZonedDateTime,
    length: Length,
    clock: Option<ClockPrecision>,
    locale: &str,
) -> Option<String> {
    let mut fields = date_fields(length);
    if let Some(precision) = clock {
        fields.time_precision = Some(precision.to_icu());
    }
    format_fields(time, fields, locale)
}

/// Formats the time of day in the locale's own style.
pub fn clock(time: &ZonedDateTime, precision: ClockPrecision, locale: &str) -> Option<String> {
    let mut fields = FieldSetBuilder::new();
    fields.time_precision = Some(precision.to_icu());
    format_fields(time, fields, locale)
}

/// Formats the month and the year in the locale's own style: `April 2026`.
pub fn month_and_year(time: &ZonedDateTime, locale: &str) -> Option<String> {
    let preferences = code::to_icu(locale).into();
    let formatter = Formatter::<Gregorian, _>::try_new(preferences, YM::long()).ok()?;
    Some(formatter.format(&icu_date(time)?).to_string())
}

fn date_fields(length: Length) -> FieldSetBuilder {
    let mut fields = FieldSetBuilder::new();
    fields.date_fields =
        Some(if length == Length::Full { DateFields::YMDE } else { DateFields::YMD });
    fields.length = Some(match length {
        Length::Short => options::Length::Short,
        Length::Medium => options::Length::Medium,
        Length::Long | Length::Full => options::Length::Long,
    });
    fields
}

fn format_fields(time: &ZonedDateTime, fields: FieldSetBuilder, locale: &str) -> Option<String> {
    let fields = fields.build_composite_datetime().ok()?;
    let formatter = Formatter::<Gregorian, _>::try_new(code::to_icu(locale).into(), fields).ok()?;
    Some(formatter.format(&icu_datetime(time)?).to_string())
}

/// Formats by a strftime pattern, with the names of months and days in the locale's language.
fn strftime(time: &ZonedDateTime, format: &str, locale: &str) -> Option<String> {
    let is_english = code::language(locale) == "en";
    let mut localised = String::new();
    let mut characters = format.chars();

    while let Some(character) = characters.next() {
        if character == '%'
            && let Some(directive) = characters.next()
        {
            match pattern_for_name(directive) {
                Some(pattern) if !is_english => localised += &by_pattern(time, pattern, locale)?,
                _ => localised.extend(['%', directive]),
            }
        } else {
            localised.push(character);
        }
    }
    jiff::fmt::strtime::format(&localised, time).ok()
}

/// The ICU pattern for a strftime directive that stands for a name.
fn pattern_for_name(directive: char) -> Option<&'static str> {
    match directive {
        'B' => Some("MMMM"),
        'b' => Some("MMM"),
        'A' => Some("EEEE"),
        'a' => Some("EEE"),
        _ => None,
    }
}

/// Formats by an ICU pattern such as `d MMMM y`. `None` for a pattern that cannot be used.
///
/// It goes field by field, since ICU4X loads only one length of a name for a whole pattern.
pub fn by_pattern(time: &ZonedDateTime, pattern: &str, locale: &str) -> Option<String> {
    let pattern = pattern.replace("''", APOSTROPHE_PLACEHOLDER);
    let mut text = String::new();

    for (index, part) in pattern.split('\'').enumerate() {
        let is_quoted = index % 2 == 1;
        for run in part.as_bytes().chunk_by(is_same_run) {
            let run = str::from_utf8(run).ok()?;
            if !is_quoted && run.starts_with(|c: char| c.is_ascii_alphabetic()) {
                text += &format_field(time, run, locale)?;
            } else {
                text += &run.replace(APOSTROPHE_PLACEHOLDER, "'");
            }
        }
    }
    Some(text)
}

/// Whether two neighbouring bytes of a pattern go together: as one letter repeated, or as no letters.
fn is_same_run(a: &u8, b: &u8) -> bool {
    a == b || !(a.is_ascii_alphabetic() || b.is_ascii_alphabetic())
}

/// Formats one field of an ICU pattern. Zones, weeks and the day of the year are done without ICU.
fn format_field(time: &ZonedDateTime, symbols: &str, locale: &str) -> Option<String> {
    let text = match (&symbols[..1], symbols.len()) {
        ("z", _) => time.strftime("%Z").to_string(),
        ("X" | "x", 3 | 5) | ("Z", 5) => time.strftime("%:z").to_string(),
        ("X" | "x" | "Z", _) => time.strftime("%z").to_string(),
        ("D", _) => time.strftime("%-j").to_string(),
        ("Y", 2) => format!("{:02}", deciding_day_of_week(time, locale)?.year() % 100),
        ("Y", _) => deciding_day_of_week(time, locale)?.year().to_string(),
        ("w", width) => {
            let week = (deciding_day_of_week(time, locale)?.day_of_year() + 6) / 7;
            format!("{week:0width$}")
        }
        _ => format_field_with_icu(time, symbols, locale)?,
    };
    Some(text)
}

/// The day that says which year a week is in: Thursday where weeks start on Monday, and elsewhere
/// the last.
fn deciding_day_of_week(time: &ZonedDateTime, locale: &str) -> Option<jiff::civil::Date> {
    let week = WeekInformation::try_new(code::to_icu(locale).into()).ok()?;
    let first_weekday = week.first_weekday as i8;

    // Both are counted in days from the start of the week.
    let today = (time.weekday().to_monday_one_offset() - first_weekday).rem_euclid(7);
    let deciding_day = if first_weekday == MONDAY { 3 } else { 6 };
    time.date().checked_add(jiff::Span::new().days(deciding_day - today)).ok()
}

fn format_field_with_icu(time: &ZonedDateTime, symbols: &str, locale: &str) -> Option<String> {
    type Names = FixedCalendarDateTimeNames<Gregorian, CompositeDateTimeFieldSet>;

    let pattern: DateTimePattern = symbols.parse().ok()?;
    let mut names = Names::try_new(code::to_icu(locale).into()).ok()?;
    let formatter = names.include_for_pattern(&pattern).ok()?;
    let formatted = formatter.format(&icu_datetime(time)?);
    let text = formatted.try_write_to_string().ok()?.into_owned();

    // A letter that ICU does not know passes as text.
    if text == symbols { None } else { Some(text) }
}

fn icu_date(time: &ZonedDateTime) -> Option<Date<Gregorian>> {
    Date::try_new_gregorian(time.year().into(), time.month() as u8, time.day() as u8).ok()
}

fn icu_datetime(time: &ZonedDateTime) -> Option<DateTime<Gregorian>> {
    let clock = Time::try_new(time.hour() as u8, time.minute() as u8, time.second() as u8, 0);
    Some(DateTime { date: icu_date(time)?, time: clock.ok()? })
}

#[cfg(test)]
mod tests {
    use jiff::tz::TimeZone;

    use super::*;
    use crate::source::dates::ParsedDate;

    #[test]
    fn styles_and_both_kinds_of_pattern_follow_the_locale() {
        let time = ParsedDate::parse("2027-01-01 09:05").unwrap().in_zone(&TimeZone::UTC);
        for (pattern, locale, expected) in [
            (None, "en", Some("1 January 2027")),
            (None, "en_US", Some("January 1, 2027")),
            (Some("full"), "de", Some("Freitag, 1. Januar 2027")),
            (Some("%A %%B %d"), "fr", Some("vendredi %B 01")),
            (Some("d MMMM y, HH:mm 'o''clock'"), "de", Some("1 Januar 2027, 09:05 o'clock")),
            (Some("Y-ww D XXX"), "de_DE", Some("2026-53 1 +00:00")),
            (Some("YY-ww"), "en_US", Some("27-01")),
            (Some("i"), "en", None),
        ] {
            assert_eq!(format(&time, pattern, locale).as_deref(), expected, "{pattern:?}");
        }
    }
}
