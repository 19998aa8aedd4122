//! Which failures are worth another attempt, and how long to wait before it.

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

use jiff::Timestamp;

use crate::reply::Response;
use crate::request::Request;

const FIRST_PAUSE: Duration = Duration::from_millis(250);
/// The first pause after a 429 that does not say when the rate limit ends.
const THROTTLED_PAUSE: Duration = Duration::from_secs(1);
/// The longest pause that is waited out. If a longer one is called for, as by a daily quota, the
/// request is not retried.
pub(crate) const LONGEST_PAUSE: Duration = Duration::from_secs(300);
/// How far a pause may be from its usual length, either way.
const JITTER_PER_CENT: u32 = 25;

const TOO_MANY_REQUESTS: u16 = 429;
/// The codes of transient errors that AWS sends with 400, and `InternalError` also with 200.
const TRANSIENT_AWS_CODES: [&str; 5] =
    ["RequestTimeout", "Throttling", "TooManyInvalidationsInProgress", "InternalError", "SlowDown"];
/// The headers that give the end of a rate limit, in seconds since 1970.
const RATE_LIMIT_RESET_HEADERS: [&str; 2] = ["x-ratelimit-reset", "fastly-ratelimit-reset"];

/// Whether the reply is a temporary failure, so that another attempt may succeed.
pub(crate) fn is_transient(reply: &Response, request: &Request) -> bool {
    match reply.status {
        408 | TOO_MANY_REQUESTS | 500 | 502.. => true,
        400 => has_transient_aws_code(reply),
        200 if request.method == "POST" => has_transient_aws_code(reply),
        _ => false,
    }
}

fn has_transient_aws_code(reply: &Response) -> bool {
    reply.xml_element("Code").is_some_and(|code| TRANSIENT_AWS_CODES.contains(&code.as_str()))
}

/// How long to wait after a transient failure. The first `attempt` is 0.
pub(crate) fn pause_after_reply(reply: &Response, attempt: u32) -> Duration {
    if let Some(pause) = retry_after(reply) {
        return pause;
    }
    if reply.status == TOO_MANY_REQUESTS {
        return until_rate_limit_ends(reply).unwrap_or_else(|| backoff(THROTTLED_PAUSE, attempt));
    }
    backoff(FIRST_PAUSE, attempt)
}

/// How long to wait after an attempt that got no reply. The first `attempt` is 0.
pub(crate) fn pause_after_error(attempt: u32) -> Duration {
    backoff(FIRST_PAUSE, attempt)
}

/// The pause that `Retry-After` asks for, in seconds or with a date.
fn retry_after(reply: &Response) -> Option<Duration> {
    let value = reply.header("retry-after")?;
    if let Ok(seconds) = value.parse() {
        return Some(Duration::from_secs(seconds));
    }

    let date = jiff::fmt::rfc2822::parse(value).ok()?;
    Some(time_until(date.timestamp().as_second()))
}

fn until_rate_limit_ends(reply: &Response) -> Option<Duration> {
    let end: u32 =
        RATE_LIMIT_RESET_HEADERS.iter().find_map(|name| reply.header(name)?.parse().ok())?;
    Some(time_until(end.into()))
}

/// The time from now to a moment, and at least a second.
fn time_until(unix_seconds: i64) -> Duration {
    let seconds = (unix_seconds - Timestamp::now().as_second()).max(1);
    Duration::from_secs(seconds as u64)
}

/// A pause that doubles with each attempt, and varies so that parallel requests do not come back
/// together.
fn backoff(first: Duration, attempt: u32) -> Duration {
    // Each `RandomState` has new random keys, so its hash serves as a random number.
    let random = RandomState::new().hash_one(attempt);
    let per_cent = 100 - JITTER_PER_CENT + (random % u64::from(2 * JITTER_PER_CENT)) as u32;
    first * (1 << attempt) * per_cent / 100
}
