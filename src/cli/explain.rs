//! `explain`: where a page comes from, and how its templates were found.

use std::sync::Arc;

use serde_json::json;
use silverleaf_content::lists::{ArchiveDepth, Lists, View};
use silverleaf_content::{Lookup, Page, Redirect, Site};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::url::{self, BaseUrl};
use silverleaf_site::build::{self, Loaded};
use silverleaf_site::theme::Themes;
use silverleaf_site::theme::searches::{self, TemplateSearch};

use super::args::Common;
use super::report::Outcome;

/// Explains the page, list or redirect at `address`, which is a URL, a path or a page's id.
pub(super) fn run(common: &Common, address: &str, diagnostics: &Diagnostics) -> Result<Outcome> {
    // A page is most in need of explaining when the site has problems, so they do not stop this.
    let site_diagnostics = Diagnostics::default();
    let Loaded { sites, themes } = build::load(&common.build_options()?, &site_diagnostics)?;
    if let Some((site, page)) = sites.find(address) {
        return Ok(explain_page(site, &themes, &site[page], ""));
    }

    // The address may or may not start with the site's sub-path.
    let base = &sites.default_site().config.base_url;
    let link = without_origin(address, base);
    let paths: Vec<String> =
        base.strip_prefix(link).into_iter().chain([link]).map(path_of).collect();
    for path in &paths {
        if let Some(outcome) = sites.iter().find_map(|site| explain_path(site, &themes, path)) {
            return Ok(outcome);
        }
    }

    diagnostics.extend(site_diagnostics.take_sorted());
    let is_withheld =
        paths.iter().any(|path| sites.iter().any(|site| site.index.find(path) == Lookup::Withheld));
    if is_withheld {
        return Err(Diagnostic::error(format!("the page `{address}` is not built")).hint(
            "it or an ancestor is unpublished, scheduled or private; --drafts shows all but the \
             private ones",
        ));
    }
    Err(sites.default_site().index.unknown(Diagnostic::error, link))
}

/// `address` without the site's base URL, or else without any scheme and host.
fn without_origin<'a>(address: &'a str, base: &BaseUrl) -> &'a str {
    if let Some(link) = base.strip_base(address) {
        return link;
    }
    match address.split_once("://") {
        Some((_, rest)) => rest.find('/').map_or("/", |slash| &rest[slash..]),
        None => address,
    }
}

/// The decoded path of a link, without its query and fragment.
fn path_of(link: &str) -> String {
    match url::split_suffix(link) {
        ("", _) => "/".to_owned(),
        (path, _) => url::decode(path).into_owned(),
    }
}

fn explain_path(site: &Arc<Site>, themes: &Themes, path: &str) -> Option<Outcome> {
    if let Lookup::Built(page) = site.index.find(path) {
        return Some(explain_page(site, themes, &site[page], ""));
    }
    if let Some(page) = site.pages.iter().find(|page| is_same_path(&page.path, path)) {
        return Some(explain_page(site, themes, page, ""));
    }

    let folder = format!("{}/", path.trim_end_matches('/'));
    if let Some(View { page, part: Some((list, _)) }) =
        Lists::new(site.clone(), ArchiveDepth::Days).view_at(&folder)
    {
        return Some(explain_page(site, themes, &site[page], list.action(&site[page])));
    }

    let redirect =
        site.redirects.iter().find(|redirect| match redirect.from.strip_suffix('*') {
            Some(prefix) => path.starts_with(prefix),
            None => is_same_path(&redirect.from, path),
        })?;
    Some(explain_redirect(redirect))
}

fn is_same_path(a: &str, b: &str) -> bool {
    a.trim_matches('/') == b.trim_matches('/')
}

fn explain_redirect(redirect: &Redirect) -> Outcome {
    let Redirect { from, to, status, .. } = redirect;
    let source = redirect.span.to_string();
    let text = format!("{from}\n  source:    {source}\n  redirects: {to} ({status})");
    Outcome::answer(text, json!({ "path": from, "source": source, "redirects_to": to }))
}

/// `action` is the kind of list that the page shows, such as `tag`, or else empty.
fn explain_page(site: &Site, themes: &Themes, page: &Page, action: &str) -> Outcome {
    let source = page.span.to_string();
    let ancestry = site.types.ancestry(page.ty);
    let copy_of = page.copy_of.map(|original| &site[original].path);
    let searches = searches::for_page(site, themes, page, action);

    let mut text =
        format!("{}\n  source:    {source}\n  type:      {}", page.path, ancestry.join(" → "));
    if let Some(original) = copy_of {
        text += &format!("\n  copy of:   {original}");
    }
    if let Some(target) = &page.redirects_to {
        text += &format!("\n  redirects: {target} (301)");
    } else {
        let names: Vec<&str> = site.config.themes.iter().map(|theme| theme.name.as_str()).collect();
        text += &format!("\n  themes:    {}", names.join(", "));
    }
    text.extend(searches.iter().map(describe_search));

    let data = json!({
        "path": page.path,
        "source": source,
        "ancestry": ancestry,
        "copy_of": copy_of,
        "redirects_to": page.redirects_to,
        "templates": searches,
    });
    Outcome::answer(text, data)
}

fn describe_search(search: &TemplateSearch) -> String {
    let mut text = format!("\n\n{}", search.purpose);
    let missed = search.tried.len() - usize::from(search.winner.is_some());
    for name in &search.tried[..missed] {
        text += &format!("\n  missing  {name}");
    }
    if let Some(winner) = &search.winner {
        text += &format!("\n  FOUND    {}  in {winner}", search.tried[missed]);
    }
    text
}
