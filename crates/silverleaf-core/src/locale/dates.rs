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

/// The strftime directives that are names, as ICU patterns.
const NAMES: [(char, &str); 4] = [('B', "MMMM"), ('b', "MMM"), ('A', "EEEE"), ('a', "EEE")];

fn date_of(time: &ZonedDateTime) -> Option<Date<Gregorian>> {
    Date::try_new_gregorian(time.year().into(), time.month() as u8, time.day() as u8).ok()
}

fn datetime_of(time: &ZonedDateTime) -> Option<DateTime<Gregorian>> {
    let clock = Time::try_new(time.hour() as u8, time.minute() as u8, time.second() as u8, 0);
    Some(DateTime { date: date_of(time)?, time: clock.ok()? })
}

#[derive(Clone, Copy, PartialEq)]
pub enum Length {
    Short,
    Medium,
    Long,
    Full,
}

/// `None` for a format that cannot be used.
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
    of_length(time, length, false, locale)
}

pub fn of_length(
    time: &ZonedDateTime,
    length: Length,
    has_clock: bool,
    locale: &str,
) -> Option<String> {
    let mut fields = FieldSetBuilder::new();
    fields.date_fields =
        Some(if length == Length::Full { DateFields::YMDE } else { DateFields::YMD });
    fields.length = Some(match length {
        Length::Short => options::Length::Short,
        Length::Medium => options::Length::Medium,
        Length::Long | Length::Full => options::Length::Long,
    });
    fields.time_precision = has_clock.then_some(TimePrecision::Minute);
    with_fields(time, fields, locale)
}

pub fn clock(time: &ZonedDateTime, has_seconds: bool, locale: &str) -> Option<String> {
    let mut fields = FieldSetBuilder::new();
    fields.time_precision =
        Some(if has_seconds { TimePrecision::Second } else { TimePrecision::Minute });
    with_fields(time, fields, locale)
}

fn with_fields(time: &ZonedDateTime, fields: FieldSetBuilder, locale: &str) -> Option<String> {
    let fields = fields.build_composite_datetime().ok()?;
    let formatter = Formatter::<Gregorian, _>::try_new(code::icu(locale).into(), fields).ok()?;
    Some(formatter.format(&datetime_of(time)?).to_string())
}

pub fn month_and_year(time: &ZonedDateTime, locale: &str) -> Option<String> {
    let formatter =
        Formatter::<Gregorian, _>::try_new(code::icu(locale).into(), YM::long()).ok()?;
    Some(formatter.format(&date_of(time)?).to_string())
}

fn strftime(time: &ZonedDateTime, format: &str, locale: &str) -> Option<String> {
    let (mut localised, mut characters) = (String::new(), format.chars());
    let is_english = code::language(locale) == "en";
    while let Some(character) = characters.next() {
        let directive = (character == '%').then(|| characters.next()).flatten();
        match NAMES.iter().find(|(name, _)| Some(*name) == directive && !is_english) {
            Some((_, pattern)) => localised += &by_pattern(time, pattern, locale)?,
            None => localised.extend([character].into_iter().chain(directive)),
        }
    }
    jiff::fmt::strtime::format(&localised, time).ok()
}

/// Field by field, since ICU4X loads only one length of a name for a whole pattern.
pub fn by_pattern(time: &ZonedDateTime, pattern: &str, locale: &str) -> Option<String> {
    let mut text = String::new();
    for (number, part) in pattern.replace("''", "\0").split('\'').enumerate() {
        for run in part
            .as_bytes()
            .chunk_by(|a, b| a == b || !(a.is_ascii_alphabetic() || b.is_ascii_alphabetic()))
        {
            let run = str::from_utf8(run).ok()?;
            let is_field = number % 2 == 0 && run.starts_with(|c: char| c.is_ascii_alphabetic());
            text += &if is_field { field(time, run, locale)? } else { run.replace('\0', "'") };
        }
    }
    Some(text)
}

fn field(time: &ZonedDateTime, symbols: &str, locale: &str) -> Option<String> {
    let directive = match (&symbols[..1], symbols.len()) {
        ("z", _) => "%Z",
        ("X" | "x", 3 | 5) | ("Z", 5) => "%:z",
        ("X" | "x" | "Z", _) => "%z",
        ("D", _) => "%-j",
        ("Y", 2) => return Some(format!("{:02}", middle_of_week(time, locale)?.year() % 100)),
        ("Y", _) => return Some(middle_of_week(time, locale)?.year().to_string()),
        ("w", width) => {
            return Some(format!(
                "{:0width$}",
                (middle_of_week(time, locale)?.day_of_year() + 6) / 7
            ));
        }
        _ => return named_field(time, symbols, locale),
    };
    Some(time.strftime(directive).to_string())
}

/// The day that says which year a week is in: Thursday where weeks start on Monday, and elsewhere
/// the last.
fn middle_of_week(time: &ZonedDateTime, locale: &str) -> Option<jiff::civil::Date> {
    let first = WeekInformation::try_new(code::icu(locale).into()).ok()?.first_weekday as i8;
    let past = (time.weekday().to_monday_one_offset() - first).rem_euclid(7);
    time.date().checked_add(jiff::Span::new().days(if first == 1 { 3 } else { 6 } - past)).ok()
}

fn named_field(time: &ZonedDateTime, symbols: &str, locale: &str) -> Option<String> {
    let pattern: DateTimePattern = symbols.parse().ok()?;
    let wishes = code::icu(locale).into();
    let mut names =
        FixedCalendarDateTimeNames::<Gregorian, CompositeDateTimeFieldSet>::try_new(wishes).ok()?;
    let formatter = names.include_for_pattern(&pattern).ok()?;
    let formatted = formatter.format(&datetime_of(time)?);
    // A letter that ICU does not know passes as text.
    formatted.try_write_to_string().ok().map(Into::into).filter(|text| text != symbols)
}
