//! Lengths of time, as `site.yml` writes them.

use silverleaf_core::diagnostic::Result;
use silverleaf_core::source::Node;

/// The seconds in a minute.
pub(super) const MINUTE: u32 = 60;
const HOUR: u32 = 60 * MINUTE;
/// The seconds in a day.
pub(super) const DAY: u32 = 24 * HOUR;

/// Reads a length of time such as `90`, `5m`, `2 hours` or `7d`, in seconds.
pub(super) fn read_seconds(node: &Node) -> Result<u32> {
    let text = node.name()?.to_lowercase();
    parse_seconds(&text).ok_or_else(|| {
        node.error(format!("`{text}` is not a length of time"))
            .hint("write a number of seconds, or one with a unit: 5m, 2h, 7d")
    })
}

fn parse_seconds(text: &str) -> Option<u32> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let factor = match unit {
        "" | "s" | "sec" | "second" | "seconds" => 1,
        "m" | "min" | "minute" | "minutes" => MINUTE,
        "h" | "hour" | "hours" => HOUR,
        "d" | "day" | "days" => DAY,
        "w" | "week" | "weeks" => 7 * DAY,
        "y" | "year" | "years" => 365 * DAY,
        _ => return None,
    };
    number.trim().parse::<u32>().ok()?.checked_mul(factor)
}
