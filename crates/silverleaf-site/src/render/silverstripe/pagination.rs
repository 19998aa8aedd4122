//! One page of a list, as the CMS's `PaginatedList`.

use std::ops::RangeInclusive;

use silverleaf_content::lists::List;

use super::context::SsContext;
use super::object::{Arguments, Value};

/// The page number that stands for a gap in a row of numbers.
const GAP: usize = 0;
/// How many numbers `$PaginationSummary` shows around the current one, unless it is told otherwise.
const DEFAULT_SUMMARY_CONTEXT: usize = 4;

impl SsContext<'_> {
    /// A property of the page `number` of a list.
    pub(super) fn pagination_property(
        &self,
        list: &List,
        number: usize,
        key: &str,
        arguments: Arguments,
    ) -> Option<Value> {
        let last = list.page_count();
        let items_before = list.items_on(1).len() * (number - 1);

        Some(match key {
            "pages" => {
                let width = arguments.count(0).filter(|width| *width > 0).unwrap_or(last).min(last);
                window(number, last, width)
                    .map(|other| self.page_entry(list, other, number))
                    .collect()
            }
            "paginationsummary" => {
                let context = arguments.count(0).unwrap_or(DEFAULT_SUMMARY_CONTEXT).min(last);
                let middle = window(number, last, context / 2 * 2 + 1);
                let start = [1, GAP].into_iter().take(middle.start() - 1);
                let end = [last, GAP].into_iter().take(last - middle.end()).rev();
                start
                    .chain(middle)
                    .chain(end)
                    .map(|other| self.page_entry(list, other, number))
                    .collect()
            }

            "currentpage" => number.into(),
            "totalpages" => last.into(),
            "totalitems" | "count" => list.items.len().into(),
            "pagelength" => list.items_on(1).len().into(),
            "pagestart" => items_before.into(),
            "firstitem" => (items_before + 1).into(),
            "lastitem" => (items_before + list.items_on(number).len()).into(),

            "morethanonepage" => (last > 1).into(),
            "firstpage" => (number == 1).into(),
            "lastpage" => (number == last).into(),
            "notfirstpage" => (number > 1).into(),
            "notlastpage" => (number < last).into(),

            "firstlink" => self.link_to_page(list, 1),
            "lastlink" => self.link_to_page(list, last),
            "prevlink" => self.link_to_page(list, number - 1),
            "nextlink" => self.link_to_page(list, number + 1),
            _ => return None,
        })
    }

    /// The link to one page of a list, or null if it has no such page.
    fn link_to_page(&self, list: &List, number: usize) -> Value {
        if !(1..=list.page_count()).contains(&number) {
            return Value::Null;
        }
        self.site().config.page_link(&list.path_of(number)).into()
    }

    /// One entry in a row of page numbers.
    fn page_entry(&self, list: &List, number: usize, current: usize) -> Value {
        let page_num = if number == GAP { Value::Null } else { number.into() };
        Value::map([
            ("page_num", page_num),
            ("link", self.link_to_page(list, number)),
            ("current_bool", (number == current).into()),
        ])
    }
}

/// Up to `width` page numbers from 1 to `last`, with `current` as near their middle as it can be.
fn window(current: usize, last: usize, width: usize) -> RangeInclusive<usize> {
    let latest_start = (last + 1).saturating_sub(width).max(1);
    let start = current.saturating_sub(width / 2).clamp(1, latest_start);
    start..=last.min(start + width - 1)
}
