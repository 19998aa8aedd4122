//! An include for nginx's `server` block. It needs no module that a usual build lacks.
//!
//! `nginx.conf` is its template. Headers are variables that the server block adds, since an
//! `add_header` in a location would drop the ones above it.

use std::collections::{BTreeMap, BTreeSet};

use silverleaf_content::Redirect;
use silverleaf_core::diagnostic::Diagnostic;
use silverleaf_core::source::walk;
use silverleaf_core::static_paths::{content_type, folder_of_index, is_text};
use silverleaf_core::url::{self, BaseUrl};

use super::minimize::{Scope, ScopedRule};
use super::served::ServedSite;
use crate::output::headers::{CACHE_CONTROL, CONTENT_TYPE};
use crate::output::redirects;

/// The name of the include in the output folder.
pub(super) const FILE_NAME: &str = "_nginx.conf";

/// Media types, by extension.
type MediaTypes = BTreeMap<String, &'static str>;

/// The text of the include: the template, with each `@NAME@` filled in.
pub(super) fn include(served: &ServedSite) -> String {
    let root = format!("{}/", url::decode(served.site.config.base_url.prefix()));
    let types = media_types(served);

    // In one pass, so that a user's text is never taken for a placeholder.
    let mut pieces = include_str!("nginx.conf").split('@');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    while let Some(piece) = pieces.next() {
        if piece.bytes().all(|byte| byte.is_ascii_uppercase()) {
            text += &placeholder_text(piece, served, &root, &types);
            text += pieces.next().unwrap_or_default();
        } else {
            text.extend(["@", piece]);
        }
    }
    text
}

/// What replaces the placeholder `name`. `root` is the site's decoded sub-path, with a final slash.
fn placeholder_text(name: &str, served: &ServedSite, root: &str, types: &MediaTypes) -> String {
    let text_types = types.iter().filter(|(_, media_type)| is_text(media_type));

    match name {
        "ROOT" => quoted(root),
        "PICTURES" => extension_pattern(root, "jpe?g|png"),
        "TEXTS" => {
            let extensions: Vec<&str> = text_types.map(|(extension, _)| &**extension).collect();
            extension_pattern(root, &extensions.join("|"))
        }
        "TYPES" => types
            .iter()
            .map(|(extension, media_type)| format!("        \"{media_type}\" {extension};\n"))
            .collect(),
        "BROTLI" => text_types
            .map(|(extension, media_type)| brotli_location(extension, media_type))
            .collect(),
        "RETYPED" => retyped_locations(served, root),
        "BARE" => bare_links(served, root),
        "HEADERS" => headers(served, root),
        "REDIRECTS" => forced_redirects(&served.site.redirects, &served.site.config.base_url),
        _ => missing_file_rules(served, root),
    }
}

/// The media type of each extension that the site has, or that the template needs.
fn media_types(served: &ServedSite) -> MediaTypes {
    let extensions = served.files.keys().map(|file| walk::split_extension(file).1);
    let mut types = MediaTypes::new();
    for extension in extensions.chain(["html", "avif", "webp"].map(str::to_owned)) {
        if !extension.is_empty() && extension.chars().all(|c| c.is_ascii_alphanumeric()) {
            let media_type = content_type(&format!("a.{extension}"));
            types.insert(extension, media_type);
        }
    }
    types
}

/// `text` as a string of nginx's configuration.
fn quoted(text: &str) -> String {
    let escaped = text.replace('\\', "\\\\").replace('"', "\\\"");
    format!("\"{}\"", escaped.replace('\n', "\\n").replace('\r', "\\r"))
}

