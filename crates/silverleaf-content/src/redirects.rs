//! Every redirect of the site: redirector pages, `aliases`, and the rules in `site.yml`.

use std::collections::{HashMap, HashSet};

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::segment::HOME;
use silverleaf_core::source::{Node, Span, walk};
use silverleaf_core::url::{self, BaseUrl};

use crate::config::{Config, Host, RedirectRule};
use crate::fields::FieldReader;
use crate::outline::{self, Outline};
use crate::{Lookup, Page, TypeId, Value};

#[derive(Clone)]
pub struct Redirect {
    /// A path. One that ends in `*` stands for everything below it.
    pub from: String,
    /// The `name=value` pairs that the request's query must have.
    pub query: Vec<String>,
    /// A link, or a URL on another site.
    pub to: String,
    pub status: u16,
    /// Whether a refresh page at `from` stands in on hosts that do not read redirect rules.
    pub has_page: bool,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum RedirectionType {
    Internal,
    External,
    File,
}

/// `redirection_type` decides, since the CMS keeps the targets of the types that were not chosen.
pub(super) fn redirection_type(node: &Node) -> Option<RedirectionType> {
    use RedirectionType::{External, File, Internal};
    match node.get("redirectiontype") {
        Some(written) => written
            .choice(
                "a redirection type",
                &[("Internal", Internal), ("External", External), ("File", File)],
            )
            .ok(),
        None => [("linkto", Internal), ("externalurl", External), ("linktofile", File)]
            .into_iter()
            .find(|(key, _)| outline::reference(node, key).is_some())
            .map(|(_, kind)| kind),
    }
}

pub(super) fn collect(
    outlines: &[Outline],
    pages: &mut [Page],
    config: &Config,
    reader: &FieldReader,
) -> Vec<Redirect> {
    let (base, diagnostics) = (&config.base_url, reader.diagnostics);
    let built = outlines
        .iter()
        .enumerate()
        .filter_map(|(position, outline)| Some((outline, reader.pages.id_at(position)?.0)));
    let permanent = |from: String, to: &str, span: &Span| Redirect {
        from,
        query: Vec::new(),
        to: to.to_owned(),
        status: 301,
        has_page: true,
        span: span.clone(),
    };
    let mut redirects = Vec::new();
    for (outline, number) in built {
        if reader.types[pages[number].shown_as].is_a(TypeId::REDIRECTOR_PAGE) {
            let written = outline
                .copy_of
                .map_or(outline, |copied| &outlines[outline::original(outlines, copied)]);
            let target = diagnostics
                .keep(redirector_target(&written.node, &pages[number], pages, config))
                .flatten();
            (pages[number].is_broken, pages[number].redirects_to) = (target.is_none(), target);
        }
        let page = &pages[number];
        redirects.extend(
            page.redirects_to
                .as_ref()
                .map(|target| permanent(page.path.clone(), target, &page.span)),
        );
        let link = || page.link(config);
        for alias in outline.node.get("aliases").map_or(&[][..], Node::items) {
            redirects.extend(
                diagnostics
                    .keep(alias.name().and_then(|written| {
                        source_path(written).map_err(|diagnostic| diagnostic.at(&alias.span))
                    }))
                    .map(|from| Redirect {
                        has_page: !from.ends_with('*'),
                        ..permanent(from, &link(), &alias.span)
                    }),
            );
        }
        let ty = &reader.types[page.ty];
        if ty.is_a(TypeId::BLOG) && ty.rules.outputs.has_feed {
            // Where the CMS has the feed.
            let (from, to) = (page.path.clone() + "rss", base.link(&page.path) + "rss.xml");
            redirects.push(Redirect { has_page: false, ..permanent(from, &to, &page.span) });
        }
        if page.path == config.own().root {
            redirects.push(Redirect {
                has_page: false,
                ..permanent(format!("{}{HOME}/", page.path), &link(), &page.span)
            });
        }
    }
    redirects.extend(
        config
            .redirects
            .iter()
            .filter(|_| config.current == config.locales.default)
            .filter_map(|rule| diagnostics.keep(from_rule(rule, pages, base, reader))),
    );
    let (root, has_top) =
        (&config.own().root, redirects.iter().any(|it| it.from == "/" && it.query.is_empty()));
    if config.covers_top() && !has_top && reader.pages.exact(root).is_some() {
        // It is temporary, so that browsers do not remember which locale is the default.
        let onward = permanent("/".to_owned(), &config.page_link(root), &config.own().span);
        redirects.push(Redirect { status: 302, ..onward });
    }
    // These hosts would serve a file `a.html` in place of the page `/a/`.
    let drops_extensions = config.hosting.has(Host::Netlify)
        || config.hosting.has(Host::Cloudflare)
        || !config.has_trailing_slash;
    for redirect in &mut redirects {
        let (to, suffix) = url::split_suffix(&redirect.to);
        let page = local_path(to, base).filter(|path| reader.pages.exact(path).is_some());
        if to.ends_with('/')
            && page.is_some_and(|path| {
                config.bare_path(&(path.trim_end_matches('/').to_owned() + "/")).is_some()
            })
        {
            redirect.to = [&to[..to.len() - 1], suffix].concat();
        }
        let stem = redirect.from.strip_suffix(".html").filter(|_| drops_extensions);
        let hides_page = stem.is_some_and(|stem| reader.pages.exact(&format!("{stem}/")).is_some());
        redirect.has_page &= !hides_page && !config.hosting.denies(&redirect.from);
    }
    let mut seen = HashSet::new();
    redirects.retain(|redirect| {
        seen.insert((
            redirect.from.trim_end_matches('/').to_owned(),
            redirect.query.clone(),
            redirect.to.clone(),
            redirect.has_page,
        ))
    });
    report_rival_wildcards(&redirects, diagnostics);
    report_circles(&redirects, base, diagnostics);
    redirects
}

/// `None` when the target is wrong in a way that reading the field has reported.
fn redirector_target(
    node: &Node,
    page: &Page,
    pages: &[Page],
    config: &Config,
) -> Result<Option<String>> {
    let base = &config.base_url;
    let missing = |hint: &str| node.error("this redirector has no target").hint(hint);
    let require = |key: &str, name: &str| {
        outline::reference(node, key)
            .ok_or_else(|| missing(&format!("set `{name}`, or change `redirection_type`")))
    };
    let field = match redirection_type(node) {
        None if node.get("redirectiontype").is_some() => return Ok(None),
        None => return Err(missing("set `link_to`, `external_url` or `link_to_file`")),
        Some(RedirectionType::External) => {
            return target_url(require("externalurl", "external_url")?, base).map(Some);
        }
        Some(RedirectionType::Internal) => require("linkto", "link_to").map(|_| "link_to")?,
        Some(RedirectionType::File) => {
            require("linktofile", "link_to_file").map(|_| "link_to_file")?
        }
    };
    Ok(match page.fields.get(field) {
        Value::Page(target) => Some(config.page_link(&pages[target.0].path)),
        Value::Asset(asset) => Some(base.link(&asset.path())),
        _ => None,
    })
}

fn from_rule(
    rule: &RedirectRule,
    pages: &[Page],
    base: &BaseUrl,
    reader: &FieldReader,
) -> Result<Redirect> {
    let (from, query) =
        source(rule.from.name()?).map_err(|diagnostic| diagnostic.at(&rule.from.span))?;
    let to = target_url(&rule.to, base)?;
    let is_withheld = |path: String| match path.strip_suffix('*').or(path.strip_suffix(":splat")) {
        Some(folder) if pages.iter().any(|page| page.path.starts_with(folder)) => false,
        folder => reader.pages.at_path(folder.unwrap_or(&path)) == Lookup::Withheld,
    };
    if local_path(&to, base).is_some_and(is_withheld) {
        return Err(Diagnostic::warning(
            "this redirect is left out, because it leads to a page that is not published",
        )
        .at(&rule.to.span)
        .hint("publish the page, or remove the redirect"));
    }
    Ok(Redirect {
        has_page: !from.ends_with('*') && query.is_empty(),
        from,
        query,
        to,
        status: rule.status,
        span: rule.from.span.clone(),
    })
}

/// The path and the query that a rule's `from` stands for.
pub fn source(written: &str) -> Result<(String, Vec<String>)> {
    let Some((path, query)) = written.split_once('?') else {
        return Ok((source_path(written)?, Vec::new()));
    };
    let pair = |pair: &str| {
        let (name, value) = pair.split_once('=').filter(|(name, _)| !name.is_empty())?;
        let encode = |part: &str| url::encode_component(&url::decode(&part.replace('+', " ")));
        Some(format!("{}={}", encode(name), encode(value)))
    };
    let pairs = query.split('&').map(pair).collect::<Option<_>>().ok_or_else(|| {
        Diagnostic::error(format!("`{}` cannot be redirected", written.escape_debug()))
            .hint("write each part of the query as `name=value`")
    })?;
    Ok((source_path(path)?, pairs))
}

fn source_path(written: &str) -> Result<String> {
    let path = format!("/{}", url::decode(written).trim_start_matches('/'));
    let inner = path.strip_suffix('*').unwrap_or(&path).trim_matches('/');
    let is_plain =
        url::scheme(written).is_none() && !written.contains(['?', '#']) && !inner.contains('*');
    if !is_plain
        || !(inner.is_empty() || walk::is_contained(inner))
        || inner.split('/').any(|part| part.len() > 255)
    {
        return Err(Diagnostic::error(format!(
            "`{}` cannot be redirected",
            written.escape_debug()
        ))
        .hint(
            "write a path within the site, such as /old/page/ or /old/*, without a host or `..`; \
             only a rule in site.yml may have a query",
        ));
    }
    Ok(path)
}

fn target_url(node: &Node, base: &BaseUrl) -> Result<String> {
    let written = node.name()?;
    let with_prefix = |target: String| {
        if target.starts_with('/') { [base.prefix(), &target].concat() } else { target }
    };
    url::redirect_target(written).map(with_prefix).ok_or_else(|| {
        node.error(format!("cannot redirect to `{}`", written.escape_debug()))
            .hint("write a path that starts with `/`, or an http or https URL")
    })
}

/// The path that a target stands for, if it is in this site.
fn local_path(target: &str, base: &BaseUrl) -> Option<String> {
    let within = base
        .strip_base(target)
        .or_else(|| base.strip_prefix(target).filter(|_| target.starts_with('/')))?;
    Some(url::decode(url::split_suffix(within).0).into_owned())
}

/// The path in this site that a redirector's `external_url` stands for.
pub(super) fn external_path(node: &Node, base: &BaseUrl) -> Option<String> {
    local_path(&target_url(node.get("externalurl")?, base).ok()?, base)
}

/// Other redirects have a file, and are caught when two files clash.
fn report_rival_wildcards(redirects: &[Redirect], diagnostics: &Diagnostics) {
    let mut by_source = HashMap::new();
    for redirect in redirects.iter().filter(|redirect| redirect.from.ends_with('*')) {
        if let Some(first) = by_source.insert((&redirect.from, &redirect.query), &redirect.span) {
            diagnostics.push(
                Diagnostic::error(format!("two redirects start at {}", redirect.from))
                    .at(&redirect.span)
                    .related("the other one", first)
                    .hint("keep one"),
            );
        }
    }
}

fn report_circles(redirects: &[Redirect], base: &BaseUrl, diagnostics: &Diagnostics) {
    // Hosts match a rule with or without its trailing slash.
    let by_source: HashMap<&str, usize> = redirects
        .iter()
        .enumerate()
        .filter(|(_, redirect)| redirect.query.is_empty())
        .map(|(number, redirect)| (redirect.from.trim_end_matches('/'), number))
        .collect();
    let next = |&number: &usize| {
        by_source.get(local_path(&redirects[number].to, base)?.trim_end_matches('/')).copied()
    };
    let mut reached_from = vec![None; redirects.len()];
    for start in 0..redirects.len() {
        let repeated = std::iter::successors(Some(start), next).find(|&number| {
            reached_from[number].is_some() || reached_from[number].replace(start).is_some()
        });
        if let Some(entry) = repeated.filter(|&number| reached_from[number] == Some(start)) {
            let others =
                std::iter::successors(next(&entry), next).take_while(|&number| number != entry);
            let circle: Vec<&str> = [entry]
                .into_iter()
                .chain(others)
                .chain([entry])
                .map(|number| redirects[number].from.as_str())
                .collect();
            diagnostics.push(
                Diagnostic::error(format!("redirects go in a circle: {}", circle.join(" → ")))
                    .at(&redirects[entry].span)
                    .hint("point one of them at a page with content"),
            );
        }
    }
}
