//! What the walk over a rendered page does to its links and images.

use std::borrow::Cow;
use std::cell::RefCell;

use silverleaf_content::PageId;
use silverleaf_core::asset::Asset;
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::html::{Rewriter, Tag, css, rewrite_srcset};
use silverleaf_image::Step;

use super::link_log::PageLinks;
use super::picture::{Treatment, missing_alt};
use crate::render::Renderer;
use crate::render::links::{Destination, Start, is_url_attribute, withheld_link};
use crate::render::page::Language;

/// The attributes with which an `<img>` names steps, a set or `original`, and a focus.
const TREATMENT: &str = "data-image";
const FOCUS: &str = "data-focus";

pub(in crate::render) struct Finisher<'a> {
    renderer: &'a Renderer,
    page: PageId,
    /// Where it is served, which for a list is not the page's own path.
    path: &'a str,
    /// Whether its links and images are to be treated as the CMS treats them.
    follows_cms: bool,
    /// Inside a `<picture>`, an `<img>` is already as responsive as its author wants.
    in_picture: bool,
    has_seen_image: bool,
    /// After the CMS's `<base>`, a relative URL starts at the top of the site.
    has_base: bool,
    pub links: RefCell<PageLinks>,
}

impl Rewriter for Finisher<'_> {
    fn start_tag(&mut self, tag: &mut Tag) -> Option<String> {
        self.in_picture |= tag.name == "picture";
        if tag.attributes.is_empty() {
            return None;
        }
        let (renderer, mut image) = (self.renderer, None);
        if self.follows_cms {
            self.follow_base(tag);
        }
        for position in (0..tag.attributes.len()).rev() {
            let Some(name) = tag.attributes.get(position).map(|attribute| attribute.name) else {
                continue;
            };
            if is_url_attribute(name) {
                let written = tag.get(name).unwrap_or_default().into_owned();
                let is_image = tag.name == "img" && name.eq_ignore_ascii_case("src");
                match renderer.links.resolve(&written, self.start()) {
                    Destination::Unchanged => self.note_link(tag, name, &written, &written),
                    Destination::Link(link) => {
                        tag.set(name, &link);
                        self.note_link(tag, name, &link, &written);
                    }
                    Destination::Asset(asset, link) => {
                        tag.set(name, &link);
                        image = image.or(is_image.then_some((asset, written)));
                    }
                    Destination::MissingAsset(path) => {
                        self.warn(
                            self.renderer.site.assets.missing(Diagnostic::warning, &path),
                            &written,
                        );
                        tag.set(name, &self.renderer.site.config.base_url.link(&path));
                    }
                    Destination::Withheld => {
                        self.warn(withheld_link(&written), &written);
                        tag.remove(name);
                    }
                }
            } else if name.eq_ignore_ascii_case("id")
                || (tag.name == "a" && name.eq_ignore_ascii_case("name"))
            {
                self.links.get_mut().note_anchor(&tag.get(name).unwrap_or_default());
            } else if let Some(value) = self.rewrite_list(name, tag) {
                tag.set(name, &value);
            }
        }
        let is_variant = || tag.get("src").is_some_and(|src| self.is_variant(&src));
        if tag.name == "img" && (image.is_some() || is_variant()) {
            self.prioritise(tag);
        }
        let is_resized = tag.name == "img" && image.is_none() && self.follows_cms;
        let link = is_resized.then(|| tag.get("src").map(Cow::into_owned)).flatten();
        let resized = link.and_then(|link| Some((renderer.origin_of(&link)?, link)));
        let (asset, steps, written) = match &resized {
            Some((file, link)) => (&file.asset, &file.steps[..], link.clone()),
            None => image.map(|(asset, written)| (asset, &[][..], written))?,
        };
        self.renderer.diagnostics.keep(self.picture(asset, steps, &written, tag).map_err(
            |diagnostic| {
                let diagnostic = if diagnostic.span.is_some() {
                    diagnostic.related("used here", &self.renderer.locate(self.page, &written))
                } else {
                    diagnostic.at(&self.renderer.locate(self.page, &written))
                };
                diagnostic.on_page(self.path)
            },
        ))?
    }

    fn end_tag(&mut self, name: &str) {
        self.in_picture &= name != "picture";
    }

    fn stylesheet<'a>(&self, source: &'a str) -> Cow<'a, str> {
        css::rewrite_urls(source, |url| self.rewrite_bare(url))
    }
}

impl<'a> Finisher<'a> {
    pub(in crate::render) fn new(
        renderer: &'a Renderer,
        page: PageId,
        path: &'a str,
        language: Language,
    ) -> Self {
        Self {
            renderer,
            page,
            path,
            follows_cms: language == Language::Silverstripe,
            in_picture: false,
            has_seen_image: false,
            has_base: false,
            links: RefCell::default(),
        }
    }

