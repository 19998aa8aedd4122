//! Turns an export of a CMS, or a live site, into a site folder. The entry point is [`run`].
//!
//! 1. `source` tells what each file is. A reader in `silverstripe`, `wordpress` or `crawl` turns it
//!    into a `model::Export`.
//! 2. `files` works out which file each URL means, and `segments` gives each page its URL.
//! 3. The access rules in `silverstripe` and `htaccess` mark or remove what may be private.
//!    `public` then selects what an anonymous visitor could see. Only then are files fetched.
//! 4. `old_urls` collects the redirects, and `review` finds what will not work.
//! 5. `folder` lays the selection out as a site, with the project's theme, and `write` puts it on
//!    disk.
//!
//! This crate is part of silverleaf, and promises no stable API.

mod asset_paths;
mod by_path;
mod crawl;
mod download;
mod files;
mod folder;
mod garbling;
mod htaccess;
mod markup;
mod merge;
mod model;
mod old_urls;
mod options;
mod own_site;
mod public;
mod report;
mod review;
mod segments;
mod silverstripe;
mod source;
mod sql;
mod wordpress;
mod write;

use ::url::Url;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result, counted};

use download::Downloader;
use htaccess::AccessRules;
use model::{Export, ItemId};
use old_urls::OldUrls;
pub use options::{FetchLimits, ImportOptions};
use public::{NOT_PUBLIC_NOW, Selection};
pub use report::{Finding, Report};
use silverstripe::project::Project;
use silverstripe::{
    code_access, database, fixture, graphql, recipients, server_access, theme, unshown,
};
use source::{Format, Inputs, Source};

/// Imports `options.sources` into the folder `options.into`, and reports what it did.
///
/// If `diagnostics` ends up with a fatal one, the folder is as it was.
pub fn run(options: &ImportOptions, diagnostics: &Diagnostics) -> Result<Report> {
    options.check_folders()?;
    let inputs = Inputs::identify(options.sources)?;
    let mut project = Project::load(options.project, diagnostics);
    let downloads = Downloader::new(options);

    let mut export = read(&inputs.exports, &mut project, &downloads, options, diagnostics)?;
    diagnostics.keep(export.check_depth());
    if diagnostics.has_errors() {
        return Ok(Report::default());
    }

    // Mark or remove what may be private.
    code_access::restrict(&mut export, &mut project, options, diagnostics)?;
    let mut access_rules = AccessRules::new(options);
    if let Some(root) = options.project {
        export.theme = theme::collect(root, &project, &export, diagnostics);
        if let Some(theme) = &mut export.theme {
            server_access::restrict_theme_files(theme, root, &mut access_rules);
        }
    }
    unshown::check_flags(&export, options)?;
    let stale_pages = unshown::withhold_stale_content(&mut export, &project, options);
    recipients::withhold(&mut export, options);

    // A server's rules are about URLs, so those come first.
    let moved_pages = resolve_urls(&mut export, options);
    if options.project.is_some() {
        server_access::restrict_pages(&mut export, &mut access_rules);
    }

    // Select what is public. Only the files in use are tried against the server's rules.
    let mut selection = public::select(&export, diagnostics);
    let mut store = files::FileStore::new(options, &inputs.asset_archives, &downloads);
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

    // Find what will not work.
    let mut report = Report::count(&export, &selection);
    report.redirects = old_urls.count();
    let review =
        review::Review { export: &export, selection: &selection, old_urls: &old_urls, diagnostics };
    if store.has_no_source() {
        review.warn_of_absent_assets();
    } else {
        review.warn_of_missing_files();
    }
    review.check_schedules();
    garbling::warn_of_remains(&export, &selection, diagnostics);
    review.warn_of_changed_urls(&moved_pages);
    review.check_links_and_forms(&mut report);

    let site = folder::lay_out(&export, &selection, &old_urls, options, &mut report, diagnostics)?;
    write::commit(&site, options, &mut report, diagnostics)?;
    if !diagnostics.is_fatal(options.strict) {
        download::clear_cache(options.into);
    }
    Ok(report)
}

/// Gives each page its URL, and finds what each link and redirect leads to. Returns the pages that
/// cannot stay where they were served.
fn resolve_urls(export: &mut Export, options: &ImportOptions) -> Vec<ItemId> {
    let base_urls = export.settings.get("base_url").into_iter().chain(&options.base_url);
    export.own_site = own_site::SiteAddresses::new(base_urls.map(String::as_str));
    markup::root_links(export);
    old_urls::root_targets(export);
    markup::keep_linked_anchors(export);
    files::resolve_mentions(export);

    folder::rename_shadowed_classes(export);
    let moved_pages = segments::assign(export);
    old_urls::resolve_targets(export);

    if let Some(base_url) = &options.base_url {
        export.settings.insert("base_url", base_url.clone());
    }
    moved_pages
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
    downloads: &Downloader,
    options: &ImportOptions,
    diagnostics: &Diagnostics,
) -> Result<Export> {
    let exports: Vec<&Source> = sources.iter().collect();
    let Some(first) = exports.first() else {
        return Err(Diagnostic::error("the archive has assets, but no database")
            .hint("name a dump beside it"));
    };
    check_same_kind(first, &sources[1..])?;

    let export = match &first.format {
        Format::Sql | Format::Sqlite | Format::Archive(_) => {
            database::read(&exports, project, options, diagnostics)?
        }
        Format::Fixture => fixture::read(&exports, options, diagnostics),
        Format::WordPress => wordpress::read(&exports, options, diagnostics)?,
        Format::GraphQl => graphql::read_saved(&exports, options, diagnostics)?,
        Format::Address(url) if is_graphql_endpoint(url, options) => {
            graphql::read_endpoint(url, options, diagnostics)?
        }
        Format::Address(_) | Format::Folder => crawl::read(first, downloads, options, diagnostics)?,
    };
    Ok(export)
}

/// Checks that the other sources can be imported together with the first.
fn check_same_kind(first: &Source, others: &[Source]) -> Result<()> {
    let must_be_alone = matches!(first.format, Format::Address(_) | Format::Folder);
    for other in others {
        if must_be_alone || other.format.noun() != first.format.noun() {
            let message = format!(
                "{} is {}, but {} is {}",
                first.name,
                first.format.noun(),
                other.name,
                other.format.noun()
            );
            return Err(
                Diagnostic::error(message).hint("import one site, from sources of one kind")
            );
        }
    }
    Ok(())
}

fn is_graphql_endpoint(url: &Url, options: &ImportOptions) -> bool {
    options.is_graphql
        || options.query.is_some()
        || url.path().trim_end_matches('/').ends_with("/graphql")
}
