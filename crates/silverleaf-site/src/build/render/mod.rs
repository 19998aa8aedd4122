//! The second stage: produces every file but the converted images, a host at a time.
//!
//! `host` decides which files there are, and hands each to a `sink`. Once all are known,
//! `link_check` and `checks` report on the site as a whole.

mod checks;
mod host;
mod link_check;
mod section;
mod sink;

use std::path::PathBuf;
use std::sync::Arc;

use silverleaf_content::Site;
use silverleaf_core::diagnostic::Result;
use silverleaf_image::{CacheMode, ImageCache, ImageLibrary, Variant};

use super::context::BuildContext;
use super::load::Loaded;
use super::options::{BuildMode, HostFolders};
use crate::output::{Output, WHOLE_SITE, WriteMode};
use crate::render::{RenderCaches, Renderer, Templates, UnresolvedDetail, UsedAssets};
use crate::theme::assets::AssetCache;
pub use host::HostRender;
use section::Section;
use sink::OutputSink;
pub use sink::Sink;

/// The result of the render stage.
pub(super) struct Rendered<'a> {
    pub hosts: Vec<RenderedHost<'a>>,
    /// The path below which files were rendered.
    pub section: String,
    pub library: Arc<ImageLibrary>,
    /// False if the templates could not be compiled, so that the pages only claimed their paths.
    pub has_templates: bool,
    pub pages: usize,
    pub redirects: usize,
}

/// The staged files of the locales that share a base URL.
pub(super) struct RenderedHost<'a> {
    pub output: Output<'a>,
    /// The converted images that its pages refer to, which are not yet encoded.
    pub planned_images: Vec<Variant>,
    pub manifest_folder: PathBuf,
}

/// Renders each host, or the one section that the options name.
pub(super) fn render<'a>(context: &BuildContext<'a>, loaded: &'a Loaded) -> Result<Rendered<'a>> {
    let options = context.options;
    let only = match &options.only {
        Some(reference) => Some(Section::find(reference, options, &loaded.sites)?),
        None => None,
    };

    let cache_mode = if context.may_encode() { CacheMode::ReadWrite } else { CacheMode::ReadOnly };
    let library = Arc::new(ImageLibrary::new(ImageCache::new(&options.cache_dir, cache_mode)));
    let templates = Templates::compile(&loaded.themes, None, context.diagnostics);
    let caches = templates.map(|templates| RenderCaches {
        templates: templates.into(),
        library: library.clone(),
        asset_cache: Arc::new(AssetCache::new(options.sass_launcher)),
    });

    let mut rendered = Rendered {
        hosts: Vec::new(),
        section: only.as_ref().map_or(WHOLE_SITE, |only| &only.path).to_owned(),
        library,
        has_templates: caches.is_some(),
        pages: 0,
        redirects: 0,
    };
    for sites in loaded.sites.by_host() {
        let folder = options.folders(&sites[0].config).output;
        if only.as_ref().is_none_or(|only| only.output_folder == folder) {
            rendered.add_host(context, loaded, &sites, caches.as_ref())?;
        }
    }

    if let Some(caches) = &caches
        && only.is_none()
    {
        let detail = match context.mode {
            BuildMode::Check => UnresolvedDetail::EachName,
            BuildMode::Build | BuildMode::Shard(_) => UnresolvedDetail::Summary,
        };
        context.diagnostics.extend(caches.templates.unresolved(detail));
    }
    Ok(rendered)
}

impl<'a> Rendered<'a> {
    /// Renders the locales of one host into its output folder. `sites` starts with the leading one.
    fn add_host(
        &mut self,
        context: &BuildContext<'a>,
        loaded: &'a Loaded,
        sites: &[Arc<Site>],
        caches: Option<&RenderCaches>,
    ) -> Result<()> {
        let diagnostics = context.diagnostics;
        let themes = &loaded.themes;
        let site = &sites[0];
        let section = self.section.as_str();

        let HostFolders { output: folder, manifest: manifest_folder } =
            context.options.folders(&site.config);
        let mode = if context.may_write() { WriteMode::Write } else { WriteMode::DryRun };
        let output = Output::begin(&folder, site.clone(), themes, mode, diagnostics)?;
        let renderers = match caches {
            Some(caches) => Renderer::for_host(sites, &loaded.sites, themes, caches, diagnostics),
            None => Vec::new(),
        };

        let sink = OutputSink::new(&output, context.progress, diagnostics);
        let host = HostRender {
            sites,
            themes,
            renderers: &renderers,
            section,
            used_assets: &UsedAssets::new(site.clone()),
            sink: &sink,
            diagnostics,
        };
        host.run();
        self.pages += sink.page_count();
        self.redirects += site
            .redirects
            .iter()
            .filter(|redirect| redirect.has_page && redirect.from.starts_with(section))
            .count();

        let planned_images =
            renderers.first().map(|renderer| renderer.images.planned()).unwrap_or_default();
        if section == WHOLE_SITE && !diagnostics.has_errors() {
            output.add_host_files(planned_images.iter().map(|variant| variant.path.as_str()));
        }
        output.report_clashes();

        self.hosts.push(RenderedHost { output, planned_images, manifest_folder });
        rayon::spawn(|| drop(renderers));
        Ok(())
    }
}
