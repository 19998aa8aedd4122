//! The methods of dates and times.

use jiff::{Span, ZonedDateTime};
use silverleaf_core::diagnostic::{Diagnostic, Result, counted};
use silverleaf_core::locale::dates::{self, ClockPrecision, Length};
use silverleaf_core::source::dates::RFC_3339;
use silverleaf_core::url;

use crate::{Arguments, Host, NumberCast, Precision, Value};

/// The letters of PHP's `date()`, as ICU patterns.
const PHP_LETTERS: [(char, &str); 24] = [
    ('d', "dd"),
    ('j', "d"),
    ('D', "EEE"),
    ('l', "EEEE"),
    ('F', "MMMM"),
    ('M', "MMM"),
    ('m', "MM"),
    ('n', "M"),
    ('Y', "y"),
    ('y', "yy"),
    ('H', "HH"),
    ('G', "H"),
    ('h', "hh"),
    ('g', "h"),
    ('i', "mm"),
    ('s', "ss"),
    ('A', "a"),
    ('a', "a"),
    ('T', "z"),
    ('O', "xx"),
    ('P', "xxx"),
    ('W', "ww"),
    ('c', "y-MM-dd'T'HH:mm:ssxxx"),
    ('r', "EEE, dd MMM y HH:mm:ss xx"),
];

/// A unit in which the distance between two times is told.
struct Unit {
    name: &'static str,
    seconds: i64,
    /// How many of it a distance must be for it to be used.
    minimum: i64,
}

const SECOND: Unit = Unit { name: "sec", seconds: 1, minimum: 0 };
const LARGER_UNITS: [Unit; 5] = [
    Unit { name: "year", seconds: 365 * 86_400, minimum: 1 },
    Unit { name: "month", seconds: 30 * 86_400, minimum: 2 },
    Unit { name: "day", seconds: 86_400, minimum: 2 },
    Unit { name: "hour", seconds: 3600, minimum: 2 },
    Unit { name: "min", seconds: 60, minimum: 2 },
];

/// Calls a method of a date or a time. `None` if there is none of that name.
pub(super) fn call<H: Host>(
    time: &ZonedDateTime,
    precision: Precision,
    key: &str,
    arguments: Arguments<H::Object>,
    host: &H,
) -> Result<Option<Value<H::Object>>> {
    let locale = host.locale();

    let value = match key {
        // These are written as the locale does.
        "nice" if host.has_php_dates() => {
            by_php_pattern(time, nice_php_pattern(precision), locale).into()
        }
        "long" if host.has_php_dates() => dates::by_pattern(time, "d MMMM y", locale).into(),
        "nice" => of_length(time, precision, Length::Medium, locale).into(),
        "short" => of_length(time, precision, Length::Short, locale).into(),
        "long" => of_length(time, precision, Length::Long, locale).into(),
        "full" => of_length(time, precision, Length::Full, locale).into(),
        "date" => of_length(time, Precision::Date, Length::Medium, locale).into(),
        "time" => of_length(time, Precision::Time, Length::Medium, locale).into(),
        "time12" => dates::by_pattern(time, "h:mm a", locale).into(),
        "time24" | "nice24" => dates::by_pattern(time, "H:mm", locale).into(),
        "year" => dates::by_pattern(time, "y", locale).into(),
        "month" => dates::by_pattern(time, "LLLL", locale).into(),
        "shortmonth" => dates::by_pattern(time, "LLL", locale).into(),
        "dayofweek" | "day" => dates::by_pattern(time, "cccc", locale).into(),
        "dayofmonth" if arguments.flag(0) == Some(true) => {
            (time.day().to_string() + ordinal_suffix(time)).into()
        }
        "dayofmonth" => dates::by_pattern(time, "d", locale).into(),
        "format" | "formati18n" => format(time, arguments, host).into(),

        // These are for machines.
        "rfc822" => time.strftime("%a, %d %b %Y %H:%M:%S %z").to_string().into(),
        "rfc2822" => time.strftime("%Y-%m-%d %H:%M:%S").to_string().into(),
        "rfc3339" => time.strftime(RFC_3339).to_string().into(),
        "urldate" => time.strftime("%Y-%m-%d").to_string().into(),
        "urldatetime" => {
            url::encode_path(&time.strftime("%Y-%m-%d %H:%M:%S").to_string()).into_owned().into()
        }
        "timestamp" => Value::Number(time.timestamp().as_second() as f64, NumberCast::Int),

        // These compare it with another time, or move it.
        "ago" if *time > host.now() => format!("in {}", distance(time, &host.now())).into(),
        "ago" => format!("{} ago", distance(time, &host.now())).into(),
        "timediff" => distance(time, &host.now()).into(),
        "inpast" => (*time < host.now()).into(),
        "infuture" => (*time > host.now()).into(),
        "istoday" => (time.date() == host.now().date()).into(),
        "modify" => Value::Date(modify(time, &arguments.text(0).unwrap_or_default())?, precision),
        _ => return Ok(None),
    };
    Ok(Some(value))
}

