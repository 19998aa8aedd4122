//! `deploy`.

use std::time::Instant;

use indicatif::DecimalBytes;
use serde_json::json;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result, counted};
use silverleaf_deploy::{DeployOptions, Report};

use super::args::{Common, DeployArgs};
use super::progress::Display;
use super::report::Outcome;

pub(super) fn run(
    &DeployArgs { ref target, dry_run, force, draft }: &DeployArgs,
    common: &Common,
    progress: &Display,
    diagnostics: &Diagnostics,
    started: Instant,
) -> Result<Outcome> {
    if common.drafts {
        return Err(Diagnostic::error("`deploy` builds nothing, so --drafts means nothing here")
            .hint("give it to `build`; for a draft deploy at Netlify, the flag is --draft"));
    }
    let (options, deploy_options) =
        (common.build_options()?, DeployOptions { dry_run, force, draft });
    let report = silverleaf_deploy::run(&options, target, deploy_options, progress, diagnostics)?
        .unwrap_or_default();
    let Report { uploaded, bytes, unchanged, deleted, kept, purged, url } = report;
    let seconds = started.elapsed().as_secs_f64();
    let data = json!({
        "target": target, "dry_run": dry_run, "uploaded": uploaded, "bytes": bytes,
        "unchanged": unchanged, "deleted": deleted, "kept": kept, "purged": purged, "url": url,
        "seconds": seconds,
    });
    let mut lines = Vec::new();
    if dry_run {
        let steps = [
            ("upload", &uploaded),
            ("delete", &deleted.clone().unwrap_or_default()),
            ("keep", &kept),
            ("purge", &purged),
        ];
        for (verb, paths) in steps {
            lines.extend(paths.iter().map(|path| format!("{verb:6} {path}")));
        }
        lines.push(format!("Nothing was changed. A deploy to {target} would give:"));
    } else {
        lines.push(format!("Deployed to {target} in {seconds:.2} s"));
    }
    let (sent, size) = (uploaded.len(), DecimalBytes(bytes));
    let gone = deleted.map(|paths| format!(", {} deleted", paths.len())).unwrap_or_default();
    lines.push(format!("  files:  {sent} uploaded ({size}), {unchanged} unchanged{gone}"));
    let old = counted(kept.len(), "old file");
    lines.extend((!kept.is_empty()).then(|| format!("  kept:   {old}, for pages in caches")));
    lines.extend(
        (!purged.is_empty()).then(|| format!("  purged: {}", counted(purged.len(), "URL"))),
    );
    lines.extend(
        url.iter().map(|url| format!("  {}{url}", if draft { "draft:  " } else { "live:   " })),
    );
    Ok(match url.filter(|_| draft && common.quiet) {
        Some(url) => Outcome::answer(url, data),
        None if dry_run => Outcome::answer(lines.join("\n"), data),
        None => Outcome::summary(lines.join("\n"), data),
    })
}
