//! Dates and times as people write them. Neither the clock nor the machine's zone is consulted.

use jiff::civil::{Date, Time};
use jiff::tz::{Offset, TimeZone};
use jiff::{Timestamp, ZonedDateTime};

use super::node::Node;
use crate::diagnostic::Result;

/// The `strftime` format of a timestamp in RFC 3339.
pub const RFC_3339: &str = "%Y-%m-%dT%H:%M:%S%:z";

/// The hint that goes with an error from [`ParsedDate::parse`].
pub const HINT: &str = "write it as 2026-04-02, or with a time as 2026-04-02 09:30";

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const MIN_ABBREVIATION_LETTERS: usize = 3;

const SEPARATORS: [char; 7] = [' ', '-', '/', '.', ',', '\u{a0}', '\u{202f}'];
/// What may follow a number: the ending of an ordinal, or the `T` before the time in ISO 8601.
const NUMBER_SUFFIXES: [&str; 5] = ["st", "nd", "rd", "th", "t"];

/// A date, with as much of a time and an offset as was written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ParsedDate {
    /// The day as written, in whichever zone that was.
    pub date: Date,
    /// The time of day, if one was written.
    pub time: Option<Time>,
    offset: Option<Offset>,
}

/// Why a text is not a date.
enum DateError {
    /// It is a date with the day first, and another with the month first.
    Ambiguous,
    Invalid,
}

impl ParsedDate {
    /// Parses a date in digits or in English, with an optional time. The error is a message.
    pub fn parse(text: &str) -> std::result::Result<Self, String> {
        let text = text.trim();
        Self::parse_lower_case(&text.to_ascii_lowercase()).map_err(|error| match error {
            DateError::Ambiguous => {
                format!("`{text}` is ambiguous: the day or the month could come first")
            }
            DateError::Invalid => format!("`{text}` is not a date"),
        })
    }

    fn parse_lower_case(text: &str) -> std::result::Result<Self, DateError> {
        let Some(colon) = text.find(':') else {
            return Ok(Self { date: parse_date(text)?, time: None, offset: None });
        };

        // The time starts with the digits before the first colon.
        let day = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
        let date = parse_date(day)?;
        let (time, offset) = parse_time(&text[day.len()..]).ok_or(DateError::Invalid)?;
        Ok(Self { date, time: Some(time), offset })
    }

    /// Reads a node as a date.
    pub fn read(node: &Node) -> Result<Self> {
        Self::parse(node.text()?).map_err(|message| node.error(message).hint(HINT))
    }

    /// The moment on `zone`'s clocks; without an offset of its own, it was written in that zone.
    pub fn in_zone(self, zone: &TimeZone) -> ZonedDateTime {
        let written_in = self.offset.map_or_else(|| zone.clone(), TimeZone::fixed);
        let civil = self.date.to_datetime(self.time.unwrap_or(Time::midnight()));

        // Only the last day of the year 9999 is out of range, and people write that for "never".
        let timestamp = written_in.to_timestamp(civil).unwrap_or(Timestamp::MAX);
        timestamp.to_zoned_datetime(zone.clone())
    }
}

/// The words of a date that matter.
#[derive(Default)]
struct DateWords<'a> {
    /// The number of the month, if it was written by name.
    month: Option<String>,
    numbers: Vec<&'a str>,
}

impl<'a> DateWords<'a> {
    /// `None` if the text has a word that does not belong in a date.
    fn split(text: &'a str) -> Option<Self> {
        let mut words = Self::default();
        for word in text.split(SEPARATORS).filter(|word| !word.is_empty()) {
            if let Some(digits) = digits_of(word) {
                words.numbers.push(digits);
            } else if words.month.is_none()
                && let Some(index) = position_of_name(word, &MONTHS)
            {
                words.month = Some((index + 1).to_string());
            } else if !matches!(word, "of" | "at") && position_of_name(word, &WEEKDAYS).is_none() {
                return None;
            }
        }
        Some(words)
    }
}

/// The digits of a word that is a number: `21` for `21st`.
fn digits_of(word: &str) -> Option<&str> {
    let digits = NUMBER_SUFFIXES.iter().find_map(|end| word.strip_suffix(end)).unwrap_or(word);
    let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    if is_number { Some(digits) } else { None }
}

/// Which of `names` the word is, or abbreviates.
fn position_of_name(word: &str, names: &[&str]) -> Option<usize> {
    if word.len() < MIN_ABBREVIATION_LETTERS {
        return None;
    }
    names.iter().position(|name| name.starts_with(word))
}

