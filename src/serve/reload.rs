//! Changes to a new snapshot, reading only what they touch.

use std::collections::HashMap;
use std::sync::Arc;

use silverleaf_content::config::{self, Config};
use silverleaf_content::{Loader, Site};
use silverleaf_core::diagnostic::Diagnostics;
use silverleaf_core::locale;
use silverleaf_core::source::{Cached, Changes, SourceFile, walk};
use silverleaf_core::static_paths::{content_type, is_text};
use silverleaf_image::{Cache, Library};
use silverleaf_site::output::{Rules, redirects};
use silverleaf_site::render::{RenderCaches, Templates};
use silverleaf_site::theme::Themes;
use silverleaf_site::theme::assets::AssetCache;
use silverleaf_ss::resources::APP_FOLDER;

use super::findings::Findings;
use super::live::Stamps;
use super::session::Session;
use super::snapshot::{Snapshot, Sources};

pub(super) struct Reloader {
    session: Arc<Session>,
    /// `None` inside while site.yml cannot be read.
    config: Cached<Option<Arc<Config>>>,
    /// Stands in meanwhile, so that the preview stays at its address.
    last_config: Arc<Config>,
    themes: Cached<Themes>,
    held: HashMap<String, SourceFile>,
    templates: Cached<Option<Arc<Templates>>>,
    library: Cached<Library>,
    asset_cache: Cached<AssetCache>,
    rules: Cached<Rules>,
    content: Loader,
    last_site: Option<Arc<Site>>,
    stamps: Stamps,
}

impl Reloader {
    pub(super) fn new(session: Arc<Session>) -> Self {
        Self {
            session,
            config: Cached::default(),
            last_config: Arc::default(),
            themes: Cached::default(),
            held: HashMap::new(),
            templates: Cached::default(),
            library: Cached::default(),
            asset_cache: Cached::default(),
            rules: Cached::default(),
            content: Loader::default(),
            last_site: None,
            stamps: Stamps::new(),
        }
    }

    pub(super) fn read(&mut self, changes: &Changes, version: u64) -> Arc<Snapshot> {
        let (options, diagnostics) = (&self.session.options, &Diagnostics::default());
        let has_other_config = config::FILE_NAMES.iter().any(|name| changes.touch(name));
        let config = self.config.refresh(has_other_config, diagnostics, |_, diagnostics| {
            let mut config = diagnostics.keep(options.config(diagnostics))?;
            Arc::make_mut(&mut config.locales).onto_one_host();
            Some(Arc::new(config))
        });
        self.last_config = (*config).clone().unwrap_or(self.last_config.clone());

        let has_other_themes = has_other_config
            || ["themes", APP_FOLDER, locale::FOLDER].iter().any(|folder| changes.touch(folder));
        let earlier_themes = self.themes.last();
        let themes = self.themes.refresh(has_other_themes, diagnostics, |_, diagnostics| {
            hold_text(
                Themes::load(
                    &options.root,
                    options.built_in_themes,
                    &self.last_config,
                    diagnostics,
                ),
                &mut self.held,
                changes,
            )
        });
        let templates =
            self.templates.refresh(has_other_themes, diagnostics, |earlier, diagnostics| {
                Templates::compile(&themes, earlier.and_then(Option::as_deref), diagnostics)
                    .map(Arc::new)
            });

        let publish_options = options.publish_options(&self.last_config);
        let sites = self.content.load(
            &options.root,
            changes,
            self.last_config.clone(),
            publish_options,
            diagnostics,
        );
        let site = sites.default_site().clone();
        let last = self.last_site.replace(site.clone());
        let has_other_assets =
            last.as_ref().is_none_or(|last| !Arc::ptr_eq(&last.assets, &site.assets));
        let library = self.library.refresh(has_other_assets, diagnostics, |_, _| {
            Library::new(Cache::new(&options.cache_dir, true))
        });
        let earlier_assets =
            last.as_ref().filter(|_| has_other_assets).map(|last| last.assets.clone());
        let has_other_redirects =
            last.is_none_or(|last| !Arc::ptr_eq(&last.redirects, &site.redirects));
        let rules = self.rules.refresh(
            has_other_themes || has_other_redirects,
            diagnostics,
            |_, diagnostics| Rules::parse(&redirects::file(&site, &themes, diagnostics)),
        );

        let is_template = |name: &str| name.contains("/templates/");
        let has_other_theme_assets = has_other_config
            || ["themes", APP_FOLDER]
                .iter()
                .any(|folder| changes.cover(folder) || !changes.within(folder).all(is_template));
        let asset_cache = self.asset_cache.refresh(has_other_theme_assets, diagnostics, |_, _| {
            AssetCache::new(options.sass_launcher)
        });
        let templates = (*templates).clone().filter(|_| config.is_some());

        // A new asset matters only to a page whose markup changes with it.
        let earlier_assets = earlier_assets.iter().flat_map(|assets| assets.files());
        let static_files =
            earlier_themes.iter().chain([&themes]).flat_map(|themes| themes.static_files.values());
        self.stamps
            .note(changes, earlier_assets.chain(static_files.take_while(|_| has_other_themes)));
        let sources = Sources {
            tools: templates.map(|templates| RenderCaches {
                templates,
                library: library.clone(),
                asset_cache,
            }),
            rosters: self.content.rosters(),
            sites: sites.into(),
            stamps: self.stamps,
            site,
            themes,
            library,
            rules,
        };
        Arc::new(Snapshot::new(
            version,
            sources,
            Findings::new(diagnostics.take_sorted()),
            self.session.clone(),
        ))
    }
}

/// Reads the themes' text now, so that no request catches a file halfway through being saved.
fn hold_text(
    mut themes: Themes,
    held: &mut HashMap<String, SourceFile>,
    changes: &Changes,
) -> Themes {
    let mut earlier = std::mem::take(held);
    let is_held = |file: &&mut SourceFile| {
        is_text(content_type(file.name()))
            || file.name().contains("/templates/")
            || walk::split_folder(file.name()).1 == redirects::FILE_NAME
    };
    for file in themes.files_mut().filter(is_held) {
        *file = earlier
            .remove(file.name())
            .filter(|_| !changes.cover(file.name()))
            .unwrap_or_else(|| file.held());
        held.insert(file.name().to_owned(), file.clone());
    }
    themes
}
