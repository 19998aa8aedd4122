//! The walk over a rendered page, and what it does to links and images.

use std::borrow::Cow;
use std::cell::RefCell;

use silverleaf_content::PageId;
use silverleaf_core::asset::Asset;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::html::{self, Rewriter, StyleCache, Tag, css, rewrite_srcset};
use silverleaf_core::source::Span;
use silverleaf_image::Step;

use super::link_log::{LinkLog, PageLinks};
use super::picture::{ImageOptions, ImageOrigins, Pictures, missing_alt};
use super::{footnotes, locate, requirements};
use crate::render::language::Language;
use crate::render::links::{Destination, LinkBase, Links, is_url_attribute, withheld_link};

/// The attribute with which an `<img>` names steps, a set, or `original`.
const OPTIONS_ATTRIBUTE: &str = "data-image";
/// The attribute with which an `<img>` names its focus.
const FOCUS_ATTRIBUTE: &str = "data-focus";

/// Turns the markup that templates printed for one page into the finished page.
pub(crate) struct PostProcessor<'a> {
    pub links: &'a Links,
    pub pictures: Pictures<'a>,
    pub image_origins: &'a ImageOrigins,
    pub link_log: &'a LinkLog,
    pub diagnostics: &'a Diagnostics,
    pub page: PageId,
    /// Where the page is served, which for a list is not the page's own path.
    pub path: &'a str,
    pub language: Language,
}

impl PostProcessor<'_> {
    /// Finishes the page, and logs its links. With `styles`, it is also minified.
    pub(crate) fn run(&self, markup: &str, styles: Option<&StyleCache>) -> String {
        let markup = requirements::hoist(markup);
        let markup = footnotes::make_unique(&markup);

        let mut rewriter = PageRewriter {
            processor: self,
            in_picture: false,
            has_seen_image: false,
            has_base: false,
            page_links: RefCell::default(),
        };
        let html = html::rewrite(&markup, &mut rewriter, styles);

        let locale = self.links.site.config.current;
        self.link_log.add(locale, self.page, self.path, rewriter.page_links.into_inner());
        html
    }

    /// Whether the page's links and images are to be treated as the CMS treats them.
    fn follows_cms(&self) -> bool {
        self.language == Language::Silverstripe
    }

    /// Whether a link leads to a converted image.
    fn is_variant(&self, link: &str) -> bool {
        let path = self.links.site.config.base_url.strip_prefix(link);
        path.is_some_and(|path| path.starts_with(silverleaf_image::MEDIA_PATH))
    }

    fn locate(&self, written: &str) -> Span {
        locate::url_source(&self.links.site, &self.links.themes, self.page, written)
    }

    fn warn(&self, diagnostic: Diagnostic, written: &str) {
        self.diagnostics.push(diagnostic.at(&self.locate(written)).on_page(self.path));
    }
}

/// The state of the walk over one page.
struct PageRewriter<'a> {
    processor: &'a PostProcessor<'a>,
    /// Inside a `<picture>`, an `<img>` is already as responsive as its author wants.
    in_picture: bool,
    has_seen_image: bool,
    /// After the CMS's `<base>`, a relative URL starts at the top of the site.
    has_base: bool,
    page_links: RefCell<PageLinks>,
}

/// One of the site's files, as the `src` of an `<img>`.
struct ImageSource<'a> {
    asset: &'a Asset,
    /// The URL as the template or the author wrote it.
    written: String,
}

impl Rewriter for PageRewriter<'_> {
    fn start_tag(&mut self, tag: &mut Tag) -> Option<String> {
        self.in_picture |= tag.name == "picture";
        if tag.attributes.is_empty() {
            return None;
        }

        if self.processor.follows_cms() {
            self.follow_base(tag);
        }
        let source = self.rewrite_attributes(tag);
        if tag.name != "img" {
            return None;
        }
        self.rewrite_image(tag, source)
    }

    fn end_tag(&mut self, name: &str) {
        self.in_picture &= name != "picture";
    }

    fn stylesheet<'a>(&self, source: &'a str) -> Cow<'a, str> {
        css::rewrite_urls(source, |url| self.rewrite_bare(url))
    }
}

