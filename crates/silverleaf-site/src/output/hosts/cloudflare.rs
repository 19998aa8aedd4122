//! Writes `_headers` and `_redirects` for Cloudflare Pages. Its limits are tight and it ignores a
//! line that it cannot read, so the limits are checked here.

use silverleaf_content::Redirect;
use silverleaf_core::diagnostic::Diagnostic;
use silverleaf_core::static_paths::file_for;

use super::headers_file::{self, HtmlUrls};
use super::served::ServedSite;
use crate::output::LEDGER;
use crate::output::headers::default_cache_control;
use crate::output::redirects::{self, Endpoints};

const MAX_HEADER_RULES: usize = 100;
const MAX_HEADER_LINE: usize = 2000;
const MAX_PLAIN_REDIRECTS: usize = 2000;
const MAX_WILDCARD_REDIRECTS: usize = 100;
const MAX_REDIRECT_LINE: usize = 1000;

/// The text of `_headers`. If it would have too many rules, the default `Cache-Control` is left out.
pub(super) fn headers(served: &ServedSite) -> String {
    let theme_file = served.theme_file(headers_file::FILE_NAME);
    let theme_rules = theme_file.lines().filter(|line| headers_file::starts_rule(line)).count();

    let mut blocks = headers_file::blocks(served, HtmlUrls::PrettyOnly, |_| true);
    if blocks.len() + theme_rules > MAX_HEADER_RULES {
        let default = default_cache_control(&served.site.config.hosting.cache);
        blocks = headers_file::blocks(served, HtmlUrls::PrettyOnly, |value| value != default);
        served.diagnostics.push(Diagnostic::note(format!(
            "`cache` would take more than the {MAX_HEADER_RULES} header rules that Cloudflare \
             Pages allows, so pages keep its own lifespan"
        )));
    }

    let count = blocks.len() + theme_rules;
    if count > MAX_HEADER_RULES {
        refuse_headers(
            served,
            format!("these headers take {count} rules; Cloudflare Pages allows {MAX_HEADER_RULES}"),
            "set them for whole folders, or for the whole site",
        );
    }
    if let Some(line) = blocks.values().flatten().find(|line| line.len() > MAX_HEADER_LINE) {
        let name = line.split(':').next().unwrap_or_default().trim();
        refuse_headers(
            served,
            format!("`{name}` is longer than Cloudflare Pages allows"),
            &format!("shorten it to {MAX_HEADER_LINE} characters"),
        );
    }
    headers_file::text(&blocks, served)
}

/// Reports an error at the last header rule of `site.yml`.
fn refuse_headers(served: &ServedSite, message: String, hint: &str) {
    let span = served.site.config.hosting.headers.last().map(|rule| rule.pattern.span.clone());
    served.diagnostics.push(Diagnostic::error(message).at_optional(span).hint(hint));
}

/// The lines of `_redirects` that count toward one limit.
struct RuleGroup {
    generated: Vec<String>,
    from_theme: Vec<String>,
    limit: usize,
}

impl RuleGroup {
    fn new(limit: usize) -> Self {
        Self { generated: Vec::new(), from_theme: Vec::new(), limit }
    }

    /// How many more rules fit.
    fn room(&self) -> usize {
        self.limit.saturating_sub(self.generated.len() + self.from_theme.len())
    }
}

