//! Recognises the site's own address in a link, however it was written over the years.

use silverleaf_core::url::BaseUrl;

/// The addresses that the site has or will have.
#[derive(Default)]
pub(super) struct SiteAddresses {
    /// Each host with its sub-path, without the scheme and any `www.`.
    bases: Vec<String>,
}

impl SiteAddresses {
    /// Takes the site's base URLs. Any that cannot be parsed is ignored.
    pub(super) fn new<'a>(base_urls: impl Iterator<Item = &'a str>) -> Self {
        let mut bases = Vec::new();
        for base in base_urls.filter_map(|url| BaseUrl::parse(url).ok()) {
            if let Some(host) = without_scheme(base.origin()) {
                bases.push([host, base.prefix()].concat());
            }
        }
        Self { bases }
    }

    /// The link from the site's root, if `url` is within the site.
    pub(super) fn root_relative(&self, url: &str) -> Option<String> {
        if url.starts_with('/') && !url.starts_with("//") {
            return Some(url.to_owned());
        }

        let url = without_scheme(url)?;
        for base in &self.bases {
            if let Some((start, rest)) = url.split_at_checked(base.len())
                && start.eq_ignore_ascii_case(base)
                && (rest.is_empty() || rest.starts_with(['/', '?', '#']))
            {
                return Some(format!("/{}", rest.trim_start_matches('/')));
            }
        }
        None
    }
}

/// What follows the scheme and any `www.` in a web address.
fn without_scheme(url: &str) -> Option<&str> {
    let (scheme, rest) = url.split_once("//")?;
    if !["", "http:", "https:"].iter().any(|web| web.eq_ignore_ascii_case(scheme)) {
        return None;
    }
    Some(rest.strip_prefix("www.").unwrap_or(rest))
}
