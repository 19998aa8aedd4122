//! Tells whether a shortcode shows its content only to some visitors, or only at some times.
//!
//! There are too many such plug-ins to list, so this goes by the words in a shortcode's name and by
//! the shape of its arguments. The condition is not worked out: its content is withheld.

use std::sync::LazyLock;

use regex::Regex;
use silverleaf_core::pattern::pattern;
use silverleaf_core::source::keys;

/// In a shortcode's name, one of these words says that it is a condition, whatever its arguments.
const CONDITIONAL_WORDS: [&str; 16] = [
    "am4show",
    "conditional",
    "decision",
    "else",
    "elseif",
    "expire",
    "expires",
    "eyesonly",
    "if",
    "ifso",
    "memb",
    "scheduler",
    "showafter",
    "timed",
    "unless",
    "wpf",
];
/// Attributes whose value is a condition or a test of the visitor, whatever that value is.
const CONDITION_ATTRIBUTES: [&str; 12] = [
    "if",
    "unless",
    "capability",
    "capabilities",
    "has_tag",
    "membership",
    "memberships",
    "user_level",
    "user_role",
    "user_roles",
    "userlevel",
    "tagid",
];
/// In an attribute's name, one of these words says that a role as its value is a condition.
const AUDIENCE_WORDS: [&str; 11] =
    ["access", "allow", "for", "level", "only", "role", "roles", "show", "to", "visible", "who"];
/// WordPress's roles as it spells them. With a capital, such a word is somebody's job.
const ROLES: [&str; 7] =
    ["administrator", "editor", "author", "contributor", "subscriber", "customer", "member"];
/// In an attribute's name, one of these words says that a date as its value is a condition.
const TIMING_WORDS: [&str; 11] = [
    "after",
    "before",
    "embargo",
    "expiration",
    "expire",
    "expires",
    "expiry",
    "hide",
    "off",
    "show",
    "until",
];
/// In a shortcode's name, one of these words makes a condition of any date among its arguments.
const SHOWING_WORDS: [&str; 6] = ["display", "reveal", "schedule", "scheduled", "show", "visible"];

/// A name or a value that asks whether the visitor is logged in, or what that user may do.
static LOGIN_TEST: LazyLock<Regex> =
    pattern!(r"(?i)^(?:is_)?logged(?:[_-]?in)?$|user_logged_in|^!?current_user_\w+\(");
/// A value that starts with a date, in digits or with the name of a month.
static DATE: LazyLock<Regex> = pattern!(
    r"(?i)^(?:\d{4}[-/.]\w{1,3}[-/.]\d|\d\d?[-/.]\d\d?[-/.]\d\d|(?:\d\d? )?(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]* (?:\d\d?,? )?\d{4})"
);

/// Whether the shortcode `name`, with these attributes, puts a condition on what it encloses.
pub(super) fn is_conditional<'a>(
    name: &str,
    mut attributes: impl Iterator<Item = (&'a str, &'a str)>,
) -> bool {
    if has_word(name, &CONDITIONAL_WORDS) {
        return true;
    }

    attributes.any(|(attribute, value)| {
        tests_the_visitor(attribute, value) || tests_the_time(name, attribute, value)
    })
}

fn tests_the_visitor(attribute: &str, value: &str) -> bool {
    if ["", "0", "no", "off", "false", "out"].contains(&value) {
        return false;
    }

    let names_a_role = value.split(',').any(|role| ROLES.contains(&role.trim()));
    CONDITION_ATTRIBUTES.iter().any(|known| known.eq_ignore_ascii_case(attribute))
        || LOGIN_TEST.is_match(attribute)
        || LOGIN_TEST.is_match(value)
        || (names_a_role && has_word(attribute, &AUDIENCE_WORDS))
}

/// A date alone is no condition: an event or an entry of a timeline has one too.
fn tests_the_time(name: &str, attribute: &str, value: &str) -> bool {
    DATE.is_match(value) && (has_word(attribute, &TIMING_WORDS) || has_word(name, &SHOWING_WORDS))
}

fn has_word(name: &str, words: &[&str]) -> bool {
    keys::snake_case(name).split('_').any(|word| words.contains(&word))
}
