//! What one page has: its links, and its fields by the rules or else by the usual structure.

use std::sync::LazyLock;

use ::url::Url;
use indexmap::IndexMap;
use scraper::{ElementRef, Html, Selector};
use silverleaf_core::html::{self, Rewriter, Tag, plain_text};
use silverleaf_core::source::Span;

use super::rules::{Field, Schema};

/// The first that has any words wins.
const CONTENT: [&str; 12] = [
    "main",
    "[role=main]",
    "#content",
    "#main",
    "#main-content",
    "#maincontent",
    "#DeltaPlaceHolderMain",
    "article",
    ".entry-content",
    ".content",
    ".main",
    "body",
];
const NEVER_CONTENT: &str = "script, style, noscript, template, link, meta, base";
const NOT_CONTENT: &str = "nav, aside, input, dialog, [role=navigation], [role=search], [role=complementary], \
    .sidebar, #sidebar, .skip-link, .pagination, #comments, .comments";
/// These also match wrappers around the whole page.
const SELDOM_CONTENT: &str = "form, [class*=breadcrumb], [id*=breadcrumb]";
/// Where nothing marks the content, these are the site's rather than the page's.
const AROUND_CONTENT: &str = "header, footer, [role=banner], [role=contentinfo], #header, #footer, #nav, #menu, #navigation, .header, .footer, .nav, .menu";
const MENU_LINKS: &str = "nav a[href], [role=navigation] a[href], #nav a[href], #menu a[href], .nav a[href], .menu a[href]";
const TITLE_SEPARATORS: [&str; 7] = [" | ", " – ", " — ", " - ", " :: ", " » ", " · "];

/// For a selector that is part of the program.
macro_rules! css {
    ($source:expr) => {{
        static SELECTOR: LazyLock<Selector> =
            LazyLock::new(|| Selector::parse($source).expect("a valid selector"));
        &*SELECTOR
    }};
}

pub(super) enum Extracted {
    Text(String),
    Html(String),
    /// From an attribute that holds one.
    Link(Url),
}

pub(super) struct Document {
    tree: Html,
    /// What its links start from.
    pub base: Url,
    robots: String,
}

fn words(element: ElementRef) -> String {
    plain_text(&element.inner_html())
}

/// Without the blank lines that templates leave, so that YAML can hold it line by line.
fn tidy(markup: &str) -> String {
    if markup.contains("<pre") || markup.contains("<textarea") {
        return markup.to_owned();
    }
    let lines = markup.lines().map(str::trim_ascii).filter(|line| !line.is_empty());
    lines.collect::<Vec<_>>().join("\n")
}

/// How much text it has outside links and controls.
fn prose(element: ElementRef) -> usize {
    let is_plain =
        |it: &ElementRef| !css!("a, label, option, button, script, style, nav").matches(it);
    let parts = element.descendent_elements().filter(is_plain);
    parts
        .flat_map(|it| it.children())
        .filter_map(|it| Some(it.value().as_text()?.trim().len()))
        .sum()
}

struct WithoutHandlers;

impl Rewriter for WithoutHandlers {
    fn start_tag(&mut self, tag: &mut Tag) -> Option<String> {
        let names: Vec<&str> = tag.attributes.iter().map(|attribute| attribute.name).collect();
        names.into_iter().filter(|name| name.starts_with("on")).for_each(|name| tag.remove(name));
        // ASP.NET puts one around the whole page.
        (tag.name == "form").then(String::new)
    }
}

impl Document {
    pub(super) fn parse(text: &str, url: &Url, robots_header: &str) -> Self {
        let tree = Html::parse_document(text);
        let base = tree
            .select(css!("base[href]"))
            .next()
            .and_then(|base| url.join(base.attr("href")?).ok());
        let in_page = tree.select(css!("meta[name=robots i]")).filter_map(|it| it.attr("content"));
        let robots = in_page.chain([robots_header]).collect::<Vec<_>>().join(",").to_lowercase();
        Self { tree, base: base.unwrap_or(url.clone()), robots }
    }

    fn url(&self, element: ElementRef) -> Option<Url> {
        let link = element.attr("href").or(element.attr("src"))?.trim();
        self.base.join(link).ok().filter(|_| !link.starts_with('#'))
    }

