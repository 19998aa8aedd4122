//! `deploy`: publishes the last build, and words the report.

use std::time::Instant;

use indicatif::DecimalBytes;
use serde_json::json;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result, counted};
use silverleaf_deploy::{DeployOptions, DeployReport};

use super::args::{Common, DeployArgs};
use super::progress::ProgressDisplay;
use super::report::Outcome;

/// Deploys to the target that `arguments` name, or says what that would do.
pub(super) fn run(
    arguments: &DeployArgs,
    common: &Common,
    progress: &ProgressDisplay,
    diagnostics: &Diagnostics,
    started: Instant,
) -> Result<Outcome> {
    if common.drafts {
        return Err(Diagnostic::error("`deploy` builds nothing, so --drafts means nothing here")
            .hint("give it to `build`; for a draft deploy at Netlify, the flag is --draft"));
    }

    let &DeployArgs { ref target, dry_run, force, draft } = arguments;
    let options = common.build_options()?;
    let deploy_options = DeployOptions { dry_run, force, draft };
    let report = silverleaf_deploy::run(&options, target, deploy_options, progress, diagnostics)?
        .unwrap_or_default();
    let seconds = started.elapsed().as_secs_f64();

    let data = json!({
        "target": target,
        "dry_run": dry_run,
        "uploaded": report.uploaded,
        "bytes": report.bytes,
        "unchanged": report.unchanged,
        "deleted": report.deleted,
        "kept": report.kept,
        "purged": report.purged,
        "url": report.url,
        "seconds": seconds,
    });
    if draft
        && common.quiet
        && let Some(url) = &report.url
    {
        return Ok(Outcome::answer(url.clone(), data));
    }

    let totals = describe_totals(&report, arguments);
    if dry_run {
        let steps = describe_steps(&report);
        let text =
            format!("{steps}Nothing was changed. A deploy to {target} would give:\n{totals}");
        return Ok(Outcome::answer(text, data));
    }
    Ok(Outcome::summary(format!("Deployed to {target} in {seconds:.2} s\n{totals}"), data))
}

/// One line for each file or URL that the deploy touches.
fn describe_steps(report: &DeployReport) -> String {
    let steps = [
        ("upload", &report.uploaded[..]),
        ("delete", report.deleted.as_deref().unwrap_or_default()),
        ("keep", &report.kept),
        ("purge", &report.purged),
    ];

    let mut text = String::new();
    for (verb, paths) in steps {
        text.extend(paths.iter().map(|path| format!("{verb:6} {path}\n")));
    }
    text
}

fn describe_totals(report: &DeployReport, arguments: &DeployArgs) -> String {
    let mut text = format!(
        "  files:  {} uploaded ({}), {} unchanged",
        report.uploaded.len(),
        DecimalBytes(report.bytes),
        report.unchanged
    );
    if let Some(deleted) = &report.deleted {
        text += &format!(", {} deleted", deleted.len());
    }

    if !report.kept.is_empty() {
        let files = counted(report.kept.len(), "old file");
        text += &format!("\n  kept:   {files}, for pages in caches");
    }
    if !report.purged.is_empty() {
        text += &format!("\n  purged: {}", counted(report.purged.len(), "URL"));
    }
    if let Some(url) = &report.url {
        let label = if arguments.draft { "draft:" } else { "live:" };
        text += &format!("\n  {label:8}{url}");
    }
    text
}
