//! Dates and times.

use jiff::{Span, ZonedDateTime};
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::locale::dates::{self, Length};
use silverleaf_core::source::dates::RFC_3339;
use silverleaf_core::url;

use crate::{Arguments, Host, Precision, Style, Value};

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
/// Each with its seconds, and how many of them it takes to be used.
const UNITS: [(&str, i64, i64); 6] = [
    ("year", 365 * 86_400, 1),
    ("month", 30 * 86_400, 2),
    ("day", 86_400, 2),
    ("hour", 3600, 2),
    ("min", 60, 2),
    ("sec", 1, 0),
];

pub(super) fn call<H: Host>(
    time: &ZonedDateTime,
    precision: Precision,
    key: &str,
    given: Arguments<H::Object>,
    host: &H,
) -> Result<Option<Value<H::Object>>> {
    let locale = host.locale();
    let pattern = |pattern: &str| dates::by_pattern(time, pattern, locale);
    let fixed = |pattern: &str| Some(time.strftime(pattern).to_string());
    let styled = |length| match precision {
        Precision::Time => dates::clock(time, length == Length::Medium, locale),
        _ => dates::of_length(time, length, precision == Precision::Datetime, locale),
    };
    let text = match key {
        "nice" if host.has_php_dates() => {
            let patterns = ["d/m/Y", "d/m/Y g:ia", "g:ia"];
            by_php_pattern(time, patterns[precision as usize], locale)
        }
        "long" if host.has_php_dates() => pattern("d MMMM y"),
        "nice" => styled(Length::Medium),
        "short" => styled(Length::Short),
        "long" => styled(Length::Long),
        "full" => styled(Length::Full),
        "date" => dates::of_length(time, Length::Medium, false, locale),
        "time" => dates::clock(time, true, locale),
        "time12" => pattern("h:mm a"),
        "time24" | "nice24" => pattern("H:mm"),
        "year" => pattern("y"),
        "month" => pattern("LLLL"),
        "shortmonth" => pattern("LLL"),
        "dayofweek" | "day" => pattern("cccc"),
        "dayofmonth" if given.flag(0) == Some(true) => Some(time.day().to_string() + ordinal(time)),
        "dayofmonth" => pattern("d"),
        "rfc822" => fixed("%a, %d %b %Y %H:%M:%S %z"),
        "rfc2822" => fixed("%Y-%m-%d %H:%M:%S"),
        "rfc3339" => fixed(RFC_3339),
        "urldate" => fixed("%Y-%m-%d"),
        "urldatetime" => fixed("%Y-%m-%d %H:%M:%S").map(|it| url::encode_path(&it).into_owned()),
        "format" | "formati18n" => format(time, &given.text(0).unwrap_or_default(), given, host),
        "ago" if *time > host.now() => Some(format!("in {}", distance(time, &host.now()))),
        "ago" => Some(format!("{} ago", distance(time, &host.now()))),
        "timediff" => Some(distance(time, &host.now())),
        _ => {
            return Ok(Some(match key {
                "inpast" => (*time < host.now()).into(),
                "infuture" => (*time > host.now()).into(),
                "istoday" => (time.date() == host.now().date()).into(),
                "timestamp" => Value::Number(time.timestamp().as_second() as f64, Style::Int),
                "modify" => {
                    Value::Date(moved(time, &given.text(0).unwrap_or_default())?, precision)
                }
                _ => return Ok(None),
            }));
        }
    };
    Ok(Some(text.into()))
}

/// ICU has no `j` or `i`, so a pattern with either is one that a theme kept from CMS 3.
fn format<H: Host>(
    time: &ZonedDateTime,
    pattern: &str,
    given: Arguments<H::Object>,
    host: &H,
) -> Option<String> {
    let locale = given.text(1).unwrap_or(host.locale().into());
    let is_php = pattern.split('\'').step_by(2).any(|part| part.contains(['j', 'i']));
    match () {
        () if pattern.contains('%') => dates::format(time, Some(pattern), &locale),
        () if is_php || pattern == "c" || host.has_php_dates() => {
            by_php_pattern(time, pattern, &locale)
        }
        () => dates::by_pattern(
            time,
            &pattern.replace("{o}", &format!("'{}'", ordinal(time))),
            &locale,
        ),
    }
}

fn by_php_pattern(time: &ZonedDateTime, pattern: &str, locale: &str) -> Option<String> {
    let (mut text, mut letters) = (String::new(), pattern.chars());
    while let Some(letter) = letters.next() {
        let field = PHP_LETTERS.iter().find(|(known, _)| *known == letter);
        match (letter, field) {
            ('\\', _) => text.extend(letters.next()),
            ('S', _) => text += ordinal(time),
            ('U', _) => text += &time.timestamp().as_second().to_string(),
            ('a', _) => text += &time.strftime("%P").to_string(),
            (_, Some((_, field))) => text += &dates::by_pattern(time, field, locale)?,
            (other, None) => text.push(other),
        }
    }
    Some(text)
}

fn ordinal(time: &ZonedDateTime) -> &'static str {
    match time.day() {
        1 | 21 | 31 => "st",
        2 | 22 => "nd",
        3 | 23 => "rd",
        _ => "th",
    }
}

fn distance(time: &ZonedDateTime, now: &ZonedDateTime) -> String {
    let seconds = (time.timestamp().as_second() - now.timestamp().as_second()).abs();
    let unit = UNITS.into_iter().find(|(_, length, least)| seconds >= length * least);
    let (name, length, _) = unit.unwrap_or(UNITS[UNITS.len() - 1]);
    silverleaf_core::diagnostic::counted(((seconds + length / 2) / length) as usize, name)
}

fn moved(time: &ZonedDateTime, change: &str) -> Result<ZonedDateTime> {
    let span = change.trim().parse::<Span>().ok();
    span.and_then(|span| time.checked_add(span).ok()).ok_or_else(|| {
        Diagnostic::error(format!("a date cannot be changed by `{change}`"))
            .hint("write a sign, a number and a unit, such as `+1 day` or `-2 weeks`")
    })
}