    fn meta(&self, selector: &Selector) -> Option<&str> {
        Some(self.tree.select(selector).next()?.attr("content")?.trim())
            .filter(|text| !text.is_empty())
    }

    pub(super) fn tells_robots(&self, wish: &str) -> bool {
        self.robots.split(',').any(|word| [wish, "none"].contains(&word.trim()))
    }

    pub(super) fn links(&self) -> Vec<Url> {
        let all =
            self.tree.select(css!("a[href], area[href], frame[src], iframe[src], link[rel=next]"));
        all.filter_map(|link| self.url(link))
            .take_while(|_| !self.tells_robots("nofollow"))
            .collect()
    }

    /// With their words.
    pub(super) fn menu(&self) -> Vec<(Url, String)> {
        self.tree
            .select(css!(MENU_LINKS))
            .filter_map(|link| Some((self.url(link)?, words(link))))
            .collect()
    }

    pub(super) fn canonical(&self) -> Option<Url> {
        self.url(self.tree.select(css!("link[rel=canonical]")).next()?)
    }

    /// Where a page that only says "moved" leads.
    pub(super) fn refresh(&self) -> Option<Url> {
        let (seconds, rest) = self.meta(css!("meta[http-equiv=refresh i]"))?.split_once(';')?;
        let link =
            rest.split_once('=').map_or(rest, |(_, link)| link).trim_matches([' ', '\'', '"']);
        self.base.join(link).ok().filter(|_| seconds.trim().parse::<u32>().is_ok_and(|it| it <= 5))
    }

    pub(super) fn language(&self) -> Option<&str> {
        self.tree.root_element().attr("lang")
    }

