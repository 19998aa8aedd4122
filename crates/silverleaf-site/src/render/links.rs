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

/// The attributes whose value is one URL.
pub(crate) const URL_ATTRIBUTES: [&str; 9] =
    ["href", "src", "action", "formaction", "poster", "cite", "data", "data-src", "xlink:href"];

/// What a URL in a page points at.
pub(crate) enum Destination<'a> {
    /// Another site, an anchor, or a URL that is right as it stands.
    Unchanged,
    /// Something in the site, with the link that should replace the URL.
    Link(String),
    /// One of the site's files, with its link.
    Asset(&'a Asset, String),
    /// A path below `/assets/` that has no file.
    MissingAsset(String),
    /// A page that is not published.
    Withheld,
}

/// Where relative URLs start.
#[derive(Clone, Copy)]
pub(crate) struct LinkBase<'a> {
    pub path: &'a str,
    /// Whether the markup is served at another path, from which a relative URL would lead astray.
    /// That is so for a virtual page or an error page.
    pub is_served_elsewhere: bool,
    /// Whether a link may be spelt as in the CMS, as one to a theme's resources is.
    pub follows_cms: bool,
}

/// Resolves the URLs in the pages of one locale.
pub(crate) struct Links {
    pub site: Arc<Site>,
    pub sites: Arc<Sites>,
    /// The lists of each locale of this host, with the one that leads them first.
    pub host_lists: Vec<Arc<Lists>>,
    pub themes: Arc<Themes>,
    /// The paths that redirect elsewhere.
    redirected: HashSet<String>,
    /// Whether a link that looks right can need a second look.
    must_resolve_all: bool,
    has_withheld_pages: bool,
}

/// The warning for a link to a page that is not published.
pub(crate) fn withheld_link(target: &str) -> Diagnostic {
    let message = format!("the link to `{target}` is left out, because that page is not published");
    Diagnostic::warning(message).hint("publish the page, or remove the link")
}

/// Whether `name` is one of [`URL_ATTRIBUTES`], in any letter case.
pub(crate) fn is_url_attribute(name: &str) -> bool {
    URL_ATTRIBUTES.iter().any(|known| name.eq_ignore_ascii_case(known))
}

impl Links {
    /// Makes the resolver for `site`, which is one of the locales in `host_lists`.
    pub(crate) fn new(
        site: Arc<Site>,
        sites: Arc<Sites>,
        themes: Arc<Themes>,
        host_lists: Vec<Arc<Lists>>,
    ) -> Self {
        let redirected =
            host_lists[0].site.redirects.iter().map(|redirect| redirect.from.clone()).collect();
        let has_withheld_pages =
            host_lists.iter().any(|lists| lists.site.index.has_withheld_pages());
        let must_resolve_all = has_withheld_pages || !site.config.base_url.prefix().is_empty();
        Self { site, sites, themes, host_lists, redirected, must_resolve_all, has_withheld_pages }
    }

    fn is_withheld(&self, path: &str) -> bool {
        self.has_withheld_pages
            && self.host_lists.iter().any(|lists| lists.site.index.withholds(path))
    }

    /// Finds what a URL points at, and how the link to that is spelt.
    pub(crate) fn resolve(&self, written: &str, link_base: LinkBase) -> Destination<'_> {
        let destination = self.destination(written, link_base);
        if self.site.config.has_trailing_slash && !link_base.follows_cms {
            return destination;
        }

