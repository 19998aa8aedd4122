//! The encoders, behind one function. Each uses one thread, so its bytes do not depend on `--jobs`.

#[cfg_attr(feature = "aom", path = "avif_aom.rs")]
#[cfg_attr(not(feature = "aom"), path = "avif_ravif.rs")]
mod avif;
pub(super) mod jpeg;
mod palette;
mod png;
mod quality;
mod webp;

use silverleaf_core::diagnostic::Diagnostic;

use crate::pixels::Pixels;
use crate::{CodecError, Effort, Format, ImageSettings};

/// The name of the AVIF encoder that this binary was built with.
pub const AVIF_ENCODER: &str = avif::NAME;
/// How far below the chosen quality a variant may go so as not to outgrow its source.
const QUALITY_REDUCTIONS: [u8; 2] = [8, 16];
/// The numbers of colours that a lossless variant may be reduced to, for the same reason.
const PALETTE_SIZES: [usize; 3] = [256, 64, 16];

/// What an image shows, which decides whether lossy compression suits it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ImageKind {
    Photograph,
    /// A screenshot, logo or diagram.
    Graphic,
}

/// A format, with the settings for its encoder.
#[derive(Clone, Copy)]
pub(super) struct Encoding {
    pub format: Format,
    /// `None` is lossless.
    quality: Option<u8>,
    effort: Effort,
}

impl Encoding {
    /// For the few pixels of a blurred placeholder.
    pub(super) const PLACEHOLDER: Self =
        Self { format: Format::Webp, quality: Some(60), effort: Effort::Default };

    /// For estimating the file size of a scaled-down graphic.
    pub(super) const TRIAL: Self =
        Self { format: Format::Png, quality: None, effort: Effort::Default };

    /// The site's encoding for `format`. PNG is always lossless, and WebP is for a graphic.
    pub(super) fn new(format: Format, kind: ImageKind, settings: &ImageSettings) -> Self {
        let quality = match (format, kind) {
            (Format::Png, _) | (Format::Webp, ImageKind::Graphic) => None,
            _ => Some(settings.quality),
        };
        Self { format, quality, effort: settings.effort }
    }

    /// Describes everything about the encoder that decides its bytes. File names depend on this
    /// text, and so on the `Debug` output in it.
    pub(super) fn fingerprint(self) -> String {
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

    /// Whether the encoder keeps every pixel exactly.
    pub(super) fn is_lossless(self) -> bool {
        self.quality.is_none()
    }
}

/// Encodes pixels as a file.
pub(super) fn encode(pixels: &Pixels, encoding: Encoding) -> Result<Vec<u8>, CodecError> {
    let Encoding { format, quality, effort } = encoding;
    let needs_bleeding = pixels.has_alpha && !encoding.is_lossless();
    let pixels = if needs_bleeding { &pixels.with_bled_edges() } else { pixels };

    match (format, quality) {
        (Format::Webp, _) => webp::encode(pixels, quality, effort),
        (Format::Avif, Some(quality)) => avif::encode(pixels, quality, effort),
        (Format::Jpeg, Some(quality)) => jpeg::encode(pixels, quality, effort),
        _ => png::encode(pixels, effort),
    }
}

/// Encodes with slightly lower quality or fewer colours, to get within `limit` bytes. `None` if
/// that is not enough.
///
/// This is for a variant that came out larger than its source. A source that was saved at a low
/// quality has no more to lose, and scaling a graphic down makes thousands of shades that nobody
/// sees.
pub(super) fn encode_within(
    pixels: &Pixels,
    encoding: Encoding,
    limit: usize,
) -> Result<Option<Vec<u8>>, CodecError> {
    if let Some(quality) = encoding.quality {
        for reduction in QUALITY_REDUCTIONS {
            let quality = Some(quality.saturating_sub(reduction).max(1));
            let bytes = encode(pixels, Encoding { quality, ..encoding })?;
            if bytes.len() <= limit {
                return Ok(Some(bytes));
            }
        }
        return Ok(None);
    }

    for palette_size in PALETTE_SIZES {
        let Some(reduced) = palette::reduce(pixels, palette_size) else { break };
        let bytes = encode(&reduced, encoding)?;
        if bytes.len() <= limit {
            return Ok(Some(bytes));
        }
    }
    Ok(None)
}

/// A note that a faster AVIF encoder exists, unless this binary has it.
pub(super) fn slow_encoder_note() -> Option<Diagnostic> {
    if cfg!(feature = "aom") {
        return None;
    }

    let message = "this binary encodes AVIF with ravif; libaom is several times as fast, and its files are smaller";
    let hint = "install cmake and nasm, and then silverleaf with `--features aom`";
    Some(Diagnostic::note(message).hint(hint))
}
