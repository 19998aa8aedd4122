//! A list for each year, month or day, in the site's time zone.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use silverleaf_core::locale::dates;

use super::{List, Subject};
use crate::ids::PageId;
use crate::model::Site;

/// A year or a month, while its items are collected.
struct Period {
    title: String,
    items: Vec<PageId>,
}

/// The lists of years and months, by the date in `field`: the latest first, each year before its
/// months.
pub(super) fn periods(field: &str, all: &List, site: &Site) -> Vec<Arc<List>> {
    let mut periods = BTreeMap::new();
    for &item in &all.items {
        let Some(time) = site[item].fields.get(field).time(&site.config.timezone) else { continue };
        for month in [None, Some(Reverse(time.month()))] {
            let period = periods.entry((Reverse(time.year()), month)).or_insert_with(|| {
                let title = month.and_then(|_| dates::month_and_year(&time, &site.config.locale));
                Period {
                    title: title.unwrap_or_else(|| time.year().to_string()),
                    items: Vec::new(),
                }
            });
            period.items.push(item);
        }
    }

    let mut lists = Vec::with_capacity(periods.len());
    for ((Reverse(year), month), Period { title, items }) in periods {
        let month = month.map(|Reverse(month)| month);
        let path = match month {
            Some(month) => format!("{}archive/{year}/{month:02}/", all.path),
            None => format!("{}archive/{year}/", all.path),
        };
        lists.push(all.sublist(path, title, Subject::Period { year, month, day: None }, items));
    }
    lists
}

/// The lists of single days, at the paths that the CMS links to, which have no leading zeros.
pub(super) fn days(field: &str, all: &List, site: &Site) -> Vec<Arc<List>> {
    let mut days: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for &item in &all.items {
        if let Some(time) = site[item].fields.get(field).time(&site.config.timezone) {
            days.entry(time.date()).or_default().push(item);
        }
    }

    let mut lists = Vec::with_capacity(days.len());
    for (date, items) in days {
        let subject =
            Subject::Period { year: date.year(), month: Some(date.month()), day: Some(date.day()) };
        let path = format!("{}archive/{}/{}/{}/", all.path, date.year(), date.month(), date.day());
        lists.push(all.sublist(path, date.to_string(), subject, items));
    }
    lists
}
