//! A built page.

use jiff::ZonedDateTime;
use jiff::tz::TimeZone;
use silverleaf_core::source::Span;

use super::Areas;
use crate::config::Config;
use crate::ids::{PageId, TypeId};
use crate::types::{SortKey, Types, conventional};
use crate::value::Fields;

/// A public page in one locale.
#[derive(Clone)]
pub struct Page {
    /// The author's `id`, or else the path.
    pub id: String,
    /// Its position among all pages that are written, which is the same in each locale.
    pub position: usize,
    /// The locale that its text is in, which may be a fallback.
    pub text_locale: usize,
    /// Its type.
    pub ty: TypeId,
    /// The type whose templates render it: its own, or for a virtual page the original's.
    pub shown_as: TypeId,
    /// Its URL segment.
    pub segment: String,
    /// Its path: `/a/b/`, or `/404.html` for an error page.
    pub path: String,
    /// The depth in the tree as written; root pages have 1.
    pub level: u32,
    /// The nearest ancestor that is built, which need not be one level up.
    pub parent: Option<PageId>,
    /// The pages whose `parent` this is, in order.
    pub(crate) children: Vec<PageId>,
    /// The order of its children, in place of its type's.
    pub(crate) children_order: Option<Vec<SortKey>>,
    /// How many items go on each page of its lists, in place of its type's number.
    pub paginate: Option<u32>,
    /// Its fields: all that its type declares, and then any others.
    pub fields: Fields,
    /// Its blocks.
    pub areas: Areas,
    /// For a virtual page, the page whose content it shows.
    pub copy_of: Option<PageId>,
    /// A redirector's target: a link, or a URL on another site.
    pub redirects_to: Option<String>,
    /// Whether it has no HTML, because the `outputs` of its type leave that out.
    pub lacks_html: bool,
    /// Whether an error has been reported that rendering the page would only repeat.
    pub is_broken: bool,
    /// Where its `url_segment` is written, or else the page.
    pub span: Span,
}

impl Page {
    /// Where a link to this page points. For a redirector that is its target.
    pub fn link(&self, config: &Config) -> String {
        match &self.redirects_to {
            Some(target) => target.clone(),
            None if self.lacks_html => config.base_url.link(&self.path) + "index.json",
            None => config.page_link(&self.path),
        }
    }

    /// The link to this page, with the scheme and host.
    pub fn absolute_link(&self, config: &Config) -> String {
        config.base_url.absolute(&self.link(config))
    }

    /// The page's title.
    pub fn title(&self) -> &str {
        self.fields.text(conventional::TITLE)
    }

    /// When the page was published: its `publish_date`, or else its `date`.
    pub fn published(&self, zone: &TimeZone) -> Option<ZonedDateTime> {
        [conventional::PUBLISH_DATE, conventional::DATE]
            .iter()
            .find_map(|name| self.fields.get(name).time(zone))
    }

    /// When the page last changed: its `last_edited` or `updated`, or else when it was published.
    pub fn modified(&self, zone: &TimeZone) -> Option<ZonedDateTime> {
        let edited = [conventional::LAST_EDITED, conventional::UPDATED]
            .iter()
            .find_map(|name| self.fields.get(name).time(zone));
        edited.or_else(|| self.published(zone))
    }

    /// The order of its children: its own, or else its type's.
    pub(crate) fn child_order<'a>(&'a self, types: &'a Types) -> &'a [SortKey] {
        self.children_order.as_ref().unwrap_or(&types[self.shown_as].rules.children_order)
    }

    /// Whether the page has content to render: it is neither a redirector nor broken.
    pub fn is_rendered(&self) -> bool {
        self.redirects_to.is_none() && !self.is_broken
    }
}