    fn is_variant(&self, link: &str) -> bool {
        self.renderer
            .site
            .config
            .base_url
            .strip_prefix(link)
            .is_some_and(|path| path.starts_with(silverleaf_image::PATH))
    }

    /// A theme's own images do not count, so that its logo cannot take the first picture's turn.
    fn prioritise(&mut self, img: &mut Tag) {
        let is_first = !std::mem::replace(&mut self.has_seen_image, true);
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
        missing_alt(asset, img).into_iter().for_each(|diagnostic| self.warn(diagnostic, written));
        asset.notes.alt().into_iter().for_each(|alt| img.set_default("alt", alt));
        let [wish, focus] = [TREATMENT, FOCUS].map(|name| {
            let value = img.get(name).map(|value| value.trim().to_owned());
            value.inspect(|_| img.remove(name))
        });
        let (pictures, wish) = (self.renderer.pictures(self.path), wish.unwrap_or_default());
        if self.in_picture || img.get("srcset").is_some() {
            return Ok(None);
        }
        if wish == "original" {
            pictures.measure(asset, img);
            return Ok(None);
        }
        let focus = focus.map(|focus| silverleaf_image::focus(&[&focus])).transpose()?;
        let keeps_sides = self.follows_cms && wish.is_empty();
        let mut treatment =
            Treatment { steps: steps.to_vec(), focus, keeps_sides, ..Treatment::default() };
        match wish.contains('(') || wish.is_empty() {
            true => treatment.steps.extend(Step::chain(&wish)?),
            false => treatment.set = Some(wish),
        }
        pictures.markup(asset, img, &treatment).map(Some)
    }

    fn start(&self) -> Start<'a> {
        let site = &self.renderer.site;
        let path = &site.original(self.page).path;
        let is_elsewhere = path != self.path || !path.ends_with('/');
        Start {
            path: if self.has_base { "/" } else { path },
            is_served_elsewhere: is_elsewhere || self.has_base || !site.config.has_trailing_slash,
            follows_cms: self.follows_cms,
        }
    }

    /// Under a `<base>`, `#a` would lead to the home page, so the CMS puts the page's link before it.
    fn follow_base(&mut self, tag: &mut Tag) {
        let (config, is_error_page) = (&self.renderer.site.config, !self.path.ends_with('/'));
        let Some(link) = tag.get("href").map(Cow::into_owned) else { return };
        if tag.name == "base" {
            self.has_base = true;
            // An error page is served at any address, and its anchors must stay there.
            if is_error_page {
                tag.remove("href");
                tag.set_default("target", "_self");
            }
        } else if tag.name == "a" && self.has_base && link.starts_with('#') {
            let is_rewritten = config.silverstripe.rewrites_hash_links && !is_error_page;
            is_rewritten.then(|| tag.set("href", &(config.page_link(self.path) + &link)));
        }
    }

    /// A form's target may be a server's, and an icon's anchor is in its own file.
    fn note_link(&mut self, tag: &Tag, attribute: &str, link: &str, written: &str) {
        let is_action =
            ["action", "formaction"].iter().any(|it| attribute.eq_ignore_ascii_case(it));
        if !is_action && !matches!(&*tag.name, "base" | "use") {
            self.links.get_mut().note_link(link.trim(), written, self.path, self.renderer);
        }
    }

    /// The new value of an attribute that may hold several URLs.
    fn rewrite_list(&self, name: &str, tag: &Tag) -> Option<String> {
        if name.eq_ignore_ascii_case("style") {
            let style = tag.get(name)?;
            return Some(self.stylesheet(&style).into_owned())
                .filter(|rewritten| *rewritten != style);
        }
        let srcset = ["srcset", "imagesrcset"]
            .iter()
            .find(|known| name.eq_ignore_ascii_case(known))
            .and_then(|_| tag.get(name))?;
        Some(rewrite_srcset(&srcset, |url| self.rewrite_bare(url))).filter(|new| *new != srcset)
    }

    /// A URL in CSS or a `srcset`, which is checked but never converted.
    fn rewrite_bare(&self, written: &str) -> Option<String> {
        let rewritten = self.renderer.links.rewrite(written, self.start());
        let link = rewritten.as_deref().unwrap_or(written);
        if !link.starts_with('#') && !self.is_variant(link) {
            self.links.borrow_mut().note_link(link, written, self.path, self.renderer);
        }
        rewritten
    }

    fn warn(&self, diagnostic: Diagnostic, written: &str) {
        self.renderer
            .diagnostics
            .push(diagnostic.at(&self.renderer.locate(self.page, written)).on_page(self.path));
    }
}
