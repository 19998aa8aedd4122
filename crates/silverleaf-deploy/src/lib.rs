//! Publishing the last build, as its manifest describes it.

mod aws;
mod built;
mod netlify;
mod purge;
mod s3;

use silverleaf_content::config::targets::{Service, Target};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result, quoted_list};
use silverleaf_core::progress::Progress;
use silverleaf_core::workers;
use silverleaf_http::Client;
use silverleaf_site::build::{self, Options};

use built::Built;

#[derive(Clone, Copy)]
pub struct DeployOptions {
    pub dry_run: bool,
    /// Allows deleting more than the target's `max_delete`.
    pub force: bool,
    /// A Netlify deploy that leaves the published one alone.
    pub draft: bool,
}

/// What was done, or in a dry run what would be. All but `purged` are paths within the site.
#[derive(Default)]
pub struct Report {
    pub uploaded: Vec<String>,
    pub bytes: u64,
    pub unchanged: usize,
    /// `None` where the service does not say.
    pub deleted: Option<Vec<String>>,
    /// No longer in the site, but within their grace period.
    pub kept: Vec<String>,
    pub purged: Vec<String>,
    pub url: Option<String>,
}

struct Deploy<'a> {
    target: &'a Target,
    built: &'a Built,
    client: &'a Client,
    deploy_options: DeployOptions,
    progress: &'a dyn Progress,
    diagnostics: &'a Diagnostics,
}

/// `None` if `diagnostics` has the reason why nothing was sent.
pub fn run(
    options: &Options,
    name: &str,
    deploy_options: DeployOptions,
    progress: &dyn Progress,
    diagnostics: &Diagnostics,
) -> Result<Option<Report>> {
    let config = options.config(diagnostics)?;
    if diagnostics.is_fatal(options.strict) {
        return Ok(None);
    }
    let target = find(&config.targets, name)?;
    if deploy_options.draft && !matches!(target.service, Service::Netlify(_)) {
        return Err(Diagnostic::error("only Netlify has draft deploys").hint(
            "for a preview on S3, add a target with `preview: true` and a bucket of its own",
        ));
    }
    let _lock = options.cache_dir.is_dir().then(|| build::lock(&options.cache_dir)).transpose()?;
    let locale =
        target.locale.as_ref().map_or(Ok(config.current), |it| config.locales.named(it))?;
    let built = Built::open(options, &config.in_locale(locale), diagnostics)?;
    if !target.is_preview && !deploy_options.draft {
        built.refuse_preview(target)?;
    }
    if diagnostics.is_fatal(options.strict) {
        return Ok(None);
    }
    let client = &Client::new(silverleaf_http::Settings {
        parallel: target.parallel,
        timeout: target.timeout,
        attempts: 6,
        max_reply_bytes: 1 << 30,
        try_again: "run the deploy again, and it goes on from here",
        check_address: "check the target's names and addresses in site.yml",
    });
    let deploy = Deploy { target, built: &built, client, deploy_options, progress, diagnostics };
    let report = workers::pool(target.parallel)?.install(|| match &target.service {
        Service::S3(settings) => s3::deploy(&deploy, settings),
        Service::Netlify(settings) => netlify::deploy(&deploy, settings),
    });
    report.map(Some)
}

fn find<'a>(targets: &'a [Target], name: &str) -> Result<&'a Target> {
    let names = || targets.iter().map(|target| &target.name);
    targets.iter().find(|target| target.name == name).ok_or_else(|| {
        let hint = match targets {
            [] => format!("add one, such as `deploy: {{{name}: {{type: s3, bucket: my-site}}}}`"),
            _ => format!("the targets are {}", quoted_list(names())),
        };
        Diagnostic::error(format!("site.yml has no target `{name}`")).suggest(name, names(), hint)
    })
}
