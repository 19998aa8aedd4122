//! The encoders, behind one function. Each uses one thread, so its bytes do not depend on `--jobs`.

#[cfg_attr(feature = "aom", path = "avif_aom.rs")]
#[cfg_attr(not(feature = "aom"), path = "avif_ravif.rs")]
mod avif;
pub(super) mod jpeg;
mod palette;
mod png;
mod webp;

use silverleaf_core::diagnostic::Diagnostic;

use crate::pixels::Pixels;
use crate::{Failure, Format, ImageSettings};

pub const AVIF_ENCODER: &str = avif::NAME;
/// The qualities for which each encoder has a setting of its own. A quality is about the
/// SSIMULACRA2 score that a photograph gets.
const SCORES: [u8; 8] = [1, 30, 50, 60, 70, 80, 90, 100];
/// How far below the chosen quality a variant may go so as not to outgrow its source.
const CONCESSIONS: [u8; 2] = [8, 16];
const PALETTE_SIZES: [usize; 3] = [256, 64, 16];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effort {
    Fast,
    Default,
    Best,
}

#[derive(Clone, Copy)]
pub(super) struct Encoding {
    pub format: Format,
    /// `None` is lossless.
    quality: Option<u8>,
    effort: Effort,
}

/// An encoder's own setting for each of `SCORES`.
type Scale = [u8; SCORES.len()];

fn on_scale(quality: u8, scale: &Scale) -> u8 {
    let above = SCORES.partition_point(|&score| score < quality).clamp(1, SCORES.len() - 1);
    let [from, to, low, high] =
        [SCORES[above - 1], SCORES[above], scale[above - 1], scale[above]].map(f32::from);
    (low + (high - low) * (f32::from(quality) - from) / (to - from)).round() as u8
}

impl Encoding {
    pub(super) const PLACEHOLDER: Self =
        Self { format: Format::Webp, quality: Some(60), effort: Effort::Default };

    pub(super) const TRIAL: Self =
        Self { format: Format::Png, quality: None, effort: Effort::Default };

    pub(super) fn new(format: Format, is_graphic: bool, settings: &ImageSettings) -> Self {
        let is_lossless = format == Format::Png || (is_graphic && format == Format::Webp);
        Self {
            format,
            quality: (!is_lossless).then_some(settings.quality),
            effort: settings.effort,
        }
    }

    /// Everything about the encoder that decides its bytes.
    pub(super) fn recipe(self) -> String {
        let encoder =
            if self.format == Format::Avif { avif::NAME } else { self.format.extension() };
        format!("{encoder} {:?} {:?}", self.quality, self.effort)
    }

    /// The time that a pixel takes, compared with other encodings. It is the same for both AVIF
    /// encoders, so that builds with either agree on their shards.
    pub(super) fn cost(self) -> u64 {
        match (self.format, self.effort) {
            (Format::Avif, Effort::Fast) => 6,
            (Format::Avif, Effort::Default) => 25,
            (Format::Avif, Effort::Best) => 120,
            (Format::Webp | Format::Png, _) => 5,
            (Format::Jpeg, _) => 1,
        }
    }
}

pub(super) fn encode(pixels: &Pixels, encoding: Encoding) -> Result<Vec<u8>, Failure> {
    let Encoding { format, quality, effort } = encoding;
    let bled = (pixels.has_alpha && quality.is_some()).then(|| pixels.with_bled_edges());
    let pixels = bled.as_ref().unwrap_or(pixels);
    match (format, quality) {
        (Format::Webp, _) => webp::encode(pixels, quality, effort),
        (Format::Avif, Some(quality)) => avif::encode(pixels, quality, effort),
        (Format::Jpeg, Some(quality)) => jpeg::encode(pixels, quality, effort),
        _ => png::encode(pixels, effort),
    }
}

/// For a variant that came out larger than its source: gives up a little, if that is enough. A
/// source that was saved at a low quality has no more to lose, and scaling a graphic down makes
/// thousands of shades that nobody sees. At full size, a graphic stays exact.
pub(super) fn encode_within(
    pixels: &Pixels,
    encoding: Encoding,
    limit: usize,
    is_full_size: bool,
) -> Result<Option<Vec<u8>>, Failure> {
    let attempts: Box<dyn Iterator<Item = Result<Vec<u8>, Failure>>> = match encoding.quality {
        Some(quality) => Box::new(CONCESSIONS.into_iter().map(move |less| {
            encode(
                pixels,
                Encoding { quality: Some(quality.saturating_sub(less).max(1)), ..encoding },
            )
        })),
        None if is_full_size => return Ok(None),
        None => Box::new(
            PALETTE_SIZES
                .into_iter()
                .map_while(|size| palette::reduce(pixels, size))
                .map(|fewer| encode(&fewer, encoding)),
        ),
    };
    attempts
        .into_iter()
        .find(|attempt| attempt.as_ref().map_or(true, |bytes| bytes.len() <= limit))
        .transpose()
}

pub(super) fn slow_encoder_note() -> Option<Diagnostic> {
    (!cfg!(feature = "aom")).then(|| {
        Diagnostic::note("this binary encodes AVIF with ravif; libaom is several times as fast, and its files are smaller")
            .hint("install cmake and nasm, and then silverleaf with `--features aom`")
    })
}
