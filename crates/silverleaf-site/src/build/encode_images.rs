//! The third stage: converts the images that the pages asked for.

use rayon::prelude::*;
use silverleaf_core::transaction::Body;
use silverleaf_image::{EncodeSummary, Variant};

use super::context::BuildContext;
use super::options::BuildMode;
use super::render::Rendered;
use crate::output::Claim;

/// Encodes the planned images into the cache, and stages them if the build is going to commit.
pub(super) fn encode_images(context: &BuildContext, rendered: &Rendered) -> EncodeSummary {
    let mut variants: Vec<Variant> =
        rendered.hosts.iter().flat_map(|host| &host.planned_images).cloned().collect();
    if let BuildMode::Shard(shard) = context.mode {
        variants = silverleaf_image::variants_for_shard(&variants, shard);
    }

    let cache = &rendered.library.cache;
    let encoded = silverleaf_image::encode(&variants, cache, context.progress, context.diagnostics);

    for host in &rendered.hosts {
        if !context.may_write() {
            break;
        }
        host.planned_images.par_iter().for_each(|variant| {
            if let Some(file) = encoded.file(variant) {
                let claim = Claim::of_file(&variant.asset().file);
                host.output.add(&variant.path, &Body::Copy(&file), claim);
            }
        });
    }
    encoded
}
