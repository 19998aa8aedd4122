//! One build, from the site folder to the output. `check` is the same run without the writing.

mod host;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use rayon::prelude::*;
use silverleaf_content::config::Config;
use silverleaf_content::{Loader, Lookup, PublishOptions, Sites};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::progress::Progress;
use silverleaf_core::source::dates::ParsedDate;
use silverleaf_core::source::{Changes, walk};
use silverleaf_core::transaction::Body;
use silverleaf_core::url::{self, BaseUrl};
use silverleaf_image::{Cache, EncodeSummary, Library, Shard, Variant};

use crate::output::{self, Claim, Inventory, Output, Preview, WriteSummary};
use crate::render::{RenderCaches, Renderer, Templates, UsedAssets};
use crate::theme::{BuiltInThemes, Themes};
use host::Writer;

/// In the cache folder until a build succeeds, so that `deploy` can tell that one has failed.
pub const UNFINISHED: &str = "unfinished";

/// Freeing the parsed files takes time, and scatters what is allocated next. Only from this many
/// pages on is their memory worth that.
const MANY_PAGES: usize = 50_000;

pub struct Options {
    pub root: PathBuf,
    pub built_in_themes: BuiltInThemes,
    pub out: PathBuf,
    pub cache_dir: PathBuf,
    pub base_url: Option<BaseUrl>,
    pub drafts: bool,
    /// Read in the site's time zone; `None` is now.
    pub at: Option<ParsedDate>,
    pub strict: bool,
    /// The page at the top of the one section to build.
    pub only: Option<String>,
}

#[derive(Clone, Copy)]
pub enum Mode {
    Build,
    Check,
    /// Only encodes a share of the images into the cache.
    Shard(Shard),
}

#[derive(Default)]
pub struct Summary {
    pub pages: usize,
    pub redirects: usize,
    pub images: EncodeSummary,
    /// Entries that left the cache.
    pub pruned: usize,
    pub files: WriteSummary,
    pub next_change: Option<jiff::ZonedDateTime>,
}

impl Options {
    pub fn config(&self, diagnostics: &Diagnostics) -> Result<Config> {
        let mut config = Config::load(&self.root, diagnostics)?;
        config.base_url = self.base_url.clone().unwrap_or(config.base_url);
        Ok(config)
    }

    pub fn publish_options(&self, config: &Config) -> PublishOptions {
        let at = self.at.map(|at| at.in_zone(&config.timezone).timestamp());
        PublishOptions { drafts: self.drafts, at: at.unwrap_or_else(jiff::Timestamp::now) }
    }
}

pub fn load(options: &Options, diagnostics: &Diagnostics) -> Result<(Arc<Sites>, Arc<Themes>)> {
    let config = Arc::new(options.config(diagnostics)?);
    let (root, publish_options) = (&options.root, options.publish_options(&config));
    let themes = Themes::load(root, options.built_in_themes, &config, diagnostics);
    let mut loader = Loader::default();
    let sites = loader.load(root, &Changes::everything(), config, publish_options, diagnostics);
    match sites.iter().map(|site| site.pages.len()).sum::<usize>() {
        ..MANY_PAGES => std::mem::forget(loader),
        _ => rayon::spawn(|| drop(loader)),
    }
    Ok((sites.into(), themes.into()))
}

