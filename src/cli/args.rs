//! The command line. Help and completions are generated from it.
//!
//! clap prints the doc comments of `Cli`, and of every field and variant, as help. Those of the other
//! types are overridden by the comment on `Cli` or on their variant.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::{Args, Parser, Subcommand, ValueEnum};
use silverleaf_content::config;
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::dates::{self, ParsedDate};
use silverleaf_core::url::BaseUrl;
use silverleaf_image::{AVIF_ENCODER, Shard};
use silverleaf_site::build::{BuildOptions, Teardown};

use super::sass;

/// A static site generator for content that lives in a CMS
#[derive(Parser)]
#[command(version, long_version = long_version())]
pub(super) struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

/// The subcommands.
#[derive(Subcommand)]
pub(super) enum Command {
    /// Start a small site that builds as it is
    Init {
        /// Its folder, which may hold other files [default: --root, or the current one]
        #[arg(value_name = "DIR")]
        folder: Option<PathBuf>,
    },
    /// Build the site into public/
    Build {
        /// Only encode share K of N of the images into the cache, and write no site
        #[arg(long, value_name = "K/N", value_parser = parse_shard)]
        shard: Option<Shard>,
        /// Build only this page and those below it, and leave the rest of the output as it is
        #[arg(long, value_name = "PATH")]
        only: Option<String>,
    },
    /// Verify everything that build does, writing nothing and encoding no image
    Check,
    /// Preview the site, and show each edit at once
    Serve(ServeArgs),
    /// Show a page's source file, its type ancestry, and every template tried for it
    Explain {
        /// The page's URL, path or id
        url: String,
    },
    /// Write a starter template for each page and block type that has none
    Scaffold,
    /// Write JSON Schemas for the site's files into schemas/, for editors
    Schema,
    /// Turn a Silverstripe or WordPress export, or any site, into a site folder
    Import(Box<ImportArgs>),
    /// Publish the last build to a target of site.yml, on S3 or Netlify
    Deploy(DeployArgs),
    /// Work with the messages in lang/
    #[command(subcommand)]
    I18n(I18nCommand),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    #[command(name = sass::COMMAND, hide = true)]
    CompileSass { name: String },
    /// Write the manual pages into a folder
    Man {
        #[arg(value_name = "DIR")]
        folder: PathBuf,
    },
}

/// The subcommands of `i18n`.
#[derive(Subcommand)]
pub(super) enum I18nCommand {
    /// Add the templates' keys to the default locale's YAML, and report what each locale lacks
    Collect,
}

/// The arguments of `serve`.
#[derive(Args, Clone)]
pub(super) struct ServeArgs {
    /// The port [default: the first free one from 8000]
    #[arg(long, short, value_name = "N")]
    pub port: Option<u16>,
    /// The address to listen on; 0.0.0.0 lets in everyone on the network
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1")]
    pub host: String,
    /// Also answer to this host name
    #[arg(long, value_name = "NAME")]
    pub allow_host: Vec<String>,
    /// Open the preview in a browser
    #[arg(long)]
    pub open: bool,
    /// Look for changes at intervals, where a shared or network folder does not report them
    #[arg(long)]
    pub poll: bool,
}

/// The arguments of `deploy`.
#[derive(Args)]
pub(super) struct DeployArgs {
    /// A name under `deploy` in site.yml
    pub target: String,
    /// Print what would be uploaded, deleted and purged, and change nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Delete even more than the target's `max_delete` allows
    #[arg(long)]
    pub force: bool,
    /// Leave the published site at Netlify alone, and print the URL of a preview
    #[arg(long)]
    pub draft: bool,
}

/// The arguments of `import`.
#[derive(Args)]
pub(super) struct ImportArgs {
    /// An .sspak, database, fixtures, WordPress export or GraphQL reply, or an archive with one; or
    /// the URL or folder of a site
    #[arg(required = true, value_name = "SOURCE")]
    pub sources: Vec<PathBuf>,
    /// The site folder to write
    #[arg(long, value_name = "DIR")]
    pub into: PathBuf,
    /// The CMS's assets or uploads folder, to copy images and files from
    #[arg(long, value_name = "DIR")]
    pub assets: Option<PathBuf>,
    /// The Silverstripe project, whose PHP classes and configuration give the types
    #[arg(long, value_name = "DIR")]
    pub project: Option<PathBuf>,
    /// Read this class of a fixture, or this WordPress post type, as a page type
    #[arg(long, value_name = "CLASS")]
    pub page_type: Vec<String>,
    /// Read this class as a block type
    #[arg(long, value_name = "CLASS")]
    pub block_type: Vec<String>,
    /// Keep this class's records, even those that no public page is linked to
    #[arg(long, value_name = "CLASS")]
    pub record_type: Vec<String>,
    /// Import this field as plain content, although it seems private, stale or a schedule
    #[arg(long, value_name = "[CLASS.]FIELD")]
    pub keep_field: Vec<String>,
    /// Let the built-in theme show this field of a database
    #[arg(long, value_name = "[CLASS.]FIELD")]
    pub show_field: Vec<String>,
    /// Let the built-in theme show every field that is imported
    #[arg(long)]
    pub show_all_fields: bool,
    /// Take this class's canView() and init() to hide nothing from visitors
    #[arg(long, value_name = "CLASS", requires = "project")]
    pub public_class: Vec<String>,
    /// Leave out the pages and blocks of this class, or those that it guards
    #[arg(long, value_name = "CLASS")]
    pub private_class: Vec<String>,
    /// Import what this .htaccess keeps from visitors
    #[arg(long, value_name = "FILE")]
    pub ignore_htaccess: Vec<String>,
    /// Import the subsite with this id instead of the main site
    #[arg(long, value_name = "ID")]
    pub subsite: Option<u32>,
    /// Fetch the files that are not in --assets from the site
    #[arg(long)]
    pub download: bool,
    /// The URL is a GraphQL endpoint [default: if it ends in /graphql]
    #[arg(long, conflicts_with = "rules")]
    pub graphql: bool,
    /// Send this query to the endpoint
    #[arg(long, value_name = "FILE", conflicts_with = "rules")]
    pub query: Option<PathBuf>,
    /// The rules for a crawl: each URL's type, and where its fields are
    #[arg(long, value_name = "FILE")]
    pub rules: Option<PathBuf>,
    /// Requests in a second, for a crawl or --download
    #[arg(long, value_name = "N", default_value_t = 5.0, value_parser = parse_rate)]
    pub rate: f64,
    /// Stop a crawl after this many pages
    #[arg(long, value_name = "N", default_value = "10000")]
    pub max_pages: NonZeroUsize,
    /// Stop fetching after this much
    #[arg(long, value_name = "N", default_value_t = 5000, value_parser = clap::value_parser!(u64).range(1..))]
    pub max_megabytes: u64,
    /// Replace files that an import did not write, or that were edited since
    #[arg(long)]
    pub force: bool,
}

