//! Makes an export of the pages that were read: their tree, their menu and their fields.

use std::collections::{HashMap, HashSet};

use ::url::Url;
use indexmap::IndexMap;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::locale::code;
use silverleaf_core::segment;

use super::addresses;
use super::extract::{self, Extracted, HEAD_TITLE};
use super::rules::Rules;
use super::site::{CrawledPage, CrawledSite};
use crate::by_path::PagesByPath;
use crate::model::{Export, Item, ItemId, PageKind, Parent, Role, Value};
use crate::options::ImportOptions;

/// The names under which a site has the page that it shows for a missing one.
const ERROR_PAGES: [&str; 2] = ["404", "_404"];

/// Turns a [`CrawledSite`] into an [`Export`]. `links` and `files` add methods to it.
pub(super) struct Converter<'a> {
    pub site: CrawledSite<'a>,
    pub rules: &'a Rules,
    pub export: Export,
    /// The item of each page that was read, by its index. Two pages may be one item.
    pub page_items: Vec<ItemId>,
    pub paths: PagesByPath,
    /// The file at each URL that was asked for one, or `None` if it had none.
    pub files: HashMap<Url, Option<ItemId>>,
    /// A request that failed while links were being rewritten.
    pub failure: Option<Diagnostic>,
}

/// Converts a crawled site, and fetches the files that its pages use.
pub(super) fn to_export<'a>(
    mut site: CrawledSite<'a>,
    rules: &'a Rules,
    options: &ImportOptions,
    diagnostics: &Diagnostics,
) -> Result<Export> {
    warn_of_unmatched_rules(&site, rules, diagnostics);

    let pages = std::mem::take(&mut site.pages);
    let mut converter = Converter::new(site, rules);
    converter.add_pages(&pages);
    converter.add_menu();
    converter.fill_pages(&pages, options)?;
    converter.add_redirects();

    let Converter { site, mut export, .. } = converter;
    if site.origin.is_spent() {
        diagnostics.push(
            Diagnostic::warning("the crawl has used up its bytes, so files may be missing")
                .hint("raise --max-megabytes"),
        );
    }
    for (reason, count) in site.left_out {
        export.skip("URL", count, reason);
    }
    Ok(export)
}

fn warn_of_unmatched_rules(site: &CrawledSite, rules: &Rules, diagnostics: &Diagnostics) {
    for (name, rule) in rules.fields() {
        if !site.matched_rules.contains(&rule.span) {
            diagnostics.push(
                Diagnostic::warning(format!("no page has anything for `{name}`"))
                    .at(&rule.span)
                    .hint(
                        "check its selectors, and the `url` of this schema and of those above it",
                    ),
            );
        }
    }
}

impl<'a> Converter<'a> {
    /// Starts an export with the site's name and settings.
    fn new(site: CrawledSite<'a>, rules: &'a Rules) -> Self {
        let mut export = Export {
            is_foreign: true,
            has_served_segments: true,
            title: site.name(),
            ..Export::default()
        };
        if let Some(address) = site.origin.public_address() {
            export.settings.insert("base_url", address);
        }
        if let Some(locale) = site.language.as_deref().and_then(code::parse) {
            export.settings.insert("locale", locale);
        }

        Self {
            site,
            rules,
            export,
            page_items: Vec::new(),
            paths: PagesByPath::default(),
            files: HashMap::new(),
            failure: None,
        }
    }

