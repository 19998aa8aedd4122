//! What one page has: its links, and its fields by the rules or else by the usual structure.

use std::collections::BTreeSet;

use ::url::Url;
use indexmap::IndexMap;
use scraper::{ElementRef, Html, Selector};
use silverleaf_core::html::plain_text;
use silverleaf_core::source::Span;

use super::main_content;
use super::markup::{self, css, text_of};
use super::rules::{FieldRule, Schema};

/// The field that stands in for a missing `title`, once the site's name is known.
pub(super) const HEAD_TITLE: &str = "<title>";

const LINKS: &str = "a[href], area[href], frame[src], iframe[src], link[rel=next]";
const MENU_LINKS: &str = "nav a[href], [role=navigation] a[href], #nav a[href], #menu a[href], .nav a[href], .menu a[href]";
/// What stands between a page's name and the site's in a `<title>`.
const TITLE_SEPARATORS: [&str; 7] = [" | ", " – ", " — ", " - ", " :: ", " » ", " · "];
/// A page that waits longer before it refreshes is meant to be read.
const MAX_REFRESH_SECONDS: u32 = 5;

/// The value of one field of a page.
pub(super) enum Extracted {
    Text(String),
    Html(String),
    /// From an attribute that holds a URL.
    Link(Url),
}

/// A parsed HTML page.
pub(super) struct Document {
    tree: Html,
    /// What its links start from.
    pub base: Url,
    /// Its directives for robots, in lower case and with commas between them.
    robots: String,
}

impl Document {
    /// Parses the page at `url`. `robots_header` is its `X-Robots-Tag`.
    pub(super) fn parse(text: &str, url: &Url, robots_header: &str) -> Self {
        let tree = Html::parse_document(text);
        let base_element = tree.select(css!("base[href]")).next();
        let base = base_element.and_then(|base| url.join(base.attr("href")?).ok());

        let in_page =
            tree.select(css!("meta[name=robots i]")).filter_map(|meta| meta.attr("content"));
        let robots = in_page.chain([robots_header]).collect::<Vec<_>>().join(",").to_lowercase();
        Self { tree, base: base.unwrap_or_else(|| url.clone()), robots }
    }

    /// The URL that an element refers to, unless that is just a place on this page.
    fn url_of(&self, element: ElementRef) -> Option<Url> {
        let link = element.attr("href").or(element.attr("src"))?.trim();
        if link.starts_with('#') {
            return None;
        }
        self.base.join(link).ok()
    }

    /// The `content` of the first `<meta>` that `selector` matches, unless it is blank.
    fn meta(&self, selector: &Selector) -> Option<&str> {
        let content = self.tree.select(selector).next()?.attr("content")?.trim();
        if content.is_empty() { None } else { Some(content) }
    }

    /// Whether the page gives robots this directive, such as `noindex`.
    pub(super) fn tells_robots(&self, directive: &str) -> bool {
        self.robots.split(',').any(|word| [directive, "none"].contains(&word.trim()))
    }

    /// The links that a crawl may follow.
    pub(super) fn links(&self) -> Vec<Url> {
        if self.tells_robots("nofollow") {
            return Vec::new();
        }
        self.tree.select(css!(LINKS)).filter_map(|link| self.url_of(link)).collect()
    }

    /// The URL and the text of each link in its menus.
    pub(super) fn menu(&self) -> Vec<(Url, String)> {
        let links = self.tree.select(css!(MENU_LINKS));
        links.filter_map(|link| Some((self.url_of(link)?, text_of(link)))).collect()
    }

    /// The URL that the page names as its own.
    pub(super) fn canonical(&self) -> Option<Url> {
        self.url_of(self.tree.select(css!("link[rel=canonical]")).next()?)
    }

    /// Where a page that only says "moved" leads.
    pub(super) fn refresh_target(&self) -> Option<Url> {
        let (seconds, rest) = self.meta(css!("meta[http-equiv=refresh i]"))?.split_once(';')?;
        if seconds.trim().parse::<u32>().ok()? > MAX_REFRESH_SECONDS {
            return None;
        }

        let link = rest.split_once('=').map_or(rest, |(_, link)| link);
        self.base.join(link.trim_matches([' ', '\'', '"'])).ok()
    }

