//! Works out what a URL in a page points at, and the link that it should become.

use std::collections::HashSet;
use std::sync::Arc;

use silverleaf_content::lists::Lists;
use silverleaf_content::{Assets, Lookup, Site, Sites, routes};
use silverleaf_core::asset::Asset;
use silverleaf_core::diagnostic::Diagnostic;
use silverleaf_core::static_paths::content_type;
use silverleaf_core::url;

use crate::theme::{self, Themes};

pub(in crate::render) const URL_ATTRIBUTES: [&str; 9] =
    ["href", "src", "action", "formaction", "poster", "cite", "data", "data-src", "xlink:href"];

pub(in crate::render) enum Destination<'a> {
    /// Another site, an anchor, or a URL that is right as it stands.
    Unchanged,
    Link(String),
    Asset(&'a Asset, String),
    /// A path below `/assets/` that has no file.
    MissingAsset(String),
    /// A page that is not published.
    Withheld,
}

/// Where relative URLs start.
#[derive(Clone, Copy)]
pub(in crate::render) struct Start<'a> {
    pub path: &'a str,
    /// For a virtual page or an error page, from which a relative URL would lead astray.
    pub is_served_elsewhere: bool,
    /// Whether a link may be spelt as in the CMS, as one to a theme's resources is.
    pub follows_cms: bool,
}

pub(in crate::render) struct Links {
    pub site: Arc<Site>,
    pub sites: Arc<Sites>,
    /// The locales of this host, with the one that leads them first.
    pub neighbours: Vec<Arc<Lists>>,
    themes: Arc<Themes>,
    redirected: HashSet<String>,
    /// Whether a link that looks right can need a second look.
    must_resolve_all: bool,
    has_withheld_pages: bool,
}

pub(in crate::render) fn withheld_link(target: &str) -> Diagnostic {
    let message = format!("the link to `{target}` is left out, because that page is not published");
    Diagnostic::warning(message).hint("publish the page, or remove the link")
}

pub(in crate::render) fn is_url_attribute(name: &str) -> bool {
    URL_ATTRIBUTES.iter().any(|known| name.eq_ignore_ascii_case(known))
}

impl Links {
    pub(in crate::render) fn new(
        site: Arc<Site>,
        sites: Arc<Sites>,
        themes: Arc<Themes>,
        neighbours: Vec<Arc<Lists>>,
    ) -> Self {
        let redirected = neighbours[0].site.redirects.iter().map(|it| it.from.clone()).collect();
        let has_withheld_pages = neighbours.iter().any(|it| it.site.index.has_withheld_pages());
        let must_resolve_all = has_withheld_pages || !site.config.base_url.prefix().is_empty();
        Self { site, sites, themes, neighbours, redirected, must_resolve_all, has_withheld_pages }
    }

    fn is_withheld(&self, path: &str) -> bool {
        self.has_withheld_pages && self.neighbours.iter().any(|it| it.site.index.withholds(path))
    }

