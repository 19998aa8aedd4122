//! `_headers`, as Netlify and Cloudflare Pages read it.

use std::collections::BTreeMap;

use silverleaf_content::config::{PathPattern, header_name};
use silverleaf_core::static_paths::folder_of_index;
use silverleaf_core::url;

use super::Served;
use super::cover::Scope;

pub(super) const FILE_NAME: &str = "_headers";

/// The lines below each path.
pub(super) type Blocks = BTreeMap<String, Vec<String>>;

/// The headers that a theme's own file sets, and where.
fn own_headers(served: &Served) -> Vec<(PathPattern, String)> {
    let Some(file) = served.themes.static_files.get(FILE_NAME) else { return Vec::new() };
    let (mut found, mut path, base) = (Vec::new(), None, &served.site.config.base_url);
    for line in served.own(FILE_NAME).lines().map(str::trim) {
        if line.starts_with('/') || url::is_web(line) {
            let local = base.strip_base(line).or(base.strip_prefix(line)).unwrap_or(line);
            let parts = local.split('/').map(|part| if part.starts_with(':') { "*" } else { part });
            path = Some(parts.collect::<Vec<_>>().join("/"));
        } else if let Some((path, (name, _))) = path.as_ref().zip(line.split_once(':')) {
            found.push((PathPattern::new(path, &file.whole()), header_name(name)));
        }
    }
    found
}

/// `names_index` is for a host that also serves a page as `index.html`. A header that the theme's
/// own file sets is left to it.
pub(super) fn blocks(
    served: &Served,
    names_index: bool,
    keeps_value: impl Fn(&str) -> bool,
) -> Blocks {
    let (own, mut blocks) = (own_headers(served), Blocks::new());
    let link = |file: &str| served.site.config.base_url.link(&format!("/{file}"));
    let keeps = |file: &str, name: &str, value: &str| {
        keeps_value(value) && !own.iter().any(|(path, set)| set == name && path.matches(file))
    };
    for (name, rules) in served.rules(keeps) {
        for (scope, value) in rules.into_iter().filter_map(|(scope, value)| Some((scope, value?))) {
            let paths = match scope {
                Scope::Below(folder) => vec![link(folder) + "*"],
                Scope::Kind(folder, kind) => {
                    vec![format!("{}*.{}", link(folder), url::encode_path(kind))]
                }
                Scope::File(file) => match folder_of_index(file) {
                    Some(folder) if names_index => vec![link(folder), link(file)],
                    Some(folder) => vec![link(folder)],
                    // Cloudflare serves `a.html` at `/a`.
                    None if !names_index => vec![link(file.strip_suffix(".html").unwrap_or(file))],
                    None => served.bare_link(file).into_iter().chain([link(file)]).collect(),
                },
            };
            for path in paths {
                blocks.entry(path).or_default().push(format!("  {name}: {value}"));
            }
        }
    }
    blocks
}

pub(super) fn text(blocks: &Blocks, served: &Served) -> String {
    let ours = blocks.iter().map(|(path, lines)| format!("{path}\n{}\n", lines.join("\n")));
    ours.collect::<String>() + &served.own(FILE_NAME)
}

pub(super) fn for_netlify(served: &Served) -> String {
    text(&blocks(served, true, |_| true), served)
}
