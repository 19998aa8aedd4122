//! An export to a site folder.
//!
//! 1. `source` tells what each file is, and `database`, `fixture`, `graphql`, `wordpress` or `crawl`
//!    reads it into an [`Export`](model::Export).
//! 2. `files` works out which file each URL means, and `segments` gives each page its URL.
//! 3. `code_access`, `server_access`, `recipients` and `unshown` mark or remove what may be private.
//!    `public` then selects what an anonymous visitor could see. Only then are files fetched.
//! 4. `old_urls` collects the redirects, and `review` finds what will not work.
//! 5. `folder` lays the selection out as a site, with the project's `theme`, and `write` puts it on
//!    disk.

mod by_path;
mod crawl;
mod download;
mod files;
mod folder;
mod garbling;
mod htaccess;
mod markup;
mod model;
mod old_urls;
mod options;
mod own_site;
mod public;
mod report;
mod review;
mod schedule;
mod segments;
mod settings;
mod silverstripe;
mod source;
mod sql;
mod wordpress;
mod write;

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result, counted};

use download::Downloads;
use htaccess::AccessRules;
use model::{Export, ItemId};
use old_urls::OldUrls;
pub use options::{Limits, Options};
use public::{NOT_PUBLIC_NOW, Selection};
pub use report::{Finding, Report};
use silverstripe::project::Project;
use silverstripe::{
    code_access, database, fixture, graphql, recipients, server_access, theme, unshown,
};
use source::{Format, Inputs, Source};

/// If `diagnostics` ends up with a fatal one, the target folder is as it was.
pub fn run(options: &Options, diagnostics: &Diagnostics) -> Result<Report> {
    for (flag, folder) in [("--assets", options.assets), ("--project", options.project)] {
        if let Some(folder) = folder.filter(|folder| !folder.is_dir()) {
            let hint = if flag == "--assets" && folder.is_file() {
                "name an archive of assets beside the export, without --assets".to_owned()
            } else {
                format!("check the path after {flag}")
            };
            return Err(
                Diagnostic::error(format!("{} is not a folder", folder.display())).hint(hint)
            );
        }
    }
    let inputs = Inputs::identify(options.sources)?;
    let mut project = Project::load(options.project, diagnostics);
    let downloads = Downloads::new(options);
    let mut export = read(&inputs.exports, &mut project, &downloads, options, diagnostics)?;
    diagnostics.keep(export.check_depth());
    if diagnostics.is_fatal(false) {
        return Ok(Report::default());
    }
    code_access::restrict(&mut export, &mut project, options, diagnostics)?;

    let mut access_rules = AccessRules::new(options);
    if let Some(root) = options.project {
        export.theme = theme::find(root, &project, &export, diagnostics);
        if let Some(theme) = &mut export.theme {
            server_access::restrict_theme_files(theme, root, &mut access_rules);
        }
    }

    unshown::check_flags(&export, options)?;
    let stale_pages = unshown::withhold_stale_content(&mut export, &project, options);
    recipients::withhold(&mut export, options);

    let base_urls = export.settings.get("base_url").into_iter().chain(&options.base_url);
    export.own_site = own_site::OwnSite::new(base_urls.map(String::as_str));
    markup::root_links(&mut export);
    old_urls::root_targets(&mut export);
    markup::keep_linked_anchors(&mut export);
    files::resolve_mentions(&mut export);
    folder::rename_shadowed_classes(&mut export);
    let moved = segments::assign(&mut export);
    old_urls::resolve_targets(&mut export);
    export.settings.extend(options.base_url.clone().map(|base_url| ("base_url", base_url)));

    if options.project.is_some() {
        server_access::restrict_pages(&mut export, &mut access_rules);
    }
    let mut selection = public::select(&export, diagnostics);
    let mut store = files::Store::new(options, &inputs.asset_archives, &downloads);
    let refused_files = store.locate(&mut export, &selection, &mut access_rules)?;
    if refused_files > 0 {
        selection = public::select(&export, diagnostics);
    }
    access_rules.report(diagnostics);
    selection.check_has_pages(&export)?;
    note_stale_content(stale_pages, &export, &selection, diagnostics);

    store.complete(&mut export, &selection)?;
    files::rename_case_twins(&mut export, &selection, diagnostics);
    let old_urls = OldUrls::collect(&export, &selection, diagnostics);
    let mut report = Report {
        redirects: old_urls.count(),
        themes: export.theme.iter().flat_map(|theme| theme.names.clone()).collect(),
        ..Report::count(&export, &selection)
    };
    let review =
        review::Review { export: &export, selection: &selection, old_urls: &old_urls, diagnostics };
    if store.is_absent() {
        review.warn_of_absent_assets();
    } else {
        review.warn_of_missing_files();
    }
    review.check_schedules();
    garbling::warn_of_remains(&export, &selection, diagnostics);
    review.warn_of_changed_urls(&moved);
    review.check_links_and_forms(&mut report);
    let files = folder::lay_out(&export, &selection, &old_urls, options, &mut report, diagnostics)?;
    let report = write::commit(&files, options, report, diagnostics)?;
    (!diagnostics.is_fatal(options.strict)).then(|| download::forget(options.into));
    Ok(report)
}