        let link = match &destination {
            Destination::Unchanged => written.trim(),
            Destination::Link(link) => link,
            _ => return destination,
        };
        self.respelt(link).map_or(destination, Destination::Link)
    }

    /// A page's link without its final slash, or a resource's in the folder where it is served.
    /// `None` if the link is right as it is.
    fn respelt(&self, link: &str) -> Option<String> {
        let config = &self.site.config;
        let (address, suffix) = url::split_suffix(link);
        let local = match config.base_url.strip_base(address) {
            Some(local) => local,
            None => config
                .base_url
                .strip_prefix(address)
                .filter(|path| path.starts_with('/') && !path.starts_with("//"))?,
        };
        let start = &address[..address.len() - local.len()];

        if let Some(rest) = local.strip_prefix("/.")
            && (rest.is_empty() || rest.starts_with('/'))
        {
            let plain = format!("{start}/{}{suffix}", rest.trim_start_matches('/'));
            return self.respelt(&plain).or(Some(plain));
        }

        if local.ends_with('/') {
            let path = url::decode(local);
            let bare = config.bare_path(local)?;
            let is_page = self.host_lists.iter().any(|lists| {
                lists.site.index.exact(&path).is_some() || lists.view_at(&path).is_some()
            });
            return if is_page { Some([start, bare, suffix].concat()) } else { None };
        }

        if !local.contains('.') {
            return None;
        }
        let path = url::decode(&local[1..]);
        let served = self.themes.resource(&path).filter(|served| **served != *path)?;
        Some(format!("{start}/{}{suffix}", url::encode_path(served)))
    }

    fn destination(&self, written: &str, link_base: LinkBase) -> Destination<'_> {
        let base = &self.site.config.base_url;
        let written = written.trim();
        let is_rooted = written.starts_with('/');
        let within_site = base.strip_base(written);
        let is_relative = !is_rooted && within_site.is_none();

        if within_site.is_none() && is_never_rewritten(written) {
            return Destination::Unchanged;
        }
        if is_rooted && self.looks_right(written) {
            return Destination::Unchanged;
        }

        let local =
            if is_rooted { self.without_prefix(written) } else { within_site.unwrap_or(written) };
        let (encoded, suffix) = url::split_suffix(local);
        let path = if is_relative {
            url::join(link_base.path, &url::decode(encoded))
        } else {
            url::decode(encoded).into_owned()
        };

        let mut asset = self.asset_at(&path);
        // The CMS writes `assets/a.jpg` on any page, and in Markdown `a.jpg` is the natural
        // spelling.
        if asset.is_none() && is_relative {
            asset = self.site.assets.get(encoded);
        }
        if let Some(asset) = asset {
            let link = base.link(&asset.path()) + suffix;
            let link = if within_site.is_some() { base.absolute(&link) } else { link };
            return Destination::Asset(asset, link);
        }

        if self.is_withheld(&path) && !self.is_served(&path) {
            return Destination::Withheld;
        }
        if path.starts_with(Assets::PATH) && !self.is_served(&path) {
            return Destination::MissingAsset(path);
        }
        if is_relative && self.is_missing_image(&path) {
            let name = url::decode(encoded.trim_start_matches(['.', '/']));
            return Destination::MissingAsset(
                [Assets::PATH, name.trim_start_matches("assets/")].concat(),
            );
        }
        if is_relative && link_base.is_served_elsewhere {
            return Destination::Link(base.link(&path) + suffix);
        }

        let is_plain = encoded.is_ascii() && (!encoded.contains('%') || !self.is_served(&path));
        let link =
            if is_plain { [base.prefix(), local].concat() } else { base.link(&path) + suffix };
        if is_rooted && link != written { Destination::Link(link) } else { Destination::Unchanged }
    }

    /// Whether a link from the root can stay as it is, without a look at what it points at.
    fn looks_right(&self, link: &str) -> bool {
        !self.must_resolve_all
            && link.is_ascii()
            && !link.contains('%')
            && !link.starts_with(Assets::PATH)
    }

    fn is_missing_image(&self, path: &str) -> bool {
        content_type(path).starts_with("image/")
            && !self.is_served(path)
            && self.themes.resource(path).is_none()
    }

    /// The link in this locale, for a path without a locale's prefix: to a page, or to one of its
    /// lists or feeds.
    pub(crate) fn in_locale(&self, path: &str) -> Option<String> {
        let site = &self.site;
        let mut roots =
            self.host_lists.iter().map(|lists| &lists.site.config.current_locale().root);
        let names_locale = roots
            .any(|root| root != "/" && (path.starts_with(root) || path == &root[..root.len() - 1]));
        if !site.config.locales.are_listed || names_locale {
            return None;
        }

        if let Some(position) = site.index.position_unprefixed(path) {
            return self.sites.link(position, site);
        }

        for (end, _) in path.rmatch_indices('/') {
            let Some(position) = site.index.position_unprefixed(&path[..=end]) else { continue };
            let Some(holder) = site.index.id_at(position) else { continue };
            let localised = site[holder].path.clone() + &path[end + 1..];
            if self.is_served(&localised) {
                return Some(site.config.base_url.link(&localised));
            }
        }
        None
    }

    /// Takes the base URL's sub-path off a link, unless only the whole link names something in the
    /// site. Templates print links with the sub-path, and authors write them without.
    fn without_prefix<'a>(&self, link: &'a str) -> &'a str {
        let Some(rest) = self.site.config.base_url.strip_prefix(link) else { return link };
        if rest.len() == link.len() || self.knows_link(rest) || !self.knows_link(link) {
            rest
        } else {
            link
        }
    }

    /// The link for a path or link of this site, with the sub-path once. Other URLs are unchanged.
    pub(crate) fn site_link(&self, written: &str) -> String {
        if written.starts_with("//") || url::scheme(written).is_some() {
            return written.to_owned();
        }
        let (path, suffix) = url::split_suffix(self.without_prefix(written));
        let path = format!("/{}", url::decode(path.trim_start_matches('/')));
        let link = self.in_locale(&path).unwrap_or_else(|| self.site.config.base_url.link(&path));
        self.respelt(&link).unwrap_or(link) + suffix
    }

    /// Whether a link without the sub-path leads to something that is served or withheld.
    pub(crate) fn knows_link(&self, link: &str) -> bool {
        let path = url::decode(url::split_suffix(link).0);
        self.is_served(&path) || self.is_withheld(&path)
    }

    fn asset_at(&self, path: &str) -> Option<&Asset> {
        self.site.assets.named(path.strip_prefix(Assets::PATH)?)
    }

    /// Whether the host has a page, a file or a redirect at `path`.
    pub(crate) fn is_served(&self, path: &str) -> bool {
        let is_generated =
            [silverleaf_image::MEDIA_PATH, theme::assets::PATH].iter().any(|folder| {
                path.strip_prefix(folder).is_some_and(|name| name.matches('.').count() >= 2)
            });
        is_generated
            || self
                .host_lists
                .iter()
                .any(|lists| matches!(lists.site.index.at_path(path), Lookup::Built(_)))
            || self.asset_at(path).is_some()
            || self.themes.static_files.contains_key(path.trim_start_matches('/'))
            || self.redirected.contains(path)
            || self
                .host_lists
                .iter()
                .any(|lists| lists.view_at(path).is_some() || routes::is_generated(path, lists))
    }

    /// The link for a URL where there is nothing to do but rewrite it, as in CSS or a `srcset`.
    pub(crate) fn rewrite(&self, written: &str, link_base: LinkBase) -> Option<String> {
        match self.resolve(written, link_base) {
            Destination::Link(link) | Destination::Asset(_, link) => Some(link),
            Destination::MissingAsset(path) => Some(self.site.config.base_url.link(&path)),
            Destination::Unchanged | Destination::Withheld => None,
        }
    }
}

/// Whether a URL that does not start with the base URL is empty, within its page, or another
/// site's.
fn is_never_rewritten(written: &str) -> bool {
    written.is_empty()
        || written.starts_with(['#', '?'])
        || written.starts_with("//")
        || url::scheme(written).is_some()
}
