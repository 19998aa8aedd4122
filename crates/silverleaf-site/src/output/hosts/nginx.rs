//! An include for nginx's `server` block. It needs no module that a usual build lacks.
//!
//! Headers are variables that the server block adds, since an `add_header` in a location would
//! drop the ones above it.

use std::collections::{BTreeMap, BTreeSet};

use silverleaf_content::Redirect;
use silverleaf_core::diagnostic::Diagnostic;
use silverleaf_core::source::walk;
use silverleaf_core::static_paths::{content_type, folder_of_index, is_text};
use silverleaf_core::url::{self, BaseUrl};

use super::Served;
use super::cover::Scope;
use crate::output::headers::{CACHE_CONTROL, CONTENT_TYPE};
use crate::output::redirects;

pub(super) const FILE_NAME: &str = "_nginx.conf";

fn quoted(text: &str) -> String {
    let escaped = text.replace('\\', "\\\\").replace('"', "\\\"");
    format!("\"{}\"", escaped.replace('\n', "\\n").replace('\r', "\\r"))
}

/// For a regular expression.
fn literal(text: &str) -> String {
    let escape = |c: char| (c.is_ascii_punctuation() && !"/-_%".contains(c)).then_some('\\');
    text.chars().flat_map(|c| escape(c).into_iter().chain([c])).collect()
}

pub(super) fn include(served: &Served) -> String {
    let base = &served.site.config.base_url;
    let root = format!("{}/", url::decode(base.prefix()));
    let kinds = served.files.keys().map(|file| walk::split_extension(file).1);
    let kinds = kinds.chain(["html", "avif", "webp"].map(str::to_owned));
    let types: BTreeMap<String, &str> = kinds
        .filter(|kind| !kind.is_empty() && kind.chars().all(|c| c.is_ascii_alphanumeric()))
        .map(|kind| (kind.clone(), content_type(&format!("a.{kind}"))))
        .collect();
    let texts = || types.iter().filter(|(_, media_type)| is_text(media_type));
    let with_kind = |kinds: &str| quoted(&format!("^{}.*\\.({kinds})$", literal(&root)));
    let part = |name: &str| match name {
        "ROOT" => quoted(&root),
        "PICTURES" => with_kind("jpe?g|png"),
        "TEXTS" => with_kind(&texts().map(|(kind, _)| &**kind).collect::<Vec<_>>().join("|")),
        "TYPES" => types.iter().map(|(kind, ty)| format!("        \"{ty}\" {kind};\n")).collect(),
        "BROTLI" => texts().map(|(kind, ty)| brotli_location(kind, ty)).collect(),
        "RETYPED" => retyped_locations(served, &root),
        "BARE" => bare_links(served, &root),
        "HEADERS" => headers(served, &root),
        "REDIRECTS" => forced_redirects(&served.site.redirects, base),
        _ => missing(served, &root),
    };
    // In one pass, so that a user's text is never taken for a placeholder.
    let mut pieces = include_str!("nginx.conf").split('@');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    while let Some(piece) = pieces.next() {
        if piece.bytes().all(|byte| byte.is_ascii_uppercase()) {
            text.extend([&part(piece), pieces.next().unwrap_or_default()]);
        } else {
            text.extend(["@", piece]);
        }
    }
    text
}

/// With `trailing_slash: false`, `/a` is served from `a.html`, and `/a/` leads there.
fn bare_links(served: &Served, root: &str) -> String {
    if served.site.config.has_trailing_slash {
        return String::new();
    }
    let location = quoted(&format!(
        "{}/.silverleaf-bare",
        served.site.config.base_url.prefix().replace('%', "")
    ));
    include_str!("nginx_bare.conf").replace("@PLACE@", &location).replace("@ROOT@", &quoted(root))
}

fn headers(served: &Served, root: &str) -> String {
    let mut text = String::new();
    for (name, mut rules) in served.rules(|_, name, _| name != CONTENT_TYPE) {
        if rules.iter().any(|(_, value)| value.is_some_and(|value| value.contains('$'))) {
            served.diagnostics.push(has_dollar(name, served));
        }
        // Here a later rule wins, so the value with the most rules needs only one.
        let mut counts = BTreeMap::new();
        rules.iter().for_each(|(_, value)| *counts.entry(*value).or_insert(0) += 1);
        let is_partial = rules.iter().any(|(scope, _)| matches!(scope, Scope::Kind(..)));
        let usual = counts.into_iter().max_by_key(|(_, count)| *count).filter(|_| !is_partial);
        let usual = usual.and_then(|(value, _)| value);
        rules.retain(|(_, value)| *value != usual);
        rules.splice(..0, usual.map(|_| (Scope::Below(""), usual)));

        let variable = format!("$silverleaf_header_{}", name.to_lowercase().replace('-', "_"));
        text += &format!("set {variable} \"\";\n");
        for (scope, value) in rules {
            let pattern = match scope {
                Scope::Below(folder) => literal(folder),
                Scope::Kind(folder, kind) => format!("{}.*\\.{}$", literal(folder), literal(kind)),
                Scope::File(file) => match folder_of_index(file) {
                    Some(folder) => literal(folder) + "(?:index\\.html)?$",
                    None => literal(file) + "$",
                },
            };
            let pattern = quoted(&format!("^{}{pattern}", literal(root)));
            let value = quoted(value.unwrap_or_default());
            text += &format!("if ($uri ~ {pattern}) {{ set {variable} {value}; }}\n");
        }
        // What another location answers, such as an API, has no lifespan of ours.
        text += &match name {
            CACHE_CONTROL => format!(
                "if (!-f $request_filename) {{ set {variable} \"\"; }}\n\
                 add_header {name} {variable};\n"
            ),
            _ => format!("add_header {name} {variable} always;\n"),
        };
    }
    text
}

