//! The site in each of its locales.

use std::sync::Arc;

use jiff::Timestamp;
use silverleaf_core::url;

use super::{Page, Site};
use crate::ids::PageId;

/// An entry of a language switcher.
pub struct LocaleLink<'a> {
    /// The site of the locale that it leads to.
    pub site: &'a Site,
    /// The link to the page in that locale, or else to the home page.
    pub link: String,
    /// Whether the link leads to the page, and not to the home page in its place.
    pub is_same_page: bool,
}

/// The site in each of its locales, in the order of the locales.
pub struct Sites(Vec<Arc<Site>>);

impl std::ops::Deref for Sites {
    type Target = [Arc<Site>];

    fn deref(&self) -> &[Arc<Site>] {
        &self.0
    }
}

impl Sites {
    /// Gathers the sites. A host has one set of rules, so the site that leads it gets the redirects
    /// of the others.
    pub(crate) fn new(sites: Vec<Arc<Site>>) -> Self {
        let mut sites = Self(sites);
        for host in sites.by_host().into_iter().filter(|host| host.len() > 1) {
            let redirects = host.iter().flat_map(|site| site.redirects.iter().cloned()).collect();
            let first = Site { redirects, ..host[0].with_pages(host[0].pages.clone()) };
            sites.0[host[0].config.current] = first.into();
        }
        sites
    }

    /// The site in the default locale.
    pub fn default_site(&self) -> &Arc<Site> {
        &self[self[0].config.locales.default]
    }

    /// The sites grouped by base URL, each group with the site that leads it first.
    pub fn by_host(&self) -> Vec<Vec<Arc<Site>>> {
        let mut hosts = Vec::new();
        for leader in self.iter().filter(|site| site.config.leads_host()) {
            let mut host = vec![leader.clone()];
            host.extend(self.on_host_of(leader).filter(|site| !site.config.leads_host()).cloned());
            hosts.push(host);
        }
        hosts
    }

    /// The default locale's site, and then every site in order.
    fn default_first(&self) -> impl Iterator<Item = &Arc<Site>> {
        std::iter::once(self.default_site()).chain(self.iter())
    }

    fn on_host_of(&self, site: &Site) -> impl Iterator<Item = &Arc<Site>> {
        self.iter().filter(|other| {
            other.config.current_locale().base_url == site.config.current_locale().base_url
        })
    }

    /// Each site that has this page as HTML, with the page there.
    pub fn versions(&self, page: &Page) -> impl Iterator<Item = (&Site, PageId)> {
        self.iter().filter_map(|site| {
            let id = site.index.id_at(page.position)?;
            if site.has_html(id) { Some((&**site, id)) } else { None }
        })
    }

    /// The link, for use in `here`, to the page at a position: in that locale, or else in the
    /// default one, or else in any.
    pub fn link(&self, position: usize, here: &Site) -> Option<String> {
        let others = self.default_first().map(|site| &**site);
        std::iter::once(here).chain(others).find_map(|site| {
            let id = site.index.id_at(position)?;
            Some(site.link_from(here, site[id].link(&site.config)))
        })
    }

    /// The entries of a language switcher on `page`.
    ///
    /// There is one for each site that has the page or else a home page. The links are for use in
    /// `here`.
    pub fn locale_links<'a>(
        &'a self,
        here: &'a Site,
        page: Option<PageId>,
    ) -> impl Iterator<Item = LocaleLink<'a>> {
        let page = page.map(|page| &here[page]).filter(|page| page.path.ends_with('/'));
        self.iter().filter_map(move |site| {
            let root = &site.config.current_locale().root;
            let version = page.and_then(|page| site.index.id_at(page.position));
            let link = match version {
                Some(id) => site[id].link(&site.config),
                None if site.index.exact(root).is_some() => site.config.page_link(root),
                None => return None,
            };
            Some(LocaleLink {
                site,
                link: site.link_from(here, link),
                is_same_page: version.is_some(),
            })
        })
    }

    /// Finds a page by its URL, its path or its id. A site whose base URL is named comes first.
    pub fn find(&self, written: &str) -> Option<(&Arc<Site>, PageId)> {
        self.find_by_path(|site| site.config.base_url.strip_base(written))
            .or_else(|| self.find_by_path(|_| Some(written)))
            .or_else(|| self.find_by_path(|site| site.config.base_url.strip_prefix(written)))
            .or_else(|| {
                self.default_first()
                    .find_map(|site| Some((site, site.index.find(written).built()?)))
            })
    }

    /// The first site that has a page at the percent-encoded path that `path_in` gives for it.
    fn find_by_path<'a>(
        &self,
        path_in: impl Fn(&Site) -> Option<&'a str>,
    ) -> Option<(&Arc<Site>, PageId)> {
        self.default_first().find_map(|site| {
            let path = url::decode(path_in(site)?);
            Some((site, site.index.at_path(&path).built()?))
        })
    }

    /// When a schedule next publishes or withdraws something in any locale.
    pub fn next_change(&self) -> Option<Timestamp> {
        self.iter().filter_map(|site| site.next_change).min()
    }
}
