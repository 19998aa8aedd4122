//! Posts, terms and archives, as the blog module names them.

use std::sync::Arc;

use silverleaf_content::lists::{List, Subject};
use silverleaf_content::{PageId, TypeId};
use silverleaf_core::html::escape;
use silverleaf_ss::Precision;

use super::context::{ListKey, SsContext};
use super::fields::matches_key;
use super::object::{Arguments, Object, Property, Value, page_value};

const WORDS_PER_MINUTE: usize = 200;
const DEFAULT_EXCERPT_WORDS: usize = 30;

fn term_value(list: &Arc<List>) -> Value {
    Object::Term(list.clone()).into()
}

/// An author who is only a name. Without a segment, templates do not link to a profile.
fn credit(name: &str) -> Value {
    Value::map([("name", name.into()), ("url_segment", Value::Null), ("url", Value::Null)])
}

impl SsContext<'_> {
    /// All the terms of a holder in the taxonomy `key`, or those of a page on its lists.
    pub(super) fn terms(&self, id: PageId, key: &str) -> Option<Value> {
        let site = self.site();
        let lists = &self.env().lists;
        let as_holder = lists.rules(id).map(|_| id);
        if site[id].parent.is_none() && as_holder.is_none() {
            return None;
        }
        let mut taxonomies = site.types.iter().flat_map(|(_, ty)| &ty.rules.outputs.taxonomies);
        if !taxonomies.any(|taxonomy| matches_key(&taxonomy.field.name, key)) {
            return None;
        }

        for page in as_holder.into_iter().chain(lists.holders_of(id)) {
            let holder = lists.holder(page);
            let Some(position) =
                holder.taxonomies.iter().position(|terms| matches_key(&terms.field, key))
            else {
                continue;
            };

            let terms = &holder.taxonomies[position];
            if page == id {
                return Some(self.shared_list(ListKey::TaxonomyLists(id, position), || {
                    terms.lists.iter().map(term_value)
                }));
            }
            return Some(terms.of_page(id, site).into_iter().map(term_value).collect());
        }
        None
    }

    fn pages_on(&self, list: &Arc<List>) -> Value {
        self.shared_list(ListKey::Address(Arc::as_ptr(list).addr()), || {
            list.items.iter().copied().map(page_value)
        })
    }

    /// A property of a category or tag. One that is a page or a record also has the properties of
    /// that.
    pub(super) fn term_property(
        &self,
        list: &Arc<List>,
        key: &str,
        arguments: Arguments,
    ) -> Property {
        let config = &self.site().config;
        Ok(Some(match key {
            "title" => list.title.as_str().into(),
            "link" => config.page_link(&list.path).into(),
            "absolutelink" => config.base_url.absolute(&config.page_link(&list.path)).into(),
            "urlsegment" => list.path.rsplit('/').nth(1).into(),
            "blogposts" => self.pages_on(list),
            "blogcount" => list.items.len().into(),
            _ => {
                if let Subject::Term { value, .. } = &list.subject
                    && let Value::Object(object) = self.stored(value, None)
                {
                    return self.property(&object, key, arguments);
                }
                return Ok(None);
            }
        }))
    }

    /// What a blog or a post has beside its fields.
    pub(super) fn blog_property(
        &self,
        id: PageId,
        key: &str,
        arguments: Arguments,
    ) -> Option<Value> {
        let site = self.site();
        let lists = &self.env().lists;
        match key {
            "blogposts" => lists.rules(id).map(|_| self.pages_on(&lists.holder(id).all)),
            "featuredblogposts" => Some(self.featured_posts(id)),
            _ if site.types[site[id].shown_as].is_a(TypeId::BLOG_POST) => {
                self.post_property(id, key, arguments)
            }
            _ => None,
        }
    }

    /// The posts whose `featured_date` has come, the latest first.
    fn featured_posts(&self, blog: PageId) -> Value {
        let site = self.site();
        let mut posts = Vec::new();
        for &post in self.env().lists.holder(blog).all.items.iter() {
            if let Some(time) = site[post].fields.get("featured_date").time(&site.config.timezone)
                && time.timestamp() <= site.now
            {
                posts.push((time, post));
            }
        }

        posts.sort_by(|(a, _), (b, _)| b.cmp(a));
        posts.into_iter().map(|(_, post)| page_value(post)).collect()
    }

    fn post_property(&self, id: PageId, key: &str, arguments: Arguments) -> Option<Value> {
        let site = self.site();
        let page = &site[id];

        Some(match (key, arguments.text(0).as_deref()) {
            ("excerpt", _) => {
                let words = arguments.count(0).unwrap_or(DEFAULT_EXCERPT_WORDS);
                silverleaf_ss::summary(&self.plain_content(id), words, "…").into()
            }
            ("minutestoread", _) => {
                (self.plain_content(id).split_whitespace().count() / WORDS_PER_MINUTE).into()
            }
            ("date", _) => page
                .published(&site.config.timezone)
                .map(|time| Value::Date(time, Precision::Datetime))
                .into(),
            ("credits" | "authors", _) => {
                let names = page.fields.text("author_names").split(',').map(str::trim);
                names.filter(|name| !name.is_empty()).map(credit).collect()
            }

            ("yearlyarchivelink", _) | ("getmonthlyarchivelink", Some("year")) => {
                self.archive_link(id, "%Y/").into()
            }
            ("getmonthlyarchivelink", Some("month")) => self.archive_link(id, "%Y/%m/").into(),
            // Without `get`, the CMS drops the argument.
            ("monthlyarchivelink", _) => self.archive_link(id, "%Y/%-m/%-d/").into(),
            _ => return None,
        })
    }

    /// A page's `$Content` as plain text.
    fn plain_content(&self, page: PageId) -> String {
        let fields = &self.site()[page].fields;
        match self.stored(fields.get("content"), Some(page)) {
            Value::Html(html) => silverleaf_ss::html_to_plain(&html),
            _ => silverleaf_ss::html_to_plain(&escape(fields.text("content"))),
        }
    }

    /// The link to the archive that a post is in. `pattern` formats its date as a path.
    fn archive_link(&self, post: PageId, pattern: &str) -> Option<String> {
        let site = self.site();
        let blog = self.env().lists.holders_of(post).next()?;
        let time = site[post].published(&site.config.timezone)?;
        Some(site.config.page_link(&format!(
            "{}archive/{}",
            site[blog].path,
            time.strftime(pattern)
        )))
    }

    /// What a controller knows of the list that its page is rendered for.
    pub(super) fn listing_property(&self, id: PageId, key: &str) -> Option<Value> {
        let lists = &self.env().lists;
        let (list, number) = match &self.context.part {
            Some(part) => part.clone(),
            None if lists.rules(id).is_some() => (lists.holder(id).all.clone(), 1),
            None => return None,
        };
        let (year, month, day) = match list.subject {
            Subject::Period { year, month, day } => (Some(year), month, day),
            _ => (None, None, None),
        };

        Some(match key {
            // Controllers call theirs `PaginatedArticles`, and so on.
            _ if key.starts_with("paginated") => Object::PaginatedList(list, number).into(),
            "currentcategory" | "currenttag" => {
                let is_current = key.ends_with(self.context.action()) && !list.title.is_empty();
                if is_current { term_value(&list) } else { Value::Null }
            }
            "filtertitle" | "filterdescription" => list.title.as_str().into(),
            "archiveyear" => year.map(|year| year as usize).into(),
            "archivemonth" => month.map(|month| month as usize).into(),
            "archiveday" => day.map(|day| day as usize).into(),
            "archivedate" => self.first_day(&list.subject).into(),
            _ => return None,
        })
    }

    /// The first day of an archive's period.
    fn first_day(&self, subject: &Subject) -> Option<Value> {
        let Subject::Period { year, month, day } = *subject else { return None };
        let date = jiff::civil::Date::new(year, month.unwrap_or(1), day.unwrap_or(1)).ok()?;
        let time = date.to_zoned_datetime(self.site().config.timezone.clone()).ok()?;
        Some(Value::Date(time, Precision::Date))
    }
}