    fn head_title(&self) -> String {
        let text: String =
            self.tree.select(css!("title")).take(1).flat_map(|it| it.text()).collect();
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// What a server shows for a folder without an index.
    pub(super) fn is_listing(&self) -> bool {
        ["Index of /", "Directory listing for /"]
            .iter()
            .any(|start| self.head_title().starts_with(start))
    }

    /// The names that may be the site's, the likeliest first.
    pub(super) fn site_names(&self) -> Vec<String> {
        let title = self.head_title();
        let ends = TITLE_SEPARATORS
            .iter()
            .filter_map(|it| Some([title.rsplit_once(it)?.1, title.split_once(it)?.0]));
        let stated = self.meta(css!("meta[property='og:site_name']"));
        stated.into_iter().chain(ends.flatten()).chain([&*title]).map(str::to_owned).collect()
    }

    /// The markup inside `element`, without the elements that `is_left_out` picks.
    fn inner(&self, element: ElementRef, is_left_out: &dyn Fn(ElementRef) -> bool) -> String {
        let inside = element.descendent_elements().skip(1);
        let unwanted: Vec<_> = inside
            .filter(|it| css!(NEVER_CONTENT).matches(it) || is_left_out(*it))
            .map(|it| it.id())
            .collect();
        let mut copy = self.tree.clone();
        unwanted
            .into_iter()
            .for_each(|id| copy.tree.get_mut(id).into_iter().for_each(|mut it| it.detach()));
        let markup =
            copy.tree.get(element.id()).and_then(ElementRef::wrap).map(|it| it.inner_html());
        let markup = html::rewrite(&markup.unwrap_or_default(), &mut WithoutHandlers, None);
        tidy(markup.replace("</form>", "").trim())
    }

    fn by_rule(&self, field: &Field) -> Option<Extracted> {
        let is_excluded = |element: ElementRef| field.exclude.iter().any(|it| it.matches(&element));
        let value = |element: ElementRef| match &field.attribute {
            Some(name) if ["href", "src", "poster"].contains(&&**name) => {
                Some(Extracted::Link(self.base.join(element.attr(name)?.trim()).ok()?))
            }
            Some(name) => Some(Extracted::Text(element.attr(name)?.trim().to_owned())),
            None if field.is_html => Some(Extracted::Html(self.inner(element, &is_excluded))),
            None => Some(Extracted::Text(plain_text(&self.inner(element, &is_excluded)))),
        };
        let matches = field.select.iter().flat_map(|selector| self.tree.select(selector));
        matches.filter(|element| !is_excluded(*element)).find_map(value)
    }

    /// Its heading, if it has one of its own, and its content.
    fn usual(&self) -> (Option<String>, String) {
        static ALL: LazyLock<Vec<Selector>> =
            LazyLock::new(|| CONTENT.iter().flat_map(|it| Selector::parse(it)).collect());
        let only = |selector| {
            let mut all = self.tree.select(selector);
            all.next().filter(|first| {
                all.all(|it| it.ancestors().any(|above| above.id() == first.id()))
                    && !words(*first).is_empty()
            })
        };
        // A lone `<article>` may be a teaser beside the page's own text.
        let whole = prose(self.tree.root_element());
        let is_likely = |it: &ElementRef| {
            it.value().name() != "article"
                || it.select(css!("h1")).next().is_some()
                || prose(*it) * 2 > whole
        };
        let Some(main) = ALL.iter().filter_map(only).find(is_likely) else {
            return (None, String::new());
        };
        let is_wrapper = |it: ElementRef| {
            it.select(css!("h1, article")).next().is_some() || prose(it) * 2 > prose(main)
        };
        let is_around = |element: ElementRef| {
            css!(NOT_CONTENT).matches(&element)
                || (css!(SELDOM_CONTENT).matches(&element) && !is_wrapper(element))
                || (main.value().name() == "body" && css!(AROUND_CONTENT).matches(&element))
        };
        let is_in_content = |heading: &ElementRef| {
            !heading
                .ancestors()
                .filter_map(ElementRef::wrap)
                .take_while(|it| *it != main)
                .any(is_around)
        };
        let heading =
            main.select(css!("h1")).filter(is_in_content).find(|it| !words(*it).is_empty());
        // A list before the heading is the way to the page.
        let before = heading
            .iter()
            .flat_map(|heading| main.descendent_elements().take_while(move |it| it != heading));
        let is_trail = |it: &ElementRef| {
            it.select(css!("a")).next().is_some()
                || heading.is_some_and(|own| words(*it).contains(&words(own)))
        };
        let trails: Vec<_> =
            before.filter(|it| css!("ol, ul").matches(it) && is_trail(it)).collect();
        (
            heading.map(words),
            self.inner(main, &|it| is_around(it) || Some(it) == heading || trails.contains(&it)),
        )
    }

    /// `matched` is told the place of each rule that found something.
    pub(super) fn fields(
        &self,
        schema: Option<&Schema>,
        matched: &mut dyn FnMut(&Span),
    ) -> IndexMap<String, Extracted> {
        let rules = schema.iter().flat_map(|schema| &schema.fields);
        let mut fields: IndexMap<String, Extracted> = rules
            .filter_map(|(name, field)| {
                Some((name.clone(), self.by_rule(field).inspect(|_| matched(&field.span))?))
            })
            .collect();
        let (heading, content) = self.usual();
        let stated = self.meta(css!("meta[property='og:title']")).map(str::to_owned);
        let title = heading.map(Extracted::Text);
        let description = self
            .meta(css!("meta[name=description i]"))
            .map(|text| Extracted::Text(text.to_owned()));
        let head_title = Extracted::Text(stated.unwrap_or_else(|| self.head_title()));
        let usual = [
            ("title", title),
            (HEAD_TITLE, Some(head_title)),
            ("meta_description", description),
            ("content", Some(Extracted::Html(content))),
        ];
        for (name, value) in usual {
            value.into_iter().for_each(|value| _ = fields.entry(name.to_owned()).or_insert(value));
        }
        fields
    }
}

/// The field that stands in for a missing `title`, once the site's name is known.
pub(super) const HEAD_TITLE: &str = "<title>";

pub(super) fn without_site_name<'a>(title: &'a str, site: &str) -> &'a str {
    let mut cut = TITLE_SEPARATORS.iter().filter_map(|separator| {
        title
            .strip_suffix(&[separator, site].concat())
            .or(title.strip_prefix(&[site, separator].concat()))
    });
    cut.next().unwrap_or(title)
}