fn parse_date(text: &str) -> std::result::Result<Date, DateError> {
    let words = DateWords::split(text).ok_or(DateError::Invalid)?;

    let date = match (words.month.as_deref(), &words.numbers[..]) {
        (Some(month), &[first, second]) => {
            make_date(second, month, first).or_else(|| make_date(first, month, second))
        }
        (None, &[compact]) if compact.len() == "yyyymmdd".len() => {
            make_date(&compact[..4], &compact[4..6], &compact[6..])
        }
        (None, &[year, month, day]) if is_year(year) => make_date(year, month, day),
        // Every country that writes points puts the day first.
        (None, &[day, month, year]) if text.contains('.') => make_date(year, month, day),
        (None, &[first, second, year]) => {
            let day_first = make_date(year, second, first);
            let month_first = make_date(year, first, second);
            if day_first.is_some() && month_first.is_some() && day_first != month_first {
                return Err(DateError::Ambiguous);
            }
            day_first.or(month_first)
        }
        _ => None,
    };
    date.ok_or(DateError::Invalid)
}

fn is_year(digits: &str) -> bool {
    digits.len() == "yyyy".len()
}

fn make_date(year: &str, month: &str, day: &str) -> Option<Date> {
    if !is_year(year) {
        return None;
    }
    Date::new(year.parse().ok()?, month.parse().ok()?, day.parse().ok()?).ok()
}

/// Parses a time such as `9:30`, `9:30 pm` or `09:30:00.5+12:00`. A fraction of a second is dropped.
fn parse_time(text: &str) -> Option<(Time, Option<Offset>)> {
    let digits_end = text.find(|c: char| !c.is_ascii_digit() && c != ':' && c != '.');
    let (digits, rest) = text.split_at(digits_end.unwrap_or(text.len()));

    let mut numbers = digits.split('.').next()?.split(':');
    let mut hour: i8 = numbers.next()?.parse().ok()?;
    let minute = numbers.next()?.parse().ok()?;
    let second = numbers.next().unwrap_or("0").parse().ok()?;

    let mut rest = rest.trim();
    for (suffix, added_hours) in [("am", 0), ("pm", 12)] {
        if (1..=12).contains(&hour)
            && let Some(after) = rest.strip_prefix(suffix)
        {
            hour = hour % 12 + added_hours;
            rest = after.trim();
        }
    }

    let offset = match rest {
        "" => None,
        "z" | "utc" | "gmt" => Some(Offset::UTC),
        _ => Some(parse_offset(rest)?),
    };
    Some((Time::new(hour, minute, second, 0).ok()?, offset))
}

/// Parses an offset from UTC such as `+12`, `-0330` or `+05:30`.
fn parse_offset(text: &str) -> Option<Offset> {
    let digits = text.strip_prefix(['+', '-'])?.replace(':', "");
    let sign = if text.starts_with('-') { -1 } else { 1 };

    let number = i32::from(digits.parse::<u16>().ok()?);
    let is_hours_only = digits.len() <= 2;
    let minutes = if is_hours_only { number * 60 } else { number / 100 * 60 + number % 100 };
    Offset::from_seconds(sign * minutes * 60).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_a_date_agree() {
        for text in [
            "2026-08-21",
            "2026/8/21",
            "20260821",
            "21.8.2026",
            "21/08/2026",
            "08/21/2026",
            "21 August 2026",
            "Aug 21st, 2026",
            "Fri, 21-Aug-2026",
            "2026-08-21T23:30:00.5-11:00",
        ] {
            assert_eq!(ParsedDate::parse(text).unwrap().date.to_string(), "2026-08-21", "{text}");
        }
    }

    #[test]
    fn unclear_dates_are_refused() {
        assert!(ParsedDate::parse("03/04/2026").unwrap_err().contains("ambiguous"));
        for text in
            ["2026-02-30", "1/2/26", "soon", "2026-01-01 25:00", "2026-01-01 9:00 nzdt", ":", "é:é"]
        {
            assert!(ParsedDate::parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn an_offset_wins_over_the_zone() {
        let zone = TimeZone::get("Pacific/Auckland").unwrap();
        let instant =
            |text| ParsedDate::parse(text).unwrap().in_zone(&zone).timestamp().to_string();
        assert_eq!(instant("2027-01-01 1:00 pm"), "2027-01-01T00:00:00Z");
        assert_eq!(instant("2027-01-01 13:00 +0530"), "2027-01-01T07:30:00Z");
    }

    #[test]
    fn times_are_read_in_each_spelling() {
        for (text, expected) in [
            ("4/4/2026", "2026-04-04T00:00:00Z"),
            ("3.4.2026 9:05", "2026-04-03T09:05:00Z"),
            ("1st of May 2026 at 12:15 AM", "2026-05-01T00:15:00Z"),
            ("2026 Sept 1 12:15pm GMT", "2026-09-01T12:15:00Z"),
            ("2026-05-01T09:30:15.9Z", "2026-05-01T09:30:15Z"),
            ("2026-05-01 09:30 +12", "2026-04-30T21:30:00Z"),
            ("2026-05-01 09:30-03:30", "2026-05-01T13:00:00Z"),
        ] {
            let moment = ParsedDate::parse(text).unwrap().in_zone(&TimeZone::UTC);
            assert_eq!(moment.timestamp().to_string(), expected, "{text}");
        }
        for text in ["1 May June 2026", "1 Ma 2026", "2026-05-01 13:00 pm", "2026-05-01 9:"] {
            assert!(ParsedDate::parse(text).is_err(), "{text}");
        }
    }
}
