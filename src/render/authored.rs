//! The links that authors write, settled while it is still known that they are an author's.
//!
//! Under `/docs/`, an author's `/docs/` means the page of that name, and a template's means the home
//! page. In German, an author's `/about/` means the German page, and a switcher's the English one.

use super::links::{Links, URL_ATTRIBUTES};
use crate::content::PageId;
use crate::html::{self, Tag};
use crate::url;

#[derive(Clone, Copy)]
pub(super) struct AuthoredLinks<'a> {
    pub links: &'a Links,
    pub owner: Option<PageId>,
}

impl Links {
    /// The link in this locale, for a path without a locale's prefix: to a page, or to one of its
    /// lists or feeds.
    pub(super) fn in_locale(&self, path: &str) -> Option<String> {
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
    pub(super) fn settle(&self, markup: &str) -> Option<String> {
        let (config, prefix) = (&self.links.site.config, self.links.site.config.base_url.prefix());
        let has_doubts = (!prefix.is_empty() && markup.contains(prefix))
            || (config.locales.are_listed && markup.contains("href"));
        has_doubts.then(|| html::change_attributes(markup, |tag| self.settle_tag(tag)))?
    }

    /// Whether [`Self::in_locale`] for each `href` is all that [`Self::settle`] would do.
    pub(super) fn differ_only_by_locale(&self) -> bool {
        let config = &self.links.site.config;
        config.locales.are_listed && config.base_url.prefix().is_empty()
    }

    pub(super) fn in_locale(&self, written: &str) -> Option<String> {
        let site = &self.links.site;
        let (path, suffix) = url::split_suffix(written.trim());
        let path = match path.strip_prefix('/') {
            _ if path.is_empty() || path.starts_with("//") || url::scheme(path).is_some() => {
                return None;
            }
            Some(_) => url::decode(path),
            None => {
                let page = &site[site[self.owner?].copy_of.or(self.owner)?];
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
