//! The fields with which modules and projects publish and withdraw a record at set times.

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::source::dates::ParsedDate;
use silverleaf_core::source::keys;

use crate::model::Item;
use crate::options::ImportOptions;

/// The canonical keys of the workflow and embargo modules' own fields, which mean nothing else.
const MODULE_KEYS: [&str; 2] = ["publishondate", "unpublishondate"];
/// The names of a schedule, without any of `ENDINGS`, and without `schedule` or `scheduled` before
/// them. Each is one of the first words followed by one of the second, which may be empty.
const NAMES: [(Boundary, &[&str], &[&str]); 12] = [
    (Boundary::Start, &["embargo", "embargoed"], &["", "until", "till", "to"]),
    (Boundary::Start, &["publish", "golive"], &["on", "at"]),
    (Boundary::Start, &["golive"], &[""]),
    (Boundary::Start, SHOWING, &["from", "after"]),
    (Boundary::Start, PUBLISHING, &["start", "starts", "begin"]),
    (Boundary::Start, &["start", "begin"], PUBLISHING),
    (Boundary::Start, &["hide", "hidden"], &["until", "till", "before"]),
    (Boundary::End, EXPIRING, &["", "on", "at", "after", "from"]),
    (Boundary::End, SHOWING, &["to", "until", "till"]),
    (Boundary::End, PUBLISHING, &["end", "ends", "stop", "finish"]),
    (Boundary::End, &["stop", "end", "finish"], PUBLISHING),
    (Boundary::End, &["hide", "hidden"], &["after", "from", "on", "at"]),
];
/// Words for being in public.
const SHOWING: &[&str] = &["publish", "published", "show", "display", "visible", "live"];
/// Words for being in public that may go with `start` and `end`.
///
/// `show` and `live` are not among these, since `ShowStart` may be when a performance begins.
const PUBLISHING: &[&str] =
    &["publish", "publishing", "publication", "display", "displaying", "visibility"];
/// Words for leaving the public.
const EXPIRING: &[&str] = &["expiry", "expire", "expires", "expired", "expiration", "unpublish"];
/// What any name of a schedule may end in.
const ENDINGS: [&str; 3] = ["datetime", "date", "time"];

/// Which end of the time in public a field gives.
#[derive(Clone, Copy, PartialEq)]
enum Boundary {
    Start,
    End,
}

impl Boundary {
    /// The boundary that a field of this name gives, if it holds a date.
    fn of(field: &str) -> Option<Self> {
        let key = keys::canonical(field);
        let name = ENDINGS.iter().find_map(|ending| key.strip_suffix(ending)).unwrap_or(&key);
        let scheduled = name.strip_prefix("scheduled").or(name.strip_prefix("schedule"));

        if scheduled == Some("publish") {
            return Some(Self::Start);
        }

        let name = scheduled.unwrap_or(name);
        for (boundary, first_words, second_words) in NAMES {
            let mut rests = first_words.iter().filter_map(|word| name.strip_prefix(word));
            if rests.any(|rest| second_words.contains(&rest)) {
                return Some(boundary);
            }
        }
        None
    }
}

/// Narrows an item's time in public by those of its fields that are a start or an end.
///
/// A name such as `ExpiryDate` may be meant only for showing, so each one that is taken gets a note.
pub(crate) fn apply<'a>(
    item: &mut Item,
    fields: impl Iterator<Item = (&'a str, &'a str)>,
    options: &ImportOptions,
    diagnostics: &Diagnostics,
) {
    for (name, value) in fields {
        let Some(boundary) = Boundary::of(name) else { continue };
        if value.trim().is_empty() || value.starts_with("0000") {
            continue;
        }

        // A module's field with a faulty date is kept, and the review then reports it.
        if !MODULE_KEYS.contains(&keys::canonical(name).as_str()) {
            if ParsedDate::parse(value).is_err() || options.keeps_field(&item.class, name) {
                continue;
            }
            diagnostics.push(note(&item.class, name, boundary));
        }

        let value = Some(value.to_owned());
        match boundary {
            Boundary::Start => item.publish_at = item.publish_at.take().max(value),
            Boundary::End => {
                item.expire_at = [item.expire_at.take(), value].into_iter().flatten().min()
            }
        }
    }
}

/// Tells the user how a field was read, and how to have it read otherwise.
fn note(class: &str, field: &str, boundary: Boundary) -> Diagnostic {
    let field = format!("{}.{field}", keys::short_name(class));
    let meaning = match boundary {
        Boundary::Start => "an embargo, before which it is not built",
        Boundary::End => "an expiry, after which it is not built",
    };
    Diagnostic::note(format!("`{field}` is read as {meaning}"))
        .hint(format!("if it is only a date to show, import again with --keep-field {field}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_names_of_schedules_count() {
        for name in ["Embargo", "EmbargoDate", "ScheduleEmbargoDateTime", "ScheduledPublishDate"] {
            assert!(Boundary::of(name) == Some(Boundary::Start), "{name}");
        }
        for name in ["Expiry", "expiryDate", "UnPublishOnDate", "ScheduleExpiryDateTime"] {
            assert!(Boundary::of(name) == Some(Boundary::End), "{name}");
        }
        for name in [
            "PublishDate",
            "DesiredPublishDate",
            "EndDate",
            "LicenceExpiry",
            "Date",
            "ShowStart",
            "PublishedOn",
            "AvailableFrom",
        ] {
            assert!(Boundary::of(name).is_none(), "{name}");
        }
    }
}
