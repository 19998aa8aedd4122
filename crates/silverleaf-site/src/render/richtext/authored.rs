//! The links that authors write, resolved while it is still known that they are an author's.
//!
//! Under `/docs/`, an author's `/docs/` means the page of that name, and a template's means the
//! home page. In German, an author's `/about/` means the German page, and a switcher's the English
//! one.

use std::sync::LazyLock;

use html_escape::encode_double_quoted_attribute;
use memchr::memchr;
use memchr::memmem::Finder;
use silverleaf_content::PageId;
use silverleaf_core::html::{self, Tag};
use silverleaf_core::url;

use crate::render::links::{Links, URL_ATTRIBUTES};

/// Resolves the links in one field.
#[derive(Clone, Copy)]
pub(crate) struct AuthoredLinks<'a> {
    pub links: &'a Links,
    /// The page that has the field, where relative links start.
    pub owner: Option<PageId>,
}

impl AuthoredLinks<'_> {
    /// Puts the markup's links into this locale and below the sub-path. `None` if nothing changes.
    pub(super) fn resolve(&self, markup: &str) -> Option<String> {
        let config = &self.links.site.config;
        let prefix = config.base_url.prefix();
        let may_change = (!prefix.is_empty() && markup.contains(prefix))
            || (config.locales.are_listed && markup.contains("href"));
        if !may_change {
            return None;
        }

        html::change_attributes(markup, |tag| self.resolve_tag(tag))
    }

    /// Like [`resolve`](Self::resolve), for HTML that came from Markdown alone, where a search
    /// finds every link.
    pub(super) fn resolve_generated(&self, html: &str) -> Option<String> {
        static LINK: LazyLock<Finder> = LazyLock::new(|| Finder::new("<a href=\""));
        /// How many bytes the links of one text are expected to grow by.
        const GROWTH: usize = 256;

        let config = &self.links.site.config;
        if !config.locales.are_listed || !config.base_url.prefix().is_empty() {
            return self.resolve(html);
        }

        let mut resolved = String::new();
        let mut copied = 0;
        for offset in LINK.find_iter(html.as_bytes()) {
            let start = offset + LINK.needle().len();
            let end = start + memchr(b'"', &html.as_bytes()[start..])?;
            if let Some(link) = self.in_locale(&html::unescape(&html[start..end])) {
                resolved.reserve((html.len() + GROWTH).saturating_sub(resolved.len()));
                resolved.extend([&html[copied..start], &encode_double_quoted_attribute(&link)]);
                copied = end;
            }
        }

        if copied == 0 {
            return None;
        }
        Some(resolved + &html[copied..])
    }

    /// The link to this locale's version of what `written` points at.
    fn in_locale(&self, written: &str) -> Option<String> {
        let site = &self.links.site;
        let (path, suffix) = url::split_suffix(written.trim());
        if path.is_empty() || path.starts_with("//") || url::scheme(path).is_some() {
            return None;
        }

        let path = if path.starts_with('/') {
            url::decode(path)
        } else {
            let page = site.original(self.owner?);
            url::join(site.index.written_path(page.position)?, &url::decode(path)).into()
        };
        Some(self.links.in_locale(&path)? + suffix)
    }

    fn resolve_tag(&self, tag: &mut Tag) {
        let base = &self.links.site.config.base_url;
        let names = if base.prefix().is_empty() { &["href"][..] } else { &URL_ATTRIBUTES };

        for &name in names {
            let Some(link) = tag.get(name) else { continue };
            let is_for_reader = name == "href" && tag.get("hreflang").is_none();
            let localised = if is_for_reader { self.in_locale(&link) } else { None };
            if let Some(resolved) = localised.or_else(|| self.with_prefix(&link)) {
                tag.set(name, &resolved);
            }
        }
    }

    /// Adds the sub-path to a link that only seems to have it already.
    fn with_prefix(&self, link: &str) -> Option<String> {
        let base = &self.links.site.config.base_url;
        let is_whole_path = base.strip_prefix(link).is_some() && self.links.knows_link(link);
        if !is_whole_path || base.prefix().is_empty() {
            return None;
        }
        Some([base.prefix(), link].concat())
    }
}
