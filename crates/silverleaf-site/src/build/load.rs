//! The first stage: reads the configuration, the themes and the content.

use std::sync::Arc;

use silverleaf_content::{Loader, Sites};
use silverleaf_core::diagnostic::{Diagnostics, Result};
use silverleaf_core::source::Changes;

use super::options::{BuildOptions, Teardown};
use crate::theme::Themes;

/// The number of pages from which the parsed files are always freed. Freeing them takes time, and
/// scatters what is allocated next, so for a smaller site their memory is not worth it.
const MANY_PAGES: usize = 50_000;

/// The result of the load stage.
pub struct Loaded {
    /// The public content, as one site for each locale.
    pub sites: Arc<Sites>,
    /// The files of the site's themes.
    pub themes: Arc<Themes>,
}

/// Reads a site folder. Fails only if `site.yml` cannot be used; the rest goes to `diagnostics`.
pub fn load(options: &BuildOptions, diagnostics: &Diagnostics) -> Result<Loaded> {
    let root = &options.root;
    let config = Arc::new(options.config(diagnostics)?);
    let publish_options = options.publish_options(&config);
    let themes = Themes::load(root, options.built_in_themes, &config, diagnostics);

    let mut loader = Loader::default();
    let sites = loader.load(root, &Changes::everything(), config, publish_options, diagnostics);

    let page_count: usize = sites.iter().map(|site| site.pages.len()).sum();
    if options.teardown == Teardown::Leak && page_count < MANY_PAGES {
        std::mem::forget(loader);
    } else {
        rayon::spawn(|| drop(loader));
    }
    Ok(Loaded { sites: sites.into(), themes: themes.into() })
}

impl Loaded {
    /// When a schedule next changes what is public, in the site's time zone.
    pub(super) fn next_change(&self) -> Option<jiff::ZonedDateTime> {
        let zone = &self.sites.default_site().config.timezone;
        Some(self.sites.next_change()?.to_zoned_datetime(zone.clone()))
    }
}
