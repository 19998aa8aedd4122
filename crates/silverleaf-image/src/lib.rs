//! Responsive images.
//!
//! A *source* is an image file of the site. A *step* is an operation on it, such as a crop. A
//! *variant* is one file made from it, at one size and in one format. The stages are:
//!
//! 1. While pages render, `plan` names each variant, from the source's header (`source`) and the
//!    `geometry` of its `steps`. Where that is not enough, an `analysis` looks at the pixels.
//! 2. Afterwards `encode` makes what the `cache` lacks, through the `queue` and the `codec`s.
//! 3. `originals` takes the metadata out of any image that is published as it is.

mod analysis;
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
mod size;
mod source;
mod steps;

pub use cache::{CacheMode, ImageCache};
pub use codec::AVIF_ENCODER;
pub use encode::{EncodeSummary, Shard, encode, encode_one, variants_for_shard};
pub use geometry::{CENTRE, Frame};
pub use library::ImageLibrary;
pub use originals::{metadata_warning, without_metadata};
pub use plan::{MEDIA_PATH, Planner, Responsive, Variant};
pub use settings::{Crop, Effort, ImageSettings, PLACEHOLDERS, Placeholder};
pub use size::Size;
pub use source::{Picture, Source, check_file, has_picture_extension};
pub use steps::{STEPS, Step, parse_focus};

/// Part of every cache key. Raise it when the same settings start to give other bytes.
const REVISION: u32 = 3;

/// Why a decoder or an encoder gave up.
type CodecError = Box<dyn std::error::Error + Send + Sync>;

/// Red, green, blue and opacity.
type Color = [u8; 4];

/// The longest side that a variant may have, in pixels. It is WebP's limit.
pub const MAX_SIDE: u32 = 16_383;

/// A format that variants are encoded in, in the order in which a browser should prefer them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Format {
    /// AVIF, which is always lossy here.
    Avif,
    /// WebP, which is lossless for graphics.
    Webp,
    /// JPEG, the fallback for opaque photographs.
    Jpeg,
    /// PNG, the fallback for graphics and transparent images.
    Png,
}

impl Format {
    /// The file extension, without a dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Avif => "avif",
            Self::Webp => "webp",
            Self::Jpeg => "jpg",
            Self::Png => "png",
        }
    }
}
