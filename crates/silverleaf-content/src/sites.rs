//! The site in each of its locales.

use std::sync::Arc;

use jiff::Timestamp;

use crate::{Lookup, Page, PageId, Site};

/// In the order of the locales.
pub struct Sites(Vec<Arc<Site>>);

impl std::ops::Deref for Sites {
    type Target = [Arc<Site>];

    fn deref(&self) -> &[Arc<Site>] {
        &self.0
    }
}

impl Sites {
    /// A host has one set of rules, so its first site gets the redirects of the others.
    pub(super) fn new(all: Vec<Arc<Site>>) -> Self {
        let mut sites = Self(all);
        for host in sites.by_host().into_iter().filter(|host| host.len() > 1) {
            let redirects = host.iter().flat_map(|site| site.redirects.iter().cloned()).collect();
            let first = Site { redirects, ..host[0].with_pages(host[0].pages.clone()) };
            sites.0[host[0].config.current] = first.into();
        }
        sites
    }

    pub fn default_site(&self) -> &Arc<Site> {
        &self[self[0].config.locales.default]
    }

    /// The sites that share a base URL, with the one that leads them first.
    pub fn by_host(&self) -> Vec<Vec<Arc<Site>>> {
        let leaders = self.iter().filter(|site| site.config.leads_host());
        let host = |leader: &Arc<Site>| {
            let others = self.on_host_of(leader).filter(|site| !site.config.leads_host());
            [leader].into_iter().chain(others).cloned().collect()
        };
        leaders.map(host).collect()
    }

    pub(crate) fn on_host_of(&self, site: &Site) -> impl Iterator<Item = &Arc<Site>> {
        self.iter().filter(|other| other.config.own().base_url == site.config.own().base_url)
    }

    /// Each site that has this page as HTML, with the page there.
    pub fn versions(&self, page: &Page) -> impl Iterator<Item = (&Site, PageId)> {
        self.iter().filter_map(|site| {
            Some((&**site, site.index.id_at(page.position).filter(|&id| site.has_html(id))?))
        })
    }

    /// The link, for use in `here`, to the page at a position: in that locale, or else in the
    /// default one, or else in any.
    pub fn link(&self, position: usize, here: &Site) -> Option<String> {
        let others = [self.default_site()].into_iter().chain(self.iter()).map(|site| &**site);
        [here].into_iter().chain(others).find_map(|site| {
            Some(site.link_from(here, site[site.index.id_at(position)?].link(&site.config)))
        })
    }

    /// Each locale that has the page, or else a home page, with the link to that for use in `here`,
    /// and whether it is the page.
    pub fn switches<'a>(
        &'a self,
        here: &'a Site,
        page: Option<PageId>,
    ) -> impl Iterator<Item = (&'a Site, String, bool)> {
        let page = page.map(|page| &here[page]).filter(|page| page.path.ends_with('/'));
        self.iter().filter_map(move |site| {
            let root = &site.config.own().root;
            let version = page.and_then(|page| site.index.id_at(page.position));
            let home = || site.index.exact(root).map(|_| site.config.page_link(root));
            let link = version.map(|id| site[id].link(&site.config)).or_else(home)?;
            Some((&**site, site.link_from(here, link), version.is_some()))
        })
    }

    /// The page at a path, or with an id. A site whose base URL is named comes first.
    pub fn find(&self, written: &str) -> Option<(&Arc<Site>, PageId)> {
        let sites = || [self.default_site()].into_iter().chain(self.iter());
        let built =
            |site, found| if let Lookup::Built(page) = found { Some((site, page)) } else { None };
        let at = |site: &Site, path: &str| site.index.at_path(&silverleaf_core::url::decode(path));
        let by_url =
            sites().find_map(|it| built(it, at(it, it.config.base_url.strip_base(written)?)));
        by_url
            .or_else(|| sites().find_map(|it| built(it, at(it, written))))
            .or_else(|| {
                sites().find_map(|it| built(it, at(it, it.config.base_url.strip_prefix(written)?)))
            })
            .or_else(|| sites().find_map(|it| built(it, it.index.find(written))))
    }

    pub fn next_change(&self) -> Option<Timestamp> {
        self.iter().filter_map(|site| site.next_change).min()
    }
}
