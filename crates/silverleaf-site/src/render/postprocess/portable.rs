//! A field's markup for use away from its page, as in a feed: every URL has its host, and each
//! image is one plain file.

use silverleaf_content::PageId;
use silverleaf_core::asset::Asset;
use silverleaf_core::html::{self, Rewriter, StyleCache, Tag};
use silverleaf_image::{Size, Step, has_picture_extension};

use super::footnotes;
use super::picture::Treatment;
use crate::render::links::{Destination, Start, is_url_attribute};
use crate::render::{Renderer, marks};

struct Portable<'a> {
    renderer: &'a Renderer,
    page: &'a str,
}

impl Renderer {
    /// The link and size of an image at its usual size, or else of the file itself.
    pub fn plain_file(&self, asset: &Asset, page: PageId) -> (String, Option<Size>) {
        let convert = || {
            self.diagnostics.keep(self.pictures(&self.site[page].path).single(
                asset,
                &Treatment::default(),
                None,
            ))
        };
        let converted = has_picture_extension(&asset.name).then(convert).flatten();
        converted.unwrap_or_else(|| (self.site.config.base_url.link(&asset.path()), None))
    }

    pub(crate) fn portable(&self, markup: &str, page: PageId) -> String {
        let page = &self.site.original(page).path;
        let markup = marks::remove_all(markup);
        let markup = footnotes::make_unique(&markup);

        // Minifying also drops the comments.
        html::rewrite(&markup, &mut Portable { renderer: self, page }, Some(&StyleCache::default()))
    }
}

impl Rewriter for Portable<'_> {
    fn start_tag(&mut self, tag: &mut Tag) -> Option<String> {
        let (renderer, base) = (self.renderer, &self.renderer.site.config.base_url);
        let follows_cms = renderer.themes.follows_cms;
        let start = Start { path: self.page, is_served_elsewhere: true, follows_cms };
        let absolute =
            |link: String| if link.starts_with("//") { link } else { base.absolute(&link) };
        if let Some(srcset) = tag.get("srcset") {
            let rewritten = html::rewrite_srcset(&srcset, |url| {
                Some(absolute(renderer.links.rewrite(url, start).unwrap_or(url.to_owned())))
            });
            tag.set("srcset", &rewritten);
        }
        let names: Vec<&str> = tag
            .attributes
            .iter()
            .map(|attribute| attribute.name)
            .filter(|name| is_url_attribute(name))
            .collect();
        for name in names {
            let written = tag.get(name).unwrap_or_default().trim().to_owned();
            let link = match renderer.links.resolve(&written, start) {
                Destination::Asset(asset, link) if tag.name == "img" => {
                    let steps =
                        Step::chain(&tag.get("data-image").unwrap_or_default()).unwrap_or_default();
                    let single = renderer.pictures(self.page).single(
                        asset,
                        &Treatment { steps, ..Treatment::default() },
                        None,
                    );
                    renderer.diagnostics.keep(single).map_or(link, |(link, _)| link)
                }
                Destination::Link(link) | Destination::Asset(_, link) => link,
                Destination::MissingAsset(path) => base.link(&path),
                Destination::Unchanged if written.starts_with(['#', '?']) => {
                    base.link(self.page) + &written
                }
                Destination::Unchanged => written,
                Destination::Withheld => {
                    tag.remove(name);
                    continue;
                }
            };
            tag.set(name, &absolute(link));
        }
        None
    }
}
