//! What all pages of one locale share while they are rendered, in any template language.

use std::sync::Arc;

use silverleaf_content::lists::Lists;
use silverleaf_content::{Site, Sites};
use silverleaf_core::diagnostic::{Diagnostics, Result};
use silverleaf_image::Planner;

use super::fragments::Fragments;
use super::links::{LinkBase, Links};
use super::messages::Messages;
use super::postprocess::picture::{ImageOrigins, Pictures};
use super::searchable::Searchable;
use super::template_cache::TemplateCache;
use crate::theme::Themes;
use crate::theme::assets::{self, AssetCache, AssetPublisher, PublishedAssets};

/// What a second renderer of the same site is for. It gives templates other values than the first.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Twin {
    /// Every page's content has marks around it from the start, so that they pass through filters.
    /// Its pages are only looked at: it reports no problem and plans no image of the site.
    Tracer,
    /// Listed pages have their content, although no template seemed to need it.
    WithListedContent,
}

/// The site of one locale, with the services and caches that its templates use.
pub(crate) struct Environment {
    pub site: Arc<Site>,
    pub sites: Arc<Sites>,
    pub themes: Arc<Themes>,
    pub diagnostics: Arc<Diagnostics>,
    pub lists: Arc<Lists>,
    pub links: Arc<Links>,
    pub images: Arc<Planner>,
    pub image_origins: ImageOrigins,
    pub searchable: Arc<Searchable>,
    pub asset_cache: Arc<AssetCache>,
    /// The theme assets that templates have asked for.
    pub theme_assets: Arc<PublishedAssets>,
    pub template_cache: TemplateCache,
    pub fragments: Fragments,
    pub messages: Messages,
    /// `None` unless it belongs to another renderer's twin.
    pub twin: Option<Twin>,
}

impl Environment {
    /// The writer of image markup for the page at the path `page`.
    pub(crate) fn pictures<'a>(&'a self, page: &'a str) -> Pictures<'a> {
        Pictures { planner: &self.images, base: &self.site.config.base_url, page }
    }

    /// Publishes a file from the themes' `assets/`, and returns its link.
    pub(crate) fn theme_asset_link(&self, name: &str) -> Result<String> {
        let link_base = LinkBase {
            path: assets::PATH,
            is_served_elsewhere: false,
            follows_cms: self.themes.follows_cms,
        };
        let publisher = AssetPublisher {
            themes: &self.themes,
            asset_cache: &self.asset_cache,
            published: &self.theme_assets,
            minifies: self.site.config.minify,
            base: &self.site.config.base_url,
            rebase: &|url| self.links.rewrite(url, link_base),
            diagnostics: &self.diagnostics,
        };

        let asset = publisher.publish(name)?;
        Ok(self.site.config.base_url.link(&asset.path))
    }
}
