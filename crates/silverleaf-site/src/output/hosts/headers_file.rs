//! `_headers`, as Netlify and Cloudflare Pages read it.

use std::collections::BTreeMap;

use silverleaf_content::config::{PathPattern, header_name};
use silverleaf_core::static_paths::folder_of_index;
use silverleaf_core::url;

use super::minimize::Scope;
use super::served::ServedSite;

/// The name of the file of header rules.
pub(super) const FILE_NAME: &str = "_headers";

/// The rules of a `_headers` file: the header lines below each path.
pub(super) type Blocks = BTreeMap<String, Vec<String>>;

/// The URLs at which a host serves an HTML file.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum HtmlUrls {
    /// Also under its file name, such as `/a/index.html`, as Netlify does.
    WithFileName,
    /// Only without `index.html` or `.html`, as Cloudflare Pages does.
    PrettyOnly,
}

/// The text of `_headers` for Netlify.
pub(super) fn for_netlify(served: &ServedSite) -> String {
    text(&blocks(served, HtmlUrls::WithFileName, |_| true), served)
}

/// The rules for the header values that `keeps_value` accepts.
///
/// A header that a theme's own `_headers` sets for a file is left to it.
pub(super) fn blocks(
    served: &ServedSite,
    html_urls: HtmlUrls,
    keeps_value: impl Fn(&str) -> bool,
) -> Blocks {
    let theme_headers = theme_headers(served);
    let headers = served.header_rules(|file, name, value| {
        keeps_value(value)
            && !theme_headers.iter().any(|(pattern, set)| set == name && pattern.matches(file))
    });

    let mut blocks = Blocks::new();
    for (name, rules) in headers {
        for rule in rules {
            let Some(value) = rule.value else { continue };
            for path in paths_of(rule.scope, served, html_urls) {
                blocks.entry(path).or_default().push(format!("  {name}: {value}"));
            }
        }
    }
    blocks
}

/// Writes out `blocks`, and then a theme's own `_headers`.
pub(super) fn text(blocks: &Blocks, served: &ServedSite) -> String {
    let mut text = String::new();
    for (path, lines) in blocks {
        text += &format!("{path}\n{}\n", lines.join("\n"));
    }
    text + &served.theme_file(FILE_NAME)
}

/// Whether a line of `_headers` is the path or URL that starts a rule.
pub(super) fn starts_rule(line: &str) -> bool {
    line.starts_with('/') || url::is_web(line)
}

/// The URL patterns that match a scope.
fn paths_of(scope: Scope, served: &ServedSite, html_urls: HtmlUrls) -> Vec<String> {
    let link = |file: &str| served.site.config.base_url.link(&format!("/{file}"));
    match scope {
        Scope::Folder(folder) => vec![link(folder) + "*"],
        Scope::Extension { folder, extension } => {
            vec![format!("{}*.{}", link(folder), url::encode_path(extension))]
        }
        Scope::File(file) => match (folder_of_index(file), html_urls) {
            (Some(folder), HtmlUrls::WithFileName) => vec![link(folder), link(file)],
            (Some(folder), HtmlUrls::PrettyOnly) => vec![link(folder)],
            (None, HtmlUrls::WithFileName) => {
                served.bare_link(file).into_iter().chain([link(file)]).collect()
            }
            (None, HtmlUrls::PrettyOnly) => vec![link(file.strip_suffix(".html").unwrap_or(file))],
        },
    }
}

/// The names of the headers that a theme's own `_headers` sets, each after the files it is set for.
fn theme_headers(served: &ServedSite) -> Vec<(PathPattern, String)> {
    let Some(file) = served.themes.static_files.get(FILE_NAME) else { return Vec::new() };
    let base = &served.site.config.base_url;

    let mut headers = Vec::new();
    let mut pattern = None;
    for line in served.theme_file(FILE_NAME).lines().map(str::trim) {
        if starts_rule(line) {
            let path = base.strip_base(line).or(base.strip_prefix(line)).unwrap_or(line);
            let parts = path.split('/').map(|part| if part.starts_with(':') { "*" } else { part });
            pattern = Some(parts.collect::<Vec<_>>().join("/"));
        } else if let Some(pattern) = &pattern
            && let Some((name, _)) = line.split_once(':')
        {
            headers.push((PathPattern::new(pattern, &file.whole()), header_name(name)));
        }
    }
    headers
}
