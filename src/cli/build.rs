//! `build` and `check`: runs a build, and words its summary.

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use indicatif::DecimalBytes;
use serde_json::{Value, json};
use silverleaf_core::diagnostic::{Diagnostics, Result, counted};
use silverleaf_core::source::dates::RFC_3339;
use silverleaf_image::{AVIF_ENCODER, Shard};
use silverleaf_site::build::{self, BuildMode, BuildOptions, Summary};

use super::args::Common;
use super::progress::ProgressDisplay;
use super::report::Outcome;

/// Runs the stages of `mode`, for the whole site or for the section `only`.
pub(super) fn run(
    common: &Common,
    mode: BuildMode,
    only: Option<String>,
    progress: &ProgressDisplay,
    diagnostics: &Arc<Diagnostics>,
    started: Instant,
) -> Result<Outcome> {
    let options = BuildOptions { only, ..common.build_options()? };
    let summary = build::run(&options, mode, progress, diagnostics)?;
    let seconds = started.elapsed().as_secs_f64();

    Ok(match mode {
        BuildMode::Build => build_outcome(&summary, &options.out, seconds),
        BuildMode::Check => check_outcome(&summary, seconds),
        BuildMode::Shard(shard) => shard_outcome(&summary, shard, seconds),
    })
}

fn build_outcome(summary: &Summary, out: &Path, seconds: f64) -> Outcome {
    let files = summary.files;
    let text = format!(
        "Built {} into {} in {seconds:.2} s\n  {}\n  files:  {} written, {} unchanged, {} removed\n  \
         size:   {}{}",
        contents(summary),
        out.strip_prefix(".").unwrap_or(out).display(),
        images_line(summary),
        files.written,
        files.unchanged,
        files.removed,
        DecimalBytes(files.bytes),
        next_change_line(summary),
    );

    let data = json!({
        "pages": summary.pages,
        "redirects": summary.redirects,
        "images": images_json(summary),
        "files": { "written": files.written, "unchanged": files.unchanged, "removed": files.removed },
        "bytes": files.bytes,
        "next_change": next_change(summary),
        "seconds": seconds,
    });
    Outcome::summary(text, data)
}

fn check_outcome(summary: &Summary, seconds: f64) -> Outcome {
    let text =
        format!("Checked {} in {seconds:.2} s{}", contents(summary), next_change_line(summary));
    let data = json!({
        "pages": summary.pages,
        "redirects": summary.redirects,
        "next_change": next_change(summary),
        "seconds": seconds,
    });
    Outcome::summary(text, data)
}

fn shard_outcome(summary: &Summary, Shard { number, count }: Shard, seconds: f64) -> Outcome {
    let images = images_line(summary);
    let text =
        format!("Filled share {number} of {count} of the cache in {seconds:.2} s\n  {images}");
    Outcome::summary(text, json!({ "images": images_json(summary), "seconds": seconds }))
}

/// Such as "3 pages and 1 redirect".
fn contents(summary: &Summary) -> String {
    let pages = counted(summary.pages, "page");
    match summary.redirects {
        0 => pages,
        count => format!("{pages} and {}", counted(count, "redirect")),
    }
}

fn images_line(Summary { images, .. }: &Summary) -> String {
    format!("images: {} encoded, {} reused", images.encoded, images.reused)
}

fn images_json(summary: &Summary) -> Value {
    json!({
        "encoded": summary.images.encoded,
        "reused": summary.images.reused,
        "pruned": summary.pruned,
        "avif_encoder": AVIF_ENCODER,
    })
}

fn next_change(summary: &Summary) -> Option<String> {
    summary.next_change.as_ref().map(|time| time.strftime(RFC_3339).to_string())
}

fn next_change_line(summary: &Summary) -> String {
    match next_change(summary) {
        Some(time) => format!("\n  next scheduled change: {time}"),
        None => String::new(),
    }
}
