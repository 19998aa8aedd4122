//! Changes to a new snapshot, reading only what they touch.

use std::collections::HashMap;
use std::sync::Arc;

use silverleaf_content::config::{self, Config};
use silverleaf_content::{Loader, Site};
use silverleaf_core::diagnostic::Problems;
use silverleaf_core::locale;
use silverleaf_core::served::{content_type, is_text};
use silverleaf_core::source::{Changes, Kept, SourceFile, walk};
use silverleaf_image::{Cache, Library};
use silverleaf_site::output::{Rules, redirects};
use silverleaf_site::render::{Templates, Tools};
use silverleaf_site::theme::Themes;
use silverleaf_site::theme::assets::Workshop;
use silverleaf_ss::resources::APP_FOLDER;

use super::findings::Findings;
use super::live::Stamps;
use super::session::Session;
use super::snapshot::{Snapshot, Sources};

pub(super) struct Reloader {
    session: Arc<Session>,
    /// `None` inside while site.yml cannot be read.
    config: Kept<Option<Arc<Config>>>,
    /// Stands in meanwhile, so that the preview stays at its address.
    last_config: Arc<Config>,
    themes: Kept<Themes>,
    held: HashMap<String, SourceFile>,
    templates: Kept<Option<Arc<Templates>>>,
    library: Kept<Library>,
    workshop: Kept<Workshop>,
    rules: Kept<Rules>,
    content: Loader,
    last_site: Option<Arc<Site>>,
    stamps: Stamps,
}

impl Reloader {
    pub(super) fn new(session: Arc<Session>) -> Self {
        Self {
            session,
            config: Kept::default(),
            last_config: Arc::default(),
            themes: Kept::default(),
            held: HashMap::new(),
            templates: Kept::default(),
            library: Kept::default(),
            workshop: Kept::default(),
            rules: Kept::default(),
            content: Loader::default(),
            last_site: None,
            stamps: Stamps::new(),
        }
    }

    pub(super) fn read(&mut self, changes: &Changes, version: u64) -> Arc<Snapshot> {
        let (options, problems) = (&self.session.options, &Problems::default());
        let has_other_config = config::FILE_NAMES.iter().any(|name| changes.touch(name));
        let config = self.config.refresh(has_other_config, problems, |_, problems| {
            let mut config = problems.keep(options.config(problems))?;
            Arc::make_mut(&mut config.locales).onto_one_host();
            Some(Arc::new(config))
        });
        self.last_config = (*config).clone().unwrap_or(self.last_config.clone());

        let has_other_themes = has_other_config
            || ["themes", APP_FOLDER, locale::FOLDER].iter().any(|folder| changes.touch(folder));
        let earlier_themes = self.themes.last();
        let themes = self.themes.refresh(has_other_themes, problems, |_, problems| {
            hold_text(
                Themes::load(&options.root, options.built_in_themes, &self.last_config, problems),
                &mut self.held,
                changes,
            )
        });
        let templates = self.templates.refresh(has_other_themes, problems, |earlier, problems| {
            Templates::compile(&themes, earlier.and_then(Option::as_deref), problems).map(Arc::new)
        });

        let audience = options.audience(&self.last_config);
        let sites =
            self.content.load(&options.root, changes, self.last_config.clone(), audience, problems);
        let site = sites.default_site().clone();
        let last = self.last_site.replace(site.clone());
        let has_other_assets =
            last.as_ref().is_none_or(|last| !Arc::ptr_eq(&last.assets, &site.assets));
        let library = self.library.refresh(has_other_assets, problems, |_, _| {
            Library::new(Cache::new(&options.cache_dir, true))
        });
        let earlier_assets =
            last.as_ref().filter(|_| has_other_assets).map(|last| last.assets.clone());
        let has_other_redirects =
            last.is_none_or(|last| !Arc::ptr_eq(&last.redirects, &site.redirects));
        let rules =
            self.rules.refresh(has_other_themes || has_other_redirects, problems, |_, problems| {
                Rules::parse(&redirects::file(&site, &themes, problems))
            });

        let is_template = |name: &str| name.contains("/templates/");
        let has_other_theme_assets = has_other_config
            || ["themes", APP_FOLDER]
                .iter()
                .any(|folder| changes.cover(folder) || !changes.within(folder).all(is_template));
        let workshop =
            self.workshop.refresh(has_other_theme_assets, problems, |_, _| Workshop::default());
        let templates = (*templates).clone().filter(|_| config.is_some());

        // A new asset matters only to a page whose markup changes with it.
        let earlier_assets = earlier_assets.iter().flat_map(|assets| assets.files());
        let static_files =
            earlier_themes.iter().chain([&themes]).flat_map(|themes| themes.static_files.values());
        self.stamps
            .note(changes, earlier_assets.chain(static_files.take_while(|_| has_other_themes)));
        let sources = Sources {
            tools: templates.map(|templates| Tools {
                templates,
                library: library.clone(),
                workshop,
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
            Findings::new(problems.take_sorted()),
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
