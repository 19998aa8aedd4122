//! Responsive images.
//!
//! 1. While pages render, `plan` names each variant, from the source's header (`source`) and the
//!    `geometry` of its `steps`. Where that is not enough, a `survey` looks at the pixels.
//! 2. Afterwards `encode` makes what the `cache` lacks, through the `queue` and the `codec`s.
//! 3. `originals` takes the metadata out of any image that is published as it is.

mod cache;
mod codec;
mod encode;
mod geometry;
mod library;
mod originals;
mod pixels;
mod plan;
mod queue;
mod settings;
mod source;
mod steps;
mod survey;

pub use cache::Cache;
pub use codec::{AVIF_ENCODER, Effort};
pub use encode::{EncodeSummary, Shard, encode, encode_one, share};
pub use geometry::{CENTRE, Frame, Size};
pub use library::Library;
pub use originals::{metadata_warning, without_metadata};
pub use plan::{PATH, Planner, Responsive, Variant};
pub use settings::{Crop, ImageSettings, PLACEHOLDERS, Placeholder};
pub use source::{Picture, Source, check_file, has_picture_extension};
pub use steps::{STEPS, Step, focus};

/// Part of every cache key. Raise it when the same settings start to give other bytes.
const REVISION: u32 = 3;

/// Why a decoder or an encoder gave up.
type Failure = Box<dyn std::error::Error + Send + Sync>;

/// The longest side that WebP allows.
pub const MAX_SIDE: u32 = 16_383;

/// In the order in which a browser should prefer them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Format {
    Avif,
    Webp,
    Jpeg,
    Png,
}

impl Format {
    pub fn extension(self) -> &'static str {
        match self {
            Self::Avif => "avif",
            Self::Webp => "webp",
            Self::Jpeg => "jpg",
            Self::Png => "png",
        }
    }
}
