//! Lists in pages, terms and archives, as the blog module names them.

use std::sync::Arc;

use silverleaf_content::lists::{List, Subject};
use silverleaf_content::{PageId, TypeId};
use silverleaf_ss::{Host, Precision};

use super::fields::has_key;
use super::{Found, Given, Object, SharedList, Value, Visit, page_value};

const WORDS_PER_MINUTE: usize = 200;

fn term(list: &Arc<List>) -> Value {
    Object::Term(list.clone()).into()
}

impl Visit<'_> {
    /// All the terms of a holder, or those of a page on its lists.
    pub(super) fn terms(&self, id: PageId, key: &str) -> Option<Value> {
        let (site, lists) = (self.site(), &self.scope.renderer.lists);
        let mut taxonomies = site.types.iter().flat_map(|(_, ty)| &ty.rules.outputs.taxonomies);
        site[id].parent.or(lists.rules(id).map(|_| id))?;
        taxonomies.find(|taxonomy| has_key(&taxonomy.field.name, key))?;
        let own = lists.rules(id).map(|_| id);
        own.into_iter().chain(lists.holders_of(id)).find_map(|page| {
            let holder = lists.holder(page);
            let terms = holder.taxonomies.iter().find(|terms| has_key(&terms.field, key))?;
            let address = std::ptr::from_ref(terms).addr();
            Some(match page == id {
                true => self.shared_list(SharedList::Of(address), || terms.lists.iter().map(term)),
                false => terms.of_page(id, site).into_iter().map(term).collect(),
            })
        })
    }

    fn pages_on(&self, list: &Arc<List>) -> Value {
        self.shared_list(SharedList::Of(Arc::as_ptr(list).addr()), || {
            list.items.iter().copied().map(page_value)
        })
    }

    pub(super) fn of_term(&self, list: &Arc<List>, key: &str, given: Given) -> Found {
        let config = &self.site().config;
        Ok(Some(match (key, &list.subject) {
            ("title", _) => list.title.as_str().into(),
            ("link", _) => config.page_link(&list.path).into(),
            ("absolutelink", _) => config.base_url.absolute(&config.page_link(&list.path)).into(),
            ("urlsegment", _) => list.path.rsplit('/').nth(1).into(),
            ("blogposts", _) => self.pages_on(list),
            ("blogcount", _) => list.items.len().into(),
            (_, Subject::Term { value, .. }) => match self.stored(value, None) {
                Value::Object(object) => return self.property(&object, key, given),
                _ => return Ok(None),
            },
            _ => return Ok(None),
        }))
    }

    /// What a blog or a post has beside its fields.
    pub(super) fn in_blog(&self, id: PageId, key: &str, given: Given) -> Option<Value> {
        let (site, page, lists) = (self.site(), &self.site()[id], &self.scope.renderer.lists);
        if key == "blogposts" {
            return lists.rules(id).map(|_| self.pages_on(&lists.holder(id).all));
        }
        if key == "featuredblogposts" {
            let featured =
                |post: &PageId| site[*post].fields.get("featured_date").time(&site.config.timezone);
            let mut posts: Vec<_> = lists
                .holder(id)
                .all
                .items
                .iter()
                .filter_map(|it| Some((featured(it)?, *it)))
                .collect();
            posts.retain(|(time, _)| time.timestamp() <= site.now);
            posts.sort_by(|(a, _), (b, _)| b.cmp(a));
            return Some(posts.into_iter().map(|(_, post)| page_value(post)).collect());
        }
        site.types[page.shown_as].is_a(TypeId::BLOG_POST).then_some(())?;
        let words = || silverleaf_ss::plain(&super::content_of(self.scope, id));
        let published = page.published(&site.config.timezone);
        let archive = |pattern: &str| {
            let (blog, time) = lists.holders_of(id).next().zip(published.as_ref())?;
            let path = format!("{}archive/{}", site[blog].path, time.strftime(pattern));
            Some(site.config.page_link(&path))
        };
        Some(match (key, given.text(0).as_deref()) {
            ("excerpt", _) => {
                silverleaf_ss::summary(&words(), given.count(0).unwrap_or(30), "…").into()
            }
            ("minutestoread", _) => (words().split_whitespace().count() / WORDS_PER_MINUTE).into(),
            ("date", _) => published.clone().map(|it| Value::Date(it, Precision::Datetime)).into(),
            ("credits" | "authors", _) => {
                let names = page.fields.text("author_names").split(',').map(str::trim);
                // Without a segment, templates do not link to a profile.
                let credit = |name: &str| {
                    let [url_segment, url] = [Value::Null, Value::Null];
                    Value::map([("name", name.into()), ("url_segment", url_segment), ("url", url)])
                };
                names.filter(|name| !name.is_empty()).map(credit).collect()
            }
            ("yearlyarchivelink", _) | ("getmonthlyarchivelink", Some("year")) => {
                archive("%Y/").into()
            }
            ("getmonthlyarchivelink", Some("month")) => archive("%Y/%m/").into(),
            // Without `get`, the CMS drops the argument.
            ("monthlyarchivelink", _) => archive("%Y/%-m/%-d/").into(),
            _ => return None,
        })
    }

    /// Of the list that the page is rendered for.
    pub(super) fn of_listing(&self, id: PageId, key: &str) -> Option<Value> {
        let lists = &self.scope.renderer.lists;
        let all = || lists.rules(id).map(|_| (lists.holder(id).all.clone(), 1));
        let (list, number) = self.scope.part.clone().or_else(all)?;
        let (year, month, day) = match list.subject {
            Subject::Period { year, month, day } => (Some(year), month, day),
            _ => (None, None, None),
        };
        Some(match key {
            // Controllers call theirs `PaginatedArticles`, and so on.
            _ if key.starts_with("paginated") => Object::Paged(list, number).into(),
            "currentcategory" | "currenttag" => key
                .ends_with(self.scope.action())
                .then(|| term(&list))
                .filter(|_| !list.title.is_empty())
                .into(),
            "filtertitle" | "filterdescription" => list.title.as_str().into(),
            "archiveyear" => year.map(|year| year as usize).into(),
            "archivemonth" => month.map(|month| month as usize).into(),
            "archiveday" => day.map(|day| day as usize).into(),
            "archivedate" => {
                let date =
                    |year| jiff::civil::Date::new(year, month.unwrap_or(1), day.unwrap_or(1));
                let zone = self.site().config.timezone.clone();
                let time = year.and_then(|year| date(year).ok()?.to_zoned_datetime(zone).ok());
                time.map(|time| Value::Date(time, Precision::Date)).into()
            }
            _ => return None,
        })
    }

    pub(super) fn of_paged(
        &self,
        list: &List,
        number: usize,
        key: &str,
        given: Given,
    ) -> Option<Value> {
        let last = list.page_count();
        let link = |number: usize| {
            let exists = (1..=last).contains(&number);
            Value::from(exists.then(|| self.site().config.page_link(&list.path_of(number))))
        };
        // 0 stands for a gap.
        let entry = |other: usize| {
            Value::map([
                ("page_num", (other > 0).then_some(other).into()),
                ("link", link(other)),
                ("current_bool", (other == number).into()),
            ])
        };
        let window = |width: usize| {
            let start =
                number.saturating_sub(width / 2).clamp(1, (last + 1).saturating_sub(width).max(1));
            start..=last.min(start + width - 1)
        };
        let before = list.items_on(1).len() * (number - 1);
        Some(match key {
            "pages" => window(given.count(0).filter(|it| *it > 0).unwrap_or(last).min(last))
                .map(entry)
                .collect(),
            "paginationsummary" => {
                let middle = window(given.count(0).unwrap_or(4).min(last) / 2 * 2 + 1);
                let start = [1, 0].into_iter().take(middle.start() - 1);
                let end = [last, 0].into_iter().take(last - middle.end()).rev();
                start.chain(middle).chain(end).map(entry).collect()
            }
            "currentpage" => number.into(),
            "totalpages" => last.into(),
            "totalitems" | "count" => list.items.len().into(),
            "pagelength" => list.items_on(1).len().into(),
            "pagestart" => before.into(),
            "firstitem" => (before + 1).into(),
            "lastitem" => (before + list.items_on(number).len()).into(),
            "morethanonepage" => (last > 1).into(),
            "firstpage" => (number == 1).into(),
            "lastpage" => (number == last).into(),
            "notfirstpage" => (number > 1).into(),
            "notlastpage" => (number < last).into(),
            "firstlink" => link(1),
            "lastlink" => link(last),
            "prevlink" => link(number - 1),
            "nextlink" => link(number + 1),
            _ => return None,
        })
    }
}
