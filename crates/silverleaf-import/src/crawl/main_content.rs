//! Finds a page's own heading and text among its menus, sidebars and footers.

use std::sync::LazyLock;

use scraper::{ElementRef, Html, Selector};

use super::markup::{self, css, text_of};

/// The elements that may hold the content. The first that has any words wins.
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
/// What is no part of the content, although it stands inside it.
const NOT_CONTENT: &str = "nav, aside, input, dialog, [role=navigation], [role=search], [role=complementary], \
    .sidebar, #sidebar, .skip-link, .pagination, #comments, .comments";
/// Like [`NOT_CONTENT`], but these also match wrappers around the whole page.
const SELDOM_CONTENT: &str = "form, [class*=breadcrumb], [id*=breadcrumb]";
/// Where nothing marks the content, these are the site's rather than the page's.
const AROUND_CONTENT: &str = "header, footer, [role=banner], [role=contentinfo], #header, #footer, #nav, #menu, #navigation, .header, .footer, .nav, .menu";

static CONTENT_SELECTORS: LazyLock<Vec<Selector>> =
    LazyLock::new(|| CONTENT.iter().flat_map(|selector| Selector::parse(selector)).collect());

/// What a page has that is its own.
#[derive(Default)]
pub(super) struct MainContent {
    /// The text of its `<h1>`, if it has one of its own.
    pub heading: Option<String>,
    /// Without the heading.
    pub html: String,
}

/// Takes a page's heading and content out of it, by the structure that most sites have.
pub(super) fn extract(page: &Html) -> MainContent {
    let Some(main) = main_element(page) else { return MainContent::default() };
    let heading = main
        .select(css!("h1"))
        .find(|heading| !is_in_furniture(*heading, main) && !text_of(*heading).is_empty());
    let breadcrumbs = heading.map(|heading| breadcrumbs(main, heading)).unwrap_or_default();

    let html = markup::inner_html(page, main, &|element| {
        is_furniture(element, main) || Some(element) == heading || breadcrumbs.contains(&element)
    });
    MainContent { heading: heading.map(text_of), html }
}

fn main_element(page: &Html) -> Option<ElementRef<'_>> {
    let page_length = prose_length(page.root_element());
    let mut candidates = CONTENT_SELECTORS.iter().filter_map(|selector| sole_match(page, selector));

    // A lone `<article>` may be a teaser beside the page's own text.
    candidates.find(|element| {
        element.value().name() != "article"
            || element.select(css!("h1")).next().is_some()
            || prose_length(*element) * 2 > page_length
    })
}

/// The first element that `selector` matches, if it has words and any others are inside it.
fn sole_match<'a>(page: &'a Html, selector: &Selector) -> Option<ElementRef<'a>> {
    let mut matches = page.select(selector);
    let first = matches.next()?;

    let holds_the_others =
        matches.all(|other| other.ancestors().any(|ancestor| ancestor.id() == first.id()));
    if holds_the_others && !text_of(first).is_empty() { Some(first) } else { None }
}

/// Whether an element inside `main` belongs to the site rather than to the page, as a menu does.
fn is_furniture(element: ElementRef, main: ElementRef) -> bool {
    css!(NOT_CONTENT).matches(&element)
        || (css!(SELDOM_CONTENT).matches(&element) && !wraps_content(element, main))
        || (main.value().name() == "body" && css!(AROUND_CONTENT).matches(&element))
}

fn is_in_furniture(element: ElementRef, main: ElementRef) -> bool {
    let ancestors = element.ancestors().filter_map(ElementRef::wrap);
    ancestors.take_while(|ancestor| *ancestor != main).any(|ancestor| is_furniture(ancestor, main))
}

fn wraps_content(element: ElementRef, main: ElementRef) -> bool {
    element.select(css!("h1, article")).next().is_some()
        || prose_length(element) * 2 > prose_length(main)
}

/// The lists before the heading that have a link or repeat it. They show the way to the page.
fn breadcrumbs<'a>(main: ElementRef<'a>, heading: ElementRef<'a>) -> Vec<ElementRef<'a>> {
    main.descendent_elements()
        .take_while(|element| *element != heading)
        .filter(|element| css!("ol, ul").matches(element))
        .filter(|list| {
            list.select(css!("a")).next().is_some() || text_of(*list).contains(&text_of(heading))
        })
        .collect()
}

/// How many bytes of text an element has outside links and controls.
fn prose_length(element: ElementRef) -> usize {
    element
        .descendent_elements()
        .filter(|part| !css!("a, label, option, button, script, style, nav").matches(part))
        .flat_map(|part| part.children())
        .filter_map(|node| Some(node.value().as_text()?.trim().len()))
        .sum()
}
