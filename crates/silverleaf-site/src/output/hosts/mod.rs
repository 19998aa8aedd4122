//! The files of rules that each kind of host reads.

mod cloudflare;
mod cover;
mod headers_file;
mod nginx;
pub mod precompress;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use silverleaf_content::Site;
use silverleaf_content::config::{HeaderRule, Host};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};

use super::headers::{Headers, Policy};
use super::redirects;
use crate::theme::Themes;
use cover::{Scope, Valued};

/// A host reads these, and does not serve them.
pub const FILE_NAMES: [&str; 3] = [redirects::FILE_NAME, headers_file::FILE_NAME, nginx::FILE_NAME];

/// Whether a theme's own file of this name becomes a part of ours.
pub(super) fn takes_in(file: &str, hosts: &[Host]) -> bool {
    FILE_NAMES[..2].contains(&file) && hosts.iter().any(|host| *host != Host::Nginx)
}

struct Served<'a> {
    site: &'a Site,
    themes: &'a Themes,
    files: BTreeMap<&'a str, Arc<Headers>>,
    diagnostics: &'a Diagnostics,
}

/// The name and text of each, for a site with these files, which are sorted.
pub fn write(
    files: &[&str],
    site: &Site,
    themes: &Themes,
    diagnostics: &Diagnostics,
) -> Vec<(&'static str, String)> {
    let hosting = &site.config.hosting;
    let is_used = |rule: &&HeaderRule| files.iter().any(|f| rule.pattern.matches(f));
    diagnostics.extend(hosting.headers.iter().filter(|rule| !is_used(rule)).map(|rule| {
        Diagnostic::note("no file of the site has this path, so these headers are not sent")
            .at(&rule.pattern.span)
            .hint("a folder's contents are /folder/*")
    }));
    let exists = |file: &str| files.binary_search(&file).is_ok();
    let files = files.iter().filter(|file| !precompress::is_copy(file, &hosting.hosts, exists));
    let mut policy = Policy::new(&site.config, themes);
    let files = files.map(|file| (*file, policy.of(file))).collect();
    let served = Served { site, themes, files, diagnostics };
    let written = hosting.hosts.iter().flat_map(|host| match host {
        Host::Netlify => vec![
            (
                redirects::FILE_NAME,
                redirects::file(site, themes, diagnostics) + &served.error_rules(),
            ),
            (headers_file::FILE_NAME, headers_file::for_netlify(&served)),
        ],
        Host::Cloudflare => vec![
            (redirects::FILE_NAME, cloudflare::redirects(&served)),
            (headers_file::FILE_NAME, cloudflare::headers(&served)),
        ],
        Host::Nginx => vec![(nginx::FILE_NAME, nginx::include(&served))],
    });
    let written: BTreeMap<_, _> = written.filter(|(_, text)| !text.is_empty()).collect();
    written.into_iter().collect()
}

impl Served<'_> {
    /// A theme's own file of that name in `static/`.
    fn own(&self, name: &str) -> String {
        let file = self.themes.static_files.get(name);
        file.and_then(|file| self.diagnostics.keep(file.text())).unwrap_or_default()
    }

    /// `/a` for the `a.html` of a page whose links have no final slash.
    fn bare_link(&self, file: &str) -> Option<String> {
        let (config, bare) = (&self.site.config, file.strip_suffix(".html")?);
        let is_page = self.files.contains_key(&*format!("{bare}/index.html"));
        (is_page && !config.has_trailing_slash).then(|| config.page_link(&format!("/{bare}/")))
    }

    /// The prefixes of the locales that have a 404 page of their own.
    fn roots_with_error_page(&self) -> impl Iterator<Item = &String> {
        let roots = self.site.config.locales_on_host().map(|locale| &locale.root);
        roots.filter(|root| {
            *root != "/" && self.files.contains_key(&*format!("{}404.html", &root[1..]))
        })
    }

    fn error_rules(&self) -> String {
        let links = self.roots_with_error_page().map(|root| self.site.config.base_url.link(root));
        // A theme's own rules may end without a line break.
        let rules: String = links.map(|link| format!("\n{link}* {link}404.html 404")).collect();
        if rules.is_empty() { rules } else { rules + "\n" }
    }

    /// Each header's rules, for the values that `keeps` accepts by file, name and value.
    fn rules(
        &self,
        keeps: impl Fn(&str, &str, &str) -> bool,
    ) -> Vec<(&str, Vec<Valued<'_, Scope<'_>>>)> {
        let names: BTreeSet<&String> =
            self.files.values().flat_map(|headers| headers.keys()).collect();
        let rules = names.into_iter().map(|name| {
            let values = self.files.iter().map(|(&file, headers)| {
                (file, headers.get(name).map(String::as_str).filter(|to| keeps(file, name, to)))
            });
            (name.as_str(), cover::cover(&values.collect::<Vec<_>>()))
        });
        rules.collect()
    }
}