/// The pattern of `Nice` in CMS 3.
fn nice_php_pattern(precision: Precision) -> &'static str {
    match precision {
        Precision::Date => "d/m/Y",
        Precision::Datetime => "d/m/Y g:ia",
        Precision::Time => "g:ia",
    }
}

/// Writes a time in one of the locale's standard forms.
fn of_length(
    time: &ZonedDateTime,
    precision: Precision,
    length: Length,
    locale: &str,
) -> Option<String> {
    match precision {
        Precision::Time if length == Length::Medium => {
            dates::clock(time, ClockPrecision::Second, locale)
        }
        Precision::Time => dates::clock(time, ClockPrecision::Minute, locale),
        Precision::Datetime => dates::of_length(time, length, Some(ClockPrecision::Minute), locale),
        Precision::Date => dates::of_length(time, length, None, locale),
    }
}

/// Implements `Format(pattern, locale)`, whose pattern may be `strftime`'s, PHP's or ICU's.
fn format<H: Host>(
    time: &ZonedDateTime,
    arguments: Arguments<H::Object>,
    host: &H,
) -> Option<String> {
    let pattern = arguments.text(0).unwrap_or_default();
    let locale = arguments.text(1).unwrap_or(host.locale().into());
    if pattern.contains('%') {
        return dates::format(time, Some(&pattern), &locale);
    }

    // ICU has no `j` or `i`, so a pattern with either is one that a theme kept from CMS 3.
    let mut unquoted_parts = pattern.split('\'').step_by(2);
    let has_php_letter = unquoted_parts.any(|part| part.contains(['j', 'i']));
    if has_php_letter || pattern == "c" || host.has_php_dates() {
        return by_php_pattern(time, &pattern, &locale);
    }

    let pattern = pattern.replace("{o}", &format!("'{}'", ordinal_suffix(time)));
    dates::by_pattern(time, &pattern, &locale)
}

/// Writes a time as PHP's `date()` does.
fn by_php_pattern(time: &ZonedDateTime, pattern: &str, locale: &str) -> Option<String> {
    let mut text = String::new();
    let mut letters = pattern.chars();
    while let Some(letter) = letters.next() {
        match letter {
            '\\' => text.extend(letters.next()),
            'S' => text += ordinal_suffix(time),
            'U' => text += &time.timestamp().as_second().to_string(),
            'a' => text += &time.strftime("%P").to_string(),
            _ => match PHP_LETTERS.iter().find(|(php_letter, _)| *php_letter == letter) {
                Some((_, icu_pattern)) => text += &dates::by_pattern(time, icu_pattern, locale)?,
                None => text.push(letter),
            },
        }
    }
    Some(text)
}

fn ordinal_suffix(time: &ZonedDateTime) -> &'static str {
    match time.day() {
        1 | 21 | 31 => "st",
        2 | 22 => "nd",
        3 | 23 => "rd",
        _ => "th",
    }
}

/// The time between `time` and `now` in words, such as `3 days`.
fn distance(time: &ZonedDateTime, now: &ZonedDateTime) -> String {
    let seconds = (time.timestamp().as_second() - now.timestamp().as_second()).abs();
    let unit = LARGER_UNITS.into_iter().find(|unit| seconds >= unit.seconds * unit.minimum);
    let unit = unit.unwrap_or(SECOND);
    counted(((seconds + unit.seconds / 2) / unit.seconds) as usize, unit.name)
}

/// Moves a time by a change such as `+1 day`.
fn modify(time: &ZonedDateTime, change: &str) -> Result<ZonedDateTime> {
    let span = change.trim().parse::<Span>().ok();
    span.and_then(|span| time.checked_add(span).ok()).ok_or_else(|| {
        Diagnostic::error(format!("a date cannot be changed by `{change}`"))
            .hint("write a sign, a number and a unit, such as `+1 day` or `-2 weeks`")
    })
}
