//! `meta_tags()`: what search engines, feed readers and link previews look for in the head.

use silverleaf_content::routes::{FEEDS, alternates};
use silverleaf_content::{Page, PageId, Site, conventional};
use silverleaf_core::asset::Asset;
use silverleaf_core::diagnostic::Result;
use silverleaf_core::html::{Tag, first_words, head, plain_text};
use silverleaf_core::source::dates::RFC_3339;
use silverleaf_image::{Picture, Size, Step, has_picture_extension};
use tera::Value;

use super::arguments::Arguments;
use super::stack::CallResult;
use crate::render::engines::scope::Scope;
use crate::render::postprocess::picture::{FileLink, ImageOptions};

/// The fields that may describe a page, the best first. All but the first are shortened.
const DESCRIPTION_FIELDS: [&str; 4] = [
    conventional::META_DESCRIPTION,
    conventional::TEASER,
    conventional::SUMMARY,
    conventional::INTRO,
];
/// The fields that may hold the image for a link preview, the best first.
const IMAGE_FIELDS: [&str; 5] = ["meta_image", "featured_image", "photo", "hero", "image"];
const DESCRIPTION_WORDS: usize = 28;
const PREVIEW_SIZE: Size = Size { width: 1200, height: 630 };
const MAX_FEEDS: usize = 5;

/// The tags that have been written so far.
struct Head {
    html: String,
    /// What the tags in the page's `extra_meta` are about. Those have the last word.
    overruled: Vec<String>,
}

impl Head {
    fn new(extra_meta: &str) -> Self {
        let overruled = head::start_tags(extra_meta).flat_map(|tag| head::meanings(&tag)).collect();
        Self { html: String::new(), overruled }
    }

    fn is_overruled(&self, meaning: &str) -> bool {
        self.overruled.iter().any(|other| other == meaning)
    }

    /// Adds a tag, unless one of its values is empty or the page has its own.
    fn add(&mut self, element: &str, attributes: &[(&str, &str)]) {
        if attributes.iter().any(|(_, value)| value.is_empty()) {
            return;
        }

        let mut tag = Tag::new(element);
        for (name, value) in attributes {
            tag.set(name, value);
        }
        if self.overruled.is_empty()
            || !head::meanings(&tag).iter().any(|meaning| self.is_overruled(meaning))
        {
            tag.write(&mut self.html);
        }
    }

    fn property(&mut self, name: &str, content: &str) {
        self.add("meta", &[("property", name), ("content", content)]);
    }
}

/// `meta_tags()`: the description, the canonical and alternate links, Open Graph, and the feeds.
pub(super) fn meta_tags(arguments: &Arguments) -> CallResult {
    let scope = arguments.scope;
    let site = scope.site();
    let id = scope.current_page()?;
    let page = &site[id];
    let mut head = Head::new(page.fields.text("extra_meta"));

    let description = description(scope, id);
    head.add("meta", &[("name", "description"), ("content", &description)]);
    let is_error_page = !page.path.ends_with('/');
    if is_error_page {
        head.add("meta", &[("name", "robots"), ("content", "noindex")]);
    }

    let has_address = !site.config.base_url.origin().is_empty() && !is_error_page;
    let address = if has_address { canonical_url(scope, id) } else { String::new() };
    head.add("link", &[("rel", "canonical"), ("href", &address)]);
    if scope.part.is_none() {
        for (language, link) in &alternates(&scope.env.sites, site, id) {
            head.add("link", &[("rel", "alternate"), ("hreflang", language), ("href", link)]);
        }
    }

    add_open_graph(&mut head, scope, page, &description, &address);
    if let Some(asset) = image(page, site)
        && has_address
        && !head.is_overruled("og:image")
    {
        add_image(&mut head, asset, scope)?;
    }

    add_feeds(&mut head, scope, id);
    Ok(Value::safe_string(&head.html))
}

fn canonical_url(scope: &Scope, id: PageId) -> String {
    let site = scope.site();
    let link = match &scope.part {
        Some((list, number)) => site.config.page_link(&list.path_of(*number)),
        None => site.config.page_link(&site.original(id).path),
    };
    site.config.base_url.absolute(&link)
}

