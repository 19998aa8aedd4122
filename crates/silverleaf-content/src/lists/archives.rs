//! A list for each year, month or day, in the site's time zone.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use silverleaf_core::locale::dates;

use super::{List, Subject};
use crate::Site;

pub(super) fn periods(field: &str, all: &List, site: &Site) -> Vec<Arc<List>> {
    let mut found = BTreeMap::new();
    for &item in &all.items {
        let Some(time) = site[item].fields.get(field).time(&site.config.timezone) else { continue };
        for month in [None, Some(Reverse(time.month()))] {
            let title = || {
                month
                    .and_then(|_| dates::month_and_year(&time, &site.config.locale))
                    .unwrap_or(time.year().to_string())
            };
            let period = found.entry((Reverse(time.year()), month));
            period.or_insert_with(|| (title(), Vec::new())).1.push(item);
        }
    }
    let lists = found.into_iter().map(|((Reverse(year), month), (title, items))| {
        let month = month.map(|Reverse(month)| month);
        let path = format!(
            "{}archive/{year}/{}",
            all.path,
            month.map(|month| format!("{month:02}/")).unwrap_or_default()
        );
        all.part(path, title, Subject::Period { year, month, day: None }, items)
    });
    lists.collect()
}

/// At the paths that the CMS links to, which have no leading zeros.
pub(super) fn days(field: &str, all: &List, site: &Site) -> Vec<Arc<List>> {
    let mut found: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for &item in &all.items {
        let time = site[item].fields.get(field).time(&site.config.timezone);
        time.into_iter().for_each(|time| found.entry(time.date()).or_default().push(item));
    }
    let lists = found.into_iter().map(|(date, items)| {
        let (year, month, day) = (date.year(), date.month(), date.day());
        let subject = Subject::Period { year, month: Some(month), day: Some(day) };
        let path = format!("{}archive/{year}/{month}/{day}/", all.path);
        all.part(path, date.to_string(), subject, items)
    });
    lists.collect()
}