fn has_dollar(name: &str, served: &Served) -> Diagnostic {
    let mut rules = served.site.config.hosting.headers.iter();
    let rule = rules.find(|rule| rule.values.iter().any(|(_, value)| value.contains('$')));
    Diagnostic::error(format!("nginx would read the `$` in `{name}` as a variable"))
        .at_known(rule.map(|rule| rule.pattern.span.clone()))
        .hint("in a URL, write it as %24; or else add this header in your own configuration")
}

/// A `.br` file has its original's type only where no extension counts.
fn brotli_location(kind: &str, media_type: &str) -> String {
    format!(
        "location @silverleaf_brotli_{kind} {{\n    set $silverleaf_encoding br;\n    gzip off;\n    \
         types {{}}\n    default_type \"{media_type}\";\n    try_files $uri.br =404;\n}}\n"
    )
}

fn retyped_locations(served: &Served, root: &str) -> String {
    let locations = served.files.iter().filter_map(|(file, headers)| {
        let (path, ty) = (quoted(&[root, file].concat()), quoted(headers.get(CONTENT_TYPE)?));
        Some(format!("    location = {path} {{ types {{}} default_type {ty}; }}\n"))
    });
    locations.collect()
}

/// A `return` that keeps the request's query, as Netlify does.
fn reply(redirect: &Redirect) -> String {
    let to = redirect.to.replace('$', "%24");
    let to = match to.strip_suffix('*').filter(|_| redirect.from.ends_with('*')) {
        Some(start) => format!("{start}$1"),
        None => to,
    };
    let (path, anchor) = to.split_at(to.find('#').unwrap_or(to.len()));
    let query = if redirect.query.is_empty() && !path.contains('?') { "$is_args$args" } else { "" };
    format!("return {} {};", redirect.status, quoted(&[path, query, anchor].concat()))
}

/// The address is matched as it was sent, so that no decoded line break can reach `Location`.
fn conditional(redirect: &Redirect, base: &BaseUrl, action: &str) -> String {
    let start = literal(base.link(redirect.from.trim_end_matches('*')).trim_end_matches('/'));
    let rest = match redirect.from.strip_suffix('*') {
        Some(folder) if folder.ends_with('/') => "(?:/+([^?]*))?",
        Some(_) => "([^?]*)",
        None => "/?",
    };
    let pairs = redirect.query.iter().map(|pair| {
        let pair = literal(pair).replace("%20", "(?:%20|\\+)").replace("%2F", "(?:%2F|/)");
        format!("(?=(?:.*&)?{pair}(?:&|$))")
    });
    let pattern = format!("^{start}{rest}(?:\\?|$){}", pairs.collect::<String>());
    format!("if ($request_uri ~* {}) {{ {action} }}\n", quoted(&pattern))
}

fn forced_redirects(all: &[Redirect], base: &BaseUrl) -> String {
    let (mut text, mut by_query, mut taken) = (String::new(), String::new(), BTreeSet::new());
    // Only a location can keep nginx from putting its own scheme and port into `Location`.
    let location = quoted(&format!("{}/.silverleaf-redirects", base.prefix().replace('%', "")));
    for redirect in redirects::in_order(all) {
        if !redirect.query.is_empty() {
            text += &conditional(redirect, base, &format!("rewrite ^ {location} last;"));
            by_query.extend(["    ", &conditional(redirect, base, &reply(redirect))]);
        } else if redirect.has_page {
            let path = url::decode(base.prefix()) + redirect.from.trim_end_matches('/');
            for path in [path.to_string(), format!("{path}/")] {
                if !path.is_empty() && taken.insert(path.clone()) {
                    let (path, reply) = (quoted(&path), reply(redirect));
                    text += &format!("location = {path} {{ absolute_redirect off; {reply} }}\n");
                }
            }
        }
    }
    if !base.prefix().is_empty() && taken.insert(url::decode(base.prefix()).into_owned()) {
        let (path, home) = (quoted(&url::decode(base.prefix())), base.link("/"));
        text += &format!("location = {path} {{ absolute_redirect off; return 301 {home}; }}\n");
    }
    if !by_query.is_empty() {
        text += &format!("location = {location} {{\n    internal;\n    absolute_redirect off;\n");
        text.extend([&by_query, "}\n"]);
    }
    text
}

/// The redirects that apply only where there is no file, and the page for all else.
fn missing(served: &Served, root: &str) -> String {
    let page = served.files.contains_key("404.html").then(|| {
        format!(
            "    error_page 404 {};\n",
            quoted(&format!("{}404.html", root.replace('$', "%24")))
        )
    });
    let rules = redirects::in_order(&served.site.redirects).into_iter();
    let rules = rules.filter(|redirect| !redirect.has_page && redirect.query.is_empty());
    let base = &served.site.config.base_url;
    let rules = rules.map(|rule| format!("    {}", conditional(rule, base, &reply(rule))));
    let of_locales = served.roots_with_error_page().map(|own| {
        let folder = [root, &own[1..]].concat();
        let (pattern, page) =
            (quoted(&format!("^{}", literal(&folder))), quoted(&format!("{folder}404.html")));
        format!("    if ($uri ~ {pattern}) {{ error_page 404 {page}; return 404; }}\n")
    });
    page.into_iter().chain(rules).chain(of_locales).collect()
}
