//! The configuration files that each kind of host reads, for headers and redirects.

mod cloudflare;
mod headers_file;
mod minimize;
mod nginx;
pub mod precompress;
mod served;

use std::collections::BTreeMap;

use silverleaf_content::Site;
use silverleaf_content::config::Host;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};

use super::redirects;
use crate::theme::Themes;
use served::ServedSite;

/// The files that a host reads, and does not serve.
pub const FILE_NAMES: [&str; 3] = [redirects::FILE_NAME, headers_file::FILE_NAME, nginx::FILE_NAME];

/// Whether a theme's static file of this name becomes a part of the one that a build generates.
pub(crate) fn is_merged_into_ours(file: &str, hosts: &[Host]) -> bool {
    [redirects::FILE_NAME, headers_file::FILE_NAME].contains(&file)
        && hosts.iter().any(|host| *host != Host::Nginx)
}

/// Generates the configuration files for a site's hosts, by name. `files` must be sorted.
pub(super) fn generate(
    files: &[&str],
    site: &Site,
    themes: &Themes,
    diagnostics: &Diagnostics,
) -> BTreeMap<&'static str, String> {
    note_unused_header_rules(files, site, diagnostics);

    let hosts = &site.config.hosting.hosts;
    let originals = files.iter().copied().filter(|file| {
        !precompress::is_copy(file, hosts, |original| files.binary_search(&original).is_ok())
    });
    let served = ServedSite::new(originals, site, themes, diagnostics);

    let mut generated = BTreeMap::new();
    for host in hosts {
        match host {
            Host::Netlify => {
                let rules = redirects::file(site, themes, diagnostics);
                generated.insert(redirects::FILE_NAME, rules + &netlify_error_rules(&served));
                generated.insert(headers_file::FILE_NAME, headers_file::for_netlify(&served));
            }
            Host::Cloudflare => {
                generated.insert(redirects::FILE_NAME, cloudflare::redirects(&served));
                generated.insert(headers_file::FILE_NAME, cloudflare::headers(&served));
            }
            Host::Nginx => _ = generated.insert(nginx::FILE_NAME, nginx::include(&served)),
        }
    }
    generated.retain(|_, text| !text.is_empty());
    generated
}

fn note_unused_header_rules(files: &[&str], site: &Site, diagnostics: &Diagnostics) {
    for rule in &site.config.hosting.headers {
        if files.iter().any(|file| rule.pattern.matches(file)) {
            continue;
        }
        diagnostics.push(
            Diagnostic::note("no file of the site has this path, so these headers are not sent")
                .at(&rule.pattern.span)
                .hint("a folder's contents are /folder/*"),
        );
    }
}

/// The lines of `_redirects` that give each locale its own 404 page.
fn netlify_error_rules(served: &ServedSite) -> String {
    let mut rules = String::new();
    for root in served.roots_with_error_page() {
        let link = served.site.config.base_url.link(root);
        // The line break comes first, since a theme's own rules may end without one.
        rules += &format!("\n{link}* {link}404.html 404");
    }
    if !rules.is_empty() {
        rules.push('\n');
    }
    rules
}
