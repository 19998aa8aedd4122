//! Collects every redirect of the site: redirector pages, `aliases`, and the rules in `site.yml`.

mod checks;
mod source;

use std::collections::HashSet;

use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::segment::HOME;
use silverleaf_core::source::{Node, Span};
use silverleaf_core::url::{self, BaseUrl};

use super::read::FieldReader;
use super::redirector::{self, RedirectionType, local_path, read_target};
use super::structure::{self, PageNode};
use crate::config::{Config, Host, RedirectRule};
use crate::ids::{PageId, TypeId};
use crate::model::{Lookup, Page, PageIndex, Redirect};
use crate::types::conventional;
use crate::value::Value;
pub use source::{RedirectSource, redirect_source};

const MOVED_PERMANENTLY: u16 = 301;
const MOVED_TEMPORARILY: u16 = 302;

/// Collects the redirects of one locale, and gives each redirector page its target.
pub(super) fn collect(
    nodes: &[PageNode],
    pages: &mut [Page],
    config: &Config,
    reader: &FieldReader,
) -> Vec<Redirect> {
    let FieldReader { pages: index, types, diagnostics, .. } = *reader;
    let mut redirects = Vec::new();

    for (position, node) in nodes.iter().enumerate() {
        let Some(PageId(id)) = index.id_at(position) else { continue };
        if types[pages[id].shown_as].is_a(TypeId::REDIRECTOR_PAGE) {
            let yaml = &nodes[structure::original(nodes, position)].yaml;
            let target =
                diagnostics.keep(redirector_target(yaml, &pages[id], pages, config)).flatten();
            pages[id].is_broken = target.is_none();
            pages[id].redirects_to = target;
        }
        add_page_redirects(&mut redirects, &pages[id], &node.yaml, config, reader);
    }

    if config.is_default_locale() {
        for rule in &config.redirects {
            redirects.extend(diagnostics.keep(from_rule(rule, pages, &config.base_url, index)));
        }
    }
    add_top_redirect(&mut redirects, config, index);

    for redirect in &mut redirects {
        drop_trailing_slash(redirect, config, index);
        redirect.has_page &=
            !would_shadow_page(redirect, config, index) && !config.hosting.denies(&redirect.from);
    }
    remove_duplicates(&mut redirects);

    checks::report_rival_wildcards(&redirects, diagnostics);
    checks::report_cycles(&redirects, &config.base_url, diagnostics);
    redirects
}

fn permanent(from: String, to: String, span: &Span) -> Redirect {
    Redirect {
        from,
        query: Vec::new(),
        to,
        status: MOVED_PERMANENTLY,
        has_page: true,
        span: span.clone(),
    }
}

/// Adds the redirect that a page is, and those from its other addresses.
fn add_page_redirects(
    redirects: &mut Vec<Redirect>,
    page: &Page,
    yaml: &Node,
    config: &Config,
    reader: &FieldReader,
) {
    if let Some(target) = &page.redirects_to {
        redirects.push(permanent(page.path.clone(), target.clone(), &page.span));
    }
    for alias in yaml.get("aliases").map_or(&[][..], Node::items) {
        redirects.extend(reader.diagnostics.keep(from_alias(alias, page, config)));
    }

    let ty = &reader.types[page.ty];
    if ty.is_a(TypeId::BLOG) && ty.rules.outputs.has_feed {
        // This is where the CMS has the feed.
        let from = page.path.clone() + "rss";
        let to = config.base_url.link(&page.path) + "rss.xml";
        redirects.push(Redirect { has_page: false, ..permanent(from, to, &page.span) });
    }
    if page.path == config.current_locale().root {
        let from = format!("{}{HOME}/", page.path);
        redirects
            .push(Redirect { has_page: false, ..permanent(from, page.link(config), &page.span) });
    }
}

fn from_alias(alias: &Node, page: &Page, config: &Config) -> Result<Redirect> {
    let from = source::read_path(alias.name()?).map_err(|error| error.at(&alias.span))?;
    Ok(Redirect {
        has_page: !from.ends_with('*'),
        ..permanent(from, page.link(config), &alias.span)
    })
}