fn add_open_graph(head: &mut Head, scope: &Scope, page: &Page, description: &str, address: &str) {
    let config = &scope.site().config;
    let title = match &scope.part {
        Some((list, _)) if !list.title.is_empty() => list.title.as_str(),
        _ => page.title(),
    };
    let published =
        page.published(&config.timezone).map(|time| time.strftime(RFC_3339).to_string());

    head.property("og:type", if published.is_some() { "article" } else { "website" });
    head.property("og:title", title);
    head.property("og:description", description);
    head.property("og:url", address);
    head.property("og:site_name", &config.title);
    head.property("og:locale", if config.locale.contains('_') { &config.locale } else { "" });
    head.property("article:published_time", &published.unwrap_or_default());
}

/// Links to the feeds of the page and of those that list it. The home page links to any feed of the
/// site.
fn add_feeds(head: &mut Head, scope: &Scope, id: PageId) {
    let site = scope.site();
    let lists = &scope.env.lists;
    let candidates: Vec<PageId> = if site[id].path == site.config.current_locale().root {
        site.in_tree_order().collect()
    } else {
        [id].into_iter().chain(lists.holders_of(id)).collect()
    };
    let holders = candidates
        .into_iter()
        .filter(|&page| lists.rules(page).is_some_and(|rules| rules.has_feed));

    for holder in holders.take(MAX_FEEDS) {
        let holder = &site[holder];
        for (name, kind) in FEEDS {
            let link = site.config.base_url.link(&(holder.path.clone() + name));
            head.add(
                "link",
                &[("rel", "alternate"), ("type", kind), ("title", holder.title()), ("href", &link)],
            );
        }
    }
}

/// The first description that the page has, or else the site's.
fn description(scope: &Scope, id: PageId) -> String {
    let page = scope.whole_page_value(id);
    for name in DESCRIPTION_FIELDS.into_iter().chain(["content"]) {
        let Some(text) = page.get_from_path(name).and_then(one_line) else { continue };
        let text = if name == DESCRIPTION_FIELDS[0] {
            text
        } else {
            first_words(&text, DESCRIPTION_WORDS)
        };
        if !text.is_empty() {
            return text;
        }
    }

    let mut of_site =
        ["description", "tagline"].iter().map(|name| plain_text(scope.site().fields.text(name)));
    of_site.find(|text| !text.is_empty()).unwrap_or_default()
}

/// A text or markup value as one line of plain text.
fn one_line(value: &Value) -> Option<String> {
    let text = value.as_str()?;
    if value.is_safe() {
        return Some(plain_text(text));
    }
    Some(text.split_whitespace().collect::<Vec<_>>().join(" "))
}

/// The image for a link preview: the page's, or else the site's.
fn image<'a>(page: &'a Page, site: &'a Site) -> Option<&'a Asset> {
    let of_page = IMAGE_FIELDS.iter().map(|name| page.fields.get(name));
    for value in of_page.chain([site.fields.get("meta_image")]) {
        if let silverleaf_content::Value::Asset(asset) = value
            && has_picture_extension(&asset.name)
        {
            return Some(asset);
        }
    }
    site.assets.get(site.fields.text("meta_image"))
}

fn add_image(head: &mut Head, asset: &Asset, scope: &Scope) -> Result<()> {
    // Link previews show neither SVG nor AVIF.
    let Picture::Resizable(_) = scope.env.images.inspect(asset)? else { return Ok(()) };
    let options =
        ImageOptions { steps: vec![Step::FillMax(PREVIEW_SIZE)], ..ImageOptions::default() };
    let FileLink { link, size } =
        scope.env.pictures(scope.page_path()).single(asset, &options, None)?;

    head.property("og:image", &scope.site().config.base_url.absolute(&link));
    if let Some(size) = size {
        head.property("og:image:width", &size.width.to_string());
        head.property("og:image:height", &size.height.to_string());
    }
    head.property("og:image:alt", asset.metadata.alt().unwrap_or_default());
    head.add("meta", &[("name", "twitter:card"), ("content", "summary_large_image")]);
    Ok(())
}
