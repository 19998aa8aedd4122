//! Dates and times as people write them. Neither the clock nor the machine's zone is consulted.

use jiff::civil::{Date, Time};
use jiff::tz::{Offset, TimeZone};
use jiff::{Timestamp, ZonedDateTime};

use super::Node;
use crate::diagnostic::Result;

/// For `strftime`.
pub const RFC_3339: &str = "%Y-%m-%dT%H:%M:%S%:z";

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

/// A date, with as much of a time and an offset as was written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ParsedDate {
    pub date: Date,
    pub time: Option<Time>,
    offset: Option<Offset>,
}

impl ParsedDate {
    pub fn parse(text: &str) -> std::result::Result<Self, String> {
        let text = text.trim();
        let lower = text.to_ascii_lowercase();
        let invalid = || format!("`{text}` is not a date");
        let clock_start = lower
            .find(':')
            .map(|colon| lower[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len());
        let (day, clock) = lower.split_at(clock_start.unwrap_or(lower.len()));
        let date = match parse_date(day) {
            Reading::One(date) => date,
            Reading::Ambiguous => {
                return Err(format!(
                    "`{text}` is ambiguous: the day or the month could come first"
                ));
            }
            Reading::Invalid => return Err(invalid()),
        };
        if clock.is_empty() {
            return Ok(Self { date, time: None, offset: None });
        }
        let (time, offset) = parse_clock(clock).ok_or_else(invalid)?;
        Ok(Self { date, time: Some(time), offset })
    }

    pub fn read(node: &Node) -> Result<Self> {
        Self::parse(node.text()?).map_err(|message| node.error(message).hint(HINT))
    }

    /// The moment on `zone`'s clocks; without an offset of its own, it was written in that zone.
    pub fn in_zone(self, zone: &TimeZone) -> ZonedDateTime {
        let written_in = self.offset.map_or_else(|| zone.clone(), TimeZone::fixed);
        let civil = self.date.to_datetime(self.time.unwrap_or(Time::midnight()));
        // Only the last day of the year 9999 is out of range, and people write that for "never".
        written_in.to_timestamp(civil).unwrap_or(Timestamp::MAX).to_zoned_datetime(zone.clone())
    }
}

enum Reading {
    One(Date),
    Ambiguous,
    Invalid,
}

fn parse_date(text: &str) -> Reading {
    let abbreviates = |word: &str, name: &str| word.len() >= 3 && name.starts_with(word);
    let mut month = None;
    let mut numbers = Vec::new();
    for word in
        text.split([' ', '-', '/', '.', ',', '\u{a0}', '\u{202f}']).filter(|word| !word.is_empty())
    {
        let digits = ["st", "nd", "rd", "th", "t"]
            .iter()
            .find_map(|suffix| word.strip_suffix(suffix))
            .unwrap_or(word);
        if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) {
            numbers.push(digits);
        } else if let Some(index) =
            MONTHS.iter().position(|name| abbreviates(word, name)).filter(|_| month.is_none())
        {
            month = Some((index + 1).to_string());
        } else if !matches!(word, "of" | "at")
            && !WEEKDAYS.iter().any(|name| abbreviates(word, name))
        {
            return Reading::Invalid;
        }
    }
    let date = |year: &str, month: &str, day: &str| {
        Date::new(
            year.parse().ok().filter(|_| year.len() == 4)?,
            month.parse().ok()?,
            day.parse().ok()?,
        )
        .ok()
    };
    let found = match (month.as_deref(), &numbers[..]) {
        (Some(month), &[first, second]) => {
            date(second, month, first).or_else(|| date(first, month, second))
        }
        (None, &[compact]) if compact.len() == 8 => {
            date(&compact[..4], &compact[4..6], &compact[6..])
        }
        (None, &[year, month, day]) if year.len() == 4 => date(year, month, day),
        // Every country that writes points puts the day first.
        (None, &[day, month, year]) if text.contains('.') => date(year, month, day),
        (None, &[first, second, year]) => {
            match (date(year, second, first), date(year, first, second)) {
                (Some(day_first), Some(month_first)) if day_first != month_first => {
                    return Reading::Ambiguous;
                }
                (day_first, month_first) => day_first.or(month_first),
            }
        }
        _ => None,
    };
    found.map_or(Reading::Invalid, Reading::One)
}

fn parse_clock(text: &str) -> Option<(Time, Option<Offset>)> {
    let (digits, rest) = text.split_at(
        text.find(|c: char| !c.is_ascii_digit() && c != ':' && c != '.').unwrap_or(text.len()),
    );
    let mut parts = digits.split('.').next()?.split(':').map(str::parse::<i8>);
    let (mut hour, minute, second) =
        (parts.next()?.ok()?, parts.next()?.ok()?, parts.next().unwrap_or(Ok(0)).ok()?);
    let mut rest = rest.trim();
    for (suffix, added) in [("am", 0), ("pm", 12)] {
        if let Some(after) = rest.strip_prefix(suffix).filter(|_| (1..=12).contains(&hour)) {
            (hour, rest) = (hour % 12 + added, after.trim());
        }
    }
    let offset = match rest {
        "" => None,
        "z" | "utc" | "gmt" => Some(Offset::UTC),
        _ => Some(parse_offset(rest)?),
    };
    Some((Time::new(hour, minute, second, 0).ok()?, offset))
}

fn parse_offset(text: &str) -> Option<Offset> {
    let (sign, digits) = text
        .strip_prefix('+')
        .map(|rest| (1, rest))
        .or_else(|| text.strip_prefix('-').map(|rest| (-1, rest)))?;
    let digits = digits.replace(':', "");
    let number = i32::from(digits.parse::<u16>().ok()?);
    let minutes = if digits.len() <= 2 { number * 60 } else { number / 100 * 60 + number % 100 };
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
}