    fn title<'p>(&self, page: &'p CrawledPage) -> &'p str {
        let site_name = self.export.title.as_deref().unwrap_or_default();
        match page.text("title") {
            // Many sites have their own name in the `<h1>`.
            Some(heading) if heading != site_name => heading,
            _ => extract::without_site_name(page.text(HEAD_TITLE).unwrap_or_default(), site_name),
        }
    }

    /// The segments of a page's new URL. A page that a query names gets one more, from a word in
    /// that query or else from its title.
    fn path(&self, page: &CrawledPage) -> Vec<String> {
        let mut path = addresses::segments(&page.url, &self.site.origin.root);

        let query = addresses::naming_query(&page.url, &self.rules.query);
        if !query.is_empty() {
            let word =
                query.iter().find(|(name, value)| name != "view" && value.parse::<u64>().is_err());
            path.push(addresses::short_slug(word.map_or(self.title(page), |(_, value)| value)));
        }

        if path.is_empty() {
            path.push(segment::HOME.to_owned());
        }
        path
    }

    /// Adds an item for each page, and puts it in the tree. A page that has the path and the
    /// content of an earlier one shares its item.
    fn add_pages(&mut self, pages: &[CrawledPage]) {
        let mut first_pages: HashMap<ItemId, &CrawledPage> = HashMap::new();
        let mut added = Vec::new();

        for page in pages {
            let path = self.path(page);
            let is_front_page = path == [segment::HOME] && !page.url.path().contains("/home");
            let id = match self.paths.get(&path) {
                Some(id)
                    if is_front_page
                        || first_pages[&id].text("content") == page.text("content") =>
                {
                    id
                }
                _ => {
                    let id = self.add_page(page, &path);
                    first_pages.insert(id, page);
                    added.push((id, path.clone()));
                    id
                }
            };
            self.paths.insert(&path, id);
            self.page_items.push(id);
        }

        for (sort, (id, path)) in (1..).zip(added) {
            let span = self.export[id].span.clone();
            let parent = self.paths.parent_of(&path, &mut self.export, &span);
            self.export.items[id.0].set_parent(parent, Some(sort));
        }
    }

    fn add_page(&mut self, page: &CrawledPage, path: &[String]) -> ItemId {
        let name = self.page_items.len().to_string();
        let is_error_page = matches!(path, [only] if ERROR_PAGES.contains(&only.as_str()));
        let class =
            if is_error_page { "ErrorPage" } else { page.class.as_deref().unwrap_or("Page") };

        let span = self.site.origin.span(&page.url);
        let mut item = Item::page(class, &name, Parent::Root, &path[path.len() - 1], &span);
        if is_error_page && let Role::Page(position) = &mut item.role {
            position.kind = PageKind::Error(404);
        }

        let id = self.export.add(item);
        self.export.page_ids.insert(name, id);
        id
    }

    /// Shows a root page in the menu only if the first page's menu has it, and in that order.
    fn add_menu(&mut self) {
        let mut menu_titles = IndexMap::new();
        for (url, title) in &self.site.menu {
            if let Some(page) = self.page_at(url)
                && self.is_root_page(page)
            {
                menu_titles.entry(page).or_insert(title);
            }
        }
        if menu_titles.is_empty() {
            return;
        }

        for &page in &self.page_items {
            if self.is_root_page(page) && !menu_titles.contains_key(&page) {
                self.export.items[page.0].set_text("show_in_menus", "false");
            }
        }

        // Negative numbers sort before the pages that the menu lacks.
        let first_sort = -(menu_titles.len() as i64);
        for (sort, (page, title)) in (first_sort..).zip(menu_titles) {
            self.export.items[page.0].set_text("menu_title", title);
            self.export.items[page.0].set_parent(Parent::Root, Some(sort));
        }
    }

    fn is_root_page(&self, page: ItemId) -> bool {
        self.export[page].position().is_some_and(|position| position.parent == Parent::Root)
    }

    /// Gives each item the fields of its first page. This fetches the files that they refer to.
    fn fill_pages(&mut self, pages: &[CrawledPage], options: &ImportOptions) -> Result<()> {
        options.progress.begin("Fetching files", 0);
        options.progress.add_steps(pages.len());

        let mut filled = HashSet::new();
        for (page, id) in pages.iter().zip(self.page_items.clone()) {
            if filled.insert(id) {
                self.add_fields(page, id);
            }
            if let Some(failure) = self.failure.take() {
                return Err(failure);
            }
            options.progress.step();
        }
        Ok(())
    }

    fn add_fields(&mut self, page: &CrawledPage, id: ItemId) {
        let title = self.title(page);
        self.export.items[id.0].set_text("title", title);
        if !page.is_indexed {
            self.export.items[id.0].set_text("show_in_search", "false");
        }

        for (name, value) in &page.fields {
            let value = match value {
                _ if name == "title" || name == HEAD_TITLE => continue,
                Extracted::Text(text) | Extracted::Html(text) if text.is_empty() => continue,
                Extracted::Text(text) => Value::Text(text.clone()),
                Extracted::Link(url) => self.link_field(url),
                Extracted::Html(html) => Value::Html(self.with_new_links(html, &page.base)),
            };
            self.export.items[id.0].fields.insert(name.clone(), value);
        }
    }
}
