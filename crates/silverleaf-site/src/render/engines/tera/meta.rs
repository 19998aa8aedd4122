//! `meta_tags()`: what search engines, feed readers and link previews look for in the head.

use silverleaf_content::routes::{FEEDS, alternates};
use silverleaf_content::{Page, PageId, Site};
use silverleaf_core::asset::Asset;
use silverleaf_core::diagnostic::Result;
use silverleaf_core::html::{Tag, head, plain_text, start_of};
use silverleaf_core::source::dates::RFC_3339;
use silverleaf_image::{Picture, Size, Step, has_picture_extension};
use tera::Value;

use super::arguments::Arguments;
use super::functions::Outcome;
use super::scope::Scope;
use crate::render::postprocess::picture::Treatment;

const DESCRIPTION_FIELDS: [&str; 4] = ["meta_description", "teaser", "summary", "intro"];
const IMAGE_FIELDS: [&str; 5] = ["meta_image", "featured_image", "photo", "hero", "image"];
const DESCRIPTION_WORDS: usize = 28;
const PREVIEW_SIZE: Size = Size { width: 1200, height: 630 };
const MAX_FEEDS: usize = 5;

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
        if self.overruled.is_empty() || !head::meanings(&tag).iter().any(|it| self.is_overruled(it))
        {
            tag.write(&mut self.html);
        }
    }

    fn property(&mut self, name: &str, content: &str) {
        self.add("meta", &[("property", name), ("content", content)]);
    }
}

pub(super) fn meta_tags(arguments: &Arguments) -> Outcome {
    let (scope, site) = (arguments.scope, arguments.scope.site());
    let (id, config) = (scope.current_page()?, &site.config);
    let (page, base) = (&site[id], &config.base_url);
    let mut head = Head::new(page.fields.text("extra_meta"));
    let description = description(scope, id);
    head.add("meta", &[("name", "description"), ("content", &description)]);
    let is_error_page = !page.path.ends_with('/');
    if is_error_page {
        head.add("meta", &[("name", "robots"), ("content", "noindex")]);
    }
    let path = scope
        .part
        .as_ref()
        .map_or_else(|| site.original(id).path.clone(), |(list, number)| list.path_of(*number));
    let has_address = !base.origin().is_empty() && !is_error_page;
    let address = if has_address { base.absolute(&config.page_link(&path)) } else { String::new() };
    head.add("link", &[("rel", "canonical"), ("href", &address)]);

    for (language, link) in
        alternates(&scope.renderer.sites, site, id).iter().filter(|_| scope.part.is_none())
    {
        head.add("link", &[("rel", "alternate"), ("hreflang", language), ("href", link)]);
    }

    let list_title =
        scope.part.as_ref().map(|(list, _)| list.title.as_str()).filter(|title| !title.is_empty());
    let published =
        page.published(&config.timezone).map(|time| time.strftime(RFC_3339).to_string());
    head.property("og:type", if published.is_some() { "article" } else { "website" });
    head.property("og:title", list_title.unwrap_or(page.title()));
    head.property("og:description", &description);
    head.property("og:url", &address);
    head.property("og:site_name", &config.title);
    head.property("og:locale", if config.locale.contains('_') { &config.locale } else { "" });
    head.property("article:published_time", &published.unwrap_or_default());
    if let Some(asset) = image(page, site)
        && has_address
        && !head.is_overruled("og:image")
    {
        add_image(&mut head, asset, scope)?;
    }

    let lists = &scope.renderer.lists;
    let own_feeds = [id].into_iter().chain(lists.holders_of(id));
    let holders: Vec<PageId> = if page.path == config.own().root {
        site.in_tree_order().collect()
    } else {
        own_feeds.collect()
    };
    for holder in holders
        .into_iter()
        .filter(|&holder| lists.rules(holder).is_some_and(|rules| rules.has_feed))
        .take(MAX_FEEDS)
    {
        for (name, kind) in FEEDS {
            let link = base.link(&(site[holder].path.clone() + name));
            head.add(
                "link",
                &[
                    ("rel", "alternate"),
                    ("type", kind),
                    ("title", site[holder].title()),
                    ("href", &link),
                ],
            );
        }
    }
    Ok(Value::safe_string(&head.html))
}

fn description(scope: &Scope, id: PageId) -> String {
    let (site, page) = (scope.site(), scope.whole_page_value(id));
    let text = |value: &Value| {
        value.as_str().map(|text| {
            if value.is_safe() {
                plain_text(text)
            } else {
                text.split_whitespace().collect::<Vec<_>>().join(" ")
            }
        })
    };
    let own = DESCRIPTION_FIELDS.iter().chain(&["content"]).filter_map(|name| {
        let text = text(page.get_from_path(name)?)?;
        Some(if *name == DESCRIPTION_FIELDS[0] { text } else { start_of(&text, DESCRIPTION_WORDS) })
    });
    let of_site = ["description", "tagline"].iter().map(|name| plain_text(site.fields.text(name)));
    own.chain(of_site).find(|text| !text.is_empty()).unwrap_or_default()
}

fn image<'a>(page: &'a Page, site: &'a Site) -> Option<&'a Asset> {
    let as_image = |value: &'a silverleaf_content::Value| match value {
        silverleaf_content::Value::Asset(asset) if has_picture_extension(&asset.name) => {
            Some(asset)
        }
        _ => None,
    };
    let mut values = IMAGE_FIELDS
        .iter()
        .map(|name| page.fields.get(name))
        .chain([site.fields.get("meta_image")]);
    values.find_map(as_image).or_else(|| site.assets.get(site.fields.text("meta_image")))
}

fn add_image(head: &mut Head, asset: &Asset, scope: &Scope) -> Result<()> {
    // Link previews show neither SVG nor AVIF.
    let Picture::Resizable(_) = scope.renderer.images.inspect(asset)? else { return Ok(()) };
    let treatment = Treatment { steps: vec![Step::FillMax(PREVIEW_SIZE)], ..Treatment::default() };
    let (link, size) =
        scope.renderer.pictures(scope.page_path()).single(asset, &treatment, None)?;
    head.property("og:image", &scope.site().config.base_url.absolute(&link));
    for (name, side) in size
        .iter()
        .flat_map(|size| [("og:image:width", size.width), ("og:image:height", size.height)])
    {
        head.property(name, &side.to_string());
    }
    head.property("og:image:alt", asset.notes.alt().unwrap_or_default());
    head.add("meta", &[("name", "twitter:card"), ("content", "summary_large_image")]);
    Ok(())
}