/// The options that every subcommand takes.
#[derive(Args, Clone)]
#[command(next_help_heading = "Common options")]
pub(super) struct Common {
    /// The site's folder [default: the nearest folder upward with a site.yml]
    #[arg(long, global = true, value_name = "DIR")]
    pub root: Option<PathBuf>,
    /// The output folder [default: public/ in the site]
    #[arg(long, global = true, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The cache folder [default: .silverleaf/ in the site]
    #[arg(long, global = true, value_name = "DIR")]
    cache_dir: Option<PathBuf>,
    /// Use this instead of `base_url` in site.yml
    #[arg(long, global = true, value_name = "URL", value_parser = parse_base_url)]
    pub base_url: Option<BaseUrl>,
    /// Also build or import unpublished and scheduled pages, but never private ones
    #[arg(long, global = true)]
    pub drafts: bool,
    /// Judge `publish_at` and `expire_at` at this time [default: now]
    #[arg(long, global = true, value_name = "TIME", value_parser = parse_time)]
    at: Option<ParsedDate>,
    /// Fail on warnings too
    #[arg(long, global = true)]
    pub strict: bool,
    /// The number of worker threads [default: one for each core]
    #[arg(long, short, global = true, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// Print only warnings and errors
    #[arg(long, short, global = true)]
    pub quiet: bool,
    /// How problems and results are printed
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human")]
    pub message_format: MessageFormat,
}

/// Whether output is for people or for programs.
#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum MessageFormat {
    Human,
    Json,
}

/// The lowest `--rate`, in requests a second.
const MIN_RATE: f64 = 0.001;

fn long_version() -> &'static str {
    format!("{} (AVIF through {AVIF_ENCODER})", env!("CARGO_PKG_VERSION")).leak()
}

fn parse_base_url(text: &str) -> std::result::Result<BaseUrl, String> {
    BaseUrl::parse(text).map_err(|diagnostic| format!("{diagnostic}; {}", BaseUrl::HINT))
}

fn parse_rate(text: &str) -> std::result::Result<f64, &'static str> {
    match text.parse() {
        Ok(rate) if rate >= MIN_RATE => Ok(rate),
        _ => Err("write a number above 0, such as 5 or 0.5"),
    }
}

fn parse_shard(text: &str) -> std::result::Result<Shard, &'static str> {
    if let Some((number, count)) = text.split_once('/')
        && let Ok(number) = number.parse()
        && let Ok(count) = count.parse()
        && (1..=count).contains(&number)
    {
        return Ok(Shard { number, count });
    }
    Err("write it as 2/4, from 1/4 to 4/4")
}

fn parse_time(text: &str) -> std::result::Result<ParsedDate, String> {
    ParsedDate::parse(text).map_err(|diagnostic| format!("{diagnostic}; {}", dates::HINT))
}

impl Common {
    /// The options for building the whole site, with the defaults filled in.
    pub(super) fn build_options(&self) -> Result<BuildOptions> {
        let root = match &self.root {
            Some(root) => root.clone(),
            None => find_root()?,
        };

        Ok(BuildOptions {
            built_in_themes: crate::themes::BUILT_IN,
            out: self.out.clone().unwrap_or_else(|| root.join("public")),
            cache_dir: self.cache_dir.clone().unwrap_or_else(|| root.join(".silverleaf")),
            root,
            base_url: self.base_url.clone(),
            drafts: self.drafts,
            at: self.at,
            strict: self.strict,
            only: None,
            sass_launcher: sass::launch,
            // The process ends with the command.
            teardown: Teardown::Leak,
        })
    }
}

/// Finds the nearest site upward, as a relative path so that messages stay short.
fn find_root() -> Result<PathBuf> {
    let here = std::env::current_dir()
        .map_err(|error| Diagnostic::io("find", Path::new("the current folder"), &error))?;
    match here.ancestors().position(|folder| config::find_file(folder).is_some()) {
        Some(0) => Ok(PathBuf::from(".")),
        Some(steps) => Ok(std::iter::repeat_n("..", steps).collect()),
        None => Err(Diagnostic::error(format!(
            "there is no site.yml in {} or above it",
            here.display()
        ))
        .hint(
            "run this in a site's folder, or name one with --root; a site starts with a site.yml \
             that holds `title: My site`",
        )),
    }
}
