//! The pages that were read as a tree, with their links as references.

use std::collections::{HashMap, HashSet};

use ::url::Url;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::locale::code;
use silverleaf_core::segment;
use silverleaf_image::has_picture_extension;

use super::addresses;
use super::extract::{self, Extracted, HEAD_TITLE};
use super::rules::Rules;
use super::walk::{Found, Page, Site};
use crate::by_path::PagesByPath;
use crate::markup::foreign;
use crate::model::{Destination, Export, Item, ItemId, Parent, Purpose, Redirect, Role, Value};
use crate::options::Options;

pub(super) const MAX_REDIRECTS: usize = 10;
const ERROR_PAGES: [&str; 2] = ["404", "_404"];

pub(super) struct Converter<'a> {
    pub site: Site<'a>,
    pub rules: &'a Rules,
    pub export: Export,
    /// For each page that was read. Two may be one.
    items: Vec<ItemId>,
    paths: PagesByPath,
    pub files: HashMap<Url, Option<ItemId>>,
    /// A request that failed while links were being rewritten.
    pub failure: Option<Diagnostic>,
}

fn text<'a>(page: &'a Page, name: &str) -> Option<&'a str> {
    match page.fields.get(name)? {
        Extracted::Text(text) | Extracted::Html(text) => {
            Some(text.as_str()).filter(|text| !text.is_empty())
        }
        Extracted::Link(_) => None,
    }
}

pub(super) fn to_export<'a>(
    mut site: Site<'a>,
    rules: &'a Rules,
    options: &Options,
    diagnostics: &Diagnostics,
) -> Result<Export> {
    let unmatched = rules.fields().filter(|(_, field)| !site.matched_rules.contains(&field.span));
    diagnostics.extend(unmatched.map(|(name, field)| {
        Diagnostic::warning(format!("no page has anything for `{name}`"))
            .at(&field.span)
            .hint("check its selectors, and the `url` of this schema and of those above it")
    }));
    let mut export = Export { is_foreign: true, has_served_segments: true, ..Export::default() };
    export.title = site
        .names
        .iter()
        .rev()
        .max_by_key(|(_, count)| **count)
        .map(|(name, _)| name.clone())
        .filter(|name| !name.is_empty());
    let settings = [
        ("base_url", site.origin.public_address()),
        ("locale", site.language.as_deref().and_then(code::parse)),
    ];
    export.settings.extend(settings.into_iter().filter_map(|(key, value)| Some((key, value?))));
    let pages = std::mem::take(&mut site.pages);
    let (items, paths, files) = Default::default();
    let mut converter = Converter { site, rules, export, items, paths, files, failure: None };
    converter.add_pages(&pages);
    converter.add_menu();
    options.progress.begin("Fetching files", 0);
    options.progress.add_steps(pages.len());
    let mut done = HashSet::new();
    for (page, id) in pages.iter().zip(converter.items.clone()) {
        done.insert(id).then(|| converter.add_fields(page, id));
        converter.failure.take().map_or(Ok(()), Err)?;
        options.progress.step();
    }
    converter.add_redirects();
    let Converter { site, mut export, .. } = converter;
    diagnostics.extend(site.origin.is_spent().then(|| {
        Diagnostic::warning("the crawl has used up its bytes, so files may be missing")
            .hint("raise --max-megabytes")
    }));
    site.left_out.into_iter().for_each(|(reason, count)| export.skip("URL", count, reason));
    Ok(export)
}