/// Where a redirector page leads. `None` if reading its fields has reported an error in that.
fn redirector_target(
    yaml: &Node,
    page: &Page,
    pages: &[Page],
    config: &Config,
) -> Result<Option<String>> {
    let Some(redirection) = RedirectionType::of(yaml) else {
        if yaml.get("redirectiontype").is_some() {
            return Ok(None);
        }
        return Err(missing_target(yaml).hint("set `link_to`, `external_url` or `link_to_file`"));
    };

    let field = match redirection {
        RedirectionType::Internal => conventional::LINK_TO,
        RedirectionType::External => conventional::EXTERNAL_URL,
        RedirectionType::File => conventional::LINK_TO_FILE,
    };
    let Some(written) = redirector::reference(yaml, redirection.key()) else {
        return Err(
            missing_target(yaml).hint(format!("set `{field}`, or change `redirection_type`"))
        );
    };
    if redirection == RedirectionType::External {
        return read_target(written, &config.base_url).map(Some);
    }

    Ok(match page.fields.get(field) {
        Value::Page(target) => Some(config.page_link(&pages[target.0].path)),
        Value::Asset(asset) => Some(config.base_url.link(&asset.path())),
        _ => None,
    })
}

fn missing_target(yaml: &Node) -> Diagnostic {
    yaml.error("this redirector has no target")
}

fn from_rule(
    rule: &RedirectRule,
    pages: &[Page],
    base: &BaseUrl,
    index: &PageIndex,
) -> Result<Redirect> {
    let RedirectSource { path: from, query } =
        redirect_source(rule.from.name()?).map_err(|error| error.at(&rule.from.span))?;
    let to = read_target(&rule.to, base)?;
    if local_path(&to, base).is_some_and(|path| is_withheld(&path, pages, index)) {
        let message = "this redirect is left out, because it leads to a page that is not published";
        let hint = "publish the page, or remove the redirect";
        return Err(Diagnostic::warning(message).at(&rule.to.span).hint(hint));
    }

    let has_page = !from.ends_with('*') && query.is_empty();
    Ok(Redirect { from, query, to, status: rule.status, has_page, span: rule.from.span.clone() })
}

/// Whether a target is a page that is not built. With a wildcard, nothing below it may be built
/// either.
fn is_withheld(path: &str, pages: &[Page], index: &PageIndex) -> bool {
    let folder = path.strip_suffix('*').or(path.strip_suffix(":splat"));
    if let Some(folder) = folder
        && pages.iter().any(|page| page.path.starts_with(folder))
    {
        return false;
    }
    index.at_path(folder.unwrap_or(path)) == Lookup::Withheld
}

/// Leads from `/` to this locale's home page, on a host where every locale has a prefix.
fn add_top_redirect(redirects: &mut Vec<Redirect>, config: &Config, index: &PageIndex) {
    let locale = config.current_locale();
    let has_one =
        redirects.iter().any(|redirect| redirect.from == "/" && redirect.query.is_empty());
    if has_one || !config.serves_host_root() || index.exact(&locale.root).is_none() {
        return;
    }

    // It is temporary, so that browsers do not remember which locale is the default.
    let redirect = permanent("/".to_owned(), config.page_link(&locale.root), &locale.span);
    redirects.push(Redirect { status: MOVED_TEMPORARILY, ..redirect });
}

/// Takes the final slash off a target that is a page, if the site's links have none.
fn drop_trailing_slash(redirect: &mut Redirect, config: &Config, index: &PageIndex) {
    let (link, suffix) = url::split_suffix(&redirect.to);
    let Some(bare_link) = link.strip_suffix('/') else { return };
    let Some(path) = local_path(link, &config.base_url) else { return };
    if index.exact(&path).is_some()
        && config.bare_path(&format!("{}/", path.trim_end_matches('/'))).is_some()
    {
        redirect.to = [bare_link, suffix].concat();
    }
}

/// Whether the host would serve the redirect's file `a.html` in place of a page `/a/`.
fn would_shadow_page(redirect: &Redirect, config: &Config, index: &PageIndex) -> bool {
    let Some(stem) = redirect.from.strip_suffix(".html") else { return false };
    let drops_extensions = config.hosting.has(Host::Netlify)
        || config.hosting.has(Host::Cloudflare)
        || !config.has_trailing_slash;
    drops_extensions && index.exact(&format!("{stem}/")).is_some()
}

fn remove_duplicates(redirects: &mut Vec<Redirect>) {
    let mut seen = HashSet::new();
    redirects.retain(|redirect| {
        let from = redirect.from.trim_end_matches('/').to_owned();
        seen.insert((from, redirect.query.clone(), redirect.to.clone(), redirect.has_page))
    });
}
