//! `build` and `check`.

use std::sync::Arc;
use std::time::Instant;

use indicatif::DecimalBytes;
use serde_json::json;
use silverleaf_core::diagnostic::{Diagnostics, Result, counted};
use silverleaf_core::source::dates::RFC_3339;
use silverleaf_image::{AVIF_ENCODER, Shard};
use silverleaf_site::build::{self, Mode, Options, Summary};

use super::args::Common;
use super::progress::Display;
use super::report::Outcome;

pub(super) fn run(
    common: &Common,
    mode: Mode,
    only: Option<String>,
    progress: &Display,
    diagnostics: &Arc<Diagnostics>,
    started: Instant,
) -> Result<Outcome> {
    let options = Options { only, ..common.build_options()? };
    let Summary { pages, redirects, images, pruned, files, next_change } =
        build::run(&options, mode, progress, diagnostics)?;
    let seconds = started.elapsed().as_secs_f64();
    let and_redirects = if redirects == 0 {
        String::new()
    } else {
        format!(" and {}", counted(redirects, "redirect"))
    };
    let contents = counted(pages, "page") + &and_redirects;
    let next_change = next_change.map(|time| time.strftime(RFC_3339).to_string());
    let next_line = next_change
        .as_ref()
        .map(|time| format!("\n  next scheduled change: {time}"))
        .unwrap_or_default();
    let image_counts = json!({
        "encoded": images.encoded, "reused": images.reused, "pruned": pruned, "avif_encoder": AVIF_ENCODER,
    });
    if let Mode::Shard(Shard { number, of }) = mode {
        let text = format!(
            "Filled share {number} of {of} of the cache in {seconds:.2} s\n  images: {} encoded, {} reused",
            images.encoded, images.reused
        );
        return Ok(Outcome::summary(text, json!({ "images": image_counts, "seconds": seconds })));
    }
    if matches!(mode, Mode::Check) {
        return Ok(Outcome::summary(
            format!("Checked {contents} in {seconds:.2} s{next_line}"),
            json!({ "pages": pages, "redirects": redirects, "next_change": next_change, "seconds": seconds }),
        ));
    }
    let text = format!(
        "Built {contents} into {} in {seconds:.2} s\n  images: {} encoded, {} reused\n  files:  \
         {} written, {} unchanged, {} removed\n  size:   {}{next_line}",
        options.out.strip_prefix(".").unwrap_or(&options.out).display(),
        images.encoded,
        images.reused,
        files.written,
        files.unchanged,
        files.removed,
        DecimalBytes(files.bytes),
    );
    let data = json!({
        "pages": pages,
        "redirects": redirects,
        "images": image_counts,
        "files": { "written": files.written, "unchanged": files.unchanged, "removed": files.removed },
        "bytes": files.bytes,
        "next_change": next_change,
        "seconds": seconds,
    });
    Ok(Outcome::summary(text, data))
}
