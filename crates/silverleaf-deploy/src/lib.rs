//! Publishes the last build, as its manifest describes it.
//!
//! [`run`] checks the built `site` against its manifest, and hands it to `s3` or `netlify`. After a
//! deploy to S3, `purge` tells the CDNs what has changed.

mod aws;
mod context;
mod netlify;
mod purge;
mod s3;
mod site;

use silverleaf_content::config::targets::{DeployTarget, Service};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result, quoted_list};
use silverleaf_core::progress::Progress;
use silverleaf_core::workers;
use silverleaf_http::Client;
use silverleaf_site::build::{self, BuildOptions};

use context::Deploy;
pub use context::{DeployOptions, DeployReport};
use site::BuiltSite;

const REQUEST_ATTEMPTS: u32 = 6;
const MAX_REPLY_BYTES: u64 = 1 << 30;

/// Deploys the last build to the target of this name in `site.yml`. Returns `None` if `diagnostics`
/// has the reason why nothing was sent.
pub fn run(
    build_options: &BuildOptions,
    target_name: &str,
    options: DeployOptions,
    progress: &dyn Progress,
    diagnostics: &Diagnostics,
) -> Result<Option<DeployReport>> {
    let config = build_options.config(diagnostics)?;
    if diagnostics.is_fatal(build_options.strict) {
        return Ok(None);
    }
    let target = find_target(&config.targets, target_name)?;
    if options.draft && !matches!(target.service, Service::Netlify(_)) {
        return Err(Diagnostic::error("only Netlify has draft deploys").hint(
            "for a preview on S3, add a target with `preview: true` and a bucket of its own",
        ));
    }

    // No build may change the output while it is being sent.
    let cache_dir = &build_options.cache_dir;
    let _lock = if cache_dir.is_dir() { Some(build::lock(cache_dir)?) } else { None };

    let locale = match &target.locale {
        Some(name) => config.locales.read_name(name)?,
        None => config.current,
    };
    let site = &BuiltSite::open(build_options, &config.in_locale(locale), diagnostics)?;
    if !target.is_preview && !options.draft {
        site.refuse_preview(target)?;
    }
    if diagnostics.is_fatal(build_options.strict) {
        return Ok(None);
    }

    let client = &client_for(target);
    let deploy = Deploy { target, site, client, options, progress, diagnostics };
    let report = workers::pool(target.parallel)?.install(|| match &target.service {
        Service::S3(settings) => s3::deploy(&deploy, settings),
        Service::Netlify(settings) => netlify::deploy(&deploy, settings),
    })?;
    Ok(Some(report))
}

fn client_for(target: &DeployTarget) -> Client {
    Client::new(silverleaf_http::ClientSettings {
        parallel: target.parallel,
        timeout: target.timeout,
        attempts: REQUEST_ATTEMPTS,
        max_reply_bytes: MAX_REPLY_BYTES,
        retry_hint: "run the deploy again, and it goes on from here",
        address_hint: "check the target's names and addresses in site.yml",
    })
}

fn find_target<'a>(targets: &'a [DeployTarget], name: &str) -> Result<&'a DeployTarget> {
    if let Some(target) = targets.iter().find(|target| target.name == name) {
        return Ok(target);
    }

    let names = targets.iter().map(|target| &target.name);
    let hint = if targets.is_empty() {
        format!("add one, such as `deploy: {{{name}: {{type: s3, bucket: my-site}}}}`")
    } else {
        format!("the targets are {}", quoted_list(names.clone()))
    };
    Err(Diagnostic::error(format!("site.yml has no target `{name}`")).suggest(name, names, hint))
}
