//! Recognises the site's own address in a link, however it was written over the years.

use silverleaf_core::url::BaseUrl;

/// Each host that the site has or will have, with its sub-path.
#[derive(Default)]
pub(super) struct OwnSite(Vec<String>);

/// What follows the scheme and any `www.`.
fn from_host(url: &str) -> Option<&str> {
    let (scheme, rest) = url.split_once("//")?;
    let is_web = ["", "http:", "https:"].iter().any(|web| web.eq_ignore_ascii_case(scheme));
    is_web.then(|| rest.strip_prefix("www.").unwrap_or(rest))
}

impl OwnSite {
    pub(super) fn new<'a>(base_urls: impl Iterator<Item = &'a str>) -> Self {
        let bases = base_urls.filter_map(|url| BaseUrl::parse(url).ok());
        Self(
            bases
                .filter_map(|base| Some([from_host(base.origin())?, base.prefix()].concat()))
                .collect(),
        )
    }

    /// The link from the site's root, if `url` is within the site.
    pub(super) fn rooted(&self, url: &str) -> Option<String> {
        if url.starts_with('/') && !url.starts_with("//") {
            return Some(url.to_owned());
        }
        let url = from_host(url)?;
        self.0.iter().find_map(|base| {
            let (_, rest) = url
                .split_at_checked(base.len())
                .filter(|(start, _)| start.eq_ignore_ascii_case(base))?;
            (rest.is_empty() || rest.starts_with(['/', '?', '#']))
                .then(|| format!("/{}", rest.trim_start_matches('/')))
        })
    }
}
