//! A field's markup for use away from its page, as in a feed: every URL has its host, and each
//! image is one plain file.

use silverleaf_core::asset::Asset;
use silverleaf_core::diagnostic::Diagnostics;
use silverleaf_core::html::{self, Rewriter, StyleCache, Tag};
use silverleaf_image::{Step, has_picture_extension};

use super::footnotes;
use super::picture::{FileLink, ImageOptions, Pictures};
use crate::render::links::{Destination, LinkBase, Links, is_url_attribute};
use crate::render::marks;

/// Rewrites the markup of one page so that it works anywhere.
pub(crate) struct PortableRewriter<'a> {
    pub links: &'a Links,
    /// Also has the path of the page, where relative URLs start.
    pub pictures: Pictures<'a>,
    pub diagnostics: &'a Diagnostics,
}

impl PortableRewriter<'_> {
    /// The markup with absolute URLs and plain images, and without marks or comments.
    pub(crate) fn run(mut self, markup: &str) -> String {
        let markup = marks::remove_all(markup);
        let markup = footnotes::make_unique(&markup);

        // Minifying also drops the comments.
        html::rewrite(&markup, &mut self, Some(&StyleCache::default()))
    }

    /// The link and size of an image at its usual size, or else of the file itself.
    pub(crate) fn plain_file(&self, asset: &Asset) -> FileLink {
        if has_picture_extension(&asset.name)
            && let Some(variant) = self.variant(asset, Vec::new())
        {
            return variant;
        }
        FileLink { link: self.pictures.base.link(&asset.path()), size: None }
    }

    fn variant(&self, asset: &Asset, steps: Vec<Step>) -> Option<FileLink> {
        let options = ImageOptions { steps, ..ImageOptions::default() };
        self.diagnostics.keep(self.pictures.single(asset, &options, None))
    }

    fn absolute(&self, link: String) -> String {
        if link.starts_with("//") { link } else { self.pictures.base.absolute(&link) }
    }

    fn link_base(&self) -> LinkBase<'_> {
        LinkBase {
            path: self.pictures.page,
            is_served_elsewhere: true,
            follows_cms: self.links.themes.follows_cms,
        }
    }

    /// The link for an attribute that holds one URL. `None` if it leads to a page that is not
    /// published.
    fn link_in(&self, tag: &Tag, attribute: &str) -> Option<String> {
        let base = self.pictures.base;
        let written = tag.get(attribute).unwrap_or_default().trim().to_owned();

        Some(match self.links.resolve(&written, self.link_base()) {
            Destination::Asset(asset, link) if tag.name == "img" => {
                let steps = Step::parse_chain(&tag.get("data-image").unwrap_or_default());
                self.variant(asset, steps.unwrap_or_default()).map_or(link, |variant| variant.link)
            }
            Destination::Link(link) | Destination::Asset(_, link) => link,
            Destination::MissingAsset(path) => base.link(&path),
            Destination::Unchanged if written.starts_with(['#', '?']) => {
                base.link(self.pictures.page) + &written
            }
            Destination::Unchanged => written,
            Destination::Withheld => return None,
        })
    }
}

impl Rewriter for PortableRewriter<'_> {
    fn start_tag(&mut self, tag: &mut Tag) -> Option<String> {
        if let Some(srcset) = tag.get("srcset") {
            let rewritten = html::rewrite_srcset(&srcset, |url| {
                let link = self.links.rewrite(url, self.link_base());
                Some(self.absolute(link.unwrap_or_else(|| url.to_owned())))
            });
            tag.set("srcset", &rewritten);
        }

        let names = tag.attributes.iter().map(|attribute| attribute.name);
        let url_attributes: Vec<&str> = names.filter(|name| is_url_attribute(name)).collect();
        for name in url_attributes {
            match self.link_in(tag, name) {
                Some(link) => tag.set(name, &self.absolute(link)),
                None => tag.remove(name),
            }
        }
        None
    }
}
