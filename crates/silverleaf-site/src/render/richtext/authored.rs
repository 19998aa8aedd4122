//! The links that authors write, settled while it is still known that they are an author's.
//!
//! Under `/docs/`, an author's `/docs/` means the page of that name, and a template's means the home
//! page. In German, an author's `/about/` means the German page, and a switcher's the English one.

use std::sync::LazyLock;

use html_escape::encode_double_quoted_attribute;
use memchr::memchr;
use memchr::memmem::Finder;
use silverleaf_content::PageId;
use silverleaf_core::html::{self, Tag};
use silverleaf_core::url;

use crate::render::links::{Links, URL_ATTRIBUTES};

#[derive(Clone, Copy)]
pub(in crate::render) struct AuthoredLinks<'a> {
    pub links: &'a Links,
    pub owner: Option<PageId>,
}

impl Links {
    /// The link in this locale, for a path without a locale's prefix: to a page, or to one of its
    /// lists or feeds.
    pub(in crate::render) fn in_locale(&self, path: &str) -> Option<String> {
        let site = &self.site;
        let mut roots = self.neighbours.iter().map(|lists| &lists.site.config.own().root);
        let names_locale = roots
            .any(|root| root != "/" && (path.starts_with(root) || path == &root[..root.len() - 1]));
        (site.config.locales.are_listed && !names_locale).then_some(())?;
        if let Some(position) = site.index.position_unprefixed(path) {
            return self.sites.link(position, site);
        }
        path.rmatch_indices('/').find_map(|(end, _)| {
            let holder = site.index.id_at(site.index.position_unprefixed(&path[..=end])?)?;
            let own = site[holder].path.clone() + &path[end + 1..];
            self.is_served(&own).then(|| site.config.base_url.link(&own))
        })
    }
}

impl AuthoredLinks<'_> {
    /// `None` if nothing changes.
    pub(in crate::render) fn settle(&self, markup: &str) -> Option<String> {
        let (config, prefix) = (&self.links.site.config, self.links.site.config.base_url.prefix());
        let has_doubts = (!prefix.is_empty() && markup.contains(prefix))
            || (config.locales.are_listed && markup.contains("href"));
        has_doubts.then(|| html::change_attributes(markup, |tag| self.settle_tag(tag)))?
    }

    /// The same for HTML that came from Markdown alone, where a search finds every link.
    pub(in crate::render) fn settle_generated(&self, html: &str) -> Option<String> {
        static LINK: LazyLock<Finder> = LazyLock::new(|| Finder::new("<a href=\""));
        let config = &self.links.site.config;
        if !config.locales.are_listed || !config.base_url.prefix().is_empty() {
            return self.settle(html);
        }
        let (mut settled, mut copied) = (String::new(), 0);
        for start in LINK.find_iter(html.as_bytes()).map(|at| at + LINK.needle().len()) {
            let end = start + memchr(b'"', &html.as_bytes()[start..])?;
            if let Some(link) = self.in_locale(&html::unescape(&html[start..end])) {
                settled.reserve((html.len() + 256).saturating_sub(settled.len()));
                settled.extend([&html[copied..start], &encode_double_quoted_attribute(&link)]);
                copied = end;
            }
        }
        (copied > 0).then(|| settled + &html[copied..])
    }

    fn in_locale(&self, written: &str) -> Option<String> {
        let site = &self.links.site;
        let (path, suffix) = url::split_suffix(written.trim());
        let path = match path.strip_prefix('/') {
            _ if path.is_empty() || path.starts_with("//") || url::scheme(path).is_some() => {
                return None;
            }
            Some(_) => url::decode(path),
            None => {
                let page = site.original(self.owner?);
                url::join(site.index.written_path(page.position)?, &url::decode(path)).into()
            }
        };
        Some(self.links.in_locale(&path)? + suffix)
    }

    fn settle_tag(&self, tag: &mut Tag) {
        let base = &self.links.site.config.base_url;
        let names = if base.prefix().is_empty() { &["href"][..] } else { &URL_ATTRIBUTES };
        for &name in names {
            let Some(link) = tag.get(name) else { continue };
            let is_for_reader = name == "href" && tag.get("hreflang").is_none();
            let with_prefix = || {
                let is_whole = base.strip_prefix(&link).is_some() && self.links.knows_link(&link);
                (is_whole && !base.prefix().is_empty()).then(|| [base.prefix(), &link].concat())
            };
            if let Some(settled) =
                is_for_reader.then(|| self.in_locale(&link)).flatten().or_else(with_prefix)
            {
                tag.set(name, &settled);
            }
        }
    }
}
