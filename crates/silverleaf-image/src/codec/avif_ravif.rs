//! AVIF through ravif, which needs no tool but Rust.

use ravif::{BitDepth, Encoder, Img, RGB8, RGBA8};

use super::quality::{QualityScale, encoder_quality};
use crate::pixels::Pixels;
use crate::{CodecError, Effort};

/// The encoder's name, which is part of each AVIF variant's key.
pub(super) const NAME: &str = "ravif";
/// At ravif's default of 80, a faint veil spreads over what should be clear.
const ALPHA_QUALITY: f32 = 95.0;

/// The encoder's speed for an effort, and its quality scale at that speed.
fn preset(effort: Effort) -> (u8, QualityScale) {
    match effort {
        Effort::Fast => (10, [8, 24, 41, 54, 72, 87, 96, 100]),
        Effort::Default => (9, [8, 26, 42, 55, 73, 87, 96, 100]),
        Effort::Best => (6, [8, 25, 41, 54, 72, 87, 96, 100]),
    }
}

/// Encodes pixels as a lossy AVIF.
pub(super) fn encode(pixels: &Pixels, quality: u8, effort: Effort) -> Result<Vec<u8>, CodecError> {
    let (speed, scale) = preset(effort);
    // ravif's default of 10 bits takes twice as long for 2% fewer bytes.
    let encoder = Encoder::new()
        .with_quality(encoder_quality(quality, &scale).into())
        .with_alpha_quality(ALPHA_QUALITY)
        .with_speed(speed)
        .with_bit_depth(BitDepth::Eight)
        .with_num_threads(Some(1));

    let width = pixels.size.width as usize;
    let height = pixels.size.height as usize;
    let encoded = if pixels.has_alpha {
        let rgba: Vec<RGBA8> =
            pixels.bytes.as_chunks::<4>().0.iter().map(|&pixel| pixel.into()).collect();
        encoder.encode_rgba(Img::new(&rgba[..], width, height))
    } else {
        let rgb: Vec<RGB8> =
            pixels.bytes.as_chunks::<3>().0.iter().map(|&pixel| pixel.into()).collect();
        encoder.encode_rgb(Img::new(&rgb[..], width, height))
    };
    Ok(encoded?.avif_file)
}
