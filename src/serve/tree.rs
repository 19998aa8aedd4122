//! `/__silverleaf/`: the page tree, with where each page comes from.

use html_escape::encode_text;
use silverleaf_content::State;
use silverleaf_core::diagnostic::counted;
use silverleaf_core::url;
use silverleaf_site::theme::searches;

use super::host::Request;
use super::snapshot::{Edition, Snapshot};
use super::{live, notices};

/// A larger tree is shown to a lesser depth, and a longer level in parts.
const MAX_ROWS: usize = 1000;

pub(super) fn page(snapshot: &Snapshot, request: &Request) -> String {
    let argument = |name: &str| request.query.split('&').find_map(|pair| pair.strip_prefix(name));
    let below = argument("below=").filter(|path| !path.is_empty()).map(url::decode);
    let edition = snapshot
        .edition(&below.clone().or(argument("locale=").map(url::decode)).unwrap_or_default());
    let all = &edition.preview_index.all;
    let is_listed = |&position: &usize| request.is_local || all[position].page.is_some();
    let top = below.and_then(|path| edition.preview_index.position(&path)).filter(is_listed);
    let (start, level) = top.map_or((0, 0), |top| (top + 1, all[top].level));
    let listed: Vec<usize> = (start..all.len())
        .take_while(|&position| all[position].level > level)
        .filter(is_listed)
        .collect();
    let down_to =
        |depth: u32| listed.iter().copied().filter(move |&position| all[position].level <= depth);
    let deepest = listed.iter().map(|&position| all[position].level).max().unwrap_or(0);
    let depth = (level + 1..=deepest)
        .rfind(|&depth| down_to(depth).count() <= MAX_ROWS)
        .unwrap_or(level + 1);

    let skipped: usize = argument("skip=").and_then(|number| number.parse().ok()).unwrap_or(0);
    let rows: String = down_to(depth)
        .skip(skipped)
        .take(MAX_ROWS)
        .map(|position| {
            let has_more = all[position].level == depth
                && all.get(position + 1).is_some_and(|next| next.level > depth);
            row(snapshot, edition, position, all[position].level - level - 1, has_more)
        })
        .collect();
    let (below, shown) = (top.map_or("", |top| &all[top].path), skipped.saturating_add(MAX_ROWS));
    let mut body = format!("<p>{}", counted(listed.len(), "page"));
    body.extend(top.map(|_| {
        format!(" below {}. <a href=\"{}\">The whole tree</a>", encode_text(below), live::PATH)
    }));
    for locale in
        edition.site.config.locales.iter().filter(|it| it.code != edition.site.config.locale)
    {
        body += &format!(
            " · <a href=\"?locale={}\">{}</a>",
            url::encode_path(&locale.root),
            encode_text(&locale.name)
        );
    }
    body += &format!(
        "</p><table><thead><tr><th>Page<th>Type<th>Status<th>Source<th>Templates<tbody>{rows}</table>"
    );
    if down_to(depth).count() > shown {
        body += &format!(
            "<p><a href=\"?below={}&amp;locale={}&amp;skip={shown}\">More</a></p>",
            url::encode_path(below),
            url::encode_path(&edition.site.config.own().root)
        );
    }
    live::plain_page(&format!("Pages of {}", snapshot.site.config.title), &body)
}

fn row(
    snapshot: &Snapshot,
    edition: Edition,
    position: usize,
    indent: u32,
    has_more: bool,
) -> String {
    let (site, listed) = (edition.site, &edition.preview_index.all[position]);
    let (page, path) = (listed.page.map(|page| &site[page]), encode_text(&listed.path));
    let mut name = page.map_or(path.to_string(), |page| {
        format!(
            "<a href=\"{}\">{}</a> <small>{path}</small>",
            site.config.page_link(&page.path),
            encode_text(page.title())
        )
    });
    if has_more {
        name += &format!(" <a href=\"?below={}\">Pages below</a>", url::encode_path(&listed.path));
    }
    let status = match (notices::status(snapshot, edition.preview_index, position), page) {
        ((State::Public, _), None) => "Left out".to_owned(),
        ((_, status), _) => status,
    };
    let mut templates: String = page
        .and_then(|page| page.redirects_to.as_ref())
        .map(|target| format!("redirects to {}", encode_text(target)))
        .unwrap_or_default();
    for search in
        page.into_iter().flat_map(|page| searches::for_page(site, &snapshot.themes, page, ""))
    {
        templates += &format!(
            "<div title=\"Tried: {}\"><small>{}</small> <code>{}</code></div>",
            html_escape::encode_double_quoted_attribute(&search.tried.join(", ")),
            encode_text(search.purpose.split(" (").next().unwrap_or_default()),
            encode_text(search.winner.as_deref().unwrap_or("none")),
        );
    }
    format!(
        "<tr{}><th style=\"--depth:{indent}\">{name}<td>{}<td>{}<td><code>{}</code><td>{templates}",
        if page.is_some() { "" } else { " class=\"withheld\"" },
        encode_text(listed.ty.map_or("", |ty| site.types[ty].short_name())),
        encode_text(&status),
        encode_text(
            &page.map_or_else(|| listed.file.name().to_owned(), |page| page.span.to_string())
        ),
    )
}
