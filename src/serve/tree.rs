//! `/__silverleaf/`: the page tree, with where each page comes from.

use html_escape::{encode_double_quoted_attribute, encode_text};
use silverleaf_content::{Page, PreviewPage, PublishState};
use silverleaf_core::diagnostic::counted;
use silverleaf_core::url;
use silverleaf_site::theme::searches;

use super::message::Request;
use super::snapshot::{Edition, Snapshot};
use super::{notices, preview_files};

/// A larger tree is shown to a lesser depth, and a longer level in parts.
const MAX_ROWS: usize = 1000;

/// The HTML of the page tree. The query may name the page that it starts `below`, a `locale`, and a
/// number of rows to `skip`.
pub(super) fn page(snapshot: &Snapshot, request: &Request) -> String {
    let subtree = Subtree::new(snapshot, request);
    let depth = subtree.depth_that_fits();
    let skipped: usize =
        request.argument("skip").and_then(|number| number.parse().ok()).unwrap_or(0);
    let positions = subtree.down_to(depth).skip(skipped).take(MAX_ROWS);
    let rows: String = positions.map(|position| subtree.row(position, depth)).collect();

    let mut body = format!(
        "<p>{}</p><table><thead><tr><th>Page<th>Type<th>Status<th>Source<th>Templates\
         <tbody>{rows}</table>",
        subtree.heading()
    );
    let shown = skipped.saturating_add(MAX_ROWS);
    if subtree.down_to(depth).count() > shown {
        body += &format!(
            "<p><a href=\"?below={}&amp;locale={}&amp;skip={shown}\">More</a></p>",
            url::encode_path(subtree.top.map_or("", |top| &top.path)),
            url::encode_path(&subtree.edition.site.config.current_locale().root)
        );
    }
    preview_files::plain_page(&format!("Pages of {}", snapshot.site.config.title), &body)
}

/// The pages that a request asks for, and may see.
struct Subtree<'a> {
    snapshot: &'a Snapshot,
    edition: Edition<'a>,
    /// The page that they are below, unless they are the whole tree.
    top: Option<&'a PreviewPage>,
    /// The level of that page, or 0.
    top_level: u32,
    /// Their positions in the preview index.
    positions: Vec<usize>,
}

impl<'a> Subtree<'a> {
    fn new(snapshot: &'a Snapshot, request: &Request) -> Self {
        let below = request.argument("below").filter(|path| !path.is_empty());
        let locale_path = below.or(request.argument("locale")).unwrap_or_default();
        let edition = snapshot.edition(&url::decode(locale_path));
        let pages = &edition.preview_index.pages;

        // Others on the network see only the pages that are built.
        let is_listed = |&position: &usize| request.is_local || pages[position].page.is_some();
        let top = below
            .and_then(|path| edition.preview_index.position(&url::decode(path)))
            .filter(is_listed);
        let top_level = top.map_or(0, |top| pages[top].level);
        let positions = (top.map_or(0, |top| top + 1)..pages.len())
            .take_while(|&position| pages[position].level > top_level)
            .filter(is_listed)
            .collect();

        Self { snapshot, edition, top: top.map(|top| &pages[top]), top_level, positions }
    }

    fn level(&self, position: usize) -> u32 {
        self.edition.preview_index.pages[position].level
    }

    fn down_to(&self, depth: u32) -> impl Iterator<Item = usize> {
        self.positions.iter().copied().filter(move |&position| self.level(position) <= depth)
    }

    /// The deepest level down to which all pages fit into the table, or else the first.
    fn depth_that_fits(&self) -> u32 {
        let first = self.top_level + 1;
        let deepest =
            self.positions.iter().map(|&position| self.level(position)).max().unwrap_or(0);
        (first..=deepest).rfind(|&depth| self.down_to(depth).count() <= MAX_ROWS).unwrap_or(first)
    }

    /// The number of pages, with links to the whole tree and to the other locales.
    fn heading(&self) -> String {
        let mut html = counted(self.positions.len(), "page");
        if let Some(top) = self.top {
            html += &format!(
                " below {}. <a href=\"{}\">The whole tree</a>",
                encode_text(&top.path),
                preview_files::PATH
            );
        }

        let config = &self.edition.site.config;
        for locale in config.locales.iter().filter(|locale| locale.code != config.locale) {
            html += &format!(
                " · <a href=\"?locale={}\">{}</a>",
                url::encode_path(&locale.root),
                encode_text(&locale.name)
            );
        }
        html
    }

    /// The row of one page, in a table that ends at `depth`.
    fn row(&self, position: usize, depth: u32) -> String {
        let Edition { site, preview_index } = self.edition;
        let listed = &preview_index.pages[position];
        let page = listed.page.map(|page| &site[page]);

        let mut name = encode_text(&listed.path).into_owned();
        if let Some(page) = page {
            let link = site.config.page_link(&page.path);
            name = format!(
                "<a href=\"{link}\">{}</a> <small>{name}</small>",
                encode_text(page.title())
            );
        }
        let next = preview_index.pages.get(position + 1);
        if listed.level == depth && next.is_some_and(|next| next.level > depth) {
            name +=
                &format!(" <a href=\"?below={}\">Pages below</a>", url::encode_path(&listed.path));
        }

        let status = match notices::status(self.snapshot, preview_index, position) {
            (PublishState::Public, _) if page.is_none() => "Left out".to_owned(),
            (_, status) => status,
        };
        let source = match page {
            Some(page) => page.span.to_string(),
            None => listed.file.name().to_owned(),
        };
        format!(
            "<tr{}><th style=\"--depth:{}\">{name}<td>{}<td>{}<td><code>{}</code><td>{}",
            if page.is_some() { "" } else { " class=\"withheld\"" },
            listed.level - self.top_level - 1,
            encode_text(listed.ty.map_or("", |ty| site.types[ty].short_name())),
            encode_text(&status),
            encode_text(&source),
            page.map(|page| self.templates(page)).unwrap_or_default(),
        )
    }

    /// The templates that a page is rendered with, or where it redirects to.
    fn templates(&self, page: &Page) -> String {
        let mut html = String::new();
        if let Some(target) = &page.redirects_to {
            html += &format!("redirects to {}", encode_text(target));
        }

        for search in searches::for_page(self.edition.site, &self.snapshot.themes, page, "") {
            html += &format!(
                "<div title=\"Tried: {}\"><small>{}</small> <code>{}</code></div>",
                encode_double_quoted_attribute(&search.tried.join(", ")),
                encode_text(search.purpose.split(" (").next().unwrap_or_default()),
                encode_text(search.winner.as_deref().unwrap_or("none")),
            );
        }
        html
    }
}