fn escape_regex(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        if character.is_ascii_punctuation() && !"/-_%".contains(character) {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}

/// A quoted regular expression for the site's files with one of the `extensions`.
fn extension_pattern(root: &str, extensions: &str) -> String {
    quoted(&format!("^{}.*\\.({extensions})$", escape_regex(root)))
}

/// The quoted path of a location that only a `rewrite` leads to.
fn internal_location(base: &BaseUrl, name: &str) -> String {
    quoted(&format!("{}/.silverleaf-{name}", base.prefix().replace('%', "")))
}

/// The rules for `trailing_slash: false`: `/a` is served from `a.html`, and `/a/` leads there.
fn bare_links(served: &ServedSite, root: &str) -> String {
    let config = &served.site.config;
    if config.has_trailing_slash {
        return String::new();
    }
    let location = internal_location(&config.base_url, "bare");
    include_str!("nginx_bare.conf").replace("@PLACE@", &location).replace("@ROOT@", &quoted(root))
}

/// The directives that set a variable for each header, and send it.
fn headers(served: &ServedSite, root: &str) -> String {
    let mut text = String::new();
    for (name, mut rules) in served.header_rules(|_, name, _| name != CONTENT_TYPE) {
        if rules.iter().any(|rule| rule.value.is_some_and(|value| value.contains('$'))) {
            served.diagnostics.push(dollar_error(name, served));
        }
        make_commonest_value_the_default(&mut rules);

        let variable = format!("$silverleaf_header_{}", name.to_lowercase().replace('-', "_"));
        text += &format!("set {variable} \"\";\n");
        for rule in rules {
            let pattern = quoted(&format!("^{}{}", escape_regex(root), scope_pattern(rule.scope)));
            let value = quoted(rule.value.unwrap_or_default());
            text += &format!("if ($uri ~ {pattern}) {{ set {variable} {value}; }}\n");
        }

        if name == CACHE_CONTROL {
            // What another location answers, such as an API, has no lifespan of ours.
            text += &format!("if (!-f $request_filename) {{ set {variable} \"\"; }}\n");
            text += &format!("add_header {name} {variable};\n");
        } else {
            text += &format!("add_header {name} {variable} always;\n");
        }
    }
    text
}

/// Replaces the rules of the commonest value by one for the whole site, which comes first. In nginx
/// a later rule wins.
fn make_commonest_value_the_default(rules: &mut Vec<ScopedRule>) {
    // Rules by extension do not name the files without the header, so those need the empty default.
    let is_partial = rules.iter().any(|rule| matches!(rule.scope, Scope::Extension { .. }));
    let default = if is_partial { None } else { commonest_value(rules) };

    rules.retain(|rule| rule.value != default);
    if default.is_some() {
        rules.insert(0, ScopedRule { scope: Scope::Folder(""), value: default });
    }
}

fn commonest_value<'a>(rules: &[ScopedRule<'a>]) -> Option<&'a str> {
    let mut counts = BTreeMap::new();
    for rule in rules {
        *counts.entry(rule.value).or_insert(0) += 1;
    }
    let (value, _) = counts.into_iter().max_by_key(|(_, count)| *count)?;
    value
}

/// The regular expression for a scope, to follow the site's root.
fn scope_pattern(scope: Scope) -> String {
    match scope {
        Scope::Folder(folder) => escape_regex(folder),
        Scope::Extension { folder, extension } => {
            format!("{}.*\\.{}$", escape_regex(folder), escape_regex(extension))
        }
        Scope::File(file) => match folder_of_index(file) {
            Some(folder) => escape_regex(folder) + "(?:index\\.html)?$",
            None => escape_regex(file) + "$",
        },
    }
}

fn dollar_error(name: &str, served: &ServedSite) -> Diagnostic {
    let mut rules = served.site.config.hosting.headers.iter();
    let rule = rules.find(|rule| rule.values.iter().any(|(_, value)| value.contains('$')));
    Diagnostic::error(format!("nginx would read the `$` in `{name}` as a variable"))
        .at_optional(rule.map(|rule| rule.pattern.span.clone()))
        .hint("in a URL, write it as %24; or else add this header in your own configuration")
}

/// The location that serves the `.br` copies of one extension. Such a file has its original's type
/// only where no extension counts.
fn brotli_location(extension: &str, media_type: &str) -> String {
    format!(
        "location @silverleaf_brotli_{extension} {{\n    set $silverleaf_encoding br;\n    \
         gzip off;\n    types {{}}\n    default_type \"{media_type}\";\n    \
         try_files $uri.br =404;\n}}\n"
    )
}

/// A location for each file whose `Content-Type` a header rule sets.
fn retyped_locations(served: &ServedSite, root: &str) -> String {
    let mut text = String::new();
    for (file, headers) in &served.files {
        let Some(media_type) = headers.get(CONTENT_TYPE) else { continue };
        let path = quoted(&[root, file].concat());
        let media_type = quoted(media_type);
        text += &format!("    location = {path} {{ types {{}} default_type {media_type}; }}\n");
    }
    text
}