impl<'a> PageRewriter<'a> {
    /// Rewrites a tag's URLs, and notes its anchor. Returns the file that it shows, if it is an
    /// `<img>`.
    fn rewrite_attributes(&mut self, tag: &mut Tag) -> Option<ImageSource<'a>> {
        let mut image = None;

        // Backwards, since an attribute may be removed.
        for position in (0..tag.attributes.len()).rev() {
            let Some(attribute) = tag.attributes.get(position) else { continue };
            let name = attribute.name;
            if is_url_attribute(name) {
                let source = self.rewrite_url(tag, name);
                image = image.or(source);
            } else if name.eq_ignore_ascii_case("id")
                || (tag.name == "a" && name.eq_ignore_ascii_case("name"))
            {
                self.page_links.get_mut().note_anchor(&tag.get(name).unwrap_or_default());
            } else if let Some(value) = self.rewrite_list(name, tag) {
                tag.set(name, &value);
            }
        }
        image
    }

    /// Rewrites an attribute that holds one URL. Returns the file, if it is the `src` of an
    /// `<img>`.
    fn rewrite_url<'t>(&mut self, tag: &mut Tag<'t>, name: &'t str) -> Option<ImageSource<'a>> {
        let processor = self.processor;
        let site = &processor.links.site;
        let written = tag.get(name).unwrap_or_default().into_owned();

        match processor.links.resolve(&written, self.link_base()) {
            Destination::Unchanged => self.note_link(tag, name, &written, &written),
            Destination::Link(link) => {
                tag.set(name, &link);
                self.note_link(tag, name, &link, &written);
            }
            Destination::Asset(asset, link) => {
                tag.set(name, &link);
                if tag.name == "img" && name.eq_ignore_ascii_case("src") {
                    return Some(ImageSource { asset, written });
                }
            }
            Destination::MissingAsset(path) => {
                processor.warn(site.assets.missing(Diagnostic::warning, &path), &written);
                tag.set(name, &site.config.base_url.link(&path));
            }
            Destination::Withheld => {
                processor.warn(withheld_link(&written), &written);
                tag.remove(name);
            }
        }
        None
    }

    /// The markup that replaces an `<img>`, or `None` if it stays as it is.
    fn rewrite_image(&mut self, img: &mut Tag, source: Option<ImageSource>) -> Option<String> {
        let processor = self.processor;
        if source.is_some() || img.get("src").is_some_and(|src| processor.is_variant(&src)) {
            self.prioritise(img);
        }

        let (picture, written) = match source {
            Some(ImageSource { asset, written }) => {
                (self.picture(asset, &[], &written, img), written)
            }
            // A template may have resized the image, and printed only its link.
            None if processor.follows_cms() => {
                let link = img.get("src")?.into_owned();
                let origin = processor.image_origins.get(&link)?;
                (self.picture(&origin.asset, &origin.steps, &link, img), link)
            }
            None => return None,
        };

        picture.unwrap_or_else(|diagnostic| {
            let span = processor.locate(&written);
            let diagnostic = if diagnostic.span.is_some() {
                diagnostic.related("used here", &span)
            } else {
                diagnostic.at(&span)
            };
            processor.diagnostics.push(diagnostic.on_page(processor.path));
            None
        })
    }

    /// Loads the page's first image early and the others lazily. A theme's own images do not count,
    /// so that its logo cannot take the first picture's turn.
    fn prioritise(&mut self, img: &mut Tag) {
        let is_first = !self.has_seen_image;
        self.has_seen_image = true;

        let is_urgent = img.get("fetchpriority").is_some_and(|priority| priority == "high");
        img.set_default("loading", if is_first || is_urgent { "eager" } else { "lazy" });
        if is_first && img.get("loading").is_some_and(|loading| loading == "eager") {
            img.set_default("fetchpriority", "high");
        }
    }

    /// The markup for an `<img>` of one of the site's files, or `None` if it stays as it is.
    fn picture(
        &self,
        asset: &Asset,
        steps: &[Step],
        written: &str,
        img: &mut Tag,
    ) -> Result<Option<String>> {
        let processor = self.processor;
        if let Some(diagnostic) = missing_alt(asset, img) {
            processor.warn(diagnostic, written);
        }
        if let Some(alt) = asset.metadata.alt() {
            img.set_default("alt", alt);
        }

        let request = take_attribute(img, OPTIONS_ATTRIBUTE).unwrap_or_default();
        let focus = take_attribute(img, FOCUS_ATTRIBUTE);
        if self.in_picture || img.get("srcset").is_some() {
            return Ok(None);
        }
        if request == "original" {
            processor.pictures.measure(asset, img);
            return Ok(None);
        }

        let mut options = ImageOptions {
            steps: steps.to_vec(),
            focus: focus.map(|focus| silverleaf_image::parse_focus(&[&focus])).transpose()?,
            keeps_sides: processor.follows_cms() && request.is_empty(),
            ..ImageOptions::default()
        };
        if request.contains('(') || request.is_empty() {
            options.steps.extend(Step::parse_chain(&request)?);
        } else {
            options.set = Some(request);
        }
        processor.pictures.markup(asset, img, &options).map(Some)
    }

    fn link_base(&self) -> LinkBase<'a> {
        let processor = self.processor;
        let site = &processor.links.site;
        let path = &site.original(processor.page).path;
        let is_elsewhere = path != processor.path || !path.ends_with('/');
        LinkBase {
            path: if self.has_base { "/" } else { path },
            is_served_elsewhere: is_elsewhere || self.has_base || !site.config.has_trailing_slash,
            follows_cms: processor.follows_cms(),
        }
    }

    /// Notes a `<base>`, and mends the links after it. There `#a` would lead to the home page, so
    /// the CMS puts the page's link before it.
    fn follow_base(&mut self, tag: &mut Tag) {
        let Some(link) = tag.get("href").map(Cow::into_owned) else { return };
        let config = &self.processor.links.site.config;
        let path = self.processor.path;
        let is_error_page = !path.ends_with('/');

        if tag.name == "base" {
            self.has_base = true;
            // An error page is served at any address, and its anchors must stay there.
            if is_error_page {
                tag.remove("href");
                tag.set_default("target", "_self");
            }
            return;
        }

        let is_hash_link = tag.name == "a" && self.has_base && link.starts_with('#');
        if is_hash_link && config.silverstripe.rewrites_hash_links && !is_error_page {
            tag.set("href", &(config.page_link(path) + &link));
        }
    }

    /// Logs a link for the link check. Not a form's target, which may be a server's, nor an icon's
    /// anchor, which is in its own file.
    fn note_link(&self, tag: &Tag, attribute: &str, link: &str, written: &str) {
        let is_action =
            ["action", "formaction"].iter().any(|name| attribute.eq_ignore_ascii_case(name));
        if !is_action && !matches!(&*tag.name, "base" | "use") {
            self.log_link(link.trim(), written);
        }
    }

    fn log_link(&self, link: &str, written: &str) {
        let PostProcessor { links, link_log, path, .. } = self.processor;
        if let Some(target) = link_log.target_to_check(link, path, &links.site) {
            self.page_links.borrow_mut().note_link(target, written);
        }
    }

    /// The new value of an attribute that may hold several URLs. `None` if nothing changes.
    fn rewrite_list(&self, name: &str, tag: &Tag) -> Option<String> {
        let is_style = name.eq_ignore_ascii_case("style");
        if !is_style
            && !name.eq_ignore_ascii_case("srcset")
            && !name.eq_ignore_ascii_case("imagesrcset")
        {
            return None;
        }

        let value = tag.get(name)?;
        let rewritten = if is_style {
            self.stylesheet(&value).into_owned()
        } else {
            rewrite_srcset(&value, |url| self.rewrite_bare(url))
        };
        if rewritten == value { None } else { Some(rewritten) }
    }

    /// Rewrites a URL in CSS or a `srcset`, which is checked but never converted.
    fn rewrite_bare(&self, written: &str) -> Option<String> {
        let rewritten = self.processor.links.rewrite(written, self.link_base());
        let link = rewritten.as_deref().unwrap_or(written);
        if !link.starts_with('#') && !self.processor.is_variant(link) {
            self.log_link(link, written);
        }
        rewritten
    }
}

/// Removes an attribute, and returns its trimmed value.
fn take_attribute(tag: &mut Tag, name: &str) -> Option<String> {
    let value = tag.get(name)?.trim().to_owned();
    tag.remove(name);
    Some(value)
}