/// Notes the pages whose `Content` was withheld. Those that may not be named are only counted.
fn note_stale_content(
    mut pages: Vec<ItemId>,
    export: &Export,
    selection: &Selection,
    diagnostics: &Diagnostics,
) {
    pages.retain(|&page| selection.keeps(page));
    let unnamed = pages.extract_if(.., |page| !selection.may_name(*page)).count();
    unshown::note_stale_content(&pages, export, selection, diagnostics);

    if unnamed > 0 {
        let message = format!(
            "the `Content` of {} ({NOT_PUBLIC_NOW}) with Elemental's blocks is left out, since it \
             may be old",
            counted(unnamed, "page")
        );
        let hint = "if the site shows it beside the blocks, import again with --keep-field Content";
        diagnostics.push(Diagnostic::note(message).hint(hint));
    }
}

/// Reads the sources, which must be of one kind, with the reader for that kind.
fn read(
    sources: &[Source],
    project: &mut Project,
    downloads: &Downloads,
    options: &Options,
    diagnostics: &Diagnostics,
) -> Result<Export> {
    let exports: Vec<&Source> = sources.iter().collect();
    let Some(first) = exports.first() else {
        return Err(Diagnostic::error("the archive has assets, but no database")
            .hint("name a dump beside it"));
    };
    let is_alone = matches!(first.format, Format::Address(_) | Format::Folder);
    if let Some(other) =
        exports[1..].iter().find(|it| is_alone || it.format.noun() != first.format.noun())
    {
        let message = format!(
            "{} is {}, but {} is {}",
            first.name,
            first.format.noun(),
            other.name,
            other.format.noun()
        );
        return Err(Diagnostic::error(message).hint("import one site, from sources of one kind"));
    }
    let is_endpoint = |url: &::url::Url| {
        options.is_graphql
            || options.query.is_some()
            || url.path().trim_end_matches('/').ends_with("/graphql")
    };
    let export = match &first.format {
        Format::Sql | Format::Sqlite | Format::Archive(_) => {
            database::read(&exports, project, options, diagnostics)?
        }
        Format::Fixture => fixture::read(&exports, options, diagnostics),
        Format::WordPress => wordpress::read(&exports, options, diagnostics)?,
        Format::GraphQl => graphql::read_saved(&exports, options, diagnostics)?,
        Format::Address(url) if is_endpoint(url) => {
            graphql::read_endpoint(url, options, diagnostics)?
        }
        Format::Address(_) | Format::Folder => crawl::read(first, downloads, options, diagnostics)?,
    };
    Ok(export)
}