    /// The `lang` of its root element.
    pub(super) fn language(&self) -> Option<&str> {
        self.tree.root_element().attr("lang")
    }

    fn head_title(&self) -> String {
        let Some(title) = self.tree.select(css!("title")).next() else { return String::new() };
        let text: String = title.text().collect();
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// Whether it is what a server shows for a folder without an index.
    pub(super) fn is_directory_listing(&self) -> bool {
        let title = self.head_title();
        title.starts_with("Index of /") || title.starts_with("Directory listing for /")
    }

    /// The names that may be the site's, the likeliest first.
    pub(super) fn site_names(&self) -> Vec<String> {
        let title = self.head_title();

        let mut names = Vec::from_iter(self.meta(css!("meta[property='og:site_name']")));
        for separator in TITLE_SEPARATORS {
            names.extend(title.rsplit_once(separator).map(|(_, last)| last));
            names.extend(title.split_once(separator).map(|(first, _)| first));
        }
        names.push(&title);
        names.into_iter().map(str::to_owned).collect()
    }

    /// The page's fields: those of `schema`, and then the usual ones that it lacks. The span of
    /// each rule that found something is added to `matched_rules`.
    pub(super) fn fields(
        &self,
        schema: Option<&Schema>,
        matched_rules: &mut BTreeSet<Span>,
    ) -> IndexMap<String, Extracted> {
        let mut fields = IndexMap::new();
        for (name, rule) in schema.iter().flat_map(|schema| &schema.fields) {
            if let Some(value) = self.apply_rule(rule) {
                matched_rules.insert(rule.span.clone());
                fields.insert(name.clone(), value);
            }
        }

        for (name, value) in self.usual_fields() {
            fields.entry(name.to_owned()).or_insert(value);
        }
        fields
    }

    fn usual_fields(&self) -> Vec<(&'static str, Extracted)> {
        let main = main_content::extract(&self.tree);
        let head_title = match self.meta(css!("meta[property='og:title']")) {
            Some(title) => title.to_owned(),
            None => self.head_title(),
        };

        let mut fields = Vec::new();
        if let Some(heading) = main.heading {
            fields.push(("title", Extracted::Text(heading)));
        }
        fields.push((HEAD_TITLE, Extracted::Text(head_title)));
        if let Some(description) = self.meta(css!("meta[name=description i]")) {
            fields.push(("meta_description", Extracted::Text(description.to_owned())));
        }
        fields.push(("content", Extracted::Html(main.html)));
        fields
    }

    fn apply_rule(&self, rule: &FieldRule) -> Option<Extracted> {
        rule.select
            .iter()
            .flat_map(|selector| self.tree.select(selector))
            .filter(|element| !is_excluded(*element, rule))
            .find_map(|element| self.value_of(element, rule))
    }

    fn value_of(&self, element: ElementRef, rule: &FieldRule) -> Option<Extracted> {
        let Some(attribute) = rule.attribute.as_deref() else {
            let html = markup::inner_html(&self.tree, element, &|part| is_excluded(part, rule));
            return Some(if rule.is_html {
                Extracted::Html(html)
            } else {
                Extracted::Text(plain_text(&html))
            });
        };

        let value = element.attr(attribute)?.trim();
        match attribute {
            "href" | "src" | "poster" => self.base.join(value).ok().map(Extracted::Link),
            _ => Some(Extracted::Text(value.to_owned())),
        }
    }
}

fn is_excluded(element: ElementRef, rule: &FieldRule) -> bool {
    rule.exclude.iter().any(|selector| selector.matches(&element))
}

/// A page's `<title>` without the site's name at its end or its start.
pub(super) fn without_site_name<'a>(title: &'a str, site: &str) -> &'a str {
    for separator in TITLE_SEPARATORS {
        if let Some(rest) = title.strip_suffix(&[separator, site].concat()) {
            return rest;
        }
        if let Some(rest) = title.strip_prefix(&[site, separator].concat()) {
            return rest;
        }
    }
    title
}
