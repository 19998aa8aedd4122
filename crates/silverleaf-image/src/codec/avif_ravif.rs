//! AVIF through ravif, which needs no tool but Rust.

use ravif::{BitDepth, Encoder, Img, RGB8, RGBA8};

use super::{Effort, Scale, on_scale};
use crate::Failure;
use crate::pixels::Pixels;

pub(super) const NAME: &str = "ravif";
/// At ravif's default of 80, a faint veil spreads over what should be clear.
const ALPHA_QUALITY: f32 = 95.0;

/// The speed, and the scale at that speed.
fn preset(effort: Effort) -> (u8, Scale) {
    match effort {
        Effort::Fast => (10, [8, 24, 41, 54, 72, 87, 96, 100]),
        Effort::Default => (9, [8, 26, 42, 55, 73, 87, 96, 100]),
        Effort::Best => (6, [8, 25, 41, 54, 72, 87, 96, 100]),
    }
}

pub(super) fn encode(pixels: &Pixels, quality: u8, effort: Effort) -> Result<Vec<u8>, Failure> {
    let (speed, scale) = preset(effort);
    // ravif's default of 10 bits takes twice as long for 2% fewer bytes.
    let encoder = Encoder::new()
        .with_quality(on_scale(quality, &scale).into())
        .with_alpha_quality(ALPHA_QUALITY)
        .with_speed(speed)
        .with_bit_depth(BitDepth::Eight)
        .with_num_threads(Some(1));
    let (width, height) = (pixels.size.width as usize, pixels.size.height as usize);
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
