//! Turns a batch of changes into a new snapshot, reading only what they touch.

use std::collections::HashMap;
use std::sync::Arc;

use silverleaf_content::config::{self, Config};
use silverleaf_content::{Loader, Site};
use silverleaf_core::diagnostic::Diagnostics;
use silverleaf_core::locale;
use silverleaf_core::source::{Cached, Changes, SourceFile, walk};
use silverleaf_core::static_paths::{content_type, is_text};
use silverleaf_image::{CacheMode, ImageCache, ImageLibrary};
use silverleaf_site::output::{RedirectRules, redirects};
use silverleaf_site::render::{RenderCaches, Templates};
use silverleaf_site::theme::Themes;
use silverleaf_site::theme::assets::AssetCache;
use silverleaf_ss::resources::APP_FOLDER;

use super::findings::Findings;
use super::session::Session;
use super::snapshot::{Snapshot, Sources};
use super::stamps::Stamps;

/// Keeps each part of the site as it was last read.
pub(super) struct Reloader {
    session: Arc<Session>,
    /// The settings, with `None` inside while `site.yml` cannot be read.
    config: Cached<Option<Arc<Config>>>,
    /// The last settings that could be read, so that the preview stays at its address meanwhile.
    last_config: Arc<Config>,
    themes: Cached<Themes>,
    /// The themes' text files by name, with their contents in memory.
    held: HashMap<String, SourceFile>,
    templates: Cached<Option<Arc<Templates>>>,
    library: Cached<ImageLibrary>,
    asset_cache: Cached<AssetCache>,
    rules: Cached<RedirectRules>,
    content: Loader,
    last_site: Option<Arc<Site>>,
    stamps: Stamps,
}

impl Reloader {
    /// A reloader that has read nothing yet.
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

    /// Makes the snapshot that follows `changes`, and includes `version` changes in all.
    pub(super) fn read(&mut self, changes: &Changes, version: u64) -> Arc<Snapshot> {
        let diagnostics = &Diagnostics::default();
        let stale = Staleness::after(changes);
        let has_config = self.refresh_config(stale, diagnostics);

        let themes = self.refresh_themes(changes, stale, diagnostics);
        let templates =
            self.templates.refresh(stale.themes, diagnostics, |earlier, diagnostics| {
                Templates::compile(&themes, earlier.and_then(Option::as_deref), diagnostics)
                    .map(Arc::new)
            });

        let options = &self.session.options;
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
            ImageLibrary::new(ImageCache::new(&options.cache_dir, CacheMode::ReadWrite))
        });
        // A new asset matters only to a page whose markup changes with it.
        if has_other_assets && let Some(last) = &last {
            self.stamps.count_changes(changes, last.assets.files());
        }

        let has_other_redirects =
            last.is_none_or(|last| !Arc::ptr_eq(&last.redirects, &site.redirects));
        let rules = self.rules.refresh(
            stale.themes || has_other_redirects,
            diagnostics,
            |_, diagnostics| RedirectRules::parse(&redirects::file(&site, &themes, diagnostics)),
        );

        let sass_launcher = self.session.options.sass_launcher;
        let asset_cache = self
            .asset_cache
            .refresh(stale.theme_assets, diagnostics, |_, _| AssetCache::new(sass_launcher));
        let caches = match &*templates {
            Some(templates) if has_config => Some(RenderCaches {
                templates: templates.clone(),
                library: library.clone(),
                asset_cache,
            }),
            _ => None,
        };

        let sources = Sources {
            site,
            sites: sites.into(),
            preview_indexes: self.content.preview_indexes(),
            themes,
            caches,
            library,
            rules,
            stamps: self.stamps,
        };
        let findings = Findings::new(diagnostics.take_sorted());
        Arc::new(Snapshot::new(version, sources, findings, self.session.clone()))
    }

    /// Brings `last_config` up to date, and returns whether `site.yml` can be read.
    fn refresh_config(&mut self, stale: Staleness, diagnostics: &Diagnostics) -> bool {
        let options = &self.session.options;
        let config = self.config.refresh(stale.config, diagnostics, |_, diagnostics| {
            let mut config = diagnostics.keep(options.config(diagnostics))?;
            Arc::make_mut(&mut config.locales).move_to_one_host();
            Some(Arc::new(config))
        });

        let Some(config) = &*config else { return false };
        self.last_config = config.clone();
        true
    }

    /// Loads the themes again if they are stale, and counts the changes to their static files.
    fn refresh_themes(
        &mut self,
        changes: &Changes,
        stale: Staleness,
        diagnostics: &Diagnostics,
    ) -> Arc<Themes> {
        let options = &self.session.options;
        let earlier = self.themes.last();
        let themes = self.themes.refresh(stale.themes, diagnostics, |_, diagnostics| {
            let themes = Themes::load(
                &options.root,
                options.built_in_themes,
                &self.last_config,
                diagnostics,
            );
            hold_text(themes, &mut self.held, changes)
        });

        if stale.themes {
            for themes in earlier.iter().chain([&themes]) {
                self.stamps.count_changes(changes, themes.static_files.values());
            }
        }
        themes
    }
}

/// Which of the parts beside the content must be read again.
#[derive(Clone, Copy)]
struct Staleness {
    config: bool,
    /// The themes' files, their templates, and the translations.
    themes: bool,
    /// The stylesheets and scripts that are made from the themes.
    theme_assets: bool,
}

impl Staleness {
    fn after(changes: &Changes) -> Self {
        let config = config::FILE_NAMES.iter().any(|name| changes.touches(name));
        let themes =
            ["themes", APP_FOLDER, locale::FOLDER].iter().any(|folder| changes.touches(folder));
        let theme_assets = ["themes", APP_FOLDER].iter().any(|folder| {
            changes.covers(folder)
                || !changes.within(folder).all(|name| name.contains("/templates/"))
        });
        Self { config, themes: config || themes, theme_assets: config || theme_assets }
    }
}

/// Reads the themes' text now, so that no request catches a file halfway through being saved.
/// `held` has the files of the last time, and gets those of this one.
fn hold_text(
    mut themes: Themes,
    held: &mut HashMap<String, SourceFile>,
    changes: &Changes,
) -> Themes {
    let mut earlier = std::mem::take(held);
    for file in themes.files_mut().filter(|file| is_text_file(file.name())) {
        *file = match earlier.remove(file.name()) {
            Some(unchanged) if !changes.covers(file.name()) => unchanged,
            _ => file.snapshot(),
        };
        held.insert(file.name().to_owned(), file.clone());
    }
    themes
}

fn is_text_file(name: &str) -> bool {
    is_text(content_type(name))
        || name.contains("/templates/")
        || walk::split_folder(name).1 == redirects::FILE_NAME
}
