//! Cloudflare Pages, whose limits are tight, and which passes over a line that it cannot read.

use silverleaf_content::Redirect;
use silverleaf_core::diagnostic::Diagnostic;
use silverleaf_core::url;

use super::{Served, headers_file};
use crate::output::{LEDGER, headers, redirects};

const MAX_HEADER_RULES: usize = 100;
const MAX_HEADER_LINE: usize = 2000;
const MAX_PLAIN_REDIRECTS: usize = 2000;
const MAX_WILDCARD_REDIRECTS: usize = 100;
const MAX_REDIRECT_LINE: usize = 1000;

pub(super) fn headers(served: &Served) -> String {
    let (hosting, diagnostics) = (&served.site.config.hosting, served.diagnostics);
    let own = served.own(headers_file::FILE_NAME);
    let own_count = own.lines().filter(|line| line.starts_with('/') || url::is_web(line)).count();
    let mut blocks = headers_file::blocks(served, false, |_| true);
    if blocks.len() + own_count > MAX_HEADER_RULES {
        let usual = headers::short_life(&hosting.cache);
        blocks = headers_file::blocks(served, false, |value| value != usual);
        diagnostics.push(Diagnostic::note(format!(
            "`cache` would take more than the {MAX_HEADER_RULES} header rules that Cloudflare \
             Pages allows, so pages keep its own lifespan"
        )));
    }
    let span = hosting.headers.last().map(|rule| rule.pattern.span.clone());
    let refuse = |message: String, hint: &str| {
        diagnostics.push(Diagnostic::error(message).at_known(span.clone()).hint(hint))
    };
    let count = blocks.len() + own_count;
    if count > MAX_HEADER_RULES {
        refuse(
            format!("these headers take {count} rules; Cloudflare Pages allows {MAX_HEADER_RULES}"),
            "set them for whole folders, or for the whole site",
        );
    }
    if let Some(line) = blocks.values().flatten().find(|line| line.len() > MAX_HEADER_LINE) {
        let name = line.split(':').next().unwrap_or_default().trim();
        refuse(
            format!("`{name}` is longer than Cloudflare Pages allows"),
            &format!("shorten it to {MAX_HEADER_LINE} characters"),
        );
    }
    headers_file::text(&blocks, served)
}

/// It counts every rule after the first wildcard as one too, so plain rules come first.
pub(super) fn redirects(served: &Served) -> String {
    let (base, own) = (&served.site.config.base_url, served.own(redirects::FILE_NAME));
    let own = own.lines().map(str::trim).filter(|line| line.starts_with('/'));
    let (own_wildcards, own_plain): (Vec<_>, Vec<_>) = own
        .map(|line| format!("{line}\n"))
        .partition(|line| line.split_whitespace().take(1).any(|from| from.contains(['*', ':'])));
    // It publishes dotfiles, and this one names the pages that nothing links to.
    let mut plain = vec![format!("{} {} 302\n", base.link(&format!("/{LEDGER}")), base.link("/"))];
    let (mut wildcards, mut respelt) = (Vec::new(), Vec::new());
    let mut ordered = redirects::in_order(&served.site.redirects);
    // If some must go, then those that have a refresh page.
    ordered.sort_by_key(|redirect| redirect.has_page);
    for redirect in ordered {
        let (from, to) = redirects::ends(redirect, base);
        let line = |from: &str| format!("{from} {to} {}\n", redirect.status);
        let (lines, others, most) = match from.ends_with('*') {
            true => (&mut wildcards, own_wildcards.len(), MAX_WILDCARD_REDIRECTS),
            false => (&mut plain, own_plain.len(), MAX_PLAIN_REDIRECTS),
        };
        let obstacle = match () {
            () if !redirect.query.is_empty() => Some("does not match queries".to_owned()),
            () if line(&from).len() > MAX_REDIRECT_LINE => Some("allows no rule this long".into()),
            () if lines.len() + others >= most => Some(format!("allows only {most} of this kind")),
            () => hidden_file(redirect, served)
                .map(|file| format!("would apply it to /{file} too, which is in the site")),
        };
        if let Some(obstacle) = obstacle {
            served.diagnostics.push(left_out(redirect, &obstacle));
            continue;
        }
        lines.push(line(&from));
        respelt.extend(other_spelling(&from).filter(|from| *from != to).map(|from| line(&from)));
    }
    respelt.truncate(MAX_PLAIN_REDIRECTS.saturating_sub(plain.len() + own_plain.len()));
    [plain, own_plain, respelt, wildcards, own_wildcards].concat().concat()
}

/// Unlike Netlify, it tells `/a` from `/a/`.
fn other_spelling(link: &str) -> Option<String> {
    match link.strip_suffix('/') {
        Some(bare) => (!bare.is_empty()).then(|| bare.to_owned()),
        None => (!link.rsplit('/').next()?.contains(['.', '*'])).then(|| format!("{link}/")),
    }
}

/// Other hosts let a file win over a wildcard.
fn hidden_file<'a>(redirect: &'a Redirect, served: &Served<'a>) -> Option<&'a str> {
    let start = redirect.from[1..].strip_suffix('*')?;
    let is_refresh_page = |file: &str| {
        let mut others = served.site.redirects.iter().filter(|other| other.has_page);
        others.any(|other| {
            silverleaf_core::static_paths::file_for(&redirects::page_path(&other.from)) == file
        })
    };
    let below = served.files.range(start..).map(|(file, _)| *file);
    below.take_while(|file| file.starts_with(start)).find(|file| !is_refresh_page(file))
}

fn left_out(redirect: &Redirect, obstacle: &str) -> Diagnostic {
    let message = format!("this redirect has no rule, since Cloudflare Pages {obstacle}");
    match redirect.has_page {
        true => Diagnostic::warning(message).hint("its refresh page still leads visitors on"),
        false => Diagnostic::warning(message).hint("make it a Redirect Rule at Cloudflare instead"),
    }
    .at(&redirect.span)
}