/// If `diagnostics` ends up with a fatal one, the output folder is as it was.
pub fn run(
    options: &Options,
    mode: Mode,
    progress: &dyn Progress,
    diagnostics: &Arc<Diagnostics>,
) -> Result<Summary> {
    output::guard::check(&options.root, &options.out, &options.cache_dir)?;
    let unfinished = options.cache_dir.join(UNFINISHED);
    let has_failed_before = unfinished.exists();
    if matches!(mode, Mode::Build) && options.cache_dir.join(output::guard::LOCK).exists() {
        _ = File::create_new(&unfinished);
    }
    let (sites, themes) = load(options, diagnostics)?;
    // The process ends with the build, which frees the pages much faster than dropping them.
    std::mem::forget(sites.clone());
    let may_encode = || !matches!(mode, Mode::Check) && !diagnostics.is_fatal(options.strict);
    let may_write = || matches!(mode, Mode::Build) && may_encode();
    let _lock = may_encode().then(|| lock(&options.cache_dir)).transpose()?;
    let (hosts, config) = (sites.by_host(), &sites.default_site().config);
    let only =
        options.only.as_deref().map(|written| section(written, options, &sites)).transpose()?;
    let section = only.as_ref().map_or("/", |(_, section)| section);
    let next_change =
        sites.next_change().map(|time| time.to_zoned_datetime(config.timezone.clone()));
    let mut summary = Summary { next_change, ..Summary::default() };

    let library = Arc::new(Library::new(Cache::new(&options.cache_dir, may_encode())));
    let tools = Templates::compile(&themes, None, diagnostics).map(|templates| RenderCaches {
        templates: templates.into(),
        library: library.clone(),
        asset_cache: Arc::default(),
    });
    let (pages, mut parts) = (AtomicUsize::new(0), Vec::new());
    for host in &hosts {
        let (folder, manifests) = options.folders(&host[0].config);
        if only.as_ref().is_some_and(|(wanted, _)| *wanted != folder) {
            continue;
        }
        let output = Output::begin(&folder, &host[0], &themes, may_write(), diagnostics)?;
        let renderers = tools
            .as_ref()
            .map(|tools| Renderer::for_host(host, &sites, &themes, tools, diagnostics));
        let owned = renderers.unwrap_or_default();
        let renderers = &owned;
        let sink = &Writer { output: &output, pages: &pages, progress, diagnostics };
        let used_assets = &UsedAssets::new(host[0].clone());
        Inventory {
            sites: host,
            themes: &themes,
            renderers,
            section,
            used_assets,
            sink,
            diagnostics,
        }
        .take();
        let planned = renderers.first().map(|it| it.images.planned()).unwrap_or_default();
        if section == "/" && !diagnostics.is_fatal(false) {
            output.add_host_files(planned.iter().map(|variant| variant.path.clone()));
        }
        output.report_clashes();
        let redirects = host[0].redirects.iter();
        summary.redirects +=
            redirects.filter(|it| it.has_page && it.from.starts_with(section)).count();
        parts.push((output, planned, manifests));
        rayon::spawn(|| drop(owned));
    }
    summary.pages = pages.into_inner();
    let lists_each = matches!(mode, Mode::Check);
    let whole = tools.iter().filter(|_| only.is_none());
    diagnostics.extend(whole.flat_map(|tools| tools.templates.unresolved(lists_each)));
    if tools.is_none() || !may_encode() {
        return Ok(summary);
    }

    let planned: Vec<Variant> = parts.iter().flat_map(|(_, planned, ..)| planned.clone()).collect();
    let variants = if let Mode::Shard(shard) = mode {
        silverleaf_image::share(&planned, shard)
    } else {
        planned
    };
    summary.images = silverleaf_image::encode(&variants, &library.cache, progress, diagnostics);
    for (output, planned, ..) in parts.iter().filter(|_| may_write()) {
        planned.par_iter().for_each(|variant| {
            let Some(file) = summary.images.file(variant) else { return };
            output.add(&variant.path, &Body::Copy(&file), Claim::of_file(&variant.asset().file))
        });
    }
    if !may_write() {
        return Ok(summary);
    }

    let at = options.at.map(|_| options.publish_options(config).at.as_second());
    let next_change = sites.next_change().map(|it| it.as_second());
    let preview = Preview { drafts: options.drafts, at, next_change };
    let host_folders = hosts.iter().filter_map(|host| host[0].config.host_folder()).collect();
    options.note_hosts(&host_folders)?;
    for (output, _, manifests) in parts {
        summary.files += output.commit(section, preview, &manifests)?;
    }
    if only.is_none() {
        summary.files.removed += options.clear_former_hosts(&host_folders)?;
        summary.pruned = library.cache.prune();
    }
    // One section does not make up for a whole build that failed.
    if only.is_none() || !has_failed_before {
        _ = fs::remove_file(&unfinished);
    }
    diagnostics.extend((section != "/" && summary.files.removed > 0).then(|| {
        Diagnostic::note(
            "files have left this section, but the search index, the sitemap and other pages may \
             still show them",
        )
        .hint("build the whole site before you publish it")
    }));
    Ok(summary)
}

/// The output folder and the path that `--only` names. It may hold nothing any more, if it once did.
fn section(written: &str, options: &Options, sites: &Sites) -> Result<(PathBuf, String)> {
    if let Some((site, page)) = sites.find(written) {
        return Ok((options.folders(&site.config).0, site[page].path.clone()));
    }
    let (site, folder) = (sites.default_site(), url::decode(written.trim_matches('/')));
    let (out, _) = options.folders(&site.config);
    match site.index.find(written) {
        _ if walk::is_contained(&folder) && out.join(&*folder).join("index.html").is_file() => {
            Ok((out, format!("/{folder}/")))
        }
        Lookup::Withheld => {
            Err(Diagnostic::error(format!("the page `{written}` is not published"))
                .hint("publish it, or preview it with --drafts"))
        }
        _ => Err(site.index.unknown(Diagnostic::error, written)),
    }
}

/// Makes a second build or deploy of the site wait for the first. The lock goes with the returned file.
pub fn lock(cache_dir: &Path) -> Result<File> {
    let path = cache_dir.join(output::guard::LOCK);
    let file = fs::create_dir_all(cache_dir)
        .and_then(|()| File::options().create(true).append(true).open(&path))
        .map_err(|error| Diagnostic::io("create", &path, &error))?;
    // Some network file systems have no locks, and a build there is still wanted.
    _ = file.lock();
    Ok(file)
}