/// The `return` for a redirect. It keeps the request's query, as Netlify does.
fn return_directive(redirect: &Redirect) -> String {
    let mut to = redirect.to.replace('$', "%24");
    if redirect.from.ends_with('*')
        && let Some(prefix) = to.strip_suffix('*')
    {
        to = format!("{prefix}$1");
    }

    let (path, anchor) = to.split_at(to.find('#').unwrap_or(to.len()));
    let query = if redirect.query.is_empty() && !path.contains('?') { "$is_args$args" } else { "" };
    format!("return {} {};", redirect.status, quoted(&[path, query, anchor].concat()))
}

/// An `if` that runs `action` for the requests that a redirect matches.
///
/// The address is matched as it was sent, so that no decoded line break can reach `Location`.
fn if_matches(redirect: &Redirect, base: &BaseUrl, action: &str) -> String {
    let start = escape_regex(base.link(redirect.from.trim_end_matches('*')).trim_end_matches('/'));
    let rest = match redirect.from.strip_suffix('*') {
        Some(folder) if folder.ends_with('/') => "(?:/+([^?]*))?",
        Some(_) => "([^?]*)",
        None => "/?",
    };

    let mut pattern = format!("^{start}{rest}(?:\\?|$)");
    for pair in &redirect.query {
        let pair = escape_regex(pair).replace("%20", "(?:%20|\\+)").replace("%2F", "(?:%2F|/)");
        pattern += &format!("(?=(?:.*&)?{pair}(?:&|$))");
    }
    format!("if ($request_uri ~* {}) {{ {action} }}\n", quoted(&pattern))
}

/// The redirects that apply even where there is a file.
fn forced_redirects(redirects: &[Redirect], base: &BaseUrl) -> String {
    let prefix = url::decode(base.prefix());
    // Only a location can keep nginx from putting its own scheme and port into `Location`.
    let location = internal_location(base, "redirects");

    let mut text = String::new();
    let mut by_query = String::new();
    let mut taken_paths = BTreeSet::new();
    for redirect in redirects::in_order(redirects) {
        if !redirect.query.is_empty() {
            text += &if_matches(redirect, base, &format!("rewrite ^ {location} last;"));
            by_query.extend(["    ", &if_matches(redirect, base, &return_directive(redirect))]);
        } else if redirect.has_page {
            let bare = format!("{prefix}{}", redirect.from.trim_end_matches('/'));
            for path in [bare.clone(), bare + "/"] {
                if !path.is_empty() && taken_paths.insert(path.clone()) {
                    text += &redirect_location(&path, &return_directive(redirect));
                }
            }
        }
    }

    if !prefix.is_empty() && !taken_paths.contains(&*prefix) {
        text += &redirect_location(&prefix, &format!("return 301 {};", base.link("/")));
    }
    if !by_query.is_empty() {
        text += &format!("location = {location} {{\n    internal;\n    absolute_redirect off;\n");
        text.extend([&by_query, "}\n"]);
    }
    text
}

fn redirect_location(path: &str, directive: &str) -> String {
    format!("location = {} {{ absolute_redirect off; {directive} }}\n", quoted(path))
}

/// The rules for a path without a file: the redirects that apply only then, and the 404 pages.
fn missing_file_rules(served: &ServedSite, root: &str) -> String {
    let mut text = String::new();
    if served.files.contains_key("404.html") {
        let page = quoted(&format!("{}404.html", root.replace('$', "%24")));
        text += &format!("    error_page 404 {page};\n");
    }

    let base = &served.site.config.base_url;
    for redirect in redirects::in_order(&served.site.redirects) {
        if !redirect.has_page && redirect.query.is_empty() {
            text.extend(["    ", &if_matches(redirect, base, &return_directive(redirect))]);
        }
    }

    for locale_root in served.roots_with_error_page() {
        let folder = [root, &locale_root[1..]].concat();
        let pattern = quoted(&format!("^{}", escape_regex(&folder)));
        let page = quoted(&format!("{folder}404.html"));
        text += &format!("    if ($uri ~ {pattern}) {{ error_page 404 {page}; return 404; }}\n");
    }
    text
}