impl Converter<'_> {
    fn title(&self, page: &Page) -> String {
        let in_head = extract::without_site_name(
            text(page, HEAD_TITLE).unwrap_or_default(),
            self.export.title.as_deref().unwrap_or_default(),
        );
        // Many sites have their own name in the `<h1>`.
        text(page, "title")
            .filter(|title| Some(*title) != self.export.title.as_deref())
            .unwrap_or(in_head)
            .to_owned()
    }

    fn path(&self, page: &Page) -> Vec<String> {
        let mut path = addresses::segments(&page.url, &self.site.origin.top);
        let named = addresses::naming_query(&page.url, &self.rules.query);
        let word = named
            .iter()
            .filter(|(name, _)| name != "view")
            .map(|(_, value)| value)
            .find(|value| value.parse::<u64>().is_err());
        path.extend(
            named.first().map(|_| addresses::short_slug(word.unwrap_or(&self.title(page)))),
        );
        if path.is_empty() { vec![segment::HOME.to_owned()] } else { path }
    }

    fn add_pages(&mut self, pages: &[Page]) {
        let (mut firsts, mut placed) = (HashMap::new(), Vec::new());
        for page in pages {
            let (path, span) = (self.path(page), self.site.origin.span(&page.url));
            let is_same = |id: &ItemId| {
                (path == [segment::HOME] && !page.url.path().contains("/home"))
                    || text(firsts[id], "content") == text(page, "content")
            };
            let id = self.paths.get(&path).filter(is_same).unwrap_or_else(|| {
                let (name, is_error) = (
                    self.items.len().to_string(),
                    matches!(&path[..], [only] if ERROR_PAGES.contains(&&**only)),
                );
                let class =
                    if is_error { "ErrorPage" } else { page.class.as_deref().unwrap_or("Page") };
                let mut item = Item::page(class, &name, Parent::Root, &path[path.len() - 1], &span);
                if let (true, Role::Page(position)) = (is_error, &mut item.role) {
                    position.purpose = Purpose::Error(404);
                }
                let id = self.export.add(item);
                self.export.page_ids.insert(name, id);
                placed.push((id, path.clone(), span));
                id
            });
            firsts.entry(id).or_insert(page);
            self.paths.insert(&path, id);
            self.items.push(id);
        }
        for (sort, (id, path, span)) in (1..).zip(placed) {
            let parent = self.paths.parent_of(&path, &mut self.export, &span);
            self.export.items[id.0].place_below(parent, Some(sort));
        }
    }

    /// The root pages are in the menu if the first page's menu has them, and in its order.
    fn add_menu(&mut self) {
        let is_root =
            |id: &ItemId| self.export[*id].position().is_some_and(|it| it.parent == Parent::Root);
        let mut listed = indexmap::IndexMap::new();
        for (url, words) in &self.site.menu {
            self.page_at(url)
                .filter(is_root)
                .into_iter()
                .for_each(|page| _ = listed.entry(page).or_insert(words.clone()));
        }
        let others: Vec<ItemId> = self
            .items
            .iter()
            .copied()
            .filter(|id| is_root(id) && !listed.is_empty() && !listed.contains_key(id))
            .collect();
        others
            .into_iter()
            .for_each(|id| self.export.items[id.0].set_text("show_in_menus", "false"));
        for (sort, (page, words)) in (-(listed.len() as i64)..).zip(listed) {
            self.export.items[page.0].set_text("menu_title", &words);
            self.export.items[page.0].place_below(Parent::Root, Some(sort));
        }
    }

    /// Where its redirects end, as far as they are known.
    fn end_of(&self, url: &Url) -> Url {
        let next = |url: &Url| match self.site.found.get(&self.site.origin.own(url)?)? {
            Found::Moved(to, _) => Some(to.clone()),
            _ => None,
        };
        std::iter::successors(Some(url.clone()), next)
            .take(MAX_REDIRECTS)
            .last()
            .unwrap_or(url.clone())
    }

    fn page_at(&self, url: &Url) -> Option<ItemId> {
        let own = self.site.origin.own(&self.end_of(url))?;
        match self.site.found.get(&own) {
            Some(Found::Page(position)) => Some(self.items[*position]),
            Some(_) => None,
            None => {
                let is_plain = addresses::may_be_page(&own)
                    && addresses::naming_query(&own, &self.rules.query).is_empty();
                let mut path = addresses::segments(&own, &self.site.origin.top);
                path.extend(path.is_empty().then(|| segment::HOME.to_owned()));
                self.paths.get(&path).filter(|page| {
                    is_plain
                        && self.site.origin.has_below_top(&own)
                        && self.export[*page].access.is_open()
                })
            }
        }
    }

    fn target(&mut self, url: &Url, is_link: bool) -> Option<ItemId> {
        let own = self.site.origin.own(&self.end_of(url))?;
        // The walk has been wherever a link may lead to a page.
        let was_no_file =
            is_link && addresses::may_be_page(&own) && !self.site.found.contains_key(&own);
        self.page_at(&own).or_else(|| self.file_at(Some(&own).filter(|_| !was_no_file)?))
    }

    /// From the site's root, or whole if it is outside the part that was crawled.
    fn plain_link(&self, url: &Url) -> String {
        let origin = &self.site.origin;
        match origin.own(url).filter(|own| origin.has_below_top(own)) {
            Some(_) => format!(
                "/{}",
                url[::url::Position::BeforePath..]
                    .get(origin.top.path().len()..)
                    .unwrap_or_default()
                    .trim_start_matches('/')
            ),
            None => url.to_string(),
        }
    }

    fn new_link(&mut self, url: &Url, is_link: bool) -> Option<String> {
        self.site.origin.own(url)?;
        let target = self.target(url, is_link).map(|target| &self.export[target]);
        Some(match target.map(|item| (item, item.file())) {
            Some((_, Some(file))) => file.link() + &url[::url::Position::AfterQuery..],
            Some((page, None)) => foreign::page_reference(&page.name, url.fragment()),
            None => self.plain_link(
                &Some(self.end_of(url))
                    .filter(|end| self.site.origin.own(end).is_none())
                    .unwrap_or(url.clone()),
            ),
        })
    }

    fn add_fields(&mut self, page: &Page, id: ItemId) {
        let title = self.title(page);
        self.export.items[id.0].set_text("title", &title);
        (!page.is_indexed).then(|| self.export.items[id.0].set_text("show_in_search", "false"));
        for (name, value) in
            page.fields.iter().filter(|(name, _)| !["title", HEAD_TITLE].contains(&name.as_str()))
        {
            let value = match value {
                Extracted::Text(text) | Extracted::Html(text) if text.is_empty() => continue,
                Extracted::Text(text) => Value::Text(text.clone()),
                Extracted::Link(url) => self
                    .target(url, false)
                    .map_or_else(|| Value::Text(self.plain_link(url)), Value::One),
                Extracted::Html(html) => {
                    let html = foreign::plain_pictures(&foreign::without_shortcodes(html), &|_| ());
                    Value::Html(foreign::rewrite_links(&html, |link, is_link| {
                        let url = page.base.join(link).ok()?;
                        self.new_link(&url, is_link)
                            .or_else(|| Url::parse(link).is_err().then(|| url.into()))
                    }))
                }
            };
            self.export.items[id.0].fields.insert(name.clone(), value);
        }
    }

    fn add_redirects(&mut self) {
        let mut documents: Vec<(&Url, ItemId)> =
            self.files.iter().filter_map(|(url, file)| Some((url, (*file)?))).collect();
        documents.retain(|(_, file)| {
            self.export[*file].file().is_some_and(|file| !has_picture_extension(&file.path))
        });
        documents.sort();
        let of_files = documents.into_iter().map(|(url, file)| (url, Destination::Item(file), 301));
        let of_pages = self.site.found.iter().filter_map(|(url, found)| {
            let (end, status) =
                (self.end_of(url), if let Found::Moved(_, status) = found { *status } else { 301 });
            let is_elsewhere = silverleaf_core::url::is_web(end.as_str())
                && self.site.origin.own(&end).is_none()
                && !addresses::is_off_limits(&end);
            let page = self.page_at(url).filter(|page| self.export[*page].class != "ErrorPage");
            Some((
                url,
                page.map(Destination::Item)
                    .or(is_elsewhere.then(|| Destination::Link(end.into())))?,
                status,
            ))
        });
        let rules = of_pages.chain(of_files).map(|(url, to, status)| Redirect {
            from: self.plain_link(url),
            to,
            status,
            span: self.site.origin.span(url),
        });
        // A rule cannot have a bare word for a query, or bytes that are not text.
        let is_usable = |rule: &Redirect| {
            let has_values = rule
                .from
                .split_once('?')
                .is_none_or(|(_, query)| query.split('&').all(|pair| pair.contains('=')));
            has_values && percent_encoding::percent_decode_str(&rule.from).decode_utf8().is_ok()
        };
        self.export.redirects = rules.filter(is_usable).collect();
    }
}