    pub(in crate::render) fn resolve(&self, written: &str, start: Start) -> Destination<'_> {
        let found = self.locate(written, start);
        let link = match &found {
            _ if self.site.config.has_trailing_slash && !start.follows_cms => return found,
            Destination::Unchanged => written.trim(),
            Destination::Link(link) => link,
            _ => return found,
        };
        self.respelt(link).map_or(found, Destination::Link)
    }

    /// A page's link without its final slash, or a resource's in the folder where it is served.
    fn respelt(&self, link: &str) -> Option<String> {
        let (config, base) = (&self.site.config, &self.site.config.base_url);
        let (address, suffix) = url::split_suffix(link);
        let own =
            || base.strip_prefix(address).filter(|it| it.starts_with('/') && !it.starts_with("//"));
        let local = base.strip_base(address).or_else(own)?;
        let start = &address[..address.len() - local.len()];
        if let Some(rest) =
            local.strip_prefix("/.").filter(|it| it.is_empty() || it.starts_with('/'))
        {
            let plain = format!("{start}/{}{suffix}", rest.trim_start_matches('/'));
            return self.respelt(&plain).or(Some(plain));
        }
        if local.ends_with('/') {
            let (path, bare) = (url::decode(local), config.bare_path(local)?);
            let has_it = |it: &Arc<Lists>| {
                it.site.index.exact(&path).is_some() || it.view_at(&path).is_some()
            };
            return self.neighbours.iter().any(has_it).then(|| [start, bare, suffix].concat());
        }
        let path = local.contains('.').then(|| url::decode(&local[1..]))?;
        let served = self.themes.resource(&path).filter(|served| **served != *path)?;
        Some(format!("{start}/{}{suffix}", url::encode_path(served)))
    }

    fn locate(&self, written: &str, start: Start) -> Destination<'_> {
        let base = &self.site.config.base_url;
        let written = written.trim();
        let is_rooted = written.starts_with('/');
        let within_site = base.strip_base(written);
        let is_relative = !is_rooted && within_site.is_none();
        if within_site.is_none()
            && (written.is_empty()
                || written.starts_with(['#', '?'])
                || written.starts_with("//")
                || url::scheme(written).is_some())
        {
            return Destination::Unchanged;
        }
        if is_rooted
            && !self.must_resolve_all
            && written.is_ascii()
            && !written.contains('%')
            && !written.starts_with(Assets::PATH)
        {
            return Destination::Unchanged;
        }
        let local =
            if is_rooted { self.without_prefix(written) } else { within_site.unwrap_or(written) };
        let (encoded, suffix) = url::split_suffix(local);
        let path = if !is_relative {
            url::decode(encoded).into_owned()
        } else {
            url::join(start.path, &url::decode(encoded))
        };
        // The CMS writes `assets/a.jpg` on any page, and in Markdown `a.jpg` is the natural
        // spelling.
        let as_asset_name = || self.site.assets.get(encoded).filter(|_| is_relative);
        if let Some(asset) = self.asset_at(&path).or_else(as_asset_name) {
            let link = base.link(&asset.path()) + suffix;
            return Destination::Asset(
                asset,
                if within_site.is_some() { base.absolute(&link) } else { link },
            );
        }
        if self.is_withheld(&path) && !self.is_served(&path) {
            return Destination::Withheld;
        }
        if path.starts_with(Assets::PATH) && !self.is_served(&path) {
            return Destination::MissingAsset(path);
        }
        if is_relative
            && content_type(&path).starts_with("image/")
            && !self.is_served(&path)
            && self.themes.resource(&path).is_none()
        {
            let name = url::decode(encoded.trim_start_matches(['.', '/']));
            return Destination::MissingAsset(format!(
                "{}{}",
                Assets::PATH,
                name.trim_start_matches("assets/")
            ));
        }
        if is_relative && start.is_served_elsewhere {
            return Destination::Link(base.link(&path) + suffix);
        }
        let is_plain = encoded.is_ascii() && (!encoded.contains('%') || !self.is_served(&path));
        let link =
            if is_plain { [base.prefix(), local].concat() } else { base.link(&path) + suffix };
        if is_rooted && link != written { Destination::Link(link) } else { Destination::Unchanged }
    }

    /// Templates print links with the sub-path and authors write them without, so it is taken
    /// off where it is there, unless only the whole URL names something in the site.
    fn without_prefix<'a>(&self, link: &'a str) -> &'a str {
        let rest = self.site.config.base_url.strip_prefix(link);
        rest.filter(|rest| {
            rest.len() == link.len() || self.knows_link(rest) || !self.knows_link(link)
        })
        .unwrap_or(link)
    }

    /// The link for a path or link of this site, with the sub-path once. Other URLs are unchanged.
    pub(in crate::render) fn site_link(&self, written: &str) -> String {
        if written.starts_with("//") || url::scheme(written).is_some() {
            return written.to_owned();
        }
        let (path, suffix) = url::split_suffix(self.without_prefix(written));
        let path = format!("/{}", url::decode(path.trim_start_matches('/')));
        let link = self.in_locale(&path).unwrap_or_else(|| self.site.config.base_url.link(&path));
        self.respelt(&link).unwrap_or(link) + suffix
    }

    pub(in crate::render) fn knows_link(&self, link: &str) -> bool {
        let path = url::decode(url::split_suffix(link).0);
        self.is_served(&path) || self.is_withheld(&path)
    }

    fn asset_at(&self, path: &str) -> Option<&Asset> {
        self.site.assets.named(path.strip_prefix(Assets::PATH)?)
    }

    pub(in crate::render) fn is_served(&self, path: &str) -> bool {
        let is_generated = [silverleaf_image::PATH, theme::assets::PATH].iter().any(|folder| {
            path.strip_prefix(folder).is_some_and(|name| name.matches('.').count() >= 2)
        });
        is_generated
            || self
                .neighbours
                .iter()
                .any(|it| matches!(it.site.index.at_path(path), Lookup::Built(_)))
            || self.asset_at(path).is_some()
            || self.themes.static_files.contains_key(path.trim_start_matches('/'))
            || self.redirected.contains(path)
            || self
                .neighbours
                .iter()
                .any(|it| it.view_at(path).is_some() || routes::is_generated(path, it))
    }

    /// The link for a URL where there is nothing to do but rewrite it, as in CSS or a `srcset`.
    pub(in crate::render) fn rewrite(&self, written: &str, start: Start) -> Option<String> {
        match self.resolve(written, start) {
            Destination::Link(link) | Destination::Asset(_, link) => Some(link),
            Destination::MissingAsset(path) => Some(self.site.config.base_url.link(&path)),
            Destination::Unchanged | Destination::Withheld => None,
        }
    }
}
