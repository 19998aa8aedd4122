//! Tells which items an embargo or an expiry hides at some time.
//!
//! Such items are in the site folder, and the build keeps to their schedules. The answer decides
//! only what messages may name, and never what is written.

use jiff::Timestamp;
use jiff::tz::TimeZone;
use silverleaf_core::source::dates::ParsedDate;
use silverleaf_core::source::keys;

use crate::model::{Export, Item};

/// Whether each item, by its id, is outside its own schedule or that of an ancestor.
pub(super) fn hidden_at(export: &Export, now: Timestamp) -> Vec<bool> {
    let zone = export.settings.get("timezone").and_then(|name| TimeZone::get(name).ok());
    let zone = zone.unwrap_or(TimeZone::UTC);

    let by_own_dates: Vec<bool> = export
        .items
        .iter()
        .map(|item| item.versions().any(|version| is_hidden(version, export, &zone, now)))
        .collect();
    export.ids().map(|id| export.lineage(id).any(|page| by_own_dates[page.0])).collect()
}

/// Whether an item's own dates hide it. A date that cannot be read does.
fn is_hidden(item: &Item, export: &Export, zone: &TimeZone, now: Timestamp) -> bool {
    for start in [item.publish_at.as_deref(), post_date(item, export)].into_iter().flatten() {
        if parse(start, zone).is_none_or(|start| start > now) {
            return true;
        }
    }
    item.expire_at.as_deref().is_some_and(|end| parse(end, zone).is_none_or(|end| end <= now))
}

/// The date of a blog post, before which it is not built.
fn post_date<'a>(item: &'a Item, export: &Export) -> Option<&'a str> {
    let date = item.text("publish_date")?;
    let is_post = export.ancestry(&item.class).any(|class| keys::short_name(class) == "BlogPost");
    if is_post { Some(date) } else { None }
}

fn parse(text: &str, zone: &TimeZone) -> Option<Timestamp> {
    Some(ParsedDate::parse(text).ok()?.in_zone(zone).timestamp())
}