/// The text of `_redirects`, with a warning for each redirect that cannot be in it.
pub(super) fn redirects(served: &ServedSite) -> String {
    let base = &served.site.config.base_url;
    let mut plain = RuleGroup::new(MAX_PLAIN_REDIRECTS);
    let mut wildcards = RuleGroup::new(MAX_WILDCARD_REDIRECTS);

    let theme_file = served.theme_file(redirects::FILE_NAME);
    for line in theme_file.lines().map(str::trim).filter(|line| line.starts_with('/')) {
        let from = line.split_whitespace().next().unwrap_or_default();
        let group = if from.contains(['*', ':']) { &mut wildcards } else { &mut plain };
        group.from_theme.push(format!("{line}\n"));
    }

    // Hide the ledger, our list of the files written. Cloudflare publishes dotfiles, and this one
    // would reveal the pages that nothing links to.
    plain.generated.push(rule_line(&base.link(&format!("/{LEDGER}")), &base.link("/"), 302));

    // Redirects with a refresh page (an HTML file that forwards the visitor) work without a rule.
    // They come last, so that they are the ones left out at the limit.
    let mut ordered = redirects::in_order(&served.site.redirects);
    ordered.sort_by_key(|redirect| redirect.has_page);
    let mut slash_variants = Vec::new();
    for redirect in ordered {
        let Endpoints { from, to } = Endpoints::of(redirect, base);
        let line = rule_line(&from, &to, redirect.status);
        let group = if from.ends_with('*') { &mut wildcards } else { &mut plain };
        if let Some(obstacle) = obstacle(redirect, &line, group, served) {
            served.diagnostics.push(left_out(redirect, &obstacle));
            continue;
        }

        group.generated.push(line);
        if let Some(other) = other_spelling(&from)
            && other != to
        {
            slash_variants.push(rule_line(&other, &to, redirect.status));
        }
    }
    // The rules for the other spelling get only the room that is left.
    slash_variants.truncate(plain.room());

    // Cloudflare counts every rule after the first wildcard as a wildcard, so plain ones go first.
    let groups = [
        plain.generated,
        plain.from_theme,
        slash_variants,
        wildcards.generated,
        wildcards.from_theme,
    ];
    groups.into_iter().flatten().collect()
}

fn rule_line(from: &str, to: &str, status: u16) -> String {
    format!("{from} {to} {status}\n")
}

/// Why a redirect cannot have a rule, as words that follow "Cloudflare Pages".
fn obstacle(
    redirect: &Redirect,
    line: &str,
    group: &RuleGroup,
    served: &ServedSite,
) -> Option<String> {
    if !redirect.query.is_empty() {
        return Some("does not match queries".to_owned());
    }
    if line.len() > MAX_REDIRECT_LINE {
        return Some("allows no rule this long".to_owned());
    }
    if group.room() == 0 {
        return Some(format!("allows only {} of this kind", group.limit));
    }
    let file = hidden_file(redirect, served)?;
    Some(format!("would apply it to /{file} too, which is in the site"))
}

/// `/a` for `/a/`, and the reverse. Unlike Netlify, Cloudflare tells them apart.
fn other_spelling(link: &str) -> Option<String> {
    match link.strip_suffix('/') {
        Some("") => None,
        Some(bare) => Some(bare.to_owned()),
        None if link.rsplit('/').next()?.contains(['.', '*']) => None,
        None => Some(format!("{link}/")),
    }
}

/// A file that a wildcard redirect would hide. Other hosts let the file win.
fn hidden_file<'a>(redirect: &'a Redirect, served: &ServedSite<'a>) -> Option<&'a str> {
    let prefix = redirect.from[1..].strip_suffix('*')?;
    let files = served.files.range(prefix..).map(|(file, _)| *file);
    files.take_while(|file| file.starts_with(prefix)).find(|file| !is_refresh_page(file, served))
}

fn is_refresh_page(file: &str, served: &ServedSite) -> bool {
    let mut with_page = served.site.redirects.iter().filter(|redirect| redirect.has_page);
    with_page.any(|redirect| file_for(&redirects::page_path(&redirect.from)) == file)
}

fn left_out(redirect: &Redirect, obstacle: &str) -> Diagnostic {
    let hint = if redirect.has_page {
        "its refresh page still leads visitors on"
    } else {
        "make it a Redirect Rule at Cloudflare instead"
    };
    Diagnostic::warning(format!("this redirect has no rule, since Cloudflare Pages {obstacle}"))
        .at(&redirect.span)
        .hint(hint)
}
