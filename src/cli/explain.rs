//! `explain`: where a page comes from, and how its templates were found.

use std::sync::Arc;

use serde_json::json;
use silverleaf_content::lists::{Lists, View};
use silverleaf_content::{Lookup, Page, Site};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::url;
use silverleaf_site::build;
use silverleaf_site::theme::{Themes, searches};

use super::args::Common;
use super::report::Outcome;

pub(super) fn run(common: &Common, address: &str, diagnostics: &Diagnostics) -> Result<Outcome> {
    // A page is most in need of explaining when the site has problems, so they do not stop this.
    let site_problems = Diagnostics::default();
    let (sites, themes) = build::load(&common.build_options()?, &site_problems)?;
    if let Some((site, page)) = sites.find(address) {
        return Ok(explain_page(site, &themes, &site[page], ""));
    }
    let site = sites.default_site();
    let base = &site.config.base_url;
    let local = base
        .strip_base(address)
        .or_else(|| {
            address
                .split_once("://")
                .map(|(_, rest)| rest.find('/').map_or("/", |slash| &rest[slash..]))
        })
        .unwrap_or(address);
    let paths: Vec<String> = [Some(local), base.strip_prefix(local)]
        .into_iter()
        .flatten()
        .map(|link| url::decode(url::split_suffix(link).0).into_owned())
        .map(|path| if path.is_empty() { "/".to_owned() } else { path })
        .collect();
    if let Some(outcome) = paths
        .iter()
        .rev()
        .find_map(|path| sites.iter().find_map(|site| explain(site, &themes, path)))
    {
        return Ok(outcome);
    }
    diagnostics.extend(site_problems.take_sorted());
    Err(match paths.iter().any(|path| sites.iter().any(|it| it.index.find(path) == Lookup::Withheld)) {
        true => Diagnostic::error(format!("the page `{address}` is not built")).hint(
            "it or an ancestor is unpublished, scheduled or private; --drafts shows all but the \
             private ones",
        ),
        false => site.index.unknown(Diagnostic::error, local),
    })
}

fn explain(site: &Arc<Site>, themes: &Themes, path: &str) -> Option<Outcome> {
    let page = match site.index.find(path) {
        Lookup::Built(page) => Some(&site[page]),
        _ => site
            .pages
            .iter()
            .find(|page| page.path.trim_matches('/') == path.trim_matches('/'))
            .map(|page| &**page),
    };
    if let Some(page) = page {
        return Some(explain_page(site, themes, page, ""));
    }
    let folder = format!("{}/", path.trim_end_matches('/'));
    if let Some(View { page, part: Some((list, _)) }) =
        Lists::new(site.clone(), true).view_at(&folder)
    {
        return Some(explain_page(site, themes, &site[page], list.action(&site[page])));
    }
    let redirect = site.redirects.iter().find(|redirect| {
        redirect
            .from
            .strip_suffix('*')
            .map_or(redirect.from.trim_matches('/') == path.trim_matches('/'), |prefix| {
                path.starts_with(prefix)
            })
    })?;
    let source = redirect.span.to_string();
    let text = format!(
        "{}\n  source:    {source}\n  redirects: {} ({})",
        redirect.from, redirect.to, redirect.status
    );
    Some(Outcome::answer(
        text,
        json!({ "path": redirect.from, "source": source, "redirects_to": redirect.to }),
    ))
}

fn explain_page(site: &Site, themes: &Themes, page: &Page, action: &str) -> Outcome {
    let (source, ancestry) = (page.span.to_string(), site.types.ancestry(page.ty));
    let copy_of = page.copy_of.map(|original| &site[original].path);
    let mut text =
        format!("{}\n  source:    {source}\n  type:      {}", page.path, ancestry.join(" → "));
    text.extend(copy_of.map(|original| format!("\n  copy of:   {original}")));
    text.extend(page.redirects_to.iter().map(|target| format!("\n  redirects: {target} (301)")));
    let searches = searches::for_page(site, themes, page, action);
    if page.redirects_to.is_none() {
        text += &format!(
            "\n  themes:    {}",
            site.config.themes.iter().map(|(name, _)| name.as_str()).collect::<Vec<_>>().join(", ")
        );
    }
    for search in &searches {
        text += &format!("\n\n{}", search.purpose);
        let missed = search.tried.len() - usize::from(search.winner.is_some());
        text.extend(search.tried[..missed].iter().map(|name| format!("\n  missing  {name}")));
        text.extend(
            search
                .winner
                .iter()
                .map(|winner| format!("\n  FOUND    {}  in {winner}", search.tried[missed])),
        );
    }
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
